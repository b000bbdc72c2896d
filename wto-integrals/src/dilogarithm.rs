//! The complex dilogarithm, by the series in Bernoulli numbers ('t Hooft and Veltman, Nucl. Phys. B153 (1979) 365).

use num_complex::Complex;

use crate::real::{Real, real, size, zeta_2};

/// Li₂(z). On its cut, z > 1, it has the value from below.
pub fn dilogarithm<T: Real>(z: Complex<T>) -> Complex<T> {
    with_complement(z, real::<T>(1.0) - z)
}

/// Li₂(1 − w), whose cut is where that of ln w is.
pub(crate) fn of_complement<T: Real>(w: Complex<T>) -> Complex<T> {
    with_complement(real::<T>(1.0) - w, w)
}

/// Li₂(z) for w = 1 − z. Each of the two may have digits that the other lacks.
pub(crate) fn with_complement<T: Real>(z: Complex<T>, w: Complex<T>) -> Complex<T> {
    // Both must be on the same side of the cut.
    let z = Complex::new(z.re, -w.im);
    let [z_squared, w_squared] = [z, w].map(|own| own.norm_sqr().rounded());
    if size(w) == 0.0 {
        zeta_2::<T>().into()
    } else if z_squared <= 1.0 && z.re.rounded() <= 0.5 {
        series(-T::log(w))
    } else if w_squared <= 1.0 && z.re.rounded() > 0.5 {
        let log_z = T::log(z);
        -series(-log_z) - log_z * T::log(w) + zeta_2::<T>()
    } else {
        let log = T::log(-z);
        -series(-T::log(-w / z)) - log * log / T::from(2.0) - zeta_2::<T>()
    }
}

/// Li₂(1 − e^(−u))
fn series<T: Real>(u: Complex<T>) -> Complex<T> {
    let square = u * u;
    // The coefficients are real, so Horner's scheme can run on the real quadratic that has this root (Knuth).
    let (sum, product) = (square.re + square.re, square.norm_sqr());
    let step = |(a, b): (T, T), &term: &T| (b + sum * a, term - product * a);
    let (a, b) = T::bernoulli_terms().iter().rev().fold((T::zero(), T::zero()), step);
    let rest = square * a + b;
    u + square * (rest * u - T::from(0.25))
}
