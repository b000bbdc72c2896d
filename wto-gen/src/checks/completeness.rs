//! A family should list every diagram of the graphs of its states.

use itertools::Itertools;

use crate::diagnostic::Mistake;
use crate::family::Family;
use crate::model::Model;

/// A finding, if a family lacks diagrams.
pub(crate) fn missing_diagrams(family: &Family, model: &Model) -> Option<Mistake> {
    // A complete family gets what other files add by itself.
    let unlisted = family.listing(model).unlisted.iter();
    let due = unlisted.filter(|(_, _, realisation)| !family.is_complete || realisation.is_base(model));
    let describe = |(state, tree, _): &(usize, crate::model::Tree, _)| {
        format!("{}, in {}", tree.describe(model), model.particles.names(family.states[*state].finals(model)))
    };
    let missing = due.unique_by(|(_, tree, _)| tree.canonical()).map(describe).collect_vec();
    let message = format!("{} is missing {} of the diagrams that the vertices allow", family.name, missing.len());
    let cure = if family.is_complete {
        "they are generated, but written out they are faster"
    } else {
        "add the line `complete` to have them generated"
    };
    (!missing.is_empty()).then(|| Mistake::new(family.span, message, format!("{cure}:\n{}", missing.join("\n"))))
}
