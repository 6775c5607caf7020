//! Gives each element its short name on its own level, and makes every reference find it from where it stands.
//!
//! What lies further in is named by its path. What the component declares is `inner` there and `outer` where it is read.

use rustc_hash::{FxHashMap, FxHashSet};

use super::levels::{INHERITED, Levels, TOP};
use super::names::OWN_NAMES;
use crate::stategraph2::context::TOP_NAMES;
use crate::translate::Scope;
use crate::tree::{Class, Component, Element, Expr, Name, Sharing, Type, name};

pub fn localise(levels: &mut Levels, scope: &mut Scope) {
    if levels.all.len() == 1 {
        return;
    }
    let mut mirrors = FxHashMap::default();
    for level in 1..levels.all.len() {
        mirror_other_levels(levels, level, scope, &mut mirrors);
    }
    share_downward(levels);
    let names = short_names(levels);
    for level in 0..levels.all.len() {
        let mut class = std::mem::take(&mut levels.all[level].sheet.class);
        class.rewrite(&mut |expr| {
            let Expr::Name(flat) = expr else { return None };
            let resident = *levels.resident_of.get(flat)?;
            let around = levels.between(levels.residents[resident].level, level)?.into_iter().rev();
            let around = around.map(|outer| levels.resident_of[levels.all[outer].component.as_str()]);
            Some(name(around.chain([resident]).map(|part| &*names[part]).collect::<Vec<_>>().join(".")))
        });
        for component in components(&mut class) {
            if let Some(&resident) = levels.resident_of.get(&component.name) {
                component.name = names[resident].clone();
            }
        }
        levels.all[level].sheet.class = class;
    }
}

fn components(class: &mut Class) -> impl Iterator<Item = &mut Component> {
    class.public.iter_mut().chain(&mut class.protected).filter_map(|element| match element {
        Element::Component(component) => Some(component),
        _ => None,
    })
}

/// No path leads outward or sideways. A guard may ask there whether a step is active or a transition is enabled, so it
/// reads a variable of the component that mirrors the answer.
fn mirror_other_levels(levels: &mut Levels, level: usize, scope: &mut Scope, mirrors: &mut FxHashMap<Expr, Expr>) {
    let (mut class, mut added) = (std::mem::take(&mut levels.all[level].sheet.class), Vec::new());
    class.rewrite(&mut |expr| {
        let (Expr::Name(flat), suffix) = (match expr {
            Expr::Field(element, field) => (&**element, &**field),
            _ => (expr, "above"),
        }) else {
            return None;
        };
        let home = levels.residents[*levels.resident_of.get(flat)?].level;
        if levels.between(home, level).is_some() {
            return None;
        }
        let mirror = mirrors.entry(expr.clone()).or_insert_with(|| {
            let own = scope.claim(&format!("{flat}_{suffix}"));
            added.push(Type::BOOLEAN.declare(&own).bound_to(expr).into());
            name(own)
        });
        Some(mirror.clone())
    });
    levels.all[level].sheet.class = class;
    levels.top().class.public.append(&mut added);
}

/// Declares on each inner level what it reads of the component.
fn share_downward(levels: &mut Levels) {
    let mut top = std::mem::take(&mut levels.top().class);
    let offered = components(&mut top).filter(|component| !levels.resident_of.contains_key(&component.name));
    let mut offered: FxHashMap<Name, &mut Component> = offered.map(|it| (it.name.clone(), it)).collect();
    for level in &mut levels.all[1..] {
        let (mut seen, mut outers) = (FxHashSet::default(), Vec::new());
        level.sheet.class.rewrite(&mut |expr| {
            if let Expr::Name(flat) = expr
                && let Some(inner) = offered.get_mut(flat)
                && seen.insert(flat.clone())
            {
                inner.sharing.get_or_insert(Sharing::Inner);
                outers.push(Component { variability: inner.variability, ..inner.ty.declare(flat) }.outer().into());
            }
            None
        });
        // Behind the `extends`.
        level.sheet.class.public.splice(1..1, outers);
    }
    levels.top().class = top;
}

/// For each resident. Those of the component keep their flat names.
fn short_names(levels: &mut Levels) -> Vec<Name> {
    let reserved = Scope::default().with(TOP_NAMES).with(OWN_NAMES).with(INHERITED);
    let mut scopes = Vec::new();
    for level in &mut levels.all {
        let mut scope = reserved.clone();
        for component in components(&mut level.sheet.class) {
            let keeps_name = !levels.resident_of.contains_key(&component.name);
            scope = scope.with(&[if keeps_name { &component.name } else { component.ty.class.as_str() }]);
        }
        scopes.push(scope);
    }
    let mut names = vec![Name::default(); levels.residents.len()];
    for (flat, &resident) in &levels.resident_of {
        names[resident] = flat.clone();
    }
    for (index, resident) in levels.residents.iter().enumerate().filter(|(_, resident)| resident.level != TOP) {
        let stem = resident.stem.map_or("", |stem| &names[stem]);
        names[index] = scopes[resident.level].claim(&[stem, &resident.wanted].concat()).into();
    }
    names
}
