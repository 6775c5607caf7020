//! Errors and warnings, each of which names the part of the model that it is about.

use source::{Diagnostic, Failed, Span};

use crate::reader::{Reader, is_chart};
use crate::xml::Node;

/// Of errors, and of warnings.
const MAX_MESSAGES: usize = 1000;

#[derive(Default)]
pub struct Tally {
    errors: usize,
    warnings: usize,
}

impl<'d> Reader<'d, '_> {
    pub fn error(&mut self, node: Node<'d>, message: impl AsRef<str>, hint: impl Into<String>) {
        self.tally.errors += 1;
        if self.tally.errors <= MAX_MESSAGES {
            self.diagnostics.push(Diagnostic::error(node.span(), placed(node, message.as_ref())).with_hint(hint));
        }
    }

    /// `message` says what is amiss and how it is read.
    pub fn warn(&mut self, node: Node<'d>, message: impl AsRef<str>) {
        self.tally.warnings += 1;
        if self.tally.warnings <= MAX_MESSAGES {
            self.diagnostics.push(Diagnostic::warning(node.span(), placed(node, message.as_ref())));
        }
    }

    pub fn finish_report(&mut self) -> Result<(), Failed> {
        for (count, what) in [(self.tally.errors, "errors"), (self.tally.warnings, "warnings")] {
            if count > MAX_MESSAGES {
                let message = format!("{} more {what} are not shown", count - MAX_MESSAGES);
                self.diagnostics.push(Diagnostic::note(Span::NONE, message));
            }
        }
        if self.tally.errors == 0 { Ok(()) } else { Err(Failed) }
    }
}

fn placed(node: Node, message: &str) -> String {
    match node.ancestry().find_map(describe) {
        Some(place) => format!("{place}: {message}"),
        None => message.into(),
    }
}

/// "state `Idle` of `main`", for the elements that modellers know by name.
fn describe(node: Node) -> Option<String> {
    let end = |feature| node.peek(feature).map_or("?", Node::name);
    let what = match node.tag() {
        "transitions" => format!("transition `{}` -> `{}`", end("source"), end("target")),
        _ if node.name().is_empty() => format!("a nameless {}", noun(node)?),
        _ => format!("{} `{}`", noun(node)?, node.name()),
    };
    let is_holder =
        |holder: &Node| is_chart(*holder) || !node.parent().is_some_and(is_chart) && noun(*holder).is_some();
    Some(match node.ancestry().skip(1).find(is_holder).filter(|holder| !holder.name().is_empty()) {
        Some(holder) => format!("{what} of `{}`", holder.name()),
        None => what,
    })
}

pub fn noun(node: Node) -> Option<&'static str> {
    Some(match node.tag() {
        "states" => "state",
        "connectionPoints" if node.class() == "ExitPoint" => "exit point",
        "connectionPoints" => "entry point",
        "embeddedStatechart" => "region",
        "variables" | "subRoleSpecificVariables" => "variable",
        "clocks" | "subRoleSpecificClocks" => "clock",
        "operations" | "subRoleSpecificOperations" => "operation",
        "parameters" | "patternParameters" => "parameter",
        "channels" => "channel",
        "messageTypes" => "message",
        "ports" | "portInstances" => "port",
        "roles" => "role",
        "componentInstances" => "instance",
        "embeddedComponentParts" => "part",
        "manager" | "executor" => "controller",
        "modelElements" => match node.class() {
            class if class.ends_with("Statechart") => "statechart",
            class if class.ends_with("Component") => "component",
            class if class.ends_with("Configuration") => "configuration",
            class if class.ends_with("Type") => "type",
            class if class.starts_with("Coordination") => "protocol",
            class if class.ends_with("Repository") => "repository",
            _ => return None,
        },
        _ => return None,
    })
}
