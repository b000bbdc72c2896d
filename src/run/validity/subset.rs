//! How much of the σ of a subset the other diagrams would cancel.
//!
//! Gauge invariance shows as a cancellation between diagrams that each grow with the energy. A subset that breaks it has
//! a larger |M|² than all diagrams together. Harmless interference does that too, but only by a small part.

use std::sync::Arc;

use wto_runtime::simd::Column;
use wto_runtime::{Events, Goal, Recorder, Sink};

use super::Run;
use crate::error::{Error, Result};
use crate::report::{Cause, Doubt};

/// For four massless fermions, each of these subsets has all diagrams of some orders in the couplings.
const INVARIANT: [&str; 4] = ["electroweak", "gluon", "higgs", "background"];

pub(super) fn doubt(run: &Run<'_>) -> Result<Option<Doubt>> {
    let Run { settings, tree, setup, .. } = *run;
    let is_plain = tree.features.is_four_fermions() && !tree.amplitude.masses().any() && settings.files.is_empty();
    if settings.subsets.iter().all(|name| is_plain && INVARIANT.contains(&name.as_str())) {
        return Ok(None);
    }
    // The other diagrams may have no value, as with a pole that the cuts leave open. Then nothing can be said.
    let Ok(all) = tree.with_all_diagrams() else { return Ok(None) };
    // As a correction, they add no channels: only the points of the subset matter.
    let mut with_all = setup.variation();
    with_all.corrections.push((all, Arc::new(|_, _| {})));
    match run.share_beside(with_all, Excess) {
        Ok(share) => Ok(Some(Doubt { cause: Cause::Subset, share, cut: String::new() })),
        Err(Error::Input(_)) => Ok(None),
        Err(error) => Err(error),
    }
}

/// Sums by how much the weight of the subset exceeds that of all diagrams, wherever it does.
struct Excess;

impl Recorder for Excess {
    fn slots(&self) -> usize {
        1
    }

    fn goals(&self) -> Vec<Goal> {
        Vec::new()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        let mut excess = weights[0];
        // The second model is the sum of the subset and of all diagrams.
        excess.combine(&weights[1], |subset, both| (2.0 * subset - both).min(subset).max(0.0));
        sink.add_all(&excess.0[..events.count], 1);
    }
}
