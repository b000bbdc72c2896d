//! Cuts in the laboratory frame.

mod conditions;
mod implied;
#[cfg(test)]
mod tests;

pub(crate) use conditions::{Bilinear, Linear};

use crate::kinematics::{LegSet, Masses, Relabelling, pair_number, pairs};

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

    /// The values that pass both cuts.
    fn and(self, other: Self) -> Self {
        Self { min: self.min.max(other.min), max: self.max.min(other.max) }
    }

    pub(super) fn squared(self) -> Self {
        Self { min: self.min * self.min, max: self.max * self.max }
    }
}

/// sin²(angle/2), which is (1 − cos)/2 without the cancellation.
pub(crate) fn haversine(degrees: f64) -> f64 {
    (degrees.to_radians() / 2.0).sin().powi(2)
}

/// Bounds on single particles and on [`PAIRS`](crate::PAIRS), in GeV and degrees. The default lets everything pass.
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

/// Bounds on any number of final particles and on their [`pairs`], in GeV and degrees.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct CutSet {
    /// On each energy.
    pub energy: Vec<Bounds>,
    /// On each angle from the negative beam.
    pub theta: Vec<Bounds>,
    /// On each transverse momentum.
    pub pt: Vec<Bounds>,
    /// For the positive and the negative beam, on minus the square of that beam less each particle.
    pub q2: [Vec<Bounds>; 2],
    /// On the mass of each pair.
    pub mass: Vec<Bounds>,
    /// On the opening angle of each pair.
    pub angle: Vec<Bounds>,
    /// For each pair, masses that a further condition vetoes. They only steer the sampling.
    pub gaps: Vec<Vec<Bounds>>,
    /// For each pair, on its mass together with what the beams have lost, which is the recoil against all other
    /// particles. They only steer the sampling.
    pub recoil: Vec<Bounds>,
    /// The masses of the particles that are cut.
    pub(crate) masses: Masses,
    /// The legs of those that are bosons.
    pub(crate) bosons: LegSet,
    /// The most by which unequal beams raise an energy in the laboratory over that in the centre of mass.
    pub(crate) boost: f64,
}

impl CutSet {
    /// Lets every point of `count` final particles pass.
    pub fn open(count: usize) -> Self {
        let pair_count = pairs(count).count();
        Self {
            energy: vec![Bounds::POSITIVE; count],
            theta: vec![Bounds::ANGLE; count],
            pt: vec![Bounds::POSITIVE; count],
            q2: [vec![Bounds::POSITIVE; count], vec![Bounds::POSITIVE; count]],
            mass: vec![Bounds::POSITIVE; pair_count],
            angle: vec![Bounds::ANGLE; pair_count],
            gaps: vec![Vec::new(); pair_count],
            recoil: vec![Bounds::POSITIVE; pair_count],
            masses: Masses::zero(count),
            bosons: LegSet::default(),
            boost: 1.0,
        }
    }

    /// The number of final particles.
    pub fn count(&self) -> usize {
        self.energy.len()
    }

    /// Four fermions have channels that are made for them.
    pub(crate) fn are_four_fermions(&self) -> bool {
        self.count() == 4 && self.bosons.is_empty()
    }

    /// The place of two different particles, in either order, in the lists of pairs.
    pub fn pair(&self, i: usize, j: usize) -> usize {
        pair_number(self.count(), i, j)
    }

    /// These cuts on four particles, together with further ones.
    pub(crate) fn and(mut self, further: &Cuts) -> Self {
        let own = [&mut self.energy, &mut self.theta, &mut self.mass, &mut self.angle];
        let further = [&further.energy[..], &further.theta, &further.mass, &further.angle];
        for (own, further) in own.into_iter().zip(further) {
            own.iter_mut().zip(further).for_each(|(own, &further)| *own = own.and(further));
        }
        self
    }

    pub(crate) fn relabelled(&self, relabelling: Relabelling) -> Self {
        let mut image = Self { masses: self.masses.relabelled(relabelling), ..self.clone() };
        image.bosons = LegSet::of(self.bosons.iter().map(|leg| relabelling.leg(leg)));
        for (old, new) in relabelling.places.into_iter().enumerate() {
            let theta @ Bounds { min, max } = self.theta[old];
            image.theta[new] = if relabelling.mirrored { Bounds { min: 180.0 - max, max: 180.0 - min } } else { theta };
            (image.energy[new], image.pt[new]) = (self.energy[old], self.pt[old]);
            (0..2).for_each(|beam| image.q2[relabelling.leg(beam)][new] = self.q2[beam][old]);
        }
        for (old, [i, j]) in pairs(self.count()).enumerate() {
            let new = self.pair(relabelling.places[i], relabelling.places[j]);
            (image.mass[new], image.angle[new], image.recoil[new]) =
                (self.mass[old], self.angle[old], self.recoil[old]);
            image.gaps[new].clone_from(&self.gaps[old]);
        }
        image
    }

    /// The same cuts on particles with these masses.
    pub fn on(&self, masses: Masses) -> Self {
        Self { masses, ..self.clone() }
    }

    /// The same cuts for beams with this [boost](crate::Beams::boost).
    pub fn boosted(self, boost: f64) -> Self {
        Self { boost, ..self }
    }

    /// The bounds alone, without what only steers the sampling. Then the samplers reach every point that passes them.
    pub(crate) fn without_steering(&self) -> Self {
        let open = Self::open(self.count());
        Self { gaps: open.gaps, recoil: open.recoil, ..self.clone() }
    }

    /// Only the bounds that keep poles away, each at a share of its distance from those.
    pub(crate) fn loosened(&self, share: f64) -> Self {
        let mut cuts = self.without_steering();
        let lower = |bounds: &mut Bounds, max: f64| *bounds = Bounds { min: share * bounds.min, max };
        for bounds in [&mut cuts.energy, &mut cuts.pt, &mut cuts.mass].into_iter().chain(&mut cuts.q2).flatten() {
            lower(bounds, f64::INFINITY);
        }
        cuts.angle.iter_mut().for_each(|bounds| lower(bounds, 180.0));
        cuts.theta.iter_mut().for_each(|bounds| lower(bounds, 180.0 - share * (180.0 - bounds.max)));
        cuts
    }

    /// All bounds, always in the same order.
    pub fn bounds(&mut self) -> impl Iterator<Item = &mut Bounds> {
        let Self { energy, theta, mass, angle, pt, q2: [positive, negative], recoil, .. } = self;
        [energy, theta, mass, angle, pt, positive, negative, recoil].into_iter().flatten()
    }

    /// Whether both are the same but for rounding, as an angle and its mirror image are.
    pub(crate) fn is_like(&self, other: &Self) -> bool {
        let near = |a: f64, b: f64| a == b || (a - b).abs() < 1e-12 * a.min(b).max(1.0) && a.min(b) > 0.0;
        let alike = |(a, b): (&mut Bounds, &mut Bounds)| near(a.min, b.min) && near(a.max, b.max);
        (self.masses, &self.gaps) == (other.masses, &other.gaps)
            && self.clone().bounds().zip(other.clone().bounds()).all(alike)
    }
}
