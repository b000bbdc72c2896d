//! What a family lists for one of its states.

use super::part::CouplingProduct;
use num_complex::Complex64;
use wto_gen::internal::{Helicities, LegSet, Lines, Species};

use super::cache::Code;
use super::tables::{Family, Graph, State, Theory, Variant};

#[derive(Clone, Copy)]
pub(crate) struct Listed {
    pub family: &'static Family,
    pub state: &'static State,
}

impl Listed {
    pub(super) fn sets(self) -> Vec<Helicities> {
        let bits = |label: &&str| label.chars().enumerate().map(|(leg, hand)| u8::from(hand == 'R') << leg).sum();
        self.family.helicities.iter().map(bits).map(Helicities).collect()
    }

    fn is_in(self, diagram: usize, subsets: u64) -> bool {
        self.family.diagrams[diagram].subsets & subsets == subsets
    }

    /// The smallest kernel that has all coupling products which are not zero, with the number of its
    /// constants and those products; `None` if all are zero.
    pub(super) fn kernel(
        self,
        theory: &Theory,
        values: &[Complex64],
        subsets: u64,
    ) -> Option<(Code, usize, Vec<CouplingProduct>)> {
        let candidates = self.family.variants.iter().map(|variant| self.products(theory, variant, values, subsets));
        let (index, products) = candidates
            .enumerate()
            .rev()
            .max_by_key(|(_, products)| products.len())
            .filter(|best| !best.1.is_empty())?;
        let variant = &self.family.variants[index];

        let code = match variant.compiled {
            Some((_, run)) => Code { compiled: Some(run), tape: None },
            None => theory.listed_code(self.family.name, index),
        };
        Some((code, variant.constants, products))
    }

    /// The coupling products that are not zero.
    fn products(self, theory: &Theory, variant: &Variant, values: &[Complex64], subsets: u64) -> Vec<CouplingProduct> {
        let coupling = |(&vertex, name): (&usize, &str)| {
            theory.vertices[vertex].iter().find(|(other, _)| *other == name).map(|&(_, slot)| slot)
        };
        let mut products = Vec::new();
        for &(constant, diagram, factor, couplings) in
            variant.shares.iter().filter(|share| self.is_in(share.1, subsets))
        {
            for graph in self.state.graphs.iter().filter(|graph| graph.0 == diagram) {
                let slots: Option<Vec<usize>> = graph.1.iter().zip(couplings).map(coupling).collect();
                let product = slots.map(|slots| CouplingProduct { constant, factor, slots });
                products.extend(product.filter(|product| product.value(values) != Complex64::ZERO));
            }
        }
        products
    }

    /// The lines of the diagrams in some subsets that have a coupling at every vertex.
    pub(super) fn coupled(self, theory: &Theory, values: &[Complex64], subsets: u64) -> Vec<Lines> {
        let is_coupled =
            |&vertex: &usize| theory.vertices[vertex].iter().any(|&(_, slot)| values[slot] != Complex64::ZERO);
        let graphs =
            self.state.graphs.iter().filter(|graph| self.is_in(graph.0, subsets) && graph.1.iter().all(is_coupled));
        graphs.map(|graph| self.lines(graph)).collect()
    }

    /// All its diagrams, as a request for generated ones names them.
    pub(super) fn all(self, theory: &Theory) -> Vec<Lines> {
        self.state.graphs.iter().map(|graph| theory.model().undirected(self.lines(graph))).collect()
    }

    pub(super) fn lines(self, &(diagram, _, inner): &Graph) -> Lines {
        let diagram = &self.family.diagrams[diagram];
        let bosons = diagram.branches.iter().map(|&(boson, line)| (LegSet::of(line), boson));
        let cut = diagram.emitter.map(|[first, _]| LegSet::of(diagram.branches[0].1.into_iter().chain([first])));
        bosons.chain(cut.zip(inner)).map(|(legs, particle)| (legs.shorter_side(6), Species(particle))).collect()
    }
}
