//! Files that begin with `defaults` give way to all others, so that what becomes built in breaks no user's file.

use std::collections::HashSet;

use crate::syntax::{Declarations, Name};
use crate::text::displaced;

/// Renames the default values, and drops the default subsets, whose names another file has taken.
pub(crate) fn give_way(declared: &mut Declarations) {
    let files = declared.default_files.clone();
    let is_default = |name: &Name| files.contains(&name.span.file);
    let keys = |names: Vec<&Name>, default: bool| -> HashSet<String> {
        names.into_iter().filter(|name| is_default(name) == default).map(Name::key).collect()
    };
    let subsets = keys(declared.subsets.iter().map(|subset| &subset.name).collect(), false);
    declared.subsets.retain(|subset| !is_default(&subset.name) || !subsets.contains(&subset.name.key()));

    let values = || declared.values.iter().map(|value| &value.1).collect();
    let taken = &keys(values(), false) & &keys(values(), true);
    let mut rename = |name: &mut Name| {
        if is_default(name) && taken.contains(&name.key()) {
            name.text = displaced(&name.key());
        }
    };
    declared.values.iter_mut().for_each(|value| rename(&mut value.1));
    let settings = (declared.vertices.iter_mut().map(|vertex| &mut vertex.couplings))
        .chain(declared.amendments.iter_mut().map(|amendment| &mut amendment.1))
        .chain(declared.particles.iter_mut().map(|particle| &mut particle.settings));
    let exprs = (settings.flatten().map(|setting| &mut setting.1))
        .chain(declared.values.iter_mut().map(|value| &mut value.2))
        .chain(declared.rules.iter_mut().map(|rule| &mut rule.expr));
    exprs.for_each(|expr| expr.names_mut(&mut rename));
}
