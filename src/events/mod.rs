//! Unweighted events: drawn in chunks, made into records of particles, and written in one of two formats.

mod collider;
mod counts;
mod hepmc;
mod lhe;
mod masses;
mod photons;
mod record;
mod sample;
mod showers;
mod stream;
mod weight_sigmas;
mod words;

use itertools::Itertools;
use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::Ordering;

use rayon::prelude::*;
use wto_runtime::{Integrand, Monitor, Plan};

pub(crate) use counts::Counts;
pub(crate) use record::Record;
pub use sample::{Event, Sample};
pub(crate) use stream::{CHUNK, Stream};

use crate::error::{Result, input};
use crate::model::Parameters;
use crate::report::{Report, Row};
use crate::run::weights::Weights;
use crate::run::{Run, Task, Watch, estimate, target};
use hepmc::HepMc;
use lhe::LesHouches;
use record::{LightLeptons, Recipe};

/// The `[events]` table.
#[derive(Clone, Debug, Default)]
pub(crate) struct EventSettings {
    pub photon_pt: bool,
    /// The name of each further weight, and its numbers.
    pub weights: Vec<(String, Parameters)>,
}

/// A form in which events can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventFormat {
    LesHouches,
    HepMc,
}

/// What makes the text of an event file.
trait Writer: Sync {
    /// The start of a file that is to have `count` events.
    fn header(&self, count: u64, out: &mut dyn Write) -> io::Result<()>;
    /// Appends the event that has this number in the sample.
    fn event(&self, record: &Record, number: u64, text: &mut Vec<u8>);
    fn footer(&self, counts: &Counts, out: &mut dyn Write) -> io::Result<()>;
}

/// One process, integrated.
struct Integrated {
    integrand: Integrand,
    plan: Plan,
    seed: u64,
    recipe: Recipe,
}

/// The processes of a card, ready to give events.
pub(crate) struct Generator {
    /// `None` for one that has no cross section.
    processes: Vec<Option<Integrated>>,
    pub report: Report,
    pub settings: EventSettings,
}

impl Generator {
    pub fn new(run: &Run, monitor: &Monitor) -> Result<Self> {
        if let Some(key) = run.outline.scanned.first() {
            return Err(input!("{key}: events are made at one point, not over a scan; give one value"));
        }
        let (mut processes, mut rows, states) = (Vec::new(), Vec::<Row>::new(), &run.study.states);
        let mut warnings = Vec::new();
        for (settings, number) in states.iter().zip(1..) {
            let mut settings = settings.clone();
            settings.observables.clear();
            settings.model.expand.clear();
            settings.corrections.theory_band = false;
            let task = Task::new(settings)?;
            if task.is_zero() {
                rows.push(task.zero_row());
                processes.push(None);
                continue;
            }
            let mut weights = Weights::of(&task)?;
            let mut weighted = task.main.clone();
            weighted.is_layered = false;
            weighted.variations = std::mem::take(&mut weights.models);
            let integrand = Integrand::new(weighted)?;
            // Unweighting gains from good maps, whatever precision the cross section is to have.
            let mut thorough = target(task.rule);
            thorough.precision = thorough.precision.min(2e-4 * (states.len() as f64).sqrt());
            let mut plan = integrand.adapt(thorough, monitor)?;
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
                "{} vanishes for these beams and polarisations, so it has no events",
                states[0].process
            ));
        }
        let settings = states[0].events.clone();
        let mut report = Report::new(&run.outline, rows, false);
        report.warnings.extend(warnings.into_iter().unique());
        Ok(Self { processes, report, settings })
    }

    fn first(&self) -> &Integrated {
        self.processes.iter().flatten().next().expect("a generator has a process")
    }

    /// σ of all processes, and its error.
    fn sigma(&self) -> (f64, f64) {
        let row = &self.report.results[0];
        self.report.sums.first().map_or((row.sigma_pb, row.error_pb), |sum| (sum.sigma_pb, sum.error_pb))
    }

    /// Writes the events with these numbers, or a whole file of the first few if the watch stops it.
    pub fn write(
        &self,
        numbers: Range<u64>,
        format: EventFormat,
        watch: &Watch,
        out: &mut dyn Write,
    ) -> io::Result<Counts> {
        let (writer, leptons): (Box<dyn Writer>, _) = match format {
            EventFormat::LesHouches => (Box::new(LesHouches(self)), LightLeptons::LeftToShower),
            EventFormat::HepMc => {
                (Box::new(HepMc::new(self, &watch.monitor).map_err(io::Error::other)?), LightLeptons::OnShell)
            }
        };
        let stream = Stream::new(self, leptons).map_err(io::Error::other)?;
        let mut counts = Counts::default();
        writer.header(numbers.end - numbers.start, out)?;
        let (chunks, at_once) =
            (numbers.start / CHUNK..numbers.end.div_ceil(CHUNK), rayon::current_num_threads().min(16) as u64);
        let format = |(text, chunk): (&mut Vec<u8>, u64)| {
            text.clear();
            stream.chunk(chunk, &numbers, &watch.monitor, |number, record| writer.event(record, number, text))
        };
        let mut texts = vec![Vec::new(); at_once as usize];
        for first in chunks.clone().step_by(at_once as usize).take_while(|_| !watch.monitor.is_stopped()) {
            let work: Vec<_> = texts.iter_mut().zip(first..chunks.end).collect();
            let parts: Vec<_> = work.into_par_iter().map(format).collect();
            for (part, text) in parts.into_iter().zip(&texts) {
                let own = part.map_err(io::Error::other)?;
                out.write_all(text)?;
                counts.add(own);
            }
            watch.items_done.store(counts.events as usize, Ordering::Relaxed);
        }
        writer.footer(&counts, out).map(|()| counts)
    }
}
