//! The spinor brackets of four massless final particles, and the invariants that follow from them.
//!
//! With the beams as light-cone axes, x_1i and x_2i are the components q⁺ and q⁻ of a final momentum, and its
//! transverse part follows from the x_ij up to the signs of the ε's. The spinor of q is (q⊥*/√q⁻, √q⁻), so each
//! bracket ⟨ij⟩ is √(ŝ x_ij) times a phase that carries the signed ε's. Everything is kept in GeV.

use super::invariants::{BRACKETS, SIX_LEG_SQUARES};
use super::{LegSet, LightCone, PAIRS, Points, column};
use crate::simd::{At, Column, Complex, Factor, Job, Lanes, Real};

/// Fills the brackets of all pairs of six legs, and the squared momenta of all their propagators.
pub(super) struct FillBrackets<'a> {
    pub s: &'a mut [Column; SIX_LEG_SQUARES],
    pub angle: &'a mut [[Column; 2]; BRACKETS],
    pub points: &'a Points,
}

impl FillBrackets<'_> {
    #[inline(always)]
    fn set_pair<L: Lanes>(&mut self, at: At<L>, [i, j]: [usize; 2], angle: Complex<L>, s: L) {
        let place = column(LegSet(1 << i | 1 << j));
        at.set(&mut self.angle[place][0], angle.re.0);
        at.set(&mut self.angle[place][1], angle.im.0);
        at.set(&mut self.s[place], s);
    }

    #[inline(always)]
    fn pair<L: Lanes>(&self, at: At<L>, [i, j]: [usize; 2]) -> (Complex<L>, L) {
        let place = column(LegSet(1 << i | 1 << j));
        (Complex::new(at.get(&self.angle[place][0]), at.get(&self.angle[place][1])), at.get(&self.s[place]))
    }
}

/// Repeats a loop's body for each value, so that its columns are known when it is compiled.
macro_rules! unrolled {
    (for $name:ident in [$($value:expr),*] $body:block) => {$({
        let $name = $value;
        $body
    })*};
}

impl Job for FillBrackets<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let (points, mut block) = (self.points, self);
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
                at.set(&mut block.s[column(LegSet(0b10 | 1 << i | 1 << j))], -along.mul_add(scale * scale, across));
            }
        });
        for at in vectors() {
            unrolled!(for legs in [[3, 4, 5], [2, 4, 5], [2, 3, 5], [2, 3, 4]] {
                let [i, j, k] = legs;
                let sum = block.pair(at, [i, j]).1 + block.pair(at, [i, k]).1 + block.pair(at, [j, k]).1;
                at.set(&mut block.s[column(LegSet(1 << i | 1 << j | 1 << k))], sum);
            });
        }
    }
}

/// The spinor of a massless momentum. It takes only the larger light-cone component, and so is precise near a beam.
#[inline(always)]
fn spinor<L: Lanes>(q: LightCone<L>) -> (Complex<L>, L) {
    let q = q.off_axis();
    let across = q.transverse_squared();
    let scale = q.plus.if_below(q.minus, q.minus, across * q.plus).inverse_sqrt();
    let over_root = q.plus.if_below(q.minus, scale, scale * q.plus);
    (Complex::new(q.x, -q.y).times(Real(over_root)), q.plus.if_below(q.minus, q.minus, across) * scale)
}
