//! One kernel with its couplings. The parts of an amplitude have different helicity sets, so their squares add.

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Generated, Helicities};

use super::Process;
use super::cache::Code;
use super::interpreter::{Interpret, Squares};
use super::kernel::{Batch, Couplings, Pole, Weight};
use crate::kinematics::InvariantBlock;
use crate::simd::{Column, Isa};

/// A factor times the values in some slots, which is one term of a constant of a kernel.
pub(super) struct CouplingProduct {
    pub constant: usize,
    pub factor: f64,
    pub slots: Vec<usize>,
}

impl CouplingProduct {
    pub fn value(&self, values: &[Complex64]) -> Complex64 {
        self.slots.iter().map(|&slot| values[slot]).product::<Complex64>() * self.factor
    }
}

/// The `count` constants of a kernel.
pub(super) fn constants(count: usize, products: &[CouplingProduct], values: &[Complex64]) -> Vec<Complex64> {
    let mut constants = vec![Complex64::ZERO; count];
    products.iter().for_each(|product| constants[product.constant] += product.value(values));
    constants
}

#[derive(Clone)]
pub(super) struct Part {
    pub code: Code,
    pub couplings: Couplings,
    pub sets: Vec<Helicities>,
    /// What its constants are made of.
    pub products: Arc<[CouplingProduct]>,
    /// `None` for the kernel of a family.
    pub generated: Option<Arc<(Generated, Code)>>,
}

impl Part {
    pub fn new(
        code: Code,
        constants: Vec<Complex64>,
        products: Arc<[CouplingProduct]>,
        sets: Vec<Helicities>,
        weigh: impl Fn(Helicities) -> Weight,
        poles: Arc<[Pole; 256]>,
    ) -> Self {
        let weights = sets.iter().copied().map(weigh).collect();
        Self { code, couplings: Couplings { constants, weights, poles }, sets, products, generated: None }
    }

    /// Keeps the sets in which a beam has this chirality, with twice their weight: the beam is then fully polarised.
    pub fn polarise(&mut self, leg: usize, is_right: bool) {
        for (set, weight) in self.sets.iter().zip(&mut self.couplings.weights) {
            let factor = if set.is_right(leg) == is_right { 2.0 } else { 0.0 };
            *weight = weight.times(factor);
        }
    }

    /// The part that subtracts what this one adds.
    pub fn negated(mut self) -> Self {
        self.couplings.weights.iter_mut().for_each(|weight| *weight = weight.times(-1.0));
        self
    }

    /// Leaves these sets to another part.
    pub fn give_up(&mut self, sets: &[Helicities]) {
        let own = self.sets.iter().zip(&mut self.couplings.weights);
        own.filter(|(set, _)| sets.contains(set)).for_each(|(_, weight)| *weight = Weight::default());
    }

    pub fn is_idle(&self) -> bool {
        self.couplings.weights.iter().all(|weight| *weight == Weight::default())
    }

    pub fn evaluate(&self, isa: Isa, invariants: &InvariantBlock, count: usize) -> Column {
        self.run(isa, invariants, count, &self.couplings, &mut [])
    }

    fn run(
        &self,
        isa: Isa,
        invariants: &InvariantBlock,
        count: usize,
        couplings: &Couplings,
        squares: &mut [Squares],
    ) -> Column {
        let mut m2 = Column::default();
        let batch = Batch { invariants, count, couplings, m2: &mut m2 };
        match (self.code.compiled, &self.code.tape) {
            (Some(run), _) if squares.is_empty() => run(isa, batch),
            (_, tape) => {
                isa.run(Interpret { tape: tape.as_ref().expect("a kernel has one of the back ends"), batch, squares })
            }
        }
        m2
    }

    /// Those of each helicity set. The flows may be left out, and have no common scale with their sum.
    pub fn squares(&self, isa: Isa, invariants: &InvariantBlock, count: usize, with_flows: bool) -> Vec<Squares> {
        let mut squares = vec![Squares::default(); self.sets.len()];
        if self.code.tape.is_some() {
            self.run(isa, invariants, count, &self.couplings, &mut squares);
            return squares;
        }
        let mut couplings = Couplings { weights: vec![Weight::default(); self.sets.len()], ..self.couplings.clone() };
        let [first, second] = [[1.0, 0.0], [0.0, 1.0]].map(|flows| Weight { flows, interference: 0.0 });
        for (set, squares) in squares.iter_mut().enumerate() {
            for (square, weight) in squares
                .iter_mut()
                .zip([self.couplings.weights[set], first, second])
                .take(if with_flows { 3 } else { 1 })
            {
                couplings.weights[set] = weight;
                *square = self.run(isa, invariants, count, &couplings, &mut []);
            }
            couplings.weights[set] = Weight::default();
        }
        squares
    }
}

/// The colour matrix of a set, with the factors for polarisations and identical particles.
pub(super) fn weight(process: &Process, [positron, electron]: [f64; 2], set: Helicities) -> Weight {
    let identical: usize =
        process.particles.iter().counts().values().map(|&count| (1..=count).product::<usize>()).product();
    // A left-handed field annihilates a left-handed electron and a right-handed positron.
    let left = [(1.0 + positron) / 2.0, (1.0 - electron) / 2.0];
    let share = |leg: usize| {
        if set.is_right(leg) { 1.0 - left[process.to_user.leg(leg)] } else { left[process.to_user.leg(leg)] }
    };
    let factor = 3_f64.powi(process.quark_lines()) * (share(0) * share(1)) / identical as f64;
    Weight { flows: [factor; 2], interference: if process.quark_lines() == 2 { factor / 3.0 } else { factor } }
}
