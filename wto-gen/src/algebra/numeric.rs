//! Feynman rules as numbers, and tests of their symmetries.

use itertools::Itertools;
use num_complex::Complex64;

use super::components::{Four, Leg, Ring, through_vertex};
use crate::graph::fermions::sign_of_order;
use crate::model::{LegSet, Model, Rule, RuleTerm, Species};
use crate::syntax::Spin;

/// The complex numbers.
pub(crate) struct Numbers;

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

/// One term of a rule without its coupling, on legs that are given in the order of [`Rule::particles`]. All fermions
/// are columns, and anticommute: the value is the factor of their product in that order.
pub(crate) fn structure(rule: &Rule, term: &RuleTerm, sorted: &[Leg<Complex64>], model: &Model) -> Complex64 {
    let places = rule.sorted_places();
    let legs = places.iter().map(|&place| sorted[place]).collect_vec();
    let spins = rule.legs.iter().map(|&leg| model.particles[leg].spin).collect_vec();
    let ends = term.structure.chains.iter().flat_map(|chain| chain.ends);
    let sign = sign_of_order(&ends.map(|end| LegSet::single(places[end])).collect_vec());
    through_vertex(&mut Numbers, &term.structure, &spins, legs, None).map_or(Complex64::ZERO, |part| part.0 * sign)
}

/// Each term of a rule with its coupling, on such legs.
fn terms(rule: &Rule, sorted: &[Leg<Complex64>], model: &Model, values: &[Complex64]) -> Vec<Complex64> {
    // The legs are of order 1. A structure that momentum conservation cancels, as ε(μ, p₁, p₂, p₃), leaves only rounding.
    let value = |term| match structure(rule, term, sorted, model) * colour(rule, term, sorted, model) {
        factor if factor.norm() < 1e-12 => Complex64::ZERO,
        factor => factor * values[term.slot],
    };
    rule.terms.iter().map(value).collect()
}

/// The colour structure of a term. The colour of each leg is made of the first components of its wave and momentum.
fn colour(rule: &Rule, term: &RuleTerm, sorted: &[Leg<Complex64>], model: &Model) -> Complex64 {
    let legs = rule.sorted_places().into_iter().map(|place| sorted[place]).collect_vec();
    let entry = |four: Four<Complex64>, k: usize| four[k].unwrap_or_default();
    let of_leg = |leg: usize, [colour, anticolour]: [usize; 2]| {
        let Leg { wave, momentum } = legs[leg];
        let particle = &model.particles[rule.legs[leg]];
        let trace: Complex64 = (0..3).map(|k| entry(wave, k) * entry(momentum, k)).sum();
        match (particle.has_colour(), particle.has_anticolour()) {
            (true, true) => {
                entry(wave, colour) * entry(momentum, anticolour) - trace * f64::from(colour == anticolour) / 3.0
            }
            (true, false) => entry(wave, colour),
            (false, true) => entry(wave, anticolour),
            (false, false) => Complex64::ONE,
        }
    };
    let mut sum = Complex64::ZERO;
    for product in &term.colour.0 {
        for colours in product.links.iter().map(|_| 0..3).multi_cartesian_product() {
            let mut indices = vec![[0; 2]; legs.len()];
            for (&[from, to], colour) in product.links.iter().zip(colours) {
                indices[from][0] = colour;
                indices[to][1] = colour;
            }
            sum += indices.into_iter().enumerate().map(|(leg, own)| of_leg(leg, own)).product::<Complex64>()
                * product.factor;
        }
    }
    sum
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

/// Whether two sums of rules with the same particles are the same. Each comes with the values of its slots.
pub(crate) fn are_equal(sums: [(&[&Rule], &[Complex64]); 2], model: &Model) -> bool {
    let legs = generic_legs(sums[0].0[0].legs.len());
    let [a, b] =
        sums.map(|(rules, values)| rules.iter().flat_map(|rule| terms(rule, &legs, model, values)).collect_vec());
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
