//! States, regions and transitions.

use std::collections::HashMap;

use super::code::COMPARISONS;
use super::parser::Parser;
use super::xml::Element;

const SCHEMAS: [(&str, &str); 6] = [
    ("multicast", "Multicast"),
    ("unicast", "Unicast"),
    ("iterate", "Iterate"),
    ("balance", "LoadBalancing"),
    ("single", "SingleReceive"),
    ("multi", "MultiReceive"),
];

/// Marks the first state as initial and numbers priorities downward, where the text has not.
pub fn with_defaults(members: Vec<Element>) -> Vec<Element> {
    let mut has_initial = members.iter().any(|member| member.get("initial").is_some());
    let rivalry = |member: &Element| matches!(member.tag, "transitions" | "embeddedRegions").then(|| member.source());
    let mut left = HashMap::new();
    members.iter().filter_map(rivalry).for_each(|source| *left.entry(source).or_insert(0) += 1);
    let complete = |member: Element| {
        let priority =
            rivalry(&member).map(|source| *left.entry(source).and_modify(|left| *left -= 1).or_default() + 1);
        match priority.filter(|_| member.get("priority").is_none()) {
            Some(priority) => member.set("priority", priority),
            None if member.tag == "states" && !std::mem::replace(&mut has_initial, true) => member.set("initial", true),
            None => member,
        }
    };
    members.into_iter().map(complete).collect()
}

impl Parser {
    pub fn chart_member(&mut self) -> Vec<Element> {
        let path_length = (1..).step_by(2).find(|&at| self.peek(at) != ".").unwrap();
        if self.peek(path_length) == "->" {
            return vec![self.transition()];
        }
        if (0..3).take_while(|&at| self.is_word(at)).any(|at| self.peek(at) == "state" && self.is_word(at + 1)) {
            return vec![self.state()];
        }
        let [variables, operations, clocks] = match self.eat("each") {
            true => ["subRoleSpecificVariables", "subRoleSpecificOperations", "subRoleSpecificClocks"],
            false => ["variables", "operations", "clocks"],
        };
        if !self.eat("clock") {
            return vec![self.declaration([variables, operations])];
        }
        let names = self.list(";", Parser::word);
        names.iter().map(|name| self.declare(Element::new(clocks), "value", name)).collect()
    }

    fn state(&mut self) -> Element {
        let mut state = Element::new("states");
        while let Some(flag) = self.choose(&[("initial", "initial"), ("urgent", "urgent"), ("final", "final")]) {
            state = state.set(flag, true);
        }
        self.expect("state");
        let name = self.word();
        let state = self.declare(state, "vertex", &name);
        if self.eat(";") {
            return state;
        }
        self.expect("{");
        state.with(with_defaults(self.inside(&name, |parser| parser.members(Parser::state_member))))
    }

    fn state_member(&mut self) -> Vec<Element> {
        let keyword = self.word();
        let members = match keyword.as_str() {
            "region" => vec![self.region()],
            "invariant" => self.separated(",", |parser| parser.clock_constraint("invariants")),
            "channel" => self.separated(",", Parser::channel),
            "entry" | "exit" if self.eat("point") => {
                let class =
                    if keyword == "entry" { "realtimestatechart:EntryPoint" } else { "realtimestatechart:ExitPoint" };
                let names = self.separated(",", Parser::word);
                names
                    .iter()
                    .map(|name| self.declare(Element::of(class).tagged("connectionPoints"), "vertex", name))
                    .collect()
            }
            "entry" | "exit" => {
                let event = Element::new(if keyword == "entry" { "entryEvent" } else { "exitEvent" });
                let event = event.with((self.peek(0) == "{").then(|| self.action("action")));
                vec![if self.eat("reset") { event.refer(self.references("clockResets", "value")) } else { event }]
            }
            "do" if self.eat("every") => {
                vec![Element::new("doEvent").with([self.time("period"), self.action("action")])]
            }
            _ => self.fail(&format!("a part of a state in place of `{keyword}`")),
        };
        self.eat(";");
        members
    }

    fn channel(&mut self) -> Element {
        let name = self.word();
        let mut channel = self.declare(Element::new("channels"), "channel", &name);
        if self.eat("[") {
            channel = self.typed(channel, "selectorType");
            self.expect("]");
        }
        channel
    }

    fn region(&mut self) -> Element {
        let name = self.word();
        let mut chart = self.declare(Element::new("embeddedStatechart"), "chart", &name);
        let outer = self.port.clone();
        let features = if self.eat("for") {
            self.port = (vec![self.scope[0].clone(), self.word()], self.eat("old"));
            Some(("behavior", "roleAndAdaptationBehavior"))
        } else {
            let coordinator = ("coordinatorBehavior", "adaptationBehavior");
            self.choose(&[("coordinator", coordinator), ("subrole", ("subroleBehavior", "behavior"))])
        };
        if let Some((current, old)) = features {
            let (port, feature) = (self.port.0.clone(), if self.port.1 { old } else { current });
            self.alias(&chart, feature, &port);
            chart = chart.refer((feature == "behavior").then(|| self.to("behavioralElement", "value", port)));
        }
        let region = Element::new("embeddedRegions");
        let region = if self.eat("priority") { region.set("priority", self.word()) } else { region };
        self.expect("{");
        let members = self.inside(&name, |parser| parser.members(Parser::chart_member));
        self.port = outer;
        region.with([chart.with(with_defaults(members))])
    }

    fn clock_constraint(&mut self, tag: &'static str) -> Element {
        let constraint = Element::new(tag).refer(self.reference("clock", "value"));
        let operator = self.choose(COMPARISONS).unwrap_or_else(|| self.fail("a comparison"));
        constraint.set("operator", operator).with([self.time("bound")])
    }

    fn transition(&mut self) -> Element {
        let mut transition = Element::new("transitions").refer(self.reference("source", "vertex"));
        self.expect("->");
        transition = transition.refer(self.reference("target", "vertex"));
        while !self.eat(";") {
            transition = match self.word().as_str() {
                "on" => transition.with([self.event().set("kind", "TRIGGER")]),
                "raise" => transition.with([self.event()]),
                "if" => transition.child("guard", self.expression()),
                "when" => transition.with(self.separated(",", |parser| parser.clock_constraint("clockConstraints"))),
                "sync" => transition.with([self.synchronisation()]),
                "do" => transition.with([self.action("action")]),
                "reset" => transition.refer(self.references("clockResets", "value")),
                "deadline" => transition.with([self.deadline()]),
                "lazy" => transition.set("urgent", false),
                "priority" => transition.set("priority", self.word()),
                other => self.fail(&format!("a part of a transition in place of `{other}`")),
            };
        }
        transition
    }

    fn synchronisation(&mut self) -> Element {
        let mut element = Element::new("synchronization").refer(self.reference("syncChannel", "channel"));
        if self.eat("[") {
            element = element.with(self.list("]", |parser| parser.expression().tagged("selectorExpression")));
        }
        element.set("kind", self.choose(&[("!", "SEND"), ("?", "RECEIVE")]).unwrap_or_else(|| self.fail("`!` or `?`")))
    }

    fn deadline(&mut self) -> Element {
        let mut deadline = Element::new("relativeDeadline");
        if self.peek(1) == ":" {
            deadline = Element::new("absoluteDeadlines").refer(self.reference("clock", "value"));
            self.expect(":");
        }
        deadline.with(self.time_range(["lowerBound", "upperBound"]))
    }

    fn event(&mut self) -> Element {
        let name = self.word();
        let mut message = Element::new("message").refer([self.to("instanceOf", "message", vec![name.clone()])]);
        if self.eat("(") {
            message = message.with(self.bindings(&name, "message parameter"));
        }
        let schema = self.choose(&SCHEMAS).map(|class| self.schema(class));
        Element::of("realtimestatechart:AsynchronousMessageEvent").tagged("events").with([message]).with(schema)
    }

    fn schema(&mut self, class: &str) -> Element {
        let mut schema = Element::of(&format!("one_to_n_schemata:{class}")).tagged("oneToManyCommunicationSchema");
        let has_options = self.eat("(");
        while has_options && !self.eat(")") {
            schema = match self.word().as_str() {
                "if" => schema.child("condition", self.expression()),
                "until" => schema.child("terminationCondition", self.expression()),
                "do" => schema.with([self.action("action")]),
                "then" => schema.with([self.action("onResponseAction")]),
                "else" => schema.with([self.action("failureAction")]),
                "retry" => schema.with([self.time("retryAfter")]),
                "delay" => schema.with([self.time("delay")]),
                "within" => schema.with([self.time("maxWorkingTime")]),
                "response" => schema.refer(self.reference("responseMessage", "message")),
                "backwards" => schema.set("startFromFirst", false),
                other => self.fail(&format!("an option of a schema in place of `{other}`")),
            };
            self.eat(",");
        }
        schema
    }
}
