//! The first two-body step, from the beams to two particles or clusters. All in it is linear in v = (1 − cos θ)/2.

use crate::amplitude::Propagator;
use crate::kinematics::LightCone;
use crate::phase_space::Bounds;
use crate::phase_space::cuts::Linear;
use crate::phase_space::multichannel::decay::{extremes, tamed};
use crate::phase_space::multichannel::draft::Kinematics;
use crate::phase_space::multichannel::maps::Interval;
use crate::simd::Lanes;

/// The peak in the angle of the production, with the squared mass that is exchanged.
pub(super) enum Exchange {
    None,
    Forward(f64),
    AlongBothBeams(f64),
}

impl Exchange {
    pub fn of(line: Option<&Propagator>) -> Self {
        line.map_or(Self::None, |line| Self::Forward(line.mass.powi(2)))
    }
}

pub(super) struct Production {
    /// What is produced along `beam`, and what against it.
    pub products: [usize; 2],
    pub beam: usize,
    pub exchange: Exchange,
    /// On minus the square of the momentum exchanged, and on the squared transverse momentum.
    pub transfer: Bounds,
    pub least_pt2: f64,
    /// For each product: on its momentum, and on its squared mass together with what the beams have lost.
    pub limits: [Vec<Linear>; 2],
    pub recoils: [Bounds; 2],
}

impl Production {
    /// `factor` multiplies the weight.
    #[inline(always)]
    pub fn sample<L: Lanes>(&self, k: &mut Kinematics<'_, L>, u: L, factor: f64) {
        let (zero, scale, mut jacobian) = (u.splat(0.0), k.s_hat().recip(), k.jacobian());
        let (first, second) = (k.s(self.products[0]) * scale, k.s(self.products[1]) * scale);
        let rest = -first - second + 1.0;
        let square = rest * rest - first * second * 4.0;
        // A spread or a spectrum can leave two massive particles below their threshold, and the masses of clusters at
        // their upper ends can round to the whole energy.
        jacobian.require(rest.min(square));
        let lambda = square.abs().sqrt();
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
            let recoil = self.recoils[product];
            if recoil != Bounds::POSITIVE {
                range.confine(
                    k.recoil(starts[product], k.s(self.products[product])),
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
        k.at.set(&mut k.draft.transfers[self.beam % 2], transfer);
        jacobian.times(lambda * factor);
        let transverse = lambda * (k.s_hat() * v * (-v + 1.0)).abs().sqrt();
        k.set_p(self.products[0], LightCone { x: transverse, ..starts[0].add_times(v, slope) });
        k.set_p(self.products[1], LightCone { x: -transverse, ..starts[1].add_times(-v, slope) });
        k.finish(jacobian);
    }
}
