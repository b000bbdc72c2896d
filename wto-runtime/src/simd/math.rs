//! Elementary functions in lanes: range reduction and a Taylor series each, good to a few units in the last place.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, FRAC_PI_4, FRAC_PI_8, LN_2, LOG2_E, PI, SQRT_2};

use super::Lanes;

/// Adding this rounds to an integer, which is left in the low bits.
pub(crate) const ROUNDER: f64 = 1.5 * (1_u64 << 52) as f64;

/// `sign^k / (first + step k)!`, or without the factorial.
const fn series<const N: usize>(first: usize, step: usize, sign: f64, factorial: bool) -> [f64; N] {
    let (mut terms, mut k, mut numerator) = ([0.0; N], 0, 1.0);
    while k < N {
        let mut n = first + step * k;
        let mut denominator = if n == 0 { 1.0 } else { n as f64 };
        while factorial && n > 1 {
            n -= 1;
            denominator *= n as f64;
        }
        terms[k] = numerator / denominator;
        (k, numerator) = (k + 1, numerator * sign);
    }
    terms
}

/// Even and odd powers are summed apart, which halves the chain of dependent steps. `N` is even.
#[inline(always)]
fn polynomial<L: Lanes, const N: usize>(x: L, coefficients: &[f64; N]) -> L {
    let square = x * x;
    let (mut even, mut odd) = (x.splat(coefficients[N - 2]), x.splat(coefficients[N - 1]));
    for k in (0..N / 2 - 1).rev() {
        even = even.mul_add(square, x.splat(coefficients[2 * k]));
        odd = odd.mul_add(square, x.splat(coefficients[2 * k + 1]));
    }
    odd.mul_add(x, even)
}

/// e^x and e^x − 1, for |x| < 700.
#[inline(always)]
pub fn exp_and_exp_m1<L: Lanes>(x: L) -> (L, L) {
    const LN_2_HIGH: f64 = f64::from_bits(LN_2.to_bits() & !0xffff_ffff);
    const LN_2_LOW: f64 = 4.749_325_039_031_672_6e-7;
    let rounded = x * LOG2_E + ROUNDER;
    let k = rounded - ROUNDER;
    let r = k.mul_add(x.splat(-LN_2_LOW), k.mul_add(x.splat(-LN_2_HIGH), x));
    let fraction = r * polynomial(r, &const { series::<12>(1, 1, 1.0, true) });
    let power = rounded.map_bits(|bits| bits.wrapping_add(1023) << 52);
    (power.mul_add(fraction, power), power.mul_add(fraction, power - 1.0))
}

#[inline(always)]
pub fn exp<L: Lanes>(x: L) -> L {
    exp_and_exp_m1(x).0
}

#[inline(always)]
pub(super) fn ln<L: Lanes>(x: L) -> L {
    const MANTISSA: u64 = (1 << 52) - 1;
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    // x = 2^k m, with m between 1/√2 and √2.
    let shifted = x.map_bits(|bits| bits.wrapping_add(1_f64.to_bits() - LOWEST));
    let k = shifted.map_bits(|bits| ROUNDER.to_bits() | bits >> 52) - (ROUNDER + 1023.0);
    let m = shifted.map_bits(|bits| (bits & MANTISSA) + LOWEST);
    let s = (m - 1.0) / (m + 1.0);
    let logarithm = k.mul_add(x.splat(LN_2), (s + s) * polynomial(s * s, &const { series::<10>(1, 2, 1.0, false) }));
    x.splat(0.0).if_below(x, logarithm, x.splat(f64::NAN))
}

/// Sine and cosine, for |x| ≤ π/2.
#[inline(always)]
pub fn sin_cos<L: Lanes>(x: L) -> (L, L) {
    let square = x * x;
    let sine = x * polynomial(square, &const { series::<10>(1, 2, -1.0, true) });
    (sine, polynomial(square, &const { series::<12>(0, 2, -1.0, true) }))
}

/// The angle of (x, y), from 0 to π, for y ≥ 0.
#[inline(always)]
pub fn angle<L: Lanes>(x: L, y: L) -> L {
    let (small, large) = (x.abs().min(y), x.abs().max(y));
    // Turn back by 0, π/8 or π/4, whichever leaves less than π/16.
    let (mut tangent, mut turned) = (x.splat(0.0), x.splat(0.0));
    for (threshold, next_tangent, next) in [(0.198_912, SQRT_2 - 1.0, FRAC_PI_8), (0.668_179, 1.0, FRAC_PI_4)] {
        tangent = small.if_below(large * threshold, tangent, x.splat(next_tangent));
        turned = small.if_below(large * threshold, turned, x.splat(next));
    }
    let t = (-tangent).mul_add(large, small) / tangent.mul_add(small, large);
    let octant = t.mul_add(polynomial(t * t, &const { series::<10>(1, 2, -1.0, false) }), turned);
    let quadrant = x.abs().if_below(y, -octant + FRAC_PI_2, octant);
    x.if_below(x.splat(0.0), -quadrant + PI, quadrant)
}

/// Half the arc cosine, to 1e-11 of it: for limits of integration, where that is enough.
#[inline(always)]
pub(crate) fn half_arccos<L: Lanes>(cos: L) -> L {
    // asin √(t/2) / √t, interpolated at the Chebyshev points of 0 < t < 1.
    const FIT: [f64; 12] = [
        0.707_106_781_182_787_6,
        0.058_925_566_179_786_03,
        0.013_258_201_041_289_634,
        0.003_946_848_159_949_686_5,
        0.001_333_847_437_646_234_1,
        0.000_543_142_407_735_785_9,
        2.350_977_555_920_470_2e-5,
        0.000_452_464_949_224_425_86,
        -0.000_512_576_672_122_122_7,
        0.000_513_518_823_330_135_4,
        -0.000_262_471_272_435_504_94,
        6.933_137_774_467_468e-5,
    ];
    let t = (-cos.abs() + 1.0).abs();
    let half = t.sqrt() * polynomial(t, &FIT);
    cos.if_below(cos.splat(0.0), -half + FRAC_PI_2, half)
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::simd::{Isa, Job};

    struct Compare;

    impl Job for Compare {
        fn run<L: Lanes>(self, zero: L) {
            let close = |value: L, exact: f64, scale: f64| {
                let mut lanes = vec![0.0; L::WIDTH];
                value.store(&mut lanes);
                assert!(
                    lanes.iter().all(|lane| (lane - exact).abs() <= 2e-15 * scale.abs()),
                    "{lanes:?} is not {exact}"
                );
            };
            for step in -2000..=2000 {
                let t = f64::from(step) / 2000.0;
                let x = 600.0 * t.powi(9);
                let (exp, exp_m1) = exp_and_exp_m1(zero.splat(x));
                close(exp, x.exp(), x.exp());
                close(exp_m1, x.exp_m1(), x.exp_m1());
                close(ln(zero.splat(x.exp())), x.exp().ln(), x.exp().ln());
                close(zero.splat(x.exp()).recip(), (-x).exp(), (-x).exp());
                close(zero.splat(x.exp()).inverse_sqrt(), (-x / 2.0).exp(), (-x / 2.0).exp());
                close(zero.splat(t * t).sqrt(), t.abs(), t);
                let (sin, cos) = sin_cos(zero.splat(t * FRAC_PI_2));
                close(sin, (t * FRAC_PI_2).sin(), t);
                close(cos, (t * FRAC_PI_2).cos(), 1.0);
                let y = (1.0 - t * t).sqrt();
                close(angle(zero.splat(t), zero.splat(y)), y.atan2(t), y.atan2(t));
                close(half_arccos(zero.splat(t)), t.acos() / 2.0, 2500.0 * t.acos());
            }
        }
    }

    #[test]
    fn agree_with_the_standard_library() {
        Isa::available().into_iter().for_each(|isa| isa.run(Compare));
    }
}
