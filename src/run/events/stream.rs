//! The endless sample of a card. It falls into chunks that depend on nothing but the seed and their number, so that
//! threads and shards change no event.

use std::ops::Range;

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};
use rayon::prelude::*;
use wto_runtime::{EventSource, LabelledEvent, Monitor};

use super::{Counts, Generator, Integrated, LightLeptons, Record};
use crate::error::{Result, input};

pub(crate) const CHUNK: u64 = 4096;
/// The bits of the number of a batch that count within its chunk.
const BATCH_BITS: u32 = 16;

struct Supply<'a> {
    process: &'a Integrated,
    source: EventSource<'a>,
    /// The trials that one event of the whole sample needs from this process, on average.
    trials: f64,
}

pub(crate) struct Stream<'a> {
    supplies: Vec<Supply<'a>>,
    /// Where the share of each supply ends.
    ends: Vec<f64>,
    leptons: LightLeptons,
}

/// The events that one process has ready within a chunk.
#[derive(Clone, Default)]
struct Stock {
    /// How many batches it has drawn.
    batches: u64,
    /// The last of them, and how many of its events are used.
    events: Vec<LabelledEvent>,
    used: usize,
}

pub(super) fn uniform(generator: &mut ChaCha8Rng) -> f64 {
    (generator.next_u64() >> 11) as f64 / (1_u64 << 53) as f64
}

impl<'a> Stream<'a> {
    pub fn new(generator: &'a Generator, leptons: LightLeptons) -> Result<Self> {
        let (total, all) = (generator.sigma().0, generator.processes.iter().zip(&generator.report.results));
        let present: Vec<_> =
            all.filter_map(|(process, row)| Some((process.as_ref()?, row.sigma_pb / total))).collect();
        let supply = |&(process, _): &(&'a Integrated, f64)| {
            let source = EventSource::new(&process.integrand, &process.plan, process.seed)?;
            Ok(Supply { process, trials: source.envelope() / total, source })
        };
        let supplies = present.par_iter().map(supply).collect::<Result<_>>()?;
        let ends = crate::physics::beams::spectrum::cumulated(present.iter().map(|process| process.1));
        Ok(Self { supplies, ends, leptons })
    }

    /// Shows `visit` those events of a chunk that have the wanted numbers, until the monitor stops it.
    pub fn chunk(
        &self,
        chunk: u64,
        wanted: &Range<u64>,
        monitor: &Monitor,
        mut visit: impl FnMut(u64, &Record),
    ) -> Result<Counts> {
        let mut generator = ChaCha8Rng::seed_from_u64(!self.supplies[0].process.seed);
        generator.set_stream(chunk);
        let mut stocks = vec![Stock::default(); self.supplies.len()];
        let (mut counts, mut record, mut dropped) = (Counts::default(), Record::default(), 0);
        let (mut number, end) = (chunk * CHUNK, (chunk + 1) * CHUNK);
        while number < end.min(wanted.end) {
            let chosen = crate::physics::beams::spectrum::pick(&self.ends, uniform(&mut generator)).0;
            let (supply, stock) = (&self.supplies[chosen], &mut stocks[chosen]);
            while stock.used == stock.events.len() {
                if monitor.is_stopped() {
                    return Ok(counts);
                }
                if stock.batches >> BATCH_BITS > 0 {
                    return Err(input!("hardly any trial gives an event; loosen the cuts"));
                }
                // About what the rest of the chunk needs, so that few are left over.
                let trials = ((end - number) as f64 * supply.trials).clamp(512.0, 32_768.0) as u64;
                let batch = supply.source.labelled_batch(chunk << BATCH_BITS | stock.batches, trials);
                *stock = Stock { batches: stock.batches + 1, events: batch.events, used: 0 };
                counts.unusable += batch.unusable;
            }
            let event = &stock.events[stock.used];
            stock.used += 1;
            let is_wanted = number >= wanted.start;
            if supply.process.recipe.fill(event, self.leptons, &mut generator, &mut record).is_none() {
                (dropped, counts.below_threshold) = (dropped + 1, counts.below_threshold + u64::from(is_wanted));
                if dropped > 10_000 + 100 * (number % CHUNK) {
                    return Err(input!(
                        "hardly any event has the energy for the masses of its τ, b and c; raise the energy"
                    ));
                }
                continue;
            }
            if is_wanted {
                (counts.events, counts.repeats) = (counts.events + 1, counts.repeats + u64::from(event.is_repeat));
                record.too_light.iter().for_each(|cut| *counts.too_light.entry(cut.clone()).or_default() += 1);
                visit(number, &record);
            }
            number += 1;
        }
        Ok(counts)
    }
}
