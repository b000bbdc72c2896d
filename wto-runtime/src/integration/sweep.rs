//! The inner loop: a run of lattice points through the maps and the integrand.

use std::sync::{Mutex, MutexGuard, PoisonError};

use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::korobov::Fractions;
use super::{Block, Function, Monitor, Plan, Sink, place};
use crate::simd::{BLOCK, Column};

/// How many rows to evaluate at a time, which bounds the memory.
pub(super) fn rows_at_once(slots: usize) -> usize {
    ((1 << 19) / slots).clamp(16, 256)
}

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
    /// The largest absolute weight.
    pub largest: f64,
    /// The sum of the negative weights.
    pub negative: f64,
}

impl Tally {
    pub fn new(slots: usize) -> Self {
        Self { sums: vec![0.0; slots], ..Self::default() }
    }

    /// Adds some weights to the integral.
    fn count(&mut self, values: &[f64]) {
        let mut total = sum(values);
        if !total.is_finite() {
            total = values.iter().filter(|value| value.is_finite()).sum();
            self.not_finite += values.iter().filter(|value| !value.is_finite()).count() as u64;
        }
        if values.iter().fold(false, |found, value| found | (value.abs() > self.largest)) {
            let sizes = values.iter().filter(|value| value.is_finite()).map(|value| value.abs());
            self.largest = sizes.fold(self.largest, f64::max);
        }
        if values.iter().fold(false, |found, &value| found | (value < 0.0)) {
            self.negative += values.iter().filter(|&&value| value < 0.0 && value.is_finite()).sum::<f64>();
        }
        self.sums[0] += total;
        self.passed += values.len() as u64;
    }

    pub fn add(&mut self, other: &Self, factor: f64) {
        self.sums.iter_mut().zip(&other.sums).for_each(|(sum, other)| *sum += factor * other);
        self.points += other.points;
        self.negative += factor * other.negative;
        self.passed += other.passed;
        self.not_finite += other.not_finite;
        self.largest = self.largest.max(factor * other.largest);
    }
}

/// A sum in eight parts, which the compiler vectorises with the same bits on all machines.
pub(super) fn sum(values: &[f64]) -> f64 {
    let (whole, rest) = values.as_chunks::<8>();
    let parts = whole.iter().fold([0.0; 8], |parts, chunk| std::array::from_fn(|lane| parts[lane] + chunk[lane]));
    parts.iter().chain(rest).sum()
}

/// What the evaluation of one channel works in.
struct Memory<S> {
    channel: usize,
    block: Block,
    scratch: S,
}

/// Evaluates rows of a function, on any number of threads.
pub(super) struct Sweeper<'a, F: Function> {
    pub function: &'a F,
    pub plan: &'a Plan,
    monitor: &'a Monitor,
    /// What the last rows have left, at most one for each thread. A short row takes less time than new memory does.
    spare: Mutex<Vec<Box<Memory<F::Scratch>>>>,
}

impl<'a, F: Function> Sweeper<'a, F> {
    pub fn new(function: &'a F, plan: &'a Plan, monitor: &'a Monitor) -> Self {
        Self { function, plan, monitor, spare: Mutex::default() }
    }

    fn spare(&self) -> MutexGuard<'_, Vec<Box<Memory<F::Scratch>>>> {
        self.spare.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// Only the memory of the same channel is used again, so that no result depends on what a thread did before.
    fn memory(&self, channel: usize) -> Box<Memory<F::Scratch>> {
        let mut spare = self.spare();
        let place = spare.iter().position(|memory| memory.channel == channel).unwrap_or(0);
        let taken = (!spare.is_empty()).then(|| spare.remove(place));
        drop(spare);
        let fresh = || Box::new(Memory { channel, block: Block::default(), scratch: F::Scratch::default() });
        taken.filter(|memory| memory.channel == channel).unwrap_or_else(fresh)
    }

    /// Evaluates a row, and shows each block to `visit`. `None` if the monitor stops it.
    pub fn sweep(&self, row: Row, is_pilot: bool, mut visit: impl FnMut(&Block, &mut F::Scratch)) -> Option<()> {
        let cell = &self.plan.cells[row.cell];
        let mut memory = self.memory(cell.channel);
        let Memory { block, scratch, .. } = &mut *memory;
        block.is_pilot = is_pilot;
        let offsets =
            row.step.map(|step| Column(std::array::from_fn(|point| fraction(step.wrapping_mul(point as u64)))));
        for stretch in row.split(if cell.is_costly() { BLOCK as u64 } else { 1 << 14 }, u64::MAX) {
            if self.monitor.is_stopped() {
                return None;
            }
            for run in stretch.split(BLOCK as u64, u64::MAX) {
                block.count = run.count as usize;
                place(self.function.domain(), cell, run.start.map(fraction), &offsets, block);
                self.function.evaluate(cell.channel, &self.plan.alphas, block, scratch);
                visit(block, scratch);
            }
            self.monitor.advance(stretch.count);
        }
        self.spare().push(memory);
        Some(())
    }

    /// The sums over a row: all of the function's, or with `slots` 1 only the integral.
    pub fn tally(&self, row: Row, slots: usize) -> Option<Tally> {
        let mut tally = Tally { points: row.count, ..Tally::new(slots) };
        self.sweep(row, false, |block, scratch| {
            tally.count(&block.values.0[..block.count]);
            if slots > 1 {
                self.function.observe(block, scratch, &mut Sink { sums: &mut tally.sums, steering: None });
            }
        })?;
        Some(tally)
    }
}
