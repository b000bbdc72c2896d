//! The partition of unity: channel c takes the share α_c g_c / Σ α g of the integrand, with g a product of propagators.

use itertools::Itertools;

use super::{NARROW, Route};
use crate::amplitude::Propagator;
use crate::invariants::{InvariantBlock, Legs};
use crate::simd::{At, Column, Isa, Job, Lanes};

/// A squared propagator. Numerators cancel one power of a massless one, except in ŝ.
#[derive(Clone, PartialEq)]
enum Peak {
    Massless(usize),
    /// The column, and M², (MΓ)² and the numerator of each pole.
    Poles(usize, Vec<[f64; 3]>),
}

pub(crate) struct Partition {
    peaks: Vec<Peak>,
    /// The three peaks of each member of each class; the first member is the one that is sampled.
    classes: Vec<Vec<[usize; 3]>>,
}

/// The map of a narrow peak hardly visits its tails, so they are left to other channels.
fn pole(line: &Propagator) -> [f64; 3] {
    let numerator = if line.is_narrow() { line.width / (5.0 * NARROW * line.mass) } else { 1.0 };
    [line.mass.powi(2), (line.mass * line.width).powi(2), numerator]
}

impl Partition {
    pub fn new(classes: &[Vec<Route>]) -> Self {
        let mut peaks = Vec::new();
        let mut index = |lines: &[Propagator]| {
            let column = lines[0].legs.column();
            let peak = if lines[0].mass == 0.0 && lines[0].legs != Legs::BEAMS {
                Peak::Massless(column)
            } else {
                Peak::Poles(column, lines.iter().map(pole).collect())
            };
            peaks.iter().position(|known| *known == peak).unwrap_or_else(|| {
                peaks.push(peak);
                peaks.len() - 1
            })
        };
        let mut member = |route: &Route| {
            let groups = route.lines.chunks(1).chain([&route.annihilation[..]]).filter(|lines| !lines.is_empty());
            groups.map(&mut index).collect_array().expect("a diagram has three propagators")
        };
        let classes = classes.iter().map(|class| class.iter().map(&mut member).collect()).collect();
        Self { peaks, classes }
    }

    /// How many channels a class stands for.
    pub fn multiplicity(&self, class: usize) -> f64 {
        self.classes[class].len() as f64
    }

    /// Writes the share of the sampled channel, times the number of those that it stands for.
    pub fn evaluate(
        &self,
        class: usize,
        alphas: &[f64],
        invariants: &InvariantBlock,
        count: usize,
        out: &mut Shares,
        isa: Isa,
    ) {
        out.peaks.resize(self.peaks.len(), Column::default());
        out.classes.resize(self.classes.len(), Column::default());
        isa.run(Evaluate { partition: self, class, alphas, invariants, count, out });
    }
}

#[derive(Default)]
pub(crate) struct Shares {
    pub share: Column,
    /// α Σ g of each class, and one over their sum.
    pub classes: Vec<Column>,
    pub scale: Column,
    peaks: Vec<Column>,
}

struct Evaluate<'a> {
    partition: &'a Partition,
    class: usize,
    alphas: &'a [f64],
    invariants: &'a InvariantBlock,
    count: usize,
    out: &'a mut Shares,
}

#[inline(always)]
fn shape<L: Lanes>(at: At<L>, peaks: &[Column], [a, b, c]: [usize; 3]) -> L {
    at.get(&peaks[a]) * at.get(&peaks[b]) * at.get(&peaks[c])
}

impl Job for Evaluate<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { partition, class, alphas, invariants, count, out } = self;
        let beams = &invariants.s[Legs::BEAMS.column()];
        for vector in 0..count.div_ceil(2 * L::WIDTH) {
            let at = At::new(crate::simd::Twice(zero, zero), vector);
            let s_hat = at.get(beams);
            for (peak, column) in partition.peaks.iter().zip(&mut out.peaks) {
                let mut value = at.zero;
                match peak {
                    Peak::Massless(s) => {
                        value = (s_hat * s_hat.mul_add(s_hat.splat(1e-16), at.get(&invariants.s[*s]).abs())).recip()
                    }
                    Peak::Poles(s, poles) => {
                        for &[mass_squared, height, numerator] in poles {
                            let off_shell = at.get(&invariants.s[*s]) - mass_squared;
                            value = off_shell
                                .mul_add(off_shell, s_hat.splat(height))
                                .recip()
                                .mul_add(s_hat.splat(numerator), value);
                        }
                    }
                }
                at.set(column, value);
            }
            let mut total = at.zero;
            for ((members, &alpha), column) in partition.classes.iter().zip(alphas).zip(&mut out.classes) {
                let mut sum = at.zero;
                for &member in members {
                    sum = sum + shape(at, &out.peaks, member);
                }
                at.set(column, sum * alpha);
                total = sum.mul_add(s_hat.splat(alpha), total);
            }
            let (own, scale) = (shape(at, &out.peaks, partition.classes[class][0]), total.recip());
            at.set(&mut out.scale, scale);
            at.set(&mut out.share, own * scale * (alphas[class] * partition.multiplicity(class)));
        }
    }
}
