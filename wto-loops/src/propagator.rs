//! The numerators of the propagators in the Feynman gauge.

use num_complex::Complex64;
use wto_gen::internal::{SLASH, Spin};
use wto_integrals::{METRIC, Vector};

/// A term of a matrix that is linear in a momentum.
#[derive(Clone, Copy)]
pub(crate) struct Entry {
    pub row: usize,
    pub column: usize,
    /// The component of the momentum that it multiplies, if any.
    pub momentum: Option<usize>,
    pub factor: Complex64,
}

impl Entry {
    pub fn at(&self, momentum: &Vector<f64>) -> Complex64 {
        self.momentum.map_or(self.factor, |k| self.factor * momentum[k])
    }
}

/// For each component of a column, the one of its row that it takes, and the sign: the matrix of charge conjugation.
const CONJUGATION: [(usize, f64); 4] = [(1, 1.0), (0, -1.0), (3, -1.0), (2, 1.0)];

/// The matrix from the open leg of a vertex to the wave that enters the next one, with the i of both. All fermions are
/// columns, so a fermion and its antifermion have the same one.
pub(crate) fn numerator(spin: Spin, mass: Complex64) -> Vec<Entry> {
    let entry = |row, column, momentum, factor: Complex64| Entry { row, column, momentum, factor };
    match spin {
        Spin::Scalar => vec![entry(0, 0, None, -Complex64::ONE)],
        Spin::Vector => {
            METRIC.iter().enumerate().map(|(row, &(column, g))| entry(row, column, None, g.into())).collect()
        }
        Spin::Fermion => {
            let slash = SLASH.iter().map(|&(row, column, k, sign)| (row, column, Some(k), Complex64::from(sign)));
            let terms = slash.chain((0..4).map(|row| (row, row, None, mass))).filter(|term| term.3 != Complex64::ZERO);
            terms
                .map(|(row, inner, k, factor)| entry(row, CONJUGATION[inner].0, k, -factor * CONJUGATION[inner].1))
                .collect()
        }
    }
}
