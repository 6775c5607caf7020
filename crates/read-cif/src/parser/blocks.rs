//! Files, components and locations, and which statement may stand where.

use nom::Parser;
use nom::combinator::{cond, opt};

use super::combinators::*;
use super::declarations::*;
use super::elements::{element, supervisory};
use super::expressions::{annotations, starts_expression};
use super::functions::{function, internal_body};
use super::io::io;
use super::recovery::Skipped;
use super::{Cause, Input, Parsed};
use crate::lexer::Kind;
use crate::limits::NESTING;
use crate::syntax::*;

/// Where the parser is. The last four follow each other in an automaton.
#[derive(Clone, Copy, PartialEq, PartialOrd)]
enum Place {
    File,
    Group,
    /// In a block whose first line has an error.
    Unknown,
    Automaton,
    Location,
    /// After `location name;`.
    BetweenLocations,
    AfterLocations,
}

/// What a statement or block is, as far as its first tokens tell.
#[derive(Clone, Copy, PartialEq)]
enum Entry {
    FileSetting,
    Component,
    Function,
    Instance,
    Declaration,
    AutomatonDeclaration,
    Predicate,
    Invariant,
    Location,
    LocationElement,
    Io,
}

pub(super) fn file(input: Input) -> File {
    let (input, annotations) =
        annotations(input, Kind::DoubleAnnotation).unwrap_or_else(|problem| (input.recover(problem).0, Box::default()));
    File { annotations, body: body(input, Place::File).1 }
}

pub(super) fn rest_of_file(input: Input) -> Body {
    body(input, Place::File).1
}

/// Up to the `end`.
fn body<'a, 't>(mut input: Input<'a, 't>, mut place: Place) -> (Input<'a, 't>, Body) {
    let mut body = Body::default();
    while input.peek() != Kind::EndOfFile && (input.peek() != Kind::End || place == Place::File) {
        input = match entry(input, &mut place, &mut body) {
            Ok((rest, ())) if rest.at == input.at => break,
            Ok((rest, ())) => rest,
            Err(problem) => {
                let (rest, skipped) = input.recover(problem);
                resume(input, rest, skipped, &mut place, &mut body)
            }
        };
    }
    (input, body)
}

/// Reads the block, if any, whose first line was skipped.
fn resume<'a, 't>(
    start: Input<'a, 't>,
    rest: Input<'a, 't>,
    skipped: Skipped,
    place: &mut Place,
    parent: &mut Body,
) -> Input<'a, 't> {
    let in_automaton = *place >= Place::Automaton;
    match skipped {
        Skipped::Statement => rest,
        Skipped::FunctionHeading => internal_body(rest).0,
        Skipped::LocationHeading | Skipped::OtherHeading if in_automaton => {
            open_unreadable_location(start, place, parent);
            rest
        }
        Skipped::LocationHeading => rest,
        Skipped::ComponentHeading | Skipped::OtherHeading => {
            let block = nested(rest, NESTING, |input| Ok((body(input, Place::Unknown).0.close_block(), ())));
            block.map_or_else(|problem| rest.recover(problem).0, |(rest, ())| rest)
        }
    }
}

fn open_unreadable_location(at: Input, place: &mut Place, body: &mut Body) {
    body.locations.push(Location::new(Head::bare(at.span()), Naming::Unreadable));
    *place = Place::Location;
}

fn classify(input: Input) -> Option<Entry> {
    use Kind::*;
    Some(match input.peek() {
        Import | Namespace => Entry::FileSetting,
        Group | Automaton => Entry::Component,
        Plant | Requirement | Supervisor => match (input.ahead(1), input.ahead(2)) {
            (Automaton | Def, _) => Entry::Component,
            (Identifier, Colon) if !starts_expression(input.ahead(3)) => Entry::Component,
            _ => Entry::Invariant,
        },
        Func => Entry::Function,
        Identifier if input.ahead(1) == Colon => Entry::Instance,
        Type | Enum | Event | Controllable | Uncontrollable | Const | Alg | Input | Cont => Entry::Declaration,
        Disc | Alphabet | Monitor => Entry::AutomatonDeclaration,
        Initial | Marked | Equation => Entry::Predicate,
        Invariant => Entry::Invariant,
        Location => Entry::Location,
        Edge | Urgent => Entry::LocationElement,
        Print | PrintFile | SvgFile | SvgCopy | SvgMove | SvgOut | SvgIn => Entry::Io,
        _ => return None,
    })
}

/// Why the entry cannot stand here.
fn misplacement(entry: Entry, place: Place) -> Option<Cause> {
    let in_group = place <= Place::Group;
    Some(Cause::Rule(match (entry, place) {
        (_, Place::Unknown) | (Entry::FileSetting, Place::File) | (Entry::Io, _) => return None,
        (Entry::FileSetting, _) => &("this belongs at the top level of a file", "move it out of the component"),
        (Entry::Component | Entry::Function | Entry::Instance, _) if !in_group => {
            &("an automaton cannot hold components or functions", "move this to a group")
        }
        (Entry::AutomatonDeclaration | Entry::Location | Entry::LocationElement, _) if in_group => {
            &("this belongs in an automaton", "move it into one")
        }
        (Entry::LocationElement, Place::Automaton) => &("this belongs in a location", "add `location:` before it"),
        (Entry::Declaration | Entry::AutomatonDeclaration, _) if place > Place::Automaton => {
            &("a declaration comes after a location", "move it above the first location")
        }
        (_, Place::AfterLocations) => &(
            "this comes after a print or SVG declaration that follows a location",
            "move that to the end of the automaton",
        ),
        (Entry::Predicate | Entry::Invariant | Entry::LocationElement, Place::BetweenLocations) => {
            &("the location above has ended", "write `:` instead of `;` after its name")
        }
        _ => return None,
    }))
}

/// The mark of the annotations that the entry takes.
fn annotation_mark(entry: Entry, keyword: Kind, place: Place) -> Option<Kind> {
    match entry {
        _ if matches!(keyword, Kind::Alphabet | Kind::Monitor | Kind::Urgent) => None,
        Entry::FileSetting | Entry::Predicate | Entry::Io => None,
        Entry::Invariant if place > Place::Automaton => Some(Kind::DoubleAnnotation),
        Entry::LocationElement => Some(Kind::DoubleAnnotation),
        _ => Some(Kind::Annotation),
    }
}

fn check_annotations(start: Input, wanted: Option<Kind>) {
    match wanted {
        Some(mark) if mark == start.peek() => {}
        Some(Kind::Annotation) => start.report(Cause::Rule(&("this annotation has two `@`", "write one"))),
        Some(_) => start.report(Cause::Rule(&("within a location, an annotation starts with `@@`", "add an `@`"))),
        None => start.report(Cause::Rule(&("what follows takes no annotation", "remove it, or make it a comment"))),
    }
}

/// Takes no token if what follows shows that the `end` of the automaton is missing.
fn entry<'a, 't>(start: Input<'a, 't>, place: &mut Place, body: &mut Body) -> Parsed<'a, 't, ()> {
    let mark = if start.peek() == Kind::DoubleAnnotation { Kind::DoubleAnnotation } else { Kind::Annotation };
    let (input, annotations) = if start.peek() == mark { annotations(start, mark)? } else { (start, Box::default()) };
    let Some(entry) = classify(input) else {
        let in_location = *place == Place::Location;
        return input.fail(Cause::Expected(if in_location { "an edge, a location or `end`" } else { "a declaration" }));
    };
    if matches!(entry, Entry::Component | Entry::Function | Entry::Instance) && *place > Place::Automaton {
        return Ok((start, ()));
    }
    if let Some(cause) = misplacement(entry, *place) {
        input.report(cause);
        return Ok((misplaced(entry, start, input, place, body)?.0, ()));
    }
    if !annotations.is_empty() && *place != Place::Unknown {
        check_annotations(start, annotation_mark(entry, input.peek(), *place));
    }
    placed(entry, start, input, annotations, place, body)
}

/// Keeps what is likely to be used later, so that one mistake gives one message.
fn misplaced<'a, 't>(
    entry: Entry,
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    place: &mut Place,
    body: &mut Body,
) -> Parsed<'a, 't, ()> {
    match (entry, *place) {
        (Entry::LocationElement, Place::Automaton) => open_unreadable_location(input, place, body),
        (Entry::Declaration | Entry::AutomatonDeclaration, Place::Location | Place::BetweenLocations) => {}
        (_, Place::BetweenLocations | Place::AfterLocations) if entry != Entry::FileSetting => *place = Place::Location,
        _ => {
            let (rest, ()) = placed(entry, start, input, Box::default(), &mut Place::Unknown, &mut Body::default())?;
            input.note_skipped_names(rest);
            return Ok((rest, ()));
        }
    }
    placed(entry, start, input, Box::default(), place, body)
}

fn placed<'a, 't>(
    entry: Entry,
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
    place: &mut Place,
    body: &mut Body,
) -> Parsed<'a, 't, ()> {
    let (rest, declaration) = match entry {
        Entry::Component => boxed(component(start, input, annotations), Declaration::Component)?,
        Entry::Function => boxed(function(start, input, annotations), Declaration::Function)?,
        Entry::Instance => boxed(instance(start, input, annotations), Declaration::Instance)?,
        Entry::Io => {
            *place = if *place > Place::Automaton { Place::AfterLocations } else { *place };
            boxed(io(input), Declaration::Io)?
        }
        Entry::Location => return location(start, input, annotations, place, body),
        Entry::Predicate | Entry::Invariant | Entry::LocationElement => {
            let in_location = *place >= Place::Unknown && *place != Place::Automaton;
            let (rest, span) =
                element(start, input, annotations, in_location, |element| match body.locations.last_mut() {
                    Some(location) => location.push(element),
                    None => body.declarations.push(Declaration::Element(element)),
                })?;
            body.locations.last_mut().into_iter().for_each(|location| location.head.extent.end = span.end);
            return Ok((rest, ()));
        }
        Entry::FileSetting | Entry::Declaration | Entry::AutomatonDeclaration => {
            let (rest, ()) = declaration(input, &annotations, body)?;
            return Ok((start.statement(rest)?.0, ()));
        }
    };
    body.declarations.push(declaration);
    Ok((rest, ()))
}

fn boxed<'a, 't, T>(parsed: Parsed<'a, 't, T>, wrap: fn(Box<T>) -> Declaration) -> Parsed<'a, 't, Declaration> {
    parsed.map(|(rest, parsed)| (rest, wrap(Box::new(parsed))))
}

/// Up to the `;`.
fn declaration<'a, 't>(input: Input<'a, 't>, annotations: &Annotations, body: &mut Body) -> Parsed<'a, 't, ()> {
    let next = input.next();
    let mut keep = |declaration| body.declarations.push(declaration);
    let statement = |rest: Input<'a, 't>| input.until(rest.take(Kind::Semicolon).0);
    match input.peek() {
        Kind::Import => each(next, Kind::Comma, string.map(Declaration::Import), keep),
        Kind::Namespace => {
            let (rest, name) = if next.peek() == Kind::RelativeName { name(next)? } else { identifier(next)? };
            Ok((rest, keep(Declaration::Namespace { name, statement: statement(rest) })))
        }
        keyword @ (Kind::Alphabet | Kind::Monitor) => {
            let (rest, events) = list_until(Kind::Semicolon, Kind::Comma, name)(next)?;
            let list = EventList { events, span: statement(rest) };
            Ok((
                rest,
                keep(if keyword == Kind::Alphabet { Declaration::Alphabet(list) } else { Declaration::Monitor(list) }),
            ))
        }
        Kind::Type => aliases(next, annotations, body),
        Kind::Enum => enumeration(next, annotations, body),
        Kind::Event | Kind::Controllable | Kind::Uncontrollable => {
            events(input, annotations, false, |event| keep(Declaration::Event(event)))
        }
        _ => variables(input, annotations, body),
    }
}

fn component<'a, 't>(
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
) -> Parsed<'a, 't, Component> {
    let (is_automaton, supervisory) = (input.peek() != Kind::Group, supervisory(input.peek()));
    let input = if supervisory.is_some() { input.next().take(Kind::Automaton).0 } else { input.next() };
    let (input, is_definition) = input.take(Kind::Def);
    let parameters = cond(is_definition, |input| parameter_list(input, definition_parameters));
    let (input, (name, parameters, _)) = (identifier, parameters, token(Kind::Colon)).parse(input)?;
    let errors_before = input.error_count();
    let place = if is_automaton { Place::Automaton } else { Place::Group };
    let (rest, body) = nested(input, NESTING, |input| Ok(body(input, place)))?;
    if is_automaton && body.locations.is_empty() && input.error_count() == errors_before && rest.peek() == Kind::End {
        rest.report(Cause::Rule(&("an automaton needs a location", "add `location: initial;`")));
    }
    let rest = rest.close_block();
    let head = Head { name, extent: start.until(rest), annotations };
    Ok((rest, Component { head, is_automaton, supervisory, parameters, body }))
}

/// The first line of a location. Its extent grows with each element.
fn location<'a, 't>(
    start: Input<'a, 't>,
    input: Input<'a, 't>,
    annotations: Annotations,
    place: &mut Place,
    body: &mut Body,
) -> Parsed<'a, 't, ()> {
    let (rest, name) = opt(identifier).parse(input.next())?;
    let (rest, next_place) = match rest.peek() {
        Kind::Semicolon => (start.statement(rest)?.0, Place::BetweenLocations),
        Kind::Colon => (rest.next(), Place::Location),
        _ if name.is_none() => return rest.fail(Cause::Token(Kind::Identifier)),
        _ => return rest.fail(Cause::Expected("`:` or `;`")),
    };
    if next_place == Place::Location && matches!(rest.peek(), Kind::End | Kind::Location | Kind::Annotation) {
        rest.report(Cause::Rule(&("the location before this is empty", "end it with `;` instead of `:`")));
    }
    if *place != Place::Unknown {
        *place = next_place;
    }
    let head = Head { name: name.unwrap_or(input.span()), extent: start.until(rest), annotations };
    let naming = if name.is_some() { Naming::Named } else { Naming::Nameless };
    body.locations.push(Location::new(head, naming));
    Ok((rest, ()))
}
