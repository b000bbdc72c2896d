//! The validated settings of one row of results, and how they are read from a card.

pub(crate) mod files;
mod key;
pub(crate) mod keys;
mod observables;
mod processes;
mod scan;
mod spelling;
mod study;
mod variations;

use wto_runtime::{FixedRule, InvariantMaps, PhaseSpace, Process, Target};

pub(crate) use key::{Choice, choices};
pub(crate) use processes::Class;
pub(crate) use study::Study;

use crate::beams::BeamSettings;
use crate::corrections::Corrections;
use crate::cuts::Acceptance;
use crate::events::EventSettings;
use crate::model::Model;
use crate::model::numbers::{ENERGY, Number};
use crate::observables::Observable;

choices!(Variables { Multichannel = "multichannel", Invariants = "invariants" });

#[derive(Clone, Copy, Debug)]
pub(crate) enum Rule {
    Adaptive(Target),
    Fixed(FixedRule),
}

impl Rule {
    /// The same, with its precision times a factor.
    pub fn scaled(mut self, factor: f64) -> Self {
        if let Self::Adaptive(target) = &mut self {
            target.precision *= factor;
        }
        self
    }

    /// The same, but it adds no points to those that a plan has.
    pub fn frozen(self) -> Self {
        self.scaled(f64::INFINITY)
    }
}

/// The `[integration]` table.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Integration {
    pub precision: f64,
    pub max_points: u64,
    /// 0 unless the rule is fixed.
    pub points: u64,
    pub shifts: u64,
    pub seed: u64,
    pub variables: Variables,
    pub shortcuts: bool,
    pub resonance_map: bool,
    pub backward_propagation: bool,
}

impl Integration {
    pub fn rule(&self, seed: u64) -> Rule {
        if self.points > 0 {
            return Rule::Fixed(FixedRule { points: self.points, shifts: self.shifts as usize, seed });
        }
        let mut target = Target::new(self.precision);
        (target.max_points, target.seed) = (self.max_points, seed);
        Rule::Adaptive(target)
    }

    pub fn maps(&self) -> InvariantMaps {
        let mut maps = InvariantMaps::default();
        (maps.resonances, maps.backward_propagation) = (self.resonance_map, self.backward_propagation);
        maps
    }

    pub fn phase_space(&self) -> PhaseSpace {
        match self.variables {
            Variables::Multichannel => PhaseSpace::Multichannel,
            Variables::Invariants => PhaseSpace::Invariants(self.maps()),
        }
    }
}

/// All that is the same for each process of a card, but for the cuts on its particles.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// NaN if the card has none.
    pub energy: f64,
    pub subsets: Vec<String>,
    pub files: std::sync::Arc<files::Texts>,
    pub model: Model,
    /// The numbers that a scan, a derivative, an expansion or a weight takes to other values.
    pub varied: Vec<Number>,
    pub beams: BeamSettings,
    pub corrections: Corrections,
    pub cuts: Acceptance,
    pub integration: Integration,
    pub events: EventSettings,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub process: Process,
    pub options: Options,
    pub observables: Vec<Observable>,
}

impl std::ops::Deref for Settings {
    type Target = Options;

    fn deref(&self) -> &Options {
        &self.options
    }
}

impl std::ops::DerefMut for Settings {
    fn deref_mut(&mut self) -> &mut Options {
        &mut self.options
    }
}

impl Options {
    /// Sets the energy, or a number of the model.
    pub fn set(&mut self, number: Number, value: f64) {
        if number == ENERGY { self.energy = value } else { self.model.given.set(number, value) }
    }
}
