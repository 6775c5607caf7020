//! CIF's print and SVG declarations. The files that they name are never opened.

use source::Span;

use crate::*;

#[derive(Clone, Debug, PartialEq)]
pub struct IoDecl {
    pub kind: IoKind,
    /// The path of `svgfile` and `printfile`, or the `file` part of another declaration.
    pub file: Option<Symbol>,
    pub span: Span,
}

#[derive(Clone, Debug, PartialEq)]
pub enum IoKind {
    SvgFile,
    SvgCopy {
        id: ExprId,
        pre: Option<ExprId>,
        post: Option<ExprId>,
    },
    SvgMove {
        id: ExprId,
        x: ExprId,
        y: ExprId,
    },
    /// Without an attribute it sets the text.
    SvgOut {
        id: ExprId,
        attribute: Option<Symbol>,
        value: ExprId,
    },
    /// Each event with its guard. A single event, and the one after `else`, has none.
    SvgInEvent {
        id: ExprId,
        events: Vec<(Option<ExprId>, ExprId)>,
    },
    SvgInUpdates {
        id: ExprId,
        updates: Vec<Stmt>,
    },
    PrintFile,
    Print {
        text: PrePost,
        filters: Vec<PrintFor>,
        when: PrePost,
    },
}

impl IoKind {
    /// Whether it is about an image, and not about printing.
    pub fn is_svg(&self) -> bool {
        !matches!(self, IoKind::PrintFile | IoKind::Print { .. })
    }
}

/// Expressions for the states before and after a transition.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct PrePost {
    pub pre: Option<ExprId>,
    pub post: Option<ExprId>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum PrintFor {
    AnyEvent,
    Time,
    Event(ExprId),
    Initial,
    Final,
}

uses_in_fields!(IoDecl: kind; file, span);
uses_in_variants!(IoKind:
    Self::SvgFile | Self::PrintFile => [],
    Self::SvgCopy { id, pre, post } => [id, pre, post],
    Self::SvgMove { id, x, y } => [id, x, y],
    Self::SvgOut { id, value, attribute: _ } => [id, value],
    Self::SvgInEvent { id, events } => [id, events],
    Self::SvgInUpdates { id, updates } => [id, updates],
    Self::Print { text, filters, when } => [text, filters, when],
);
uses_in_fields!(PrePost: pre, post);
uses_in_variants!(PrintFor:
    Self::Event(event) => [event],
    Self::AnyEvent | Self::Time | Self::Initial | Self::Final => [],
);
