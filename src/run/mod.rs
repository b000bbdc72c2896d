//! Runs a card: settings → setups → estimates → rows.

mod cautions;
mod classes;
mod decay_cautions;
mod derivative;
mod earlier;
pub(crate) mod events;
mod expansion;
pub(crate) mod features;
mod fit;
mod flights;
mod inputs;
mod integrator;
mod journal;
pub(crate) mod loops;
pub(crate) mod m2;
mod recorder;
mod review;
pub(crate) mod setup;
pub(crate) mod shard;
mod siblings;
mod state_cautions;
mod task;
mod validity;
pub(crate) mod weights;

use std::sync::atomic::{AtomicUsize, Ordering};

pub use fit::Fit;
use integrator::Integrator;
pub(crate) use integrator::{estimate, target};
pub(crate) use journal::Journal;
pub(crate) use review::review;
use task::Further;
pub(crate) use task::Task;
use wto_runtime::{Integrand, Monitor};

use crate::error::{Error, Result, input};
use crate::input::card::Card;
use crate::report::{Outline, Report, Row};
use crate::settings::Study;

impl Card {
    /// Computes all that the card asks for, on rayon's current thread pool.
    pub fn run(&self) -> Result<Report> {
        self.run_watched(&Watch::default())
    }

    /// Like [`Self::run`]. If the watch stops it, the report holds what there is so far.
    pub fn run_watched(&self, watch: &Watch) -> Result<Report> {
        Run::new(self)?.report(watch, None)
    }
}

/// How another thread follows a run, and stops it.
#[derive(Default)]
pub struct Watch {
    pub(crate) monitor: Monitor,
    /// Rows or events: those that are done, and all.
    pub(crate) items_done: AtomicUsize,
    pub(crate) items: AtomicUsize,
}

impl Watch {
    /// Asks the run to end soon.
    pub fn stop(&self) {
        self.monitor.stop();
    }

    /// The share of the work that is done: of the rows or events if there are several, else of the points.
    pub fn progress(&self) -> f64 {
        let [done, all] = [&self.items_done, &self.items].map(|count| count.load(Ordering::Relaxed) as u64);
        let (done, all) = if all > 1 { (done, all) } else { self.monitor.progress() };
        (done as f64 / all.max(1) as f64).min(1.0)
    }
}

/// A card that has passed every check which needs no integration.
pub(crate) struct Run {
    pub study: Study,
    pub outline: Outline,
}

impl Run {
    pub fn new(card: &Card) -> Result<Self> {
        let mut study = Study::read(card)?;
        if study.states[0].energy.is_nan() {
            return Err(input!(
                "energy: this key is required; give it in the card, or as {}",
                card.way_to_set("energy", "190")
            ));
        }
        let mut warnings = review(card, &mut study)?;
        let mut open_rows = 0;
        for row in 0..study.rows() {
            let settings = study.row(row);
            let context = |error| {
                if study.rows() > 1 {
                    input!("{} at {} GeV: {error}", settings.process, settings.energy)
                } else {
                    error
                }
            };
            let task = Task::new(settings.clone()).map_err(context)?;
            open_rows += usize::from(!task.main.is_cut_away);
            if !task.monomials.is_empty() {
                study.check_size(task.monomials.len())?;
            }
            for caution in task.cautions {
                if !warnings.contains(&caution) {
                    warnings.push(caution);
                }
            }
            for integral in task.further {
                if let Further::Apart(setup, name, _) = integral {
                    Integrand::new(setup).map_err(|error| input!("{name}: {error}"))?;
                }
            }
        }
        if open_rows == 0 {
            // The first row says why, as it would if it were alone.
            let mut first = study.row(0);
            first.may_be_empty = false;
            Task::new(first)?;
        }
        let scanned = study.scanned().map(|(number, _)| number.key()).collect();
        Ok(Self {
            outline: Outline {
                rows: study.rows(),
                processes: study.states.len(),
                classes: study.classes.clone(),
                scanned,
                warnings,
            },
            study,
        })
    }

    pub fn report(&self, watch: &Watch, journal: Option<&mut Journal>) -> Result<Report> {
        watch.items.store(self.outline.rows, Ordering::Relaxed);
        let (rows, interrupted) = self.rows(0..self.outline.rows, watch, journal)?;
        Ok(Report::new(&self.outline, rows, interrupted))
    }

    /// The rows in order, and whether the run was stopped before their end.
    fn rows(
        &self,
        wanted: impl Iterator<Item = usize>,
        watch: &Watch,
        mut journal: Option<&mut Journal>,
    ) -> Result<(Vec<Row>, bool)> {
        let wanted: Vec<usize> = wanted.collect();
        let (mut integrator, mut rows) = (Integrator::new(&self.study, &wanted, &watch.monitor), Vec::new());
        for &index in &wanted {
            let known = journal.as_mut().and_then(|journal| journal.take(index));
            let is_new = known.is_none();
            match known.map_or_else(|| integrator.row(index), Ok) {
                Ok(row) => rows.push(row),
                Err(Error::Interrupted) if !rows.is_empty() => return Ok((rows, true)),
                Err(error) => return Err(error),
            }
            if watch.monitor.is_stopped() {
                return Ok((rows, true));
            }
            if let Some(journal) = journal.as_mut().filter(|_| is_new) {
                journal.add(index, &rows[rows.len() - 1])?;
            }
            watch.items_done.fetch_add(1, Ordering::Relaxed);
        }
        Ok((rows, false))
    }

    /// A hash of all that the results depend on: the program, its diagrams and the inputs, however they were typed.
    pub fn fingerprint(&self, build: &[u8]) -> Result<String> {
        let mut crc = flate2::Crc::new();
        crc.update(env!("CARGO_PKG_VERSION").as_bytes());
        crc.update(build);
        crate::theory::THEORY.compiled().sources().iter().for_each(|source| crc.update(source.parts().1.as_bytes()));
        for state in &self.study.states {
            crc.update(Task::new(state.clone())?.inputs().to_string().as_bytes());
            crc.update(format!("{:?}", state.model.given.0).as_bytes());
        }
        self.study.scanned().for_each(|axis| crc.update(format!("{axis:?}").as_bytes()));
        Ok(format!("{:08x}", crc.sum()))
    }
}
