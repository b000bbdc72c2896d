//! The integrals that one row needs: the cross section, and further ones for densities, derivatives and the theory band.

mod band;
mod row;

use std::sync::Arc;

use wto_runtime::{Integrand, Monitor, PhaseSpace, Plan, Recorder as _, Setup};

use super::derivative::Stencil;
use super::expansion::Expansion;
use super::recorder::Recorder;
use super::setup::{self, Tree};
use super::{inputs, validity};
use crate::error::{Error, Result, input};
use crate::input::particles::sorted_codes;
use crate::physics::observables::Kind;
use crate::report::Doubt;
use crate::settings::{Rule, Settings};

/// An integral besides the cross section.
pub(super) enum Further {
    /// An integral on the very points of the cross section, so that the difference between the two is precise.
    Alike(Setup),
    /// An integral with maps of its own. It has a name for messages, and may have a precision of its own.
    Apart(Setup, String, Option<f64>),
}

impl Further {
    pub fn setup(&self) -> &Setup {
        let (Self::Alike(setup) | Self::Apart(setup, ..)) = self;
        setup
    }
}

/// All that must be integrated for one row.
pub(crate) struct Task {
    pub settings: Settings,
    pub tree: Tree,
    /// The integral of the cross section.
    pub main: Setup,
    /// The other integrals: first those of the observables in their order, then those of the theory band.
    pub(super) further: Vec<Further>,
    /// The rule of integration, with a seed that depends on the final state.
    pub rule: Rule,
    recorder: Arc<Recorder>,
    /// The central difference of each derivative.
    pub(super) stencils: Vec<Stencil>,
    /// The monomials of `model.expand`, as [`Expansion`] gives them.
    pub(super) monomials: Vec<(Vec<u32>, Vec<f64>)>,
    /// Whether the row's own σ is zero, and `main` has another model of its expansion to steer the points.
    has_stand_in: bool,
    /// What the user should know about this row.
    pub(super) cautions: Vec<String>,
}

impl Task {
    pub fn new(settings: Settings) -> Result<Self> {
        let tree = Tree::new(&settings)?;
        let mut main = tree.setup(&settings)?;

        let mut further = Vec::new();
        let mut stencils = Vec::new();
        for observable in &settings.observables {
            match observable.kind {
                _ if main.is_cut_away => {}
                Kind::Density { pin, .. } => {
                    let (mut pinned, mut maps) = (main.clone(), settings.integration.maps());
                    maps.pin = Some(pin);
                    pinned.phase_space = PhaseSpace::Invariants(maps);
                    further.push(Further::Apart(
                        pinned,
                        format!("observables.{}", observable.name),
                        observable.precision,
                    ));
                }
                Kind::Derivative { by } => {
                    let stencil = Stencil::new(by, &settings, &tree)
                        .map_err(|cause| input!("observables.{}: {cause}", observable.name))?;
                    for side in [1.0, -1.0] {
                        further.push(Further::Alike(setup::setup(&stencil.side(&settings, side))?));
                    }
                    stencils.push(stencil);
                }
                _ => {}
            }
        }
        if settings.corrections.theory_band {
            for other in band::settings(&settings) {
                further.push(Further::Alike(setup::setup(&other)?));
            }
        }
        let recorder = Arc::new(Recorder::new(&settings, &tree));
        let mut cautions =
            Vec::from_iter(settings.beams.spectrum.as_ref().and_then(|own| own.caution(settings.energy)));
        if !main.spectrum.is_empty() && main.is_zero() && !main.is_closed() && !tree.amplitude.vanishes() {
            cautions.push(format!(
                "beams.spectrum: no diagram of {} couples to its helicities, so it is exactly zero",
                settings.process
            ));
        }
        let mut monomials = Vec::new();
        let has_stand_in = !settings.model.expand.is_empty() && main.is_zero();
        if !settings.model.expand.is_empty() && !main.is_cut_away {
            let expansion = Expansion::new(&settings, &tree)?;
            if has_stand_in {
                main = expansion.generic;
            }
            main.variations = expansion.models;
            monomials = expansion.monomials;
            cautions.extend(expansion.caution);
        }
        main.recorder = (recorder.slots() > 0).then(|| recorder.clone() as _);

        // The rows of a sum must not share their shifts, or their errors would be correlated.
        let codes = sorted_codes(&settings.process);
        let seed = codes
            .iter()
            .fold(settings.integration.seed, |seed, &code| seed.wrapping_mul(1_000_003).wrapping_add(code as u64));
        Ok(Self {
            rule: settings.integration.rule(seed),
            settings,
            tree,
            main,
            further,
            recorder,
            stencils,
            monomials,
            has_stand_in,
            cautions,
        })
    }

    /// Whether σ is exactly zero: for these polarisations, or below the threshold.
    pub fn is_zero(&self) -> bool {
        self.main.is_zero()
    }

    /// The parts of σ for which an approximation fails. An interrupted run reports none.
    pub fn doubts(&self, integrand: &Integrand, plan: &Plan, monitor: &Monitor) -> Result<Vec<Doubt>> {
        match validity::doubts(&self.settings, &self.tree, &self.main, (integrand, plan), monitor) {
            Err(Error::Interrupted) => Ok(Vec::new()),
            other => other,
        }
    }

    /// The record of every setting and derived parameter.
    pub fn inputs(&self) -> serde_json::Value {
        inputs::record(&self.settings, &self.tree, &self.main)
    }
}
