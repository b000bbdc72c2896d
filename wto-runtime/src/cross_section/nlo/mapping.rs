//! The mappings between a point with a photon or a gluon and a Born point, and the dipoles that go with them.
//!
//! Each has two variables. `soft` is y for two final particles, and 1 − x with a beam. `share` goes to zero with the boson's
//! energy, or with its angle from the beam.

use std::f64::consts::{PI, TAU};

use super::{Dipole, momentum, product};
use crate::kinematics::{Collision, Momentum};

/// An emitter and its spectator. A beam and a final particle have one mapping, whichever of them emits.
#[derive(Clone, Copy)]
pub(super) struct Mapping {
    /// If only one is a beam, it is the first.
    legs: [usize; 2],
    strength: f64,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Variables {
    pub soft: f64,
    pub share: f64,
}

/// What a mapping makes of a real point.
pub(super) struct Reduced {
    pub born: Collision,
    pub variables: Variables,
    /// The dipoles, over the Born |M|².
    pub splitting: f64,
}

impl Mapping {
    pub fn of(&Dipole { legs: [first, second], strength }: &Dipole) -> impl Iterator<Item = Self> {
        let reversed = ((first < 2) == (second < 2)).then_some([second, first]);
        [[first, second]].into_iter().chain(reversed).map(move |legs| Self { legs, strength })
    }

    /// The beam that has less energy in the Born point, if any.
    pub fn beam(self) -> Option<usize> {
        Some(self.legs[0]).filter(|&leg| leg < 2)
    }

    pub fn is_between_beams(self) -> bool {
        self.legs[1] < 2
    }

    /// The phase space of the boson for a unit of both variables, with the ratio of the fluxes.
    pub fn measure(self, born: &Collision, variables: Variables) -> f64 {
        let factor = match self.beam() {
            None => 1.0 - variables.soft,
            Some(_) if self.is_between_beams() => variables.soft,
            Some(_) => 1.0,
        };
        product(born, self.legs) * factor / (16.0 * PI * PI)
    }

    /// The real point. `turn` is the azimuth of the boson around the two legs, from 0 to 1.
    pub fn radiate(self, born: &Collision, Variables { soft, share }: Variables, turn: f64) -> Collision {
        let ([first, second], mut real) = (self.legs, *born);
        let [p, q] = self.legs.map(|leg| momentum(born, leg));
        let boson =
            |of_p: f64, of_q: f64| p * of_p + q * of_q + across(p, q, turn) * (2.0 * of_p * of_q * p.dot(q)).sqrt();
        let x = 1.0 - soft;
        let k = match self.beam() {
            None => {
                let k = boson(share, soft * (1.0 - share));
                (real.finals[first - 2], real.finals[second - 2]) = (p + q * soft + k * -1.0, q * x);
                k
            }
            Some(_) if self.is_between_beams() => {
                let k = boson(soft * (1.0 - share) / x, soft * share);
                transform(&mut real, p + q, p * x.recip() + q + k * -1.0);
                k
            }
            Some(_) => {
                let k = boson((1.0 - share) * soft / x, share);
                real.finals[second - 2] = q + p * (soft / x) + k * -1.0;
                k
            }
        };
        self.beam().into_iter().for_each(|beam| real.beams[beam] /= x);
        real.finals.push(k);
        real
    }

    /// The inverse of [`Self::radiate`]. A dipole is zero beyond its `reach`.
    pub fn reduce(self, real: &Collision, reach: f64) -> Reduced {
        let ([first, second], mut born) = (self.legs, *real);
        let k = born.finals.remove(real.finals.len() - 1);
        let [p, q] = self.legs.map(|leg| momentum(real, leg));
        let (pk, qk, pq) = (p.dot(k), q.dot(k), p.dot(q));
        let within = |variable: f64, splitting: f64| if variable < reach { splitting } else { 0.0 };
        let (variables, splitting) = match self.beam() {
            None => {
                let (y, share) = (pk / (pk + qk + pq), qk / (pq + qk));
                let spectator = q * (1.0 - y).recip();
                (born.finals[first - 2], born.finals[second - 2]) = (p + k + spectator * -y, spectator);
                (Variables { soft: y, share }, within(y, (2.0 / (share + y - share * y) - 2.0 + share) / pk))
            }
            Some(_) if self.is_between_beams() => {
                let (soft, x) = ((pk + qk) / pq, (pq - pk - qk) / pq);
                transform(&mut born, p + q + k * -1.0, p * x + q);
                (Variables { soft, share: pk / (pk + qk) }, within(pk / pq, (2.0 / soft - 1.0 - x) / (pk * x)))
            }
            Some(_) => {
                let (soft, share) = (qk / (pk + pq), pk / (pk + pq));
                let (x, eikonal) = (1.0 - soft, 2.0 / (soft + share));
                born.finals[second - 2] = q + k + p * -soft;
                let of_final = within(soft, (eikonal - 2.0 + share) / qk);
                (Variables { soft, share }, (of_final + within(share, (eikonal - 1.0 - x) / pk)) / x)
            }
        };
        self.beam().into_iter().for_each(|beam| born.beams[beam] *= 1.0 - variables.soft);
        Reduced { born, variables, splitting: 4.0 * PI * self.strength * splitting }
    }
}

/// Applies the Lorentz transformation that takes one total momentum to another to all final particles.
fn transform(point: &mut Collision, from: Momentum, to: Momentum) {
    let sum = from + to;
    for p in point.finals.iter_mut() {
        *p = *p + sum * (-2.0 * p.dot(sum) / sum.dot(sum)) + to * (2.0 * p.dot(from) / from.dot(from));
    }
}

/// A spacelike unit vector that is orthogonal to two massless momenta, at a share of a full turn around them.
fn across(p: Momentum, q: Momentum, turn: f64) -> Momentum {
    // In a frame that moves with this velocity, the two are back to back along the axis.
    let velocity = (p.direction() + q.direction()) * 0.5;
    let half_difference = (p.direction() + q.direction() * -1.0) * 0.5;
    let (axis, gamma) = (half_difference.direction(), half_difference.length().recip());
    let reference = if axis.z.abs() < 0.9 { [0.0, 0.0, 0.0, 1.0] } else { [0.0, 1.0, 0.0, 0.0] };
    let first = axis.cross(reference.into()).direction();
    let (sin, cos) = (TAU * turn).sin_cos();
    let unit = first * cos + axis.cross(first) * sin;
    let along = unit.dot3(velocity);
    Momentum { e: gamma * along, ..unit + velocity * (gamma * gamma / (gamma + 1.0) * along) }
}

#[cfg(test)]
mod tests {
    use itertools::Itertools;

    use super::*;
    use crate::kinematics::Masses;

    #[test]
    fn each_mapping_keeps_the_mass_shells_and_has_its_inverse() {
        let born = Masses { beam: 0.0, finals: [0.0, 0.0, 0.0, 125.0].into() }.generic_point(1, 300.0);
        let dipoles = (0..5).array_combinations().map(|legs| Dipole { legs, strength: 1.0 }).collect_vec();
        let cases = dipoles.iter().flat_map(Mapping::of).cartesian_product([[0.3, 0.6], [1e-3, 0.9], [0.8, 1e-2]]);
        for (mapping, [soft, share]) in cases {
            let real = mapping.radiate(&born, Variables { soft, share }, 0.37);
            let miss = real.finals.into_iter().sum::<Momentum>() + (momentum(&real, 0) + momentum(&real, 1)) * -1.0;
            assert!(miss.e.abs() + miss.length() < 1e-9);
            let squares = [0.0, 0.0, 0.0, 125.0 * 125.0, 0.0];
            assert!(real.finals.iter().zip(squares).all(|(p, square)| (p.dot(*p) - square).abs() < 1e-7));
            let Reduced { born: again, variables, .. } = mapping.reduce(&real, 1.0);
            assert!((variables.soft / soft - 1.0).abs() + (variables.share / share - 1.0).abs() < 1e-9);
            assert!((0..6).all(|leg| (momentum(&again, leg) + momentum(&born, leg) * -1.0).length() < 1e-9));
        }
    }
}
