//! The argument of a kernel: the seven invariants and all that they fix.
//!
//! With the beams as light-cone axes, x_1i and x_2i are the components q⁺ and q⁻ of a final momentum, and its
//! transverse part follows from the x_ij up to the signs of the ε's. The spinor of q is (q⊥*/√q⁻, √q⁻), so each
//! bracket ⟨ij⟩ is √(ŝ x_ij) times a phase that carries the signed ε's. Everything is kept in GeV.

use num_complex::Complex64;
use wto_gen::internal::columns;

use super::legs::{COLUMNS, column};
use super::waves::FillWaves;
use super::{Legs, LightCone, Masses, PAIRS, Points};
use crate::simd::{At, BLOCK, Column, Complex, Factor, Isa, Job, Lanes, Real};

#[derive(Default)]
pub(crate) struct InvariantBlock {
    /// The squares of sums of outgoing momenta.
    pub s: [Column; 25],
    /// What rounding has taken from those squares. It is known, and matters, only on a very narrow peak.
    residues: [Column; 25],
    /// The legs that have residues.
    on_peaks: Vec<Legs>,
    angle: [[Column; 2]; 15],
    /// The momenta and spinors that generated kernels take.
    waves: Option<Box<Waves>>,
}

/// A squared mass as the sum of two numbers, so that s − M² keeps its digits on a peak of any width.
#[derive(Clone, Copy, Default)]
pub struct Precise<L> {
    pub(crate) rounded: L,
    pub(crate) residue: L,
}

impl<L: Lanes> Precise<L> {
    /// s − M²
    #[inline(always)]
    pub(crate) fn minus(self, mass_squared: f64) -> L {
        (self.rounded - mass_squared) + self.residue
    }
}

/// The squared mass of some legs, as the sampler of a very narrow peak has drawn it.
pub(crate) type OnPeak = (Legs, Precise<f64>);

type Waves = [Column; columns::count(6)];
static NO_WAVES: Waves = [Column([0.0; BLOCK]); columns::count(6)];

/// The invariants of the points in one vector. Legs are digits: 1 the positron, 2 the electron, 3 to 6 the final state.
#[derive(Clone, Copy)]
pub struct Invariants<'a, L> {
    block: &'a InvariantBlock,
    waves: &'a Waves,
    at: At<L>,
}

impl<L: Lanes> Invariants<'_, L> {
    /// The squared momentum of two or three legs: ±ŝ x_ij, or a sum of them formed without cancellation.
    #[inline(always)]
    pub fn s<const LEGS: usize>(self) -> Real<L> {
        Real(self.at.get(&self.block.s[const { column(LEGS) }]))
    }

    /// The same for the propagator of a resonance.
    #[inline(always)]
    pub fn precise_s<const LEGS: usize>(self) -> Precise<L> {
        self.block.precise(self.at, const { column(LEGS) })
    }

    /// The spinor bracket ⟨ij⟩, for i < j. Those of the electron are real.
    #[inline(always)]
    pub fn angle<const LEGS: usize>(self) -> Complex<L> {
        let [re, im] = &self.block.angle[const { column(LEGS) }];
        Complex::new(self.at.get(re), self.at.get(im))
    }

    /// A component of a momentum or a spinor.
    #[inline(always)]
    pub fn input<const COLUMN: usize>(self) -> Real<L> {
        Real(self.at.get(&self.waves[COLUMN]))
    }

    /// One whose imaginary part is in the next column.
    #[inline(always)]
    pub fn complex_input<const COLUMN: usize>(self) -> Complex<L> {
        Complex::new(self.at.get(&self.waves[COLUMN]), self.at.get(&self.waves[COLUMN + 1]))
    }

    /// A real constant.
    #[inline(always)]
    pub fn real(self, value: f64) -> Real<L> {
        Real(self.at.zero.splat(value))
    }

    /// A complex constant.
    #[inline(always)]
    pub fn complex(self, value: Complex64) -> Complex<L> {
        Complex { re: self.real(value.re), im: self.real(value.im) }
    }
}

impl InvariantBlock {
    #[inline(always)]
    pub fn at<L>(&self, at: At<L>) -> Invariants<'_, L> {
        Invariants { block: self, waves: self.waves.as_deref().unwrap_or(&NO_WAVES), at }
    }

    /// With `waves`, also the momenta and spinors of legs with these masses.
    pub fn fill(&mut self, points: &Points, waves: Option<Masses>, isa: Isa) {
        for legs in self.on_peaks.drain(..) {
            self.residues[legs.column()] = Column::default();
        }
        if !waves.is_some_and(|masses| masses.any()) {
            isa.run(Fill(self, points));
        }
        if let Some(masses) = waves {
            isa.run(FillWaves {
                s: &mut self.s,
                waves: self.waves.get_or_insert_with(|| NO_WAVES.into()),
                points,
                masses,
            });
        }
    }

    #[inline(always)]
    pub fn precise<L: Lanes>(&self, at: At<L>, column: usize) -> Precise<L> {
        Precise { rounded: at.get(&self.s[column]), residue: at.get(&self.residues[column]) }
    }

    /// Replaces a squared mass that the momenta give by the one that was drawn.
    pub fn set_on_peak(&mut self, point: usize, (legs, square): OnPeak) {
        if !self.on_peaks.contains(&legs) {
            self.on_peaks.push(legs);
        }
        self.s[legs.column()].0[point] = square.rounded;
        self.residues[legs.column()].0[point] = square.residue;
    }

    /// The squared masses of a point that were replaced.
    pub fn on_peaks(&self, point: usize) -> impl Iterator<Item = OnPeak> {
        let square =
            move |column: usize| Precise { rounded: self.s[column].0[point], residue: self.residues[column].0[point] };
        self.on_peaks.iter().map(move |&legs| (legs, square(legs.column())))
    }

    pub fn angle(&self, column: usize) -> &[Column; 2] {
        &self.angle[column]
    }

    pub fn wave(&self, column: usize) -> &Column {
        &self.waves.as_deref().unwrap_or(&NO_WAVES)[column]
    }

    #[inline(always)]
    fn set_pair<L: Lanes>(&mut self, at: At<L>, [i, j]: [usize; 2], angle: Complex<L>, s: L) {
        let column = COLUMNS[1 << i | 1 << j];
        at.set(&mut self.angle[column][0], angle.re.0);
        at.set(&mut self.angle[column][1], angle.im.0);
        at.set(&mut self.s[column], s);
    }

    #[inline(always)]
    fn pair<L: Lanes>(&self, at: At<L>, [i, j]: [usize; 2]) -> (Complex<L>, L) {
        let column = COLUMNS[1 << i | 1 << j];
        (Complex::new(at.get(&self.angle[column][0]), at.get(&self.angle[column][1])), at.get(&self.s[column]))
    }
}

/// Repeats a loop's body for each value, so that its columns are known when it is compiled.
macro_rules! unrolled {
    (for $name:ident in [$($value:expr),*] $body:block) => {$({
        let $name = $value;
        $body
    })*};
}

struct Fill<'a>(&'a mut InvariantBlock, &'a Points);

impl Job for Fill<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(block, points) = self;
        // Short loops over the block overlap better than one long one.
        let vectors = || At::interleaved(zero, points.count);
        let [mut positron, mut electron, mut over_energy] = [Column::default(); 3];
        for at in vectors() {
            let beams = [at.get(&points.beams[0]), at.get(&points.beams[1])];
            let roots = [beams[0].sqrt(), beams[1].sqrt()];
            block.set_pair(at, [0, 1], Real(-roots[0] * roots[1]).complex(), beams[0] * beams[1]);
            at.set(&mut positron, -roots[0]);
            at.set(&mut electron, roots[1]);
            at.set(&mut over_energy, (roots[0] * roots[1]).recip());
        }
        unrolled!(for leg in [2, 3, 4, 5] {
            for at in vectors() {
                let (upper, lower) = spinor(points.momentum(at, leg - 2));
                let (upper, lower) = (upper.times(Real(at.get(&positron))), lower * at.get(&electron));
                block.set_pair(at, [0, leg], upper, -upper.norm_squared());
                block.set_pair(at, [1, leg], Real(lower).complex(), -lower * lower);
            }
        });
        unrolled!(for pair in [0, 1, 2, 3, 4, 5] {
            let ([i, j], [k, l]) = (PAIRS[pair], PAIRS[5 - pair]);
            let [i, j, k, l] = [i + 2, j + 2, k + 2, l + 2];
            for at in vectors() {
                // The Schouten identity.
                let (first, second, scale) = (block.pair(at, [1, i]), block.pair(at, [1, j]), at.get(&over_energy));
                let angle =
                    block.pair(at, [0, j]).0.times(first.0.re).minus_product(block.pair(at, [0, i]).0, second.0.re);
                let angle = angle.times(Real(scale));
                // (p₋ − q_i − q_j)², from terms of one sign.
                let along = (block.pair(at, [0, k]).1 + block.pair(at, [0, l]).1) * (first.1 + second.1);
                let across = points.momentum(at, i - 2).add(points.momentum(at, j - 2)).transverse_squared();
                block.set_pair(at, [i, j], angle, angle.norm_squared());
                at.set(&mut block.s[COLUMNS[0b10 | 1 << i | 1 << j]], -along.mul_add(scale * scale, across));
            }
        });
        for at in vectors() {
            unrolled!(for legs in [[3, 4, 5], [2, 4, 5], [2, 3, 5], [2, 3, 4]] {
                let [i, j, k] = legs;
                let sum = block.pair(at, [i, j]).1 + block.pair(at, [i, k]).1 + block.pair(at, [j, k]).1;
                at.set(&mut block.s[COLUMNS[1 << i | 1 << j | 1 << k]], sum);
            });
        }
    }
}

/// The spinor of a massless momentum. It takes only the larger light-cone component, and so is precise near a beam.
#[inline(always)]
fn spinor<L: Lanes>(q: LightCone<L>) -> (Complex<L>, L) {
    let q = off_axis(q);
    let across = q.transverse_squared();
    let scale = q.plus.if_below(q.minus, q.minus, across * q.plus).inverse_sqrt();
    let over_root = q.plus.if_below(q.minus, scale, scale * q.plus);
    (Complex::new(q.x, -q.y).times(Real(over_root)), q.plus.if_below(q.minus, q.minus, across) * scale)
}

/// Exactly along a beam the azimuth, and so the spinor's phase, is ours to choose.
#[inline(always)]
fn off_axis<L: Lanes>(q: LightCone<L>) -> LightCone<L> {
    LightCone { x: q.transverse_squared().if_below(q.x.splat(1e-200), q.x.splat(1e-100), q.x), ..q }
}

/// Takes the smaller light-cone component from the mass shell, so that it is precise however close to a beam.
#[inline(always)]
pub(super) fn on_shell<L: Lanes>(q: LightCone<L>, square: f64) -> LightCone<L> {
    let q = off_axis(q);
    let smaller = (q.transverse_squared() + square) / q.plus.max(q.minus);
    LightCone {
        plus: q.plus.if_below(q.minus, smaller, q.plus),
        minus: q.plus.if_below(q.minus, q.minus, smaller),
        ..q
    }
}
