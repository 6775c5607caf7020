//! Writes shapes in the language of Graphviz. A shape that holds others is a cluster.

use super::figure::{Form, Line, Link, Shape};
use crate::markup::put;

pub fn write(sheet: &Shape) -> String {
    let mut dot = Dot { text: "digraph model {\n  compound=true;\n  labeljust=l;\n".into(), count: 0 };
    ["graph", "node", "edge"].iter().for_each(|kind| put!(dot.text, "  {kind} [fontname=monospace, fontsize=10];\n"));
    dot.content(sheet, 1);
    dot.text + "}\n"
}

struct Dot {
    text: String,
    count: usize,
}

fn is_cluster(shape: &Shape) -> bool {
    !shape.nodes.is_empty() || !shape.parts.is_empty()
}

fn escaped(text: &str) -> String {
    text.replace('\\', "\\\\").replace('"', "\\\"").replace('&', "&amp;")
}

fn label<'a>(lines: impl IntoIterator<Item = &'a Line>) -> String {
    lines.into_iter().map(|line| escaped(&line.text) + "\\l").collect()
}

impl Dot {
    fn content(&mut self, shape: &Shape, depth: usize) {
        let numbers: Vec<usize> = shape.nodes.iter().map(|node| self.shape(node, depth)).collect();
        shape.parts.iter().for_each(|part| _ = self.shape(part, depth));
        for link in &shape.links {
            self.link(link, link.ends.map(|end| (numbers[end], is_cluster(&shape.nodes[end]))), depth);
        }
    }

    /// Returns the number of its node. That of a cluster is an invisible point for links to aim at.
    fn shape(&mut self, shape: &Shape, depth: usize) -> usize {
        self.count += 1;
        let (number, indent, label) = (self.count, "  ".repeat(depth), label(shape.title.iter().chain(&shape.lines)));
        let style = match shape.form {
            Form::State | Form::FinalState => "rounded",
            Form::Region => "dashed",
            _ => "solid",
        };
        if is_cluster(shape) {
            put!(self.text, "{indent}subgraph cluster{number} {{\n{indent}  label=\"{label}\"; style={style};\n");
            put!(self.text, "{indent}  n{number} [shape=point, style=invis];\n");
            ir::deep(|| self.content(shape, depth + 1));
            put!(self.text, "{indent}}}\n");
            return number;
        }
        let attributes = match shape.form {
            Form::Start => "shape=point, width=0.15".into(),
            Form::EntryPoint => format!("shape=circle, width=0.2, label=\"\", xlabel=\"{label}\""),
            Form::ExitPoint => format!("shape=circle, width=0.2, fixedsize=true, label=\"×\", xlabel=\"{label}\""),
            Form::Port => format!("shape=square, width=0.15, label=\"\", xlabel=\"{label}\""),
            Form::FinalState => format!("shape=box, style={style}, peripheries=2, label=\"{label}\""),
            _ => format!("shape=box, style={style}, label=\"{label}\""),
        };
        put!(self.text, "{indent}n{number} [{attributes}];\n");
        number
    }

    fn link(&mut self, link: &Link, ends: [(usize, bool); 2], depth: usize) {
        let mut attributes = format!("label=\"{}\"", label(&link.lines));
        for ((end, (number, is_cluster)), socket) in ["tail", "head"].into_iter().zip(ends).zip(&link.sockets) {
            if is_cluster && ends[0] != ends[1] {
                put!(attributes, ", l{end}=cluster{number}");
            }
            if let Some((_, name)) = socket.as_ref().filter(|(_, name)| !name.is_empty()) {
                put!(attributes, ", {end}label=\"{}\"", escaped(name));
            }
        }
        attributes.push_str(if link.has_arrow { "" } else { ", dir=none" });
        put!(self.text, "{}n{} -> n{} [{attributes}];\n", "  ".repeat(depth), ends[0].0, ends[1].0);
    }
}
