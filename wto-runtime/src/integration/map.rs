//! Adaptive maps of one coordinate. The Jacobian is piecewise linear and continuous, since steps would spoil a lattice.

use crate::simd::math::ROUNDER;
use crate::simd::{Lanes, Table};

pub(crate) const BINS: usize = size_of::<Table>() / size_of::<f64>();

/// The share of the points that stays uniform, which bounds the Jacobian where the pilot saw nothing.
const FLOOR: f64 = 0.12;

/// In each bin of u, x = a + f (b + f c), with f from 0 to 1. These are the tables of a, b and c.
#[derive(Clone, Debug)]
pub(crate) struct Map {
    tables: [Table; 3],
    ends: [f64; 2],
}

impl Map {
    pub fn flat() -> Self {
        Self::with_edges(std::array::from_fn(|edge| edge as f64 / BINS as f64))
    }

    /// A map that gives half of the points a density, and spreads the rest evenly.
    pub fn following(density: impl Fn(f64) -> f64) -> Self {
        const CELLS: usize = 2048;
        let values: Vec<f64> = (0..CELLS).map(|cell| density((cell as f64 + 0.5) / CELLS as f64)).collect();
        let mean = values.iter().sum::<f64>() / CELLS as f64;
        Self::with_edges(quantiles(&values.iter().map(|value| value + mean).collect::<Vec<_>>()))
    }

    /// The quadratic spline that has `edges` as its control points.
    fn with_edges(edges: [f64; BINS + 1]) -> Self {
        let width = |bin: usize| edges[bin + 1] - edges[bin];
        let slope = |knot: usize| (width(knot.saturating_sub(1)) + width(knot.min(BINS - 1))) / 2.0;
        let (mut x, [mut a, mut b, mut c]) = (edges[0], [Table::default(); 3]);
        for bin in 0..BINS {
            (a[bin], b[bin], c[bin]) = (x, slope(bin), (slope(bin + 1) - slope(bin)) / 2.0);
            x += b[bin] + c[bin];
        }
        Self { tables: [a, b, c], ends: [edges[0], edges[BINS]] }
    }

    /// The maps of the two parts of its range that get half of its points each.
    pub fn halves(&self) -> [Self; 2] {
        [0, BINS].map(|start| {
            Self::with_edges(std::array::from_fn(|edge| self.x((start + edge) as f64 / (2 * BINS) as f64)))
        })
    }

    pub fn bin(u: f64) -> usize {
        ((u * BINS as f64) as usize).min(BINS - 1)
    }

    fn x(&self, u: f64) -> f64 {
        let (bin, [a, b, c]) = (Self::bin(u), &self.tables);
        let fraction = u * BINS as f64 - bin as f64;
        if u < 1.0 { a[bin] + fraction * (b[bin] + fraction * c[bin]) } else { self.ends[1] }
    }

    /// x and dx/du, for u inside 0 to 1.
    #[inline(always)]
    pub fn apply<L: Lanes>(&self, u: L) -> (L, L) {
        let place = u * BINS as f64;
        let bin = place - 0.5 + ROUNDER;
        let (fraction, [a, b, c]) = (place - (bin - ROUNDER), &self.tables);
        let curvature = bin.look_up(c);
        let mean_slope = fraction.mul_add(curvature, bin.look_up(b));
        (fraction.mul_add(mean_slope, bin.look_up(a)), fraction.mul_add(curvature, mean_slope) * BINS as f64)
    }

    /// Moves points to where the squared weights were large, as VEGAS does. `trust` is between 0 and 1.
    pub fn refined(&self, squares: &[f64; BINS], trust: f64) -> Self {
        let at = |bin: usize| squares[bin.min(BINS - 1)].sqrt();
        let wanted: [f64; BINS] =
            std::array::from_fn(|bin| ((at(bin.saturating_sub(1)) + 2.0 * at(bin) + at(bin + 1)) / 4.0).powf(trust));
        let total: f64 = wanted.iter().sum();
        if !(total > 0.0 && total.is_finite()) {
            return self.clone();
        }
        let share = |bin: usize| (self.tables[1][bin] + self.tables[2][bin]) / (self.ends[1] - self.ends[0]);
        let masses: [f64; BINS] = std::array::from_fn(|bin| wanted[bin] / total + FLOOR * share(bin));
        Self::with_edges(quantiles(&masses).map(|u| self.x(u)))
    }
}

/// The points of [0, 1] that cut equal cells with these positive masses into equal masses.
fn quantiles(masses: &[f64]) -> [f64; BINS + 1] {
    let (total, mut cell, mut before) = (masses.iter().sum::<f64>(), 0, 0.0);
    std::array::from_fn(|edge| {
        let wanted = total * edge as f64 / BINS as f64;
        while cell + 1 < masses.len() && before + masses[cell] < wanted {
            (before, cell) = (before + masses[cell], cell + 1);
        }
        if edge == BINS { 1.0 } else { (cell as f64 + (wanted - before) / masses[cell]) / masses.len() as f64 }
    })
}
