//! The directions that the offsets rᵢ of a loop span, and those across them. Loops that differ only in their masses have
//! the same.

use itertools::Itertools;
use num_complex::Complex;

use super::point::{Legs, METRIC, Point, Vector, metric};
use crate::linear::solve;
use crate::real::{Real, real, size};
use crate::scalar::Unsupported;

/// A line, and the vector v with v·r = 1 for its offset and 0 for those of the other lines in the basis.
type Dual<T> = (usize, Vector<T>);

pub(super) struct Frame<T> {
    /// For up to four lines.
    pub duals: Vec<Dual<T>>,
    /// The metric across the offsets. It is zero for five lines or more.
    pub transverse: [Vector<T>; 4],
}

impl<T: Real> Frame<T> {
    /// `lines` has the legs of each offset. The first has none.
    pub fn new(lines: &[Legs], point: &Point<T>) -> Result<Self, Unsupported> {
        let offset = |line: usize| point.momenta[lines[line]];
        let duals = if lines.len() <= 4 { from_gram_matrix(lines, point) } else { from_components(lines, point) };
        // Offsets that span too few directions have no dual vectors, but rounding may still give finite ones.
        let is_dual = |((j, dual), (k, _)): (&Dual<T>, &Dual<T>)| {
            size(dot(*dual, offset(*k)) - T::from(f64::from(j == k))) < 1e-4
        };
        if !duals.iter().cartesian_product(&duals).all(is_dual) {
            return Err(Unsupported::Degenerate);
        }
        let transverse = |k: usize, l: usize| match lines.len() {
            ..=4 => duals.iter().fold(metric(k, l), |rest, (line, dual)| rest - dual[k] * offset(*line)[l]),
            _ => real(0.0),
        };
        Ok(Self { transverse: std::array::from_fn(|k| std::array::from_fn(|l| transverse(k, l))), duals })
    }
}

fn dot<T: Real>(a: Vector<T>, b: Vector<T>) -> Complex<T> {
    METRIC.iter().zip(a).fold(real(0.0), |sum, (&(k, g), a)| sum + a * b[k] * T::from(g.recip()))
}

/// The duals of two or three offsets lie in their span.
fn from_gram_matrix<T: Real>(lines: &[Legs], point: &Point<T>) -> Vec<Dual<T>> {
    let square = |j: usize, k: usize| point.square_between(lines[j], lines[k]);
    let mut rows = [[real(0.0); 7]; 3];
    let rows = &mut rows[..lines.len() - 1];
    for (row, j) in rows.iter_mut().zip(1..) {
        for k in 1..lines.len() {
            row[k - 1] = ((square(0, j) + square(0, k) - square(j, k)) * T::from(0.5)).into();
        }
        row[3..].copy_from_slice(&point.momenta[lines[j]]);
    }
    solve(rows);
    rows.iter().zip(1..).map(|(row, line)| (line, std::array::from_fn(|k| row[3 + k]))).collect()
}

/// The duals of four offsets are the inverse of the matrix of their components, which divides only by the root of their
/// Gram determinant. A hexagon takes the four that span most.
fn from_components<T: Real>(lines: &[Legs], point: &Point<T>) -> Vec<Dual<T>> {
    let of_basis = |basis: [usize; 4]| {
        // Each row says that Σ rᵢ vᵢ is the metric, in one component of the r's.
        let entry = |l: usize, k: usize| if k < 4 { point.momenta[lines[basis[k]]][l] } else { metric(k - 4, l) };
        let mut rows: [[Complex<T>; 8]; 4] = std::array::from_fn(|l| std::array::from_fn(|k| entry(l, k)));
        let volume = solve(&mut rows);
        let duals = [0, 1, 2, 3].map(|place| (basis[place], std::array::from_fn(|k| rows[place][4 + k])));
        (if volume.is_nan() { 0.0 } else { volume }, duals)
    };
    let bases = (1..lines.len()).array_combinations().map(of_basis);
    bases.max_by(|a, b| a.0.total_cmp(&b.0)).expect("five lines have a basis").1.into()
}
