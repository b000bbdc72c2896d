//! Lays files over a built-in set, so that one file can be checked without naming all the others.

use std::collections::HashSet;
use std::path::Path;

use crate::Source;
use crate::syntax::{Declarations, parse_file};

/// `given`, and those of `built_in` that they do not replace.
///
/// A file replaces one of the same name, or one with which it shares most of its declarations: an edited copy.
pub fn overlay(given: Vec<Source>, built_in: Vec<Source>) -> Vec<Source> {
    let file_name = |source: &Source| Path::new(&source.name).file_name().map(ToOwned::to_owned);
    let theirs: Vec<_> = given.iter().map(|source| (file_name(source), declared(source))).collect();
    let replaced = |source: &Source| {
        if given.iter().any(|other| file_name(other) == file_name(source) && yields(other)) {
            return true;
        }
        let own = declared(source);
        theirs
            .iter()
            .filter(|_| !yields(source))
            .any(|(name, names)| *name == file_name(source) || 2 * names.intersection(&own).count() >= own.len().max(1))
    };
    built_in
        .into_iter()
        .filter(|source| !replaced(source))
        .map(|source| Source { is_built_in: true, ..source })
        .chain(given.iter().cloned())
        .collect()
}

/// Defaults give way declaration by declaration, and as a whole only to an edited copy.
fn yields(source: &Source) -> bool {
    let mut all = Declarations::default();
    parse_file(0, &source.text, &mut all).is_ok() && !all.default_files.is_empty()
}

fn declared(source: &Source) -> HashSet<String> {
    let mut all = Declarations::default();
    // A syntax error is reported when the files are compiled.
    let _ = parse_file(0, &source.text, &mut all);
    let names = (all.values.iter().map(|(_, name, _)| name))
        .chain(all.particles.iter().map(|particle| &particle.name))
        .chain(all.topologies.iter().map(|topology| &topology.name))
        .chain(all.families.iter().map(|family| &family.name))
        .chain(all.processes.iter().map(|(number, _)| number));
    names.map(|name| name.key()).collect()
}
