//! Chooses the steps of a channel for four fermions, with the axes and the limits that suit each of their diagrams best.
//!
//! Either both clusters are pairs, or one is a single particle and the other decays in a cascade.

use itertools::Itertools;

use super::Channel;
use super::mass::{Content, Mass, Soft};
use super::production::{Exchange, Production};
use crate::amplitude::Propagator;
use crate::phase_space::cuts::haversine;
use crate::phase_space::multichannel::decay::{Axis, Decay};
use crate::phase_space::multichannel::draft::{FIRST, SECOND};
use crate::phase_space::{Bounds, CutSet, Jets, Route};

/// The beam along which the exchange between two pairs sends this one.
fn beam_of(pair: [usize; 2], exchange: Option<&Propagator>) -> usize {
    usize::from(exchange.is_none_or(|line| line.legs.finals() == pair))
}

/// Two bosons are slow below this multiple of their threshold.
const SLOW: f64 = 1.6;

fn others<const N: usize>(taken: &[usize]) -> [usize; N] {
    (0..4).filter(|leg| !taken.contains(leg)).collect_array().expect("four final particles")
}

impl Channel {
    /// `s` is the largest ŝ.
    pub(super) fn of_four_fermions(route: &Route, cuts: &CutSet, s: f64) -> Self {
        if let Some(jets) = route.jets.filter(|jets| jets.are_formed) {
            return Self::jets(route, jets, cuts, s);
        }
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

    /// The peaks of the route lie where a particle of a jet is soft.
    fn jets(route: &Route, Jets { pairs: [first, second], heaviest, .. }: Jets, cuts: &CutSet, s: f64) -> Self {
        let jet = |parent, legs: [usize; 2], other| {
            Decay::in_jet(parent, legs, Axis::Jet { other, softest: legs.map(|leg| cuts.energy[leg].min) }, cuts)
        };
        let crossings = first.into_iter().cartesian_product([second, [second[1], second[0]]]);
        let crossed = crossings.filter_map(|(leg, legs)| Some((route.line_on([leg, legs[0]])?, leg, legs)));
        // Of two such peaks each has a soft particle, and so a coordinate, of its own.
        let last = match crossed.filter(|(line, ..)| line.particle.is_some()).exactly_one() {
            Ok((line, leg, legs)) => {
                let Mass { map, range, .. } = Mass::of_pair(SECOND, Some(line), [leg, legs[0]], cuts, s, 0.0);
                Decay::in_jet(SECOND, legs, Axis::Peak { leg, map, range }, cuts)
            }
            Err(_) => jet(SECOND, second, FIRST),
        };
        let between = |line: &&Propagator| {
            !line.legs.is_timelike() && [first, second].iter().any(|jet| line.legs.finals() == jet)
        };
        let exchange = route.lines.iter().find(between);
        let mass = |cluster, legs| Mass::of_pair(cluster, route.line_on(legs), legs, cuts, s, 0.01 * heaviest);
        let masses = [mass(FIRST, first), mass(SECOND, second)];
        let mut channel =
            Self::side_by_side([first, second], masses, exchange, [jet(FIRST, first, SECOND), last], cuts);
        if exchange.is_none() {
            channel.production.exchange = Exchange::AlongBothBeams(heaviest);
        }
        channel
    }

    /// The channel in which the beams make two pairs.
    fn side_by_side(
        pairs: [[usize; 2]; 2],
        mut masses: [Mass; 2],
        exchange: Option<&Propagator>,
        decays: [Decay; 2],
        cuts: &CutSet,
    ) -> Self {
        masses[0].outside.mass = masses[1].range.min.sqrt();
        masses[1].outside.clusters.push(FIRST);
        let production = Production {
            products: [FIRST, SECOND],
            beam: beam_of(pairs[0], exchange),
            exchange: Exchange::of(exchange),
            transfer: Bounds::POSITIVE,
            least_pt2: 0.0,
            limits: pairs.map(|pair| cuts.on_momentum(&pair)),
            recoils: [masses[0].recoil, masses[1].recoil],
        };
        Self { masses: masses.into(), production, decays: decays.into(), legs: cuts.masses }
    }

    fn two_pairs(
        mut lines: [&Propagator; 2],
        exchange: Option<&Propagator>,
        soft: Option<f64>,
        cuts: &CutSet,
        s: f64,
    ) -> Self {
        // The narrower resonance goes first, and so gets the whole range.
        let breadth = |line: &Propagator| if line.width > 0.0 { line.width / line.mass } else { f64::INFINITY };
        lines.sort_by(|a, b| breadth(a).total_cmp(&breadth(b)));
        lines.sort_by_key(|line| soft.is_some() && line.mass > 0.0);
        let [first, second] =
            lines.map(|line| <[usize; 2]>::try_from(line.legs.finals()).expect("a pair has two legs"));
        let beam = beam_of(first, exchange);
        let mut decays = [
            Decay::in_flight(FIRST, first, cuts),
            Decay::in_flight(SECOND, second, cuts).with_windows(&first, cuts, s),
        ];
        if soft.is_none()
            && Decay::is_free(lines[0].mass, first, cuts, s)
            && Decay::is_free(lines[1].mass, second, cuts, s)
        {
            // The decays depend least on the production about these axes: slow bosons keep the spin of their beams, and
            // fast ones have helicities.
            let is_slow = s.sqrt() < SLOW * (lines[0].mass + lines[1].mass);
            let axes = if is_slow { [beam, 1 - beam].map(Axis::Beam) } else { [SECOND, FIRST].map(Axis::Along) };
            let [one, other] = decays;
            decays = [one.about(axes[0]), other.about(axes[1])];
        }
        let masses = [
            Mass::of_pair(FIRST, Some(lines[0]), first, cuts, s, 0.0),
            Mass { soft: soft.map(Soft::Pair), ..Mass::of_pair(SECOND, Some(lines[1]), second, cuts, s, 0.0) },
        ];
        Self::side_by_side([first, second], masses, exchange, decays, cuts)
    }

    /// `scatterings` are the bosons between a beam and one final particle.
    fn cascade(
        boson: Option<&Propagator>,
        triple: Option<&Propagator>,
        exchange: Option<&Propagator>,
        scatterings: &[&Propagator],
        soft: Option<f64>,
        cuts: &CutSet,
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
        let last = last.with_windows(&[lone, spectator], cuts, s);
        let last = if scatterings.is_empty() { last.between(lone, spectator, cuts) } else { last };
        let limits = [cuts.on_momentum(&[spectator]), cuts.on_momentum(&ends)];
        let inner = Decay::new(SECOND, [spectator, FIRST], axis, limits, cuts).with_recoil_of(ends, cuts, s);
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
        let [lone_mass, spectator_mass] = [lone, spectator].map(|leg| cuts.masses.finals[leg]);
        let pair = Mass {
            outside: Content { clusters: Vec::new(), mass: lone_mass + spectator_mass, square: rest },
            ..Mass::of_pair(FIRST, boson, ends, cuts, s, scale)
        };
        let three = Mass {
            inside: Content { clusters: vec![FIRST], mass: spectator_mass, square: rest },
            outside: Content { mass: lone_mass, ..Content::default() },
            ..Mass::new(SECOND, triple, range, offset)
        };
        let masses = if triple.is_some_and(Propagator::is_resonance) {
            // The pair must fit into the resonance. Drawn first, it would hardly ever be light enough for a light one.
            let least = (pair.range.min + rest).max((pair.range.min.sqrt() + spectator_mass).powi(2));
            let three =
                Mass { outside: three.outside, ..Mass::new(SECOND, triple, Bounds { min: least, max: s }, offset) };
            let outside = Content { clusters: Vec::new(), mass: spectator_mass, square: rest };
            vec![three, Mass { within: Some(SECOND), outside, ..pair }]
        } else {
            vec![pair, three]
        };
        let production = Production {
            products: [lone, SECOND],
            beam,
            exchange: Exchange::of(scatterings.first().copied()),
            transfer: cuts.q2[beam][lone],
            least_pt2: cuts.pt[lone].min.powi(2),
            limits: [cuts.on_momentum(&[lone]), cuts.on_momentum(&others::<3>(&[lone]))],
            recoils: [Bounds::POSITIVE; 2],
        };
        let decays = vec![inner.with_windows(&[lone], cuts, s), last];
        Self { masses, production, decays, legs: cuts.masses }
    }
}
