//! A block of points under construction. Each step passes over the whole block before the next begins, so that its
//! code stays in the processor's cache.

use super::maps::Jacobian;
use crate::kinematics::{LightCone, MAX_FINALS, Masses, Points, Precise};
use crate::simd::{At, Column, Lanes};

/// The places of the clusters come after those of the particles.
pub(super) const FIRST: usize = MAX_FINALS;
pub(super) const SECOND: usize = FIRST + 1;
const CLUSTERS: usize = MAX_FINALS - 2;

/// The number of a cluster. The remainder spares a bounds check.
#[inline(always)]
fn cluster(place: usize) -> usize {
    place.wrapping_sub(FIRST) % CLUSTERS
}

/// What one step leaves for the next, besides the particles.
#[derive(Default)]
pub(crate) struct Draft {
    clusters: [[Column; 4]; CLUSTERS],
    squares: [Column; CLUSTERS],
    /// The share of the total along its own direction that each beam has, if they have a mass.
    pub(super) ahead: Column,
    /// Minus the square of what each beam has passed on, once it has emitted something.
    pub(super) transfers: [Column; 2],
    /// The squared masses of the clusters and of ŝ, where they lie on a very narrow peak.
    pub(super) on_peaks: [Precise<Column>; CLUSTERS + 1],
}

/// The place of ŝ in [`Draft::on_peaks`].
pub(super) const ANNIHILATION: usize = CLUSTERS;

impl Draft {
    #[inline(always)]
    pub(super) fn set_on_peak<L: Lanes>(&mut self, at: At<L>, place: usize, square: Precise<L>) {
        at.set(&mut self.on_peaks[place].rounded, square.rounded);
        at.set(&mut self.on_peaks[place].residue, square.residue);
    }
}

/// The points of one vector.
pub(super) struct Kinematics<'a, L> {
    pub at: At<L>,
    pub points: &'a mut Points,
    pub draft: &'a mut Draft,
    pub masses: &'a Masses,
    /// Twice the nominal energy of each beam.
    pub nominal: [f64; 2],
}

impl<L: Lanes> Kinematics<'_, L> {
    /// The squared mass of a particle or a cluster.
    #[inline(always)]
    pub fn s(&self, place: usize) -> L {
        match place {
            ..FIRST => self.at.zero.splat(self.masses.finals[place].powi(2)),
            _ => self.at.get(&self.draft.squares[cluster(place)]),
        }
    }

    #[inline(always)]
    pub fn set_s(&mut self, place: usize, s: L) {
        self.at.set(&mut self.draft.squares[cluster(place)], s);
    }

    #[inline(always)]
    pub fn p(&self, place: usize) -> LightCone<L> {
        LightCone::get(self.at, self.points.finals.get(place).unwrap_or(&self.draft.clusters[cluster(place)]))
    }

    #[inline(always)]
    pub fn set_p(&mut self, place: usize, p: LightCone<L>) {
        p.set(self.at, self.points.finals.get_mut(place).unwrap_or(&mut self.draft.clusters[cluster(place)]));
    }

    #[inline(always)]
    pub fn s_hat(&self) -> L {
        self.at.get(&self.points.beams[0]) * self.at.get(&self.points.beams[1])
    }

    #[inline(always)]
    pub fn transfer(&self, beam: usize) -> L {
        self.at.get(&self.draft.transfers[beam % 2])
    }

    #[inline(always)]
    pub fn beam_square(&self) -> f64 {
        self.masses.beam.powi(2)
    }

    #[inline(always)]
    pub fn beam(&self, beam: usize) -> LightCone<L> {
        if self.masses.beam == 0.0 {
            return self.along(beam, self.at.zero.splat(1.0), self.at.zero);
        }
        let ahead = self.at.get(&self.draft.ahead);
        self.along(beam, ahead, (self.s_hat() * ahead).recip() * self.beam_square())
    }

    /// The sum of the share `own` of a beam and the share `other` of the opposite one.
    #[inline(always)]
    pub fn along(&self, beam: usize, own: L, other: L) -> LightCone<L> {
        let (positron, electron) = if beam == 0 { (own, other) } else { (other, own) };
        let (plus, minus) = (self.at.get(&self.points.beams[1]), self.at.get(&self.points.beams[0]));
        LightCone { plus: plus * electron, minus: minus * positron, ..LightCone::zero(self.at.zero) }
    }

    /// What radiation and a spectrum have taken from the nominal beams.
    #[inline(always)]
    pub fn lost(&self) -> LightCone<L> {
        let (plus, minus) = (self.at.get(&self.points.beams[1]), self.at.get(&self.points.beams[0]));
        LightCone { plus: -plus + self.nominal[1], minus: -minus + self.nominal[0], ..LightCone::zero(self.at.zero) }
    }

    /// The square of the sum of that and `p`, whose own is `square`.
    #[inline(always)]
    pub fn recoil(&self, p: LightCone<L>, square: L) -> L {
        let lost = self.lost();
        lost.plus.mul_add(lost.minus, lost.twice_dot(p) + square)
    }

    /// Goes on from the weights so far.
    #[inline(always)]
    pub fn jacobian(&self) -> Jacobian<L> {
        Jacobian::new(self.at.get(&self.points.weight))
    }

    #[inline(always)]
    pub fn finish(&mut self, jacobian: Jacobian<L>) {
        self.at.set(&mut self.points.weight, jacobian.finish());
    }
}
