//! One channel: two masses, the production of two clusters, and two decays.
//!
//! Either both clusters are pairs, or one is a single particle and the other decays in a cascade.

use std::f64::consts::PI;

use itertools::Itertools;

use super::Route;
use super::decay::{Axis, Decay, Kinematics};
use super::maps::{Interval, Jacobian, MassMap};
use crate::Cuts;
use crate::amplitude::Propagator;
use crate::cuts::{Linear, haversine, pair};
use crate::phase_space::Cube;
use crate::points::{LightCone, Points};
use crate::simd::{At, Lanes};

/// The places of the two clusters after the four particles. In a cascade the second contains the first.
const FIRST: usize = 4;
const SECOND: usize = 5;

struct Mass {
    map: MassMap,
    min: f64,
    max: f64,
}

impl Mass {
    fn of_pair(line: Option<&Propagator>, [i, j]: [usize; 2], cuts: &Cuts, s: f64) -> Self {
        let offset = if line.is_some() { 1e-9 * s } else { 1e-3 * s };
        Self { map: MassMap::new(line, offset), min: cuts.pair_threshold(i, j), max: cuts.mass[pair(i, j)].max.powi(2) }
    }
}

pub(crate) struct Channel {
    masses: [Mass; 2],
    is_cascade: bool,
    /// What is produced along `beam`, and what against it.
    products: [usize; 2],
    beam: usize,
    /// The squared mass exchanged between the products.
    exchange: Option<f64>,
    limits: [Vec<Linear>; 2],
    decays: [Decay; 2],
}

fn others<const N: usize>(taken: &[usize]) -> [usize; N] {
    (0..4).filter(|leg| !taken.contains(leg)).collect_array().expect("four final particles")
}

impl Channel {
    pub fn new(route: &Route, cuts: &Cuts, s: f64) -> Self {
        let with = |timelike: bool, finals: usize| {
            let fitting = route
                .lines
                .iter()
                .filter(|line| line.legs.is_timelike() == timelike && line.legs.finals().len() == finals);
            fitting.collect_vec()
        };
        let (pairs, triple, exchange, mut scatterings) =
            (with(true, 2), with(true, 3).pop(), with(false, 2).pop(), with(false, 1));
        if let [first, second] = pairs[..] {
            return Self::two_pairs([first, second], exchange, cuts, s);
        }
        scatterings.sort_by(|a, b| a.mass.total_cmp(&b.mass));
        Self::cascade(pairs.first().copied(), triple, exchange, &scatterings, cuts, s)
    }

    fn two_pairs(mut lines: [&Propagator; 2], exchange: Option<&Propagator>, cuts: &Cuts, s: f64) -> Self {
        // The narrower resonance goes first, and so gets the whole range.
        let breadth = |line: &Propagator| if line.mass > 0.0 { line.width / line.mass } else { f64::INFINITY };
        lines.sort_by(|a, b| breadth(a).total_cmp(&breadth(b)));
        let [first, second] =
            lines.map(|line| <[usize; 2]>::try_from(line.legs.finals()).expect("a pair has two legs"));
        let beam = usize::from(exchange.is_none_or(|line| line.legs.finals() == first));
        Self {
            masses: [Mass::of_pair(Some(lines[0]), first, cuts, s), Mass::of_pair(Some(lines[1]), second, cuts, s)],
            is_cascade: false,
            products: [FIRST, SECOND],
            beam,
            exchange: exchange.map(|line| line.mass.powi(2)),
            limits: [cuts.on_momentum(&first), cuts.on_momentum(&second)],
            decays: [Decay::in_flight(FIRST, first, cuts), Decay::in_flight(SECOND, second, cuts)],
        }
    }

    /// `scatterings` are the bosons between a beam and one final particle.
    fn cascade(
        boson: Option<&Propagator>,
        triple: Option<&Propagator>,
        exchange: Option<&Propagator>,
        scatterings: &[&Propagator],
        cuts: &Cuts,
        s: f64,
    ) -> Self {
        let scattered = |line: &Propagator| line.legs.finals()[0];
        let (lone, beam) = match (scatterings.first(), triple) {
            (Some(line), _) => (scattered(line), line.legs.iter().next().unwrap_or(1)),
            (None, triple) => {
                (others::<1>(&triple.expect("an annihilation has a fermion propagator").legs.finals())[0], 1)
            }
        };
        let [spectator] = match boson {
            Some(line) => others(&[line.legs.finals(), vec![lone]].concat()),
            None => [scattered(scatterings[1])],
        };
        let (ends, other_beam) = (others::<2>(&[lone, spectator]), 1 - beam);
        let hidden = |legs: &[usize]| haversine(cuts.clearance(legs, other_beam));
        let axis = match (scatterings, exchange) {
            ([], _) => Axis::Recoil { lone },
            ([_, line], _) => {
                Axis::Scattering { beam: other_beam, mass_squared: line.mass.powi(2), hidden: hidden(&[spectator]) }
            }
            (_, line) => Axis::Emission {
                beam: other_beam,
                mass_squared: line.map(|line| line.mass.powi(2)),
                hidden: hidden(&ends),
            },
        };
        let last = match exchange.filter(|_| boson.is_none()) {
            None => Decay::in_flight(FIRST, ends, cuts),
            Some(line) => {
                // The exchanged fermion has one of the pair on the side of each beam.
                let with_electron = line.legs.finals().contains(&ends[0]);
                let [near, far] = if with_electron == (other_beam == 1) { ends } else { [ends[1], ends[0]] };
                Decay::new(
                    FIRST,
                    near,
                    far,
                    Axis::Fusion { beam: other_beam, spectator, mass_squared: line.mass.powi(2) },
                    [vec![], vec![]],
                )
            }
        };
        let inner =
            Decay::new(SECOND, spectator, FIRST, axis, [cuts.on_momentum(&[spectator]), cuts.on_momentum(&ends)]);
        let rest = ends.iter().map(|&end| cuts.pair_threshold(end, spectator)).sum();
        Self {
            masses: [
                Mass::of_pair(boson, ends, cuts, s),
                Mass { map: MassMap::new(triple, 1e-9 * s), min: rest, max: f64::INFINITY },
            ],
            is_cascade: true,
            products: [lone, SECOND],
            beam,
            exchange: scatterings.first().map(|line| line.mass.powi(2)),
            limits: [cuts.on_momentum(&[lone]), cuts.on_momentum(&others::<3>(&[lone]))],
            decays: [inner, last],
        }
    }

    #[inline(always)]
    pub(super) fn sample<L: Lanes>(&self, at: At<L>, cube: &Cube, points: &mut Points) {
        let zero = at.zero;
        let beams = [at.get(&points.beams[0]), at.get(&points.beams[1])];
        let mut k = Kinematics { beams, s_hat: beams[0] * beams[1], s: [zero; 6], p: [LightCone::zero(zero); 6] };
        // ds/2π for each mass, and 1/8π for each two-body phase space.
        let mut jacobian = Jacobian::new(at.get(&points.weight) * (4.0 * PI * PI * (8.0 * PI).powi(3)).recip());
        let energy = k.s_hat.sqrt();
        for (index, mass) in self.masses.iter().enumerate() {
            // Far below a resonance its map rounds to the lower limit, and a cluster without mass has no rest frame.
            let mut range = Interval::new(zero, mass.min.max(1e-30), mass.max);
            let partner = if index == 0 { zero.splat(self.masses[1].min) } else { k.s[FIRST] };
            let room = match (self.is_cascade, index) {
                (true, 0) => k.s_hat - partner,
                (true, _) => {
                    range.low = range.low + partner;
                    k.s_hat
                }
                (false, _) => (energy - partner.sqrt()) * (energy - partner.sqrt()).abs(),
            };
            range.high = range.high.min(room);
            k.s[FIRST + index] = mass.map.sample(range, at.get(&cube[index]), &mut jacobian);
        }
        self.produce(&mut k, at.get(&cube[2]), &mut jacobian);
        for (index, decay) in self.decays.iter().enumerate() {
            decay.sample(&mut k, at.get(&cube[3 + 2 * index]), at.get(&cube[4 + 2 * index]), &mut jacobian);
        }
        for leg in 0..4 {
            points.set_momentum(at, leg, k.p[leg]);
        }
        at.set(&mut points.weight, jacobian.finish());
    }

    /// The first two-body step, in which all is linear in v = (1 − cos θ)/2.
    #[inline(always)]
    fn produce<L: Lanes>(&self, k: &mut Kinematics<L>, u: L, jacobian: &mut Jacobian<L>) {
        let (zero, scale) = (u.splat(0.0), k.s_hat.recip());
        let (first, second) = (k.s[self.products[0]] * scale, k.s[self.products[1]] * scale);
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
        }
        let v = match self.exchange {
            Some(mass_squared) => range.pole(super::decay::tamed((t_min + scale * mass_squared) / lambda), u, jacobian),
            None => range.flat(u, jacobian),
        };
        jacobian.times(lambda);
        let transverse = lambda * (k.s_hat * v * (-v + 1.0)).abs().sqrt();
        k.p[self.products[0]] = LightCone { x: transverse, ..starts[0].add_times(v, slope) };
        k.p[self.products[1]] = LightCone { x: -transverse, ..starts[1].add_times(-v, slope) };
    }
}
