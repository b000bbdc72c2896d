//! One channel: a list of two-body steps. It draws the mass of each cluster, produces two of them, and splits the rest.
//!
//! dΦₙ is a product of n − 1 two-body phase spaces, with ds/2π for each of the n − 2 clusters between them.

mod any_tree;
mod four_fermions;
mod mass;
mod production;

use std::f64::consts::PI;

use super::decay::Decay;
use super::draft::{Draft, FIRST, Kinematics};
use crate::integration::{Axis, Cube, Map};
use crate::kinematics::{LegSet, Masses, Points};
use crate::phase_space::{CutSet, FINAL_STATE, Route};
use crate::simd::{At, Lanes};
use mass::Mass;
use production::Production;

/// Its coordinates are in the order of its steps: one for each mass, one for the production, and two for each decay.
pub(crate) struct Channel {
    masses: Vec<Mass>,
    production: Production,
    decays: Vec<Decay>,
    legs: Masses,
}

impl Channel {
    /// `s` is the largest ŝ.
    pub fn new(route: &Route, cuts: &CutSet, s: f64) -> Self {
        if cuts.are_four_fermions() { Self::of_four_fermions(route, cuts, s) } else { Self::of_tree(route, cuts, s) }
    }

    /// The number and the legs of each cluster that follows a very narrow peak.
    pub(super) fn narrow_peaks(&self) -> impl Iterator<Item = (usize, LegSet)> {
        let on_peaks = self.masses.iter().filter(|mass| mass.soft.is_none());
        on_peaks.filter_map(|mass| Some((mass.cluster - FIRST, mass.narrow?)))
    }

    /// Where the adaptation of one of its coordinates starts. Only azimuths are periodic.
    pub(super) fn axis(&self, coordinate: usize) -> Axis {
        match self.masses.get(coordinate) {
            Some(mass) => Axis { map: mass.map.first_map(mass.range), periodic: false },
            None => {
                let angle = coordinate - self.masses.len();
                Axis { map: Map::flat(), periodic: angle > 0 && angle.is_multiple_of(2) }
            }
        }
    }

    #[inline(always)]
    pub(super) fn sample<L: Lanes>(
        &self,
        zero: L,
        nominal: [f64; 2],
        cube: &Cube,
        points: &mut Points,
        draft: &mut Draft,
    ) {
        let (count, masses) = (points.count, &self.legs);
        let (of_masses, of_angles) = FINAL_STATE.split_at(self.masses.len());
        for (mass, &dimension) in self.masses.iter().zip(of_masses) {
            for at in At::interleaved(zero, count) {
                mass.sample(&mut Kinematics { at, points, draft, masses, nominal }, at.get(&cube[dimension]));
            }
        }
        // Each cluster brings 1/2π, and each two-body step 1/8π.
        let factor = ((16.0 * PI * PI).powi(self.masses.len() as i32) * 8.0 * PI).recip();
        for at in At::interleaved(zero, count) {
            let u = at.get(&cube[of_angles[0]]);
            self.production.sample(&mut Kinematics { at, points, draft, masses, nominal }, u, factor);
        }
        for (decay, &[polar, azimuth]) in self.decays.iter().zip(of_angles[1..].as_chunks().0) {
            for at in At::interleaved(zero, count) {
                let (polar, azimuth) = (at.get(&cube[polar]), at.get(&cube[azimuth]));
                decay.sample(&mut Kinematics { at, points, draft, masses, nominal }, polar, azimuth);
            }
        }
    }
}
