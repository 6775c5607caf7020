//! Finds the partner of a transition on a channel, without listing all pairs.
//!
//! A pair ranks where its first member does, so a transition looks only at those that rank after its region. If they
//! are few, each makes a pair with an event of its own. If they are many, a chain of dictionaries names the first for
//! each selector, and that one joins in a second step.

use ir::*;
use rustc_hash::FxHashMap;

use super::builder::Builder;
use super::rules::{Rule, Rules};
use crate::statechart::build::{assign, choose, default_value, holder};

const MOST_PAIRS: usize = 3;

/// A channel and whether the transitions send on it.
type Side = (EventId, bool);

/// One way in which a transition finds its partner.
pub struct Match {
    pub guards: Vec<ExprId>,
    pub partner: Partner,
    /// False if the partner may be one that is not urgent.
    pub urgent: bool,
}

pub enum Partner {
    Rule(usize),
    /// The statement that calls on it.
    Called(Stmt),
}

pub struct Partners<'a> {
    rules: &'a Rules,
    instance: ComponentId,
    sides: FxHashMap<Side, Candidates>,
    constants: FxHashMap<usize, i64>,
    /// For each rule that another looks at: whether it would join, which its own state defines.
    pub offers: FxHashMap<usize, VariableId>,
    /// For each rule in a chain: the first rule from there on for each selector, and its own name in there.
    chain: FxHashMap<usize, (ExprId, LiteralId)>,
    /// The variable that names the rule that is called on.
    called: Option<(VariableId, TypeDeclId)>,
}

#[derive(Default)]
struct Candidates {
    all: Vec<usize>,
    by_selector: FxHashMap<i64, Vec<usize>>,
    has_variable_selector: bool,
    last_not_urgent: Option<usize>,
}

impl<'a> Partners<'a> {
    pub fn new(model: &Model, rules: &'a Rules, instance: ComponentId) -> Partners<'a> {
        let (mut sides, mut constants) = (FxHashMap::<Side, Candidates>::default(), FxHashMap::default());
        for (index, rule) in rules.all.iter().enumerate() {
            let Some(sync) = rule.sync() else { continue };
            let side = sides.entry((sync.channel, sync.sends)).or_default();
            side.all.push(index);
            side.last_not_urgent = if rule.edge.urgent { side.last_not_urgent } else { Some(index) };
            match rule.selector.map_or(Some(0), |selector| literal(model, selector)) {
                Some(constant) => {
                    side.by_selector.entry(constant).or_default().push(index);
                    constants.insert(index, constant);
                }
                None => side.has_variable_selector = true,
            }
        }
        let (offers, chain) = Default::default();
        Partners { rules, instance, sides, constants, offers, chain, called: None }
    }

    /// The ways in which a rule on `sync` can be the first member of a pair, the preferred one first.
    pub fn matches(&mut self, builder: &mut Builder, index: usize, sync: &Synchronisation) -> Vec<Match> {
        let rule = &self.rules.all[index];
        let (side, after) = ((sync.channel, !sync.sends), self.rules.after_region[&rule.region]);
        let Some(candidates) = self.sides.get(&side) else { return Vec::new() };
        let fitting = match self.constants.get(&index).filter(|_| !candidates.has_variable_selector) {
            Some(constant) => candidates.by_selector.get(constant).map_or(&[][..], Vec::as_slice),
            None => &candidates.all,
        };
        let later = &fitting[fitting.partition_point(|&other| other < after)..];
        if later.len() > MOST_PAIRS {
            let (first, urgent) = (later[0], candidates.last_not_urgent.is_none_or(|last| last < after));
            return vec![self.look_up(builder, rule, side, first, urgent)];
        }
        let later = later.to_vec();
        later.into_iter().filter_map(|other| self.pair(builder, index, other)).collect()
    }

    fn pair(&mut self, builder: &mut Builder, index: usize, other: usize) -> Option<Match> {
        let (rule, partner) = (&self.rules.all[index], &self.rules.all[other]);
        let constants = self.constants.get(&index).zip(self.constants.get(&other));
        if constants.is_some_and(|(own, other)| own != other)
            || !are_concurrent(builder.model, rule.region, partner.region)
        {
            return None;
        }
        let selectors = rule.selector.zip(partner.selector).filter(|_| constants.is_none());
        let equal = selectors.map(|(own, other)| builder.model.predicate(BinaryOp::Equal, own, other));
        let guards = [self.offer(builder, other)].into_iter().chain(equal).collect();
        Some(Match { guards, partner: Partner::Rule(other), urgent: partner.edge.urgent })
    }

    fn offer(&mut self, builder: &mut Builder, index: usize) -> ExprId {
        let Rule { region, label, edge, .. } = &self.rules.all[index];
        let declare = || builder.flag(*region, &format!("{label}_offered"), edge.span);
        let offer = *self.offers.entry(index).or_insert_with(declare);
        builder.read(offer)
    }

    fn look_up(&mut self, builder: &mut Builder, rule: &Rule, side: Side, first: usize, urgent: bool) -> Match {
        let (called, names) = self.called(builder);
        let all = &self.sides[&side].all;
        let from_first = &all[all.partition_point(|&other| other < first)..];
        let missing = from_first.iter().take_while(|other| !self.chain.contains_key(other)).count();
        let mut later = from_first.get(missing).map(|next| self.chain[next].0);
        let missing = from_first[..missing].to_vec();
        for other in missing.into_iter().rev() {
            later = Some(self.add_link(builder, other, names, later));
        }
        let (offers, key) = (self.chain[&first].0, key(builder.model, rule));
        let model = &mut *builder.model;
        let partner = model.expr(ExprKind::Project(offers, key, Indexing::FromStart), model[called].ty, rule.edge.span);
        let guards = vec![model.predicate(BinaryOp::In, key, offers)];
        Match { guards, partner: Partner::Called(assign(model, called, partner)), urgent }
    }

    /// `if offered: later + {selector: name} else later end`
    fn add_link(&mut self, builder: &mut Builder, index: usize, names: TypeDeclId, later: Option<ExprId>) -> ExprId {
        let (rule, offered) = (&self.rules.all[index], self.offer(builder, index));
        let name = format!("{}_{}", builder.model.name(rule.region), rule.label);
        let literal = self.add_name(builder, names, &name);
        let (model, span) = (&mut *builder.model, rule.edge.span);
        let (key, name) = (key(model, rule), model.reference(literal, span));
        let key_type = if let Type::Int(_) = model.type_of(key) { TypeId::INT } else { model[key].ty };
        let ty = model.intern_type(Type::Dict(key_type, model[name].ty));
        let own = model.expr(ExprKind::Dict(Box::new([(key, name)])), ty, span);
        let both = later.map_or(own, |later| model.expr(ExprKind::Binary(BinaryOp::Add, later, own), ty, span));
        let later = later.unwrap_or_else(|| default_value(model, ty, span));
        let offers = choose(model, offered, both, later, ty);
        let offers = builder.named(rule.region, &format!("{}_offers", rule.label), offers);
        self.chain.insert(index, (offers, literal));
        offers
    }

    fn called(&mut self, builder: &mut Builder) -> (VariableId, TypeDeclId) {
        if let Some(called) = self.called {
            return called;
        }
        let (name, span) =
            (builder.members.name(builder.model, self.instance, "Partner"), builder.model[self.instance].header.span);
        let names = builder.model.add_enum(self.instance, name, &[], span);
        self.add_name(builder, names, "nobody");
        let ty = builder.model.intern_type(Type::Named(names));
        *self.called.insert((builder.variable(self.instance, "partner", ty, span), names))
    }

    fn add_name(&self, builder: &mut Builder, names: TypeDeclId, name: &str) -> LiteralId {
        let name = builder.members.name(builder.model, self.instance, name);
        let header = Header::new(name, names, builder.model[names].header.span);
        let literal = builder.model.literals.alloc(Literal { header });
        if let TypeDeclKind::Enum(literals) = &mut builder.model[names].kind {
            literals.push(literal);
        }
        literal
    }

    /// For a rule that can be called on: when it is, and the statement that answers the call.
    pub fn call_on(&self, builder: &mut Builder, index: usize) -> Option<(ExprId, Stmt)> {
        let (&(_, name), (called, _)) = self.chain.get(&index).zip(self.called)?;
        let (partner, name) = (builder.read(called), builder.read(name));
        let nobody = default_value(builder.model, builder.model[called].ty, builder.model[name].span);
        Some((builder.model.predicate(BinaryOp::Equal, partner, name), assign(builder.model, called, nobody)))
    }

    /// Whether a call awaits its answer.
    pub fn is_calling(&self, builder: &mut Builder) -> Option<ExprId> {
        let partner = builder.read(self.called?.0);
        let Expr { ty, span, .. } = builder.model[partner];
        let nobody = default_value(builder.model, ty, span);
        let calling = builder.model.predicate(BinaryOp::NotEqual, partner, nobody);
        Some(builder.named(self.instance, "calling", calling))
    }
}

fn literal(model: &Model, selector: ExprId) -> Option<i64> {
    match model[selector].kind {
        ExprKind::Int(value) => Some(value),
        ExprKind::Bool(value) => Some(value.into()),
        _ => None,
    }
}

fn key(model: &mut Model, rule: &Rule) -> ExprId {
    rule.selector.unwrap_or_else(|| model.int(0, rule.edge.span))
}

/// Whether the regions lie in different regions of one state.
fn are_concurrent(model: &Model, one: ComponentId, other: ComponentId) -> bool {
    let path = |region: ComponentId| {
        let outward =
            std::iter::successors(Some(region), |&id| holder(model, id).map(|state| model.component_of(state)));
        outward.collect::<Vec<_>>().into_iter().rev()
    };
    path(one)
        .zip(path(other))
        .find(|(one, other)| one != other)
        .is_some_and(|(a, b)| holder(model, a) == holder(model, b))
}
