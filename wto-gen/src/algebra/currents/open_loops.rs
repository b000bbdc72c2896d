//! Forms the open loops for one helicity set, as polynomials in the loop momentum q.
//!
//! The start of a loop takes each unit vector or unit spinor in turn, as its `column`, and the end takes the dual one. The
//! sum over those is the trace. A propagator of the loop brings its numerator, and leaves its denominator to the integral.

use std::rc::Rc;

use rustc_hash::FxHashMap;

use super::evaluation::Evaluation;
use super::fields::{Contraction, FieldId};
use crate::algebra::components::{self, Four, Leg, Ring, as_column, dual};
use crate::algebra::polynomials::{Polynomial, Polynomials, Store};
use crate::algebra::program::Value;
use crate::graph::Current;
use crate::graph::loops::CUT;
use crate::model::{Helicities, LegSet};
use crate::syntax::Spin;

/// A sum with more parts than this is multiplied out. Parts that stay apart are shared among flavours, but each goes
/// through the next vertex by itself.
const MOST_PARTS: usize = 2;

/// Couplings and tree propagators, times a vector or a spinor of polynomials. A scalar is the first component.
pub(super) type Part = (Value, Four<Polynomial>);

/// A part before its vector or spinor is multiplied by the polynomial that a Lorentz structure has split off.
type Term = (Value, components::Part<Polynomial>);

/// A Lorentz structure by its shape, with its open leg and what stands on all legs.
type Vertex = (usize, Option<usize>, Vec<Leg<Polynomial>>);

pub(super) struct OpenLoops<'a> {
    pub trees: Evaluation<'a>,
    pub store: Store,
    set: Helicities,
    /// By the field and the column.
    waves: FxHashMap<(FieldId, usize), Rc<[Part]>>,
    /// The same for the fields of the trees, which have one part.
    branches: FxHashMap<FieldId, Option<Part>>,
    momenta: FxHashMap<LegSet, Four<Polynomial>>,
    vertices: FxHashMap<Vertex, Option<components::Part<Polynomial>>>,
}

impl<'a> OpenLoops<'a> {
    pub fn new(trees: Evaluation<'a>, set: Helicities) -> Self {
        let (waves, branches, momenta, vertices) = Default::default();
        Self { trees, store: Store::new(), set, waves, branches, momenta, vertices }
    }

    fn ring(&mut self) -> Polynomials<'_> {
        Polynomials { program: &mut self.trees.program, store: &mut self.store }
    }

    fn current(&self, field: FieldId) -> &'a Current {
        &self.trees.graph.currents[self.trees.fields.all[field].current]
    }

    /// The sum of some contractions for one column.
    pub fn sum(&mut self, contractions: &[Contraction], column: usize) -> Vec<Part> {
        let mut terms = Vec::new();
        for plan in contractions {
            self.contract(plan, column, &mut terms);
        }
        // The terms of a vertex share their coefficient. Then a photon and a Z often leave the same vector.
        terms.sort_by_key(|term: &Term| term.0.to);
        let mut parts: Vec<(Vec<Value>, Four<Polynomial>)> = Vec::new();
        for alike in terms.chunk_by(|a, b| a.0.to == b.0.to) {
            let scaled = |&(value, (own, four)): &Term| (Polynomials::scale(own, value.factor), four);
            let four = self.ring().combination(&alike.iter().map(scaled).collect::<Vec<_>>());
            let Some(factor) = four.iter().flatten().next().map(|first| first.factor()) else { continue };
            let four = four.map(|own| own.map(|own| own.with_factor(own.factor() / factor)));
            let coefficient = Value { factor, to: alike[0].0.to };
            match parts.iter_mut().find(|known| known.1 == four) {
                Some((coefficients, _)) => coefficients.push(coefficient),
                None => parts.push((vec![coefficient], four)),
            }
        }
        parts.into_iter().filter_map(|(all, four)| Some((self.trees.program.sum(all)?, four))).collect()
    }

    /// Adds the terms of a contraction. `None` if it has none.
    fn contract(&mut self, plan: &Contraction, column: usize, terms: &mut Vec<Term>) -> Option<()> {
        let mut legs = vec![Leg { momentum: [None; 4], wave: [None; 4] }; plan.inputs.len()];
        let (mut coefficients, mut open_loop, mut all_legs) = (Vec::new(), None, LegSet::default());
        for (leg, field) in plan.inputs.iter().enumerate().filter_map(|(leg, field)| Some((leg, (*field)?))) {
            let current = self.current(field);
            all_legs = all_legs | current.legs;
            if current.legs.contains(CUT[0]) {
                open_loop = Some((leg, field));
            } else if current.legs.contains(CUT[1]) {
                legs[leg].wave = self.end(current, column);
            } else {
                let (coefficient, wave) = self.branch(field)?;
                coefficients.push(coefficient);
                legs[leg].wave = wave;
            }
        }
        if plan.term.structure.has_momenta() {
            for (leg, field) in legs.iter_mut().zip(&plan.inputs) {
                leg.momentum = match *field {
                    Some(field) => self.momentum(self.current(field).legs),
                    None => self.momentum(all_legs).map(|own| own.map(|own| Polynomials::scale(own, -1.0))),
                };
            }
        }
        let (leg, field) = open_loop.expect("a vertex of a loop takes an open loop");
        let mut shared = None;
        for &(own, wave) in self.wave(field, column).iter() {
            legs[leg].wave = wave;
            let Some(part) = self.vertex(plan, &legs) else { continue };
            if shared.is_none() {
                coefficients.push(self.trees.summed_shares(plan, self.set).0[0]?);
                shared = Some(self.trees.program.product_of(coefficients.clone()));
            }
            terms.push((self.trees.program.product(shared?, own), part));
        }
        Some(())
    }

    fn vertex(&mut self, plan: &Contraction, legs: &[Leg<Polynomial>]) -> Option<components::Part<Polynomial>> {
        let key = (plan.term.shape, plan.inputs.iter().position(Option::is_none), legs.to_vec());
        if let Some(&known) = self.vertices.get(&key) {
            return known;
        }
        let model = self.trees.model;
        let part = plan.apply(&mut self.ring(), legs.to_vec(), model);
        *self.vertices.entry(key).or_insert(part)
    }

    /// The momentum that comes in on some legs. The start of the loop brings q, and its end −q.
    fn momentum(&mut self, legs: LegSet) -> Four<Polynomial> {
        if let Some(&known) = self.momenta.get(&legs) {
            return known;
        }
        let offset = self.trees.momentum(legs, -1.0);
        let momentum = match CUT.map(|end| legs.contains(end)) {
            [true, _] => self.store.momentum(1.0, offset),
            [_, true] => self.store.momentum(-1.0, offset),
            _ => self.store.constants(offset),
        };
        *self.momenta.entry(legs).or_insert(momentum)
    }

    /// The field of a tree. `None` if it vanishes.
    fn branch(&mut self, field: FieldId) -> Option<Part> {
        if let Some(&known) = self.branches.get(&field) {
            return known;
        }
        let part = self.trees.wave(field, self.set).map(|wave| match self.trees.gathered(&wave.parts)[..] {
            [(coefficient, four)] => (coefficient, self.store.constants(four)),
            _ => (Value::ONE, self.store.constants(wave.sum)),
        });
        *self.branches.entry(field).or_insert(part)
    }

    /// The wave whose product with another is one component of that.
    fn end(&self, current: &Current, column: usize) -> Four<Polynomial> {
        match self.trees.spin(current.species) {
            Spin::Vector => dual::<Polynomials>(column),
            Spin::Fermion => as_column::<Polynomials>(unit(column)),
            Spin::Scalar => unit(column),
        }
    }

    /// An open loop, with the numerator of its last propagator.
    fn wave(&mut self, field: FieldId, column: usize) -> Rc<[Part]> {
        if let Some(known) = self.waves.get(&(field, column)) {
            return known.clone();
        }
        let (current, fields) = (self.current(field), self.trees.fields);
        let mut parts = match current.junctions.is_empty() {
            true => vec![(Value::ONE, unit(column))],
            false => self.sum(&fields.all[field].contractions, column),
        };
        if parts.len() > MOST_PARTS {
            let all: Vec<_> = parts.iter().map(|&(own, four)| (self.store.constant(own), four)).collect();
            parts = vec![(Value::ONE, self.ring().combination(&all))];
        }
        let wave: Rc<[Part]> = parts.into_iter().map(|part| self.propagated(part, current)).collect();
        self.waves.insert((field, column), wave.clone());
        wave
    }

    /// The numerators are −1, −(p̸ + m) and g, as those of the trees in the Feynman gauge.
    fn propagated(&mut self, (coefficient, four): Part, current: &Current) -> Part {
        match self.trees.spin(current.species) {
            Spin::Vector => (coefficient, four),
            Spin::Scalar => (coefficient.scaled(-1.0), four),
            Spin::Fermion => {
                let momentum = self.momentum(current.legs);
                let mut terms = vec![(Polynomials::ONE, self.ring().slash(momentum, four, false))];
                if self.trees.is_massive(current.species) {
                    let mass = self.trees.numerator_mass(current.species);
                    terms.push((self.store.constant(mass), four));
                }
                (coefficient.scaled(-1.0), self.ring().combination(&terms))
            }
        }
    }
}

fn unit(column: usize) -> Four<Polynomial> {
    std::array::from_fn(|k| (k == column).then_some(Polynomials::ONE))
}
