//! ```text
//! type level = int[0..3];
//! input list level x;       ->   input list int[0..3] x;
//! ```

use ir::{Item, Model, Type, TypeDeclKind, TypeId, Use, Uses};
use rustc_hash::FxHashMap;
use source::Failed;

use super::remove_declarations;
use crate::structure::common::DEFINITIONS;
use crate::structure::size::NEW_PART;
use crate::{Context, Pass, Reach};

pub const PASS: Pass = Pass {
    name: "elim-type-decls",
    contract: include_str!("../../../../specs/passes/elim-type-decls.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run,
};

/// Each type without aliases, and the number of its parts.
type Expanded = FxHashMap<TypeId, (TypeId, u64)>;

fn run(model: &mut Model, context: &mut Context) -> Result<(), Failed> {
    remove_declarations(
        model,
        |model, item| matches!(item, Item::Type(id) if matches!(model[id].kind, TypeDeclKind::Alias(_))),
    );
    let (mut expanded, mut size) = (Expanded::default(), 0u64);
    for item in model.items_in(model.root) {
        model.map_uses_of(item, &mut |model, used| {
            if let Use::Type(ty) = used {
                size = size.saturating_add(expand(model, ty, &mut expanded).1.saturating_mul(NEW_PART));
            }
            used
        });
        context.check_size(size, "writing out the types up to here", model.header(item).span)?;
    }
    model.rewrite_types(&mut |model, ty| {
        let named = model.intern_type(ty.clone());
        let (plain, _) = expand(model, named, &mut expanded);
        *ty = model[plain].clone();
    });
    Ok(())
}

fn expand(model: &mut Model, ty: TypeId, expanded: &mut Expanded) -> (TypeId, u64) {
    if let Some(&known) = expanded.get(&ty) {
        return known;
    }
    let (mut plain, mut size): (Type, u64) = (model[model.resolve_type(ty)].clone(), 1);
    plain.map_uses(&mut |used| {
        let Use::Type(part) = used else { return used };
        let (part, part_size) = ir::deep(|| expand(model, part, expanded));
        size = size.saturating_add(part_size);
        Use::Type(part)
    });
    let result = (model.intern_type(plain), size);
    expanded.insert(ty, result);
    result
}
