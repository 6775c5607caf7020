//! Classes, declarations, equations and statements.

use super::expressions::quoted;
use super::page::{Fits, Page, Part};
use crate::tree::class::{
    Causality, Class, ClassKind, Component, Definition, Element, Literal, Modifier, Sharing, Variability,
};
use crate::tree::expr::Expr;
use crate::tree::sections::{Equation, Statement};

/// Not indented, through the last `;` and a line end.
pub fn definition_text(name: &str, definition: &Definition) -> String {
    let mut page = Page::default();
    page.definition(name, definition);
    page.into_text() + "\n"
}

/// What stands before and after the members of a package.
pub fn package_frame(name: &str, package: &Class) -> [String; 2] {
    let (mut head, mut foot) = (Page::default(), Page::default());
    head.class_body(name, package);
    foot.class_end(name, package);
    [head, foot].map(Page::into_text)
}

impl Page {
    fn definition(&mut self, name: &str, definition: &Definition) {
        match definition {
            Definition::Class(class) => {
                self.class_body(name, class);
                self.class_end(name, class);
            }
            Definition::Enumeration(literals, description) => {
                self.line(&format!("type {name} = enumeration"));
                self.part(&literals[..]);
                self.add(&as_description(description));
                self.add(";");
            }
            Definition::SignalConnector(causality, ty, annotation) => {
                self.line(&format!("connector {name} = {}{}", causality_keyword(*causality), ty.class.as_str()));
                if !annotation.is_empty() {
                    self.indented(|page| page.line("annotation"));
                    self.indented(|page| page.part(&annotation[..]));
                }
                self.add(";");
            }
            Definition::HandWritten(text) => text.lines().for_each(|line| self.line(line)),
        }
    }

    fn class_body(&mut self, name: &str, class: &Class) {
        let keyword = match class.kind {
            ClassKind::Model => "model",
            ClassKind::Connector => "connector",
            ClassKind::Function => "function",
            ClassKind::Package => "package",
            ClassKind::Record => "record",
        };
        self.line(&format!("{keyword} {name}{}", as_description(&class.description)));
        self.block(&class.public, Page::element);
        self.section("protected", &class.protected, Page::element);
        self.section("initial equation", &class.initial_equations, Page::equation);
        self.section("equation", &class.equations, Page::equation);
        self.section("algorithm", &class.algorithm, Page::statement);
    }

    fn class_end(&mut self, name: &str, class: &Class) {
        let mut annotation = class.annotation.clone();
        annotation.extend(documentation(&class.documentation));
        if !annotation.is_empty() {
            self.indented(|page| {
                page.line("annotation");
                page.part(&annotation[..]);
                page.add(";");
            });
        }
        self.line(&format!("end {name};"));
    }

    fn section<T>(&mut self, heading: &str, items: &[T], write: fn(&mut Page, &T)) {
        if !items.is_empty() {
            self.line(heading);
            self.block(items, write);
        }
    }

    fn block<T>(&mut self, items: &[T], write: fn(&mut Page, &T)) {
        self.indented(|page| items.iter().for_each(|item| write(page, item)));
    }

    fn element(&mut self, element: &Element) {
        match element {
            Element::Component(component) => self.component(component),
            Element::Definition(name, definition) => self.definition(name, definition),
            Element::Extends(class, modifiers) => {
                self.line(&format!("extends {class}"));
                self.part(&modifiers[..]);
                self.add(";");
            }
            Element::Import(Some(alias), imported) => self.line(&format!("import {alias} = {imported};")),
            Element::Import(None, imported) => self.line(&format!("import {imported};")),
            Element::Comment(text) => self.comment(text),
        }
    }

    /// The annotation has a line of its own, so that a new layout leaves the other lines as they are.
    fn component(&mut self, component: &Component) {
        self.line("");
        self.unbroken(&Declared(component));
        self.part(&component.modifiers[..]);
        if let Some(value) = &component.value {
            self.value(" =", value);
        }
        self.add(&as_description(&component.description));
        if !component.annotation.is_empty() {
            self.indented(|page| page.line("annotation"));
            self.unbroken(&component.annotation[..]);
        }
        self.add(";");
    }

    fn equation(&mut self, equation: &Equation) {
        match equation {
            Equation::Equal(left, right) => self.binding(left, " =", right),
            Equation::Connect(from, to, line) => {
                self.line(&format!("connect({from}, {to})"));
                if !line.is_empty() {
                    self.indented(|page| page.line("annotation("));
                    self.unbroken(&Expr::record("Line", line.iter().cloned()));
                    self.add(")");
                }
                self.add(";");
            }
            Equation::Call(call) => self.enclosed("", call, ";"),
            Equation::When(condition, body) => {
                self.enclosed("when ", condition, " then");
                self.block(body, Page::equation);
                self.line("end when;");
            }
            Equation::Comment(text) => self.comment(text),
        }
    }

    fn statement(&mut self, statement: &Statement) {
        let (body, end) = match statement {
            Statement::Assign(target, value) => return self.binding(target, " :=", value),
            Statement::AssignAll(targets, call) => {
                self.line("");
                self.part(&targets[..]);
                self.value(" :=", call);
                return self.add(";");
            }
            Statement::Call(call) => return self.enclosed("", call, ";"),
            Statement::Comment(text) => return self.comment(text),
            Statement::If(branches, otherwise) => {
                for (position, (condition, body)) in branches.iter().enumerate() {
                    self.condition(if position == 0 { "if " } else { "elseif " }, condition, " then");
                    self.block(body, Page::statement);
                }
                if !otherwise.is_empty() {
                    self.line("else");
                }
                (otherwise, "end if;")
            }
            Statement::For(index, range, body) => {
                self.enclosed(&format!("for {index} in "), range, " loop");
                (body, "end for;")
            }
            Statement::While(condition, body) => {
                self.condition("while ", condition, " loop");
                (body, "end while;")
            }
            Statement::When(condition, body) => {
                self.condition("when ", condition, " then");
                (body, "end when;")
            }
        };
        self.block(body, Page::statement);
        self.line(end);
    }

    fn binding(&mut self, left: &Expr, operator: &str, right: &Expr) {
        self.line("");
        self.unbroken(left);
        self.value(operator, right);
        self.add(";");
    }

    fn value(&mut self, operator: &str, value: &Expr) {
        self.add(operator);
        self.part(&Spaced(value));
    }

    fn enclosed(&mut self, before: &str, expr: &Expr, after: &str) {
        self.line(before);
        self.part(expr);
        self.add(after);
    }

    /// Further lines of a condition stand deeper than the statements under it.
    fn condition(&mut self, before: &str, condition: &Expr, after: &str) {
        self.line(before);
        match condition {
            Expr::If(..) => self.add(&format!("({condition})")),
            _ => self.indented(|page| page.part(condition)),
        }
        self.add(after);
    }

    fn comment(&mut self, text: &str) {
        self.line(&format!("// {}", in_one_line(text)));
    }
}

/// A value behind `=`. An `if` that is broken up starts a line instead.
struct Spaced<'e>(&'e Expr);

impl Part for Spaced<'_> {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        page.fit(" ")?;
        self.0.on_one_line(page)
    }

    fn broken_up(&self, page: &mut Page) {
        page.add(if matches!(self.0, Expr::If(..)) { "" } else { " " });
        self.0.broken_up(page);
    }
}

/// The prefixes, the type, the name and the sizes of a component.
struct Declared<'c>(&'c Component);

impl Part for Declared<'_> {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        let Component { is_final, sharing, variability, causality, ty, name, open_sizes, .. } = self.0;
        page.add(if *is_final { "final " } else { "" });
        page.add(match sharing {
            Some(Sharing::Inner) => "inner ",
            Some(Sharing::Outer) => "outer ",
            None => "",
        });
        page.add(match variability {
            Some(Variability::Constant) => "constant ",
            Some(Variability::Parameter) => "parameter ",
            Some(Variability::Discrete) => "discrete ",
            None => "",
        });
        page.add(causality.map_or("", causality_keyword));
        page.add(ty.class.as_str());
        page.add(" ");
        page.fit(name)?;
        let sizes: Vec<Expr> = open_sizes.iter().cloned().chain(ty.sizes.iter().map(|&size| size.into())).collect();
        if sizes.is_empty() { Ok(()) } else { page.fit_list("[", &sizes, "]") }
    }
}

fn causality_keyword(causality: Causality) -> &'static str {
    match causality {
        Causality::Input => "input ",
        Causality::Output => "output ",
    }
}

/// In parentheses, unless there are none.
impl<T: Part> Part for [T] {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        if self.is_empty() { Ok(()) } else { page.fit_list("(", self, ")") }
    }

    fn broken_up(&self, page: &mut Page) {
        page.broken_list("(", self, ")");
    }
}

impl Part for Modifier {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        match self {
            Modifier::Value(name, value) | Modifier::Each(name, value) | Modifier::Final(name, value) => {
                page.add(match self {
                    Modifier::Each(..) => "each ",
                    Modifier::Final(..) => "final ",
                    _ => "",
                });
                page.add(name);
                page.fit(" = ")?;
                value.on_one_line(page)
            }
            Modifier::Nested(name, modifiers) => {
                page.fit(name)?;
                modifiers[..].on_one_line(page)
            }
            Modifier::Redeclare(component) => {
                page.add("redeclare ");
                Declared(component).on_one_line(page)?;
                component.modifiers[..].on_one_line(page)
            }
        }
    }

    fn broken_up(&self, page: &mut Page) {
        match self {
            Modifier::Value(name, value) => {
                page.add(name);
                page.value(" =", value);
            }
            Modifier::Nested(name, modifiers) if modifiers.len() == 1 => {
                page.add(name);
                page.add("(");
                page.part(&modifiers[0]);
                page.add(")");
            }
            Modifier::Nested(name, modifiers) => {
                page.add(name);
                page.part(&modifiers[..]);
            }
            Modifier::Each(..) | Modifier::Final(..) | Modifier::Redeclare(_) => page.unbroken(self),
        }
    }
}

impl Part for Literal {
    fn on_one_line(&self, page: &mut Page) -> Fits {
        page.add(&self.name);
        page.fit(&as_description(&self.description))?;
        page.add(if self.annotation.is_empty() { "" } else { " annotation" });
        self.annotation[..].on_one_line(page)
    }
}

fn in_one_line(text: &str) -> String {
    let words = text.split(|c: char| c.is_whitespace() || c.is_control()).filter(|word| !word.is_empty());
    words.collect::<Vec<_>>().join(" ")
}

/// With a leading space; nothing for an empty text.
fn as_description(text: &str) -> String {
    let text = in_one_line(text);
    if text.is_empty() { text } else { format!(" {}", quoted(&text)) }
}

fn documentation(paragraphs: &[String]) -> Option<Modifier> {
    let mut html = String::new();
    for paragraph in paragraphs.iter().map(|it| in_one_line(it)).filter(|it| !it.is_empty()) {
        html += &format!("<p>{}</p>", paragraph.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;"));
    }
    let info = Modifier::value("info", Expr::string(format!("<html>{html}</html>")));
    (!html.is_empty()).then(|| Modifier::nested("Documentation", [info]))
}
