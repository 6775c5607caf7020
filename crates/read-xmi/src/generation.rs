//! Tells the generation of the format by the namespace of the root element.

use source::Diagnostic;

use crate::xml::{Document, Node};

const SUPPORTED: &str = "hybridge reads generations 1.0, 0.4 and late 0.3 (0.3.15)";

/// The `RootNode`, if it is of a generation that can be read.
pub fn model_root<'d>(document: &'d Document<'d>) -> Result<Node<'d>, Diagnostic> {
    let top = document.root();
    let is_root = |node: &Node| local_name(*node) == "RootNode";
    let wrapped = || top.all_children().find(is_root).filter(|_| local_name(top) == "XMI");
    let root = Some(top).filter(is_root).or_else(wrapped);
    let Some((root, version)) = root.and_then(|root| Some((root, version(root)?))) else {
        let message = format!("this is no MechatronicUML model: its root element is `{}`", top.tag());
        let hint = "a model starts with a `RootNode` in the namespace `http://www.muml.org/modelinstance/1.0.0`";
        return Err(Diagnostic::error(top.span(), message).with_hint(hint));
    };
    let numbers: Vec<u32> = version.split('.').map_while(|number| number.parse().ok()).collect();
    let has_early_shape = || root.subtree().any(|node| node.tag() == "vertices");
    let message = match numbers[..] {
        [1, 0, ..] | [0, 4, ..] => return Ok(root),
        [0, 3, patch] if patch > 6 && !has_early_shape() => return Ok(root),
        [0, ..=3, ..] => format!("this file is of the early generation {version} of MechatronicUML"),
        _ => format!("this file is of the unknown generation {version} of MechatronicUML"),
    };
    Err(Diagnostic::error(root.span(), message).with_hint(format!("{SUPPORTED}; migrate it with the tool suite")))
}

fn local_name(node: Node<'_>) -> &str {
    node.tag().rsplit(':').next().unwrap_or("")
}

fn version(root: Node<'_>) -> Option<&str> {
    let declaration = root.tag().split_once(':').map_or("xmlns".into(), |(prefix, _)| format!("xmlns:{prefix}"));
    let namespace = root.ancestry().find_map(|node| node.attribute(&declaration))?;
    Some(namespace.split_once("/modelinstance/")?.1.trim_end_matches('/'))
}
