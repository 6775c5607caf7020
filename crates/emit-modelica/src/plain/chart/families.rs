//! Sorts message types into families. Those that can pass one connector are of one family, whose connectors have a field
//! for each of their arguments.

use ir::{ComponentId, LocationId, MessageId, Model, PortId};
use petgraph::unionfind::UnionFind;
use rustc_hash::{FxHashMap, FxHashSet};

/// A discrete port, and whether it sends or else receives.
pub type Direction = (PortId, bool);

pub struct Families {
    /// Only types that a transition raises or waits for, in the order of the model.
    pub members: Vec<Vec<MessageId>>,
    /// The position in `members`. A direction that carries none of them has no family.
    pub of_direction: FxHashMap<Direction, usize>,
}

pub fn families(model: &Model) -> Families {
    let index = |message: MessageId| message.into_raw().into_u32();
    let listed = |(port, sends): Direction| match model[port].discrete() {
        Some(port) if sends => &port.sends[..],
        Some(port) => &port.receives[..],
        None => &[],
    };
    let mut sets = UnionFind::new(model.messages.len());
    let mut join = |direction: Direction, others: &[MessageId]| {
        if let Some(&first) = listed(direction).first() {
            others.iter().for_each(|&other| _ = sets.union(index(first), index(other)));
        }
    };
    let directions: Vec<Direction> =
        model.all::<PortId>().into_iter().flat_map(|it| [(it, true), (it, false)]).collect();
    for &direction in &directions {
        join(direction, listed(direction));
    }
    for connector in model.all::<ComponentId>().into_iter().flat_map(|id| &model[id].connectors) {
        let [one, other] = connector.ends;
        for sends in [true, false] {
            join((one, sends), listed((other, sends == connector.delegation)));
        }
    }
    let mut used = FxHashSet::default();
    for edge in model.all::<LocationId>().into_iter().flat_map(|state| &model[state].edges) {
        for (event, sends) in [(&edge.transition.raise, true), (&edge.transition.trigger, false)] {
            let Some(event) = event else { continue };
            used.insert(event.message);
            if let Some(port) = event.port {
                join((port, sends), &[event.message]);
            }
        }
    }

    let (mut members, mut positions) = (Vec::<Vec<MessageId>>::new(), FxHashMap::default());
    for message in model.all::<MessageId>().into_iter().filter(|message| used.contains(message)) {
        let position = *positions.entry(sets.find(index(message))).or_insert_with(|| {
            members.push(Vec::new());
            members.len() - 1
        });
        members[position].push(message);
    }
    let family_of = |direction| Some((direction, *positions.get(&sets.find(index(*listed(direction).first()?)))?));
    Families { members, of_direction: directions.into_iter().filter_map(family_of).collect() }
}
