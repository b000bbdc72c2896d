//! Cuts in the laboratory frame.

use crate::event::Relabelling;
use crate::points::{LightCone, Points};
use crate::simd::{At, Lanes};

/// The six pairs of final particles, in the order of [`Cuts::mass`] and [`Cuts::angle`].
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The place of a pair in [`PAIRS`].
pub(crate) fn pair(i: usize, j: usize) -> usize {
    PAIRS.iter().position(|&pair| pair == [i.min(j), i.max(j)]).expect("two different final particles")
}

/// The values that pass a cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Bounds {
    pub min: f64,
    pub max: f64,
}

impl Bounds {
    const POSITIVE: Self = Self { min: 0.0, max: f64::INFINITY };
    const ANGLE: Self = Self { min: 0.0, max: 180.0 };
}

/// Bounds on single particles and on [`PAIRS`], in GeV and degrees. The default lets everything pass.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Cuts {
    /// On each energy.
    pub energy: [Bounds; 4],
    /// On each angle from the electron beam.
    pub theta: [Bounds; 4],
    /// On the mass of each pair.
    pub mass: [Bounds; 6],
    /// On the opening angle of each pair.
    pub angle: [Bounds; 6],
}

impl Default for Cuts {
    fn default() -> Self {
        Self {
            energy: [Bounds::POSITIVE; 4],
            theta: [Bounds::ANGLE; 4],
            mass: [Bounds::POSITIVE; 6],
            angle: [Bounds::ANGLE; 6],
        }
    }
}

/// sin²(angle/2), which is (1 − cos)/2 without the cancellation.
pub(crate) fn haversine(degrees: f64) -> f64 {
    (degrees.to_radians() / 2.0).sin().powi(2)
}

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

impl Cuts {
    pub(crate) fn relabelled(&self, relabelling: Relabelling) -> Self {
        let mut image = self.clone();
        for (old, new) in relabelling.places.into_iter().enumerate() {
            let theta @ Bounds { min, max } = self.theta[old];
            image.theta[new] = if relabelling.mirrored { Bounds { min: 180.0 - max, max: 180.0 - min } } else { theta };
            image.energy[new] = self.energy[old];
        }
        for (old, [i, j]) in PAIRS.into_iter().enumerate() {
            let new = pair(relabelling.places[i], relabelling.places[j]);
            (image.mass[new], image.angle[new]) = (self.mass[old], self.angle[old]);
        }
        image
    }

    /// The smallest angle that all of `legs` keep from the direction of a beam: 0 the positron, 1 the electron.
    pub(crate) fn clearance(&self, legs: &[usize], beam: usize) -> f64 {
        let own = |&leg: &usize| if beam == 1 { self.theta[leg].min } else { 180.0 - self.theta[leg].max };
        legs.iter().map(own).fold(180.0, f64::min)
    }

    /// What the cuts on angles from the beams imply for the sum of `legs`.
    pub(crate) fn on_direction(&self, legs: &[usize]) -> Vec<Linear> {
        let [backward, forward] = [0, 1].map(|beam| haversine(self.clearance(legs, beam)));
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

    /// The smallest squared mass that the cuts allow a pair.
    pub(crate) fn pair_threshold(&self, i: usize, j: usize) -> f64 {
        let from_angle = 4.0 * self.energy[i].min * self.energy[j].min * haversine(self.angle[pair(i, j)].min);
        from_angle.max(self.mass[pair(i, j)].min.powi(2))
    }

    /// A lower bound on ŝ.
    pub(crate) fn threshold(&self) -> f64 {
        let pairs = PAIRS.map(|[i, j]| self.pair_threshold(i, j));
        (0..3).map(|pair| (pairs[pair].sqrt() + pairs[5 - pair].sqrt()).powi(2)).fold(pairs.iter().sum(), f64::max)
    }
}

/// The cuts as lists of the conditions that are in force.
pub(crate) struct Selection {
    single: Vec<(usize, Linear)>,
    /// `a · s_ij + b · E_i E_j ≥ c`
    pairs: Vec<([usize; 2], [f64; 3])>,
}

impl Selection {
    pub fn new(cuts: &Cuts) -> Self {
        let single =
            (0..4).flat_map(|leg| cuts.on_momentum(&[leg]).into_iter().map(move |linear| (leg, linear))).collect();
        let pairs = PAIRS.into_iter().zip(cuts.mass.iter().zip(&cuts.angle)).flat_map(|(legs, (mass, angle))| {
            let conditions = [
                (mass.min > 0.0).then(|| [1.0, 0.0, mass.min.powi(2)]),
                (mass.max < f64::INFINITY).then(|| [-1.0, 0.0, -mass.max.powi(2)]),
                (angle.min > 0.0).then(|| [1.0, -4.0 * haversine(angle.min), 0.0]),
                (angle.max < 180.0).then(|| [-1.0, 4.0 * haversine(angle.max), 0.0]),
            ];
            conditions.into_iter().flatten().map(move |condition| (legs, condition))
        });
        Self { single, pairs: pairs.collect() }
    }

    /// Sets the weight of failing points to zero. A point that is not finite passes, so that it is counted later.
    #[inline(always)]
    pub fn apply<L: Lanes>(&self, at: At<L>, points: &mut Points) {
        let (zero, mut weight) = (at.zero, at.get(&points.weight));
        for &(leg, linear) in &self.single {
            weight = linear.of(points.momentum(at, leg)).if_below(zero.splat(linear.bound), zero, weight);
        }
        for &([i, j], [a, b, c]) in &self.pairs {
            let (p, q) = (points.momentum(at, i), points.momentum(at, j));
            weight = (p.twice_dot(q) * a + p.energy() * q.energy() * b).if_below(zero.splat(c), zero, weight);
        }
        at.set(&mut points.weight, weight);
    }
}
