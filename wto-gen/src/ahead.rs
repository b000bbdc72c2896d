//! Chooses the kernels from the Feynman rules that a build compiles. The runtime interprets all others.

use itertools::Itertools;

use crate::algebra::currents::Request;
use crate::algebra::kernel::Kernel;
use crate::emit::tape::Tape;
use crate::family::Listed;
use crate::model::{Model, Species};

/// rustc takes about 1.5 ms for an operation, so these keep a rebuild within a minute.
const MOST_OPERATIONS: usize = 24_000;

struct Candidate {
    kernel: Kernel,
    is_in_catalogue: bool,
    operations: usize,
    fingerprint: u64,
}

/// The supplements of the listed states at the default values, each with its fingerprint: those of the catalogue
/// first, and the small before the large.
pub(crate) fn kernels<'a>(
    states: impl Iterator<Item = Listed<'a>>,
    catalogue: &[(u32, Vec<Species>)],
    model: &Model,
) -> Vec<(u64, Kernel)> {
    let defaults = |_: &str, _, _| None;
    let values = model.evaluate(&defaults);
    let active = model.active(&defaults, &[], &values);
    let candidate = |listed: Listed| {
        let request = Request { with_defaults: false, ..listed.request(active.clone(), 0) };
        let of_family = listed.family.kernel(listed.needed_options(0, &values), model);
        let kernel = listed.supplement(of_family, &request)?.kernel;
        let tape = Tape::new(&kernel);
        let finals = listed.finals();
        let is_in_catalogue = catalogue.iter().any(|(_, own)| own.iter().sorted().eq(finals.iter().sorted()));
        Some(Candidate { kernel, is_in_catalogue, operations: tape.operations, fingerprint: tape.fingerprint() })
    };
    let ranked = states.filter_map(candidate).sorted_by_key(|own| (!own.is_in_catalogue, own.operations));
    let mut chosen = Vec::new();
    let mut operations = 0;
    for candidate in ranked.unique_by(|own| own.fingerprint) {
        if operations + candidate.operations <= MOST_OPERATIONS {
            operations += candidate.operations;
            chosen.push((candidate.fingerprint, candidate.kernel));
        }
    }
    chosen
}
