//! Chooses the kernels from the Feynman rules that a build compiles. The runtime interprets all others.

use itertools::Itertools;

use crate::algebra::currents::{Request, RuleKernel};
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

impl Candidate {
    fn new(kernel: Kernel, is_in_catalogue: bool) -> Self {
        let tape = Tape::new(&kernel);
        Self { kernel, is_in_catalogue, operations: tape.operations, fingerprint: tape.fingerprint() }
    }
}

/// A whole model has no families, so a state of its catalogue has the kernel that a card without further keys asks for.
fn of_whole_model(finals: &[Species], active: &[bool], model: &Model) -> Option<Candidate> {
    let (particles, beam) = (&model.particles, model.particles.electron?);
    let outgoing = particles.kernel_order(finals).into_iter().map(|place| particles[finals[place]].anti);
    let mut request = Request::new([particles[beam].anti, beam].into_iter().chain(outgoing).collect(), active.into());
    request.with_masses = true;
    request.selection.limits = model.orders.limits("").ok()?;
    let kernel = RuleKernel::new(&request, model).kernel;
    (!kernel.sets.is_empty()).then(|| Candidate::new(kernel, true))
}

/// The supplements of the listed states, and the catalogue of a whole model, at the default values and each with its
/// fingerprint: those of the catalogue first, and the small before the large.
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
        let finals = listed.finals();
        let is_in_catalogue = catalogue.iter().any(|(_, own)| own.iter().sorted().eq(finals.iter().sorted()));
        Some(Candidate::new(kernel, is_in_catalogue))
    };
    let whole =
        catalogue.iter().filter(|_| model.is_whole()).filter_map(|(_, finals)| of_whole_model(finals, &active, model));
    let ranked = states.filter_map(candidate).chain(whole).sorted_by_key(|own| (!own.is_in_catalogue, own.operations));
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
