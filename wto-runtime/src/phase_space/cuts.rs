//! Cuts in the laboratory frame.

use crate::kinematics::{LightCone, Masses, PAIRS, Relabelling, pair};
use crate::simd::Lanes;

/// The values that pass a cut.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Bounds {
    pub min: f64,
    pub max: f64,
}

impl Bounds {
    pub(super) const POSITIVE: Self = Self { min: 0.0, max: f64::INFINITY };
    const ANGLE: Self = Self { min: 0.0, max: 180.0 };

    pub(super) fn squared(self) -> Self {
        Self { min: self.min * self.min, max: self.max * self.max }
    }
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
    /// On each transverse momentum.
    #[doc(hidden)]
    pub pt: [Bounds; 4],
    /// For the positron and the electron beam, on minus the square of that beam less each particle.
    #[doc(hidden)]
    pub q2: [[Bounds; 4]; 2],
    /// For each pair, masses that a further condition vetoes. They only steer the sampling.
    #[doc(hidden)]
    pub gaps: [Vec<Bounds>; 6],
    /// For each pair, on its mass together with what the beams have lost, which is the recoil against the other two.
    /// They only steer the sampling.
    #[doc(hidden)]
    pub recoil: [Bounds; 6],
    /// The masses of the particles that are cut.
    pub(crate) masses: Masses,
}

impl Default for Cuts {
    fn default() -> Self {
        Self {
            energy: [Bounds::POSITIVE; 4],
            theta: [Bounds::ANGLE; 4],
            mass: [Bounds::POSITIVE; 6],
            angle: [Bounds::ANGLE; 6],
            pt: [Bounds::POSITIVE; 4],
            q2: [[Bounds::POSITIVE; 4]; 2],
            gaps: Default::default(),
            recoil: [Bounds::POSITIVE; 6],
            masses: Masses::zero(4),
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

impl Cuts {
    pub(crate) fn relabelled(&self, relabelling: Relabelling) -> Self {
        let mut image = Self { masses: self.masses.relabelled(relabelling), ..self.clone() };
        for (old, new) in relabelling.places.into_iter().enumerate() {
            let theta @ Bounds { min, max } = self.theta[old];
            image.theta[new] = if relabelling.mirrored { Bounds { min: 180.0 - max, max: 180.0 - min } } else { theta };
            (image.energy[new], image.pt[new]) = (self.energy[old], self.pt[old]);
            (0..2).for_each(|beam| image.q2[relabelling.leg(beam)][new] = self.q2[beam][old]);
        }
        for (old, [i, j]) in PAIRS.into_iter().enumerate() {
            let new = pair(relabelling.places[i], relabelling.places[j]);
            (image.mass[new], image.angle[new], image.recoil[new]) =
                (self.mass[old], self.angle[old], self.recoil[old]);
            image.gaps[new].clone_from(&self.gaps[old]);
        }
        image
    }

    /// The same cuts on particles with these masses.
    #[doc(hidden)]
    pub fn on(&self, masses: Masses) -> Self {
        Self { masses, ..self.clone() }
    }

    /// All bounds, always in the same order.
    #[doc(hidden)]
    pub fn bounds(&mut self) -> impl Iterator<Item = &mut Bounds> {
        let Self { energy, theta, mass, angle, pt, q2, recoil, .. } = self;
        [&mut energy[..], theta, mass, angle, pt, q2.as_flattened_mut(), recoil].into_iter().flatten()
    }

    /// Whether both are the same but for rounding, as an angle and its mirror image are.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-12 * a.min(b).max(1.0) && a.min(b) > 0.0;
        let alike = |(a, b): (&mut Bounds, &mut Bounds)| near(a.min, b.min) && near(a.max, b.max);
        (self.masses, &self.gaps) == (other.masses, &other.gaps)
            && self.clone().bounds().zip(other.clone().bounds()).all(alike)
    }

    /// With the bounds that these imply at energies up to `reach`. They pass the same points.
    #[doc(hidden)]
    pub fn implied(&self, reach: f64) -> Self {
        let (mut cuts, m) = (self.clone(), self.masses.beam);
        for leg in 0..4 {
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
        for (angle, [i, j]) in cuts.angle.iter_mut().zip(PAIRS) {
            angle.min = angle.min.max(cuts.theta[i].min - cuts.theta[j].max).max(cuts.theta[j].min - cuts.theta[i].max);
        }
        cuts
    }

    /// The smallest angle that all of `legs` keep from the direction of a beam: 0 the positron, 1 the electron.
    pub(crate) fn clearance(&self, legs: &[usize], beam: usize) -> f64 {
        let own = |&leg: &usize| if beam == 1 { self.theta[leg].min } else { 180.0 - self.theta[leg].max };
        legs.iter().map(own).fold(180.0, f64::min)
    }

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
        let (mass, angle) = (self.mass[pair(i, j)], self.angle[pair(i, j)]);
        let squares = self.masses.finals[i].powi(2) + self.masses.finals[j].powi(2);
        let conditions = [
            (mass.min > 0.0).then(|| [1.0, 0.0, mass.min.powi(2) - squares]),
            (mass.max < f64::INFINITY).then(|| [-1.0, 0.0, squares - mass.max.powi(2)]),
            (angle.min > 0.0 && squares == 0.0).then(|| [1.0, -4.0 * haversine(angle.min), 0.0]),
            (angle.max < 180.0 && squares == 0.0).then(|| [-1.0, 4.0 * haversine(angle.max), 0.0]),
        ];
        conditions.into_iter().flatten().map(|[dot, energies, bound]| Bilinear { dot, energies, bound }).collect()
    }

    /// The smallest squared mass that the cuts allow a pair.
    #[doc(hidden)]
    pub fn pair_threshold(&self, i: usize, j: usize) -> f64 {
        let masses = self.masses.finals;
        let [p, q] = [i, j].map(|leg| (self.energy[leg].min.powi(2) - masses[leg].powi(2)).max(0.0).sqrt());
        let from_angle = (masses[i] + masses[j]).powi(2) + 4.0 * p * q * haversine(self.angle[pair(i, j)].min);
        from_angle.max(self.mass[pair(i, j)].min.powi(2))
    }

    /// How far from this mass a veto keeps that of a pair.
    pub(crate) fn vetoed_around(&self, mass: f64, [i, j]: [usize; 2]) -> f64 {
        self.gaps[pair(i, j)].iter().map(|gap| (mass - gap.min).min(gap.max - mass)).fold(0.0, f64::max)
    }

    /// A lower bound on ŝ.
    pub(crate) fn threshold(&self) -> f64 {
        let pairs = PAIRS.map(|[i, j]| self.pair_threshold(i, j));
        let sum = pairs.iter().sum::<f64>() - 2.0 * self.masses.finals.iter().map(|mass| mass * mass).sum::<f64>();
        let splits = (0..3).map(|pair| (pairs[pair].sqrt() + pairs[5 - pair].sqrt()).powi(2));
        splits.fold(sum.max(4.0 * self.masses.beam.powi(2)), f64::max)
    }
}
