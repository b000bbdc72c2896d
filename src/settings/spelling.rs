//! Refuses keys that are not declared, with a guess at what was meant.

use wto_gen::internal::suggest;
use wto_runtime::Theory;

use super::keys::KEYS;
use super::observables::{KINDS, OPTIONS};
use super::scan::{RANGE_KEYS, scannable};
use crate::error::Result;
use crate::input::card::{Card, Entry};
use crate::physics::cuts::keys::QUANTITIES;

pub(super) fn check(card: &Card, theory: &'static Theory) -> Result<()> {
    let scannable: Vec<String> = scannable(card, theory).into_iter().map(|number| number.key()).collect();
    card.entries.iter().try_for_each(|entry| match hint(entry, &scannable) {
        Some(hint) => Err(entry.error(format!("unknown key; {hint}"))),
        None => Ok(()),
    })
}

/// What to say about a key, if it is unknown.
fn hint(entry: &Entry, scannable: &[String]) -> Option<String> {
    let (key, path) = (entry.key(), entry.path.iter().map(String::as_str).collect::<Vec<_>>());
    let cuts = QUANTITIES.map(|quantity| quantity.0);
    let among = |word: &str, known: &[&str]| (!known.contains(&word)).then(|| suggest(word, known));
    let known = || KEYS.iter().map(|key| key.name).chain(scannable.iter().map(String::as_str));
    let (parent, last) = key.rsplit_once('.').unwrap_or(("", &key));
    match path[..] {
        _ if key != "events.weights" && known().any(|other| other == key) => None,
        _ if scannable.iter().any(|other| other == parent) => among(last, &RANGE_KEYS),
        ["define", ..] => Some("write define.NAME = \"expression\", or a number".into()),
        ["cuts", "helicity", ..] => Some("write cuts.helicity.PARTICLE = -1, or 1".into()),
        ["cuts", quantity, _, bound] if cuts.contains(&quantity) => among(bound, &["min", "max"]),
        ["cuts", quantity, ..] if cuts.contains(&quantity) => {
            Some("a cut is written as in cuts.energy.quark.min or cuts.mass.3-4.max".into())
        }
        ["events", "weights", _, number] => {
            among(number, &scannable.iter().filter_map(|key| key.strip_prefix("model.")).collect::<Vec<_>>())
        }
        ["events", "weights", _, "model", _] => Some(
            "a weight takes the numbers of [model] without that word, as in weights.high = { lambda_z = 0.1 }".into(),
        ),
        ["events", "weights", ..] => {
            Some("write events.weights.NAME = { NUMBER = VALUE }, as in weights.high = { lambda_z = 0.1 }".into())
        }
        ["observables", _, option] => among(option, &[&KINDS[..], &OPTIONS].concat()),
        ["observables", ..] => {
            Some(format!("write observables.NAME.KIND = \"expression\", with one of {}", KINDS.join(", ")))
        }
        _ => Some(match known().find(|other| other.rsplit('.').next() == Some(last)) {
            Some(moved) if moved.contains('.') => format!("did you mean `{moved}`?"),
            Some(moved) => format!("did you mean `{moved}`? It stands above the first [section]"),
            None if path[0] == "cuts" && path.len() > 1 => {
                suggest(path[1], cuts.into_iter().chain(["preset", "where", "helicity", "invisible"]))
            }
            None => {
                let siblings: Vec<&str> =
                    known().filter_map(|other| other.strip_prefix(path[0])?.strip_prefix('.')).collect();
                if siblings.is_empty() || path.len() == 1 { suggest(&key, known()) } else { suggest(path[1], siblings) }
            }
        }),
    }
}
