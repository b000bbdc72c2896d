//! The vertices of diagrams. Several rules can make one vertex, as its left- and right-handed couplings do.

use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Model, Origin, Species};

/// The powers of the strong and of the electroweak coupling.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Orders {
    pub qcd: usize,
    pub qed: usize,
}

impl std::iter::Sum for Orders {
    fn sum<I: Iterator<Item = Self>>(all: I) -> Self {
        all.fold(Self::default(), |sum, own| Self { qcd: sum.qcd + own.qcd, qed: sum.qed + own.qed })
    }
}

/// All rules of one origin for the same particles.
pub(crate) struct Interaction {
    pub origin: Origin,
    /// Its place among the vertices with named couplings, which the diagrams of families can use.
    pub named: Option<usize>,
    /// Their places among all rules. A named vertex has none if its terms are no Feynman rules.
    pub rules: Vec<usize>,
    pub orders: Orders,
}

#[derive(Default)]
pub(crate) struct Interactions {
    pub all: Vec<Interaction>,
    /// For sorted incoming particles: each interaction that has them and one more leg, and the particle on that leg.
    completions: HashMap<Vec<Species>, Vec<(usize, Species)>>,
    pub most_legs: usize,
}

impl Interactions {
    pub(super) fn new(model: &Model) -> Self {
        let mut groups: IndexMap<(Vec<Species>, Origin, Option<usize>), Vec<usize>> = IndexMap::new();
        for (vertex, &key) in model.vertices.all.keys().enumerate() {
            let particles = super::vertices::incoming(key, &model.particles).into_iter().sorted().collect();
            groups.insert((particles, Origin::Named, Some(vertex)), Vec::new());
        }
        for (index, rule) in model.rules.all.iter().enumerate() {
            groups.entry((rule.particles(), rule.origin, rule.named)).or_default().push(index);
        }
        let mut interactions = Self::default();
        for ((particles, origin, named), rules) in groups {
            for open in (0..particles.len()).unique_by(|&leg| particles[leg]) {
                let mut others = particles.clone();
                let completion = (interactions.all.len(), others.remove(open));
                interactions.completions.entry(others).or_default().push(completion);
            }
            interactions.most_legs = interactions.most_legs.max(particles.len());
            interactions.all.push(Interaction { orders: orders(&particles, model), origin, named, rules });
        }
        interactions
    }

    /// Each interaction that has these sorted particles and one more leg, with the particle that enters on that leg.
    pub fn completing(&self, particles: &[Species]) -> &[(usize, Species)] {
        self.completions.get(particles).map_or(&[], Vec::as_slice)
    }
}

/// A vertex of n legs counts as n − 2 gauge couplings, of which there is a strong one for each octet.
fn orders(particles: &[Species], model: &Model) -> Orders {
    let total = particles.len() - 2;
    let qcd = particles.iter().filter(|&&species| model.particles[species].colours == 8).count().min(total);
    Orders { qcd, qed: total - qcd }
}
