//! The complex logarithm in `f64`. The scalar integrals spend most of their time on it, and the library's `ln` and `atan2`
//! take twice as long, since they also round their last bit correctly.

use std::f64::consts::{FRAC_1_SQRT_2, FRAC_PI_2, LN_2, PI};
use std::sync::LazyLock;

use num_complex::Complex64;

/// The arc tangent is reduced to the nearest multiple of one over this.
const STEPS: usize = 16;

static ARC_TANGENTS: LazyLock<[f64; STEPS + 1]> =
    LazyLock::new(|| std::array::from_fn(|step| (step as f64 / STEPS as f64).atan()));

/// The principal logarithm. The negative real axis belongs to the upper half-plane.
#[inline]
pub(crate) fn logarithm(z: Complex64) -> Complex64 {
    let square = z.norm_sqr();
    if !square.is_normal() {
        // Adding zero turns −0 into +0.
        return Complex64::new(z.norm().ln(), (z.im + 0.0).atan2(z.re));
    }
    Complex64::new(0.5 * ln(square), angle(z))
}

/// Σ xᵏ / (2k + 1) for k below 2 `PAIRS`. Two terms at a time halve the chain of dependent steps.
#[inline]
fn odd_series<const PAIRS: usize>(x: f64) -> f64 {
    let pair = |k: usize| 1.0 / (4 * k + 1) as f64 + x * (1.0 / (4 * k + 3) as f64);
    (0..PAIRS - 1).rev().fold(pair(PAIRS - 1), |sum, k| sum * (x * x) + pair(k))
}

/// With x = 2ᵏ m and m near 1, ln m is 2 artanh((m − 1) / (m + 1)).
#[inline]
fn ln(x: f64) -> f64 {
    const MANTISSA: u64 = (1 << 52) - 1;
    const LOWEST: u64 = FRAC_1_SQRT_2.to_bits();
    let shifted = x.to_bits() + (1_f64.to_bits() - LOWEST);
    let (k, m) = ((shifted >> 52) as i32 - 1023, f64::from_bits((shifted & MANTISSA) + LOWEST));
    let ratio = (m - 1.0) / (m + 1.0);
    f64::from(k) * LN_2 + 2.0 * ratio * odd_series::<5>(ratio * ratio)
}

/// A tiny imaginary part keeps all its digits beside a positive real one.
#[inline]
fn angle(z: Complex64) -> f64 {
    let (x, y) = (z.re.abs(), z.im.abs());
    let (small, large) = if x < y { (x, y) } else { (y, x) };
    let step = (small / large * STEPS as f64 + 0.5) as i32;
    let tangent = f64::from(step) / STEPS as f64;
    let rest = (small - tangent * large) / (large + tangent * small);
    let octant = ARC_TANGENTS[step as usize] + rest * odd_series::<3>(-rest * rest);
    let quadrant = if x < y { FRAC_PI_2 - octant } else { octant };
    let half = if z.re < 0.0 { PI - quadrant } else { quadrant };
    half.copysign(z.im + 0.0)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn it_agrees_with_the_library() {
        let parts = (-300..300).map(|step| f64::from(step).sin() * (f64::from(step * step).cos() * 30.0).exp());
        for (re, im) in itertools::iproduct!(parts.clone(), parts).filter(|&parts| parts != (0.0, 0.0)) {
            let (own, exact) = (logarithm(Complex64::new(re, im)), Complex64::new(re, im + 0.0).ln());
            assert!((own.re - exact.re).abs() <= 5e-16 * exact.re.abs().max(1.0), "{re} {im}");
            assert!((own.im - exact.im).abs() <= 7e-16 * exact.im.abs(), "{re} {im}");
        }
    }
}
