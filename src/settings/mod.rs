//! The validated settings of one row of results, and how they are read from a card.

mod cuts;
mod keys;
mod observables;
mod read;
mod scan;
mod study;

use wto_runtime::{Cuts, FixedRule, Isr, PhaseSpace, Process, Target};

pub(crate) use cuts::Condition;
pub(crate) use study::Study;

use crate::corrections::Corrections;
use crate::model::Model;
use crate::observables::Observable;

pub(crate) const ISR: [(&str, Isr); 4] =
    [("beta", Isr::Beta), ("eta", Isr::Eta), ("mixed", Isr::Mixed), ("none", Isr::None)];

/// The name of a value in its list of choices.
pub(crate) fn name_of<T: PartialEq>(choices: &[(&'static str, T)], value: T) -> &'static str {
    choices.iter().find(|choice| choice.1 == value).map_or("", |choice| choice.0)
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    Adaptive(Target),
    Fixed(FixedRule),
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub process: Process,
    pub energy: f64,
    pub subset: Option<String>,
    pub model: Model,
    pub isr: Isr,
    /// Of the positron and the electron.
    pub polarisation: [f64; 2],
    pub spread: f64,
    pub corrections: Corrections,
    pub cut_preset: &'static str,
    pub cuts: Cuts,
    pub conditions: Vec<Condition>,
    pub phase_space: PhaseSpace,
    /// With the seed as the card gives it.
    pub rule: Rule,
    pub observables: Vec<Observable>,
}

impl Settings {
    /// Sets the energy, or a number of the model.
    pub fn set(&mut self, name: &'static str, value: f64) {
        if name == "energy" { self.energy = value } else { self.model.given.set(name, value) }
    }
}
