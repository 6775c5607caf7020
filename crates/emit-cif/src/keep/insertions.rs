//! Finding a place for each added entry.

use std::collections::hash_map;
use std::mem::{Discriminant, discriminant};
use std::ops::Range;

use ir::Item;
use rustc_hash::{FxHashMap, FxHashSet};

use super::pairs::Pairing;
use super::{Editor, Fit, Unfit, ensure};
use crate::comments::block_head;
use crate::entry::Entry;

#[derive(Clone)]
enum Place {
    After(Range<usize>),
    Before(Range<usize>),
    /// At the start of the block with this head.
    Inside(Range<usize>),
}

/// Entries of one family stand together.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Family<'a> {
    Declarations,
    Components,
    Locations,
    Statements(Discriminant<Entry<'a>>),
}

fn family(entry: Entry) -> Family {
    match entry {
        Entry::Item(Item::Component(_)) => Family::Components,
        Entry::Item(Item::Location(_)) => Family::Locations,
        Entry::Item(_) => Family::Declarations,
        _ => Family::Statements(discriminant(&entry)),
    }
}

impl<'a> Editor<'a> {
    pub(super) fn insertions(&mut self, scope: Item, pairing: &Pairing<'a>) -> Fit {
        if pairing.added().next().is_none() {
            return Ok(());
        }
        let places: Vec<_> = pairing.pairs.iter().map(|pair| self.place_of(pair.old)).collect();
        let old: Vec<_> =
            pairing.pairs.iter().zip(&places).filter_map(|(pair, place)| Some((pair.old, place.clone()?))).collect();
        let declarations: FxHashSet<_> =
            old.iter().filter(|(it, _)| family(*it) == Family::Declarations).map(|(_, it)| it.start).collect();
        let mut next_place = FxHashMap::default();
        for &(entry, pair) in &pairing.new {
            if let Some(pair) = pair {
                next_place.extend(places[pair].clone().map(|place| (family(entry), Place::After(place))));
            } else if self.belongs_to_import(scope, entry) {
                self.imports.note_addition(self.file_of(scope, entry), entry);
            } else if let Some(origin) = self.origin_of(entry).filter(|origin| declarations.contains(&origin.start)) {
                let opens_shared_line = self.text.line_start(origin.start).is_some()
                    && self.text.trailing_comments_end(origin.end).is_none();
                self.insert_entry(if opens_shared_line { Place::Before(origin) } else { Place::After(origin) }, entry);
            } else {
                if let hash_map::Entry::Vacant(place) = next_place.entry(family(entry)) {
                    place.insert(self.first_place(scope, &old, entry)?);
                }
                self.insert_entry(next_place[&family(entry)].clone(), entry);
            }
        }
        Ok(())
    }

    /// The statement that a declaration was made from.
    fn origin_of(&self, entry: Entry) -> Option<Range<usize>> {
        let span = entry.span(self.after);
        self.text
            .statement_at(span.start as usize)
            .filter(|_| family(entry) == Family::Declarations && span.file == self.text.file)
    }

    /// For an entry that comes before all others of its family. `old` has the entries of the scope in this file.
    fn first_place(&self, scope: Item, old: &[(Entry<'a>, Range<usize>)], entry: Entry<'a>) -> Result<Place, Unfit> {
        let places = |chosen: &dyn Fn(Entry<'a>, &Range<usize>) -> bool| {
            let mut places: Vec<_> =
                old.iter().filter(|(it, place)| chosen(*it, place)).map(|(_, place)| place.clone()).collect();
            places.sort_by_key(|place| place.start);
            places
        };
        let text = self.text;
        let is_namespace = |place: &Range<usize>| text.find(place.start..place.start + 10, &["namespace"]).is_some();
        ensure(!matches!(entry, Entry::Urgent) && !old.iter().any(|(_, place)| is_namespace(place)))?;
        if let Some(first) = places(&|it, _| family(it) == family(entry)).first() {
            return Ok(Place::Before(first.clone()));
        }
        // Behind the first location of an automaton, most statements would be part of a location.
        let locations =
            places(&|it, _| family(it) == Family::Locations).first().map_or(usize::MAX, |first| first.start);
        let follows_edges = matches!(entry, Entry::Edge(_));
        let others = places(&|it, place| place.start < locations && (follows_edges || !matches!(it, Entry::Edge(_))));
        match (others.first(), others.last()) {
            (Some(first), _) if family(entry) == Family::Declarations => Ok(Place::Before(first.clone())),
            (_, Some(last)) => Ok(Place::After(last.clone())),
            _ if scope == self.before.root.into() => {
                ensure(text.find(0..text.text.len(), &["namespace"]).is_none())?;
                Ok(Place::After(0..text.skip_back(text.text.len())))
            }
            _ => {
                let extent = self.before.header(scope).extent;
                ensure(extent.file == text.file && !is_namespace(&extent.range()))?;
                block_head(text, self.before, scope).map(Place::Inside).ok_or(Unfit)
            }
        }
    }

    fn insert_entry(&mut self, place: Place, entry: Entry<'a>) {
        let text = self.text;
        let (Place::After(anchor) | Place::Before(anchor) | Place::Inside(anchor)) = &place;
        self.set_margin(anchor.start);
        if let Place::Inside(_) = place {
            self.printer.margin.push_str(self.printer.indent);
        }
        let line = match place {
            // Comments that open the file are about the file.
            Place::Before(_) if text.skip_back(anchor.start) == 0 => text.line_start(anchor.start),
            Place::Before(_) => text.line_start(text.adjoining_comments_start(anchor.start)),
            _ => text.trailing_comments_end(anchor.end).and_then(|end| text.next_line(end)),
        };
        match (line, &place) {
            (Some(line), _) if text.margin(anchor.start).is_some() => {
                self.insert_lines(line, entry, matches!(place, Place::Before(_)))
            }
            (_, Place::Before(_)) => self.insert(anchor.start, |printer| {
                printer.entry(entry);
                printer.put(" ");
            }),
            _ => self.insert(anchor.end, |printer| {
                printer.put(" ");
                printer.entry(entry);
            }),
        }
    }

    /// A block gets a blank line between it and the entry that it is put next to.
    fn insert_lines(&mut self, line: usize, entry: Entry<'a>, is_before: bool) {
        let line_end = self.printer.line_end;
        let gap = if entry.is_block(self.after) { line_end } else { "" };
        let lacks_line_end = self.text.line_start(line).is_none() && !self.ends_last_line(line);
        self.insert(line, |printer| {
            printer.put(if lacks_line_end { line_end } else { "" });
            printer.put(if is_before { "" } else { gap });
            printer.pad_to(0);
            printer.entry(entry);
            printer.put(line_end);
            printer.put(if is_before { gap } else { "" });
        });
    }
}
