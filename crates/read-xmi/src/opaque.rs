//! Code in other languages, and other elements that cannot be run.

use ir::*;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::reader::Reader;
use crate::xml::Node;

const CALLED: [&str; 4] = ["callee", "reconfigurationRule", "structuralCondition", "reconfigurationMessageType"];

/// The operations that stand for the opaque statements of one statechart.
#[derive(Default)]
pub struct Stubs<'d> {
    by_text: FxHashMap<Symbol, FunctionId>,
    short_texts: FxHashSet<&'d str>,
    /// Those whose short text an earlier one has.
    namesakes: Vec<(Node<'d>, FunctionId)>,
}

/// What an element says, or calls, or else is.
pub fn own_text(node: Node<'_>) -> &str {
    let written = node.text("expressionText").or(node.text("value"));
    let text = written.or_else(|| CALLED.iter().find_map(|feature| node.peek(feature)?.text("name")));
    text.unwrap_or(if node.class().is_empty() { node.tag() } else { node.class() })
}

/// A few words that tell a reader which element is meant. Flow files know stubs by them.
pub fn short_text(node: Node<'_>) -> &str {
    let line = own_text(node).lines().next().unwrap_or("");
    line.char_indices().nth(60).map_or(line, |(end, _)| &line[..end])
}

/// All that tells one opaque element from another, with its operands in parentheses.
pub fn full_text(node: Node) -> String {
    let mut text = String::new();
    write_full_text(node, &mut text);
    text.replace("\r\n", "\n")
}

fn write_full_text(node: Node, text: &mut String) {
    let names = ["typedNamedElement", "attribute", "parameter", "operation"].map(|it| node.peek(it)?.text("name"));
    let operators = ["operator", "assignOperator", "incrementDecrementOperator", "kind"].map(|it| node.text(it));
    // A rule without a name goes by that of its signature.
    let nameless = CALLED.iter().find_map(|feature| node.peek(feature)).filter(|called| called.name().is_empty());
    let signature = nameless.and_then(|called| called.subtree().take(8).find_map(|part| part.text("name")));
    let own = names.iter().all(Option::is_none).then(|| own_text(node));
    for (position, word) in [own, signature].into_iter().chain(names).chain(operators).flatten().enumerate() {
        text.extend([if position > 0 { " " } else { "" }, word]);
    }
    let is_operand = |it: &Node| {
        it.attribute("href").is_none() && !matches!(it.tag(), "extensions" | "extension" | "annotation" | "annotations")
    };
    let mut is_first = true;
    for operand in node.all_children().filter(is_operand) {
        text.push_str(if std::mem::take(&mut is_first) { "(" } else { ", " });
        deep(|| write_full_text(operand, text));
    }
    text.push_str(if is_first { "" } else { ")" });
}

impl<'d> Reader<'d, '_> {
    pub fn opaque_expression(&mut self, node: Node<'d>, wanted: Option<TypeId>) -> ExprId {
        self.hole_for(&full_text(node), node, wanted, &format!("`{}` cannot be evaluated", short_text(node)))
    }

    /// Becomes the call of an operation without a body, which a flow file can supply.
    pub fn opaque_statement(&mut self, node: Node<'d>) {
        self.warn(node, format!("`{}` cannot be run, so it is read as an operation without a body", short_text(node)));
        let text = self.model.intern(&full_text(node));
        let stub = self.behaviour.stubs.by_text.get(&text).copied().unwrap_or_else(|| self.declare_stub(node, text));
        let callee = self.model.reference(stub, node.span());
        let call = self.model.expr(ExprKind::Call(callee, [].into()), TypeId::VOID, node.span());
        self.emit(StmtKind::Call(call), node);
    }

    fn declare_stub(&mut self, node: Node<'d>, text: Symbol) -> FunctionId {
        let (name, top) = (short_text(node), self.behaviour.top);
        let is_first = self.behaviour.stubs.short_texts.insert(name);
        let header =
            if is_first { self.header_named(node, top, name, "stub") } else { Header::new(text, top, node.span()) };
        let stub = self.add_function(header, Vec::new());
        self.model[top].declarations.push(stub.into());
        self.behaviour.stubs.by_text.insert(text, stub);
        self.behaviour.stubs.namesakes.extend((!is_first).then_some((node, stub)));
        if self.model[text] != *name {
            self.remark(stub, Remark::StandsFor(text));
        }
        stub
    }

    /// Comes last, so that a suffix takes no name from a stub whose text it is.
    pub fn name_remaining_stubs(&mut self) {
        for (node, stub) in std::mem::take(&mut self.behaviour.stubs.namesakes) {
            self.model[stub].header = self.header_named(node, self.behaviour.top, short_text(node), "stub");
            let name = self.model.name(stub);
            self.warn(
                node,
                format!("another opaque statement starts alike, so this one's operation is called `{name}`"),
            );
        }
    }
}
