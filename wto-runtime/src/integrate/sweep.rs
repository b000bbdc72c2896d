//! The inner loop: a run of lattice points through the maps and the integrand.

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::korobov::Fractions;
use super::{Monitor, Plan};
use crate::Integrand;
use crate::integrand::Workspace;
use crate::simd::{BLOCK, Column};

/// Rows are evaluated so many at a time, which bounds the memory.
pub(super) const ROWS_AT_ONCE: usize = 256;

/// What random numbers are drawn for. Each use has a stream of its own.
#[derive(Clone, Copy)]
pub(crate) enum Stream {
    Pilot { iteration: usize, cell: usize },
    Shift { shift: usize, cell: usize },
    Maxima { cell: usize },
    Events { batch: u64 },
}

impl Stream {
    pub fn generator(self, seed: u64) -> ChaCha8Rng {
        let (kind, major, minor) = match self {
            Self::Pilot { iteration, cell } => (0, iteration as u64, cell),
            Self::Shift { shift, cell } => (1, shift as u64, cell),
            Self::Maxima { cell } => (2, 0, cell),
            Self::Events { batch } => (3, batch, 0),
        };
        let mut generator = ChaCha8Rng::seed_from_u64(seed);
        generator.set_stream(kind << 62 | major << 16 | minor as u64);
        generator
    }

    pub fn shift(self, seed: u64) -> Fractions {
        let mut generator = self.generator(seed);
        std::array::from_fn(|_| generator.next_u64())
    }
}

/// The points `start + k · step` of one cell, for k below `count`.
#[derive(Clone, Copy)]
pub(super) struct Row {
    pub cell: usize,
    pub start: Fractions,
    pub step: Fractions,
    pub count: u64,
}

impl Row {
    /// Its points from number `from` to before `to`.
    pub fn slice(self, from: u64, to: u64) -> Self {
        let start = std::array::from_fn(|d| self.start[d].wrapping_add(self.step[d].wrapping_mul(from)));
        Self { start, count: to - from, ..self }
    }

    /// Slices of at least `least` points, and at most `most` of them.
    pub fn split(self, least: u64, most: u64) -> impl Iterator<Item = Self> {
        let length = least.max(self.count.div_ceil(most));
        (0..self.count.div_ceil(length)).map(move |part| self.slice(part * length, self.count.min((part + 1) * length)))
    }
}

fn fraction(bits: u64) -> f64 {
    (bits >> 12) as f64 / (1_u64 << 52) as f64
}

/// Sums over some points.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Tally {
    pub sums: Vec<f64>,
    pub points: u64,
    pub passed: u64,
    pub not_finite: u64,
}

impl Tally {
    pub fn new(slots: usize) -> Self {
        Self { sums: vec![0.0; slots], ..Self::default() }
    }

    pub fn add(&mut self, other: &Self, factor: f64) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, other)| *sum += factor * other);
        self.points += other.points;
        self.passed += other.passed;
        self.not_finite += other.not_finite;
    }
}

impl Integrand {
    /// Evaluates a row, and shows each block to `visit`. `None` if the monitor stops it.
    pub(super) fn sweep(
        &self,
        plan: &Plan,
        row: Row,
        monitor: &Monitor,
        mut visit: impl FnMut(&Workspace),
    ) -> Option<()> {
        let mut work = Workspace::default();
        let offsets =
            row.step.map(|step| Column(std::array::from_fn(|point| fraction(step.wrapping_mul(point as u64)))));
        for stretch in row.split(1 << 14, u64::MAX) {
            if monitor.is_stopped() {
                return None;
            }
            for block in stretch.split(BLOCK as u64, u64::MAX) {
                self.place(&plan.cells[row.cell], block.start.map(fraction), &offsets, block.count as usize, &mut work);
                self.evaluate(plan.cells[row.cell].channel, &plan.alphas, &mut work);
                visit(&work);
            }
            monitor.advance(stretch.count);
        }
        Some(())
    }

    pub(super) fn tally(&self, plan: &Plan, row: Row, monitor: &Monitor) -> Option<Tally> {
        let mut tally = Tally { points: row.count, ..Tally::new(self.slots()) };
        self.sweep(plan, row, monitor, |work| {
            let values = &work.values.0[..work.points.count];
            let finite = |&point: &usize| values[point].is_finite();
            let mut sum: f64 = values.iter().sum();
            if !sum.is_finite() {
                sum = values.iter().filter(|value| value.is_finite()).sum();
                tally.not_finite += values.iter().filter(|value| !value.is_finite()).count() as u64;
            }
            tally.sums[0] += sum;
            tally.passed += values.len() as u64;
            if let Some(observer) = &self.setup.observer {
                (0..values.len())
                    .filter(finite)
                    .for_each(|point| self.observe(observer.as_ref(), work, point, &mut tally.sums[1..]));
            }
        })?;
        Some(tally)
    }
}
