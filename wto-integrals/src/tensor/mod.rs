//! Loops with up to six lines, and a polynomial of the four-dimensional loop momentum in the numerator.
//!
//! [`Loops`] lists the integrals of a process once, with all that their reduction needs. Loops that differ only by a
//! shift or a reflection of the loop momentum share one entry.

mod frame;
mod monomials;
mod point;
mod reduction;
mod sum;

use std::collections::HashMap;

use itertools::Itertools;

pub use monomials::{HIGHEST_RANK, MONOMIALS, monomial};
pub use point::{Legs, Point};
pub use sum::Sum;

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
    /// The place of their offsets in [`Loops::frames`].
    frame: usize,
    /// `None` if nothing needs it.
    rank: Option<usize>,
    /// The loop without each of its lines. These come earlier in the list.
    pinched: Vec<Reference>,
}

impl Entry {
    /// The rank of the numerators that its reduction leaves to the pinched loops, if it leaves any.
    fn pinched_rank(&self) -> Option<usize> {
        let is_reduced = |&rank: &usize| self.lines.len() > 4 || self.lines.len() > 2 && rank > 0;
        self.rank.filter(is_reduced).map(|rank| rank.saturating_sub(1))
    }
}

/// The loop integrals of a process.
pub struct Loops {
    all_legs: Legs,
    entries: Vec<Entry>,
    entry_of: HashMap<Vec<Line>, usize>,
    /// The legs of the offsets of each entry, each list once.
    frames: Vec<Vec<Legs>>,
    /// The loops that have a numerator, each with its rank.
    wanted: Vec<(Reference, usize)>,
}

impl Loops {
    /// An empty list, for so many external legs.
    pub fn new(legs: usize) -> Self {
        let (entries, entry_of, frames, wanted) = Default::default();
        Self { all_legs: (1 << legs) - 1, entries, entry_of, frames, wanted }
    }

    /// Adds the loop with these lines. Its rank is at most [`HIGHEST_RANK`], and at most 2 (N − 1) for N lines.
    pub fn add(&mut self, lines: &[Line], rank: usize) {
        assert!(rank <= HIGHEST_RANK.min(2 * (lines.len() - 1)), "a loop of {} lines has the rank {rank}", lines.len());
        let reference = self.reference(lines);
        self.wanted.push((reference, rank));
        self.require(reference.entry, rank);
    }

    /// The number of loops with two to six lines that the reduction meets.
    pub fn counts(&self) -> [usize; 5] {
        let needed = || self.entries.iter().filter(|entry| entry.rank.is_some());
        [2, 3, 4, 5, 6].map(|lines| needed().filter(|entry| entry.lines.len() == lines).count())
    }

    fn reference(&mut self, lines: &[Line]) -> Reference {
        let all = self.all_legs;
        // The momenta of all legs add up to zero, so minus that of a set is that of the other legs.
        let difference = |from: Legs, to: Legs| if from & to == from { from ^ to } else { all ^ from ^ to };
        let form = |(origin, is_reflected): (&Line, bool)| {
            let legs = |line: &Line| {
                if is_reflected { difference(line.legs, origin.legs) } else { difference(origin.legs, line.legs) }
            };
            let lines = lines.iter().map(|line| Line { legs: legs(line), ..*line }).sorted().collect_vec();
            // The offsets decide before the masses do, so that more loops share a frame.
            (lines.iter().map(|line| line.legs).collect_vec(), lines, origin.legs, is_reflected)
        };
        let (offsets, lines, origin, is_reflected) =
            lines.iter().cartesian_product([false, true]).map(form).min().expect("a loop has a line");
        if !self.entry_of.contains_key(&lines) {
            let without = |line: usize| self.reference(&[&lines[..line], &lines[line + 1..]].concat());
            let pinched = if lines.len() > 2 { (0..lines.len()).map(without).collect() } else { Vec::new() };
            let frame = self.frames.iter().position(|known| *known == offsets).unwrap_or_else(|| {
                self.frames.push(offsets);
                self.frames.len() - 1
            });
            self.entry_of.insert(lines.clone(), self.entries.len());
            self.entries.push(Entry { lines: lines.clone(), frame, rank: None, pinched });
        }
        Reference { entry: self.entry_of[&lines], origin, is_reflected }
    }

    fn require(&mut self, entry: usize, rank: usize) {
        if self.entries[entry].rank >= Some(rank) {
            return;
        }
        self.entries[entry].rank = Some(rank);
        if let Some(lower) = self.entries[entry].pinched_rank() {
            self.entries[entry].pinched.clone().iter().for_each(|pinched| self.require(pinched.entry, lower));
        }
    }
}
