//! The events of one block. A point of the block has several, whose weights add up to its own, and which may fall into
//! different bins. Errors come from the scatter of whole lattices, so they hold for such bins too.

use crate::cross_section::Recorder;
use crate::integration::Sink;
use crate::kinematics::{Events, Points, Relabelling};
use crate::simd::{BLOCK, Column, Isa};

#[derive(Default)]
pub(in crate::cross_section) struct EventList {
    /// The weights of each set of events, in pb.
    pub weights: Vec<Column>,
    /// Their momenta. Without observables, none are kept.
    sets: Vec<Set>,
    is_recorded: bool,
}

struct Set {
    points: Points,
    to_user: Relabelling,
    /// The point of the block that each event belongs to.
    places: [usize; BLOCK],
}

impl EventList {
    pub(super) fn start(&mut self, is_recorded: bool) {
        self.weights.clear();
        self.sets.clear();
        self.is_recorded = is_recorded;
    }

    /// Without `places`, each event belongs to the point with its own number.
    pub(super) fn add(
        &mut self,
        points: &Points,
        to_user: Relabelling,
        weights: Column,
        places: Option<[usize; BLOCK]>,
    ) {
        self.weights.push(weights);
        if self.is_recorded {
            let places = places.unwrap_or(std::array::from_fn(|point| point));
            self.sets.push(Set { points: points.clone(), to_user, places });
        }
    }

    /// A point whose sum is not finite counts as zero in all its events.
    pub(super) fn finish(&mut self, sums: &Column) {
        for (weights, set) in self.weights.iter_mut().zip(&self.sets) {
            let is_finite = set.places.map(|place| sums.0[place].is_finite());
            weights.0.iter_mut().zip(is_finite).filter(|own| !own.1).for_each(|(weight, _)| *weight = 0.0);
        }
    }

    /// Adds the events to the sums of all `models`.
    pub fn record(&self, recorder: &dyn Recorder, models: usize, isa: Isa, sink: &mut Sink<'_>) {
        for (&weights, set) in self.weights.iter().zip(&self.sets) {
            recorder.record(&Events::new(&set.points, set.to_user, isa), &vec![weights; models], &mut sink.unsteered());
        }
    }
}
