//! Sums moments and histograms in the same pass as the cross section.

use wto_runtime::{Estimate, Event, Observer};

use super::{Kind, Observable};
use crate::model::Parameters;
use crate::report::Measured;

/// The observables with their parameters bound. Each has a first sum for the points at which it is undefined.
pub(crate) struct Recorder(Vec<(Kind, std::ops::Range<usize>)>);

impl Recorder {
    pub fn new(observables: &[Observable], parameters: &Parameters) -> Self {
        let mut end = 0;
        let bind = |observable: &Observable| {
            let (kind, slots) = match &observable.kind {
                Kind::Moment { of, order, normalised } => {
                    (Kind::Moment { of: of.bound(parameters), order: *order, normalised: *normalised }, 2)
                }
                Kind::Histogram { of, edges } => {
                    (Kind::Histogram { of: of.bound(parameters), edges: edges.clone() }, edges.len() + 2)
                }
                other => (other.clone(), 0),
            };
            end += slots;
            (kind, end - slots..end)
        };
        Self(observables.iter().map(bind).collect())
    }

    /// The result of the observable with this number; `None` if it is not finite everywhere.
    pub fn result(&self, observable: usize, estimate: &Estimate) -> Option<Measured> {
        let (kind, slots) = &self.0[observable];
        let sums: Vec<_> = slots.clone().map(|slot| estimate.observed(slot)).collect();
        if sums.first()?.value() != 0.0 || sums.iter().any(|sum| !sum.error().is_finite()) {
            return None;
        }
        match (kind, &sums[1..]) {
            (Kind::Moment { normalised: true, .. }, [sum]) => {
                let mean = sum.over(&estimate.sigma());
                mean.error().is_finite().then(|| Measured::Mean { mean: mean.value(), error: mean.error() })
            }
            (Kind::Moment { .. }, [sum]) => Some(Measured::Moment { moment: sum.value(), error: sum.error() }),
            (Kind::Histogram { edges, .. }, [under, bins @ .., over]) => Some(Measured::Histogram {
                edges: edges.clone(),
                values_pb: bins.iter().map(|bin| bin.value()).collect(),
                errors_pb: bins.iter().map(|bin| bin.error()).collect(),
                underflow_pb: under.value(),
                overflow_pb: over.value(),
                underflow_error_pb: under.error(),
                overflow_error_pb: over.error(),
            }),
            _ => None,
        }
    }
}

impl Observer for Recorder {
    fn slots(&self) -> usize {
        self.0.last().map_or(0, |(_, slots)| slots.end)
    }

    fn record(&self, event: &Event, weight: f64, sums: &mut [f64]) {
        for (kind, slots) in &self.0 {
            let (slot, amount) = match kind {
                Kind::Moment { of, order, .. } => match of.at(event).powi(*order) {
                    value if value.is_finite() => (1, weight * value),
                    _ => (0, weight.abs()),
                },
                Kind::Histogram { of, edges } => match of.at(event) {
                    value if value.is_nan() => (0, weight.abs()),
                    value => (1 + edges.partition_point(|&edge| edge <= value), weight),
                },
                _ => continue,
            };
            sums[slots.start + slot] += amount;
        }
    }
}
