//! Names that the diagram language can take.

use std::collections::HashSet;

use crate::syntax::is_keyword;

/// Names that mean something else in a rule, or are other keys of a card's `[model]`.
const RESERVED: [&str; 26] = [
    "i",
    "pi",
    "pl",
    "pr",
    "gamma5",
    "p1",
    "p2",
    "p3",
    "p4",
    "p5",
    "p6",
    "energy",
    "sqrt_s",
    "preset",
    "scheme",
    "widths",
    "ckm",
    "expand",
    "ufo",
    "orders",
    "param_card",
    "restriction",
    "fermion_masses",
    "mass_convention",
    "branching_ratios",
    "higgs_to_gluons",
];

/// Only letters, digits and `_`, and a letter first.
pub(super) fn plain(name: &str) -> String {
    let name: String = name.chars().map(|c| if c.is_ascii_alphanumeric() { c } else { '_' }).collect();
    if name.starts_with(|c: char| c.is_ascii_alphabetic()) && !is_keyword(&name) { name } else { format!("x{name}") }
}

/// The name of a particle, which may end in signs and a `~`.
pub(super) fn species(name: &str) -> String {
    let unbarred = name.strip_suffix('~').unwrap_or(name);
    let stem = unbarred.trim_end_matches(if unbarred.ends_with('+') { '+' } else { '-' });
    format!("{}{}", plain(stem), &name[stem.len()..])
}

/// The names of the values so far, in lower case.
pub(super) struct Taken(HashSet<String>);

impl Taken {
    pub fn new() -> Self {
        Self(RESERVED.map(String::from).into())
    }

    /// A name like this one that no other value has, in whatever case.
    pub fn claim(&mut self, wanted: &str) -> String {
        let wanted = plain(wanted);
        let mut candidates = [wanted.clone()].into_iter().chain((2..).map(|count| format!("{wanted}_{count}")));
        candidates.find(|name| self.0.insert(name.to_ascii_lowercase())).unwrap_or(wanted)
    }
}
