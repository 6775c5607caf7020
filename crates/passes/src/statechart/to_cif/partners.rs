//! The guards by which a transition on a channel finds its partner, without listing all pairs.
//!
//! If it has few candidates, each makes a pair with an event of its own. If they are many, a chain of dictionaries names
//! the first for each selector, and that one joins in a second step.

use ir::*;
use rustc_hash::FxHashMap;
use step::{ChannelId, Side, TransitionId};

use super::builder::Builder;
use super::rules::{Rule, Rules};
use crate::statechart::build::{assign, choose, default_value};

const MOST_PAIRS: usize = 3;

/// One way in which a transition finds its partner.
pub struct Match {
    pub guards: Vec<ExprId>,
    pub partner: Partner,
    /// False if the partner may be one that is not urgent.
    pub urgent: bool,
}

pub enum Partner {
    Rule(TransitionId),
    /// The statement that calls on it.
    Called(Stmt),
}

pub struct Partners<'a> {
    rules: &'a Rules,
    instance: ComponentId,
    last_not_urgent: FxHashMap<(ChannelId, Side), TransitionId>,
    /// For each rule that another looks at: whether it would join, which its own state defines.
    pub offers: FxHashMap<TransitionId, VariableId>,
    /// For each rule in a chain: the first rule from there on for each selector, and its own name in there.
    chain: FxHashMap<TransitionId, (ExprId, LiteralId)>,
    /// The variable that names the rule that is called on.
    called: Option<(VariableId, TypeDeclId)>,
}

impl<'a> Partners<'a> {
    pub fn new(rules: &'a Rules, instance: ComponentId) -> Partners<'a> {
        let step = &rules.step;
        let not_urgent = step.transitions().filter(|&id| !rules[id].edge.urgent);
        let last_not_urgent =
            not_urgent.filter_map(|id| Some(((step[id].offer?.channel, step[id].side), id))).collect();
        let (offers, chain) = Default::default();
        Partners { rules, instance, last_not_urgent, offers, chain, called: None }
    }

    /// The ways in which a rule on `channel` can be the first member of a pair, the preferred one first.
    pub fn matches(&mut self, builder: &mut Builder, id: TransitionId, channel: ChannelId) -> Vec<Match> {
        let step = &self.rules.step;
        let candidates = step.candidates(id);
        if candidates.len() <= MOST_PAIRS {
            return step.partners(id).map(|other| self.pair(builder, id, other)).collect();
        }
        let (side, after) = (step[id].side.opposite(), step[step[id].region].all_transitions.indexes().end);
        let urgent = self.last_not_urgent.get(&(channel, side)).is_none_or(|last| last.index() < after);
        let others = step[channel].transitions(side);
        let from_first = &others[others.partition_point(|&other| other < candidates[0])..];
        vec![self.look_up(builder, &self.rules[id], from_first, urgent)]
    }

    fn pair(&mut self, builder: &mut Builder, id: TransitionId, other: TransitionId) -> Match {
        let (rule, partner) = (&self.rules[id], &self.rules[other]);
        let selectors = rule.selector.zip(partner.selector).filter(|_| self.rules.step.compares_selectors(id, other));
        let equal = selectors.map(|(own, other)| builder.model.predicate(BinaryOp::Equal, own, other));
        let guards = [self.offer(builder, other)].into_iter().chain(equal).collect();
        Match { guards, partner: Partner::Rule(other), urgent: partner.edge.urgent }
    }

    fn offer(&mut self, builder: &mut Builder, id: TransitionId) -> ExprId {
        let Rule { region, label, edge, .. } = &self.rules[id];
        let declare = || builder.flag(*region, &format!("{label}_offered"), edge.span);
        let offer = *self.offers.entry(id).or_insert_with(declare);
        builder.read(offer)
    }

    fn look_up(&mut self, builder: &mut Builder, rule: &Rule, others: &[TransitionId], urgent: bool) -> Match {
        let (called, names) = self.called(builder);
        let missing = others.iter().take_while(|other| !self.chain.contains_key(other)).count();
        let mut later = others.get(missing).map(|next| self.chain[next].0);
        for &other in others[..missing].iter().rev() {
            later = Some(self.add_link(builder, other, names, later));
        }
        let (offers, key) = (self.chain[&others[0]].0, key(builder.model, rule));
        let model = &mut *builder.model;
        let partner = model.expr(ExprKind::Project(offers, key, Indexing::FromStart), model[called].ty, rule.edge.span);
        let guards = vec![model.predicate(BinaryOp::In, key, offers)];
        Match { guards, partner: Partner::Called(assign(model, called, partner)), urgent }
    }

    /// `if offered: later + {selector: name} else later end`
    fn add_link(
        &mut self,
        builder: &mut Builder,
        id: TransitionId,
        names: TypeDeclId,
        later: Option<ExprId>,
    ) -> ExprId {
        let (rule, offered) = (&self.rules[id], self.offer(builder, id));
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
        self.chain.insert(id, (offers, literal));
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
    pub fn call_on(&self, builder: &mut Builder, id: TransitionId) -> Option<(ExprId, Stmt)> {
        let (&(_, name), (called, _)) = self.chain.get(&id).zip(self.called)?;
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

fn key(model: &mut Model, rule: &Rule) -> ExprId {
    rule.selector.unwrap_or_else(|| model.int(0, rule.edge.span))
}
