//! Lays files over a built-in set, so that one file can be checked without naming all the others.

use std::collections::HashSet;
use std::ffi::OsString;
use std::path::Path;

use crate::diagnostic::Source;
use crate::syntax::{Declarations, parse_file};

/// Defaults that share so many names and written-out vertices with a section of defaults are a copy of it, whatever
/// their file is called.
const TELLING_NAMES: usize = 8;

/// Divides a file at each line `defaults` that follows a declaration. Each section counts as a file of its own, and
/// keeps its line numbers.
pub(crate) fn sections(source: Source) -> Vec<Source> {
    let mut texts = vec![String::new()];
    let mut has_declaration = false;
    for (number, line) in source.text.split_inclusive('\n').enumerate() {
        let words = line.split('#').next().unwrap_or_default().trim();
        if has_declaration && words.eq_ignore_ascii_case("defaults") {
            texts.push("\n".repeat(number));
        }
        has_declaration |= !words.is_empty();
        texts.last_mut().into_iter().for_each(|text| text.push_str(line));
    }
    texts.into_iter().map(|text| Source { name: source.name.clone(), text, ..source }).collect()
}

/// `given`, and those sections of `built_in` of which none of them is an edited copy. A whole model replaces all.
pub fn overlay(given: Vec<Source>, built_in: Vec<Source>) -> Vec<Source> {
    let given: Vec<Source> = given.into_iter().flat_map(sections).collect();
    if given.iter().any(Source::is_whole_model) {
        return given;
    }
    let outlines: Vec<Outline> = given.iter().map(Outline::of).collect();
    let is_replaced = |source: &Source| {
        let original = Outline::of(source);
        outlines.iter().any(|outline| outline.is_copy_of(&original))
    };
    let kept = built_in.into_iter().flat_map(sections).filter(|source| !is_replaced(source));
    kept.map(|source| Source { is_built_in: true, ..source }).chain(given).collect()
}

/// What tells whether one file is a copy of another.
struct Outline {
    file_name: Option<OsString>,
    /// The names that it declares.
    names: HashSet<String>,
    /// The particles of each vertex with a structure of its own.
    rules: HashSet<Vec<String>>,
    is_defaults: bool,
}

impl Outline {
    fn of(source: &Source) -> Self {
        let mut all = Declarations::default();
        // A syntax error is reported when the files are compiled.
        let _ = parse_file(0, &source.text, &mut all);
        let names = (all.values.iter().map(|(_, name, _)| name))
            .chain(all.particles.iter().map(|particle| &particle.name))
            .chain(all.topologies.iter().map(|topology| &topology.name))
            .chain(all.families.iter().map(|family| &family.name))
            .chain(all.processes.iter().map(|(number, _)| number));
        Self {
            file_name: Path::new(&source.name).file_name().map(ToOwned::to_owned),
            names: names.map(|name| name.key()).collect(),
            rules: all.rules.iter().map(|rule| rule.fields.iter().map(|(name, _)| name.key()).collect()).collect(),
            is_defaults: !all.default_files.is_empty(),
        }
    }

    /// A copy has most declarations of the original, or its file name and some of them, which could not stand twice.
    /// Defaults give way declaration by declaration, and as a whole only to other defaults.
    fn is_copy_of(&self, original: &Self) -> bool {
        let shared = self.names.intersection(&original.names).count();
        let has_most = 2 * shared >= original.names.len().max(1);
        let has_its_name = self.file_name == original.file_name;
        if original.is_defaults {
            let shared_rules = self.rules.intersection(&original.rules).count();
            self.is_defaults && has_most && (has_its_name || shared + shared_rules >= TELLING_NAMES)
        } else {
            has_most || has_its_name && shared > 0
        }
    }
}
