//! Joins waves at a vertex.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{COLUMN_LEGS, Generator, Marks, Tree, Wave, distinct, inner_pair, members, open_end, together};
use crate::algebra::components::{Four, Leg, Open, Ring, contract, pairing_sign};
use crate::algebra::program::Value;
use crate::model::{Origin, Rule, RuleTerm, Species};
use crate::syntax::Spin;

/// The ways to divide legs among the lines of a vertex: single legs, and lines of a row and a column.
fn divisions(legs: u8) -> Vec<Vec<u8>> {
    let Some(first) = members(legs).next() else { return vec![Vec::new()] };
    let partners = members(legs).filter(|other| (other + first) % 2 == 1).map(|other| 1 << other);
    let with = |group: u8| divisions(legs ^ group).into_iter().map(move |rest| [vec![group], rest].concat());
    [0].into_iter().chain(partners).flat_map(|partner| with(1 << first | partner)).collect()
}

/// Terms that differ only in the wave on one leg, and in their couplings. That leg gets the sum.
struct Batch<'a> {
    rule: &'a Rule,
    term: &'a RuleTerm,
    /// The wave on each leg of the rule, but for the open one.
    waves: Vec<Option<&'a Wave>>,
    /// The leg that gets the sum, unless there is no boson and the couplings multiply the result.
    summed: Option<usize>,
    parts: Vec<(Value, Four<Value>)>,
    trees: Vec<Tree>,
}

impl<'a> Generator<'a> {
    /// The waves that one vertex makes of some legs, without their propagator; or of all six, the terms that it closes.
    pub(super) fn joined(&mut self, legs: u8, hands: u8) -> Vec<Wave> {
        let mut results: IndexMap<(Species, Marks), Wave> = IndexMap::new();
        for division in divisions(legs).into_iter().filter(|division| division.len() > 1) {
            let all = division.iter().map(|&group| self.waves(group, hands)).collect_vec();
            let mut batches = IndexMap::new();
            for waves in all.iter().map(|waves| waves.iter()).multi_cartesian_product() {
                let particles = waves.iter().map(|wave| wave.species).sorted().collect_vec();
                for (rule, open) in self.meetings.get(&particles).cloned().unwrap_or_default() {
                    if open.is_none() == (legs == 0b11_1111) {
                        self.meet(&self.model.rules.all[rule], open, &waves, &mut batches);
                    }
                }
            }
            for ((species, marks, ..), batch) in batches {
                let parts = self.evaluate(&batch, legs);
                if parts.iter().all(|part| part.1.iter().all(Option::is_none)) {
                    continue;
                }
                for (marks, share) in marks.by_flow(legs) {
                    let new = || Wave { species, legs, marks: marks.clone(), parts: Vec::new(), trees: Vec::new() };
                    let wave = results.entry((species, marks.clone())).or_insert_with(new);
                    wave.parts.extend(parts.iter().map(|&(coefficient, four)| (coefficient.scaled(share), four)));
                    wave.trees.extend(batch.trees.iter().cloned());
                }
            }
        }
        results.into_values().map(|wave| Wave { trees: distinct(wave.trees), ..wave }).collect()
    }

    /// Adds the terms of a rule on these waves to their batches.
    fn meet<'w>(
        &mut self,
        rule: &'a Rule,
        open: Option<usize>,
        waves: &[&'w Wave],
        batches: &mut IndexMap<Key, Batch<'w>>,
    ) where
        'a: 'w,
    {
        // A rule treats identical particles alike, so any way to put the waves on its legs will do.
        let mut free = waves.to_vec();
        let mut take =
            |species: Species| free.iter().position(|wave| wave.species == species).map(|place| free.remove(place));
        let placed =
            (0..rule.legs.len()).map(|leg| if Some(leg) == open { None } else { take(rule.legs[leg]) }).collect_vec();
        let bosons =
            (0..placed.len()).filter(|&leg| placed[leg].is_some() && self.spin(rule.legs[leg]) != Spin::Fermion);
        let summed = bosons.min_by_key(|&leg| self.model.particles[rule.legs[leg]].charge != 0.0);

        let (marks, mut trees) = together(waves);
        let legs = waves.iter().fold(0, |legs, wave| legs | wave.legs);
        for tree in &mut trees {
            tree.own_vertices |= u64::from(rule.origin == Origin::Own) << legs;
            tree.has_default |= rule.origin == Origin::Default;
        }
        let species = open.map_or(Species(0), |leg| self.model.particles[rule.legs[leg]].anti);
        let has_two_quark_lines =
            self.request.flavours[2..].iter().all(|&flavour| self.model.particles[flavour].colours == 3);
        for term in rule.terms.iter().filter(|term| self.request.active[term.slot]) {
            let ends = term
                .structure
                .chains
                .iter()
                .filter_map(|chain| Some(placed[chain.ends[0]]?.legs | placed[chain.ends[1]]?.legs));
            let is_crossed = has_two_quark_lines && ends.into_iter().any(|line| [0b10_0100, 0b01_1000].contains(&line));
            let marks = Marks { is_crossed: marks.is_crossed || is_crossed, ..marks.clone() };
            let identity = |(leg, wave): (usize, &Option<&Wave>)| {
                wave.map(|wave| if Some(leg) == summed { wave.legs.into() } else { std::ptr::from_ref(wave).addr() })
            };
            let key = (
                species,
                marks,
                term.shape,
                placed.iter().enumerate().map(identity).collect(),
                summed.map(|leg| self.spin(rule.legs[leg])),
            );
            let new = || Batch { rule, term, waves: placed.clone(), summed, parts: Vec::new(), trees: Vec::new() };
            let (batch, coupling) = (batches.entry(key).or_insert_with(new), self.coupling(rule, term));
            match summed.and_then(|leg| placed[leg]) {
                Some(wave) => batch
                    .parts
                    .extend(wave.parts.iter().map(|&(own, four)| (self.program.product(coupling, own), four))),
                None => batch.parts.push((coupling, [Some(Value::ONE), None, None, None])),
            }
            batch.trees.extend(trees.iter().cloned());
        }
    }

    fn coupling(&mut self, rule: &Rule, term: &RuleTerm) -> Value {
        let entry = self.constants.entry(term.slot);
        let index = entry.index();
        entry.or_insert_with(|| {
            format!("{}, with {} incoming", term.name, self.model.particles.names(rule.legs.iter().copied()))
        });
        self.program.constant(index)
    }

    /// Adds up parts, first the coefficients of those that have the same vector.
    pub(super) fn total(&mut self, parts: &[(Value, Four<Value>)]) -> Four<Value> {
        let mut merged: Vec<(Vec<Value>, Four<Value>)> = Vec::new();
        for &(coefficient, four) in parts {
            match merged.iter_mut().find(|known| known.1 == four) {
                Some(known) => known.0.push(coefficient),
                None => merged.push((vec![coefficient], four)),
            }
        }
        let parts = merged
            .into_iter()
            .filter_map(|(coefficients, four)| Some((self.program.sum(coefficients)?, four)))
            .collect_vec();
        self.program.combination(&parts)
    }

    fn evaluate(&mut self, batch: &Batch<'_>, all: u8) -> Vec<(Value, Four<Value>)> {
        let (Batch { rule, term, waves, summed, .. }, sum) = (batch, self.total(&batch.parts));
        let (mut legs, mut scalars, mut open) = (Vec::new(), Vec::new(), Open::None);
        for (leg, wave) in waves.iter().enumerate() {
            match (wave, self.spin(rule.legs[leg])) {
                (Some(_), Spin::Scalar) => scalars.push(leg),
                (None, Spin::Vector) => open = Open::Vector(leg),
                (None, Spin::Fermion) => open = Open::Fermion(leg),
                _ => {}
            }
            legs.push(match wave {
                Some(wave) => Leg {
                    momentum: self.momentum(wave.legs, -1.0),
                    wave: if Some(leg) == *summed { sum } else { self.total(&wave.parts) },
                },
                None => Leg { momentum: self.momentum(all, 1.0), wave: [None; 4] },
            });
        }
        // The open end, as −1, comes before all legs.
        let end = |leg: usize| waves[leg].map_or(-1, |wave| open_end(wave.legs) as i32);
        let inner = waves
            .iter()
            .flatten()
            .filter(|wave| wave.legs & COLUMN_LEGS != wave.legs)
            .filter_map(|wave| inner_pair(wave.legs));
        let pairs = term
            .structure
            .chains
            .iter()
            .map(|chain| chain.ends.map(end))
            .chain(inner.map(|pair| pair.map(|leg| leg as i32)));
        let coefficient =
            if summed.is_some() { Some(Value::ONE) } else { sum[0] }.map(|own| own.scaled(pairing_sign(pairs)));
        let result = contract(&mut self.program, &term.structure, &legs, &scalars, open);
        coefficient.map(|coefficient| (coefficient, result)).into_iter().collect()
    }
}

/// The particle and the marks of the result, the shape, the waves on the legs, and the spin of the one that is summed.
type Key = (Species, Marks, usize, Vec<Option<usize>>, Option<Spin>);
