//! Unweighted events: they are drawn in chunks, and each is made into a record of particles.

mod collider;
mod counts;
mod fermions;
mod lifetimes;
mod masses;
mod new_particles;
mod photons;
mod record;
mod sample;
mod stream;
pub(crate) mod weight_sigmas;

use itertools::Itertools;
use wto_runtime::{Integrand, Monitor, Plan};

pub(crate) use counts::Counts;
pub(crate) use fermions::LightLeptons;
pub(crate) use new_particles::NewParticle;
pub(crate) use record::{Entry, Record, Role};
pub use sample::{Event, EventArrays, Sample};
pub(crate) use stream::{CHUNK, Stream};

use crate::error::{Result, input};
use crate::report::{Report, Row};
use crate::run::weights::Weights;
use crate::run::{Run, Task, estimate, target};
use crate::settings::EventSettings;
use record::Recipe;

/// One process, integrated.
pub(crate) struct Integrated {
    pub integrand: Integrand,
    plan: Plan,
    seed: u64,
    pub recipe: Recipe,
}

/// The processes of a card, ready to give events.
pub(crate) struct Generator {
    /// The entry of a process without a cross section is `None`.
    pub processes: Vec<Option<Integrated>>,
    pub report: Report,
    pub settings: EventSettings,
    pub new_particles: Vec<NewParticle>,
}

impl Generator {
    pub fn new(run: &Run, monitor: &Monitor) -> Result<Self> {
        if let Some(key) = run.outline.scanned.first() {
            return Err(input!("{key}: events are made at one point, not over a scan; give one value"));
        }
        if run.study.states[0].corrections.nlo.is_on() {
            return Err(input!(
                "corrections.nlo: events are at leading order, since the corrections have weights of both signs; remove it, and \
                 scale the sample to the σ of a run with it"
            ));
        }
        let (mut processes, mut rows, states) = (Vec::new(), Vec::<Row>::new(), &run.study.states);
        let mut warnings = Vec::new();
        let mut new_particles = Vec::new();
        for (settings, number) in states.iter().zip(1..) {
            let mut settings = settings.clone();
            settings.observables.clear();
            settings.model.expand.clear();
            settings.corrections.theory_band = false;
            let task = Task::new(settings)?;
            if task.main.amplitude.is_signed() {
                return Err(input!(
                    "model.orders: a limit on the squared orders lets |M|² of {} be negative, and events have no sign; \
                     limit the amplitude alone, as in NP<=1, and get the terms from events.weights",
                    task.settings.process
                ));
            }
            if task.is_zero() {
                rows.push(task.zero_row());
                processes.push(None);
                continue;
            }
            new_particles.extend(new_particles::of(&task));
            let mut weights = Weights::of(&task)?;
            let mut weighted = task.main.clone();
            weighted.splits_terms = false;
            weighted.variations = std::mem::take(&mut weights.models);
            let integrand = Integrand::new(weighted)?;
            // Unweighting gains from good maps, whatever precision the cross section is to have.
            let mut thorough = target(task.rule);
            thorough.precision = thorough.precision.min(2e-4 * (states.len() as f64).sqrt());
            let mut plan = match integrand.adapt(thorough, monitor) {
                Err(wto_runtime::Error::NoPhaseSpace(_)) if task.settings.may_be_empty => {
                    rows.push(task.empty_row());
                    processes.push(None);
                    continue;
                }
                plan => plan?,
            };
            let main = estimate(&integrand, &mut plan, task.rule, monitor)?;
            weights.warn_of_thin(&task, &integrand, &plan, monitor)?;
            warnings.extend(weights.warnings.into_values());
            rows.push(task.row(&main, &[], task.doubts(&integrand, &plan, monitor)?)?);
            processes.push(Some(Integrated {
                integrand,
                plan,
                seed: thorough.seed,
                recipe: Recipe::new(&task, number),
            }));
        }
        if processes.iter().all(Option::is_none) {
            return Err(input!(
                "{} vanishes for these beams, polarisations and cuts, so it has no events",
                states[0].process
            ));
        }
        let settings = states[0].events.clone();
        let mut report = Report::new(&run.outline, rows, false);
        report.warnings.extend(warnings.into_iter().unique());
        let new_particles = new_particles.into_iter().unique_by(|own| own.particle.pdg).collect();
        Ok(Self { processes, report, settings, new_particles })
    }

    pub fn first(&self) -> &Integrated {
        self.processes.iter().flatten().next().expect("a generator has a process")
    }

    /// σ of all processes, and its error.
    pub fn sigma(&self) -> (f64, f64) {
        let row = &self.report.results[0];
        self.report.sums.first().map_or((row.sigma_pb, row.error_pb), |sum| (sum.sigma_pb, sum.error_pb))
    }
}
