//! The map of x₊ and x₋.
//!
//! With y = −ln x, each beam's density goes as y^(β/2−1). One coordinate gives y₊ + y₋ = −ln(ŝ/s), so that resonances
//! and thresholds in ŝ lie along an axis; the other shares it out between the beams.

use super::draft::{ANNIHILATION, Draft};
use super::maps::{Interval, Jacobian, MassMap};
use crate::amplitude::Propagator;
use crate::integration::{Cube, Map};
use crate::kinematics::{Finals, Points};
use crate::phase_space::beams::{self, StructureFunction};
use crate::phase_space::{Beams, Bounds, CutSet, RADIATION, Route};
use crate::simd::math::{exp, exp_and_exp_m1};
use crate::simd::{At, Isa, Job, Lanes, Scalar, Twice};

/// How far the maps of jets lean towards hard radiation from both beams, which has most of their σ.
const LEANING: f64 = 0.8;

pub(crate) struct Radiation {
    function: StructureFunction,
    /// The largest y₊ + y₋.
    span: f64,
    /// Of ŝ; and its map, if the route needs radiation.
    range: Bounds,
    resonance: Option<MassMap>,
    /// Whether that map follows a very narrow peak.
    pub is_very_narrow: bool,
    /// For jets, the most by which y₊ and y₋ can differ before a particle is boosted past its cut on θ.
    imbalance: Option<f64>,
}

impl Radiation {
    pub fn new(route: &Route, beams: &Beams, cuts: &CutSet) -> Option<Self> {
        let (s, own) = (beams.reach().powi(2), route.jets.map_or(Bounds::POSITIVE, |jets| jets.range()));
        let tau = beams.smallest_tau(cuts.threshold()).max(own.min / s);
        let range = Bounds { min: tau * s, max: own.max.min(s) };
        let clearances = Finals::from_fn(cuts.count(), |leg| cuts.clearance(&[leg], 0).min(cuts.clearance(&[leg], 1)));
        // Without a cut on an angle, one beam alone does most of the radiating.
        let leans = route.jets.is_some() && clearances.iter().any(|&degrees| degrees > 0.0);
        let least = clearances.into_iter().fold(180.0, f64::min);
        let imbalance = leans.then(|| -2.0 * (least.to_radians() / 2.0).tan().max(1e-100).ln());
        let resonance = route
            .needs_radiation()
            .then(|| MassMap::new(route.annihilation.first().filter(|_| route.returns), range, 0.0));
        let is_very_narrow = route.returns && route.annihilation.first().is_some_and(Propagator::is_very_narrow);
        Some(Self {
            function: beams.structure_function()?,
            span: -tau.ln(),
            range,
            resonance,
            is_very_narrow,
            imbalance,
        })
    }

    /// Takes energy from the beams in `points`.
    pub fn sample(&self, cube: &Cube, points: &mut Points, draft: &mut Draft, isa: Isa) {
        isa.run(Radiate { radiation: self, cube, points, draft });
    }

    /// Where the adaptation of ŝ starts.
    pub fn first_map(&self, poles: &[Propagator], beams: &Beams) -> Map {
        match self.resonance {
            Some(map) => map.first_map(self.range),
            None => beams.towards(poles, |u| {
                let u = if self.imbalance.is_some() { leaning(Scalar::new(u)).0.value() } else { u };
                (-self.span * u.powf(1.0 / self.function.beta)).exp()
            }),
        }
    }
}

/// A coordinate that has more of its points near 1, and its slope.
#[inline(always)]
fn leaning<L: Lanes>(u: L) -> (L, L) {
    (u * ((-u + 1.0) * LEANING + 1.0), (-u * 2.0 + 1.0) * LEANING + 1.0)
}

struct Radiate<'a> {
    radiation: &'a Radiation,
    cube: &'a Cube,
    points: &'a mut Points,
    draft: &'a mut Draft,
}

impl Job for Radiate<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { radiation, cube, points, draft } = self;
        let StructureFunction { beta, normalisation, hard, third_order } = radiation.function;
        let half = beta / 2.0;
        // The integrand is constant below these, and squares of the powers would be subnormal, which is slow.
        let floors = [(-50.0 * beta).exp(), (-50.0 * half).exp()];
        for at in At::interleaved(Twice(zero, zero), points.count) {
            let u = at.get(&cube[RADIATION[0]]);
            // The sum of the y's, and its logarithmic derivative by u.
            let (sum, mut rate) = if let Some(map) = radiation.resonance {
                let s = at.get(&points.beams[0]) * at.get(&points.beams[1]);
                let mut jacobian = Jacobian::new(at.zero.splat(1.0));
                let s_hat = map.sample(
                    Interval {
                        low: s.splat(radiation.range.min).min(s * 0.5),
                        high: s.min(s.splat(radiation.range.max)),
                    },
                    false,
                    u,
                    &mut jacobian,
                );
                if radiation.is_very_narrow {
                    draft.set_on_peak(at, ANNIHILATION, s_hat);
                }
                let s_hat = s_hat.rounded;
                let sum = (s / s_hat).ln().max(s.splat(1e-20));
                (sum, jacobian.finish() / (s_hat * sum))
            } else {
                let u = u.max(u.splat(floors[0]));
                let (u, slope) = if radiation.imbalance.is_some() { leaning(u) } else { (u, u.splat(1.0)) };
                (exp(u.ln() * beta.recip()) * radiation.span, slope / (u * beta))
            };
            // How unequally the beams share it: from 0 for alike, to 1 where one has radiated all.
            let side = at.get(&cube[RADIATION[1]]) * 2.0 - 1.0;
            let mut bias = side.abs();
            if let Some(most) = radiation.imbalance {
                // A spectrum may have boosted the other way.
                let most = (at.get(&points.beams[0]) / at.get(&points.beams[1])).ln().abs() + most;
                let least_ratio = ((sum - most) / (sum + most)).max(at.zero.splat(1e-300));
                let open = -sum.if_below(most, at.zero, exp(least_ratio.ln() * half)) + 1.0;
                let square = side * side * LEANING;
                rate = rate * open * (square * 3.0 + (1.0 - LEANING));
                bias = bias * open * (square + (1.0 - LEANING));
            }
            let v = (-bias + 1.0).max(at.zero.splat(floors[1]));
            let ratio = exp(v.ln() * half.recip());
            let larger = sum / (ratio + 1.0);
            let smaller = larger * ratio;
            let mut weight = at.get(&points.weight) * rate / (v * (half / 2.0));
            for (beam, y) in [side.if_below(at.zero, larger, smaller), side.if_below(at.zero, smaller, larger)]
                .into_iter()
                .enumerate()
            {
                let (x, minus_lost) = exp_and_exp_m1(-y);
                let (ln_lost, y_over_lost) = ((-minus_lost).ln(), -y / minus_lost);
                let second_order = (x + 1.0) * ln_lost * 4.0 + x + 5.0 - (x * x * 3.0 + 1.0) * y_over_lost;
                let mut hard_part = (x + 1.0) * (hard / 4.0) + second_order * (hard * hard / 32.0);
                if third_order {
                    hard_part = hard_part + beams::third_order(-minus_lost, -y, ln_lost) * (half.powi(3) / 48.0);
                }
                weight = weight * x * (exp(ln_lost * half) * y_over_lost * (normalisation * half) - y * hard_part);
                let full = at.get(&points.beams[beam]);
                at.set(&mut points.beams[beam], full * x);
                at.set(&mut points.photons[beam], full * minus_lost * -0.5);
            }
            at.set(&mut points.weight, weight);
        }
    }
}
