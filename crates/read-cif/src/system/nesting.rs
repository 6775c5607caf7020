//! How definitions instantiate each other: never in a cycle, not too deeply, and with what size as a result.

use ir::*;
use petgraph::graphmap::DiGraphMap;
use rustc_hash::FxHashMap;
use source::Diagnostic;

use crate::limits::NESTING;

#[derive(Clone, Copy, Default)]
struct Expansion {
    depth: u32,
    /// Items and edges.
    size: u64,
}

/// What a definition, or the root, holds by itself.
#[derive(Default)]
struct Contents {
    own: Expansion,
    /// The definition of each instance, and the depth at which that stands.
    instances: Vec<(ComponentId, u32)>,
}

/// How many items and edges the instances add to the model, if they can be expanded at all.
pub fn added_size(model: &Model) -> Result<u64, Vec<Diagnostic>> {
    let definitions = model.components.iter().filter(|(_, component)| component.is_definition()).map(|(id, _)| id);
    let mut contents: FxHashMap<ComponentId, Contents> = definitions.map(|id| (id, contents_of(model, id))).collect();
    if contents.is_empty() {
        return Ok(0);
    }
    contents.insert(model.root, contents_of(model, model.root));
    let mut graph = DiGraphMap::<ComponentId, (), rustc_hash::FxBuildHasher>::default();
    for (id, _) in model.components.iter().filter(|(id, _)| contents.contains_key(id)) {
        graph.add_node(id);
        contents[&id].instances.iter().for_each(|&(definition, _)| _ = graph.add_edge(id, definition, ()));
    }
    let groups = petgraph::algo::kosaraju_scc(&graph);
    let cycles = groups.iter().filter(|group| group.len() > 1 || graph.contains_edge(group[0], group[0]));
    let errors: Vec<Diagnostic> = cycles.map(|cycle| instantiates_itself(model, cycle)).collect();
    if !errors.is_empty() {
        return Err(errors);
    }
    let mut whole = FxHashMap::<ComponentId, Expansion>::default();
    for id in groups.into_iter().flatten() {
        let expansion =
            contents[&id].instances.iter().fold(contents[&id].own, |total, (definition, depth)| Expansion {
                depth: total.depth.max(depth + whole[definition].depth),
                size: total.size.saturating_add(whole[definition].size),
            });
        if expansion.depth > NESTING {
            let message = format!("with its instances, this is nested more than {NESTING} levels deep");
            return Err(vec![
                Diagnostic::error(model[id].header.span, message).with_hint("use fewer levels of definitions"),
            ]);
        }
        whole.insert(id, expansion);
    }
    Ok(whole[&model.root].size - contents[&model.root].own.size)
}

fn contents_of(model: &Model, definition: ComponentId) -> Contents {
    let (mut contents, mut pending) = (Contents::default(), vec![(definition, 0)]);
    while let Some((id, depth)) = pending.pop() {
        let component = &model[id];
        let edges: usize = component.locations().iter().map(|&location| 1 + model[location].edges.len()).sum();
        let parameters = component.parameters.as_ref().map_or(0, Vec::len);
        let statements = component.invariants.len() + component.equations.len() + component.io.len();
        contents.own.size += (1 + parameters + component.declarations.len() + statements + edges) as u64;
        contents.own.depth = contents.own.depth.max(depth);
        match component.kind {
            ComponentKind::Instance { definition, .. } if definition != model.root => {
                contents.instances.push((definition, depth))
            }
            _ => pending.extend(
                component
                    .children
                    .iter()
                    .filter(|&&child| !model[child].is_definition())
                    .map(|&child| (child, depth + 1)),
            ),
        }
    }
    contents
}

fn instantiates_itself(model: &Model, cycle: &[ComponentId]) -> Diagnostic {
    let members = cycle.iter().map(|&id| (model[id].header.span, model.name(id).to_owned()));
    super::cycles::describe(members, "holds an instance of itself").with_hint("it would never end; remove one instance")
}
