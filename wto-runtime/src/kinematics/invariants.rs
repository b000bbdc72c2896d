//! The argument of a kernel: the seven invariants and all that they fix.
//!
//! With the beams as light-cone axes, x_1i and x_2i are the components q⁺ and q⁻ of a final momentum, and its
//! transverse part follows from the x_ij up to the signs of the ε's. The spinor of q is (q⊥*/√q⁻, √q⁻), so each
//! bracket ⟨ij⟩ is √(ŝ x_ij) times a phase that carries the signed ε's. Everything is kept in GeV.

use num_complex::Complex64;
use wto_gen::internal::columns;

use super::legs::{COLUMNS, column};
use super::waves::FillWaves;
use super::{LightCone, Masses, PAIRS, Points};
use crate::simd::{At, BLOCK, Column, Complex, Factor, Isa, Job, Lanes, Real};

#[derive(Default)]
pub(crate) struct InvariantBlock {
    /// The squares of sums of outgoing momenta.
    pub s: [Column; 25],
    angle: [[Column; 2]; 15],
    /// The momenta and spinors that generated kernels take.
    waves: Option<Box<Waves>>,
}

type Waves = [Column; columns::COUNT];
static NO_WAVES: Waves = [Column([0.0; BLOCK]); columns::COUNT];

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
}

struct Fill<'a>(&'a mut InvariantBlock, &'a Points);

impl Job for Fill<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self(block, points) = self;
        for vector in 0..points.count.div_ceil(L::WIDTH) {
            let at = At::new(zero, vector);
            let (positron, electron) = (at.get(&points.beams[0]), at.get(&points.beams[1]));
            let roots = [Real(positron.sqrt()), Real(electron.sqrt())];
            block.set_pair(at, [0, 1], roots[0].times(roots[1]).negated().complex(), positron * electron);

            let (mut q, mut upper, mut lower) =
                ([LightCone::zero(zero); 4], [Real(zero).complex(); 4], [Real(zero); 4]);
            for i in 0..4 {
                q[i] = on_shell(points.momentum(at, i), 0.0);
                let over_root = q[i].minus.inverse_sqrt();
                (upper[i], lower[i]) =
                    (Complex::new(q[i].x, -q[i].y).times(Real(over_root)), Real(q[i].minus * over_root));
                block.set_pair(at, [0, i + 2], upper[i].times(roots[0]).negated(), -positron * q[i].plus);
                block.set_pair(at, [1, i + 2], lower[i].times(roots[1]).complex(), -electron * q[i].minus);
            }

            let mut pairs = [zero; 6];
            for (pair, [i, j]) in PAIRS.into_iter().enumerate() {
                let angle = upper[i].times(lower[j]).minus_product(upper[j], lower[i]);
                pairs[pair] = angle.norm_squared();
                block.set_pair(at, [i + 2, j + 2], angle, pairs[pair]);
                // (p₋ − q_i − q_j)², from terms of one sign.
                let ([k, l], sum) = (PAIRS[5 - pair], q[i].add(q[j]));
                let t = (q[k].plus + q[l].plus).mul_add(sum.minus, sum.transverse_squared());
                at.set(&mut block.s[COLUMNS[0b10 | 4 << i | 4 << j]], -t);
            }
            for (without, [a, b, c]) in [[3, 4, 5], [1, 2, 5], [0, 2, 4], [0, 1, 3]].into_iter().enumerate() {
                at.set(&mut block.s[COLUMNS[0b11_1100 ^ 4 << without]], pairs[a] + pairs[b] + pairs[c]);
            }
        }
    }
}

/// Takes the smaller light-cone component from the mass shell, so that it is precise however close to a beam.
#[inline(always)]
pub(super) fn on_shell<L: Lanes>(mut q: LightCone<L>, square: f64) -> LightCone<L> {
    // Exactly along a beam the azimuth, and so the spinor's phase, is ours to choose.
    q.x = q.transverse_squared().if_below(q.x.splat(1e-260), q.x.splat(1e-130), q.x);
    let smaller = (q.transverse_squared() + square) / q.plus.max(q.minus);
    LightCone {
        plus: q.plus.if_below(q.minus, smaller, q.plus),
        minus: q.plus.if_below(q.minus, q.minus, smaller),
        ..q
    }
}
