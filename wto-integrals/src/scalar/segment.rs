//! Integrals from 0 to 1 of the logarithm of a polynomial, over y − y₀. Every scalar integral is a sum of those.
//!
//! Each formula here is exact for the very numbers that it is given, on whichever side of a cut rounding has put them.
//! So a side matters only where it does in the integral itself, and there the −i0 of the propagators decides it.

use num_complex::Complex;

use crate::dilogarithm::with_complement;
use crate::real::{Real, is_lower, real, size, sqrt};

/// A real root gets this imaginary part, which is far below that of any −i0.
const NUDGE: f64 = 1e-75;
/// Beyond this a root is at infinity.
const FAR: f64 = 1e40;

/// The coefficients of 1, y and y².
#[derive(Clone, Copy)]
pub(super) struct Polynomial<T>(pub [Complex<T>; 3]);

/// A root of a polynomial. It is real only if it is exactly 0 or 1.
#[derive(Clone, Copy, PartialEq)]
pub(super) struct Root<T>(pub Complex<T>);

impl<T: Real> Root<T> {
    /// The root of a quotient; `None` at infinity.
    fn new(above: Complex<T>, below: Complex<T>) -> Option<Self> {
        (size(above) < FAR * size(below)).then(|| Self::at(above / below))
    }

    pub fn at(y: Complex<T>) -> Self {
        let root = Self(y);
        if y.im.is_zero() && !root.is_at_an_end() { root.nudged() } else { root }
    }

    /// That of the line with these values at 0 and 1.
    pub fn of_line([start, end]: [Complex<T>; 2]) -> Option<Self> {
        if size(end) == 0.0 && size(start) > 0.0 { Some(Self(real(1.0))) } else { Self::new(start, start - end) }
    }

    fn is_at_an_end(self) -> bool {
        self.0 == real(0.0) || self.0 == real(1.0)
    }

    fn nudged(self) -> Self {
        if self.0.im.is_zero() { Self(Complex::new(self.0.re, NUDGE.into())) } else { self }
    }

    /// ∫ dy / (y − y₀). With a root at an end it is the finite part, in which ∫ dy lnⁿ y / y counts as 0.
    pub fn pole_integral(self) -> Complex<T> {
        if self.is_at_an_end() { real(0.0) } else { T::log((self.0 - T::one()) / self.0) }
    }

    /// ∫ dy yⁿ / (y − y₀)
    pub fn moment(self, power: i32) -> Complex<T> {
        if size(self.0) < 8.0 {
            return (1..=power).fold(self.pole_integral(), |lower, n| lower * self.0 + T::one() / f64::from(n).into());
        }
        // The recursion would cancel, so the denominator is expanded.
        let (inverse, terms) = (self.0.inv(), (T::EPSILON.ln() / -5_f64.ln()) as i32 + 1);
        -(1..=terms).rev().fold(real::<T>(0.0), |sum, k| (sum + T::one() / f64::from(power + k).into()) * inverse)
    }
}

impl<T: Real> Polynomial<T> {
    /// The line with these values at 0 and 1.
    pub fn line([start, end]: [Complex<T>; 2]) -> Self {
        Self([start, end - start, real(0.0)])
    }

    /// (1 − y) m₀² + y m₁² − y (1 − y) p², which is what Feynman parameters make of two denominators.
    pub fn edge([start, end]: [Complex<T>; 2], invariant: T) -> Self {
        Self([start, end - start - invariant, invariant.into()])
    }

    /// The product of two lines, less a factor times a polynomial.
    pub fn product_less([Self(a), Self(b)]: [Self; 2], factor: Complex<T>, Self(c): Self) -> Self {
        let product = [a[0] * b[0], a[0] * b[1] + a[1] * b[0], a[1] * b[1]];
        Self([0, 1, 2].map(|power| product[power] - factor * c[power]))
    }

    fn at(self, y: f64) -> Complex<T> {
        (self.0[2] * T::from(y) + self.0[1]) * T::from(y) + self.0[0]
    }

    /// The roots y₊ and y₋, and the d for which 1 over it is (1 / (y − y₊) − 1 / (y − y₋)) / d.
    pub fn roots(self) -> ([Option<Root<T>>; 2], Complex<T>) {
        let [c, b, a] = self.0;
        let root = sqrt(b * b - a * c * T::from(4.0));
        // With this sign nothing cancels.
        let root = if (b.conj() * root).re < T::zero() { -root } else { root };
        let half = -(b + root) / T::from(2.0);
        ([Root::new(c, half), Root::new(half, a)], root)
    }

    /// ∫ dy f / this polynomial, from ∫ dy f / (y − y₀).
    pub fn divide(self, over: impl Fn(Root<T>) -> Complex<T>) -> Complex<T> {
        let (roots, difference) = self.roots();
        let [first, second] = roots.map(|root| root.map_or(real(0.0), &over));
        (first - second) / difference
    }
}

/// The logarithm of a polynomial that stays in the lower half-plane, as a constant and ln(y − yₖ) for each root.
#[derive(Clone, Copy)]
pub(super) struct Logarithm<T> {
    constant: Complex<T>,
    roots: [Option<Root<T>>; 2],
}

impl<T: Real> Logarithm<T> {
    pub fn of(polynomial: Polynomial<T>) -> Self {
        Self::with_roots(polynomial, polynomial.roots().0)
    }

    /// Of the line with these values at 0 and 1.
    pub fn of_line(ends: [Complex<T>; 2]) -> Self {
        Self::with_roots(Polynomial::line(ends), [Root::of_line(ends), None])
    }

    pub fn with_roots(polynomial: Polynomial<T>, roots: [Option<Root<T>>; 2]) -> Self {
        // Far from the roots, rounding cannot put the point on the wrong side of one.
        let sizes = [0.0, 0.5, 1.0].map(|y| (size(polynomial.at(y)), y));
        let (_, y) = sizes.into_iter().fold(sizes[0], |best, own| if own.0 > best.0 { own } else { best });
        let factors = roots.into_iter().flatten().map(|root| T::log(-root.nudged().0 + T::from(y)));
        // Rounding may have lifted the value there over the cut.
        let value = polynomial.at(y);
        let log = T::log(if is_lower(value) { value.conj() } else { value }).conj();
        Self { constant: factors.fold(log, |rest, factor| rest - factor), roots }
    }

    /// ∫ dy yⁿ times it
    pub fn moment(self, power: i32) -> Complex<T> {
        let of_root = |root: Root<T>| {
            // A root at 1 leaves only the phase of y − 1.
            let end = if root.0 == real(1.0) { -root.nudged().0 } else { -root.nudged().0 + T::one() };
            T::log(end) - root.moment(power + 1)
        };
        self.roots.into_iter().flatten().map(of_root).fold(self.constant, |sum, own| sum + own)
            / T::from(f64::from(power + 1))
    }

    /// ∫ dy of it over y − y₀; with y₀ at an end, the finite part.
    pub fn over(self, pole: Root<T>) -> Complex<T> {
        let (mut sum, mut at_pole) = (real::<T>(0.0), self.constant);
        for root in self.roots.into_iter().flatten() {
            let Root(y) = root.nudged();
            if root != pole {
                let distance = pole.0 - y;
                sum = sum + antiderivative(pole.0, -y, distance)
                    - antiderivative(pole.0 - T::one(), -y + T::one(), distance);
                at_pole = at_pole + T::log(distance);
            } else if !root.is_at_an_end() {
                let [start, end] = [T::log(-y), T::log(-y + T::one())];
                sum = sum + (end * end - start * start) / T::from(2.0);
            }
        }
        sum + at_pole * pole.pole_integral()
    }
}

/// Minus an antiderivative of (ln(y − y₁) − ln(y₀ − y₁)) / (y − y₀), from y₀ − y, y − y₁ and y₀ − y₁. Its second term
/// keeps it continuous where the dilogarithm crosses its cut.
fn antiderivative<T: Real>(to_pole: Complex<T>, from_root: Complex<T>, distance: Complex<T>) -> Complex<T> {
    let inverse = distance.inv();
    let (z, w) = (to_pole * inverse, from_root * inverse);
    // ln w − ln(y − y₁) + ln(y₀ − y₁), in turns.
    let turns = match [from_root, distance, w].map(is_lower) {
        _ if size(z) == 0.0 => return z,
        [true, false, false] => 1.0,
        [false, true, true] => -1.0,
        _ => return with_complement(z, w),
    };
    with_complement(z, w) + T::log(z) * Complex::new(T::zero(), T::pi() * T::from(2.0 * turns))
}
