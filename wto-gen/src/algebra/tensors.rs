//! Feynman rules as lists of their components, for those who multiply vertices as numbers.

use std::collections::BTreeMap;

use itertools::Itertools;

use super::components::{Leg, Ring};
use super::numeric::structure_in;
use crate::model::{Model, Species};
use crate::syntax::Spin;

/// A term of a vertex: a coupling, one component of each leg's wave, and some components of the incoming momenta.
///
/// Vectors have light-cone components. All fermions are columns, and anticommute in the order of the legs.
#[derive(Clone, Debug)]
pub struct Component {
    /// The slot of the coupling.
    pub slot: usize,
    /// The number beside it.
    pub factor: f64,
    /// The component of each leg.
    pub waves: Vec<usize>,
    /// Each as a leg and a component.
    pub momenta: Vec<(usize, usize)>,
}

/// A component of the wave or of the momentum of a leg.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Variable {
    Wave(usize, usize),
    Momentum(usize, usize),
}

/// Polynomials in those. A number is the place of one, with a factor.
struct Polynomials(Vec<BTreeMap<Vec<Variable>, f64>>);

impl Polynomials {
    fn of(&mut self, terms: Vec<(Vec<Variable>, f64)>) -> (usize, f64) {
        let mut sum = BTreeMap::new();
        terms.into_iter().for_each(|(variables, factor)| *sum.entry(variables).or_default() += factor);
        sum.retain(|_, factor| *factor != 0.0);
        self.0.push(sum);
        (self.0.len() - 1, 1.0)
    }

    fn terms(&self, (place, factor): (usize, f64)) -> impl Iterator<Item = (Vec<Variable>, f64)> + Clone {
        self.0[place].iter().map(move |(variables, coefficient)| (variables.clone(), coefficient * factor))
    }
}

impl Ring for Polynomials {
    type Number = (usize, f64);

    const ONE: Self::Number = (0, 1.0);

    fn times(&mut self, a: Self::Number, b: Self::Number) -> Self::Number {
        let pairs = self.terms(a).cartesian_product(self.terms(b));
        let terms = pairs.map(|((left, x), (right, y))| (left.into_iter().merge(right).collect(), x * y)).collect();
        self.of(terms)
    }

    fn add(&mut self, terms: Vec<Self::Number>) -> Option<Self::Number> {
        let terms = terms.into_iter().flat_map(|term| self.terms(term)).collect_vec();
        (!terms.is_empty()).then(|| self.of(terms))
    }

    fn scale((place, own): Self::Number, factor: f64) -> Self::Number {
        (place, own * factor)
    }

    fn conj(&self, _: Self::Number) -> Self::Number {
        unreachable!("only the spinors of external particles are conjugated")
    }
}

impl Model {
    /// The components of all vertices, by their sorted incoming particles. Colour is left out.
    pub fn vertex_components(&self) -> BTreeMap<Vec<Species>, Vec<Component>> {
        let mut all: BTreeMap<_, Vec<Component>> = BTreeMap::new();
        for rule in &self.rules.all {
            let (particles, mut ring) = (rule.particles(), Polynomials(vec![[(Vec::new(), 1.0)].into()]));
            let mut variable = |variable| ring.of(vec![(vec![variable], 1.0)]);
            let leg = |(leg, &species): (usize, &Species)| {
                let is_scalar = self.particles[species].spin == Spin::Scalar;
                let wave = std::array::from_fn(|k| (k == 0 || !is_scalar).then(|| variable(Variable::Wave(leg, k))));
                Leg { wave, momentum: std::array::from_fn(|k| Some(variable(Variable::Momentum(leg, k)))) }
            };
            let legs = particles.iter().enumerate().map(leg).collect_vec();
            let components = all.entry(particles).or_default();
            for term in &rule.terms {
                let Some(polynomial) = structure_in(&mut ring, rule, term, &legs, self) else { continue };
                for (variables, factor) in ring.terms(polynomial) {
                    let (waves, momenta) = variables.into_iter().partition_map(|variable| match variable {
                        Variable::Wave(_, k) => itertools::Either::Left(k),
                        Variable::Momentum(leg, k) => itertools::Either::Right((leg, k)),
                    });
                    components.push(Component { slot: term.slot, factor, waves, momenta });
                }
            }
        }
        all
    }
}
