//! Chooses the generated kernels that a build compiles. The runtime interprets all others.

use itertools::Itertools;

use crate::algebra::currents::{Extent, Lines, Request};
use crate::algebra::kernel::Kernel;
use crate::emit::tape::Tape;
use crate::model::{Family, Model, State};

/// rustc takes about 1.5 ms for an operation, so these keep a rebuild within a minute.
const MOST_OPERATIONS: usize = 24_000;

/// The kernels, with their fingerprints, for what the families lack: those of the catalogue first, and the small before
/// the large.
pub(crate) fn kernels(model: &Model, written: &[Vec<Kernel>]) -> Vec<(u64, Kernel)> {
    if !model.has_additions() {
        return Vec::new();
    }
    let defaults = |_: &str, _, _| None;
    let active = model.active(&defaults, &[], &model.evaluate(&defaults));
    let states = model
        .families
        .iter()
        .zip(written)
        .flat_map(|(family, kernels)| family.states.iter().map(move |state| (family, kernels, state)));
    let candidate = |(family, kernels, state): (&Family, &Vec<Kernel>, &State)| {
        let listed = listed(model, family, state);
        let (only, extent) =
            ((!family.is_complete).then(|| listed.clone()), Extent::Beyond(listed, kernels[0].sets.clone()));
        let request = Request::new(state.flavours, active.clone(), extent, only);
        let kernel = Some(model.generate(&request).kernel).filter(|kernel| !kernel.sets.is_empty())?;
        let (tape, finals) = (Tape::new(&kernel), state.final_state(model));
        let is_numbered = model.catalogue.iter().any(|entry| entry.1.iter().sorted().eq(finals.iter().sorted()));
        Some((!is_numbered, tape.operations, tape.fingerprint(), kernel))
    };
    let ranked = states
        .filter_map(candidate)
        .sorted_by_key(|candidate| (candidate.0, candidate.1))
        .unique_by(|candidate| candidate.2);
    let mut left = MOST_OPERATIONS;
    let affordable = ranked.filter(|candidate| left.checked_sub(candidate.1).inspect(|&rest| left = rest).is_some());
    affordable.map(|(_, _, fingerprint, kernel)| (fingerprint, kernel)).collect()
}

/// The diagrams that a family has for a state.
fn listed(model: &Model, family: &Family, state: &State) -> Vec<Lines> {
    let lines = |diagram: usize| {
        let graph = &family.diagrams[diagram].graph;
        state.realisations[diagram]
            .iter()
            .map(|own| model.undirected(graph.bosons().chain(graph.fermion_cut().zip(own.inner))))
    };
    (0..family.diagrams.len()).flat_map(lines).collect()
}
