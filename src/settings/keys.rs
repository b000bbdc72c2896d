//! The keys that a card may have.

use wto_gen::internal::suggest;

use crate::card::{Card, Entry};
use crate::error::Result;
use crate::model;

const PLAIN: [&str; 24] = [
    "process",
    "diagrams",
    "model.preset",
    "model.scheme",
    "model.widths",
    "model.higgs_to_gluons",
    "beams.isr",
    "beams.electron_polarisation",
    "beams.positron_polarisation",
    "beams.spread",
    "corrections.coulomb",
    "corrections.naive_qcd",
    "corrections.fsr_cone",
    "corrections.theory_band",
    "cuts.preset",
    "cuts.where",
    "integration.precision",
    "integration.seed",
    "integration.phase_space",
    "integration.resonance_map",
    "integration.backward_propagation",
    "integration.points",
    "integration.shifts",
    "integration.max_points",
];

pub(super) const CUTS: [&str; 4] = ["energy", "theta", "mass", "angle"];
pub(super) const OBSERVABLE_KINDS: [&str; 5] = ["mean", "moment", "histogram", "density", "derivative"];
const OBSERVABLE_OPTIONS: [&str; 5] = ["order", "range", "bins", "edges", "at"];

/// The keys that may be scanned, each with the name of its number.
pub(super) fn scannable() -> impl Iterator<Item = (String, &'static str)> {
    std::iter::once(("energy".to_owned(), "energy"))
        .chain(model::number_names().map(|name| (format!("model.{name}"), name)))
}

pub(super) fn check(card: &Card) -> Result<()> {
    let scannable: Vec<String> = scannable().map(|(key, _)| key).collect();
    card.entries.iter().try_for_each(|entry| match hint(entry, &scannable) {
        Some(hint) => Err(entry.error(format!("unknown key; {hint}"))),
        None => Ok(()),
    })
}

/// What to say about a key, if it is unknown.
fn hint(entry: &Entry, scannable: &[String]) -> Option<String> {
    let (key, path) = (entry.key(), entry.path.iter().map(String::as_str).collect::<Vec<_>>());
    let among = |word: &str, known: &[&str]| (!known.contains(&word)).then(|| suggest(word, known));
    let known = || PLAIN.into_iter().chain(scannable.iter().map(String::as_str));
    let (parent, last) = key.rsplit_once('.').unwrap_or(("", &key));
    match path[..] {
        _ if known().any(|other| other == key) => None,
        _ if scannable.iter().any(|other| other == parent) => among(last, &["from", "to", "step"]),
        ["cuts", quantity, _, bound] if CUTS.contains(&quantity) => among(bound, &["min", "max"]),
        ["cuts", quantity, ..] if CUTS.contains(&quantity) => {
            Some("a cut is written as in cuts.energy.quark.min or cuts.mass.3-4.max".into())
        }
        ["observables", _, option] => among(option, &[OBSERVABLE_KINDS, OBSERVABLE_OPTIONS].concat()),
        ["observables", ..] => {
            Some(format!("write observables.NAME.KIND = \"expression\", with one of {}", OBSERVABLE_KINDS.join(", ")))
        }
        _ => Some(match known().find(|other| other.rsplit('.').next() == Some(last)) {
            Some(moved) if moved.contains('.') => format!("did you mean `{moved}`?"),
            Some(moved) => format!("did you mean `{moved}`? It stands above the first [section]"),
            None if path[0] == "cuts" && path.len() > 1 => {
                suggest(path[1], CUTS.into_iter().chain(["preset", "where"]))
            }
            None => {
                let siblings: Vec<&str> =
                    known().filter_map(|other| other.strip_prefix(path[0])?.strip_prefix('.')).collect();
                if siblings.is_empty() || path.len() == 1 { suggest(&key, known()) } else { suggest(path[1], siblings) }
            }
        }),
    }
}
