//! Sums moments and histograms in the same pass as the cross section.

use std::ops::Range;

use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{Estimate, Events, Goal, Sink};

use crate::physics::expression::{Expression, Frame};
use crate::physics::model::Parameters;
use crate::physics::observables::{Kind, Observable};
use crate::report::Measured;

/// The observables with their parameters bound. Each has a first sum for the points at which it is undefined.
pub(crate) struct Recorder {
    /// With their slots, of which 0 is the cross section.
    observables: Vec<(Kind, Range<usize>)>,
    goals: Vec<Goal>,
    frame: Frame,
}

impl Recorder {
    pub fn new(observables: &[Observable], parameters: &Parameters, frame: Frame) -> Self {
        let (mut recorder, mut end) = (Self { observables: Vec::new(), goals: Vec::new(), frame }, 1);
        let bound = |cases: &[Expression]| cases.iter().map(|case| case.bound(parameters)).collect();
        for observable in observables {
            // Underflow and overflow are no bins, and need not reach a precision.
            let (kind, slots, asked) = match &observable.kind {
                &Kind::Moment { ref of, order, normalised } => {
                    (Kind::Moment { of: bound(of), order, normalised }, 2, 1..2)
                }
                Kind::Histogram { of, edges } => {
                    (Kind::Histogram { of: bound(of), edges: edges.clone() }, edges.len() + 2, 2..edges.len() + 1)
                }
                other => (other.clone(), 0, 0..0),
            };
            let normalised = matches!(kind, Kind::Moment { normalised: true, .. });
            let goal = |precision| Goal { slots: end + asked.start..end + asked.end, precision, normalised };
            recorder.goals.extend(observable.precision.filter(|_| slots > 0).map(goal));
            recorder.observables.push((kind, end..end + slots));
            end += slots;
        }
        recorder
    }

    /// Whether all sums have the precision that was asked of them.
    pub fn is_precise(&self, estimate: &Estimate) -> bool {
        self.goals.iter().all(|goal| estimate.meets(goal))
    }

    /// The result of the observable with this number; `None` if it is not finite everywhere. Without `sigma` to divide
    /// by, a mean is given as a moment.
    pub fn result(
        &self,
        observable: usize,
        estimate: &Estimate,
        sigma: Option<&wto_runtime::Quantity>,
    ) -> Option<Measured> {
        let (kind, slots) = &self.observables[observable];
        let sums: Vec<_> = slots.clone().map(|slot| estimate.observed(slot - 1)).collect();
        if sums.first()?.value() != 0.0 || sums.iter().any(|sum| !sum.error().is_finite()) {
            return None;
        }
        match (kind, &sums[1..]) {
            (Kind::Moment { normalised: true, .. }, [sum]) if sigma.is_some() => {
                let mean = sum.over(sigma?);
                mean.error().is_finite().then(|| Measured::Mean { mean: mean.value(), error: mean.error() })
            }
            (Kind::Moment { .. }, [sum]) => Some(Measured::Moment { moment: sum.value(), error: sum.error() }),
            (Kind::Histogram { edges, .. }, all) => {
                Some(Measured::histogram(edges, &all.iter().map(|bin| (bin.value(), bin.error())).collect::<Vec<_>>()))
            }
            _ => None,
        }
    }
}

impl wto_runtime::Recorder for Recorder {
    fn slots(&self) -> usize {
        self.observables.last().map_or(0, |(_, slots)| slots.end - 1)
    }

    fn goals(&self) -> Vec<Goal> {
        self.goals.clone()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        let (count, stride) = (events.count, 1 + self.slots());
        for (kind, slots) in &self.observables {
            let (Kind::Moment { of: cases, .. } | Kind::Histogram { of: cases, .. }) = kind else { continue };
            for mut values in cases.iter().map(|case| case.at(events, &self.frame)) {
                let mut places = [1; BLOCK];
                match *kind {
                    Kind::Histogram { ref edges, .. } => locate(&values.0[..count], edges, &mut places),
                    Kind::Moment { order, normalised, .. } => {
                        let share = if normalised { (cases.len() as f64).recip() } else { 1.0 };
                        for (value, place) in values.0[..count].iter_mut().zip(&mut places) {
                            *value = share * if order == 1 { *value } else { value.powi(order) };
                            *place = usize::from(value.is_finite());
                        }
                    }
                    _ => {}
                }
                for (model, mut amounts) in weights.iter().copied().enumerate() {
                    if matches!(kind, Kind::Moment { .. }) {
                        amounts.combine(&values, |weight, x| if x.is_finite() { weight * x } else { weight.abs() });
                    }
                    sink.add(&amounts.0[..count], |point| model * stride + slots.start + places[point % BLOCK]);
                }
            }
        }
    }
}

/// For each value, 0 if it is undefined, and else 1 and the number of edges up to it.
fn locate(values: &[f64], edges: &[f64], places: &mut [usize]) {
    let (last, low) = (edges.len() - 1, edges[0]);
    let per_bin = last as f64 / (edges[last] - low);
    for (&value, place) in values.iter().zip(places) {
        // Right for even bins, but for rounding.
        let guess = ((((value - low) * per_bin + 1.0).max(0.0) as i32) as usize).min(last + 1);
        let is_right = (guess == 0 || edges[guess - 1] <= value) & (guess > last || value < edges[guess.min(last)]);
        *place = match is_right {
            true => 1 + guess,
            false if value.is_nan() => 0,
            false => 1 + edges.partition_point(|&edge| edge <= value),
        };
    }
}
