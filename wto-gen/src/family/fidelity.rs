//! Tells whether the terms of a family's topologies are what the Feynman rules give for its diagrams.
//!
//! A diagram file may give a topology any term, as that of a fermion loop. A kernel from the rules can take the place of
//! the family's in a helicity set only if there is no such term.

use itertools::Itertools;

use super::lowering::spins_fit;
use super::{FamilyKernel, Listed, ListedDiagram, Realisation};
use crate::algebra::brackets;
use crate::algebra::program::Program;
use crate::lorentz::{Chain, ENDS, Momentum, Monomial, Slot, number};
use crate::model::rules::named;
use crate::model::{Helicities, Hub, Model};
use crate::syntax::{Name, Spin};

impl Listed<'_> {
    /// Whether a kernel of the family follows the rules, for the diagrams in some subsets and the `active` couplings.
    pub fn follows_the_rules(self, kernel: &FamilyKernel, subsets: u64, active: &[bool]) -> bool {
        let model = self.model;
        let spins =
            |diagram: &ListedDiagram| diagram.tree.bosons().map(|(_, boson)| model.particles[boson].spin).collect_vec();
        let (emissions, vertices): (Vec<_>, Vec<_>) =
            self.diagrams(subsets).partition(|(diagram, _)| diagram.tree.hub != Hub::Vertex);
        let mut kinds = emissions
            .into_iter()
            .map(|(diagram, _)| diagram)
            .unique_by(|own| (own.topology, own.terms(model).count(), spins(own)));
        kinds.all(|diagram| emission_follows(diagram, kernel, model))
            && vertices.into_iter().all(|(diagram, realisation)| vertex_follows(diagram, realisation, active, model))
    }
}

/// Whether each coupling of three bosons has the terms from which its rule was taken.
fn vertex_follows(diagram: &ListedDiagram, realisation: &Realisation, active: &[bool], model: &Model) -> bool {
    let Some((key, couplings)) = model.vertices.all.get_index(realisation.vertices[3]) else { return false };
    let spins = key.map(|boson| model.particles[boson].spin);
    couplings.iter().filter(|&(_, &slot)| active[slot]).all(|(name, &slot)| {
        let of_rule =
            model.rules.all.iter().flat_map(|rule| &rule.terms).filter(|term| term.slot == slot).collect_vec();
        match named::of_topology(&model.topologies[diagram.topology], name, spins) {
            Some(own) => {
                own.len() == of_rule.len()
                    && own.iter().zip(of_rule).all(|((a, _), b)| a.has_structure_of(&b.structure))
            }
            None => of_rule.is_empty() && diagram.terms(model).all(|term| term.coupling.as_ref() != Some(name)),
        }
    })
}

/// Whether the terms of a line that emits two bosons come to the same spinor brackets as the rules.
fn emission_follows(diagram: &ListedDiagram, kernel: &FamilyKernel, model: &Model) -> bool {
    let Hub::Line(line) = diagram.tree.hub else { return false };
    let expected = [emission(line, diagram, model)];
    let terms = diagram.terms(model).filter(|term| term.option.as_ref().is_none_or(|own| kernel.options.contains(own)));
    let written = terms.flat_map(|term| term.polynomial.clone()).collect_vec();
    let mut program = Program::new();
    let mut sets = (0..1 << ENDS).map(Helicities).filter(|&set| spins_fit(diagram, set, model));
    sets.all(|set| {
        // A term that vanishes altogether is made for other spins, and leaves the diagram to the rules.
        let own = brackets::evaluate(&written, &diagram.legs, set, &mut program);
        own.is_none() || own == brackets::evaluate(&expected, &std::array::from_fn(|leg| leg), set, &mut program)
    })
}

/// ⟨a| Γ p̸ Γ |b⟩ ⟨c| Γ |d⟩ ⟨e| Γ |f⟩, where Γ is γ^μ for a vector and 1 for a scalar. Each scalar brings a sign.
fn emission([first, last]: [usize; 2], diagram: &ListedDiagram, model: &Model) -> Monomial {
    let mut term = number(1.0);
    let mut vertices = Vec::new();
    for (&(boson, ends), index) in diagram.tree.branches.iter().zip(["mu", "nu"]) {
        let mut gammas = Vec::new();
        match model.particles[boson].spin {
            Spin::Vector => gammas.push(Slot::Index(Name { text: index.into(), span: diagram.span })),
            _ => term.factor = -term.factor,
        }
        vertices.push(gammas.clone());
        term.chains.push(Chain { ends, gammas, hand: None });
    }
    let [c, d] = diagram.tree.branches[0].1;
    let gammas = vertices.join(&Slot::Momentum(Momentum::of(&[first, c, d])));
    term.chains.insert(0, Chain { ends: [first, last], gammas, hand: None });
    term
}
