//! From the expression graph to tasks, in which every value has a register of its own.

use std::collections::HashMap;

use super::{Load, Number, Register, Step, Tape, Task, form};
use crate::algebra::kernel::Kernel;
use crate::algebra::program::{Node, Program, Ref, Value};
use crate::model::LegSet;

/// With the number of operations.
pub(super) fn write(kernel: &Kernel) -> (Vec<Task>, usize) {
    let program = &kernel.program;
    let uses = kernel.uses(0..kernel.sets.len());
    let mut writer = Writer {
        program,
        registers: vec![None; uses.len()],
        uses,
        multiples: HashMap::new(),
        tasks: Vec::new(),
        operations: 0,
    };
    for (flows, set) in kernel.amplitudes.iter().zip(0..).filter(|(flows, _)| flows.iter().any(Option::is_some)) {
        let mut register =
            |flow: &Option<Value>| flow.map_or(Tape::ZERO, |value| writer.sum(&[(value.to, value.factor)]));
        let amplitudes = flows.iter().map(&mut register).collect();
        writer.tasks.push(Task { step: Step::Square(set), operands: Vec::new(), amplitudes });
    }
    for (value, number) in kernel.outputs.iter().zip(0..) {
        let register = writer.sum(&[(value.to, value.factor)]);
        writer.push(Step::Output(register, number), Vec::new());
    }
    (writer.tasks, writer.operations)
}

/// The form of a product, and its factors.
type Term = (usize, [Register; 2]);

struct Writer<'a> {
    program: &'a Program,
    uses: Vec<usize>,
    registers: Vec<Option<Register>>,
    /// By the node and the bits of the factor.
    multiples: HashMap<(usize, u64), Register>,
    tasks: Vec<Task>,
    operations: usize,
}

impl Writer<'_> {
    fn next(&self) -> Register {
        self.tasks.len() as Register + 1
    }

    fn push(&mut self, step: Step, operands: Vec<[Register; 2]>) -> Register {
        self.tasks.push(Task { step, operands, amplitudes: Vec::new() });
        self.next() - 1
    }

    fn register(&mut self, node: usize) -> Register {
        if let Some(register) = self.registers[node] {
            return register;
        }
        let register = match &self.program.nodes[node] {
            &Node::Product(a, b) => self.accumulate(vec![(1.0, a, b)]),
            Node::Sum(terms) => {
                self.sum(&terms.iter().map(|&(to, bits)| (to, f64::from_bits(bits))).collect::<Vec<_>>())
            }
            leaf => {
                let load = self.load(leaf, self.program.is_real[node]);
                self.push(Step::Load(self.next(), load), Vec::new())
            }
        };
        *self.registers[node].insert(register)
    }

    fn load(&mut self, leaf: &Node, is_real: bool) -> Load {
        match *leaf {
            Node::Invariant(legs) => Load::Invariant(legs),
            Node::Angle(i, j) => Load::Angle(LegSet::of([i, j])),
            Node::Propagator(legs, Some(pole)) if is_real => Load::RealPropagator(legs, pole.0 as u8),
            Node::Propagator(legs, pole) => Load::Propagator(legs, pole.map(|pole| pole.0 as u8)),
            Node::Constant(index) => Load::Constant(index),
            Node::Input { column, .. } => Load::Input(column, !is_real),
            Node::Mass(species) => Load::Mass(species.0 as u8),
            Node::OverMassSquared(species) => Load::OverMassSquared(species.0 as u8),
            Node::Function(function, to, bits) => Load::Function(function, self.register(to.node), Number(bits)),
            Node::One | Node::Product(..) | Node::Sum(_) => Load::Number(Number::new(1.0)),
        }
    }

    /// Sums and products that are used nowhere else go straight into the accumulator.
    fn sum(&mut self, terms: &[(Ref, f64)]) -> Register {
        let (mut pending, mut flat): (Vec<_>, _) = (terms.iter().rev().copied().collect(), Vec::new());
        while let Some((to, factor)) = pending.pop() {
            let inner =
                |own: Ref| Ref { conjugate: own.conjugate != (to.conjugate && !self.program.is_real[own.node]), ..own };
            let is_alone = self.uses[to.node] == 1 && self.registers[to.node].is_none();
            match &self.program.nodes[to.node] {
                &Node::Product(a, b) if is_alone => flat.push((factor, inner(a), inner(b))),
                Node::Sum(terms) if is_alone => {
                    pending.extend(terms.iter().rev().map(|&(own, bits)| (inner(own), factor * f64::from_bits(bits))))
                }
                // A term that is no product is one times itself.
                _ => flat.push((factor, to, Value::ONE.to)),
            }
        }
        self.accumulate(flat)
    }

    fn accumulate(&mut self, terms: Vec<(f64, Ref, Ref)>) -> Register {
        let terms = terms.into_iter().map(|(factor, a, b)| self.term(factor, a, b)).collect();
        self.push_sum(terms)
    }

    fn push_sum(&mut self, mut terms: Vec<Term>) -> Register {
        terms.sort_by_key(|term| term.0);
        let counts = std::array::from_fn(|form| terms.iter().filter(|term| term.0 == form).count() as u32);
        self.push(Step::Sum(self.next(), counts), terms.iter().map(|term| term.1).collect())
    }

    /// A factor other than ±1 goes into a copy of the operand that is used more.
    fn term(&mut self, factor: f64, a: Ref, b: Ref) -> Term {
        let is_real = |to: Ref| self.program.is_real[to.node];
        let (a, b) = if is_real(a) || b.conjugate && !a.conjugate { (b, a) } else { (a, b) };
        self.operations += [a, b].map(|to| if is_real(to) { 1 } else { 2 }).iter().product::<usize>();
        let bits = [
            (factor < 0.0, form::MINUS),
            (a.conjugate != b.conjugate, form::CONJUGATE),
            (is_real(b), form::BY_REAL),
            (b.conjugate, form::BOTH_CONJUGATE),
        ];
        let is_second = b == Value::ONE.to || self.uses[b.node] > self.uses[a.node];
        let [first, second] = if is_second { [1.0, factor.abs()] } else { [factor.abs(), 1.0] };
        (
            bits.iter().filter(|bit| bit.0).map(|bit| bit.1).sum(),
            [self.multiple(a.node, first), self.multiple(b.node, second)],
        )
    }

    fn multiple(&mut self, node: usize, factor: f64) -> Register {
        if factor == 1.0 {
            return self.register(node);
        }
        if let Some(&known) = self.multiples.get(&(node, factor.to_bits())) {
            return known;
        }
        let register = if node == Value::ONE.to.node {
            self.push(Step::Load(self.next(), Load::Number(Number::new(factor))), Vec::new())
        } else {
            let factors = [self.register(node), self.multiple(Value::ONE.to.node, factor)];
            self.push_sum(vec![(form::BY_REAL, factors)])
        };
        *self.multiples.entry((node, factor.to_bits())).or_insert(register)
    }
}
