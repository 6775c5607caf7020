//! Reads MechatronicUML XMI. Internal to hybridge: use the `hybridge` crate.
//!
//! The file is parsed into a flat tree of elements (`xml`), from which one [`Reader`] builds the model: first the
//! definitions with their ports, then their statecharts, then the instances. A file that contradicts itself gets
//! errors. One that is only unfinished gets warnings, each of which says how the gap is read.

mod assignment;
mod chart;
mod connectors;
mod conversion;
mod declarations;
mod definitions;
mod expression;
mod generation;
mod initial_values;
mod instances;
mod kept_arguments;
mod link;
mod messages;
mod names;
mod opaque;
mod ports;
mod reader;
mod remarks;
mod report;
mod statement;
mod sub_ports;
mod temporaries;
mod time;
mod transition;
mod types;
mod xml;

use ir::Model;
use source::{Diagnostics, Failed, FileId, Sources};

use crate::reader::Reader;

/// How deep states, component instances, statements and data types may each be nested.
const MAX_NESTING: usize = 100;

/// The model holds every configuration of the file; the caller picks one.
pub fn read(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> Result<Model, Failed> {
    let document = xml::Document::parse(file, &sources[file].text).map_err(|error| diagnostics.fail(error))?;
    let root = generation::model_root(&document).map_err(|error| diagnostics.fail(error))?;
    Reader::new(root, diagnostics).read()
}
