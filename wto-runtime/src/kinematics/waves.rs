//! The momenta and spinors that generated kernels take, and the invariants of legs with masses.
//!
//! Nothing is formed as a difference of large numbers: a momentum that contains a beam takes its component along that
//! beam from the legs on the other side.

use wto_gen::internal::{LegSet, columns};

use super::invariants::on_shell;
use super::legs::COLUMNS;
use super::{LightCone, Masses, PAIRS, Points};
use crate::simd::{At, Column, Job, Lanes};

/// The first column of the momentum of each set of legs.
const MOMENTA: [usize; 64] = {
    let (mut first, mut bits) = ([0; 64], 1);
    while bits < 64 {
        (first[bits], bits) = (columns::momentum(LegSet(bits as u8)), bits + 1);
    }
    first
};

pub(super) struct FillWaves<'a> {
    pub s: &'a mut [Column; 25],
    pub waves: &'a mut [Column; columns::count(6)],
    pub points: &'a Points,
    pub masses: Masses,
}

impl FillWaves<'_> {
    #[inline(always)]
    fn set<L: Lanes, const N: usize>(&mut self, at: At<L>, first: usize, values: [L; N]) {
        for (column, value) in self.waves[first..first + N].iter_mut().zip(values) {
            at.set(column, value);
        }
    }

    #[inline(always)]
    fn set_momentum<L: Lanes>(&mut self, at: At<L>, legs: usize, p: LightCone<L>) {
        self.set(at, MOMENTA[legs], [p.plus, p.minus, p.x, p.y]);
    }

    /// Massless legs keep the squares that belong to their spinor brackets.
    #[inline(always)]
    fn set_line<L: Lanes>(&mut self, at: At<L>, legs: usize, p: LightCone<L>, square: Option<L>) {
        self.set_momentum(at, legs, p);
        if self.masses.any() {
            at.set(&mut self.s[COLUMNS[legs]], square.unwrap_or(p.plus * p.minus - p.transverse_squared()));
        }
    }

    #[inline(always)]
    fn set_spinor<L: Lanes>(&mut self, at: At<L>, leg: usize, q: LightCone<L>, mass: f64) {
        let (z, across) = (q.z(), q.transverse_squared());
        let length = z.mul_add(z, across).sqrt();
        let forward = z.if_below(at.zero, across / (length - z), length + z);
        let (large, scale) = ((q.energy() + length).sqrt(), (length * forward * 2.0).inverse_sqrt());
        let (upper, lower) = (large * scale, scale * mass / large);
        let halves = [upper * forward, upper * q.x, upper * q.y, lower * forward, lower * q.x, lower * q.y];
        self.set(at, columns::spinor(leg, 0), halves);
    }
}

impl Job for FillWaves<'_> {
    #[inline(always)]
    fn run<L: Lanes>(mut self, zero: L) {
        let (Masses { beam, finals }, nothing) = (self.masses, LightCone::zero(zero));
        let (beam_square, squares) = (beam * beam, finals.map(|mass| mass * mass));
        for vector in 0..self.points.count.div_ceil(L::WIDTH) {
            let at = At::new(zero, vector);
            let (minus, plus) = (at.get(&self.points.beams[0]), at.get(&self.points.beams[1]));
            let share = ((zero.splat(-4.0 * beam_square) / (plus * minus) + 1.0).sqrt() + 1.0) * 0.5;
            let along = [minus * share, plus * share];
            let against = [along[0].recip() * beam_square, along[1].recip() * beam_square];
            self.set_momentum(at, 0b01, LightCone { plus: -against[0], minus: -along[0], ..nothing });
            self.set_momentum(at, 0b10, LightCone { plus: -along[1], minus: -against[1], ..nothing });
            self.set_line(at, 0b11, LightCone { plus: -plus, minus: -minus, ..nothing }, None);
            for (leg, along) in along.into_iter().enumerate() {
                let (large, small) = (along.sqrt(), along.inverse_sqrt() * beam);
                self.set(at, columns::spinor(leg, 0), [large, large, zero, small, small, zero]);
            }

            let mut q = [nothing; 4];
            for i in 0..4 {
                q[i] = on_shell(self.points.momentum(at, i), squares[i]);
                self.set_momentum(at, 4 << i, q[i]);
                self.set_spinor(at, i + 2, q[i], finals[i]);
            }

            // Twice the product of each two.
            let mut products = [zero; 6];
            for (pair, [i, j]) in PAIRS.into_iter().enumerate() {
                let ([k, l], sum) = (PAIRS[5 - pair], q[i].add(q[j]));
                let (a, b) = (q[i].plus, q[j].plus);
                let (x, y) = (q[i].x * b - q[j].x * a, q[i].y * b - q[j].y * a);
                products[pair] = (x * x + y * y + b * b * squares[i] + a * a * squares[j]) / (a * b);
                self.set_line(at, 4 << i | 4 << j, sum, Some(products[pair] + (squares[i] + squares[j])));
                let transfer =
                    LightCone { plus: against[0] - q[k].plus - q[l].plus, minus: sum.minus - against[1], ..sum };
                self.set_line(at, 0b10 | 4 << i | 4 << j, transfer, None);
            }

            for (i, [a, b, c]) in [[3, 4, 5], [1, 2, 5], [0, 2, 4], [0, 1, 3]].into_iter().enumerate() {
                let [j, k, l] = [(i + 1) % 4, (i + 2) % 4, (i + 3) % 4];
                let rest = q[j].add(q[k]).add(q[l]);
                let square = products[a] + products[b] + products[c] + (squares[j] + squares[k] + squares[l]);
                self.set_line(at, 0b11_1100 ^ 4 << i, rest, Some(square));

                let (lost, excess) = (
                    [rest.minus - against[1], rest.plus - against[0]],
                    q[i].transverse_squared() + (squares[i] - beam_square),
                );
                let plus = lost[0].mul_add(against[0], excess) / q[i].minus;
                self.set_line(at, 0b01 | 4 << i, LightCone { plus, minus: -lost[0], ..q[i] }, None);
                let minus = lost[1].mul_add(against[1], excess) / q[i].plus;
                self.set_line(at, 0b10 | 4 << i, LightCone { plus: -lost[1], minus, ..q[i] }, None);
            }
        }
    }
}
