//! Rules as numbers: for widths, and to test their symmetries.

use std::f64::consts::PI;

use itertools::Itertools;
use num_complex::Complex64;

use super::components::{Four, Leg, Open, Ring, contract, pairing_sign};
use crate::model::{Model, Rule, Species};
use crate::syntax::Spin;

struct Numbers;

impl Ring for Numbers {
    type Number = Complex64;

    const ONE: Complex64 = Complex64::ONE;

    fn times(&mut self, a: Complex64, b: Complex64) -> Complex64 {
        a * b
    }

    fn add(&mut self, terms: Vec<Complex64>) -> Option<Complex64> {
        terms.into_iter().reduce(|a, b| a + b)
    }

    fn scale(a: Complex64, factor: f64) -> Complex64 {
        a * factor
    }

    fn conj(&self, a: Complex64) -> Complex64 {
        a.conj()
    }
}

/// The terms of a rule on legs that are given in the order of [`Rule::particles`].
fn terms(rule: &Rule, sorted: &[Leg<Complex64>], model: &Model, values: &[Complex64]) -> Vec<Complex64> {
    let mut places = vec![0; sorted.len()];
    (0..sorted.len()).sorted_by_key(|&leg| rule.legs[leg]).enumerate().for_each(|(place, leg)| places[leg] = place);
    let legs = places.iter().map(|&place| sorted[place]).collect_vec();
    let scalars = rule.legs.iter().positions(|&leg| model.particles[leg].spin == Spin::Scalar).collect_vec();
    let term = |term: &crate::model::RuleTerm| {
        let sign = pairing_sign(term.structure.chains.iter().map(|chain| chain.ends.map(|end| places[end])));
        contract(&mut Numbers, &term.structure, &legs, &scalars, Open::None)[0].unwrap_or_default()
            * values[term.slot]
            * sign
    };
    rule.terms.iter().map(term).collect()
}

/// Legs of no special shape, whose momenta add up to zero.
fn generic_legs(count: usize) -> Vec<Leg<Complex64>> {
    let number = |seed: usize| Complex64::new((seed as f64 * 1.7).powi(2).sin(), (seed as f64 * 2.3).powi(2).cos());
    let momentum = |leg: usize, k: usize| number(100 + 4 * leg + k) - number(100 + 4 * ((leg + 1) % count) + k);
    let leg = |leg: usize| Leg {
        momentum: std::array::from_fn(|k| Some(momentum(leg, k))),
        wave: std::array::from_fn(|k| Some(number(1 + 4 * leg + k))),
    };
    (0..count).map(leg).collect()
}

fn cancel(a: &[Complex64], b: &[Complex64], sign: f64) -> bool {
    let size: f64 = a.iter().chain(b).map(|term| term.norm()).sum();
    let difference = (a.iter().sum::<Complex64>() - sign * b.iter().sum::<Complex64>()).norm();
    difference <= 1e-9 * size || !size.is_finite()
}

/// Whether two sums of rules with the same particles are the same.
pub(crate) fn are_equal(first: &[&Rule], second: &[&Rule], model: &Model, values: &[Complex64]) -> bool {
    let legs = generic_legs(first[0].legs.len());
    let [a, b] =
        [first, second].map(|rules| rules.iter().flat_map(|rule| terms(rule, &legs, model, values)).collect_vec());
    cancel(&a, &b, 1.0)
}

/// A particle that stands twice in a sum of rules, which then does not treat both alike.
pub(crate) fn asymmetry(rules: &[&Rule], model: &Model, values: &[Complex64]) -> Option<Species> {
    let (particles, legs) = (rules[0].particles(), generic_legs(rules[0].legs.len()));
    let on = |legs: &[Leg<Complex64>]| rules.iter().flat_map(|rule| terms(rule, legs, model, values)).collect_vec();
    let is_broken = |&place: &usize| {
        let mut swapped = legs.clone();
        swapped.swap(place, place + 1);
        !cancel(
            &on(&legs),
            &on(&swapped),
            if model.particles[particles[place]].spin == Spin::Fermion { -1.0 } else { 1.0 },
        )
    };
    (0..particles.len() - 1)
        .filter(|&place| particles[place] == particles[place + 1])
        .find(is_broken)
        .map(|place| particles[place])
}

/// The sum of a particle's decays into two, at tree level and with light fermions massless. `None` if it has no
/// coupling at all.
pub(crate) fn width(parent: Species, model: &Model, values: &[Complex64]) -> Option<f64> {
    let mass = |species: Species| model.particles[species].mass.map_or(0.0, |slot| values[slot].re);
    let is_coupled = |rule: &&Rule| {
        rule.legs.contains(&parent) && rule.terms.iter().any(|term| values[term.slot] != Complex64::ZERO)
    };
    let coupled = model.rules.all.iter().filter(is_coupled).collect_vec();
    let channels = coupled.iter().filter(|rule| rule.legs.len() == 3).map(|rule| rule.particles()).unique();
    let partial = |particles: Vec<Species>| {
        let own = particles.iter().position(|&leg| leg == parent)?;
        let [first, second] = (0..3).filter(|&leg| leg != own).collect_array()?;
        let (m, a, b) = (mass(parent), mass(particles[first]), mass(particles[second]));
        let momentum =
            Some(((m * m - (a + b).powi(2)) * (m * m - (a - b).powi(2))).sqrt() / (2.0 * m)).filter(|_| m > a + b)?;
        let states = |leg: usize| {
            let z = if leg == own {
                0.0
            } else if leg == first {
                momentum
            } else {
                -momentum
            };
            states(particles[leg], mass(particles[leg]), z, leg == own, model)
        };
        let rules = coupled.iter().filter(|rule| rule.particles() == particles).collect_vec();
        let square = |legs: Vec<_>| {
            rules.iter().flat_map(|rule| terms(rule, &legs, model, values)).sum::<Complex64>().norm_sqr()
        };
        let sum: f64 = (0..3).map(states).multi_cartesian_product().map(square).sum();
        let colours =
            particles.iter().map(|&leg| model.particles[leg].colours).max().map_or(1.0, |most| f64::from(most.min(4)));
        let copies = if particles[first] == particles[second] { 2.0 } else { 1.0 };
        Some(
            momentum / (8.0 * PI * m * m) * sum * colours
                / (f64::from(model.particles[parent].colours) * states(own).len() as f64 * copies),
        )
    };
    (!coupled.is_empty()).then(|| channels.filter_map(partial).sum())
}

/// The spin states on a leg of a rule, whose particle moves along z.
fn states(leg: Species, mass: f64, z: f64, is_incoming: bool, model: &Model) -> Vec<Leg<Complex64>> {
    let (energy, real) = (mass.hypot(z), |value: f64| Some(Complex64::from(value)));
    let along = |plus: f64, minus: f64| [real(plus), real(minus), None, None];
    let momentum = if is_incoming { along(energy + z, energy - z) } else { along(-energy - z, z - energy) };
    let waves: Vec<Four<Complex64>> = match model.particles[leg].spin {
        Spin::Scalar => vec![[real(1.0), None, None, None]],
        Spin::Vector => {
            let transverse = [[None, None, real(2_f64.sqrt()), None], [None, None, None, real(2_f64.sqrt())]];
            transverse
                .into_iter()
                .chain((mass > 0.0).then(|| along((z + energy) / mass, (z - energy) / mass)))
                .collect()
        }
        Spin::Fermion => {
            let (large, is_row) = ((energy + z.abs()).sqrt(), model.particles[leg].is_anti);
            let halves =
                [large, mass / large].map(|omega| if z < 0.0 { [None, real(omega)] } else { [real(omega), None] });
            [false, true].map(|is_right| Numbers.spinor(halves, is_right, is_row == is_incoming, is_row)).into()
        }
    };
    waves.into_iter().map(|wave| Leg { momentum, wave }).collect()
}
