//! One channel: two masses, the production of two clusters, and two decays.
//!
//! Either both clusters are pairs, or one is a single particle and the other decays in a cascade.

use std::f64::consts::PI;

use itertools::Itertools;

use super::Route;
use super::decay::{Axis, Decay, extremes, tamed};
use super::draft::{Draft, FIRST, Kinematics, SECOND};
use super::maps::{Interval, LIGHTEST, MassMap};
use crate::amplitude::Propagator;
use crate::integration::{Cube, Map};
use crate::kinematics::{LightCone, Masses, Points, pair};
use crate::phase_space::cuts::{Linear, haversine};
use crate::phase_space::{Bounds, Cuts};
use crate::simd::{At, Lanes};

struct Mass {
    map: MassMap,
    /// Of its square.
    range: Bounds,
}

impl Mass {
    /// Without a propagator the points follow 1/(s + `scale`).
    fn of_pair(line: Option<&Propagator>, [i, j]: [usize; 2], cuts: &Cuts, s: f64, scale: f64) -> Self {
        let range = Bounds { min: cuts.pair_threshold(i, j), max: cuts.mass[pair(i, j)].max.powi(2).min(s) };
        let offset = match line {
            None => scale,
            Some(_) if range.min > 0.0 => 0.0,
            // With a least angle only a soft particle makes the pair light, and those add little.
            Some(_) => s * if cuts.angle[pair(i, j)].min > 0.0 { 1e-9 } else { 1e-18 },
        };
        Self { map: MassMap::new(line, range, offset), range }
    }
}

pub(crate) struct Channel {
    masses: [Mass; 2],
    is_cascade: bool,
    /// The least share of the energy that the first of two pairs has, if the mass of the second follows its soft peak.
    soft: Option<f64>,
    /// What is produced along `beam`, and what against it.
    products: [usize; 2],
    beam: usize,
    /// The squared mass exchanged between the products.
    exchange: Option<f64>,
    /// On minus the square of the momentum exchanged, and on the squared transverse momentum.
    transfer: Bounds,
    least_pt2: f64,
    legs: Masses,
    limits: [Vec<Linear>; 2],
    decays: [Decay; 2],
}

fn others<const N: usize>(taken: &[usize]) -> [usize; N] {
    (0..4).filter(|leg| !taken.contains(leg)).collect_array().expect("four final particles")
}

impl Channel {
    /// `s` is the largest ŝ.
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
        let soft = route.soft_pair(cuts, s.sqrt()).map(|pair| pair.1);
        if let [first, second] = pairs[..] {
            return Self::two_pairs([first, second], exchange, soft, cuts, s);
        }
        scatterings.sort_by(|a, b| a.mass.total_cmp(&b.mass));
        Self::cascade(pairs.first().copied(), triple, exchange, &scatterings, soft, cuts, s)
    }

    fn two_pairs(
        mut lines: [&Propagator; 2],
        exchange: Option<&Propagator>,
        soft: Option<f64>,
        cuts: &Cuts,
        s: f64,
    ) -> Self {
        // The narrower resonance goes first, and so gets the whole range.
        let breadth = |line: &Propagator| if line.width > 0.0 { line.width / line.mass } else { f64::INFINITY };
        lines.sort_by(|a, b| breadth(a).total_cmp(&breadth(b)));
        lines.sort_by_key(|line| soft.is_some() && line.mass > 0.0);
        let [first, second] =
            lines.map(|line| <[usize; 2]>::try_from(line.legs.finals()).expect("a pair has two legs"));
        let beam = usize::from(exchange.is_none_or(|line| line.legs.finals() == first));
        Self {
            masses: [
                Mass::of_pair(Some(lines[0]), first, cuts, s, 0.0),
                Mass::of_pair(Some(lines[1]), second, cuts, s, 0.0),
            ],
            is_cascade: false,
            soft,
            products: [FIRST, SECOND],
            beam,
            exchange: exchange.map(|line| line.mass.powi(2)),
            transfer: Bounds::POSITIVE,
            least_pt2: 0.0,
            legs: cuts.masses,
            limits: [cuts.on_momentum(&first), cuts.on_momentum(&second)],
            decays: [
                Decay::in_flight(FIRST, first, cuts),
                Decay::in_flight(SECOND, second, cuts).with_windows(&first, cuts, s),
            ],
        }
    }

    /// `scatterings` are the bosons between a beam and one final particle.
    fn cascade(
        boson: Option<&Propagator>,
        triple: Option<&Propagator>,
        exchange: Option<&Propagator>,
        scatterings: &[&Propagator],
        soft: Option<f64>,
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
            ([_, line], _) => Axis::Scattering {
                beam: other_beam,
                mass_squared: line.mass.powi(2),
                hidden: hidden(&[spectator]),
                transfer: cuts.q2[other_beam][spectator],
            },
            (_, line) => Axis::Emission {
                beam: other_beam,
                mass_squared: line.map(|line| line.mass.powi(2)),
                hidden: hidden(&ends),
                soft,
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
                    [near, far],
                    Axis::Fusion { beam: other_beam, spectator, mass_squared: line.mass.powi(2) },
                    [vec![], vec![]],
                    cuts,
                )
            }
        };
        let limits = [cuts.on_momentum(&[spectator]), cuts.on_momentum(&ends)];
        let inner = Decay::new(SECOND, [spectator, FIRST], axis, limits, cuts);
        let squares: f64 = others::<3>(&[lone]).iter().map(|&leg| cuts.masses.finals[leg].powi(2)).sum();
        let rest = ends.iter().map(|&end| cuts.pair_threshold(end, spectator)).sum::<f64>() - squares;
        let range = Bounds { min: rest, max: s };
        // A fused pair is no lighter than the harder of the two bosons is virtual.
        let virtuality = |line: &&Propagator| {
            let beam = line.legs.iter().next().unwrap_or(1);
            line.mass.powi(2) + s * haversine(cuts.clearance(&[scattered(line)], beam))
        };
        let scale = scatterings.iter().map(virtuality).fold(1e-18 * s, f64::max).min(1e-3 * s);
        let offset = if cuts.masses.any() { -cuts.masses.finals[spectator].powi(2) } else { 1e-12 * s };
        Self {
            masses: [
                Mass::of_pair(boson, ends, cuts, s, scale),
                Mass { map: MassMap::new(triple, range, offset), range },
            ],
            transfer: cuts.q2[beam][lone],
            least_pt2: cuts.pt[lone].min.powi(2),
            legs: cuts.masses,
            is_cascade: true,
            soft: None,
            products: [lone, SECOND],
            beam,
            exchange: scatterings.first().map(|line| line.mass.powi(2)),
            limits: [cuts.on_momentum(&[lone]), cuts.on_momentum(&others::<3>(&[lone]))],
            decays: [inner.with_windows(&[lone], cuts, s), last.with_windows(&[lone, spectator], cuts, s)],
        }
    }

    /// Where the adaptation of one of the two masses starts.
    pub(super) fn first_map(&self, mass: usize) -> Map {
        self.masses[mass].map.first_map(self.masses[mass].range)
    }

    #[inline(always)]
    pub(super) fn sample<L: Lanes>(&self, zero: L, cube: &Cube, points: &mut Points, draft: &mut Draft) {
        let (count, masses) = (points.count, &self.legs);
        for index in 0..2 {
            for at in At::interleaved(zero, count) {
                self.mass(index, &mut Kinematics { at, points, draft, masses }, at.get(&cube[index]));
            }
        }
        for at in At::interleaved(zero, count) {
            self.produce(&mut Kinematics { at, points, draft, masses }, at.get(&cube[2]));
        }
        for (decay, [polar, azimuth]) in self.decays.iter().zip(cube[3..].as_chunks().0) {
            for at in At::interleaved(zero, count) {
                decay.sample(&mut Kinematics { at, points, draft, masses }, at.get(polar), at.get(azimuth));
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
        let s = match self.soft.filter(|_| index == 1) {
            // ŝ + m² − s is 2√ŝ times the energy of the first cluster.
            Some(least) => {
                let mirrored = Interval { low: -range.high, high: -range.low };
                (-mirrored.pole(s_hat * (1.0 + least) + partner, u, &mut jacobian)).max(range.low)
            }
            None => mass.map.sample(range, !self.is_cascade || index == 0, u, &mut jacobian),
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
            (range.low, range.high) = (range.low.max(edge), range.high.min(-edge + 1.0));
        }
        let v = match self.exchange {
            Some(mass_squared) => range.pole(tamed((least + scale * mass_squared) / reach), u, &mut jacobian),
            None => range.flat(u, &mut jacobian),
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
