//! Applies the cuts to blocks of points.

use super::cuts::{Bilinear, Linear, haversine};
use super::{Bounds, CutSet};
use crate::kinematics::{Masses, Points, pairs};
use crate::simd::{At, Isa, Job, Lanes};

/// A quantity that is not linear in the light-cone components.
enum Curved {
    PtSquared,
    /// From this beam.
    Transfer(usize),
    /// sin(θ − θ₀) times the momentum, with sin θ₀ and cos θ₀.
    Beyond((f64, f64)),
}

/// The cuts as lists of the conditions that are in force.
pub(crate) struct Selection {
    masses: Masses,
    linear: Vec<(usize, Linear)>,
    curved: Vec<(usize, Curved, Bounds)>,
    pairs: Vec<([usize; 2], Bilinear)>,
    /// On sin²(ψ/2) between massive particles.
    openings: Vec<([usize; 2], Bounds)>,
    /// On the square of the sum of two momenta that may have any masses.
    squares: Vec<([usize; 2], Bounds)>,
}

impl Selection {
    pub fn new(cuts: &CutSet) -> Self {
        Self::with(cuts, false)
    }

    /// For dressed particles, whose masses differ from point to point.
    pub fn of_dressed(cuts: &CutSet) -> Self {
        Self::with(cuts, true)
    }

    fn with(cuts: &CutSet, are_dressed: bool) -> Self {
        let (linear, curved, on_pairs, openings, squares) = Default::default();
        let mut selection = Self { masses: cuts.masses, linear, curved, pairs: on_pairs, openings, squares };
        (0..cuts.count()).for_each(|leg| selection.add_particle(leg, cuts, are_dressed));
        pairs(cuts.count()).for_each(|legs| selection.add_pair(legs, cuts, are_dressed));
        selection
    }

    fn add_particle(&mut self, leg: usize, cuts: &CutSet, is_dressed: bool) {
        let (is_massive, pt, theta) = (is_dressed || self.masses.finals[leg] > 0.0, cuts.pt[leg], cuts.theta[leg]);
        let linear = if is_massive { cuts.on_energy(&[leg]) } else { cuts.on_momentum(&[leg]) };
        self.linear.extend(linear.into_iter().map(|linear| (leg, linear)));
        let bounded = [
            (Curved::PtSquared, pt.squared()),
            (Curved::Transfer(0), cuts.q2[0][leg]),
            (Curved::Transfer(1), cuts.q2[1][leg]),
        ];
        let bounded = bounded.into_iter().filter(|(_, bounds)| *bounds != Bounds::POSITIVE);
        self.curved.extend(bounded.map(|(quantity, bounds)| (leg, quantity, bounds)));
        for (degrees, bounds) in [(theta.min, Bounds::POSITIVE), (theta.max, Bounds { min: f64::MIN, max: 0.0 })] {
            if is_massive && degrees > 0.0 && degrees < 180.0 {
                self.curved.push((leg, Curved::Beyond(degrees.to_radians().sin_cos()), bounds));
            }
        }
    }

    fn add_pair(&mut self, legs @ [i, j]: [usize; 2], cuts: &CutSet, are_dressed: bool) {
        let (mass, angle) = (cuts.mass[cuts.pair(i, j)], cuts.angle[cuts.pair(i, j)]);
        if !are_dressed {
            self.pairs.extend(cuts.on_pair(i, j).into_iter().map(|condition| (legs, condition)));
        } else if mass != Bounds::POSITIVE {
            self.squares.push((legs, mass.squared()));
        }
        if (are_dressed || self.masses.finals[i] + self.masses.finals[j] > 0.0)
            && (angle.min > 0.0 || angle.max < 180.0)
        {
            let min = if angle.min > 0.0 { haversine(angle.min) } else { -1.0 };
            self.openings.push((legs, Bounds { min, max: if angle.max < 180.0 { haversine(angle.max) } else { 2.0 } }));
        }
    }

    /// Sets the weight of failing points to zero. A point that is not finite passes, so that it is counted later.
    pub fn apply(&self, points: &mut Points, isa: Isa) {
        isa.run(Select(self, points));
    }

    #[inline(always)]
    fn select<L: Lanes>(&self, at: At<L>, points: &mut Points) {
        let (zero, mut weight) = (at.zero, at.get(&points.weight));
        for &(leg, linear) in &self.linear {
            weight = linear.of(points.momentum(at, leg)).if_below(zero.splat(linear.bound), zero, weight);
        }
        for &([i, j], condition) in &self.pairs {
            let value = condition.of(points.momentum(at, i), points.momentum(at, j));
            weight = value.if_below(zero.splat(condition.bound), zero, weight);
        }
        for (leg, quantity, bounds) in &self.curved {
            let q = points.momentum(at, *leg);
            let value = match *quantity {
                Curved::PtSquared => q.transverse_squared(),
                Curved::Transfer(beam) => q.transfer(beam, at.get(&points.beams[beam]), self.masses.beam.powi(2)),
                Curved::Beyond((sin, cos)) => q.transverse_squared().sqrt() * cos - q.z() * sin,
            };
            weight = within(value, *bounds, weight);
        }
        for &([i, j], bounds) in &self.openings {
            let (p, q) = (points.momentum(at, i), points.momentum(at, j));
            weight = within(p.dot3(q) * (p.dot3(p) * q.dot3(q)).inverse_sqrt() * -0.5 + 0.5, bounds, weight);
        }
        for &([i, j], bounds) in &self.squares {
            let sum = points.momentum(at, i).add(points.momentum(at, j));
            weight = within((sum.twice_dot(sum) * 0.5).max(zero), bounds, weight);
        }
        at.set(&mut points.weight, weight);
    }
}

struct Select<'a>(&'a Selection, &'a mut Points);

impl Job for Select<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        for at in At::interleaved(zero, self.1.count) {
            self.0.select(at, self.1);
        }
    }
}

#[inline(always)]
fn within<L: Lanes>(value: L, bounds: Bounds, weight: L) -> L {
    let zero = value.splat(0.0);
    value.if_below(zero.splat(bounds.min), zero, zero.splat(bounds.max).if_below(value, zero, weight))
}
