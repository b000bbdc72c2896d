//! One channel: two masses, the production of two clusters, and two decays.
//!
//! Either both clusters are pairs, or one is a single particle and the other decays in a cascade.

mod layout;

use std::f64::consts::PI;

use super::decay::{Decay, extremes, tamed};
use super::draft::{Draft, FIRST, Kinematics};
use super::maps::{Interval, LIGHTEST, MassMap};
use crate::integration::{Cube, Map};
use crate::kinematics::{LegSet, LightCone, Masses, Points};
use crate::phase_space::Bounds;
use crate::phase_space::cuts::Linear;
use crate::simd::{At, Lanes};

struct Mass {
    map: MassMap,
    /// Of its square; and of that together with what the beams have lost.
    range: Bounds,
    recoil: Bounds,
    /// Its legs, if it follows a very narrow peak.
    narrow: Option<LegSet>,
}

impl Mass {
    /// Keeps the squares at which some direction gives a recoil within the bounds.
    #[inline(always)]
    fn confine<L: Lanes>(&self, range: &mut Interval<L>, k: &Kinematics<'_, L>) {
        // The cluster has from none to all of each beam.
        let (zero, lost, all) = (k.at.zero, k.lost(), k.along(1, k.at.zero.splat(1.0), k.at.zero.splat(1.0)));
        let (square, first, second) = (lost.plus * lost.minus, lost.plus * all.minus, lost.minus * all.plus);
        let (least, most) = (square + first.min(zero) + second.min(zero), square + first.max(zero) + second.max(zero));
        if self.recoil.min > 0.0 {
            range.low = range.low.max(-most + self.recoil.min);
        }
        range.high = range.high.min(-least + self.recoil.max);
    }
}

/// The peak in the angle of the production, with the squared mass that is exchanged.
enum Exchange {
    None,
    Forward(f64),
    AlongBothBeams(f64),
}

pub(crate) struct Channel {
    masses: [Mass; 2],
    is_cascade: bool,
    /// The least share of the energy that the first of two pairs has, if the mass of the second follows its soft peak.
    soft: Option<f64>,
    /// What is produced along `beam`, and what against it.
    products: [usize; 2],
    beam: usize,
    exchange: Exchange,
    /// On minus the square of the momentum exchanged, and on the squared transverse momentum.
    transfer: Bounds,
    least_pt2: f64,
    legs: Masses,
    limits: [Vec<Linear>; 2],
    decays: [Decay; 2],
}

impl Channel {
    /// The legs of each of the two masses, if it follows a very narrow peak.
    pub(super) fn narrow_peaks(&self) -> [Option<LegSet>; 2] {
        [self.masses[0].narrow, self.masses[1].narrow.filter(|_| self.soft.is_none())]
    }

    /// Where the adaptation of one of the two masses starts.
    pub(super) fn first_map(&self, mass: usize) -> Map {
        self.masses[mass].map.first_map(self.masses[mass].range)
    }

    #[inline(always)]
    pub(super) fn sample<L: Lanes>(&self, zero: L, energy: f64, cube: &Cube, points: &mut Points, draft: &mut Draft) {
        let (count, masses) = (points.count, &self.legs);
        for index in 0..2 {
            for at in At::interleaved(zero, count) {
                self.mass(index, &mut Kinematics { at, points, draft, masses, energy }, at.get(&cube[index]));
            }
        }
        for at in At::interleaved(zero, count) {
            self.produce(&mut Kinematics { at, points, draft, masses, energy }, at.get(&cube[2]));
        }
        for (decay, [polar, azimuth]) in self.decays.iter().zip(cube[3..].as_chunks().0) {
            for at in At::interleaved(zero, count) {
                decay.sample(&mut Kinematics { at, points, draft, masses, energy }, at.get(polar), at.get(azimuth));
            }
        }
    }

    /// Samples the squared mass of one of the clusters.
    #[inline(always)]
    fn mass<L: Lanes>(&self, index: usize, k: &mut Kinematics<'_, L>, u: L) {
        let (mass, s_hat, mut jacobian) = (&self.masses[index], k.s_hat(), k.jacobian());
        let mut range = Interval::new(u, mass.range.min.max(LIGHTEST), mass.range.max);
        let partner = if index == 0 { u.splat(self.masses[1].range.min) } else { k.s(FIRST) };
        let mut room = match (self.is_cascade, index) {
            (true, 0) => s_hat - partner,
            (true, _) => {
                range.low = range.low + partner;
                s_hat
            }
            (false, _) => {
                let left =
                    s_hat.sqrt() - if index == 0 { u.splat(self.masses[1].range.min.sqrt()) } else { partner.sqrt() };
                left * left.abs()
            }
        };
        if self.is_cascade && self.legs.any() {
            let (lone, spectator) = (self.legs.finals[self.products[0]], self.legs.finals[self.decays[0].first()]);
            let left = s_hat.sqrt() - if index == 0 { lone + spectator } else { lone };
            room = room.min(left * left.abs());
            if index == 1 {
                let least = partner.sqrt() + spectator;
                range.low = range.low.max(least * least);
            }
        }
        range.high = range.high.min(room);
        let is_confined = mass.recoil != Bounds::POSITIVE;
        if is_confined {
            mass.confine(&mut range, k);
        }
        let s = match self.soft.filter(|_| index == 1) {
            // ŝ + m² − s is 2√ŝ times the energy of the first cluster.
            Some(least) => {
                let mirrored = Interval { low: -range.high, high: -range.low };
                (-mirrored.pole(s_hat * (1.0 + least) + partner, u, &mut jacobian)).max(range.low)
            }
            None => {
                let square = mass.map.sample(range, (!self.is_cascade || index == 0) && !is_confined, u, &mut jacobian);
                if mass.narrow.is_some() {
                    k.draft.set_on_peak(k.at, index, square);
                }
                square.rounded
            }
        };
        k.set_s(FIRST + index, s);
        k.finish(jacobian);
    }

    /// The first two-body step, in which all is linear in v = (1 − cos θ)/2.
    #[inline(always)]
    fn produce<L: Lanes>(&self, k: &mut Kinematics<'_, L>, u: L) {
        let (zero, scale, mut jacobian) = (u.splat(0.0), k.s_hat().recip(), k.jacobian());
        let (first, second) = (k.s(self.products[0]) * scale, k.s(self.products[1]) * scale);
        let rest = -first - second + 1.0;
        let lambda = (rest * rest - first * second * 4.0).abs().sqrt();
        // Masses at their upper ends can round to the whole energy.
        jacobian.require(rest.min(lambda));
        let t_min = first * second * 2.0 / (rest + lambda);
        // At v = 0 the first product has the larger share of its own beam and the smaller of the other.
        let starts = [
            k.along(self.beam, t_min + first + lambda, t_min + first),
            k.along(self.beam, t_min + second, t_min + second + lambda),
        ];
        let slope = k.along(self.beam, -lambda, lambda);

        let mut range = Interval::new(zero, 0.0, 1.0);
        for (product, sign) in [1.0, -1.0].into_iter().enumerate() {
            for limit in &self.limits[product] {
                range.narrow(limit.of(starts[product]) - limit.bound, limit.of(slope) * sign);
            }
            let recoil = self.masses[product].recoil;
            if !self.is_cascade && recoil != Bounds::POSITIVE {
                range.confine(
                    k.recoil(starts[product], k.s(FIRST + product)),
                    k.lost().twice_dot(slope) * sign,
                    recoil,
                );
            }
        }
        // −t/ŝ = least + reach · v
        let (mut least, mut reach) = (t_min, lambda);
        if k.beam_square() > 0.0 {
            let beam = scale * k.beam_square();
            let speed = (-beam * 4.0 + 1.0).abs().sqrt();
            k.at.set(&mut k.draft.ahead, speed * 0.5 + 0.5);
            reach = lambda * speed;
            least = extremes([beam, beam, first, second], zero.splat(1.0)) * 2.0 / (rest - beam * 2.0 + reach);
        }
        range.confine(least * k.s_hat(), reach * k.s_hat(), self.transfer);
        if self.least_pt2 > 0.0 {
            // p_T² = λ² ŝ v (1 − v)
            let product = (scale * self.least_pt2 / (lambda * lambda)).min(zero.splat(0.25));
            let edge = product / ((-product + 0.25).sqrt() + 0.5);
            range.intersect(Interval { low: edge, high: -edge + 1.0 });
        }
        let v = match self.exchange {
            Exchange::None => range.flat(u, &mut jacobian),
            Exchange::Forward(square) => range.pole(tamed((least + scale * square) / reach), u, &mut jacobian),
            Exchange::AlongBothBeams(square) => range.two_poles([tamed(scale * square); 2], u, &mut jacobian),
        };
        let transfer = reach.mul_add(v, least) * k.s_hat();
        k.at.set(&mut k.draft.transfer, transfer);
        // ds/2π for each mass, and 1/8π for each two-body phase space.
        jacobian.times(lambda * (4.0 * PI * PI * (8.0 * PI).powi(3)).recip());
        let transverse = lambda * (k.s_hat() * v * (-v + 1.0)).abs().sqrt();
        k.set_p(self.products[0], LightCone { x: transverse, ..starts[0].add_times(v, slope) });
        k.set_p(self.products[1], LightCone { x: -transverse, ..starts[1].add_times(-v, slope) });
        k.finish(jacobian);
    }
}
