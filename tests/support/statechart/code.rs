//! Declarations, statements, expressions and times.

use super::parser::Parser;
use super::xml::Element;

pub const COMPARISONS: &[(&str, &str)] = &[
    ("==", "EQUAL"),
    ("!=", "UNEQUAL"),
    ("<>", "UNEQUAL"),
    ("<", "LESS"),
    ("<=", "LESS_OR_EQUAL"),
    (">=", "GREATER_OR_EQUAL"),
    (">", "GREATER"),
];

/// From loosest to tightest.
const LEVELS: [(&str, &[(&str, &str)]); 7] = [
    ("Logical", &[("=>", "IMPLY"), ("<=>", "EQUIVALENT")]),
    ("Logical", &[("||", "OR"), ("xor", "XOR")]),
    ("Logical", &[("&&", "AND")]),
    ("Comparison", COMPARISONS.split_at(3).0),
    ("Comparison", COMPARISONS.split_at(3).1),
    ("Arithmetic", &[("+", "PLUS"), ("-", "MINUS")]),
    ("Arithmetic", &[("*", "TIMES"), ("/", "DIVIDE"), ("%", "MODULO")]),
];

const UNITS: [(&str, &str); 7] = [
    ("ns", "NANOSECONDS"),
    ("us", "MICROSECONDS"),
    ("ms", "MILLISECONDS"),
    ("s", "SECONDS"),
    ("min", "MINUTES"),
    ("h", "HOURS"),
    ("days", "DAYS"),
];

fn node(class: &str) -> Element {
    Element::of(&format!("actionlanguage:{class}"))
}

impl Parser {
    /// A variable or an operation, tagged with one of `tags`.
    pub fn declaration(&mut self, tags: [&'static str; 2]) -> Element {
        let constant = self.eat("const");
        if self.peek(2) == "(" {
            return self.operation().tagged(tags[1]);
        }
        let variable = self.initialised(Element::new(tags[0]));
        self.expect(";");
        if constant { variable.set("constant", true) } else { variable }
    }

    /// `TYPE name [= value]`
    pub fn initialised(&mut self, element: Element) -> Element {
        let element = self.typed(element, "dataType");
        let name = self.word();
        let element = self.declare(element, "value", &name);
        if self.eat("=") || self.eat(":=") { element.child("initializeExpression", self.expression()) } else { element }
    }

    fn operation(&mut self) -> Element {
        let operation = self.typed(Element::new(""), "returnType");
        let name = self.word();
        let operation = self.declare(operation, "operation", &name);
        self.inside(&name, |parser| {
            let operation = operation.with(parser.parameters("operation parameter"));
            if parser.eat(";") { operation } else { operation.child("implementations", parser.block()) }
        })
    }

    /// Each is also known in `space` by its position.
    pub fn parameters(&mut self, space: &'static str) -> Vec<Element> {
        let parameters =
            if self.eat("(") { self.list(")", |it| it.initialised(Element::new("parameters"))) } else { Vec::new() };
        for (position, parameter) in parameters.iter().enumerate() {
            self.alias(parameter, space, &self.path_of(&position.to_string()));
        }
        parameters
    }

    /// The arguments of `callee` up to `)`.
    pub fn bindings(&mut self, callee: &str, space: &'static str) -> Vec<Element> {
        let values = self.list(")", Parser::expression).into_iter().enumerate();
        let binding = |(position, value): (usize, Element)| {
            let parameter = self.to("parameter", space, vec![callee.into(), position.to_string()]);
            Element::new("parameterBinding").refer([parameter]).child("value", value)
        };
        values.map(binding).collect()
    }

    pub fn action(&mut self, tag: &'static str) -> Element {
        Element::new(tag).child("expressions", self.block())
    }

    fn block(&mut self) -> Element {
        self.expect("{");
        node("Block").with(self.anonymous(|it| it.members(|it| vec![it.statement().tagged("expressions")])))
    }

    fn statement(&mut self) -> Element {
        let statement = match self.peek(0) {
            "if" => return self.if_statement(),
            "while" | "for" => return self.loop_statement(),
            _ if self.peek(0) == "do" && self.peek(1) == "{" => {
                self.expect("do");
                let body = node("DoWhileLoop").child("block", self.block().untyped());
                self.expect("while");
                body.child("loopTest", self.expression())
            }
            "return" => {
                self.expect("return");
                node("ReturnStatement").with((self.peek(0) != ";").then(|| self.expression().tagged("expression")))
            }
            _ if self.is_word(0) && self.is_word(1) => {
                node("LocalVariableDeclarationStatement").with([self.initialised(Element::new("variable"))])
            }
            _ => self.assignment(),
        };
        self.expect(";");
        statement
    }

    fn if_statement(&mut self) -> Element {
        self.expect("if");
        let mut statement = node("IfStatement").child("ifCondition", self.expression());
        statement = statement.child("ifBlock", self.block().untyped());
        while self.eat("else") {
            if !self.eat("if") {
                return statement.child("elseBlock", self.block().untyped());
            }
            let branch = Element::new("elseIfStatements").child("elseIfCondition", self.expression());
            statement = statement.with([branch.child("elseIfBlock", self.block().untyped())]);
        }
        statement
    }

    fn loop_statement(&mut self) -> Element {
        if self.eat("while") {
            return node("WhileLoop").child("loopTest", self.expression()).child("block", self.block().untyped());
        }
        self.expect("for");
        self.expect("(");
        let mut statement = node("ForLoop").child("initializeExpression", self.assignment().untyped());
        self.expect(";");
        statement = statement.child("loopTest", self.expression());
        self.expect(";");
        statement = statement.child("countingExpression", self.assignment().untyped());
        self.expect(")");
        statement.child("block", self.block().untyped())
    }

    /// Or any other expression.
    fn assignment(&mut self) -> Element {
        let target = self.expression();
        let Some(op) = self.choose(&[(":=", ":="), ("=", ":="), ("+=", "+="), ("-=", "-=")]) else { return target };
        let assignment = node("Assignment").set("assignOperator", op).child("rhs_assignExpression", self.expression());
        assignment.child("lhs_typedNamedElementExpression", target.untyped())
    }

    pub fn time(&mut self, tag: &'static str) -> Element {
        let value = self.binary(5);
        let unit = self.choose(&UNITS).unwrap_or_else(|| self.fail("a unit of time"));
        Element::new(tag).set("unit", unit).child("value", value)
    }

    /// `1 s .. 2 s`, or one time for both bounds.
    pub fn time_range(&mut self, [lower, upper]: [&'static str; 2]) -> [Element; 2] {
        let first = self.time(lower);
        let second = if self.eat("..") { self.time(upper) } else { first.clone().tagged(upper) };
        [first, second]
    }

    pub fn expression(&mut self) -> Element {
        self.binary(0)
    }

    fn binary(&mut self, level: usize) -> Element {
        let Some((class, operators)) = LEVELS.get(level) else { return self.unary() };
        let mut left = self.binary(level + 1);
        while let Some(operator) = self.choose(operators) {
            let operation = Element::of(&format!("common:{class}Expression")).set("operator", operator);
            left = operation.child("leftExpression", left).child("rightExpression", self.binary(level + 1));
        }
        left
    }

    fn unary(&mut self) -> Element {
        if let Some(operator) = self.choose(&[("!", "NOT"), ("not", "NOT"), ("-", "MINUS")]) {
            let operation = Element::of("common:UnaryExpression").set("operator", operator);
            return operation.child("enclosedExpression", self.unary());
        }
        if self.eat("[") {
            let values = self.list("]", |parser| parser.expression().tagged("expressions"));
            return node("ArrayInitializeExpression").with(values);
        }
        if self.eat("(") {
            let inner = self.assignment();
            self.expect(")");
            return inner;
        }
        if let Some(kind) = self.choose(&[("self", "SELF"), ("first", "FIRST"), ("last", "LAST")]) {
            let position = Element::new("position").set("kind", kind).with(self.steps("successor"));
            return node("DiscreteInteractionEndpointReference").with([position]);
        }
        let word = self.word();
        if word.starts_with(|c: char| c.is_ascii_digit()) || ["true", "false", "null"].contains(&word.as_str()) {
            return Element::of("common:LiteralExpression").set("value", word);
        }
        if self.eat("(") { self.call(&word) } else { self.access(word) }
    }

    fn steps(&mut self, tag: &'static str) -> Option<Element> {
        let kind = self.eat("->").then(|| self.word().to_uppercase())?;
        Some(Element::new(tag).set("kind", kind).with(self.steps("successor")))
    }

    fn call(&mut self, name: &str) -> Element {
        let special = match name {
            "cast" => {
                let cast = self.typed(node("TypeCastExpression"), "dataType");
                self.expect(",");
                cast.child("enclosedExpression", self.expression())
            }
            "choice" => {
                let range = Element::new("range").set("lowerBound", self.signed());
                self.expect(",");
                node("NondeterministicChoiceExpression").with([range.set("upperBound", self.signed())])
            }
            "time" => node("TimeValueExpression").with([self.time("timeValue")]),
            "opaque" => Element::of("expressions:TextualExpression").set("expressionText", self.word()),
            _ => {
                let call = node("OperationCall").refer([self.to("operation", "operation", vec![name.into()])]);
                return call.with(self.bindings(name, "operation parameter"));
            }
        };
        self.expect(")");
        special
    }

    fn access(&mut self, name: String) -> Element {
        if self.peek(0) == "->" && !["next", "prev"].contains(&self.peek(1)) {
            self.expect("->");
            let parameter = vec![name.clone(), self.word()];
            let references = [self.to("messageType", "message", vec![name]), self.to("parameter", "value", parameter)];
            return node("TriggerMessageExpression").refer(references);
        }
        let mut access = node("TypedNamedElementExpression").refer([self.to("typedNamedElement", "value", vec![name])]);
        loop {
            let step = if self.eat("[") {
                node("ArrayIndexExpression").with(self.list("]", |parser| parser.expression().tagged("index")))
            } else if self.eat(".") {
                let attribute = vec![self.word()];
                node("AttributeAccessorExpression").refer([self.to("attribute", "attribute", attribute)])
            } else {
                break;
            };
            access = access.child("elementAccessors", step);
        }
        if let Some(op) = self.choose(&[("++", "++"), ("--", "--")]) {
            let increment = node("Assignment").set("incrementDecrementOperator", op);
            return increment.child("lhs_typedNamedElementExpression", access.untyped());
        }
        let Some(position) = self.steps("position") else { return access };
        node("DiscreteInteractionEndpointReference")
            .child("typedNamedElementExpression", access.untyped())
            .with([position])
    }
}
