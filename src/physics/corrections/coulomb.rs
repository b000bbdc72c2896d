//! The Coulomb attraction of two unstable W's (Bardin, Beenakker and Denner, Phys. Lett. B317 (1993) 213).

use std::sync::Arc;

use wto_runtime::simd::math::angle;
use wto_runtime::simd::{At, Column, Job, Lanes};
use wto_runtime::{ALPHA_0, BlockFunction, Events};

/// δ, which multiplies |M|² of the W-pair diagrams. `pairs` are the daughters of the two W's.
pub(crate) fn delta(pairs: [[usize; 2]; 2], mw: f64, gamma_w: f64) -> BlockFunction {
    Arc::new(move |events, values| events.isa.run(Delta { pairs, mw, gamma_w, events, values }))
}

struct Delta<'a> {
    pairs: [[usize; 2]; 2],
    mw: f64,
    gamma_w: f64,
    events: &'a Events<'a>,
    values: &'a mut Column,
}

impl Job for Delta<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { pairs, mw, gamma_w, events, values } = self;
        for vector in 0..events.count.div_ceil(L::WIDTH) {
            let at = At::new(zero, vector);
            let scale = (events.beam(at, 0) * events.beam(at, 1)).recip();
            let mut masses = [zero; 2];
            for (mass, [i, j]) in masses.iter_mut().zip(pairs) {
                let sum = events.momentum(at, i).add(events.momentum(at, j));
                *mass = (sum.plus * sum.minus - sum.transverse_squared()) * scale;
            }
            let (rest, gap) = (-masses[0] - masses[1] + 1.0, (masses[0] - masses[1]).abs());
            let b = (rest * rest - masses[0] * masses[1] * 4.0).max(zero.splat(1e-30)).sqrt();
            // b_M is the root of re + i im, of which the larger part comes without a subtraction.
            let (re, im) = (-scale * (4.0 * mw * mw) + 1.0, scale * (4.0 * mw * gamma_w));
            let size = re.mul_add(re, im * im).sqrt();
            let larger = ((size + re.abs()) * 0.5).sqrt();
            let smaller = im * 0.5 / larger;
            let (real, imaginary) = (re.if_below(zero, smaller, larger), re.if_below(zero, larger, smaller));
            // π/2 − atan(x/y), in a form that stays finite as b goes to 0.
            let phase = angle(size + gap * (real * 2.0 + gap) - b * b, b * imaginary * 2.0);
            at.set(values, at.get(values) * phase * ALPHA_0 / b);
        }
    }
}
