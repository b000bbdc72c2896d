//! One kernel with its couplings. The parts of an amplitude have different helicity sets, so their squares add.

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{ColourBasis, CouplingProduct, Helicities};

use super::interpreter::Interpret;
use super::kernel::{Batch, Couplings, Weight};
use super::numbers::Numbers;
use super::outputs::Sums;
use super::theory::{Code, FromRules};
use super::{Physics, Process};
use crate::kinematics::InvariantBlock;
use crate::simd::{Column, Isa};

/// What a part is, whatever the values of the couplings.
#[derive(Clone)]
pub(super) struct Recipe {
    pub code: Code,
    /// What the constants of the kernel are made of.
    pub products: Arc<[CouplingProduct]>,
    pub sets: Vec<Helicities>,
    pub colour: Arc<ColourBasis>,
    /// `None` for the kernel of a family.
    pub from_rules: Option<Arc<FromRules>>,
}

impl Recipe {
    /// One run of a kernel from the Feynman rules.
    pub fn of_rules(kernel: &Arc<FromRules>, run: Helicities) -> Self {
        let rules = &kernel.rules;
        Self {
            code: kernel.code.clone(),
            products: rules.products(run).into(),
            sets: rules.kernel.sets.iter().map(|set| Helicities(set.0 | run.0)).collect(),
            colour: rules.colour.clone().into(),
            from_rules: Some(kernel.clone()),
        }
    }

    /// The constants of the kernel, for these values of the model's slots.
    pub fn constants(&self, values: &[Complex64]) -> Vec<Complex64> {
        let mut constants = vec![Complex64::ZERO; self.code.tape.constants];
        self.products.iter().for_each(|product| constants[product.constant] += product.value(values));
        constants
    }
}

#[derive(Clone)]
pub(super) struct Part {
    pub recipe: Recipe,
    pub couplings: Couplings,
}

/// What one helicity set gives on a block of points.
#[derive(Clone)]
pub(super) struct Squares {
    /// Its share of |M|².
    pub total: Column,
    /// The square of each colour flow by itself, without any weight.
    pub flows: Vec<Column>,
}

/// What is asked of the helicities. The default is the unpolarised sum over all of them.
#[derive(Default)]
pub(super) struct Spins<'a> {
    /// The mean helicities of the positive and the negative beam.
    polarisation: [f64; 2],
    /// The places of some final particles, each with the only helicity that counts.
    finals: &'a [(usize, i8)],
}

impl<'a> Spins<'a> {
    pub fn of(physics: &'a Physics) -> Self {
        Self { polarisation: physics.polarisation, finals: &physics.final_helicities }
    }

    /// The share of a helicity set that counts.
    fn share(&self, process: &Process, set: Helicities) -> f64 {
        let legs = process.to_user.inverse();
        let is_chosen = |&(place, helicity): &(usize, i8)| process.helicity(set, legs.leg(place + 2)) == helicity;
        if self.finals.iter().all(is_chosen) { share_of_beams(process, self.polarisation, set) } else { 0.0 }
    }
}

impl Part {
    pub fn new(recipe: Recipe, process: &Process, spins: &Spins, numbers: &Numbers) -> Self {
        let symmetry = symmetry_factor(process);
        let weight = |&set| Weight::new(symmetry * spins.share(process, set), &recipe.colour);
        let couplings = Couplings {
            constants: recipe.constants(&numbers.values),
            weights: recipe.sets.iter().map(weight).collect(),
            colour: recipe.colour.clone(),
            poles: numbers.poles.clone(),
        };
        Self { recipe, couplings }
    }

    /// Keeps the sets in which a beam has this chirality, with twice their weight: the beam is then fully polarised.
    pub fn polarise(&mut self, leg: usize, is_right: bool) {
        for (set, weight) in self.recipe.sets.iter().zip(&mut self.couplings.weights) {
            *weight = weight.times(if set.is_right(leg) == is_right { 2.0 } else { 0.0 });
        }
    }

    /// The part that subtracts what this one adds.
    pub fn negated(mut self) -> Self {
        self.couplings.weights.iter_mut().for_each(|weight| *weight = weight.times(-1.0));
        self
    }

    /// Leaves these sets to another part.
    pub fn give_up(&mut self, sets: &[Helicities]) {
        let own = self.recipe.sets.iter().zip(&mut self.couplings.weights);
        own.filter(|(set, _)| sets.contains(set)).for_each(|(_, weight)| *weight = Weight::default());
    }

    pub fn is_idle(&self) -> bool {
        self.couplings.weights.iter().all(|weight| *weight == Weight::default())
    }

    pub fn evaluate(&self, isa: Isa, invariants: &InvariantBlock, count: usize) -> Column {
        let mut m2 = Column::default();
        let batch = Batch { invariants, count, couplings: &self.couplings, m2: &mut m2 };
        match self.recipe.code.compiled {
            Some(run) => run(isa, batch),
            None => isa.run(Interpret { tape: &self.recipe.code.tape, batch, squares: &mut [], sums: Sums::default() }),
        }
        m2
    }

    /// The squares of each helicity set. Only the interpreter keeps them apart.
    pub fn squares(&self, isa: Isa, invariants: &InvariantBlock, count: usize) -> Vec<Squares> {
        let empty =
            Squares { total: Column::default(), flows: vec![Column::default(); self.recipe.colour.flows.len()] };
        let mut squares = vec![empty; self.recipe.sets.len()];
        let batch = Batch { invariants, count, couplings: &self.couplings, m2: &mut Column::default() };
        isa.run(Interpret { tape: &self.recipe.code.tape, batch, squares: &mut squares, sums: Sums::default() });
        squares
    }
}

/// 1/n! for each n identical final particles.
fn symmetry_factor(process: &Process) -> f64 {
    let orders: usize =
        process.particles.iter().counts().values().map(|&count| (1..=count).product::<usize>()).product();
    1.0 / orders as f64
}

/// The share of the collisions in which the beams have the helicities of a set.
fn share_of_beams(process: &Process, polarisation: [f64; 2], set: Helicities) -> f64 {
    let share =
        |leg: usize| (1.0 + f64::from(process.helicity(set, leg)) * polarisation[process.to_user.leg(leg)]) / 2.0;
    share(0) * share(1)
}
