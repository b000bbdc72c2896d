//! Files that begin with `defaults` give way to all others, so that what becomes built in breaks no user's file.

use std::collections::HashSet;

use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{Declarations, Name};
use crate::text::displaced;

/// The files of defaults, and the declarations in them that could not be read.
#[derive(Default)]
pub(crate) struct Defaults {
    pub files: Vec<usize>,
    /// Why each of those declarations is left out of the model.
    pub left_out: Vec<Mistake>,
}

impl Defaults {
    /// What was read from the declaration at `span`. A default with a mistake is left out and stops nothing, since it
    /// may rest on what a file that replaces the base lacks.
    pub fn excuse<T>(&mut self, span: Span, read: Checked<T>) -> Checked<Option<T>> {
        match read {
            Err(mistake) if self.files.contains(&span.file) => {
                let message = format!("{}, so this default is left out", mistake.message);
                self.left_out.push(Mistake { message, ..mistake });
                Ok(None)
            }
            other => other.map(Some),
        }
    }
}

/// The built-in defaults give way to all other files, and a user's defaults to the files that are no defaults.
pub(crate) fn give_way(declared: &mut Declarations, is_built_in: impl Fn(usize) -> bool) {
    let all = declared.default_files.clone();
    let built_in: Vec<usize> = all.iter().copied().filter(|&file| is_built_in(file)).collect();
    displace(declared, &built_in);
    displace(declared, &all);
}

/// Renames the values of some files, and drops their subsets, whose names another file has taken.
fn displace(declared: &mut Declarations, files: &[usize]) {
    let is_default = |name: &Name| files.contains(&name.span.file);
    let keys = |names: Vec<&Name>, default: bool| -> HashSet<String> {
        names.into_iter().filter(|name| is_default(name) == default).map(Name::key).collect()
    };
    let subsets = keys(declared.subsets.iter().map(|(name, _)| name).collect(), false);
    declared.subsets.retain(|(name, _)| !is_default(name) || !subsets.contains(&name.key()));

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
        .chain(declared.rescalings.iter_mut().map(|rescaling| &mut rescaling.factor))
        .chain(declared.rules.iter_mut().map(|rule| &mut rule.expr));
    exprs.for_each(|expr| expr.names_mut(&mut rename));
}
