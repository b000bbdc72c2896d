//! Chooses the axes of a decay, and the cuts that can be its limits.

use super::{Axis, Decay, Limits, Window};
use crate::phase_space::cuts::{Linear, haversine};
use crate::phase_space::{Bounds, CutSet};

impl Decay {
    pub fn new(parent: usize, daughters: [usize; 2], axis: Axis, limits: [Vec<Linear>; 2], cuts: &CutSet) -> Self {
        let (meridian, polar_limits, polar_window, azimuth_window) = Default::default();
        let (azimuth_limits, is_massive) = (Limits::new(limits), cuts.masses.any());
        Self {
            parent,
            daughters,
            axis,
            meridian,
            polar_limits,
            azimuth_limits,
            polar_window,
            azimuth_window,
            is_massive,
        }
    }

    pub fn in_flight(parent: usize, legs @ [i, j]: [usize; 2], cuts: &CutSet) -> Self {
        let opening = if cuts.masses.any() { 0.0 } else { haversine(cuts.angle[cuts.pair(i, j)].min) };
        let (polar_limits, limits) =
            (Limits::new(legs.map(|leg| cuts.on_energy(&[leg]))), legs.map(|leg| cuts.on_direction(&[leg])));
        Self { polar_limits, ..Self::new(parent, legs, Axis::Flight { opening }, limits, cuts) }
    }

    /// The angle of a jet's particle from the beams depends on the polar angle far more than on the azimuth.
    pub fn in_jet(parent: usize, legs: [usize; 2], axis: Axis, cuts: &CutSet) -> Self {
        let conditions = legs.map(|leg| cuts.on_momentum(&[leg]));
        let limits = if matches!(axis, Axis::Jet { .. }) { conditions.clone() } else { Default::default() };
        Self { polar_limits: Limits::new(conditions), ..Self::new(parent, legs, axis, limits, cuts) }
    }

    /// Whether the cuts on energies and on the opening angle pass all decays of a boson of this mass into `legs`.
    pub fn is_free(mass: f64, legs @ [i, j]: [usize; 2], cuts: &CutSet, s: f64) -> bool {
        let share = mass.min(cuts.mass[cuts.pair(i, j)].max).powi(2) / s;
        // On its mass shell a boson leaves each daughter more than half of this share of √s.
        let passes = |energy: Bounds| energy.min <= 0.4 * share * s.sqrt() && energy.max >= s.sqrt() / 2.0;
        legs.into_iter().all(|leg| passes(cuts.energy[leg])) && haversine(cuts.angle[cuts.pair(i, j)].min) < share
    }

    /// Takes another axis than that of flight, unless a window needs it. The cuts on energies are then no limits.
    pub fn about(self, axis: Axis) -> Self {
        if !matches!(self.axis, Axis::Flight { .. }) {
            return self;
        }
        Self { axis, polar_limits: self.azimuth_limits.clone(), ..self }
    }

    /// Takes the angles from the two other particles, if no cut needs the laboratory's. After an annihilation, only low
    /// harmonics then depend on how the event is turned, and the cuts on pairs are limits.
    pub fn between(self, lone: usize, spectator: usize, cuts: &CutSet) -> Self {
        let has_ceiling = self.daughters.iter().any(|&leg| cuts.energy[leg].max < f64::INFINITY);
        if has_ceiling || !self.azimuth_limits.is_empty() || !matches!(self.axis, Axis::Flight { opening: 0.0 }) {
            return self;
        }
        let polar_limits = self.polar_limits.with_pairs(self.daughters, lone, cuts);
        let azimuth_limits = polar_limits.clone().with_pairs(self.daughters, spectator, cuts);
        Self { axis: Axis::Along(lone), meridian: Some(spectator), polar_limits, azimuth_limits, ..self }
    }

    /// The daughter that is a particle in any case.
    pub fn first(&self) -> usize {
        self.daughters[0]
    }

    /// Makes the narrowest windows on masses with the `known` particles limits: of the polar angle if that has no peak
    /// to follow, and of the azimuth.
    pub fn with_windows(mut self, known: &[usize], cuts: &CutSet, s: f64) -> Self {
        let mut narrow = Window::with_partners(self.daughters, known, cuts, s).into_iter();
        if matches!(self.axis, Axis::Flight { .. } | Axis::Recoil { .. }) {
            self.polar_window = narrow.next();
        }
        if matches!(self.axis, Axis::Flight { .. }) && self.polar_window.is_some() {
            (self.polar_limits, self.azimuth_limits) = Default::default();
            self.axis = Axis::Partner;
        }
        self.azimuth_window = narrow.next().or(self.azimuth_window);
        self
    }

    /// For a decay whose second daughter is this pair.
    pub fn with_recoil_of(self, pair: [usize; 2], cuts: &CutSet, s: f64) -> Self {
        Self { azimuth_window: Window::of_pair(pair, cuts, s), ..self }
    }
}
