//! Print and SVG declarations. The rules about the values of ids are in `system`.

use ir::*;
use source::{Diagnostic, Span};

use super::updates::Assigner;
use super::{Checked, Checker, Context};
use crate::lexer::unquote;
use crate::syntax::{self, IoKind as Written, NodeId};

impl Checker<'_> {
    /// `files` holds the `svgfile` and the `printfile` of this body so far.
    pub(super) fn io(&mut self, component: ComponentId, written: &syntax::Io, files: &mut [Option<Span>; 2]) {
        let Ok(kind) = self.io_kind(written, Context::of(component)) else { return };
        let file = written.file.map(|path| self.model.intern(&self.rebase(path).path(&unquote(self.text(path)))));
        if matches!(kind, IoKind::SvgFile | IoKind::PrintFile) {
            let in_this_body = files[usize::from(kind == IoKind::PrintFile)].replace(written.span);
            if let Some(other) = self.model[component].io.iter().find(|other| other.kind == kind) {
                // Files that are merged may agree on it.
                if in_this_body.is_some() || other.file != file {
                    let error = Diagnostic::error(written.span, "the component has two declarations of this kind");
                    let hint = "keep one; a single declaration can name another file with `file`";
                    self.report(
                        error.with_related(in_this_body.unwrap_or(other.span), "the other one").with_hint(hint),
                    );
                }
                return;
            }
        }
        self.model[component].io.push(IoDecl { kind, file, span: written.span });
    }

    fn io_kind(&mut self, written: &syntax::Io, context: Context) -> Checked<IoKind> {
        let invalid = self.invalid;
        let text = |this: &mut Self, node: &NodeId| this.typed(*node, TypeId::STRING, context).unwrap_or(invalid);
        let any = |this: &mut Self, node: &NodeId| this.value(*node, None, context).unwrap_or(invalid);
        let condition = |this: &mut Self, node: &NodeId| this.predicate(*node, context);
        let both = |this: &mut Self, (pre, post): &syntax::PrePost, check: &dyn Fn(&mut Self, &NodeId) -> ExprId| {
            PrePost { pre: pre.as_ref().map(|pre| check(this, pre)), post: post.as_ref().map(|post| check(this, post)) }
        };
        Ok(match &written.kind {
            Written::SvgFile => IoKind::SvgFile,
            Written::PrintFile => IoKind::PrintFile,
            Written::SvgCopy { affixes: (None, None), .. } => {
                return Err(self.error(
                    written.span,
                    "the copy would have the id of the original",
                    "add `pre` or `post`",
                ));
            }
            Written::SvgCopy { id, affixes } => {
                let PrePost { pre, post } = both(self, affixes, &text);
                IoKind::SvgCopy { id: text(self, id), pre, post }
            }
            Written::SvgMove { id, x, y } => {
                let [x, y] = [x, y].map(|&node| self.coordinate(node, context).unwrap_or(invalid));
                IoKind::SvgMove { id: text(self, id), x, y }
            }
            Written::SvgOut { id, attribute, value } => {
                let attribute = attribute.map(|attribute| self.string_symbol(attribute));
                IoKind::SvgOut { id: text(self, id), attribute, value: any(self, value) }
            }
            Written::SvgInEvent { id, events } => {
                let id = text(self, id);
                let events = self.all(events, |this, (guard, name)| {
                    Ok((
                        guard.as_ref().map(|guard| condition(this, guard)),
                        this.event(context.scope, *name)?.reference,
                    ))
                });
                IoKind::SvgInEvent { id, events: events? }
            }
            Written::SvgInUpdates { id, updates } => {
                IoKind::SvgInUpdates { id: text(self, id), updates: self.updates(updates, Assigner::SvgInput, context) }
            }
            Written::Print { text, filters, when } => {
                let (text, when) = (both(self, text, &any), both(self, when, &condition));
                let filters = self.all(filters, |this, filter| match *filter {
                    syntax::PrintFor::Keyword(filter) => Ok(filter),
                    syntax::PrintFor::Event(name) => Ok(PrintFor::Event(this.event(context.scope, name)?.reference)),
                });
                IoKind::Print { text, filters: filters?, when }
            }
        })
    }

    fn coordinate(&mut self, node: NodeId, context: Context) -> Checked<ExprId> {
        let value = self.value(node, None, context)?;
        if matches!(self.model.type_of(value), Type::Int(_)) {
            Ok(value)
        } else {
            self.require(TypeId::REAL, value, Ranges::Ignore)
        }
    }
}
