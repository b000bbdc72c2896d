//! A tensor integral from its scalar one and from the loops with one line less (Passarino and Veltman, Nucl. Phys. B160
//! (1979) 151), in components.
//!
//! The part of q along the offsets rᵢ is Σ vᵢ (q·rᵢ), with the dual vectors vᵢ, and 2 q·rᵢ = Dᵢ − D₀ − fᵢ cancels a line.
//! The part across them comes in pairs, which give the transverse metric. With five lines or more there is no such part.

use itertools::Itertools;
use num_complex::Complex;

use super::monomials::{LOWERED, MONOMIALS, POWERS, RAISED, factors, of_degree};
use super::point::{METRIC, Point, Vector};
use super::{Line, Tensor};
use crate::laurent::Laurent;
use crate::linear::solve;
use crate::real::{Real, real, size};
use crate::scalar::{Bubble, Polygon, Unsupported};

pub(super) struct Reduction<'a, T> {
    pub lines: &'a [Line],
    pub masses: &'a [Complex<T>],
    pub point: &'a Point<T>,
    /// The loop without each line, with one rank less.
    pub pinched: Vec<Tensor<T>>,
}

impl<T: Real> Reduction<'_, T> {
    fn mass(&self, line: usize) -> Complex<T> {
        self.masses[self.lines[line].mass]
    }

    fn offset(&self, line: usize) -> Vector<T> {
        self.point.momenta[self.lines[line].legs]
    }

    fn invariant(&self, j: usize, k: usize) -> T {
        self.point.square_between(self.lines[j].legs, self.lines[k].legs)
    }

    pub fn tensor(&self, rank: usize) -> Result<Tensor<T>, Unsupported> {
        if self.lines.len() == 2 {
            return Ok(self.bubble(rank));
        }
        let mut tensor = vec![self.scalar()?];
        if rank == 0 {
            return Ok(tensor);
        }
        let duals = self.duals();
        if !self.are_dual(&duals) {
            return Err(Unsupported::Degenerate);
        }
        let transverse = |k: usize, l: usize| {
            duals.iter().fold(metric(k, l), |rest, (line, dual)| rest - dual[k] * self.offset(*line)[l])
        };
        // The integrals of q·rᵢ times each monomial, and those that multiply the transverse metric.
        let (mut along, mut across): (Vec<Tensor<T>>, Tensor<T>) = (vec![Vec::new(); duals.len()], Vec::new());
        for degree in 1..=rank {
            for ((line, _), along) in duals.iter().zip(&mut along) {
                let f = self.mass(0) - self.mass(*line) + self.invariant(0, *line);
                let twice = |lower: usize| self.pinched[*line][lower] - self.pinched[0][lower] - tensor[lower] * f;
                along.extend(of_degree(degree - 1).map(|lower| twice(lower).scaled(0.5)));
            }
            let parallel = |k: usize, lower: usize| -> Laurent<T> {
                duals.iter().zip(&along).map(|((_, dual), along)| along[lower] * dual[k]).sum()
            };
            if degree >= 2 && self.lines.len() <= 4 {
                // The transverse q² is D₀ + m₀² less the parallel one, and is shared among 5 − N − 2ε directions.
                across.extend(of_degree(degree - 2).map(|lower| {
                    let square: Laurent<T> = METRIC
                        .iter()
                        .zip(RAISED[lower])
                        .map(|(&(k, g), raised)| parallel(k, raised).scaled(g.recip()))
                        .sum();
                    (self.pinched[0][lower] + tensor[lower] * self.mass(0) - square).per_direction(5 - self.lines.len())
                }));
            }
            for (k, lower) in of_degree(degree).map(factors) {
                let partners = (0..4).filter(|&l| POWERS[lower][l] > 0 && self.lines.len() <= 4);
                let pairs =
                    partners.map(|l| across[LOWERED[lower][l]] * (transverse(k, l) * T::from(POWERS[lower][l] as f64)));
                tensor.push(parallel(k, lower) + pairs.sum());
            }
        }
        Ok(tensor)
    }

    /// A pentagon or a hexagon is a sum of its pinched loops (Melrose, Nuovo Cimento A40 (1965) 181).
    fn scalar(&self) -> Result<Laurent<T>, Unsupported> {
        let count = self.lines.len();
        if count <= 4 {
            return Polygon::of(&(0..count).map(|line| self.mass(line)).collect_vec(), |j, k| self.invariant(j, k))
                .integral();
        }
        let row = |j: usize| {
            (0..count).map(|k| self.mass(j) + self.mass(k) - self.invariant(j, k)).chain([real(-1.0)]).collect()
        };
        let mut rows = (0..count).map(row).collect_vec();
        solve(&mut rows);
        Ok(self.pinched.iter().zip(rows).map(|(pinched, row)| pinched[0] * row[count]).sum())
    }

    /// Up to four lines, each with the dual vector of its offset. A hexagon takes the four that span most.
    fn duals(&self) -> Vec<(usize, Vector<T>)> {
        let of_basis = |basis: Vec<usize>| {
            let product = |j: usize, k: usize| {
                (self.invariant(0, j) + self.invariant(0, k) - self.invariant(j, k)) * T::from(0.5)
            };
            let row = |&j: &usize| basis.iter().map(|&k| product(j, k).into()).chain(self.offset(j)).collect();
            let mut rows = basis.iter().map(row).collect_vec();
            let gram = solve(&mut rows);
            let dual = |row: Vec<Complex<T>>| std::array::from_fn(|k| row[basis.len() + k]);
            (
                if gram.is_nan() { 0.0 } else { gram },
                basis.iter().copied().zip(rows.into_iter().map(dual)).collect_vec(),
            )
        };
        let bases = (1..self.lines.len()).combinations((self.lines.len() - 1).min(4)).map(of_basis);
        bases.max_by(|a, b| a.0.total_cmp(&b.0)).expect("there is a basis").1
    }

    /// Offsets that span too few directions have no dual vectors. Rounding may still give finite ones, and those lose a
    /// direction in the same way with any unit and any number of digits.
    fn are_dual(&self, duals: &[(usize, Vector<T>)]) -> bool {
        let dot = |a: Vector<T>, b: Vector<T>| {
            METRIC.iter().zip(a).fold(real::<T>(0.0), |sum, (&(k, g), a)| sum + a * b[k] / T::from(g))
        };
        let mut pairs = duals.iter().cartesian_product(duals);
        pairs.all(|((j, dual), (k, _))| size(dot(*dual, self.offset(*k)) - T::from(f64::from(j == k))) < 1e-4)
    }

    /// Straight from the Feynman parameter, since r may be light-like.
    fn bubble(&self, rank: usize) -> Tensor<T> {
        let (Bubble { b0, b1, b11, b00 }, r) =
            (Bubble::new([self.mass(0), self.mass(1)], self.invariant(0, 1)), self.offset(1));
        let of_second = |(k, lower): (usize, usize)| {
            let l = factors(lower).0;
            b11 * (r[k] * r[l]) + b00 * metric(k, l)
        };
        let first = of_degree(1).map(|monomial| b1 * r[factors(monomial).0]);
        [b0].into_iter().chain(first).chain(of_degree(2).map(factors).map(of_second)).take(MONOMIALS[rank]).collect()
    }
}

fn metric<T: Real>(k: usize, l: usize) -> Complex<T> {
    real(if METRIC[k].0 == l { METRIC[k].1 } else { 0.0 })
}
