//! Reduces the numerator of a loop to a number, and to numerators of the loops with one line less (Passarino and Veltman,
//! Nucl. Phys. B160 (1979) 151).
//!
//! The part of q along the offsets rᵢ is Σ vᵢ (q·rᵢ), with the dual vectors vᵢ, and 2 q·rᵢ = Dᵢ − D₀ − fᵢ cancels a line.
//! The part across them comes in pairs, which give the transverse metric. With five lines or more there is no such part.

use num_complex::Complex;

use super::Line;
use super::frame::Frame;
use super::monomials::{FACTORS, LOWERED, POWERS, Polynomial, RAISED, of_degree};
use super::point::{METRIC, Point, Vector, metric};
use crate::linear::solve;
use crate::real::{Real, real};

/// A hexagon has the most lines.
const MOST_LINES: usize = 6;

/// A polynomial of a degree below the highest.
pub(super) type Lower<T> = [Complex<T>; 15];

/// One loop at one point.
pub(super) struct Reduction<'a, T> {
    pub lines: &'a [Line],
    pub masses: &'a [Complex<T>],
    pub point: &'a Point<T>,
}

/// What a numerator leaves, besides its term without q.
pub(super) struct Remainder<T> {
    /// The numerator of the loop without each line.
    pub pinched: [Lower<T>; MOST_LINES],
    /// The ultraviolet poles times the ε in the number of transverse directions.
    pub rational: Complex<T>,
}

impl<T: Real> Remainder<T> {
    pub fn zero() -> Self {
        Self { pinched: [[real(0.0); 15]; MOST_LINES], rational: real(0.0) }
    }
}

impl<T: Real> Reduction<'_, T> {
    pub fn mass(&self, line: usize) -> Complex<T> {
        self.masses[self.lines[line].mass]
    }

    fn offset(&self, line: usize) -> Vector<T> {
        self.point.momenta[self.lines[line].legs]
    }

    pub fn invariant(&self, j: usize, k: usize) -> T {
        self.point.square_between(self.lines[j].legs, self.lines[k].legs)
    }

    /// Moves the terms of one degree to the lower ones and to the remainder.
    pub fn lower(&self, degree: usize, frame: &Frame<T>, numerator: &mut Polynomial<T>, rest: &mut Remainder<T>) {
        // What multiplies each component of the parallel part of q.
        let mut parallel: [Lower<T>; 4] = [[real(0.0); 15]; 4];
        for monomial in of_degree(degree) {
            let (k, lower) = FACTORS[monomial];
            parallel[k][lower] = numerator[monomial];
        }
        if degree >= 2 && self.lines.len() <= 4 {
            // The transverse q² is D₀ + m₀² less the parallel one.
            for (lower, across) in of_degree(degree - 2).zip(self.across(degree, frame, numerator)) {
                rest.rational = rest.rational + across * self.twice_ultraviolet_pole(lower);
                rest.pinched[0][lower] = rest.pinched[0][lower] + across;
                numerator[lower] = numerator[lower] + across * self.mass(0);
                for (&(k, g), raised) in METRIC.iter().zip(RAISED[lower]) {
                    parallel[k][raised] = parallel[k][raised] - across * T::from(g.recip());
                }
            }
        }
        for &(line, dual) in &frame.duals {
            let f = self.mass(0) - self.mass(line) + self.invariant(0, line);
            for lower in of_degree(degree - 1) {
                let along = (0..4).fold(real::<T>(0.0), |sum, k| sum + dual[k] * parallel[k][lower]) * T::from(0.5);
                rest.pinched[line][lower] = rest.pinched[line][lower] + along;
                rest.pinched[0][lower] = rest.pinched[0][lower] - along;
                numerator[lower] = numerator[lower] - along * f;
            }
        }
    }

    /// What multiplies the transverse q² and each monomial of two degrees less. That q² is shared among 5 − N directions.
    fn across(&self, degree: usize, frame: &Frame<T>, numerator: &Polynomial<T>) -> [Complex<T>; 4] {
        let mut across = [real(0.0); 4];
        for monomial in of_degree(degree) {
            let (k, lower) = FACTORS[monomial];
            for l in (0..4).filter(|&l| POWERS[lower][l] > 0) {
                let share = T::from(POWERS[lower][l] as f64 / (5 - self.lines.len()) as f64);
                let sum = &mut across[LOWERED[lower][l] - of_degree(degree - 2).start];
                *sum = *sum + numerator[monomial] * frame.transverse[k][l] * share;
            }
        }
        across
    }

    /// Twice the pole of what multiplies the metric in the integral of q q times a monomial. Only triangles have one.
    fn twice_ultraviolet_pole(&self, monomial: usize) -> Complex<T> {
        match (self.lines.len(), monomial) {
            (3, 0) => real(0.5),
            (3, _) => -(self.offset(1)[FACTORS[monomial].0] + self.offset(2)[FACTORS[monomial].0]) / T::from(6.0),
            _ => real(0.0),
        }
    }

    /// A scalar pentagon or hexagon is a sum of its pinched loops (Melrose, Nuovo Cimento A40 (1965) 181).
    pub fn distribute(&self, coefficient: Complex<T>, rest: &mut Remainder<T>) {
        let count = self.lines.len();
        let mut rows = [[real(0.0); MOST_LINES + 1]; MOST_LINES];
        for (j, row) in rows[..count].iter_mut().enumerate() {
            (0..count).for_each(|k| row[k] = self.mass(j) + self.mass(k) - self.invariant(j, k));
            row[MOST_LINES] = -coefficient;
        }
        solve(&mut rows[..count]);
        for (pinched, row) in rest.pinched.iter_mut().zip(&rows[..count]) {
            pinched[0] = pinched[0] + row[MOST_LINES];
        }
    }

    /// What multiplies B₀, B₁, B₁₁ and B₀₀. A bubble is not reduced, since its r may be light-like.
    pub fn of_bubble(&self, numerator: &Polynomial<T>) -> [Complex<T>; 4] {
        let r = self.offset(1);
        let [mut b1, mut b11, mut b00] = [real::<T>(0.0); 3];
        for monomial in of_degree(1) {
            b1 = b1 + numerator[monomial] * r[FACTORS[monomial].0];
        }
        for monomial in of_degree(2) {
            let (k, lower) = FACTORS[monomial];
            let l = FACTORS[lower].0;
            b11 = b11 + numerator[monomial] * r[k] * r[l];
            b00 = b00 + numerator[monomial] * metric::<T>(k, l);
        }
        [numerator[0], b1, b11, b00]
    }
}
