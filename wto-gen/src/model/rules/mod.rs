//! Feynman rules: every vertex with its Lorentz structure, whichever way it was written.
//!
//! All particles of a rule are incoming, and the vertex is i times its terms.

pub(crate) mod named;
mod written;

use itertools::Itertools;

use super::{ColourStructure, Defaults, Formula, Links, Model, Species, Values};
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
    pub span: Span,
}

#[derive(Default)]
pub struct Rules {
    pub(crate) all: Vec<Rule>,
    /// The couplings whose terms are no Feynman rule, as those of a loop, with their names.
    pub opaque: Vec<(usize, String)>,
    /// Each rule that a file has written out, as its place in `all`, and its conjugate.
    pub(crate) written: Vec<(usize, Rule)>,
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
    /// Its particles, in an order that does not depend on how they were written.
    pub fn particles(&self) -> Vec<Species> {
        self.legs.iter().copied().sorted().collect()
    }

    /// The place of each leg in [`Self::particles`].
    pub fn sorted_places(&self) -> Vec<usize> {
        let mut places = vec![0; self.legs.len()];
        for (place, leg) in (0..self.legs.len()).sorted_by_key(|&leg| self.legs[leg]).enumerate() {
            places[leg] = place;
        }
        places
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
        let of_bosons =
            rules.all.iter().positions(|rule| model.particles[rule.legs[1]].spin != Spin::Fermion).collect_vec();
        let first_own = rules.all.len();
        for rule in &declared.rules {
            let origin = if declared.default_files.contains(&rule.span.file) { Origin::Default } else { Origin::Own };
            let own = defaults.excuse(rule.span, written::rules(rule, origin, model, values))?;
            rules.all.extend(own.into_iter().flatten());
        }
        let mut following = Vec::new();
        for index in of_bosons.into_iter().chain(first_own..rules.all.len()) {
            let rule = &rules.all[index];
            let antiparticles = rule.legs.iter().map(|&leg| model.particles[leg].anti).sorted().collect_vec();
            let is_peer =
                |other: &&Rule| other.origin == rule.origin && (index < first_own || other.span.file == rule.span.file);
            let is_declared = rules.all.iter().filter(is_peer).any(|other| other.particles() == antiparticles);
            match (is_declared, index < first_own) {
                (false, _) => following.push(conjugate(rule, model, values)?),
                (true, false) => rules.written.push((index, conjugate(rule, model, values)?)),
                (true, true) => {}
            }
        }
        rules.all.extend(following);

        rules.number_shapes();
        Ok(rules)
    }

    fn number_shapes(&mut self) {
        let mut shapes: Vec<Monomial> = Vec::new();
        for term in self.all.iter_mut().flat_map(|rule| &mut rule.terms) {
            term.shape =
                shapes.iter().position(|known| known.has_structure_of(&term.structure)).unwrap_or(shapes.len());
            if term.shape == shapes.len() {
                shapes.push(term.structure.clone());
            }
        }
    }
}

/// The rule of the Hermitian conjugate: derivatives change their sign, and chains are read backwards.
fn conjugate(rule: &Rule, model: &Model, values: &mut Values) -> Checked<Rule> {
    let term = |term: &RuleTerm| {
        let mut structure = term.structure.clone();
        let momenta = structure.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
        structure.factor *= if momenta % 2 == 1 { -1.0 } else { 1.0 };
        for chain in &mut structure.chains {
            chain.ends.reverse();
            chain.gammas.reverse();
            chain.hand = chain.hand.map(|hand| hand == (chain.gammas.len() % 2 == 1));
        }
        let slot = values.push(Formula::Slot(term.slot).hermitian(), rule.span)?;
        Ok(RuleTerm { slot, structure, colour: term.colour.conjugate(), ..term.clone() })
    };
    Ok(Rule {
        legs: rule.legs.iter().map(|&leg| model.particles[leg].anti).collect(),
        terms: rule.terms.iter().map(term).try_collect()?,
        named: None,
        origin: if rule.origin == Origin::Named { Origin::Own } else { rule.origin },
        span: rule.span,
    })
}
