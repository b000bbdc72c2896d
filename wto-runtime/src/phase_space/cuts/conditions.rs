//! Cuts as inequalities in light-cone components, which the samplers turn into limits of integration.

use super::{CutSet, haversine};
use crate::kinematics::LightCone;
use crate::simd::Lanes;

/// The condition `plus · q⁺ + minus · q⁻ ≥ bound`. Cuts on energies and beam angles all have this form.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Linear {
    pub plus: f64,
    pub minus: f64,
    pub bound: f64,
}

impl Linear {
    #[inline(always)]
    pub fn of<L: Lanes>(self, q: LightCone<L>) -> L {
        q.plus.mul_add(q.plus.splat(self.plus), q.minus * self.minus)
    }
}

/// The condition `dot · 2 p·q + energies · E E' ≥ bound`. Cuts on masses, and on angles between massless particles, have it.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Bilinear {
    pub dot: f64,
    pub energies: f64,
    pub bound: f64,
}

impl Bilinear {
    #[inline(always)]
    pub fn of<L: Lanes>(self, p: LightCone<L>, q: LightCone<L>) -> L {
        let dot = p.twice_dot(q) * self.dot;
        if self.energies == 0.0 { dot } else { dot + p.energy() * q.energy() * self.energies }
    }
}

impl CutSet {
    /// What the cuts on angles from the beams imply for the sum of `legs`.
    pub(crate) fn on_direction(&self, legs: &[usize]) -> Vec<Linear> {
        // These bound the rapidity, which for a massive particle lies between zero and that of its angle.
        let widest = if legs.iter().any(|&leg| self.masses.finals[leg] > 0.0) { 90.0 } else { 180.0 };
        let [backward, forward] = [0, 1].map(|beam| haversine(self.clearance(legs, beam).min(widest)));
        let forward = (forward > 0.0).then_some(Linear { plus: -forward, minus: 1.0 - forward, bound: 0.0 });
        let backward = (backward > 0.0).then_some(Linear { plus: 1.0 - backward, minus: -backward, bound: 0.0 });
        forward.into_iter().chain(backward).collect()
    }

    /// What the cuts on energies imply for the sum of `legs`.
    pub(crate) fn on_energy(&self, legs: &[usize]) -> Vec<Linear> {
        let (min, max) =
            legs.iter().fold((0.0, 0.0), |(min, max), &leg| (min + self.energy[leg].min, max + self.energy[leg].max));
        let lower = (min > 0.0).then_some(Linear { plus: 0.5, minus: 0.5, bound: min });
        let upper = (max < f64::INFINITY).then_some(Linear { plus: -0.5, minus: -0.5, bound: -max });
        lower.into_iter().chain(upper).collect()
    }

    pub(crate) fn on_momentum(&self, legs: &[usize]) -> Vec<Linear> {
        [self.on_direction(legs), self.on_energy(legs)].concat()
    }

    /// The cuts on a pair, but for those on its angle if it has a mass.
    pub(crate) fn on_pair(&self, i: usize, j: usize) -> Vec<Bilinear> {
        let (mass, angle) = (self.mass[self.pair(i, j)], self.angle[self.pair(i, j)]);
        let squares = self.masses.finals[i].powi(2) + self.masses.finals[j].powi(2);
        let conditions = [
            (mass.min > 0.0).then(|| [1.0, 0.0, mass.min.powi(2) - squares]),
            (mass.max < f64::INFINITY).then(|| [-1.0, 0.0, squares - mass.max.powi(2)]),
            (angle.min > 0.0 && squares == 0.0).then(|| [1.0, -4.0 * haversine(angle.min), 0.0]),
            (angle.max < 180.0 && squares == 0.0).then(|| [-1.0, 4.0 * haversine(angle.max), 0.0]),
        ];
        conditions.into_iter().flatten().map(|[dot, energies, bound]| Bilinear { dot, energies, bound }).collect()
    }
}
