//! Forms the fields and the amplitudes for given helicities, as nodes of a program.

use std::rc::Rc;

use indexmap::IndexMap;
use rustc_hash::FxHashMap;

use super::fields::{Amplitude, Contraction, FieldId, Fields, Pair};
use super::{Constant, Request};
use crate::algebra::components::{self, Four, Leg, Ring, as_row};
use crate::algebra::program::{Program, Value};
use crate::graph::{Graph, HelicityMask, Survival};
use crate::model::{Helicities, LegSet, Model, Species};
use crate::syntax::Spin;

/// A coefficient times a vector or a spinor. A scalar is the first of the four components.
pub(super) type Part = components::Part<Value>;

/// A field for the helicities of its legs.
#[derive(Default)]
pub(super) struct Wave {
    /// The terms of its sum. A photon and a Z have the same vectors in them, and differ only in the coefficients.
    pub parts: Vec<Part>,
    pub sum: Four<Value>,
}

pub(super) struct Evaluation<'a> {
    pub model: &'a Model,
    pub request: &'a Request,
    pub graph: &'a Graph,
    pub fields: &'a Fields<'a>,
    /// The legs whose helicities are set at run time.
    pub switched: LegSet,
    pub program: Program,
    /// Each with what it is, in words.
    pub constants: IndexMap<Constant, String, rustc_hash::FxBuildHasher>,
    pub survival: Survival,
    waves: FxHashMap<(FieldId, Helicities), Rc<Wave>>,
}

impl<'a> Evaluation<'a> {
    pub fn new(model: &'a Model, request: &'a Request, graph: &'a Graph, fields: &'a Fields, switched: LegSet) -> Self {
        let survival = Survival::uniform(graph, HelicityMask::default());
        let (constants, waves) = Default::default();
        Self { model, request, graph, fields, switched, program: Program::new(), constants, survival, waves }
    }

    pub fn spin(&self, species: Species) -> Spin {
        self.model.particles[species].spin
    }

    pub fn constant(&mut self, constant: Constant, words: impl FnOnce() -> String) -> Value {
        let entry = self.constants.entry(constant);
        let index = entry.index();
        entry.or_insert_with(words);
        self.program.constant(index)
    }

    /// The amplitude of each colour flow.
    pub fn amplitudes(&mut self, set: Helicities) -> Vec<Option<Value>> {
        self.fields.amplitudes.iter().map(|(_, amplitude)| self.amplitude(amplitude, set)).collect()
    }

    pub fn amplitude(&mut self, amplitude: &Amplitude, set: Helicities) -> Option<Value> {
        let all_legs = LegSet::all(self.graph.incoming.len());
        let sets = self.sets_like(set, all_legs);
        let mut terms = Vec::new();
        for pair in &amplitude.pairs {
            if let Some(product) = self.close(pair, set) {
                self.survival.closures[pair.closure].add(sets);
                terms.push(product);
            }
        }
        for contraction in &amplitude.contractions {
            terms.extend(self.contract(contraction, all_legs, set, sets).map(|(number, _)| number));
        }
        self.program.sum(terms)
    }

    fn sets_like(&self, set: Helicities, legs: LegSet) -> HelicityMask {
        HelicityMask::like(set, legs.without(self.switched) & self.graph.fermions)
    }

    /// J · K
    fn close(&mut self, pair: &Pair, set: Helicities) -> Option<Value> {
        let current = self.wave(pair.current, set)?.sum;
        let rest = self.wave(pair.rest, set)?.sum;
        let product = match self.spin(self.graph.currents[self.fields.all[pair.current].current].species) {
            Spin::Vector => self.program.dot(current, rest),
            Spin::Fermion => self.program.row_times_column(as_row::<Program>(current), rest),
            Spin::Scalar => self.program.row_times_column(current, rest),
        };
        Some(product?.scaled(pair.factor))
    }

    /// A field for the helicities that its legs have in a set. `None` if it vanishes.
    pub fn wave(&mut self, field: FieldId, set: Helicities) -> Option<Rc<Wave>> {
        let legs = self.graph.currents[self.fields.all[field].current].legs;
        let key = (field, set.restricted_to(legs));
        let wave = match self.waves.get(&key) {
            Some(known) => known.clone(),
            None => {
                let parts = self.parts(field, set);
                let wave = Rc::new(Wave { sum: self.total(&parts), parts });
                self.waves.insert(key, wave.clone());
                wave
            }
        };
        wave.sum.iter().any(Option::is_some).then_some(wave)
    }

    fn parts(&mut self, field: FieldId, set: Helicities) -> Vec<Part> {
        let field = &self.fields.all[field];
        let current = &self.graph.currents[field.current];
        if current.junctions.is_empty() {
            return vec![(Value::ONE, self.external(current.legs.0.ilog2() as usize, set))];
        }
        let sets = self.sets_like(set, current.legs);
        let parts: Vec<Part> =
            field.contractions.iter().filter_map(|own| self.contract(own, current.legs, set, sets)).collect();
        if current.is_amputated || parts.is_empty() { parts } else { self.propagated(parts, current, set) }
    }

    /// One contraction of the fields of some legs. What does not vanish in it is marked as surviving in `sets`.
    fn contract(&mut self, plan: &Contraction, legs: LegSet, set: Helicities, sets: HelicityMask) -> Option<Part> {
        let mut inputs = vec![Leg { momentum: [None; 4], wave: [None; 4] }; plan.inputs.len()];
        for (leg, input) in plan.inputs.iter().enumerate() {
            if let Some(field) = input.filter(|_| Some(leg) != plan.summed) {
                inputs[leg].wave = self.wave(field, set)?.sum;
            }
        }
        let (sum, live_shares) = self.summed_shares(plan, set);
        let factor = match plan.summed {
            Some(leg) => {
                inputs[leg].wave = sum;
                Value::ONE
            }
            None => sum[0]?,
        };
        if plan.term.structure.has_momenta() {
            for (input, field) in inputs.iter_mut().zip(&plan.inputs) {
                input.momentum = match *field {
                    Some(field) => self.momentum(self.graph.currents[self.fields.all[field].current].legs, -1.0),
                    None => self.momentum(legs, 1.0),
                };
            }
        }
        let (coefficient, four) = plan.apply(&mut self.program, inputs, self.model)?;
        for share in live_shares.into_iter().map(|share| &plan.shares[share]) {
            self.survival.junctions[share.junction].add(sets);
            share.closure.into_iter().for_each(|closure| self.survival.closures[closure].add(sets));
        }
        Some((self.program.product(factor, coefficient), four))
    }

    /// The sum of the bosons of a contraction with their couplings, and the places of the shares that do not vanish.
    pub fn summed_shares(&mut self, plan: &Contraction, set: Helicities) -> (Four<Value>, Vec<usize>) {
        let mut parts = Vec::new();
        let mut live_shares = Vec::new();
        for (place, share) in plan.shares.iter().enumerate() {
            let wave = match share.boson.map(|boson| self.wave(boson, set)) {
                Some(None) => continue,
                other => other.flatten(),
            };
            let particles = &self.model.particles;
            let words = || format!("{}, with {} incoming", share.term.name, particles.names(share.rule.legs.clone()));
            let coupling = self.constant(Constant::Slot(share.term.slot), words).scaled(share.factor);
            match wave {
                Some(wave) => {
                    parts.extend(wave.parts.iter().map(|&(own, four)| (self.program.product(coupling, own), four)))
                }
                None => parts.push((coupling, [Some(Value::ONE), None, None, None])),
            }
            live_shares.push(place);
        }
        (self.total(&parts), live_shares)
    }

    /// The same sum in fewer parts: equal vectors add their coefficients, and then equal coefficients their vectors.
    pub fn gathered(&mut self, parts: &[Part]) -> Vec<Part> {
        if parts.len() < 2 {
            return parts.into();
        }
        let mut by_vector: Vec<(Four<Value>, Vec<Value>)> = Vec::new();
        for &(coefficient, four) in parts {
            match by_vector.iter_mut().find(|(known, _)| *known == four) {
                Some((_, coefficients)) => coefficients.push(coefficient),
                None => by_vector.push((four, vec![coefficient])),
            }
        }
        let mut by_coefficient: Vec<(Value, Vec<Part>)> = Vec::new();
        for (four, coefficients) in by_vector {
            let Some(Value { factor, to }) = self.program.sum(coefficients) else { continue };
            match by_coefficient.iter_mut().find(|(known, _)| known.to == to) {
                Some((known, terms)) => terms.push((Value::ONE.scaled(factor / known.factor), four)),
                None => by_coefficient.push((Value { factor, to }, vec![(Value::ONE, four)])),
            }
        }
        by_coefficient.into_iter().map(|(coefficient, terms)| (coefficient, self.program.combination(&terms))).collect()
    }

    pub fn total(&mut self, parts: &[Part]) -> Four<Value> {
        let parts = self.gathered(parts);
        self.program.combination(&parts)
    }
}
