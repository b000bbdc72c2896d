//! Loops with up to six lines, and a polynomial of the four-dimensional loop momentum in the numerator.
//!
//! [`Loops`] lists the integrals of a process once, with all that their reduction needs. Loops that differ only by a
//! shift or a reflection of the loop momentum share one entry.

mod monomials;
mod point;
mod reduction;

use std::collections::HashMap;

use itertools::Itertools;
use num_complex::{Complex, Complex64};

pub use monomials::{HIGHEST_RANK, MONOMIALS, RAISED};
pub use point::{Legs, METRIC, Point, Vector};

use crate::laurent::Laurent;
use crate::real::{Real, Wide};
use crate::scalar::Unsupported;
use monomials::{LOWERED, POWERS, of_degree};
use reduction::Reduction;

/// The coefficient of each monomial of the loop momentum.
pub type Numerator = [Complex64; MONOMIALS[HIGHEST_RANK]];

/// The integral of each monomial up to some rank.
type Tensor<T> = Vec<Laurent<T>>;

/// The denominator (q + r)² − m². Along a loop, the legs of each line hold those of the line before it.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Line {
    /// The legs whose momenta add up to r.
    pub legs: Legs,
    /// The place of m² in a list.
    pub mass: usize,
}

/// A loop as one of the list, whose loop momentum is ±(q + r), with the r of `origin`.
#[derive(Clone, Copy)]
struct Reference {
    entry: usize,
    origin: Legs,
    is_reflected: bool,
}

struct Entry {
    /// The first has r = 0.
    lines: Vec<Line>,
    /// `None` if nothing needs it.
    rank: Option<usize>,
    /// The loop without each of its lines. These come earlier in the list.
    pinched: Vec<Reference>,
}

/// The loop integrals of a process.
pub struct Loops {
    all_legs: Legs,
    entries: Vec<Entry>,
    entry_of: HashMap<Vec<Line>, usize>,
    /// The loops that have a numerator, each with its rank.
    wanted: Vec<(Reference, usize)>,
    number_of: HashMap<Vec<Line>, usize>,
}

impl Loops {
    /// An empty list, for so many external legs.
    pub fn new(legs: usize) -> Self {
        let (entry_of, number_of) = Default::default();
        Self { all_legs: (1 << legs) - 1, entries: Vec::new(), entry_of, wanted: Vec::new(), number_of }
    }

    /// The number of the loop with these lines. Its rank is at most [`HIGHEST_RANK`], and at most 2 (N − 1) for N lines.
    pub fn add(&mut self, lines: &[Line], rank: usize) -> usize {
        assert!(rank <= HIGHEST_RANK.min(2 * (lines.len() - 1)), "a loop of {} lines has the rank {rank}", lines.len());
        if !self.number_of.contains_key(lines) {
            let reference = self.reference(lines);
            self.number_of.insert(lines.to_vec(), self.wanted.len());
            self.wanted.push((reference, rank));
        }
        let number = self.number_of[lines];
        self.wanted[number].1 = self.wanted[number].1.max(rank);
        self.require(self.wanted[number].0.entry, rank);
        number
    }

    /// How many loops have been added.
    pub fn count(&self) -> usize {
        self.wanted.len()
    }

    fn reference(&mut self, lines: &[Line]) -> Reference {
        let all = self.all_legs;
        // The momenta of all legs add up to zero, so minus that of a set is that of the other legs.
        let difference = |from: Legs, to: Legs| if from & to == from { from ^ to } else { all ^ from ^ to };
        let form = |(origin, is_reflected): (&Line, bool)| {
            let legs = |line: &Line| {
                if is_reflected { difference(line.legs, origin.legs) } else { difference(origin.legs, line.legs) }
            };
            (
                lines.iter().map(|line| Line { legs: legs(line), ..*line }).sorted().collect_vec(),
                origin.legs,
                is_reflected,
            )
        };
        let (lines, origin, is_reflected) =
            lines.iter().cartesian_product([false, true]).map(form).min().expect("a loop has a line");
        if !self.entry_of.contains_key(&lines) {
            let without = |line: usize| self.reference(&[&lines[..line], &lines[line + 1..]].concat());
            let pinched = if lines.len() > 2 { (0..lines.len()).map(without).collect() } else { Vec::new() };
            self.entry_of.insert(lines.clone(), self.entries.len());
            self.entries.push(Entry { lines: lines.clone(), rank: None, pinched });
        }
        Reference { entry: self.entry_of[&lines], origin, is_reflected }
    }

    fn require(&mut self, entry: usize, rank: usize) {
        if self.entries[entry].rank >= Some(rank) {
            return;
        }
        self.entries[entry].rank = Some(rank);
        if rank > 0 || self.entries[entry].lines.len() > 4 {
            for reference in self.entries[entry].pinched.clone() {
                self.require(reference.entry, rank.saturating_sub(1));
            }
        }
    }

    /// The sum over all loops of the integral of its numerator, for μ = `unit`. The work is done in units of μ, so
    /// another one gives other rounding errors. A determinant that vanishes makes the sum not finite.
    pub fn sum<T: Real>(
        &self,
        numerators: &[Numerator],
        point: &Point<Wide>,
        squared_masses: &[Complex64],
        unit: f64,
    ) -> Result<Laurent<f64>, Unsupported> {
        let point = point.in_units::<T>(unit);
        let scaled = |part: f64| T::of(Wide::from(part) / (Wide::from(unit) * Wide::from(unit)));
        let masses = squared_masses.iter().map(|mass| Complex::new(scaled(mass.re), scaled(mass.im))).collect_vec();
        let mut tensors: Vec<Tensor<T>> = Vec::with_capacity(self.entries.len());
        for Entry { lines, rank, pinched } in &self.entries {
            let Some(rank) = *rank else {
                tensors.push(Vec::new());
                continue;
            };
            let pinched = pinched.iter().filter(|_| rank > 0 || lines.len() > 4);
            let pinched = pinched.map(|reference| reference.tensor(&tensors, rank.saturating_sub(1), &point)).collect();
            tensors.push(Reduction { lines, masses: &masses, point: &point, pinched }.tensor(rank)?);
        }
        let of_loop = |(&(reference, rank), numerator): (&(Reference, usize), &Numerator)| {
            let tensor = reference.tensor(&tensors, rank, &point);
            let dimension = 4 - 2 * self.entries[reference.entry].lines.len() as i32;
            let of_rank = |degree: usize| {
                let sum: Laurent<f64> =
                    of_degree(degree).map(|monomial| tensor[monomial].rounded() * numerator[monomial]).sum();
                sum * Complex64::from(unit.powi(dimension + degree as i32))
            };
            (0..=rank).map(of_rank).sum::<Laurent<f64>>()
        };
        Ok(self.wanted.iter().zip(numerators).map(of_loop).sum())
    }
}

impl Reference {
    /// The integrals of the monomials of q.
    fn tensor<T: Real>(self, tensors: &[Tensor<T>], rank: usize, point: &Point<T>) -> Tensor<T> {
        let mut tensor = tensors[self.entry][..MONOMIALS[rank]].to_vec();
        if self.is_reflected {
            (1..=rank).step_by(2).flat_map(of_degree).for_each(|monomial| tensor[monomial] = -tensor[monomial]);
        }
        if self.origin != 0 {
            // Each pass adds one row of Pascal's triangle.
            for (k, pass) in (0..4).cartesian_product(1..=rank) {
                for monomial in
                    (MONOMIALS[pass - 1]..tensor.len()).rev().filter(|&monomial| POWERS[monomial][k] >= pass)
                {
                    tensor[monomial] = tensor[monomial] - tensor[LOWERED[monomial][k]] * point.momenta[self.origin][k];
                }
            }
        }
        tensor
    }
}
