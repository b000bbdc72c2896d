//! A diagram of three fermion lines, as a family lists it: without the flavours of its fermions.
//!
//! Legs count from 0: the positron, the electron, then fermion and antifermion in turn.

use itertools::Itertools;

use super::{LegSet, Model, Species};
use crate::lorentz::ENDS;

/// Where the bosons start.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Hub {
    Line([usize; 2]),
    Vertex,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Tree {
    pub hub: Hub,
    /// Each boson, and the line that it turns into.
    pub branches: Vec<(Species, [usize; 2])>,
}

impl Tree {
    pub fn bosons(&self) -> impl Iterator<Item = (LegSet, Species)> + '_ {
        self.branches.iter().map(|&(boson, line)| (LegSet::of(line), boson))
    }

    /// The legs on one side of the fermion propagator.
    pub fn fermion_cut(&self) -> Option<LegSet> {
        let Hub::Line([first, _]) = self.hub else { return None };
        Some(LegSet::of(self.branches[0].1.into_iter().chain([first])).shorter_side(ENDS))
    }

    /// One form for all ways of writing the same tree.
    pub(crate) fn canonical(&self) -> Self {
        let mut tree = self.clone();
        if self.hub == Hub::Vertex {
            tree.branches.sort_by_key(|&(_, line)| line);
        }
        tree
    }

    /// Whether each boson has the charge of the pair that it turns into.
    pub(crate) fn conserves_charge(&self, flavours: &[Species; ENDS], model: &Model) -> bool {
        let anti = |species| model.particles[species].anti;
        let conserved = |&(boson, [a, b]): &(Species, [usize; 2])| {
            model.particles.conserves_charge([anti(boson), flavours[a], anti(flavours[b])])
        };
        self.branches.iter().all(conserved)
    }

    /// As in `line (3 4) emits Z -> (1 2), W+ -> (5 6)`.
    pub(crate) fn describe(&self, model: &Model) -> String {
        let line = |[a, b]: [usize; 2]| format!("({} {})", a + 1, b + 1);
        let mut branches =
            self.branches.iter().map(|&(boson, ends)| format!("{} -> {}", model.particles[boson].name, line(ends)));
        match self.hub {
            Hub::Line(ends) => format!("line {} emits {}", line(ends), branches.join(", ")),
            Hub::Vertex => format!("a vertex emits {}", branches.join(", ")),
        }
    }
}
