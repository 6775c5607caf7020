//! The grammar of CIF, as nom parsers over tokens.
//!
//! Each choice is made by looking ahead, so no parser backtracks over input, and they can share the tree that they fill.

mod blocks;
mod combinators;
mod declarations;
mod elements;
mod expressions;
mod functions;
mod io;
mod recovery;
mod types;

use std::cell::{Cell, RefCell};

use source::{Diagnostic, FileId, Span};

use crate::lexer::{self, Kind, Tokens};
use crate::syntax::{Compound, File, Node, NodeId, NodeKind, Tree};

/// From this size on, a second thread pays.
const LARGE_FILE_BYTES: usize = 200_000;
/// What is usual. Lists are sized by these beforehand, since growing would copy.
const BYTES_PER_NODE: usize = 12;
const BYTES_PER_STATEMENT: usize = 28;

/// Adds the expressions and types of a file to `tree`, and its syntax errors to `errors`.
pub fn parse(file: FileId, text: &str, tree: &mut Tree, errors: &mut Vec<Diagnostic>) -> File {
    prepare(file, text, 0, tree, errors, blocks::file)()
}

/// Parses the halves of a large file side by side. The cut is a guess, which was right if neither half has an error.
pub fn parse_in_halves(file: FileId, text: &str) -> Option<(File, Tree)> {
    let middle = Some(text.len() / 2).filter(|_| text.len() >= LARGE_FILE_BYTES)?;
    let mut ends = memchr::memmem::find_iter(&text.as_bytes()[middle..], b"\nend").map(|at| middle + at + 4);
    let cut = ends.find(|&end| text[end..].starts_with(['\n', '\r']))?;
    let (mut tree, mut second_tree) = (Tree::default(), Tree::second_half());
    // Room for the statements of both halves, so that joining them copies only the second.
    tree.text.statements.reserve(text.len() / BYTES_PER_STATEMENT);
    let (mut errors, mut second_errors) = (Vec::new(), Vec::new());
    let (mut parsed, mut rest) = ir::side_by_side(
        prepare(file, &text[..cut], 0, &mut tree, &mut errors, blocks::file),
        prepare(file, text, cut, &mut second_tree, &mut second_errors, blocks::rest_of_file),
    );
    (errors.is_empty() && second_errors.is_empty()).then(|| {
        parsed.body.declarations.append(&mut rest.declarations);
        tree.join(second_tree);
        (parsed, tree)
    })
}

/// The work of parsing from `start` on. Its buffers are made here, since memory from another thread is not reused.
fn prepare<T>(
    file: FileId,
    text: &str,
    start: usize,
    tree: &mut Tree,
    errors: &mut Vec<Diagnostic>,
    rule: fn(Input) -> T,
) -> impl FnOnce() -> T + Send {
    let length = text.len() - start;
    tree.nodes.reserve(length / BYTES_PER_NODE);
    tree.text.statements.reserve(length / BYTES_PER_STATEMENT);
    let room = Tokens::for_length(length);
    move || {
        let Tokens { kinds, bounds, comments, errors: found } = lexer::tokenize(file, text, start, room);
        tree.text.comments.extend(comments);
        let (tree, found) = (RefCell::new(tree), RefCell::new(found));
        let (error_count, depth) = Default::default();
        let parser = Shared { file, text, kinds, bounds, tree, errors: found, error_count, depth };
        let parsed = rule(Input { shared: &parser, at: 0 });
        errors.append(&mut parser.errors.borrow_mut());
        parsed
    }
}

struct Shared<'a> {
    file: FileId,
    text: &'a str,
    kinds: Vec<Kind>,
    bounds: Vec<(u32, u32)>,
    tree: RefCell<&'a mut Tree>,
    errors: RefCell<Vec<Diagnostic>>,
    /// How often the parser has met an error, be it one that the lexer reported.
    error_count: Cell<usize>,
    /// How many constructs are open.
    depth: Cell<u32>,
}

/// A position among the tokens. With two fields it is passed in registers.
#[derive(Clone, Copy)]
struct Input<'a, 't> {
    shared: &'a Shared<'t>,
    at: u32,
}

type Parsed<'a, 't, T> = nom::IResult<Input<'a, 't>, T, Problem>;

/// A syntax error at a token.
#[derive(Clone, Copy)]
struct Problem {
    at: u32,
    cause: Cause,
}

#[derive(Clone, Copy, PartialEq)]
enum Cause {
    Token(Kind),
    Expected(&'static str),
    /// A message and a hint.
    Rule(&'static (&'static str, &'static str)),
    TooDeep(u32),
}

impl nom::error::ParseError<Input<'_, '_>> for Problem {
    fn from_error_kind(input: Input, _: nom::error::ErrorKind) -> Problem {
        Problem { at: input.at, cause: Cause::Expected("something else") }
    }

    fn append(_: Input, _: nom::error::ErrorKind, other: Problem) -> Problem {
        other
    }
}

impl<'a, 't> Input<'a, 't> {
    fn peek(self) -> Kind {
        self.ahead(0)
    }

    fn ahead(self, count: u32) -> Kind {
        self.shared.kinds.get((self.at + count) as usize).copied().unwrap_or(Kind::EndOfFile)
    }

    fn next(self) -> Self {
        Input { at: self.at + 1, ..self }
    }

    /// Takes the next token if it is of this kind.
    fn take(self, kind: Kind) -> (Self, bool) {
        if self.peek() == kind { (self.next(), true) } else { (self, false) }
    }

    /// Of the next token.
    fn span(self) -> Span {
        self.until(self.next())
    }

    /// Of the tokens from here to `rest`, of which there is at least one.
    fn until(self, rest: Self) -> Span {
        let bounds = &self.shared.bounds;
        Span { file: self.shared.file, start: bounds[self.at as usize].0, end: bounds[rest.at as usize - 1].1 }
    }

    fn text(self) -> &'t str {
        &self.shared.text[self.span().range()]
    }

    /// An error at the next token that ends the present statement.
    fn fail<T>(self, cause: Cause) -> Parsed<'a, 't, T> {
        Err(nom::Err::Failure(Problem { at: self.at, cause }))
    }

    /// An expression that covers the tokens from here to `rest`.
    #[inline(always)]
    fn node(self, rest: Self, kind: NodeKind) -> Parsed<'a, 't, NodeId> {
        Ok((rest, self.shared.tree.borrow_mut().nodes.alloc(Node { kind, span: self.until(rest) })))
    }

    fn compound(self, compound: Compound) -> NodeKind {
        NodeKind::Compound(self.shared.tree.borrow_mut().compounds.alloc(compound))
    }

    /// Takes the `;` at `rest`, and records the statement that began here.
    #[inline(always)]
    fn statement(self, rest: Self) -> Parsed<'a, 't, Span> {
        let (rest, _) = combinators::token(Kind::Semicolon)(rest)?;
        let span = self.until(rest);
        self.shared.tree.borrow_mut().text.statements.push(span);
        Ok((rest, span))
    }
}
