//! The second back end: the expression graph as a list of steps, which the runtime applies to blocks of points.
#![allow(missing_docs)]

use std::hash::{Hash, Hasher};

use crate::algebra::kernel::Kernel;
use crate::algebra::program::{Node, Program, Ref};
use crate::model::LegSet;

/// A place for a complex number in each lane. A real one leaves the imaginary part as it was.
pub type Register = u32;

/// What a register can be loaded with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Load {
    One,
    Invariant(LegSet),
    Angle(LegSet),
    /// Of a particle, if it has a mass.
    Propagator(LegSet, Option<u8>),
    /// The same for one without a width.
    RealPropagator(LegSet, u8),
    Constant(usize),
    /// A column, and whether the next is its imaginary part.
    Input(usize, bool),
    Mass(u8),
    OverMassSquared(u8),
    /// Of the real part of a register, times a factor.
    Function(Function, Register, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Recip,
    Sqrt,
    Ln,
}

/// Most steps add to an accumulator. Factors come for the real and the imaginary part, which also conjugates.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    AddProduct(Register, Register),
    SubtractProduct(Register, Register),
    /// The first, with its factors, times the second.
    AddScaledProduct(Register, Register, [f32; 2]),
    /// Likewise, times the conjugate of the second.
    AddConjugateProduct(Register, Register, [f32; 2]),
    /// Likewise, times the real part of the second.
    AddRealProduct(Register, Register, [f32; 2]),
    /// The product of the real parts.
    AddReals(Register, Register, f32),
    /// With the factor of this number in [`Tape::factors`], and whether it is conjugated.
    Add(Register, u32, bool),
    AddReal(Register, u32),
    /// Empties the accumulator into a register.
    Store(Register),
    /// The load with this number in [`Tape::loads`].
    Load(Register, u32),
    /// Adds the square of a helicity set to the result. Its colour flows that vanish have the register [`Tape::ZERO`].
    Square(u32, [Register; 2]),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub loads: Vec<Load>,
    pub factors: Vec<f64>,
    pub registers: usize,
    /// Real operations a point, with a fused multiply-add as one.
    pub operations: usize,
}

impl Tape {
    pub const ZERO: Register = 0;

    pub fn new(kernel: &Kernel) -> Self {
        let program = &kernel.program;
        let uses = program.uses(kernel.amplitudes.iter().flatten().flatten().copied());
        let tape = Self { registers: 1, ..Self::default() };
        let mut writer = Writer { program, registers: vec![None; uses.len()], uses, free: Vec::new(), tape };
        for (flows, set) in kernel.amplitudes.iter().zip(0..).filter(|(flows, _)| **flows != [None; 2]) {
            let registers = flows.map(|flow| flow.map_or(Self::ZERO, |value| writer.sum(&[(value.to, value.factor)])));
            writer.tape.steps.push(Step::Square(set, registers));
            writer.free.extend(registers.into_iter().filter(|&register| register != Self::ZERO));
        }
        writer.tape
    }

    /// The same for tapes that compute the same, in every build.
    pub fn fingerprint(&self) -> u64 {
        struct Fnv(u64);
        impl Hasher for Fnv {
            fn finish(&self) -> u64 {
                self.0
            }

            fn write(&mut self, bytes: &[u8]) {
                self.0 =
                    bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
            }
        }
        let mut hasher = Fnv(0xcbf2_9ce4_8422_2325);
        format!("{self:?}").hash(&mut hasher);
        hasher.finish()
    }
}

struct Writer<'a> {
    program: &'a Program,
    /// The uses that each node has left.
    uses: Vec<usize>,
    registers: Vec<Option<Register>>,
    free: Vec<Register>,
    tape: Tape,
}

impl Writer<'_> {
    /// The register freed last is the likeliest to be in the cache.
    fn allocate(&mut self) -> Register {
        self.free.pop().unwrap_or_else(|| {
            self.tape.registers += 1;
            self.tape.registers as Register - 1
        })
    }

    fn release(&mut self, node: usize) {
        self.uses[node] -= 1;
        self.free.extend(self.registers[node].filter(|_| self.uses[node] == 0));
    }

    fn register(&mut self, node: usize) -> Register {
        if let Some(register) = self.registers[node] {
            return register;
        }
        let register = match &self.program.nodes[node] {
            &Node::Product(a, b) => self.accumulate(vec![(1.0, a, Some(b))]),
            Node::Sum(terms) => {
                self.sum(&terms.iter().map(|&(to, bits)| (to, f64::from_bits(bits))).collect::<Vec<_>>())
            }
            leaf => {
                let (load, register) = (self.load(leaf, self.program.is_real[node]), self.allocate());
                self.tape.steps.push(Step::Load(register, self.tape.loads.len() as u32));
                self.tape.loads.push(load);
                register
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
            Node::Input(column) => Load::Input(column, !is_real),
            Node::Mass(species) => Load::Mass(species.0 as u8),
            Node::OverMassSquared(species) => Load::OverMassSquared(species.0 as u8),
            Node::Function(name, to, bits) => {
                let function =
                    [("sqrt", Function::Sqrt), ("ln", Function::Ln)].into_iter().find(|known| known.0 == name);
                let load = Load::Function(
                    function.map_or(Function::Recip, |known| known.1),
                    self.register(to.node),
                    f64::from_bits(bits),
                );
                self.release(to.node);
                load
            }
            Node::One | Node::Product(..) | Node::Sum(_) => Load::One,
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
                &Node::Product(a, b) if is_alone && f64::from(factor as f32) == factor => {
                    flat.push((factor, inner(a), Some(inner(b))))
                }
                Node::Sum(terms) if is_alone => {
                    pending.extend(terms.iter().rev().map(|&(own, bits)| (inner(own), factor * f64::from_bits(bits))))
                }
                _ => flat.push((factor, to, None)),
            }
        }
        self.accumulate(flat)
    }

    fn accumulate(&mut self, terms: Vec<(f64, Ref, Option<Ref>)>) -> Register {
        let nodes: Vec<usize> = terms.iter().flat_map(|&(_, a, b)| [Some(a), b]).flatten().map(|to| to.node).collect();
        nodes.iter().for_each(|&node| _ = self.register(node));
        for (factor, a, b) in terms {
            let step = match b {
                Some(b) => self.product(factor as f32, a, b),
                None => {
                    let (register, place) = (self.register(a.node), self.tape.factors.len() as u32);
                    self.tape.factors.push(factor);
                    if self.program.is_real[a.node] {
                        Step::AddReal(register, place)
                    } else {
                        Step::Add(register, place, a.conjugate)
                    }
                }
            };
            self.tape.operations += [Some(a), b]
                .iter()
                .flatten()
                .map(|to| if self.program.is_real[to.node] { 1 } else { 2 })
                .product::<usize>();
            self.tape.steps.push(step);
        }
        nodes.into_iter().for_each(|node| self.release(node));
        let register = self.allocate();
        self.tape.steps.push(Step::Store(register));
        register
    }

    fn product(&mut self, factor: f32, a: Ref, b: Ref) -> Step {
        let is_real = |to: Ref| self.program.is_real[to.node];
        let (a, b) = if is_real(a) || b.conjugate && !a.conjugate { (b, a) } else { (a, b) };
        let (kinds, factors) =
            ((is_real(a), is_real(b), a.conjugate, b.conjugate), [factor, if a.conjugate { -factor } else { factor }]);
        let (a, b) = (self.register(a.node), self.register(b.node));
        match kinds {
            (true, ..) => Step::AddReals(a, b, factor),
            (_, true, ..) => Step::AddRealProduct(a, b, factors),
            (.., true) => Step::AddConjugateProduct(a, b, factors),
            _ if factors == [1.0; 2] => Step::AddProduct(a, b),
            _ if factors == [-1.0; 2] => Step::SubtractProduct(a, b),
            _ => Step::AddScaledProduct(a, b, factors),
        }
    }
}
