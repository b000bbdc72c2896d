//! The map of x₊ and x₋.
//!
//! With y = −ln x, each beam's density goes as y^(β/2−1). One coordinate gives y₊ + y₋ = −ln(ŝ/s), so that resonances
//! and thresholds in ŝ lie along an axis; the other shares it out between the beams.

use crate::beams::StructureFunction;
use crate::phase_space::{Cube, RADIATION, SMALLEST_TAU};
use crate::points::Points;
use crate::simd::math::{exp, exp_and_exp_m1};
use crate::simd::{At, Isa, Job, Lanes, Twice};
use crate::{Beams, Cuts};

pub(crate) struct Radiation {
    function: StructureFunction,
    /// The largest y₊ + y₋.
    span: f64,
}

impl Radiation {
    pub fn new(beams: &Beams, cuts: &Cuts) -> Option<Self> {
        let span = -(cuts.threshold() / beams.reach().powi(2)).max(SMALLEST_TAU).ln();
        Some(Self { function: beams.structure_function()?, span })
    }

    /// Takes energy from the beams in `points`.
    pub fn sample(&self, cube: &Cube, points: &mut Points, isa: Isa) {
        isa.run(Radiate { radiation: self, cube, points });
    }

    /// ŝ/s at a value of the first coordinate.
    pub fn tau(&self, u: f64) -> f64 {
        (-self.span * u.powf(1.0 / self.function.beta)).exp()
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
        let StructureFunction { beta, normalisation, hard } = radiation.function;
        let half = beta / 2.0;
        // The integrand is constant below these, and squares of the powers would be subnormal, which is slow.
        let floors = [(-50.0 * beta).exp(), (-50.0 * half).exp()];
        for vector in 0..points.count.div_ceil(2 * L::WIDTH) {
            let at = At::new(Twice(zero, zero), vector);
            let u = at.get(&cube[RADIATION[0]]).max(at.zero.splat(floors[0]));
            let side = at.get(&cube[RADIATION[1]]) * 2.0 - 1.0;
            let v = (-side.abs() + 1.0).max(at.zero.splat(floors[1]));
            let ratio = exp(v.ln() * half.recip());
            let larger = exp(u.ln() * beta.recip()) * radiation.span / (ratio + 1.0);
            let smaller = larger * ratio;
            let mut weight = at.get(&points.weight) / (u * v * (half * half));
            for (beam, y) in [side.if_below(at.zero, larger, smaller), side.if_below(at.zero, smaller, larger)]
                .into_iter()
                .enumerate()
            {
                let (x, minus_lost) = exp_and_exp_m1(-y);
                let (ln_lost, y_over_lost) = ((-minus_lost).ln(), -y / minus_lost);
                let second_order = (x + 1.0) * ln_lost * 4.0 + x + 5.0 - (x * x * 3.0 + 1.0) * y_over_lost;
                let hard_part = (x + 1.0) * (hard / 4.0) + second_order * (hard * hard / 32.0);
                weight = weight * x * (exp(ln_lost * half) * y_over_lost * (normalisation * half) - y * hard_part);
                let full = at.get(&points.beams[beam]);
                at.set(&mut points.beams[beam], full * x);
                at.set(&mut points.photons[beam], full * minus_lost * -0.5);
            }
            at.set(&mut points.weight, weight);
        }
    }
}
