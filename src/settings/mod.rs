//! The validated settings of one row of results, and how they are read from a card.

mod define;
pub(crate) mod files;
mod interchange;
mod key;
pub(crate) mod keys;
mod observables;
mod processes;
mod scan;
mod spelling;
mod study;
mod subsets;
mod ties;
pub(crate) mod ufo;
mod variations;
pub(crate) mod whole_model;

use wto_gen::internal::Species;
use wto_runtime::{FixedRule, InvariantMaps, PhaseSpace, Physics, Process, Target};

pub(crate) use processes::Class;
pub(crate) use study::Study;

use crate::error::Result;
use crate::input::particles::is_four_fermions;
use crate::input::{choices, isa};
use crate::physics::beams::BeamSettings;
use crate::physics::corrections::Corrections;
use crate::physics::cuts::Acceptance;
use crate::physics::expression::{Expression, Vocabulary};
use crate::physics::model::numbers::{ENERGY, Number};
use crate::physics::model::{Context, Derived, Model, Parameters};
use crate::physics::observables::Observable;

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
    pub dipole_reach: f64,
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

/// The `[events]` table.
#[derive(Clone, Debug, Default)]
pub(crate) struct EventSettings {
    pub photon_pt: bool,
    /// The name of each further weight, and its numbers.
    pub weights: Vec<(String, Parameters)>,
}

/// All that is the same for each process of a card, but for the cuts on its particles.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// NaN if the card has none.
    pub energy: f64,
    pub subsets: Vec<String>,
    pub files: std::sync::Arc<files::Texts>,
    /// The keys `model.ufo`, `model.restriction` and `model.param_card`, as far as the card has them.
    pub ufo: Vec<(&'static str, String)>,
    pub model: Model,
    pub ties: ties::Ties,
    pub vocabulary: std::sync::Arc<Vocabulary>,
    /// The numbers of `[define]`.
    pub constants: Parameters,
    /// Whether the card has other rows, so that cuts which leave nothing of this one are no mistake.
    pub may_be_empty: bool,
    /// Whether the card has other states.
    pub is_summed: bool,
    /// Whether `wto m2` is to give loops.
    pub shows_loops: bool,
    /// The numbers that a scan, a derivative, an expansion or a weight takes to other values.
    pub varied: Vec<Number>,
    pub beams: BeamSettings,
    pub corrections: Corrections,
    pub cuts: Acceptance,
    /// In degrees. A photon so near to a fermion is added to it.
    pub dressing: f64,
    pub integration: Integration,
    pub events: EventSettings,
}

#[derive(Clone, Debug)]
pub(crate) struct Settings {
    pub process: Process,
    pub options: Options,
    pub observables: Vec<Observable>,
}

impl Settings {
    /// Whether the result has loops, to which the warnings about what trees lack do not apply.
    pub fn has_weak_loops(&self) -> bool {
        self.shows_loops || self.corrections.nlo.has(wto_loops::Order::Electroweak)
    }

    /// What the runtime needs to build the amplitude, and the derived parameters from which that comes.
    pub fn physics(&self, qcd_on_pairs: bool) -> Result<(Physics, Derived)> {
        self.ties.check()?;
        self.cuts.failure.iter().try_for_each(|cause| Err(crate::Error::Input(cause.clone())))?;
        let (model, theory, naive_qcd) = (&self.model, self.process.theory(), self.corrections.naive_qcd);
        let context =
            Context { theory, energy: self.energy, naive_qcd, on_every_pair: qcd_on_pairs, nlo: self.corrections.nlo };
        let derived = model.derive_for(&self.process, context)?;
        let mut physics = Physics::default();
        physics.values = model.inputs(&derived.numbers, theory);
        let is_input = |name: &String| {
            theory.kind_of(name).is_some()
                && (theory.model().is_whole() || physics.values.iter().any(|value| value.0 == *name))
        };
        physics.varied = self.varied.iter().map(|number| number.0.to_owned()).filter(is_input).collect();
        physics.held_widths.clone_from(&model.held.widths);
        physics.held_widths.extend(self.undecayed_with_computed_widths().into_iter().map(|species| (species, 0.0)));
        physics.orders.clone_from(&model.orders);
        physics.without_cp_images = !self.integration.shortcuts;
        (physics.subsets, physics.polarisation, physics.isa) = (self.subsets.clone(), self.beams.polarisation, isa()?);
        if model.widths.run() {
            physics.widths = wto_runtime::Widths::Running;
        }
        physics.fermion_masses = model.fermion_masses;
        physics.final_helicities.clone_from(&self.cuts.helicities);
        Ok((physics, derived))
    }

    /// Whether any part of a cut or of an observable passes a test.
    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        self.cuts.has(test) || self.observables.iter().any(|observable| observable.has(test))
    }

    /// The final particles whose diagram file says `width(X)`, and which lose that width like any undecayed particle.
    /// In a state of four fermions they keep it.
    fn undecayed_with_computed_widths(&self) -> Vec<Species> {
        let model = self.process.theory().model();
        let finals = self.process.particles().into_iter().map(|particle| model.particles.either(particle.anti));
        finals.filter(|species| !is_four_fermions(&self.process) && model.computed_widths().contains(species)).collect()
    }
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
    /// Sets any number that a scan can vary, and those that are tied to it.
    pub fn set(&mut self, number: Number, value: f64) {
        match number.0.split_once('.') {
            None if number == ENERGY => self.energy = value,
            None => {
                self.ties.release(number);
                self.model.given.set(number, value);
            }
            Some(("cuts", _)) => self.cuts.set(number, value),
            Some(("define", _)) => self.constants.set(number, value),
            Some(_) => {
                keys::KEYS.iter().filter(|key| key.name == number.0).for_each(|key| key.set(self, value));
                self.energy = self.beams.energy().filter(|_| number.0.ends_with("_energy")).unwrap_or(self.energy);
            }
        }
        ties::follow(self);
    }
}
