//! Colour flows. The beams have no colour, so there are at most two quark lines and two ways to connect them.

use crate::model::{Family, Graph, Model, State};

/// Flow 0 connects legs (3 4) and (5 6); flow 1 connects (3 6) and (5 4).
pub(crate) type Flows = [f64; 2];

pub(crate) fn quark_lines(state: &State, model: &Model) -> usize {
    state.flavours.iter().filter(|&&flavour| model.particles[flavour].colours == 3).count() / 2
}

/// How much of each flow a graph has.
pub(super) fn decompose(graph: &Graph, family: &Family, model: &Model) -> Flows {
    if family.states.iter().all(|state| quark_lines(state, model) < 2) {
        return [1.0, 0.0];
    }
    let octet = graph.bosons().any(|(_, boson)| model.particles[boson].colours == 8);
    flows(graph.lines().contains(&[2, 5]), octet)
}

/// For quark lines that join legs (3 6) and (5 4), or else the others, and exchange an octet or a singlet.
pub(crate) fn flows(is_crossed: bool, is_octet: bool) -> Flows {
    // T^a_ij T^a_kl = (δ_il δ_kj − δ_ij δ_kl / 3) / 2
    let [along, across] = if is_octet { [-1.0 / 6.0, 0.5] } else { [1.0, 0.0] };
    if is_crossed { [across, along] } else { [along, across] }
}
