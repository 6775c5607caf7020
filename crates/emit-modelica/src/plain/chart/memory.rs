//! The state of a software component, kept in one array of reals.
//!
//! A function with one array as its result is evaluated once, whereas some tools evaluate a function anew for each of
//! its outputs. The function and the model each read the array into variables with the names of the source.

use ir::VariableId;

use crate::plain::Sections;
use crate::syntax::{Lines, Printer, TypeText};

/// A Boolean, an integer or a real, or an array of them.
#[derive(Clone)]
pub struct Shape(pub TypeText);

impl Shape {
    pub fn of(printer: &mut Printer, variable: VariableId) -> Shape {
        let variable = &printer.model[variable];
        Shape(printer.type_text(variable.ty, variable.header.span))
    }

    pub fn reals(sizes: &[i64]) -> Shape {
        Shape(TypeText { class: "Real".to_owned(), sizes: sizes.to_vec() })
    }

    pub fn size(&self) -> i64 {
        self.0.sizes.iter().fold(1_i64, |product, &size| product.saturating_mul(size)).min(i32::MAX.into())
    }

    pub fn is_scalar(&self) -> bool {
        self.0.sizes.is_empty()
    }

    fn decode(&self, real: &str) -> String {
        match self.0.class.as_str() {
            "Boolean" => format!("{real} > 0.5"),
            "Integer" => format!("integer({real})"),
            _ => real.to_owned(),
        }
    }

    /// Gives `name` the value that `array` holds from position `first` on. `operator` is `=` or `:=`.
    pub fn read(&self, out: &mut Lines, name: &str, operator: &str, element: &dyn Fn(&str) -> String, first: i64) {
        self.each_element(out, first, |part, position| {
            format!("{name}{part} {operator} {};", self.decode(&element(position)))
        });
    }

    /// Stores `value` in `array` from position `first` on. The value of an array is a name.
    pub fn write(&self, out: &mut Lines, value: &str, array: &str, first: i64) {
        self.each_element(out, first, |part, position| match self.0.class.as_str() {
            "Boolean" => format!("{array}[{position}] := if {value}{part} then 1 else 0;"),
            _ => format!("{array}[{position}] := {value}{part};"),
        });
    }

    /// Declares `name` in a function or a model, with the value that `array` holds from position `first` on.
    pub fn declare(&self, declarations: &mut Lines, name: &str, array: &str, first: i64, comment: &str) {
        let value =
            if self.is_scalar() { format!(" = {}", self.decode(&format!("{array}[{first}]"))) } else { String::new() };
        declarations.line(format_args!("{}{value}{comment};", self.0.declare(name)));
    }

    /// Declares a local variable of `function` with the value that `array` holds from position `first` on.
    pub fn unpack(&self, function: &mut Sections, name: &str, array: &str, first: i64) {
        self.declare(&mut function.protected, name, array, first, "");
        if !self.is_scalar() {
            self.read(&mut function.algorithm, name, ":=", &|position| format!("{array}[{position}]"), first);
        }
    }

    /// Writes the line that `line` makes of a subscript and a position, inside a loop per dimension.
    fn each_element(&self, out: &mut Lines, first: i64, line: impl Fn(&str, &str) -> String) {
        let (mut subscripts, mut terms, mut base, mut stride) = (Vec::new(), String::new(), first, self.size());
        for (dimension, &size) in (1..).zip(&self.0.sizes) {
            let index = format!("_i{dimension}");
            out.open(format_args!("for {index} in 1:{size} loop"));
            stride /= size.max(1);
            base -= stride;
            terms += &if stride == 1 { format!(" + {index}") } else { format!(" + {stride} * {index}") };
            subscripts.push(index);
        }
        let part = if self.is_scalar() { String::new() } else { format!("[{}]", subscripts.join(", ")) };
        out.line(line(&part, &format!("{base}{terms}")));
        subscripts.iter().for_each(|_| out.close("end for;"));
    }
}

/// The model and its step function, while both get their variables.
#[derive(Default)]
pub struct Memory {
    /// The types and constants that both use.
    pub shared: Lines,
    pub model: Sections,
    pub step: Sections,
    /// The last statements of the function.
    pub pack: Lines,
    /// What the function gets besides the time and the memory.
    pub arguments: Vec<String>,
    pub size: i64,
}

impl Memory {
    /// A variable of the function that keeps its value between calls. Returns its first position.
    pub fn keep(&mut self, name: &str, shape: &Shape) -> i64 {
        let first = self.size + 1;
        self.size += shape.size();
        shape.unpack(&mut self.step, name, "_before", first);
        shape.write(&mut self.pack, name, "_after", first);
        first
    }

    pub fn keep_real(&mut self, name: &str) -> i64 {
        self.keep(name, &Shape::reals(&[]))
    }

    /// The same, and the model shows it under the same name.
    pub fn keep_and_show(&mut self, name: &str, shape: &Shape, comment: &str) -> i64 {
        let first = self.keep(name, shape);
        shape.declare(&mut self.model.public, name, "_memory", first, comment);
        if !shape.is_scalar() {
            shape.read(&mut self.model.equations, name, "=", &|position| format!("_memory[{position}]"), first);
        }
        first
    }

    /// An input of the function, and what the model passes for it.
    pub fn input(&mut self, declaration: &str, argument: String) {
        self.step.public.line(format_args!("input {declaration};"));
        self.arguments.push(argument);
    }
}
