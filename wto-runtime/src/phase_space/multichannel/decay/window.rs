//! Narrow bounds on a mass, which a decay takes as limits of its angles.

use itertools::Itertools;

use crate::kinematics::LightCone;
use crate::phase_space::multichannel::draft::Kinematics;
use crate::phase_space::multichannel::maps::Interval;
use crate::phase_space::{Bounds, CutSet};
use crate::simd::Lanes;

/// Bounds on the squared mass of a daughter together with what is already there.
#[derive(Clone, Copy)]
pub(super) struct Window {
    daughter: usize,
    /// The particle that joins the daughter, and whether what the beams have lost does too.
    partner: Option<usize>,
    is_recoil: bool,
    pub bounds: Bounds,
}

impl Window {
    /// Those of a daughter with one of the `known` particles, narrowest first. `s` is the largest ŝ.
    pub fn with_partners(daughters: [usize; 2], known: &[usize], cuts: &CutSet, s: f64) -> Vec<Self> {
        let particles = daughters.into_iter().enumerate().filter(|&(_, leg)| leg < cuts.count());
        let all = particles.cartesian_product(known).flat_map(|((daughter, leg), &partner)| {
            [(false, &cuts.mass), (true, &cuts.recoil)].map(|(is_recoil, bounds)| Self {
                daughter,
                partner: Some(partner),
                is_recoil,
                bounds: bounds[cuts.pair(leg, partner)].squared(),
            })
        });
        let narrow = all.filter(|window| window.is_narrow(s)).sorted_by(|a, b| a.breadth().total_cmp(&b.breadth()));
        // Two with one partner bound the same angle.
        narrow.unique_by(|window| window.partner).collect()
    }

    /// That of a second daughter which is this pair, if it is narrow.
    pub fn of_pair([i, j]: [usize; 2], cuts: &CutSet, s: f64) -> Option<Self> {
        let window =
            Self { daughter: 1, partner: None, is_recoil: true, bounds: cuts.recoil[cuts.pair(i, j)].squared() };
        window.is_narrow(s).then_some(window)
    }

    fn breadth(&self) -> f64 {
        self.bounds.max - self.bounds.min
    }

    fn is_narrow(&self, s: f64) -> bool {
        self.breadth() < 0.03 * s.min(8.0 * self.bounds.max).max(0.1 * s)
    }

    /// The momentum that joins the daughter, and its square.
    #[inline(always)]
    pub fn companion<L: Lanes>(&self, k: &Kinematics<'_, L>) -> (LightCone<L>, L) {
        let zero = k.at.zero;
        let (p, square) =
            if let Some(leg) = self.partner { (k.p(leg), k.s(leg)) } else { (LightCone::zero(zero), zero) };
        if self.is_recoil { (p.add_times(zero.splat(1.0), k.lost()), k.recoil(p, square)) } else { (p, square) }
    }

    /// The squared mass as constant + slope · x, where the `daughters` are `centres ± x · step`.
    #[inline(always)]
    pub fn along<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        daughters: [usize; 2],
        centres: &[LightCone<L>; 2],
        step: LightCone<L>,
    ) -> (L, L) {
        let (companion, square) = self.companion(k);
        let constant = companion.twice_dot(centres[self.daughter]) + square + k.s(daughters[self.daughter]);
        (constant, companion.twice_dot(step) * [1.0, -1.0][self.daughter])
    }

    /// The cos θ at which some azimuth passes. The companion lies in the plane of `ahead` and `aside`.
    #[inline(always)]
    pub fn reach<L: Lanes>(
        &self,
        k: &Kinematics<'_, L>,
        daughters: [usize; 2],
        centres: &[LightCone<L>; 2],
        ahead: LightCone<L>,
        aside: LightCone<L>,
    ) -> Interval<L> {
        let (constant, slope) = self.along(k, daughters, centres, ahead);
        let (_, side) = self.along(k, daughters, centres, aside);
        let mut range = Interval::new(slope, -1.0, 1.0);
        range.narrow_to_cap(constant - self.bounds.min, slope, side * side);
        if self.bounds.max < f64::INFINITY {
            range.narrow_to_cap(-constant + self.bounds.max, -slope, side * side);
        }
        range
    }
}
