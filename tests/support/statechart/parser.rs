//! Tokens, scopes and what all parts of the grammar share.

use super::xml::{Element, Ids, Path, Reference};

const SYMBOLS: [&str; 16] =
    ["<=>", "->", "..", ":=", "+=", "-=", "++", "--", "<=", ">=", "==", "!=", "<>", "&&", "||", "=>"];

struct Token {
    text: String,
    line: usize,
    /// The `///` lines before it.
    comment: Vec<String>,
}

pub struct Parser {
    tokens: Vec<Token>,
    at: usize,
    pub scope: Path,
    pub ids: Ids,
    /// The port whose statechart is being read, and whether it has the old multi-port form.
    pub port: (Path, bool),
    /// Statecharts are top-level elements, wherever they are written.
    pub charts: Vec<Element>,
}

fn tokens(text: &str) -> Vec<Token> {
    let (mut tokens, mut comment) = (Vec::new(), Vec::new());
    for (line, mut rest) in text.lines().enumerate() {
        loop {
            rest = rest.trim_start();
            comment.extend(rest.strip_prefix("///").map(|text| text.trim().to_owned()));
            let Some(first) = rest.chars().next().filter(|_| !rest.starts_with("//")) else { break };
            let in_number = |at: usize| first.is_ascii_digit() && !rest[at..].starts_with("..");
            let length = if first == '"' {
                rest[1..].find('"').expect("a closing quote") + 2
            } else if first.is_alphanumeric() || first == '_' {
                let ends = |&(at, c): &(usize, char)| !(c.is_alphanumeric() || c == '_' || (c == '.' && in_number(at)));
                rest.char_indices().find(ends).map_or(rest.len(), |(at, _)| at)
            } else {
                SYMBOLS.iter().find(|symbol| rest.starts_with(**symbol)).map_or(first.len_utf8(), |it| it.len())
            };
            tokens.push(Token { text: rest[..length].into(), line: line + 1, comment: std::mem::take(&mut comment) });
            rest = &rest[length..];
        }
    }
    tokens
}

impl Parser {
    pub fn new(text: &str) -> Parser {
        let (scope, ids, port, charts) = Default::default();
        Parser { tokens: tokens(text), at: 0, scope, ids, port, charts }
    }

    /// Empty past the end.
    pub fn peek(&self, ahead: usize) -> &str {
        self.tokens.get(self.at + ahead).map_or("", |token| &token.text)
    }

    pub fn fail(&self, expected: &str) -> ! {
        let line = self.tokens.get(self.at).or(self.tokens.last()).map_or(0, |token| token.line);
        panic!("statechart text, line {line}: expected {expected}, found `{}`", self.peek(0))
    }

    pub fn eat(&mut self, text: &str) -> bool {
        let found = self.peek(0) == text;
        self.at += usize::from(found);
        found
    }

    pub fn expect(&mut self, text: &str) {
        if !self.eat(text) {
            self.fail(&format!("`{text}`"));
        }
    }

    /// The meaning of the next token, if it is one of `choices`.
    pub fn choose<T: Copy>(&mut self, choices: &[(&str, T)]) -> Option<T> {
        choices.iter().find(|(text, _)| self.eat(text)).map(|&(_, meaning)| meaning)
    }

    pub fn is_word(&self, ahead: usize) -> bool {
        self.peek(ahead).starts_with(|c: char| c.is_alphanumeric() || c == '_' || c == '"')
    }

    /// A name or a number.
    pub fn word(&mut self) -> String {
        if !self.is_word(0) {
            self.fail("a name or a number");
        }
        self.at += 1;
        self.tokens[self.at - 1].text.trim_matches('"').into()
    }

    pub fn signed(&mut self) -> String {
        if self.eat("-") { format!("-{}", self.word()) } else { self.word() }
    }

    pub fn path(&mut self) -> Path {
        self.separated(".", Parser::word)
    }

    pub fn separated<T>(&mut self, separator: &str, mut item: impl FnMut(&mut Parser) -> T) -> Vec<T> {
        let mut items = vec![item(self)];
        while self.eat(separator) {
            items.push(item(self));
        }
        items
    }

    /// Items with commas between them, up to and including `close`.
    pub fn list<T>(&mut self, close: &str, item: impl FnMut(&mut Parser) -> T) -> Vec<T> {
        let items = if self.peek(0) == close { Vec::new() } else { self.separated(",", item) };
        self.expect(close);
        items
    }

    /// Runs `item` up to and including `}`, and gives its first element the comment before it.
    pub fn members(&mut self, mut item: impl FnMut(&mut Parser) -> Vec<Element>) -> Vec<Element> {
        let mut members = Vec::new();
        while !(self.eat("}") || (self.scope.is_empty() && self.peek(0).is_empty())) {
            let comment = self.tokens.get(self.at).map_or(String::new(), |token| token.comment.join("\n"));
            let mut found = item(self).into_iter();
            members.extend(
                found.next().map(|first| if comment.is_empty() { first } else { first.set("comment", comment) }),
            );
            members.extend(found);
        }
        members
    }

    pub fn inside<T>(&mut self, name: &str, read: impl FnOnce(&mut Parser) -> T) -> T {
        self.scope.push(name.into());
        let result = read(self);
        self.scope.pop();
        result
    }

    /// A scope that no other has.
    pub fn anonymous<T>(&mut self, read: impl FnOnce(&mut Parser) -> T) -> T {
        self.inside(&self.at.to_string(), read)
    }

    pub fn path_of(&self, name: &str) -> Path {
        [&self.scope[..], &[name.into()]].concat()
    }

    pub fn declare(&mut self, element: Element, space: &'static str, name: &str) -> Element {
        let id = self.ids.declare(space, &self.path_of(name));
        element.set("xmi:id", id).set("name", name)
    }

    /// Lets `element` be found under another name too.
    pub fn alias(&mut self, element: &Element, space: &'static str, path: &[String]) {
        self.ids.alias(space, path, element.get("xmi:id").unwrap());
    }

    pub fn to(&self, feature: &'static str, space: &'static str, name: Path) -> Reference {
        Reference { feature, space, scope: self.scope.clone(), name, is_optional: false }
    }

    /// Reads a name.
    pub fn reference(&mut self, feature: &'static str, space: &'static str) -> [Reference; 1] {
        let name = self.path();
        [self.to(feature, space, name)]
    }

    /// Reads names with commas between them.
    pub fn references(&mut self, feature: &'static str, space: &'static str) -> Vec<Reference> {
        self.separated(",", |parser| parser.reference(feature, space)).into_iter().flatten().collect()
    }

    /// Reads a type, and sets it as `feature` of `element`.
    pub fn typed(&mut self, element: Element, feature: &'static str) -> Element {
        let name = self.path();
        let primitive = match name[0].as_str() {
            "int" => "int32",
            "bool" => "boolean",
            name @ ("void" | "boolean" | "double") => name,
            name if name.trim_start_matches('u').strip_prefix("int").is_some_and(|it| it.parse::<u8>().is_ok()) => name,
            _ => return element.refer([self.to(feature, "type", name)]),
        };
        let href = format!("platform:/plugin/org.muml.pim.types/model/predefined.mumltypes#{primitive}");
        element.child(feature, Element::of("types:PrimitiveDataType").set("href", href))
    }
}
