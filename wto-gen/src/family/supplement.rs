//! What the graph of a listed state has beyond the kernel of its family.
//!
//! Different helicity sets do not interfere. So the family's kernel keeps the sets in which it has every diagram, and
//! a kernel from the Feynman rules takes the others whole.

use std::collections::HashMap;

use super::{FamilyKernel, Listed};
use crate::algebra::currents::{Request, RuleKernel};
use crate::graph::{Diagram, HelicityMask, Selection, Survival};
use crate::model::{Helicities, Lines};

/// How far the kernel of a family has one diagram.
#[derive(Default)]
struct Coverage {
    sets: Vec<Helicities>,
    /// Whether the diagram vanishes in all other sets, whatever its couplings.
    is_whole: bool,
}

impl Listed<'_> {
    /// The request for all diagrams of the state. A family that is not complete keeps to those that it lists.
    pub fn request(self, active: Vec<bool>, subsets: u64) -> Request {
        let listed = || self.diagrams(0).map(|(_, realisation)| realisation.lines.clone()).collect();
        let subsets = self.model.chosen_subsets(subsets).cloned().collect();
        let selection = Selection { subsets, only: (!self.family.is_complete).then(listed), ..Selection::default() };
        Request { selection, ..Request::new(self.incoming(), active) }
    }

    /// The kernel of the helicity sets in which the `request` has something that the family's `kernel` lacks. Its
    /// diagrams are only those that the family lacks.
    pub fn supplement(self, kernel: &FamilyKernel, request: &Request) -> Option<RuleKernel> {
        let coverage = self.coverage(kernel);
        let coverage_of = |diagram: &Diagram| {
            coverage.get(&diagram.lines).filter(|_| !diagram.has_own_vertex && !diagram.has_default_vertex)
        };
        let graph = request.graph(self.model);
        let diagrams = graph.diagrams(&Survival::uniform(&graph, HelicityMask::ALL), self.model);
        if diagrams.iter().all(|diagram| coverage_of(diagram).is_some_and(|own| own.is_whole)) {
            return None;
        }
        let mut supplement = RuleKernel::of_graph(graph, request, self.model);
        supplement.keep(|diagram, set| coverage_of(diagram).is_none_or(|own| !own.sets.contains(&set)), self.model);
        (!supplement.kernel.sets.is_empty()).then_some(supplement)
    }

    fn coverage(self, kernel: &FamilyKernel) -> HashMap<Lines, Coverage> {
        let mut coverage = HashMap::new();
        for (diagram, all_sets) in self.family.listing(self.model).diagrams.iter().zip(&kernel.diagram_sets) {
            let sets: Vec<_> = all_sets.iter().copied().filter(|set| kernel.kernel.sets.contains(set)).collect();
            // A term lacks the mass in the numerator of a fermion's propagator, which flips the chirality.
            let is_whole = !sets.is_empty() && sets == *all_sets && diagram.heavy.is_none();
            for realisation in &diagram.realisations[self.state] {
                coverage.insert(realisation.lines.clone(), Coverage { sets: sets.clone(), is_whole });
            }
        }
        coverage
    }
}
