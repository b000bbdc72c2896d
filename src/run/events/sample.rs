//! Unweighted events in memory.

use std::ops::Range;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use super::record::{LightLeptons, Role};
use super::{CHUNK, Generator, Record, Stream};
use crate::error::{Error, Result};
use crate::input::card::Card;
use crate::report::Report;
use crate::run::{Run, Watch};

/// The endless sample of a card: the events that `wto events` writes to a Les Houches file.
pub struct Sample(Generator);

/// The four fermions of one event, in the order of its process.
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Event {
    /// E, p_x, p_y and p_z in GeV.
    pub momenta: [[f64; 4]; 4],
    /// Their PDG codes.
    pub codes: [i32; 4],
    /// −1 or 1.
    pub helicities: [i8; 4],
    /// Those of `events.weights`, as ratios to the event's own weight.
    pub weights: Vec<f64>,
}

impl Card {
    /// Integrates the card, and makes it ready to give events.
    pub fn sample(&self, watch: &Watch) -> Result<Sample> {
        Generator::new(&Run::new(self)?, &watch.monitor).map(Sample)
    }
}

impl Sample {
    /// The cross sections.
    pub fn report(&self) -> &Report {
        &self.0.report
    }

    /// The names of [`Event::weights`].
    pub fn weight_names(&self) -> impl Iterator<Item = &str> {
        self.0.settings.weights.iter().map(|weight| weight.0.as_str())
    }

    /// The events with these numbers, which are the same however the sample is divided.
    pub fn events(&self, numbers: Range<u64>, watch: &Watch) -> Result<Vec<Event>> {
        let stream = Stream::new(&self.0, LightLeptons::LeftToShower)?;
        watch.items.store(numbers.end.saturating_sub(numbers.start) as usize, Ordering::Relaxed);
        let chunk = |chunk| {
            let mut events = Vec::new();
            stream.chunk(chunk, &numbers, &watch.monitor, |_, record| events.push(event(record)))?;
            watch.items_done.fetch_add(events.len(), Ordering::Relaxed);
            if watch.monitor.is_stopped() { Err(Error::Interrupted) } else { Ok(events) }
        };
        let chunks: Vec<_> =
            (numbers.start / CHUNK..numbers.end.div_ceil(CHUNK)).into_par_iter().map(chunk).collect::<Result<_>>()?;
        Ok(chunks.into_iter().flatten().collect())
    }
}

fn event(record: &Record) -> Event {
    let first = record.entries.iter().position(|entry| entry.role == Role::Final).unwrap_or_default();
    let fermions: [_; 4] = std::array::from_fn(|place| record.entries[first + place]);
    Event {
        momenta: fermions.map(|entry| entry.momentum).map(|p| [p.e, p.x, p.y, p.z]),
        codes: fermions.map(|entry| entry.code),
        helicities: fermions.map(|entry| entry.helicity),
        weights: record.weights.clone(),
    }
}
