//! The bounds that follow from other bounds, and from the masses.

use itertools::Itertools;

use super::{Bounds, CutSet, haversine};
use crate::kinematics::pairs;

impl CutSet {
    /// With the bounds that these imply at energies up to `reach`. They pass the same points.
    pub fn implied(&self, reach: f64) -> Self {
        let (mut cuts, m) = (self.clone(), self.masses.beam);
        // Twice the most energy that a beam has in the laboratory.
        let reach = reach * self.boost;
        for leg in 0..self.count() {
            let (energy, theta, pt) = (&mut cuts.energy[leg], &mut cuts.theta[leg], self.pt[leg].min);
            let mut clear = [(pt / energy.max.min(reach / 2.0)).min(1.0).asin().to_degrees(); 2];
            energy.min = energy.min.max(pt);
            for (beam, q2) in self.q2.iter().map(|bounds| bounds[leg].min).enumerate().filter(|_| !self.masses.any()) {
                // Q² = 4 E E' sin²(θ/2)
                clear[beam] = clear[beam].max(2.0 * (q2.sqrt() / reach).min(1.0).asin().to_degrees());
                energy.min = energy.min.max(q2 / (2.0 * reach));
            }
            *theta = Bounds { min: theta.min.max(clear[1]), max: theta.max.min(180.0 - clear[0]) };
            for (q2, widest) in cuts.q2.iter_mut().zip([180.0 - theta.min, theta.max]) {
                if m > 0.0 && self.masses.finals[leg] == m {
                    // At a given angle Q² is largest for the fastest particle or for one at rest.
                    let largest = (reach * reach * haversine(widest)).max(m * reach);
                    q2[leg] = Bounds { min: q2[leg].min.max(pt * pt), max: q2[leg].max.min(largest) };
                }
            }
        }
        for (angle, [i, j]) in cuts.angle.iter_mut().zip(pairs(self.count())) {
            angle.min = angle.min.max(cuts.theta[i].min - cuts.theta[j].max).max(cuts.theta[j].min - cuts.theta[i].max);
        }
        cuts
    }

    /// The smallest angle that all of `legs` keep from the direction of a beam: 0 the positron, 1 the electron.
    pub fn clearance(&self, legs: &[usize], beam: usize) -> f64 {
        let own = |&leg: &usize| if beam == 1 { self.theta[leg].min } else { 180.0 - self.theta[leg].max };
        legs.iter().map(own).fold(180.0, f64::min)
    }

    /// The smallest squared mass that the cuts allow a pair.
    pub fn pair_threshold(&self, i: usize, j: usize) -> f64 {
        let masses = self.masses.finals;
        let [p, q] = [i, j].map(|leg| self.least_momentum(leg));
        let from_angle = (masses[i] + masses[j]).powi(2) + 4.0 * p * q * haversine(self.angle[self.pair(i, j)].min);
        let threshold = from_angle.max(self.mass[self.pair(i, j)].min.powi(2));
        if self.count() > 2 {
            return threshold;
        }
        // Two particles alone have opposite transverse momenta.
        let across = self.least_transverse_momentum(i).max(self.least_transverse_momentum(j));
        threshold.max((masses[i] + masses[j]).powi(2) + 4.0 * across.powi(2))
    }

    fn least_momentum(&self, leg: usize) -> f64 {
        (self.energy[leg].min.powi(2) - self.masses.finals[leg].powi(2)).max(0.0).sqrt()
    }

    /// A lower bound on the transverse momentum of a particle.
    pub(crate) fn least_transverse_momentum(&self, leg: usize) -> f64 {
        let degrees = self.clearance(&[leg], 0).min(self.clearance(&[leg], 1));
        self.pt[leg].min.max(self.least_momentum(leg) * degrees.to_radians().sin())
    }

    /// A lower bound on 2 p·q of two particles, at energies up to `reach`.
    pub(crate) fn least_product(&self, i: usize, j: usize, reach: f64) -> f64 {
        let squares = [i, j].map(|leg| self.masses.finals[leg].powi(2));
        // 2 p·q ≥ 2 E_q (E_p − |p|) ≥ E_q m_p² / E_p
        let beside_mass = (self.energy[j].min * squares[0]).max(self.energy[i].min * squares[1]) / (reach * self.boost);
        (self.pair_threshold(i, j) - squares[0] - squares[1]).max(beside_mass)
    }

    /// A lower bound on the squared mass of some particles.
    pub(crate) fn least_square(&self, places: &[usize], reach: f64) -> f64 {
        let products: f64 = places.iter().tuple_combinations().map(|(&i, &j)| self.least_product(i, j, reach)).sum();
        let squares: f64 = places.iter().map(|&place| self.masses.finals[place].powi(2)).sum();
        (products + squares).max(self.least_mass(places).powi(2))
    }

    /// A lower bound on the energy of a particle, which the cuts on its pairs can raise: Σ 2 p·q ≤ 2 E √s.
    pub(crate) fn least_energy(&self, place: usize, reach: f64) -> f64 {
        let others = (0..self.count()).filter(|&other| other != place);
        let products: f64 = others.map(|other| self.least_product(place, other, reach)).sum();
        self.energy[place].min.max(products / (2.0 * reach * self.boost))
    }

    /// How far the cuts and the energy keep the mass of some particles from a value; zero if it can have that value.
    pub fn distance_from(&self, mass: f64, places: &[usize], reach: f64) -> f64 {
        let others = (0..self.count()).filter(|place| !places.contains(place)).collect_vec();
        let from_limits = (self.least_square(places, reach).sqrt() - mass).max(mass + self.least_mass(&others) - reach);
        let from_pair = match *places {
            [i, j] => self.vetoed_around(mass, [i, j]).max(mass - self.mass[self.pair(i, j)].max),
            _ => 0.0,
        };
        from_limits.max(from_pair).max(0.0)
    }

    /// How far from this mass a veto keeps that of a pair.
    pub(crate) fn vetoed_around(&self, mass: f64, [i, j]: [usize; 2]) -> f64 {
        self.gaps[self.pair(i, j)].iter().map(|gap| (mass - gap.min).min(gap.max - mass)).fold(0.0, f64::max)
    }

    /// A lower bound on ŝ.
    pub(crate) fn threshold(&self) -> f64 {
        // ŝ is the sum of the squared masses of all n(n − 1)/2 pairs, less n − 2 times those of the particles.
        let of_pairs: f64 = pairs(self.count()).map(|[i, j]| self.pair_threshold(i, j)).sum();
        let of_particles: f64 = self.masses.finals.iter().map(|mass| mass * mass).sum();
        let from_all_pairs = of_pairs - (self.count() - 2) as f64 * of_particles;
        let from_disjoint_pairs = self.least_mass(&Vec::from_iter(0..self.count())).powi(2);
        from_all_pairs.max(4.0 * self.masses.beam.powi(2)).max(from_disjoint_pairs)
    }

    /// A lower bound on the mass of some particles: the largest sum of thresholds, of all ways to divide them into pairs.
    pub(crate) fn least_mass(&self, places: &[usize]) -> f64 {
        let Some((&first, others)) = places.split_first() else { return 0.0 };
        let with_partner = |&partner: &usize| {
            let rest: Vec<usize> = others.iter().copied().filter(|&place| place != partner).collect();
            self.pair_threshold(first, partner).sqrt() + self.least_mass(&rest)
        };
        let is_odd = places.len() % 2 == 1;
        let alone = if is_odd { self.masses.finals[first] + self.least_mass(others) } else { 0.0 };
        others.iter().map(with_partner).fold(alone, f64::max)
    }
}
