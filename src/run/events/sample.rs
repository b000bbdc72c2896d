//! Unweighted events in memory.

use std::ops::Range;
use std::sync::atomic::Ordering;

use itertools::Itertools;
use rayon::prelude::*;
use wto_runtime::Momentum;

use super::{CHUNK, Entry, Generator, LightLeptons, Record, Stream};
use crate::error::{Error, Result, input};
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

/// Events of any states, as flat arrays. Each has `width` places for its final particles, in the order of its process.
/// The places that a shorter state leaves over have no momentum, no helicity and the code 0.
#[derive(Clone, Debug, Default)]
pub struct EventArrays {
    /// The number of final particles of the longest state.
    pub width: usize,
    /// E, p_x, p_y and p_z in GeV.
    pub momenta: Vec<[f64; 4]>,
    /// For each event, the positive and the negative beam as they annihilate, and then the photons that they have radiated.
    pub beams_and_photons: Vec<[f64; 4]>,
    /// For each event, those two beams and the final particles as the amplitude has them, without the masses that a shower needs.
    pub points: Vec<[f64; 4]>,
    /// PDG codes.
    pub codes: Vec<i32>,
    /// ±1, 0 for a longitudinal vector, and 9 for a scalar.
    pub helicities: Vec<i8>,
    /// Those of `events.weights`, event after event.
    pub weights: Vec<f64>,
}

impl EventArrays {
    fn push(&mut self, record: &Record) {
        let entries = record.entries[record.finals.clone()].iter().copied();
        for Entry { code, momentum: p, helicity, .. } in entries.pad_using(self.width, |_| Entry::default()) {
            self.momenta.push([p.e, p.x, p.y, p.z]);
            self.codes.push(code);
            self.helicities.push(helicity.unwrap_or(Entry::NO_HELICITY));
        }
        let components = |p: Momentum| [p.e, p.x, p.y, p.z];
        self.beams_and_photons.extend(record.incoming.into_iter().chain(record.photons).map(components));
        let point = record.point.iter().copied().pad_using(2 + self.width, |_| Momentum::default());
        self.points.extend(point.map(components));
        self.weights.extend(&record.weights);
    }

    fn append(&mut self, other: Self) {
        self.momenta.extend(other.momenta);
        self.beams_and_photons.extend(other.beams_and_photons);
        self.points.extend(other.points);
        self.codes.extend(other.codes);
        self.helicities.extend(other.helicities);
        self.weights.extend(other.weights);
    }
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

    /// The events with these numbers, which are the same however the sample is divided. Every state of the card must
    /// have four final particles.
    pub fn events(&self, numbers: Range<u64>, watch: &Watch) -> Result<Vec<Event>> {
        if let Some(count) = self.final_counts().find(|&count| count != 4) {
            return Err(input!(
                "process: `Sample::events` gives four final particles, not {count}; use `wto events` or the Python package"
            ));
        }
        let arrays = self.arrays(numbers, watch)?;
        let weight_count = self.0.settings.weights.len();
        let event = |number: usize| Event {
            momenta: arrays.momenta.as_chunks().0[number],
            codes: arrays.codes.as_chunks().0[number],
            helicities: arrays.helicities.as_chunks().0[number],
            weights: arrays.weights[number * weight_count..][..weight_count].to_vec(),
        };
        Ok((0..arrays.codes.len() / 4).map(event).collect())
    }

    /// [`Self::events`] for states of any particles.
    #[doc(hidden)]
    pub fn arrays(&self, numbers: Range<u64>, watch: &Watch) -> Result<EventArrays> {
        let stream = Stream::new(&self.0, LightLeptons::LeftToShower)?;
        let mut all = EventArrays { width: self.final_counts().max().unwrap_or(0), ..EventArrays::default() };
        watch.items.store(numbers.end.saturating_sub(numbers.start) as usize, Ordering::Relaxed);
        let chunk = |chunk| {
            let mut arrays = EventArrays { width: all.width, ..EventArrays::default() };
            let counts = stream.chunk(chunk, &numbers, &watch.monitor, |_, record| arrays.push(record))?;
            watch.items_done.fetch_add(counts.events as usize, Ordering::Relaxed);
            if watch.monitor.is_stopped() { Err(Error::Interrupted) } else { Ok(arrays) }
        };
        let chunks: Vec<_> =
            (numbers.start / CHUNK..numbers.end.div_ceil(CHUNK)).into_par_iter().map(chunk).collect::<Result<_>>()?;
        chunks.into_iter().for_each(|chunk| all.append(chunk));
        Ok(all)
    }

    /// The number of final particles of each state that has events.
    fn final_counts(&self) -> impl Iterator<Item = usize> {
        self.0.processes.iter().flatten().map(|process| process.recipe.codes.len())
    }
}
