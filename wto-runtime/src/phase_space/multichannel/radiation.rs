//! The map of x₊ and x₋.
//!
//! With y = −ln x, each beam's density goes as y^(β/2−1). One coordinate gives y₊ + y₋ = −ln(ŝ/s), so that resonances
//! and thresholds in ŝ lie along an axis; the other shares it out between the beams.

use super::maps::{Interval, Jacobian, MassMap};
use crate::amplitude::Propagator;
use crate::integration::{Cube, Map};
use crate::kinematics::Points;
use crate::phase_space::beams::{self, StructureFunction};
use crate::phase_space::{Beams, Bounds, Cuts, RADIATION, Route};
use crate::simd::math::{exp, exp_and_exp_m1};
use crate::simd::{At, Isa, Job, Lanes, Twice};

pub(crate) struct Radiation {
    function: StructureFunction,
    /// The largest y₊ + y₋.
    span: f64,
    /// Of ŝ; and its map, if the route needs radiation.
    range: Bounds,
    resonance: Option<MassMap>,
}

impl Radiation {
    pub fn new(route: &Route, beams: &Beams, cuts: &Cuts) -> Option<Self> {
        let (tau, s) = (beams.smallest_tau(cuts.threshold()), beams.reach().powi(2));
        let range = Bounds { min: tau * s, max: route.jets.map_or(s, |jets| jets.top().min(s)) };
        let resonance = route
            .needs_radiation()
            .then(|| MassMap::new(route.annihilation.first().filter(|_| route.returns), range, 0.0));
        Some(Self { function: beams.structure_function()?, span: -tau.ln(), range, resonance })
    }

    /// Takes energy from the beams in `points`.
    pub fn sample(&self, cube: &Cube, points: &mut Points, isa: Isa) {
        isa.run(Radiate { radiation: self, cube, points });
    }

    /// Where the adaptation of ŝ starts.
    pub fn first_map(&self, poles: &[Propagator], beams: &Beams) -> Map {
        match self.resonance {
            Some(map) => map.first_map(self.range),
            None => beams.towards(poles, |u| (-self.span * u.powf(1.0 / self.function.beta)).exp()),
        }
    }
}

struct Radiate<'a> {
    radiation: &'a Radiation,
    cube: &'a Cube,
    points: &'a mut Points,
}

impl Job for Radiate<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { radiation, cube, points } = self;
        let StructureFunction { beta, normalisation, hard, third_order } = radiation.function;
        let half = beta / 2.0;
        // The integrand is constant below these, and squares of the powers would be subnormal, which is slow.
        let floors = [(-50.0 * beta).exp(), (-50.0 * half).exp()];
        for at in At::interleaved(Twice(zero, zero), points.count) {
            let u = at.get(&cube[RADIATION[0]]);
            let side = at.get(&cube[RADIATION[1]]) * 2.0 - 1.0;
            let v = (-side.abs() + 1.0).max(at.zero.splat(floors[1]));
            let ratio = exp(v.ln() * half.recip());
            // The sum of the y's, and its logarithmic derivative by u.
            let (sum, rate) = if let Some(map) = radiation.resonance {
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
                let sum = (s / s_hat).ln().max(s.splat(1e-20));
                (sum, jacobian.finish() / (s_hat * sum))
            } else {
                let u = u.max(u.splat(floors[0]));
                (exp(u.ln() * beta.recip()) * radiation.span, (u * beta).recip())
            };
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
