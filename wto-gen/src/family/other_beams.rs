//! The families of beams other than those that the diagram files are written for.
//!
//! Muon beams have the families of electron beams, with the two generations exchanged. Nothing is assumed about the
//! couplings: the diagrams are looked up in the graphs of the new states, and a supplement adds what those have besides.
//! If the model treats both generations alike, the kernels come out the same, and so are the compiled ones.

use super::statements::DiagramStatement;
use super::{Family, State};
use crate::model::{Model, Species};

impl Family {
    /// The same with `beam` in place of the electron. `None` if it keeps to its own diagrams, or if `beam` has no
    /// massless doublet to exchange with the electron's.
    pub(crate) fn for_beam(&self, beam: Species, model: &Model) -> Option<Self> {
        let particles = &model.particles;
        let electron = particles.electron?;
        let pairs = [[electron, beam], [particles[electron].partner?, particles[beam].partner?]];
        let are_alike = |&[a, b]: &[Species; 2]| {
            particles[a].charge == particles[b].charge
                && [a, b].iter().all(|&own| particles[own].mass.is_none() && particles[own].colours == 1)
        };
        if !self.is_complete || !pairs.iter().all(are_alike) {
            return None;
        }
        let exchanged = |flavour: Species| {
            let mut both_ways = pairs.iter().flat_map(|&[a, b]| [(a, b), (b, a)]);
            both_ways.find(|&(from, _)| from == flavour).map_or(flavour, |(_, to)| to)
        };
        // The model may lack a listed diagram for these flavours.
        let optional = |own: &DiagramStatement| DiagramStatement { is_own: false, ..own.clone() };
        Some(Self {
            name: self.name.clone(),
            states: self.states.iter().map(|state| State { flavours: state.flavours.map(exchanged) }).collect(),
            is_complete: true,
            is_checked: false,
            helicities: self.helicities.clone(),
            span: self.span,
            diagram_statements: self.diagram_statements.iter().map(optional).collect(),
            listing: Default::default(),
            kernels: Default::default(),
        })
    }
}
