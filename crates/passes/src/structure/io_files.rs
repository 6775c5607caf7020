//! ```text
//! printfile "log.txt";   ->   print x file "log.txt";
//! print x;
//! ```

use ir::{ComponentId, IoDecl, IoKind, Model, Symbol};

use super::common::DEFINITIONS;
use crate::{Pass, Reach};

pub const PRINT: Pass = Pass {
    name: "print-file-into-decls",
    contract: include_str!("../../../../specs/passes/print-file-into-decls.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, _| {
        let default = model.intern(":stdout");
        push_down(model, model.root, &IoKind::PrintFile, Some(default));
        Ok(())
    },
};

pub const SVG: Pass = Pass {
    name: "svg-file-into-decls",
    contract: include_str!("../../../../specs/passes/svg-file-into-decls.md"),
    refuses: DEFINITIONS,
    removes: &[],
    keeps_behaviour: true,
    reach: Reach::Local,
    run: |model, _| {
        push_down(model, model.root, &IoKind::SvgFile, None);
        Ok(())
    },
};

/// `file_kind` is the kind of declaration to remove, and `outer` the file that applies around `component`.
fn push_down(model: &mut Model, component: ComponentId, file_kind: &IoKind, outer: Option<Symbol>) {
    let io = &mut model[component].io;
    let own = io.extract_if(.., |declaration| declaration.kind == *file_kind).last();
    let file = own.and_then(|declaration| declaration.file).or(outer);
    let is_concerned = |declaration: &&mut IoDecl| declaration.kind.is_svg() == file_kind.is_svg();
    io.iter_mut().filter(is_concerned).for_each(|declaration| declaration.file = declaration.file.or(file));
    for child in model[component].children.clone() {
        push_down(model, child, file_kind, file);
    }
}
