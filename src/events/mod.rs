//! Unweighted events in the Les Houches format.

mod lhe;
mod masses;

use std::io::{self, Write};
use std::sync::atomic::Ordering;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use wto_runtime::{EventSource, Integrand, Monitor, Plan};

use crate::error::{Error, Result, input};
use crate::report::{Report, Row};
use crate::run::{Run, Task, Watch, estimate, target};
use lhe::Writer;

/// What it took to make the events of a file.
#[derive(Clone, Copy, Debug, Default)]
pub(crate) struct Counts {
    pub events: u64,
    /// Further copies of points above the ceiling.
    pub repeats: u64,
    /// Events left out because their energy is below the sum of the masses.
    pub below_threshold: u64,
    /// Trial points with a negative or not finite weight.
    pub unusable: u64,
}

impl Counts {
    pub fn warnings(&self) -> Vec<String> {
        Vec::new()
    }
}

impl std::fmt::Display for Counts {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        let Self { events, repeats, below_threshold, unusable } = self;
        writeln!(f, "{events} events of equal weight")?;
        writeln!(f, "{repeats} of them repeat a point above the maximum weight, as often as its weight asks for")?;
        writeln!(f, "{below_threshold} more were dropped, as they cannot be put on their mass shells")?;
        writeln!(f, "{unusable} trial points had a negative or not finite weight")
    }
}

/// One process, integrated.
struct Integrated {
    integrand: Integrand,
    plan: Plan,
    seed: u64,
    writer: Writer,
}

pub(crate) struct Generator {
    processes: Vec<Integrated>,
    pub report: Report,
}

impl Generator {
    pub fn new(run: &Run, monitor: &Monitor) -> Result<Self> {
        if let Some(key) = run.outline.scanned.first() {
            return Err(input!("{key}: events are made at one point, not over a scan; give one value"));
        }
        let (mut processes, mut rows) = (Vec::new(), Vec::<Row>::new());
        for (settings, number) in run.study.states.iter().zip(1..) {
            let mut settings = settings.clone();
            (settings.observables, settings.options.corrections.theory_band) = (Vec::new(), false);
            let task = Task::new(settings.clone())?;
            if task.main.amplitude.vanishes() {
                return Err(input!(
                    "beams: {} vanishes for these polarisations, so it has no events",
                    settings.process
                ));
            }
            let integrand = Integrand::new(task.main.clone())?;
            // Unweighting gains from good maps, whatever precision the cross section is to have.
            let mut thorough = target(task.rule);
            thorough.precision = thorough.precision.min(1e-4);
            let mut plan = integrand.adapt(thorough, monitor)?;
            rows.push(task.row(
                &estimate(&integrand, &mut plan, task.rule, monitor)?,
                &[],
                task.doubts(&integrand, &plan, monitor)?,
            )?);
            processes.push(Integrated {
                integrand,
                plan,
                seed: thorough.seed,
                writer: Writer::new(&settings, &task.tree.derived.numbers, number),
            });
        }
        Ok(Self { processes, report: Report::new(&run.outline, rows, false) })
    }

    /// Streams `count` events. They depend on the seed alone.
    pub fn write(&self, count: u64, watch: &Watch, out: &mut dyn Write) -> io::Result<Counts> {
        let supply = |process| Supply::new(process).map_err(io::Error::other);
        let mut supplies: Vec<Supply> = self.processes.iter().map(supply).collect::<io::Result<_>>()?;
        let shares: Vec<f64> = self
            .report
            .results
            .iter()
            .scan(0.0, |sum, row| Some(*sum + row.sigma_pb).inspect(|&next| *sum = next))
            .collect();
        let (mut generator, mut counts) = (ChaCha8Rng::seed_from_u64(!self.processes[0].seed), Counts::default());
        lhe::header(&self.report, out)?;
        while counts.events < count {
            let drawn = generator.next_u64() as f64 / u64::MAX as f64 * shares[shares.len() - 1];
            let chosen = shares[..shares.len() - 1].partition_point(|&share| share < drawn);
            supplies[chosen].next(&mut counts, &watch.monitor, out)?;
            watch.items_done.store(counts.events as usize, Ordering::Relaxed);
            if counts.below_threshold > 10_000 + 100 * counts.events {
                return Err(io::Error::other(input!(
                    "hardly any event has the energy for the masses of its τ, b and c; raise the energy"
                )));
            }
        }
        lhe::footer(&counts, out).map(|()| counts)
    }
}

/// The text of one batch, with the end of each event in it and whether that is a repeat; `None` for a dropped one.
struct Formatted {
    text: Vec<u8>,
    events: std::vec::IntoIter<Option<(usize, bool)>>,
    written: usize,
    unusable: u64,
}

/// The events of one process, made a batch for each thread at a time.
struct Supply<'a> {
    source: EventSource<'a>,
    writer: &'a Writer,
    /// The next is the last.
    ready: Vec<Formatted>,
    batches: u64,
}

impl<'a> Supply<'a> {
    fn new(process: &'a Integrated) -> Result<Self> {
        Ok(Self {
            source: EventSource::new(&process.integrand, &process.plan, process.seed)?,
            writer: &process.writer,
            ready: Vec::new(),
            batches: 0,
        })
    }

    fn next(&mut self, counts: &mut Counts, monitor: &Monitor, out: &mut dyn Write) -> io::Result<()> {
        loop {
            let Some(batch) = self.ready.last_mut() else {
                if monitor.is_stopped() {
                    return Err(io::Error::other(Error::Interrupted));
                }
                let threads = rayon::current_num_threads();
                self.ready = (0..threads)
                    .into_par_iter()
                    .rev()
                    .map(|offset| self.format(self.batches + offset as u64))
                    .collect();
                self.batches += threads as u64;
                continue;
            };
            counts.unusable += std::mem::take(&mut batch.unusable);
            match batch.events.next() {
                None => drop(self.ready.pop()),
                Some(None) => {
                    counts.below_threshold += 1;
                    return Ok(());
                }
                Some(Some((end, is_repeat))) => {
                    (counts.events, counts.repeats) = (counts.events + 1, counts.repeats + u64::from(is_repeat));
                    return out.write_all(&batch.text[std::mem::replace(&mut batch.written, end)..end]);
                }
            }
        }
    }

    fn format(&self, number: u64) -> Formatted {
        let batch = self.source.batch(number);
        let mut text = Vec::with_capacity(1000 * batch.events.len());
        let events: Vec<_> = batch
            .events
            .iter()
            .map(|event| self.writer.event(event, &mut text).map(|()| (text.len(), event.is_repeat)))
            .collect();
        Formatted { text, events: events.into_iter(), written: 0, unusable: batch.unusable }
    }
}
