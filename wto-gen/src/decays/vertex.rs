//! The sum of all rules for some particles, as a function of their legs. Legs stand in the order of
//! [`Rule::particles`].

use std::cell::OnceCell;

use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::components::{Four, Leg};
use crate::algebra::numeric::structure;
use crate::lorentz::Slot;
use crate::model::{Links, Model, Rule, RuleTerm};
use crate::syntax::Spin;

/// The shares of the two ways in which colour can connect four triplets: in the order of their legs, and crossed. Other
/// legs have only one colour structure, whose factor is the first.
pub(super) type Flows = [f64; 2];

/// The flows of a term, against the structure of which `Rates::colour_sum` gives the square.
fn flows(rule: &Rule, term: &RuleTerm, model: &Model) -> Flows {
    let count = |colours: u8| rule.legs.iter().filter(|&&leg| model.particles[leg].colours == colours).count();
    let products = term.colour.on(&rule.sorted_places()).0;
    if count(3) < 4 {
        // Octets alone have a trace, with a factor of 2.
        let unit = if count(3) == 0 && count(8) > 0 { 2.0 } else { 1.0 };
        return [products.iter().min_by_key(|own| &own.links).map_or(0.0, |own| own.factor / unit), 0.0];
    }
    let is_crossed = |own: &Links| own.links[0][1] > own.links[1][1];
    [false, true].map(|crossed| products.iter().filter(|own| is_crossed(own) == crossed).map(|own| own.factor).sum())
}

struct Term<'a> {
    rule: &'a Rule,
    term: &'a RuleTerm,
    coupling: Complex64,
    flows: Flows,
    /// The powers of momenta in it.
    derivatives: i32,
}

/// A component of each of three legs, and what their product is multiplied by.
type Entry = ([usize; 3], Complex64);

pub(super) struct Vertex<'a> {
    model: &'a Model,
    terms: Vec<Term<'a>>,
    /// The terms without derivatives as one table, which is some fifty times faster on the points of a Dalitz plot.
    table: OnceCell<Vec<Entry>>,
}

fn unit(component: usize) -> Four<Complex64> {
    std::array::from_fn(|place| (place == component).then_some(Complex64::ONE))
}

impl<'a> Vertex<'a> {
    pub fn new(model: &'a Model) -> Self {
        Self { model, terms: Vec::new(), table: OnceCell::new() }
    }

    pub fn add(&mut self, rule: &'a Rule, term: &'a RuleTerm, coupling: Complex64) {
        let structure = &term.structure;
        let momenta = structure.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
        self.terms.push(Term {
            rule,
            term,
            coupling,
            flows: flows(rule, term, self.model),
            derivatives: (momenta + 2 * structure.scalars.len()) as i32,
        });
    }

    /// The slot and the coupling of each term, which tell it from every other vertex of the same particles.
    pub fn couplings(&self) -> impl Iterator<Item = Complex64> {
        self.terms.iter().flat_map(|own| [(own.term.slot as f64).into(), own.coupling])
    }

    /// The size of its terms, for momenta of this scale.
    pub fn size(&self, scale: f64) -> f64 {
        let size = |own: &Term| own.coupling.norm() * own.term.structure.factor.abs() * scale.powi(own.derivatives);
        self.terms.iter().map(size).sum()
    }

    fn without_colour(&self, own: &Term, legs: &[Leg<Complex64>]) -> Complex64 {
        own.coupling * structure(own.rule, own.term, legs, self.model)
    }

    fn value(&self, own: &Term, legs: &[Leg<Complex64>]) -> Complex64 {
        self.without_colour(own, legs) * own.flows[0]
    }

    /// Its value in each colour flow.
    pub fn closed(&self, legs: &[Leg<Complex64>]) -> [Complex64; 2] {
        self.terms.iter().fold([Complex64::ZERO; 2], |sum, own| {
            let value = self.without_colour(own, legs);
            [0, 1].map(|flow| sum[flow] + value * own.flows[flow])
        })
    }

    /// For three legs: what multiplies each component of the leg `open`.
    pub fn open(&self, legs: [Leg<Complex64>; 3], open: usize) -> [Complex64; 4] {
        let mut current = [Complex64::ZERO; 4];
        let [first, second] = [(open + 1) % 3, (open + 2) % 3];
        for &(components, factor) in self.table.get_or_init(|| self.tabulated()) {
            if let (Some(a), Some(b)) = (legs[first].wave[components[first]], legs[second].wave[components[second]]) {
                current[components[open]] += factor * a * b;
            }
        }
        for own in self.terms.iter().filter(|own| own.derivatives > 0) {
            for component in self.components(open) {
                let mut legs = legs;
                legs[open].wave = unit(component);
                current[component] += self.value(own, &legs);
            }
        }
        current
    }

    fn components(&self, leg: usize) -> std::ops::Range<usize> {
        let species = self.terms[0].rule.particles()[leg];
        if self.model.particles[species].spin == Spin::Scalar { 0..1 } else { 0..4 }
    }

    fn tabulated(&self) -> Vec<Entry> {
        let all = self.components(0).cartesian_product(self.components(1)).cartesian_product(self.components(2));
        let entry = |((a, b), c)| {
            let legs = [a, b, c].map(|component| Leg { momentum: [None; 4], wave: unit(component) });
            let constant = self.terms.iter().filter(|own| own.derivatives == 0);
            ([a, b, c], constant.map(|own| self.value(own, &legs)).sum())
        };
        all.map(entry).filter(|entry: &Entry| entry.1 != Complex64::ZERO).collect()
    }
}
