//! A kernel: the amplitudes of some helicity sets, as straight-line arithmetic on the kinematics of one point.
#![allow(missing_docs)]

use num_complex::Complex64;

use super::program::{Program, Value};
use crate::model::{Helicities, LegSet};

pub struct Kernel {
    pub(crate) title: String,
    pub(crate) legs: LegSet,
    pub(crate) program: Program,
    /// What each of its run-time constants is, in words.
    pub(crate) legend: Vec<String>,
    pub sets: Vec<Helicities>,
    /// For each helicity set, the amplitude of each colour flow.
    pub(crate) amplitudes: Vec<Vec<Option<Value>>>,
    /// What it gives as it is, and not squared. A kernel has either these or helicity sets.
    pub(crate) outputs: Vec<Value>,
}

impl Kernel {
    pub(crate) fn new(title: String, legs: LegSet) -> Self {
        let (legend, sets, amplitudes, outputs) = Default::default();
        Self { title, legs, program: Program::new(), legend, sets, amplitudes, outputs }
    }

    /// The number of its run-time constants.
    pub fn constant_count(&self) -> usize {
        self.legend.len()
    }

    /// One of its helicity sets, as in `RRLLLL`.
    pub fn label(&self, set: Helicities) -> String {
        set.label(self.legs)
    }

    /// How often each node is used on the way to the amplitudes of some helicity sets, and to the outputs.
    pub(crate) fn uses(&self, sets: impl Iterator<Item = usize>) -> Vec<usize> {
        self.program.uses(sets.flat_map(|set| &self.amplitudes[set]).flatten().chain(&self.outputs).copied())
    }

    /// Drops the helicity sets that are not wanted.
    pub(crate) fn retain_sets(&mut self, is_wanted: impl Fn(Helicities) -> bool) {
        let all = self.sets.drain(..).zip(self.amplitudes.drain(..));
        (self.sets, self.amplitudes) = all.filter(|&(set, _)| is_wanted(set)).unzip();
    }
}

/// One term of a constant of a kernel: a factor times the values in some slots of the model.
#[derive(Clone, Debug)]
pub struct CouplingProduct {
    pub constant: usize,
    pub factor: f64,
    pub slots: Vec<usize>,
}

impl CouplingProduct {
    pub fn value(&self, values: &[Complex64]) -> Complex64 {
        self.slots.iter().map(|&slot| values[slot]).product::<Complex64>() * self.factor
    }
}
