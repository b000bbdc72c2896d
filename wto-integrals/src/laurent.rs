//! Series in ε, up to their finite part.

use std::ops::{Add, Mul, Neg, Sub};

use num_complex::Complex;

use crate::real::{Real, Wide, real, size};

/// finite + pole / ε + double_pole / ε². Ultraviolet and infrared poles are not told apart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Laurent<T> {
    /// The term without ε.
    pub finite: Complex<T>,
    /// The coefficient of 1/ε.
    pub pole: Complex<T>,
    /// The coefficient of 1/ε².
    pub double_pole: Complex<T>,
}

impl<T: Real> Laurent<T> {
    /// A series without poles.
    pub fn finite(finite: Complex<T>) -> Self {
        Self::simple(finite, real(0.0))
    }

    /// A series with a simple pole.
    pub fn simple(finite: Complex<T>, pole: Complex<T>) -> Self {
        Self { finite, pole, double_pole: real(0.0) }
    }

    /// x^(−ε) / ε², from ln x.
    pub(crate) fn power(logarithm: Complex<T>) -> Self {
        Self { finite: logarithm * logarithm / T::from(2.0), pole: -logarithm, double_pole: real(1.0) }
    }

    /// The same integral for a μ² that is larger by a factor with this logarithm.
    pub fn at_other_scale(self, logarithm: T) -> Self {
        let pole = self.pole + self.double_pole * logarithm;
        Self { finite: self.finite + (self.pole + pole) * (logarithm * T::from(0.5)), pole, ..self }
    }

    /// The size of its largest part.
    pub(crate) fn size(self) -> f64 {
        self.parts().into_iter().map(size).fold(0.0, f64::max)
    }

    fn map<U>(self, function: impl Fn(Complex<T>) -> Complex<U>) -> Laurent<U> {
        Laurent { finite: function(self.finite), pole: function(self.pole), double_pole: function(self.double_pole) }
    }

    pub(crate) fn scaled(self, factor: f64) -> Self {
        self.map(|part| part * T::from(factor))
    }

    pub(crate) fn rounded(self) -> Laurent<f64> {
        self.map(|part| Complex::new(part.re.rounded(), part.im.rounded()))
    }

    /// The finite part, and the coefficients of 1/ε and 1/ε².
    pub fn parts(self) -> [Complex<T>; 3] {
        [self.finite, self.pole, self.double_pole]
    }
}

impl Laurent<f64> {
    pub(crate) fn widened(self) -> Laurent<Wide> {
        self.map(|part| Complex::new(part.re.into(), part.im.into()))
    }
}

impl<T: Real> Add for Laurent<T> {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self {
            finite: self.finite + other.finite,
            pole: self.pole + other.pole,
            double_pole: self.double_pole + other.double_pole,
        }
    }
}

impl<T: Real> Sub for Laurent<T> {
    type Output = Self;

    fn sub(self, other: Self) -> Self {
        Self {
            finite: self.finite - other.finite,
            pole: self.pole - other.pole,
            double_pole: self.double_pole - other.double_pole,
        }
    }
}

impl<T: Real> Mul<Complex<T>> for Laurent<T> {
    type Output = Self;

    fn mul(self, factor: Complex<T>) -> Self {
        self.map(|part| part * factor)
    }
}

impl<T: Real> Neg for Laurent<T> {
    type Output = Self;

    fn neg(self) -> Self {
        self.map(|part| -part)
    }
}

impl<T: Real> std::iter::Sum for Laurent<T> {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::finite(real(0.0)), Add::add)
    }
}
