//! Feynman rules: every vertex with its Lorentz structure, whichever way it was written.
//!
//! All particles of a rule are incoming, and the vertex is i times its terms.

pub(crate) mod named;
mod written;

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::{ColourStructure, Defaults, Formula, Links, Model, Orders, Rescalings, Species, Values};
use crate::diagnostic::{Checked, Span};
use crate::lorentz::{Monomial, Slot};
use crate::syntax::{Declarations, Spin};

/// Where a rule comes from.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Origin {
    /// A vertex with named couplings, which the diagrams of families have too.
    Named,
    /// One with a structure of its own, or the conjugate that was missing.
    Own,
    /// One of a file that begins with `defaults`.
    Default,
}

#[derive(Clone, Debug)]
pub(crate) struct RuleTerm {
    /// The slot of its coupling.
    pub slot: usize,
    pub structure: Monomial,
    pub colour: ColourStructure,
    /// A number that equal Lorentz structures share.
    pub shape: usize,
    /// For legends.
    pub name: String,
    /// Whether it belongs to an `option`, and so counts only while its coupling is not zero.
    pub is_optional: bool,
    /// Whether all terms with its slot have its numerical factor, up to a sign, as in a rule that is written out.
    pub has_own_slot: bool,
}

#[derive(Clone, Debug)]
pub(crate) struct Rule {
    pub legs: Vec<Species>,
    pub terms: Vec<RuleTerm>,
    pub origin: Origin,
    /// The vertex with named couplings that it is a part of, if families can use it.
    pub named: Option<usize>,
    pub orders: Orders,
    /// What wto cannot compute in it. Its one term then only tells whether its coupling is zero.
    pub unsupported: Option<String>,
    pub span: Span,
}

#[derive(Default)]
pub struct Rules {
    pub(crate) all: Vec<Rule>,
    /// The couplings whose terms are no Feynman rule, as those of a loop, with their names.
    pub opaque: Vec<(usize, String)>,
    /// The places of the written-out rules whose conjugates their own file declares, and must have right.
    pub(crate) with_declared_conjugates: Vec<usize>,
}

impl RuleTerm {
    /// A term with no fermions and no colour.
    pub fn colourless() -> Self {
        let colour = ColourStructure(vec![Links { factor: 1.0, links: Vec::new() }]);
        let (structure, name) = Default::default();
        Self { slot: 0, structure, colour, shape: 0, name, is_optional: false, has_own_slot: false }
    }
}

impl Rule {
    /// Names it and what wto lacks for it, if wto cannot compute it.
    pub fn obstacle(&self, model: &Model) -> Option<String> {
        let what = self.unsupported.as_ref()?;
        Some(format!("the vertex {}, and wto does not support {what}", model.particles.names(self.legs.clone())))
    }

    /// Its particles, in an order that does not depend on how they were written.
    pub fn particles(&self) -> Vec<Species> {
        self.legs.iter().copied().sorted().collect()
    }

    /// Whether one of its terms counts, by a flag for each slot.
    pub fn is_active(&self, active: &[bool]) -> bool {
        self.terms.iter().any(|term| active[term.slot])
    }

    /// The place of each leg in [`Self::particles`].
    pub fn sorted_places(&self) -> Vec<usize> {
        let mut places = vec![0; self.legs.len()];
        for (place, leg) in (0..self.legs.len()).sorted_by_key(|&leg| self.legs[leg]).enumerate() {
            places[leg] = place;
        }
        places
    }

    /// The rule of the Hermitian conjugate, but for its couplings: derivatives change their sign, and chains are read backwards.
    pub fn reversed(&self, model: &Model) -> Self {
        let mut rule = self.clone();
        rule.legs.iter_mut().for_each(|leg| *leg = model.particles[*leg].anti);
        for RuleTerm { structure, colour, .. } in &mut rule.terms {
            let momenta = structure.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
            structure.factor *= if momenta % 2 == 1 { -1.0 } else { 1.0 };
            for chain in &mut structure.chains {
                chain.ends.reverse();
                chain.gammas.reverse();
                chain.hand = chain.hand.map(|hand| hand == (chain.gammas.len() % 2 == 1));
            }
            *colour = colour.conjugate();
        }
        rule
    }

    /// The rule of the Hermitian conjugate.
    fn conjugate(&self, model: &Model, values: &mut Values) -> Checked<Self> {
        let origin = if self.origin == Origin::Named { Origin::Own } else { self.origin };
        let mut rule = Self { named: None, origin, ..self.reversed(model) };
        for term in &mut rule.terms {
            term.slot = values.push(Formula::Slot(term.slot).hermitian(), self.span)?;
        }
        Ok(rule)
    }
}

impl Rules {
    /// Each slot that holds the coupling of a written-out term, with the plain number that the term keeps beside it.
    pub fn own_factors(&self) -> impl Iterator<Item = (usize, f64)> {
        let terms = self.all.iter().flat_map(|rule| &rule.terms).filter(|term| term.has_own_slot);
        terms.map(|term| (term.slot, term.structure.factor))
    }

    pub(crate) fn new(
        declared: &Declarations,
        model: &Model,
        rescalings: &Rescalings,
        values: &mut Values,
        defaults: &mut Defaults,
    ) -> Checked<Self> {
        let mut rules = Self::default();
        for (vertex, (&key, couplings)) in model.vertices.all.iter().enumerate() {
            rules.add_named(key, couplings, Some(vertex), model);
        }
        for (&key, couplings) in &model.vertices.defaults {
            rules.add_named(key, couplings, None, model);
        }
        let first_written = rules.all.len();
        let mut with_conjugates = Vec::new();
        for declaration in &declared.rules {
            let is_default = declared.default_files.contains(&declaration.span.file);
            let origin = if is_default { Origin::Default } else { Origin::Own };
            let read = defaults.excuse(declaration.span, written::rules(declaration, origin, model, values))?;
            for mut rule in read.into_iter().flatten() {
                for term in &mut rule.terms {
                    term.slot = rescalings.apply(&rule.legs, term.slot, values)?;
                }
                if declaration.adds_conjugate {
                    with_conjugates.extend([rule.conjugate(model, values)?, rule]);
                } else {
                    rules.all.push(rule);
                }
            }
        }
        rules.add_conjugates(first_written, model, values)?;
        rules.all.extend(with_conjugates);
        rules.number_shapes();
        Ok(rules)
    }

    /// Adds the conjugates that are not declared. That of a written-out rule counts only if it is in the same file.
    fn add_conjugates(&mut self, first_written: usize, model: &Model, values: &mut Values) -> Checked<()> {
        let files = |rule: &Rule| [None, Some(rule.span.file)].map(|file| (rule.particles(), rule.origin, file));
        let declared: HashSet<_> = self.all.iter().flat_map(files).collect();
        for index in 0..self.all.len() {
            let (rule, is_written) = (&self.all[index], index >= first_written);
            if !is_written && model.particles[rule.legs[1]].spin == Spin::Fermion {
                continue;
            }
            let antiparticles = rule.legs.iter().map(|&leg| model.particles[leg].anti).sorted().collect_vec();
            if !declared.contains(&(antiparticles, rule.origin, is_written.then_some(rule.span.file))) {
                self.all.push(rule.conjugate(model, values)?);
            } else if is_written {
                self.with_declared_conjugates.push(index);
            }
        }
        Ok(())
    }

    fn number_shapes(&mut self) {
        let mut shapes: HashMap<u64, Vec<(Monomial, usize)>> = HashMap::new();
        let mut count = 0;
        for term in self.all.iter_mut().flat_map(|rule| &mut rule.terms) {
            let alike = shapes.entry(term.structure.structure_hash()).or_default();
            term.shape =
                alike.iter().find(|known| known.0.has_structure_of(&term.structure)).map_or(count, |known| known.1);
            if term.shape == count {
                alike.push((term.structure.clone(), count));
                count += 1;
            }
        }
    }
}
