//! The two kinds of real number, and the complex functions that keep a tiny imaginary part.
//!
//! The −i0 of a propagator is carried as an imaginary part far below the rounding of the real one. Products and
//! quotients keep it to full relative precision. A root or a logarithm in polar form would not, so they are written here.

use std::ops::Neg;
use std::sync::LazyLock;

use num_complex::Complex;
use num_traits::Num;

/// A number of about 31 digits, as the sum of two `f64`.
pub type Wide = qd::Quad;

/// `f64` or [`Wide`].
pub trait Real: Copy + Num + Neg<Output = Self> + PartialOrd + From<f64> + std::fmt::Debug + 'static {
    /// The relative rounding error.
    const EPSILON: f64;

    /// The nearest to a wide number.
    fn of(wide: Wide) -> Self;
    /// The nearest `f64`.
    fn rounded(self) -> f64;
    /// The square root.
    fn root(self) -> Self;
    /// π
    fn pi() -> Self;
    /// The principal logarithm. The negative real axis belongs to the upper half-plane.
    fn log(z: Complex<Self>) -> Complex<Self>;
    /// B₂ₙ / (2n + 1)! from n = 1 on, as many as the dilogarithm needs.
    fn bernoulli_terms() -> &'static [Self];
}

static WIDE_TERMS: LazyLock<Vec<Wide>> = LazyLock::new(|| {
    // cₙ = Bₙ / n! follows from Σ cₖ / (n + 1 − k)! = 0.
    let mut series = vec![Wide::from(1.0)];
    for _ in 0..44 {
        let (mut sum, mut inverse_factorial) = (Wide::from(0.0), Wide::from(1.0));
        for (&earlier, order) in series.iter().rev().zip(2..) {
            inverse_factorial /= Wide::from(f64::from(order));
            sum -= earlier * inverse_factorial;
        }
        series.push(sum);
    }
    series.into_iter().zip(1..).skip(2).step_by(2).map(|(term, order)| term / Wide::from(f64::from(order))).collect()
});

impl Real for f64 {
    const EPSILON: f64 = f64::EPSILON;

    fn of(wide: Wide) -> Self {
        wide.0
    }

    fn rounded(self) -> f64 {
        self
    }

    fn root(self) -> Self {
        self.sqrt()
    }

    fn pi() -> Self {
        std::f64::consts::PI
    }

    fn log(z: Complex<Self>) -> Complex<Self> {
        crate::logarithm::logarithm(z)
    }

    #[inline]
    fn bernoulli_terms() -> &'static [Self] {
        static TERMS: LazyLock<[f64; 10]> = LazyLock::new(|| std::array::from_fn(|term| WIDE_TERMS[term].rounded()));
        &*TERMS
    }
}

impl Real for Wide {
    const EPSILON: f64 = f64::EPSILON * f64::EPSILON;

    fn of(wide: Wide) -> Self {
        wide
    }

    fn rounded(self) -> f64 {
        self.0
    }

    fn root(self) -> Self {
        self.sqrt()
    }

    fn pi() -> Self {
        Self::PI
    }

    /// Powers of 2 and square roots bring the argument near 1, where the series of 2 artanh converges fast.
    fn log(z: Complex<Self>) -> Complex<Self> {
        const ROOTS: i32 = 4;
        let exponent = size(z).log2().round();
        let near_one = (0..ROOTS).fold(z * Self::from((-exponent).exp2()), |z, _| sqrt(z));
        let x = (near_one - Self::from(1.0)) / (near_one + Self::from(1.0));
        let square = x * x;
        static TERMS: LazyLock<[Wide; 17]> =
            LazyLock::new(|| std::array::from_fn(|n| Wide::ONE / Wide::from((2 * n + 1) as f64)));
        let series = TERMS.iter().rev().fold(real::<Self>(0.0), |sum, &term| sum * square + term);
        series * x * Self::from(f64::from(2 << ROOTS)) + Self::LN_2 * Self::from(exponent)
    }

    fn bernoulli_terms() -> &'static [Self] {
        &WIDE_TERMS
    }
}

pub(crate) fn real<T: Real>(value: f64) -> Complex<T> {
    T::from(value).into()
}

/// |Re z| + |Im z|, which neither overflows nor underflows.
pub(crate) fn size<T: Real>(z: Complex<T>) -> f64 {
    z.re.rounded().abs() + z.im.rounded().abs()
}

pub(crate) fn is_lower<T: Real>(z: Complex<T>) -> bool {
    z.im < T::zero()
}

/// π² / 6
pub(crate) fn zeta_2<T: Real>() -> T {
    T::pi() * T::pi() / T::from(6.0)
}

/// The principal square root.
pub(crate) fn sqrt<T: Real>(z: Complex<T>) -> Complex<T> {
    if size(z) == 0.0 {
        return z;
    }
    let (two, is_left) = (T::from(2.0), z.re < T::zero());
    let large = ((z.norm_sqr().root() + if is_left { -z.re } else { z.re }) * T::from(0.5)).root();
    let small = z.im / (two * large);
    match (is_left, is_lower(z)) {
        (false, _) => Complex::new(large, small),
        (true, false) => Complex::new(small, large),
        (true, true) => Complex::new(-small, -large),
    }
}
