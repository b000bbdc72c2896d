//! A family must declare exactly the helicity sets that do not vanish, and list no diagram that always vanishes.

use itertools::Itertools;

use crate::diagnostic::{Checked, Mistake};
use crate::family::{Family, FamilyKernel};
use crate::lorentz::ENDS;
use crate::model::{Helicities, LegSet, Model};

/// Makes all kernels of a family, and checks them together.
pub(crate) fn check_kernels(family: &Family, model: &Model) -> Checked<()> {
    let listing = family.try_listing(model)?;
    let kernels: Vec<&FamilyKernel> =
        listing.choices().map(|options| family.try_kernel(options, model)).try_collect()?;
    for (place, diagram) in listing.diagrams.iter().enumerate() {
        // What another file brings into a complete family comes from the rules if the terms do not fit it.
        let is_due = !family.is_complete || diagram.realisations.iter().flatten().any(|own| own.is_base(model));
        if is_due && kernels.iter().all(|kernel| kernel.diagram_sets[place].is_empty()) {
            let hint = "check that the spins of its bosons fit the chains, and that the vertex has the term's coupling";
            return Err(Mistake::new(diagram.span, "this diagram vanishes for all helicities", hint));
        }
    }
    let alive = kernels.iter().flat_map(|kernel| kernel.diagram_sets.concat()).sorted().dedup().collect_vec();
    if let Some((&set, &span)) = family.helicities.iter().find(|(set, _)| !alive.contains(set)) {
        let message = format!("the helicity set {} vanishes in {}", pattern(set), family.name);
        return Err(Mistake::new(span, message, "no diagram has couplings for it: narrow the pattern"));
    }
    let is_due = |set: &Helicities| !family.is_complete || kernels.iter().any(|kernel| kernel.base_sets.contains(set));
    let is_missing =
        |set: &Helicities| is_due(set) && !family.helicities.is_empty() && !family.helicities.contains_key(set);
    let missing = alive.into_iter().filter(is_missing).map(pattern).join(" ");
    if !missing.is_empty() {
        let message = format!("{} is missing helicity sets that do not vanish", family.name);
        return Err(Mistake::new(family.span, message, format!("add `helicities {missing}`")));
    }
    Ok(())
}

/// As in `(R R, L L, L L)`.
fn pattern(set: Helicities) -> String {
    format!("({})", set.label(LegSet::all(ENDS)).chars().tuples().map(|(a, b)| format!("{a} {b}")).join(", "))
}
