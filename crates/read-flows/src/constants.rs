//! Orders the entries of an instance so that each constant comes after those that it uses.

use petgraph::algo::kosaraju_scc;
use petgraph::graphmap::DiGraphMap;
use petgraph::visit::DfsPostOrder;
use rustc_hash::FxHashMap;
use source::Diagnostic;

use crate::scope::{Filler, Names};
use crate::syntax::{Entry, Name};

pub struct Step<'a> {
    pub entry: &'a Entry<'a>,
    /// The names that mean in this constant what they mean outside the component.
    pub outer: Vec<&'a str>,
    pub is_circular: bool,
}

impl<'a> Filler<'a> {
    /// `entries` hold for the instance. `written` are all of its type's section, and then all of its own.
    pub fn order(&mut self, entries: &[&'a Entry<'a>], written: &[&'a Entry<'a>], ports: &Names) -> Vec<Step<'a>> {
        let declares = |entry: &Entry| {
            matches!(entry, Entry::Constant(_) | Entry::Equation { .. }) && !ports.contains_key(entry.name().text)
        };
        let positions = |entries: &[&'a Entry<'a>]| -> FxHashMap<&str, usize> {
            let declaring = entries.iter().enumerate().filter(|(_, entry)| declares(entry));
            declaring.rev().map(|(position, entry)| (entry.name().text, position)).collect()
        };
        let (position, first_written) = (positions(entries), positions(written));
        let place: FxHashMap<_, _> = written.iter().enumerate().map(|(at, entry)| (entry.name().span, at)).collect();

        let mut uses = DiGraphMap::<usize, Name>::new();
        for (user, entry) in entries.iter().enumerate() {
            uses.add_node(user);
            let Entry::Constant(constant) = entry else { continue };
            for name in constant.definition.value.reads() {
                if let Some(&used) = position.get(name.text) {
                    uses.add_edge(user, used, name);
                }
            }
        }

        // As in C, a name keeps its outer meaning up to the end of its declaration. It also does to avoid a circle.
        let mut steps: Vec<_> =
            entries.iter().map(|&entry| Step { entry, outer: Vec::new(), is_circular: false }).collect();
        let groups = kosaraju_scc(&uses).into_iter().enumerate();
        let group: FxHashMap<_, _> = groups.flat_map(|(id, all)| all.into_iter().map(move |it| (it, id))).collect();
        let ahead = uses.all_edges().filter(|&(user, used, name)| used >= user && self.has_outer_meaning(name.text));
        for (user, used, name) in ahead.map(|(user, used, &name)| (user, used, name)).collect::<Vec<_>>() {
            let is_declared = first_written[name.text] < place[&entries[user].name().span];
            if is_declared && matches!(entries[used], Entry::Constant(_)) && group[&user] != group[&used] {
                continue;
            }
            uses.remove_edge(user, used);
            steps[user].outer.push(name.text);
            if used != user {
                let message = format!("this is the `{}` from outside the component", name.text);
                let warning = Diagnostic::warning(name.span, message)
                    .with_related(entries[used].name().span, "not this one")
                    .with_hint("rename one of them");
                self.diagnostics.push(warning);
            }
        }

        for mut circle in
            kosaraju_scc(&uses).into_iter().filter(|all| all.len() > 1 || uses.contains_edge(all[0], all[0]))
        {
            circle.sort_unstable();
            circle.iter().for_each(|&member| steps[member].is_circular = true);
            self.circular_constants(circle.iter().map(|&member| entries[member].name()).collect());
        }

        let (mut search, mut order) = (DfsPostOrder::empty(&uses), Vec::new());
        for start in 0..entries.len() {
            search.move_to(start);
            order.extend(std::iter::from_fn(|| search.next(&uses)));
        }
        let mut steps: Vec<_> = steps.into_iter().map(Some).collect();
        order.into_iter().filter_map(|position| steps[position].take()).collect()
    }

    fn has_outer_meaning(&self, name: &str) -> bool {
        self.globals.contains_key(name) || matches!(name, "true" | "false") || crate::math::constant(name).is_some()
    }

    fn circular_constants(&mut self, names: Vec<Name>) {
        const SHOWN: usize = 10;
        let mut error = Diagnostic::error(names[0].span, format!("the constant `{}` depends on itself", names[0].text));
        error.related.extend(names[1..].iter().take(SHOWN).map(|name| (name.span, "also in the circle".to_owned())));
        self.diagnostics.push(error.with_hint("give it a value of its own"));
    }
}
