//! Chooses the axes of a decay, and the cuts that can be its limits.

use super::{Axis, Decay, Limits, Window};
use crate::phase_space::cuts::{Linear, haversine};
use crate::phase_space::multichannel::draft::FIRST;
use crate::phase_space::{Bounds, CutSet};

impl Decay {
    pub fn new(parent: usize, daughters: [usize; 2], axis: Axis, limits: [Vec<Linear>; 2], cuts: &CutSet) -> Self {
        let (meridian, polar_limits, polar_window, azimuth_window) = Default::default();
        let azimuth_limits = Limits::new(limits);
        let is_massive = cuts.masses.any() || daughters[0] >= FIRST;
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
            keeps_transfer: false,
        }
    }

    /// The decay of a cluster into two particles, about its direction of flight.
    pub fn in_flight(parent: usize, legs: [usize; 2], cuts: &CutSet) -> Self {
        Self::of_cluster(parent, legs, legs.map(|leg| vec![leg]), [None; 2], cuts)
    }

    /// The same for any two daughters, which hold these final particles. `soft` is that of [`Axis::Flight`].
    pub fn of_cluster(
        parent: usize,
        daughters: [usize; 2],
        finals: [Vec<usize>; 2],
        soft: [Option<f64>; 2],
        cuts: &CutSet,
    ) -> Self {
        let is_massless =
            |leg: usize| cuts.masses.finals[leg] == 0.0 && !(cuts.are_four_fermions() && cuts.masses.any());
        let opening = match (&finals[0][..], &finals[1][..]) {
            (&[i], &[j]) if is_massless(i) && is_massless(j) => haversine(cuts.angle[cuts.pair(i, j)].min),
            _ => 0.0,
        };
        let polar_limits = Limits::new(finals.each_ref().map(|legs| cuts.on_energy(legs)));
        let limits = finals.each_ref().map(|legs| cuts.on_direction(legs));
        Self { polar_limits, ..Self::new(parent, daughters, Axis::Flight { opening, soft }, limits, cuts) }
    }

    /// For a step along the spacelike lines. The limits of its azimuth confine its polar angle too, and it keeps its −t.
    pub fn in_chain(self) -> Self {
        Self { polar_limits: self.azimuth_limits.clone(), keeps_transfer: true, ..self }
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
        if has_ceiling || !self.azimuth_limits.is_empty() || !matches!(self.axis, Axis::Flight { opening: 0.0, .. }) {
            return self;
        }
        let polar_limits = self.polar_limits.with_pairs(self.daughters, lone, cuts);
        let azimuth_limits = polar_limits.clone().with_pairs(self.daughters, spectator, cuts);
        Self { axis: Axis::Along(lone), meridian: Some(spectator), polar_limits, azimuth_limits, ..self }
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
