//! Builds the syntax tree from tokens. One token of lookahead decides, so the first error is the real one.

use source::{Diagnostic, FileId, Span};

use crate::syntax::*;
use crate::tokens::{Kind, Token, tokens};

/// The format that this release reads. A file without a `version` line has this one, in every later release too.
const VERSION: &str = "1";

const DEEPEST_NESTING: usize = 100;

pub const KEYWORDS: [&str; 8] = ["const", "if", "else", "while", "for", "break", "continue", "return"];

/// From loosest to tightest, as in C.
const LEVELS: [&[&str]; 6] = [&["||"], &["&&"], &["==", "!="], &["<", "<=", ">", ">="], &["+", "-"], &["*", "/", "%"]];

type Parsed<T> = Result<T, Diagnostic>;

pub fn parse(text: &str, file: FileId) -> Parsed<File<'_>> {
    Parser { tokens: tokens(text, file)?, next: 0, depth: 0 }.file()
}

struct Parser<'t> {
    tokens: Vec<Token<'t>>,
    next: usize,
    depth: usize,
}

impl<'t> Parser<'t> {
    fn file(&mut self) -> Parsed<File<'t>> {
        self.version()?;
        let mut file = File::default();
        while self.peek(0).kind != Kind::End {
            if self.eat("const") {
                file.constants.push(self.constant()?);
            } else if self.eat("component") {
                file.sections.push(Section { path: self.path()?, entries: self.braced(Self::entry)? });
            } else if self.is_name(0) && self.is_name(1) && !self.at("start") {
                file.functions.push(self.function()?);
            } else {
                let error = self.expected("`component`, `const` or a function");
                if self.at("#") {
                    return Err(error);
                }
                return Err(error.with_hint("equations stand inside `component NAME { ... }`"));
            }
        }
        Ok(file)
    }

    fn version(&mut self) -> Parsed<()> {
        if self.peek(1).kind != Kind::Number || !self.eat("version") {
            return Ok(());
        }
        let number = self.advance();
        if number.text != VERSION {
            let message =
                format!("the file has format version {}, and this hybridge reads version {VERSION}", number.text);
            return Err(Diagnostic::error(number.span, message).with_hint("update hybridge"));
        }
        self.expect(";")
    }

    fn constant(&mut self) -> Parsed<Constant<'t>> {
        if !self.is_name(1) {
            return Err(self.expected("a type and a name").with_hint("write `const double k = 0.5;`"));
        }
        Ok(Constant { ty: self.name()?, definition: self.definition()? })
    }

    fn definition(&mut self) -> Parsed<Definition<'t>> {
        let name = self.name()?;
        self.value_of(name)
    }

    fn value_of(&mut self, name: Name<'t>) -> Parsed<Definition<'t>> {
        self.expect("=")?;
        let value = self.expr()?;
        let comment = self.peek(0).comment;
        self.expect(";")?;
        Ok(Definition { name, value, comment })
    }

    fn entry(&mut self) -> Parsed<Entry<'t>> {
        if self.eat("const") {
            return Ok(Entry::Constant(self.constant()?));
        }
        if self.is_name(1) && self.eat("start") {
            return Ok(Entry::Start(self.definition()?));
        }
        if self.is_name(1) && self.eat("link") {
            let (name, (), target, ()) = (self.name()?, self.expect("=")?, self.path()?, self.expect(";")?);
            return Ok(Entry::Link { name, target });
        }
        if self.is_name(1) {
            let hint =
                "an equation declares its variable; `start x = 1;` gives a start value, and functions stand outside";
            return Err(self.expected("an equation, `start`, `const` or `link`").with_hint(hint));
        }
        let (name, derivative) = (self.name()?, self.eat("'"));
        if self.at("'") {
            return Err(Diagnostic::error(self.peek(0).span, "equations are of first order")
                .with_hint("write `x' = v; v' = ...;`"));
        }
        Ok(Entry::Equation { derivative, definition: self.value_of(name)? })
    }

    fn function(&mut self) -> Parsed<Function<'t>> {
        let (result, path) = (self.name()?, self.path()?);
        self.expect("(")?;
        if self.at("void") && self.peek(1).text == ")" {
            self.advance();
        }
        let parameters = self.until_parenthesis(|parser| Ok((parser.name()?, parser.name()?)))?;
        Ok(Function { result, path, parameters, body: self.braced(Self::statement)? })
    }

    fn statement(&mut self) -> Parsed<Stmt<'t>> {
        let span = self.peek(0).span;
        let kind = self.nested(|parser| match parser.peek(0) {
            _ if parser.at("{") => Ok(StmtKind::Block(parser.braced(Self::statement)?)),
            _ if parser.eat("if") => parser.conditional(),
            _ if parser.eat("while") => Ok(StmtKind::Loop {
                start: None,
                test: parser.condition()?,
                step: None,
                body: Box::new(parser.statement()?),
            }),
            _ if parser.eat("for") => parser.counting_loop(),
            _ if parser.at("do") && parser.peek(1).text == "{" => Err(parser.unsupported("use `while`")),
            _ if parser.at("switch") && parser.peek(1).text == "(" => Err(parser.unsupported("use `if` and `else`")),
            _ => parser.simple_statement_before(";").map(|statement| statement.kind),
        })?;
        Ok(Stmt { kind, span: self.since(span) })
    }

    fn conditional(&mut self) -> Parsed<StmtKind<'t>> {
        let mut branches = Vec::new();
        loop {
            branches.push((self.condition()?, self.statement()?));
            if !self.eat("else") {
                return Ok(StmtKind::If { branches, otherwise: None });
            }
            if !self.eat("if") {
                return Ok(StmtKind::If { branches, otherwise: Some(Box::new(self.statement()?)) });
            }
        }
    }

    fn counting_loop(&mut self) -> Parsed<StmtKind<'t>> {
        self.expect("(")?;
        let start = if self.eat(";") { None } else { Some(Box::new(self.simple_statement_before(";")?)) };
        let test = if self.at(";") { Expr { kind: ExprKind::Int(1), span: self.peek(0).span } } else { self.expr()? };
        self.expect(";")?;
        let step = if self.eat(")") { None } else { Some(Box::new(self.simple_statement_before(")")?)) };
        Ok(StmtKind::Loop { start, test, step, body: Box::new(self.statement()?) })
    }

    fn condition(&mut self) -> Parsed<Expr<'t>> {
        let ((), condition, ()) = (self.expect("(")?, self.expr()?, self.expect(")")?);
        Ok(condition)
    }

    fn simple_statement_before(&mut self, end: &str) -> Parsed<Stmt<'t>> {
        let span = self.peek(0).span;
        let kind = if end == ";" && self.eat("return") {
            StmtKind::Return(if self.at(";") { None } else { Some(self.expr()?) })
        } else if end == ";" && self.eat("break") {
            StmtKind::Break
        } else if end == ";" && self.eat("continue") {
            StmtKind::Continue
        } else if self.eat("const") || (self.is_name(0) && self.is_name(1)) {
            let (ty, name) = (self.name()?, self.name()?);
            StmtKind::Declare { ty, name, value: if self.eat("=") { Some(self.expr()?) } else { None } }
        } else {
            self.assignment_or_call()?
        };
        self.expect(end)?;
        Ok(Stmt { kind, span: self.since(span) })
    }

    fn assignment_or_call(&mut self) -> Parsed<StmtKind<'t>> {
        let before = self.eat_any(&["++", "--"]);
        let target = self.primary()?;
        let arithmetic = |operator: Name<'t>| Some(Name { text: &operator.text[..1], ..operator });
        if let Some(operator) = before.or_else(|| self.eat_any(&["++", "--"])) {
            let value = Expr { kind: ExprKind::Int(1), span: operator.span };
            return Ok(StmtKind::Assign { target, operator: arithmetic(operator), value });
        }
        match self.eat_any(&["=", "+=", "-=", "*=", "/=", "%="]) {
            Some(operator) => {
                let operator = arithmetic(operator).filter(|operator| operator.text != "=");
                Ok(StmtKind::Assign { target, operator, value: self.expr()? })
            }
            None if matches!(target.kind, ExprKind::Call(..)) => Ok(StmtKind::Call(target)),
            None => Err(self.expected("`=`")),
        }
    }

    fn expr(&mut self) -> Parsed<Expr<'t>> {
        let span = self.peek(0).span;
        let (mut branches, mut last) = (Vec::new(), self.chain(0)?);
        while self.eat("?") {
            branches.push((last, self.nested(Self::expr)?));
            self.expect(":")?;
            last = self.chain(0)?;
        }
        Ok(if branches.is_empty() {
            last
        } else {
            Expr { kind: ExprKind::Choice(branches, Box::new(last)), span: self.since(span) }
        })
    }

    fn chain(&mut self, level: usize) -> Parsed<Expr<'t>> {
        let Some(operators) = LEVELS.get(level) else { return self.nested(Self::prefixed) };
        let span = self.peek(0).span;
        let (first, mut rest) = (self.chain(level + 1)?, Vec::new());
        while let Some(operator) = self.eat_any(operators) {
            rest.push((operator, self.chain(level + 1)?));
        }
        Ok(if rest.is_empty() {
            first
        } else {
            Expr { kind: ExprKind::Chain(Box::new(first), rest), span: self.since(span) }
        })
    }

    fn prefixed(&mut self) -> Parsed<Expr<'t>> {
        let span = self.peek(0).span;
        let is_cast = self.at("(")
            && matches!(self.peek(1).text, "int" | "double" | "float" | "bool")
            && self.peek(2).text == ")";
        let operator = if is_cast {
            let ((), ty, ()) = (self.expect("(")?, self.name()?, self.expect(")")?);
            ty
        } else if let Some(operator) = self.eat_any(&["-", "+", "!"]) {
            operator
        } else {
            return self.primary();
        };
        let kind = ExprKind::Prefix(operator, Box::new(self.nested(Self::prefixed)?));
        Ok(Expr { kind, span: self.since(span) })
    }

    fn primary(&mut self) -> Parsed<Expr<'t>> {
        let token = self.peek(0);
        let kind = match token.kind {
            _ if self.at("(") => return self.condition(),
            Kind::Number => number(self.advance())?,
            _ if !self.is_name(0) => return Err(self.expected("a value")),
            _ => match (self.name()?, self.eat("(")) {
                (name, true) => ExprKind::Call(name, self.until_parenthesis(Self::expr)?),
                (name, false) => ExprKind::Access(name, self.accessors()?),
            },
        };
        Ok(Expr { kind, span: self.since(token.span) })
    }

    fn accessors(&mut self) -> Parsed<Vec<Accessor<'t>>> {
        let mut accessors = Vec::new();
        loop {
            if self.eat(".") {
                accessors.push(Accessor::Member(self.name()?));
            } else if self.eat("[") {
                accessors.push(Accessor::Index(self.expr()?));
                self.expect("]")?;
            } else {
                return Ok(accessors);
            }
        }
    }

    fn path(&mut self) -> Parsed<Path<'t>> {
        let mut names = vec![self.name()?];
        while self.eat(".") {
            names.push(self.name()?);
        }
        Ok(Path(names))
    }

    fn name(&mut self) -> Parsed<Name<'t>> {
        if !self.is_name(0) {
            return Err(self.expected("a name"));
        }
        let Token { text, span, .. } = self.advance();
        Ok(Name { text, span })
    }

    fn braced<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        self.expect("{")?;
        let mut items = Vec::new();
        while !self.at("}") && self.peek(0).kind != Kind::End {
            items.push(item(self)?);
        }
        self.expect("}").map(|()| items)
    }

    fn until_parenthesis<T>(&mut self, item: fn(&mut Self) -> Parsed<T>) -> Parsed<Vec<T>> {
        let mut items = Vec::new();
        while !self.at(")") && (items.is_empty() || self.eat(",")) {
            items.push(item(self)?);
        }
        self.expect(")").map(|()| items)
    }

    fn nested<T>(&mut self, inner: impl FnOnce(&mut Self) -> Parsed<T>) -> Parsed<T> {
        if self.depth == DEEPEST_NESTING {
            let error =
                Diagnostic::error(self.peek(0).span, format!("this is nested more than {DEEPEST_NESTING} levels deep"));
            return Err(error.with_hint("give a part of it a name"));
        }
        self.depth += 1;
        let parsed = ir::deep(|| inner(self));
        self.depth -= 1;
        parsed
    }

    fn peek(&self, ahead: usize) -> Token<'t> {
        self.tokens[(self.next + ahead).min(self.tokens.len() - 1)]
    }

    fn is_name(&self, ahead: usize) -> bool {
        let token = self.peek(ahead);
        token.kind == Kind::Quoted || (token.kind == Kind::Word && !KEYWORDS.contains(&token.text))
    }

    fn at(&self, text: &str) -> bool {
        self.peek(0).text == text && self.peek(0).kind != Kind::Quoted
    }

    fn advance(&mut self) -> Token<'t> {
        self.next += 1;
        self.tokens[self.next - 1]
    }

    fn eat(&mut self, text: &str) -> bool {
        self.eat_any(&[text]).is_some()
    }

    fn eat_any(&mut self, texts: &[&str]) -> Option<Name<'t>> {
        let Token { text, span, .. } = texts.iter().any(|text| self.at(text)).then(|| self.advance())?;
        Some(Name { text, span })
    }

    fn expect(&mut self, text: &str) -> Parsed<()> {
        if self.eat(text) { Ok(()) } else { Err(self.expected(&format!("`{text}`"))) }
    }

    fn since(&self, start: Span) -> Span {
        start.to(self.tokens[self.next - 1].span)
    }

    fn unsupported(&self, hint: &str) -> Diagnostic {
        let Token { text, span, .. } = self.peek(0);
        Diagnostic::error(span, format!("flow files have no `{text}` statement")).with_hint(hint)
    }

    fn expected(&self, what: &str) -> Diagnostic {
        let token = self.peek(0);
        let found = match (token.kind, token.text.chars().next()) {
            (Kind::End, _) => "the end of the file".to_owned(),
            (Kind::Symbol, Some(odd)) if !odd.is_ascii_graphic() => format!("the character U+{:04X}", u32::from(odd)),
            _ => format!("`{}`", token.text),
        };
        Diagnostic::error(token.span, format!("expected {what}, found {found}")).with_hint(match token.text {
            "^" | "**" => "a power is written `pow(x, y)`",
            "&" | "|" | "~" | "<<" | ">>" => "there are no bit operators; `&&`, `||` and `!` are the logical ones",
            "'" => "a derivative stands only on the left of its equation",
            "#" => "comments start with `//`, and math.h needs no include",
            "," if what == "`;`" => "give each variable a declaration of its own, and each assignment a statement",
            "[" if what == "`;`" => "an array is declared by the name of its type in the model",
            _ if what == "`;`" => "every equation and statement ends with `;`",
            _ => "expressions and functions are written as in C",
        })
    }
}

fn number(token: Token<'_>) -> Parsed<ExprKind<'static>> {
    let error = |message: &str, hint: &str| Diagnostic::error(token.span, message).with_hint(hint);
    if token.text.contains(['.', 'e', 'E']) {
        let value = token.text.parse().ok().filter(|value: &f64| value.is_finite());
        return value
            .map(ExprKind::Real)
            .ok_or_else(|| error("this number is too large", "the largest is about 1.8e308"));
    }
    if token.text.len() > 1 && token.text.starts_with('0') {
        return Err(error("C would read this number as octal", "leave out the leading zero"));
    }
    let value =
        token.text.parse::<i32>().map_err(|_| error("this integer is too large", "add `.0` to make it a double"))?;
    Ok(ExprKind::Int(value.into()))
}
