//! All tree diagrams of a process, as one graph of off-shell currents (Berends and Giele, Nucl. Phys. B306 (1988) 759).
//!
//! The current of some legs is the sum of all ways in which they can make one particle. It is a sum over junctions, in
//! each of which a vertex joins the currents of smaller sets of legs. Diagrams share their currents, so the graph grows
//! only exponentially with the number of legs, where the number of diagrams grows factorially.
//!
//! Every tree has exactly one vertex whose branches are all [shorter sides](LegSet::shorter_side). The largest of
//! those branches is a current J, and the others meet in a current K without a propagator. So the amplitude is a sum
//! of closures J · K, each diagram stands in exactly one of them, and no propagator has more than half of the legs.
//!
//! The graph knows no helicities and no colours. [`colour`] and [`fermions`] say what a vertex does to the colour
//! flows and to the order of the fermions. [`loops`] grows the same graph further, for one loop.
#![allow(missing_docs)]

pub(crate) mod colour;
mod diagrams;
pub(crate) mod fermions;
mod growth;
pub(crate) mod loops;
mod selection;

pub use colour::{ColourBasis, Flow};
pub use diagrams::Diagram;
pub(crate) use diagrams::{HelicityMask, Survival};
pub use loops::{LoopDiagram, LoopLine};
pub use selection::Selection;

use std::sync::Arc;

use crate::model::{LegSet, Line, Model, Rule, Species};
use crate::syntax::Spin;

/// The place of a current in [`Graph::currents`]. The external particles are the first, in the order of their legs.
pub(crate) type CurrentId = usize;

pub(crate) struct Current {
    pub legs: LegSet,
    /// Those of them that are fermions.
    pub fermions: LegSet,
    /// The particle, as it enters the next vertex.
    pub species: Species,
    /// Whether it lacks its propagator, as the K of a closure does.
    pub is_amputated: bool,
    /// Their places in [`Graph::junctions`]. An external particle has none.
    pub junctions: Vec<usize>,
}

/// One way to make a current: a vertex, with smaller currents on all its other legs.
pub(crate) struct Junction {
    pub interaction: usize,
    /// Those of its rules that have the same powers of the limited orders.
    pub rules: Arc<[usize]>,
    pub inputs: Vec<CurrentId>,
    pub output: CurrentId,
}

/// One term J · K of the amplitude.
#[derive(Clone, Copy)]
pub(crate) struct Closure {
    pub current: CurrentId,
    /// The amputated current of all other legs.
    pub rest: CurrentId,
    /// Diagrams are of one class unless a limit on the orders of |M|² tells them apart.
    pub class: usize,
}

pub(crate) struct Graph {
    /// The particle that enters on each leg. For a final particle that is its antiparticle.
    pub incoming: Vec<Species>,
    /// The legs that are fermions.
    pub fermions: LegSet,
    pub currents: Vec<Current>,
    pub junctions: Vec<Junction>,
    pub closures: Vec<Closure>,
    /// The currents from this one on are open loops, or the ends of those.
    pub first_open_loop: CurrentId,
    /// For each two classes, whether |M|² has the products of their diagrams.
    pub interfere: Vec<Vec<bool>>,
}

impl Graph {
    pub fn is_on_loop(&self, current: CurrentId) -> bool {
        current >= self.first_open_loop
    }

    /// Those of some legs that bring a momentum in. The further legs of [`loops`] do not.
    pub fn physical(&self, legs: LegSet) -> LegSet {
        legs & LegSet::all(self.incoming.len())
    }

    /// The propagator of a current of several legs.
    pub fn line(&self, current: CurrentId, model: &Model) -> Line {
        line(self.currents[current].legs, self.currents[current].species, model)
    }

    /// Puts each of the `inputs` on a leg of the rule that takes its particle; a leg that is left over stays open. A
    /// rule treats identical particles alike, so any such way will do.
    pub fn place(&self, rule: &Rule, inputs: &[CurrentId]) -> Vec<Option<CurrentId>> {
        let mut placed = vec![None; rule.legs.len()];
        for &input in inputs {
            let is_free = |&leg: &usize| placed[leg].is_none() && rule.legs[leg] == self.currents[input].species;
            let leg = (0..placed.len()).find(is_free).expect("a junction has the particles of its rule");
            placed[leg] = Some(input);
        }
        placed
    }
}

/// The propagator of the current of some legs, whose particle enters the next vertex as `species`.
fn line(legs: LegSet, species: Species, model: &Model) -> Line {
    let particle = &model.particles[species];
    (legs, if particle.spin == Spin::Fermion { model.particles.either(species) } else { particle.anti })
}
