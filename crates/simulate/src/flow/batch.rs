//! Evaluates many expressions of the same shape together, one operator at a time, which the processor does far faster
//! than one expression at a time.

use ir::{BinaryOp, Builtin};
use rustc_hash::FxHashMap;

use crate::machine::*;

/// Larger expressions are rarely repeated.
const MOST_STEPS: usize = 64;
/// Few enough for the operands to stay in the nearest cache.
const LANES: usize = 256;
/// Fewer are faster one by one.
const FEWEST_MEMBERS: usize = 4;
/// So many expressions that also agree in their literals get a batch of their own, which need not look those up.
const FEWEST_TWINS: usize = 64;

/// One step of an expression in postfix order.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Load,
    /// The same for all members.
    Literal(Slot),
    Negate,
    Function(Builtin),
    Binary(BinaryOp),
}

impl Step {
    fn is_operand(self) -> bool {
        matches!(self, Step::Load | Step::Literal(_))
    }
}

#[derive(Default)]
struct Batch {
    /// Empty for the expressions that have no shape.
    shape: Vec<Step>,
    members: Vec<u32>,
    codes: Vec<Code>,
    /// For each load of the shape, the slot of each member.
    loads: Vec<Vec<Slot>>,
}

/// A changing set of numbered members, each with an expression. Of a threshold, that is its difference.
pub struct Batches {
    batches: Vec<Batch>,
    /// The batch of an expression and the slots that it loads.
    plans: FxHashMap<Code, (u32, Box<[Slot]>)>,
    /// The batch of each member, and its position there.
    places: Vec<Option<(u32, u32)>>,
    stack: Vec<[f64; LANES]>,
}

impl Batches {
    /// `codes` are all the expressions that members may have.
    pub fn new(program: &Program, codes: impl Iterator<Item = Code>) -> Batches {
        let (mut batches, mut plans, mut by_shape) =
            (vec![Batch::default()], FxHashMap::default(), FxHashMap::default());
        let flat = |code| {
            let (mut shape, mut slots) = (Vec::new(), Vec::new());
            flatten(program, code, 0, &mut shape, &mut slots).map(|()| (code, shape, slots))
        };
        let (flattened, mut twins) = (codes.filter_map(flat).collect::<Vec<_>>(), FxHashMap::<_, usize>::default());
        flattened.iter().for_each(|(_, shape, _)| *twins.entry(shape.clone()).or_default() += 1);
        for (code, mut shape, mut slots) in flattened {
            if twins[&shape] < FEWEST_TWINS {
                shape.iter_mut().filter(|step| step.is_operand()).for_each(|step| *step = Step::Load);
            } else {
                slots.retain(|slot| program.slots[slot.index()].kind != SlotKind::Literal);
            }
            let batch = *by_shape.entry(shape).or_insert_with_key(|shape: &Vec<Step>| {
                let loads = vec![Vec::new(); slots.len()];
                batches.push(Batch { shape: shape.clone(), loads, ..Batch::default() });
                batches.len() as u32 - 1
            });
            plans.insert(code, (batch, slots.into()));
        }
        let depth = batches.iter().map(|batch| batch.shape.iter().filter(|step| step.is_operand()).count()).max();
        Batches { batches, plans, places: Vec::new(), stack: vec![[0.0; LANES]; depth.unwrap_or(0)] }
    }

    /// Gives `member` a new expression, or takes it out.
    pub fn assign(&mut self, member: usize, code: Option<Code>) {
        if self.places.len() <= member {
            self.places.resize(member + 1, None);
        }
        if let Some((index, position)) = self.places[member].take() {
            let (batch, at) = (&mut self.batches[index as usize], position as usize);
            batch.members.swap_remove(at);
            batch.codes.swap_remove(at);
            batch.loads.iter_mut().for_each(|slots| _ = slots.swap_remove(at));
            if let Some(&moved) = batch.members.get(at) {
                self.places[moved as usize] = Some((index, position));
            }
        }
        let Some(code) = code else { return };
        let (index, slots) = self.plans.get(&code).map_or((0, &[][..]), |(index, slots)| (*index, slots));
        let batch = &mut self.batches[index as usize];
        self.places[member] = Some((index, batch.members.len() as u32));
        batch.members.push(member as u32);
        batch.codes.push(code);
        batch.loads.iter_mut().zip(slots).for_each(|(loads, &slot)| loads.push(slot));
    }

    /// Writes each member's value to its place in `results`. `alone` evaluates one expression, and reports its error.
    pub fn evaluate(
        &mut self,
        machine: &mut Machine,
        results: &mut [f64],
        alone: impl Fn(&mut Machine, Code) -> Result<f64, Failure>,
    ) -> Result<(), Failure> {
        for batch in &self.batches {
            let together = !batch.shape.is_empty() && batch.members.len() >= FEWEST_MEMBERS;
            for (members, first) in batch.members.chunks(LANES).zip((0..).step_by(LANES)) {
                if together && batch.run(&machine.memory.numbers, first, members.len(), &mut self.stack) {
                    members.iter().zip(&self.stack[0]).for_each(|(&member, &value)| results[member as usize] = value);
                    continue;
                }
                for (&member, &code) in members.iter().zip(&batch.codes[first..]) {
                    results[member as usize] = alone(machine, code)?;
                }
            }
        }
        Ok(())
    }
}

impl Batch {
    /// Leaves the values of `count` members at the bottom of the stack. False if one of them has an error.
    fn run(&self, numbers: &[f64], first: usize, count: usize, stack: &mut [[f64; LANES]]) -> bool {
        let (mut loads, mut height, mut previous) = (self.loads.iter(), 0, Step::Load);
        for &step in &self.shape {
            height += usize::from(step.is_operand());
            let (below, top) = stack.split_at_mut(height - 1);
            let top = &mut top[0][..count];
            // Any other step passes an overflow on to the result.
            let hides_overflow = matches!(step, Step::Function(_) | Step::Binary(BinaryOp::Divide));
            if hides_overflow && !previous.is_operand() && !are_finite(top) {
                return false;
            }
            match step {
                Step::Load => {
                    let slots = loads.next().map_or(&[][..], |slots| &slots[first..]);
                    top.iter_mut().zip(slots).for_each(|(value, slot)| *value = numbers[slot.index()]);
                }
                Step::Literal(slot) => top.fill(numbers[slot.index()]),
                Step::Negate => top.iter_mut().for_each(|value| *value = -*value),
                Step::Function(builtin) => {
                    let Some(function) = ir::real_function(builtin) else { return false };
                    top.iter_mut().for_each(|value| *value = function(*value));
                }
                Step::Binary(op) => {
                    height -= 1;
                    combine(op, &mut below[height - 1][..count], top);
                }
            }
            previous = step;
        }
        are_finite(&stack[0][..count])
    }
}

/// Zero times a value is zero, of either sign, only if that is finite. In this form the test runs on vectors.
fn are_finite(values: &[f64]) -> bool {
    values.iter().fold(0, |bits, value| bits | (value * 0.0).to_bits()) << 1 == 0
}

fn combine(op: BinaryOp, left: &mut [f64], right: &[f64]) {
    let pairs = left.iter_mut().zip(right);
    match op {
        BinaryOp::Add => pairs.for_each(|(a, b)| *a += b),
        BinaryOp::Subtract => pairs.for_each(|(a, b)| *a -= b),
        BinaryOp::Multiply => pairs.for_each(|(a, b)| *a *= b),
        BinaryOp::Divide => pairs.for_each(|(a, b)| *a /= b),
        _ => unreachable!("`flatten` takes no other operator"),
    }
}

/// Appends the steps of `code`, with algebraic variables written out. `None` if it is more than arithmetic on reals.
fn flatten(program: &Program, code: Code, depth: usize, shape: &mut Vec<Step>, slots: &mut Vec<Slot>) -> Option<()> {
    if depth.max(shape.len()) >= MOST_STEPS {
        return None;
    }
    let mut operand = |code| flatten(program, code, depth + 1, shape, slots);
    let step = match program.node(code) {
        Node::Number(slot) | Node::Flowing(slot) => {
            slots.push(slot);
            if program.slots[slot.index()].kind == SlotKind::Literal { Step::Literal(slot) } else { Step::Load }
        }
        Node::Defined(slot) => return operand(program.definition(slot)),
        Node::Deep(inner) => return operand(inner),
        Node::Negate(inner) => operand(inner).map(|()| Step::Negate)?,
        Node::Function(builtin, inner) => operand(inner).map(|()| Step::Function(builtin))?,
        Node::Real(op @ (BinaryOp::Add | BinaryOp::Subtract | BinaryOp::Multiply | BinaryOp::Divide), left, right) => {
            operand(left).and_then(|()| operand(right)).map(|()| Step::Binary(op))?
        }
        Node::Threshold(_, left, right) if depth == 0 => {
            operand(left).and_then(|()| operand(right)).map(|()| Step::Binary(BinaryOp::Subtract))?
        }
        _ => return None,
    };
    shape.push(step);
    Some(())
}
