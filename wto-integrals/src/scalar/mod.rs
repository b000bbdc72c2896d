//! The scalar integrals with one to four denominators.
//!
//! With Feynman parameters xₖ, all are integrals of P = Σ mₖ² xₖ² + Σ Yⱼₖ xⱼ xₖ, where Yⱼₖ = mⱼ² + mₖ² − (rⱼ − rₖ)². P
//! stays in the lower half-plane. [`finite`] and [`collinear`] bring them down to the integrals of [`segment`].

mod bubble;
mod collinear;
mod finite;
mod segment;

use itertools::Itertools;
use num_complex::Complex;

use crate::laurent::Laurent;
use crate::linear::solve;
use crate::real::{Real, real, size};
pub use bubble::Bubble;
use segment::Polynomial;

/// The −i0 of the propagators, as a share of the largest mass or invariant.
const I0: f64 = 1e-45;
/// The rounding error of a sum of some dozen dilogarithms, in units of the last digit of 1.
const ROUNDINGS: f64 = 100.0;
/// A box has the most denominators.
const MOST: usize = 4;

/// An integral that no formula here covers.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unsupported {
    /// A massless line ends on a massive one with a leg on the mass shell of that.
    MassiveSoft,
    /// A box has neither a massless line nor a light-like leg.
    GeneralBox,
    /// Three legs span a plane that has no time in it.
    SpacelikePlane,
    /// A determinant of the masses and invariants vanishes exactly, as it does on a threshold.
    Degenerate,
}

impl std::fmt::Display for Unsupported {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(match self {
            Self::MassiveSoft => "the integral has the soft singularity of a massive leg",
            Self::GeneralBox => "the box has neither a massless line nor a light-like leg",
            Self::SpacelikePlane => "three legs of the integral span a spacelike plane",
            Self::Degenerate => "the integral lies exactly on a threshold or a vanishing determinant",
        })
    }
}

impl std::error::Error for Unsupported {}

/// The masses and invariants of a loop with one to four lines.
///
/// A line is massless, or a leg light-like, only if its number is exactly zero. So the caller decides that from the
/// structure of a diagram, and rounding does not.
#[derive(Clone, Copy, Debug)]
pub struct Polygon<T> {
    lines: usize,
    masses: [Complex<T>; MOST],
    invariants: [[T; MOST]; MOST],
}

impl<T: Real> Polygon<T> {
    /// From the squared masses, none of which has a positive imaginary part, and (rⱼ − rₖ)² for j < k.
    pub fn new<const N: usize>(squared_masses: [Complex<T>; N], invariant: impl Fn(usize, usize) -> T) -> Self {
        const { assert!(N >= 1 && N <= MOST) };
        Self::of(&squared_masses, invariant)
    }

    pub(crate) fn of(squared_masses: &[Complex<T>], invariant: impl Fn(usize, usize) -> T) -> Self {
        let mut own =
            Self { lines: squared_masses.len(), masses: [real(0.0); MOST], invariants: [[T::zero(); MOST]; MOST] };
        own.masses[..own.lines].copy_from_slice(squared_masses);
        for (j, k) in (0..own.lines).tuple_combinations() {
            own.invariants[j][k] = invariant(j, k);
            own.invariants[k][j] = own.invariants[j][k];
        }
        own
    }

    /// A₀, B₀, C₀ or D₀. One without any scale is 0.
    pub fn integral(&self) -> Result<Laurent<T>, Unsupported> {
        let collinear_pair = (0..self.lines).tuple_combinations().find(|&(j, k)| self.are_collinear(j, k));
        let value = match (self.lines, collinear_pair) {
            _ if self.scale() == 0.0 => Laurent::finite(real(0.0)),
            (1, _) => Laurent::simple(-T::log(self.masses[0]) + T::one(), real(1.0)) * self.masses[0],
            (2, _) => Bubble::new([self.masses[0], self.masses[1]], self.invariants[0][1]).b0,
            _ if self.has_massive_soft_line() => return Err(Unsupported::MassiveSoft),
            (3, None) => Laurent::finite(finite::triangle(self)?),
            (3, Some((j, k))) => collinear::triangle(&self.starting_with(&[j, k])),
            (_, None) => Laurent::finite(finite::quadrangle(self)?),
            (_, Some((j, k))) => collinear::quadrangle(&self.starting_with(&[j, k])),
        };
        value.parts().into_iter().all(|part| size(part).is_finite()).then_some(value).ok_or(Unsupported::Degenerate)
    }

    /// An estimate of the rounding error in its `value`. That is a sum of logarithms and dilogarithms over the root of a
    /// determinant, and their arguments lose digits where some masses or invariants are far smaller than others.
    pub(crate) fn rounding(&self, value: Laurent<T>) -> f64 {
        let rounded = |z: Complex<T>| Complex::new(z.re.rounded(), z.im.rounded());
        let determinant = match self.lines {
            3 => {
                let [a, b, c] = [self.invariants[0][1], self.invariants[0][2], self.invariants[1][2]];
                ((a - b - c) * (a - b - c) - T::from(4.0) * b * c).rounded().abs()
            }
            4 => solve::<f64, MOST>(&mut [0, 1, 2, 3].map(|j| [0, 1, 2, 3].map(|k| rounded(self.cayley(j, k))))),
            _ => 1.0,
        };
        let pairs = (0..self.lines).flat_map(|j| (0..=j).map(move |k| (j, k)));
        let sizes = pairs.flat_map(|(j, k)| [size(self.cayley(j, k)), self.invariants[j][k].rounded().abs()]);
        let smallest = sizes.filter(|&size| size > 0.0).fold(f64::INFINITY, f64::min);
        T::EPSILON * (ROUNDINGS / determinant.sqrt() + value.size() * self.scale() / smallest)
    }

    fn scale(&self) -> f64 {
        let invariants = self.invariants.iter().flatten().map(|own| own.rounded().abs());
        self.masses.iter().copied().map(size).chain(invariants).fold(0.0, f64::max)
    }

    /// A number less i0.
    fn below(&self, value: Complex<T>) -> Complex<T> {
        Complex::new(value.re, value.im - T::from(I0 * self.scale()))
    }

    fn is_massless(&self, line: usize) -> bool {
        size(self.masses[line]) == 0.0
    }

    fn are_collinear(&self, j: usize, k: usize) -> bool {
        self.is_massless(j) && self.is_massless(k) && self.invariants[j][k].is_zero()
    }

    /// Yⱼₖ
    fn cayley(&self, j: usize, k: usize) -> Complex<T> {
        self.masses[j] + self.masses[k] - self.invariants[j][k]
    }

    fn has_massive_soft_line(&self) -> bool {
        let is_soft = |line: usize| {
            let neighbours = || (0..self.lines).filter(|&other| other != line && size(self.cayley(line, other)) == 0.0);
            self.is_massless(line) && neighbours().count() > 1 && neighbours().any(|other| !self.is_massless(other))
        };
        (0..self.lines).any(is_soft)
    }

    /// P − i0 between two of its corners.
    fn edge(&self, j: usize, k: usize) -> Polynomial<T> {
        Polynomial::edge([j, k].map(|line| self.below(self.masses[line])), self.invariants[j][k])
    }

    /// The same integral with some lines first.
    fn starting_with(&self, first: &[usize]) -> Self {
        let mut order = [0; MOST];
        let lines = first.iter().copied().chain((0..self.lines).filter(|line| !first.contains(line)));
        order.iter_mut().zip(lines).for_each(|(place, line)| *place = line);
        Self::of(&order.map(|line| self.masses[line])[..self.lines], |j, k| self.invariants[order[j]][order[k]])
    }
}
