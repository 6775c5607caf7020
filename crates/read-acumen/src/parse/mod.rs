//! Builds the syntax tree. A syntax error ends the parse; a construct that is not supported is reported and passed over.

mod action;
mod expr;

use rustc_hash::{FxHashMap, FxHashSet};
use source::{Diagnostic, Diagnostics, Span};

use crate::syntax::*;
use crate::tokens::{Class, Token};

/// How deep conditionals, and parentheses or calls, may nest. Chains of operators and of `elseif` do not count.
const DEEPEST_NESTING: usize = 500;

const KEYWORDS: &[&str] =
    &["if", "else", "claim", "create", "terminate", "move", "hypothesis", "let", "in", "sum", "for", "true", "false"];
const OLD_KEYWORDS: &[&str] = &["class", "private", "end", "switch", "case"];
const NEW_KEYWORDS: &[&str] =
    &["model", "initially", "always", "then", "elseif", "noelse", "match", "with", "foreach", "do"];

type Parsed<T> = Result<T, Diagnostic>;

/// What hybridge does not read.
#[derive(Clone, Copy)]
enum Unsupported {
    Objects,
    Loops,
    Vectors,
}

struct Parser<'a, 't> {
    tokens: &'a [Token<'t>],
    next: usize,
    /// Whether this is the syntax with `class` and `end`.
    old: bool,
    /// The name of the parameter of `Main`.
    simulator: &'t str,
    nodes: Vec<Node<'t>>,
    /// What the names of the enclosing `let`s stand for.
    bindings: FxHashMap<String, NodeId>,
    /// The nodes that the outermost `let`s so far stand for.
    written_out: usize,
    depth: usize,
    noted: FxHashSet<&'static str>,
    diagnostics: &'a mut Diagnostics,
}

pub fn parse<'t>(tokens: &[Token<'t>], diagnostics: &mut Diagnostics) -> Parsed<Main<'t>> {
    let (nodes, bindings, written_out, noted) = Default::default();
    Parser { tokens, next: 0, old: false, simulator: "", nodes, bindings, written_out, depth: 0, noted, diagnostics }
        .file()
}

impl<'t> Parser<'_, 't> {
    fn file(&mut self) -> Parsed<Main<'t>> {
        while self.at("#") {
            self.directive()?;
        }
        let start = self.peek(0).span;
        self.old = self.at("class");
        let keyword = if self.old { "class" } else { "model" };
        let mut main = None;
        while self.peek(0).class != Class::End {
            let first = self.expect(keyword)?;
            let name = self.word()?;
            if name.text == "Main" && main.is_none() {
                main = Some(self.main(first, name.span)?);
                continue;
            }
            self.refuse(name.span, Unsupported::Objects, &format!("the {keyword} `{}` beside `Main`", name.text));
            while !self.at(keyword) && self.peek(0).class != Class::End {
                self.advance();
            }
        }
        main.ok_or_else(|| {
            Diagnostic::error(start, "there is no `Main`").with_hint("a model starts with `model Main(simulator) =`")
        })
    }

    fn directive(&mut self) -> Parsed<()> {
        let start = self.advance().span;
        let name = self.word()?.text;
        if self.peek(0).class != Class::String {
            return Err(self.expected("a string"));
        }
        let argument = self.advance().text;
        let span = self.since(start);
        self.diagnostics.push(match name {
            "semantics" if argument.contains("2015") && !argument.contains("enclosure") => return Ok(()),
            "semantics" => {
                Diagnostic::warning(span, format!("the model asks for the semantics {argument}, but gets that of 2015"))
            }
            "include" => Diagnostic::error(span, "`#include` is not supported").with_hint("keep `Main` in one file"),
            _ => Diagnostic::error(span, format!("`#{name}` is no directive")).with_hint("`#semantics` is one"),
        });
        Ok(())
    }

    fn main(&mut self, start: Span, name_span: Span) -> Parsed<Main<'t>> {
        let one_parameter = |error: Diagnostic| error.with_hint("`Main` has one parameter, the simulator");
        self.expect("(").map_err(one_parameter)?;
        self.simulator = self.word().map_err(one_parameter)?.text;
        self.expect(")").map_err(one_parameter)?;
        let (declarations, body) = if self.old { self.old_main()? } else { self.new_main()? };
        let nodes = std::mem::take(&mut self.nodes);
        Ok(Main { name_span, extent: self.since(start), declarations, body, nodes })
    }

    fn old_main(&mut self) -> Parsed<(Vec<Declaration>, Vec<Action>)> {
        let mut declarations = Vec::new();
        if self.eat("private") {
            declarations = self.list(Self::declaration)?;
            self.close("end")?;
        }
        let body = self.body()?;
        self.close("end")?;
        Ok((declarations, body))
    }

    fn new_main(&mut self) -> Parsed<(Vec<Declaration>, Vec<Action>)> {
        self.expect("=")?;
        let declarations = if self.eat("initially") { self.list(Self::declaration)? } else { Vec::new() };
        let has_body = self.eat("always");
        let body = if has_body { self.body()? } else { Vec::new() };
        if !self.at("model") && self.peek(0).class != Class::End {
            return Err(self.expected(if has_body { "`,` or the end of the model" } else { "`,` or `always`" }));
        }
        Ok((declarations, body))
    }

    fn declaration(&mut self) -> Parsed<Option<Declaration>> {
        let (name, name_span) = self.name()?;
        self.expect(if self.old { ":=" } else { "=" })?;
        if self.skip_display(&name, name_span) {
            return Ok(None);
        }
        let value = self.expr()?;
        Ok(Some(Declaration { name, name_span, value, span: self.since(name_span) }))
    }

    /// Passes over the value of `_3D`, `_3DView` or `_plot`, which has a syntax of its own.
    fn skip_display(&mut self, name: &str, span: Span) -> bool {
        if !matches!(name, "_3D" | "_3DView" | "_plot") {
            return false;
        }
        self.note_once(span, "`_3D`, `_3DView` and `_plot` only draw the model, and are left out");
        let mut depth = 0;
        while self.peek(0).class != Class::End && (depth > 0 || !(self.at(self.separator()) || self.at_list_end())) {
            match self.advance().text {
                "(" | "[" => depth += 1,
                ")" | "]" => depth -= 1,
                _ => {}
            }
        }
        true
    }

    fn separator(&self) -> &'static str {
        if self.old { ";" } else { "," }
    }

    fn at_list_end(&self) -> bool {
        let ends: &[&str] = match self.old {
            true => &["", "end", "else", "case", "in"],
            false => &["", "always", "model", "else", "elseif", "noelse", "in", ")", "]", "|"],
        };
        ends.contains(&self.peek(0).text)
    }

    /// Items with separators between them. Only the old syntax allows one after the last.
    fn list<T>(&mut self, item: fn(&mut Self) -> Parsed<Option<T>>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at_list_end() {
            items.extend(item(self)?);
            let separator = self.peek(0).span;
            if !self.eat(self.separator()) {
                break;
            }
            if !self.old && self.at_list_end() {
                return Err(Diagnostic::error(separator, "nothing follows this comma").with_hint("remove it"));
            }
        }
        Ok(items)
    }

    /// Expects what ends a list.
    fn close(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{}` or `{text}`", self.separator()))) }
    }

    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            let message = format!("the nesting is deeper than the limit of {DEEPEST_NESTING}");
            return Err(Diagnostic::error(self.peek(0).span, message).with_hint("give a part a name of its own"));
        }
        self.depth += 1;
        let parsed = ir::deep(|| parse(self));
        self.depth -= 1;
        parsed
    }

    fn refuse(&mut self, span: Span, unsupported: Unsupported, construct: &str) {
        let (what, hint) = match unsupported {
            Unsupported::Objects => ("several objects", "move all variables and actions into `Main`"),
            Unsupported::Loops => ("loops", "write out each round"),
            Unsupported::Vectors => ("vectors", "use a variable for each element"),
        };
        self.diagnostics
            .push(Diagnostic::error(span, format!("{what} are not supported: {construct}")).with_hint(hint));
    }

    fn note_once(&mut self, span: Span, message: &'static str) {
        if self.noted.insert(message) {
            self.diagnostics.push(Diagnostic::note(span, message));
        }
    }

    /// A word with its primes.
    fn name(&mut self) -> Parsed<(String, Span)> {
        let word = self.word()?;
        let mut name = word.text.to_owned();
        while self.eat("'") {
            name.push('\'');
        }
        Ok((name, self.since(word.span)))
    }

    fn word(&mut self) -> Parsed<Token<'t>> {
        if self.at_word() { Ok(self.advance()) } else { Err(self.expected("a name")) }
    }

    fn at_word(&self) -> bool {
        let Token { class, text, .. } = self.peek(0);
        let own = if self.old { OLD_KEYWORDS } else { NEW_KEYWORDS };
        class == Class::Word && !KEYWORDS.contains(&text) && !own.contains(&text)
    }

    fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn advance(&mut self) -> Token<'t> {
        let token = self.peek(0);
        self.next += usize::from(token.class != Class::End);
        token
    }

    /// From `start` through the last token that was taken.
    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next.saturating_sub(1)].span)
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0).text == text
    }

    fn eat(&mut self, text: &str) -> bool {
        let found = self.at(text);
        self.next += usize::from(found);
        found
    }

    fn expect(&mut self, text: &str) -> Parsed<Span> {
        if self.at(text) { Ok(self.advance().span) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let Token { class, text, span } = self.peek(0);
        let found = match (class, text.chars().next()) {
            (Class::Symbol, Some(odd)) if !odd.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(odd)),
            (Class::End, _) => "the end of the file".into(),
            _ => format!("`{text}`"),
        };
        let error = Diagnostic::error(span, format!("expected {what}, found {found}"));
        error.with_hint(match (text, self.old) {
            ("\u{1b}", _) => "it starts a colour code of a terminal; save the text without those",
            ("‘" | "’" | "′" | "“" | "”" | "−" | "–", _) => "use the plain `'`, `\"` and `-`",
            ("!", _) => "negation is `not(...)`",
            ("!=" | "<>", true) => "in the syntax with `class`, not equal is `~=`",
            ("!=" | "~=", false) => "not equal is `<>`",
            (":=", false) => "a discrete assignment is `x+ = 1`, and an initial value `x = 1`",
            (";", false) => "actions are separated by commas",
            (",", true) => "in the syntax with `class`, actions are separated by semicolons",
            (_, true) => "the file starts with `class`, so it is read in the syntax of 2014",
            (_, false) => "a model is `model Main(simulator) = initially x = 0, ... always ...`",
        })
    }
}
