//! Sums moments and histograms in the same pass as the cross section.

use std::ops::Range;

use wto_runtime::simd::{BLOCK, Column};
use wto_runtime::{Estimate, Events, Goal, Sink};

use super::setup::Tree;
use crate::physics::expression::{Condition, Expression, NominalBeams, Scene, Slices};
use crate::physics::observables::{Kind, Observable};
use crate::report::Measured;
use crate::settings::Settings;

/// A closed histogram reaches so far beyond its ends, as a share of their bins.
const MARGIN: f64 = 1e-6;

/// The observables of a row, with its values in place of the parameters.
pub(crate) struct Recorder {
    observables: Vec<Tally>,
    goals: Vec<Goal>,
    nominal: NominalBeams,
    is_summed: bool,
    /// The cut on decay lengths, and its slices. The weights have its probability already.
    flight_cut: (Condition, Slices),
}

struct Tally {
    kind: Kind,
    /// Slot 0 is the cross section. The first of its own is for the points at which it is undefined. The others are those
    /// of [`Measured::bins`], or a moment.
    slots: Range<usize>,
    /// If it depends on a decay length, the slices of each case.
    slices: Vec<Slices>,
    /// The edges that points are sorted by. They are those of the report, or [`closed`].
    limits: Vec<Vec<f64>>,
}

impl Tally {
    fn new(observable: &Observable, first_slot: usize, flight_cut: &Condition, tree: &Tree, is_closed: bool) -> Self {
        let bound = |cases: &[Vec<Expression>]| {
            cases.iter().map(|axes| axes.iter().map(|of| of.with_values(&tree.parameters)).collect()).collect()
        };
        let (kind, count) = match &observable.kind {
            &Kind::Moment { ref of, order, normalised } => (Kind::Moment { of: bound(of), order, normalised }, 2),
            Kind::Histogram { of, edges } => {
                let outside = if edges.len() == 1 { 2 } else { 1 };
                (Kind::Histogram { of: bound(of), edges: edges.clone() }, 1 + outside + observable.bins())
            }
            other => (other.clone(), 0),
        };
        let levels =
            |axis: usize| if let Kind::Histogram { edges, .. } = &kind { edges[axis].clone() } else { Vec::new() };
        let slices_of = |axes: &Vec<Expression>| {
            Slices::new(flight_cut, axes.iter().cloned().zip((0..axes.len()).map(levels)).collect(), &tree.lifetimes)
        };
        let cases = kind.cases().filter(|_| observable.has(&Expression::is_decay_length));
        let slices = cases.into_iter().flatten().map(slices_of).collect();
        let limits = match &kind {
            Kind::Histogram { edges, .. } if is_closed => edges.iter().map(|own| closed(own)).collect(),
            Kind::Histogram { edges, .. } => edges.clone(),
            _ => Vec::new(),
        };
        Self { kind, slots: first_slot..first_slot + count, slices, limits }
    }

    /// Adds one case at a block of points. The slots of each model are `stride` after those of the one before.
    fn add(&self, axes: &[Expression], scene: &Scene<'_>, weights: &[Column], stride: usize, sink: &mut Sink<'_>) {
        let count = scene.events.count;
        let mut values = axes[0].at(scene);
        let mut places = [1; BLOCK];
        match self.kind {
            Kind::Histogram { .. } => {
                locate(&values.0[..count], &self.limits[0], &mut places);
                if let [x_edges, y_edges] = &self.limits[..] {
                    let mut rows = [1; BLOCK];
                    locate(&axes[1].at(scene).0[..count], y_edges, &mut rows);
                    places
                        .iter_mut()
                        .zip(rows)
                        .for_each(|(x, y)| *x = in_plane([*x, y], [x_edges.len(), y_edges.len()]));
                }
            }
            Kind::Moment { ref of, order, normalised } => {
                let share = if normalised { (of.len() as f64).recip() } else { 1.0 };
                for (value, place) in values.0[..count].iter_mut().zip(&mut places) {
                    *value = share * if order == 1 { *value } else { value.powi(order) };
                    *place = usize::from(value.is_finite());
                }
            }
            _ => {}
        }
        for (model, mut amounts) in weights.iter().copied().enumerate() {
            if matches!(self.kind, Kind::Moment { .. }) {
                amounts.combine(&values, |weight, x| if x.is_finite() { weight * x } else { weight.abs() });
            }
            sink.add(&amounts.0[..count], |point| model * stride + self.slots.start + places[point % BLOCK]);
        }
    }
}

impl Recorder {
    pub fn new(settings: &Settings, tree: &Tree) -> Self {
        let cut = tree.cuts(settings).of_flights;
        let (mut observables, mut goals) = (Vec::<Tally>::new(), Vec::new());
        for observable in &settings.observables {
            let first_slot = observables.last().map_or(1, |last| last.slots.end);
            let tally = Tally::new(observable, first_slot, &cut, tree, settings.corrections.nlo.is_on());
            // What lies outside a histogram is no bin, and need not reach a precision.
            let first = tally.slots.start + if observable.bins() > 0 { 2 } else { 1 };
            let slots = first..first + observable.bins().max(1);
            let normalised = matches!(tally.kind, Kind::Moment { normalised: true, .. });
            let precision = observable.precision.filter(|_| !tally.slots.is_empty());
            goals.extend(precision.map(|precision| Goal { slots, precision, normalised }));
            observables.push(tally);
        }
        let slices = Slices::new(&cut, Vec::new(), &tree.lifetimes);
        Self {
            observables,
            goals,
            nominal: tree.nominal(settings),
            is_summed: settings.is_summed,
            flight_cut: (cut, slices),
        }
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
        let Tally { kind, slots, .. } = &self.observables[observable];
        let sums: Vec<_> = slots.clone().map(|slot| estimate.observed(slot - 1)).collect();
        if sums.first()?.value() != 0.0 || sums.iter().any(|sum| !sum.error().is_finite()) {
            return None;
        }
        match (kind, &sums[1..], sigma) {
            (Kind::Moment { normalised: true, .. }, [sum], Some(sigma)) => {
                let mean = sum.over(sigma);
                let correlation = if self.is_summed { mean.correlation(sigma) } else { 0.0 };
                mean.error().is_finite().then(|| Measured::Mean {
                    mean: mean.value(),
                    error: mean.error(),
                    correlation,
                })
            }
            (Kind::Moment { .. }, [sum], _) => Some(Measured::Moment { moment: sum.value(), error: sum.error() }),
            (Kind::Histogram { edges, .. }, all, _) => {
                Some(Measured::histogram(edges, &all.iter().map(|bin| (bin.value(), bin.error())).collect::<Vec<_>>()))
            }
            _ => None,
        }
    }

    /// Shows `add` each slice of the decay lengths, with the part of the weights that falls into it.
    fn in_slices(
        &self,
        slices: &Slices,
        events: &Events<'_>,
        weights: &[Column],
        mut add: impl FnMut(&Scene<'_>, &[Column]),
    ) {
        let (cut, slices_of_cut) = &self.flight_cut;
        let passing = slices_of_cut.probability(cut, events, &self.nominal);
        let mut parts = weights.to_vec();
        slices.for_each(events, &self.nominal, &mut |scene, mut share| {
            share.combine(&cut.at(scene), |probability, passes| probability * passes);
            share.combine(&passing, |probability, all| if all > 0.0 { probability / all } else { 0.0 });
            parts.copy_from_slice(weights);
            parts.iter_mut().for_each(|part| part.combine(&share, |weight, share| weight * share));
            add(scene, &parts);
        });
    }
}

impl wto_runtime::Recorder for Recorder {
    fn slots(&self) -> usize {
        self.observables.last().map_or(0, |tally| tally.slots.end - 1)
    }

    fn goals(&self) -> Vec<Goal> {
        self.goals.clone()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        let stride = 1 + self.slots();
        for tally in &self.observables {
            for (case, axes) in tally.kind.cases().into_iter().flatten().enumerate() {
                match tally.slices.get(case) {
                    None => tally.add(axes, &Scene::new(events, &self.nominal), weights, stride, sink),
                    Some(slices) => self
                        .in_slices(slices, events, weights, |scene, parts| tally.add(axes, scene, parts, stride, sink)),
                }
            }
        }
    }
}

/// The edges of a histogram that holds both its ends. Counter-events often lie exactly on such an end, and their real
/// events just inside it, so that rounding would part them.
fn closed(edges: &[f64]) -> Vec<f64> {
    let (mut edges, last) = (edges.to_vec(), edges.len() - 1);
    let margins = [edges[1] - edges[0], edges[last] - edges[last - 1]].map(|width| MARGIN * width);
    (edges[0], edges[last]) = (edges[0] - margins[0], edges[last] + margins[1]);
    edges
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

/// The slot in a plane, from what [`locate`] gives on its two axes, which have so many edges: 0 if a value is undefined,
/// 1 outside the plane, and then the bins.
fn in_plane([x, y]: [usize; 2], [x_edges, y_edges]: [usize; 2]) -> usize {
    match (x, y) {
        (0, _) | (_, 0) => 0,
        _ if (2..=x_edges).contains(&x) && (2..=y_edges).contains(&y) => 2 + (x - 2) * (y_edges - 1) + (y - 2),
        _ => 1,
    }
}
