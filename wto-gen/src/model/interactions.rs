//! The vertices of diagrams. Several rules can make one vertex, as its left- and right-handed couplings do.

use std::collections::HashMap;

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Model, Orders, Origin, Species};

/// All rules of one origin for the same particles.
pub(crate) struct Interaction {
    pub origin: Origin,
    /// Its place among the vertices with named couplings, which the diagrams of families can use.
    pub named: Option<usize>,
    /// Their places among all rules. A named vertex has none if its terms are no Feynman rules.
    pub rules: Vec<usize>,
    /// Those of its first rule.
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
            let first = rules.first().map(|&rule| model.rules.all[rule].orders.clone());
            let orders = first.unwrap_or_else(|| Orders::counted(&particles, &model.particles));
            interactions.all.push(Interaction { orders, origin, named, rules });
        }
        interactions
    }

    /// Each interaction that has these sorted particles and one more leg, with the particle that enters on that leg.
    pub fn completing(&self, particles: &[Species]) -> &[(usize, Species)] {
        self.completions.get(particles).map_or(&[], Vec::as_slice)
    }
}
