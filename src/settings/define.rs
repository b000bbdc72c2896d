//! The table `[define]`, and the key `cuts.invisible`.

use wto_gen::internal::{number, quantity};
use wto_runtime::Theory;

use super::Options;
use crate::error::Result;
use crate::input::card::{Card, Entry};
use crate::input::particles::{anti, is_class_word, named};
use crate::physics::expression::{Reader, Vocabulary};
use crate::physics::model::numbers::Number;

/// The value of a definition that is a number, in GeV, degrees or mm if it has a unit.
pub(super) fn constant(entry: &Entry) -> Option<f64> {
    let of_text = |text: &str| quantity(text).map(|(value, _)| value).or_else(|| number(text));
    entry.text().map_or_else(|_| entry.number().ok(), of_text).filter(|value| value.is_finite())
}

pub(super) fn read(card: &Card, theory: &'static Theory, options: &mut Options) -> Result<()> {
    let mut vocabulary = Vocabulary::default();
    for entry in card.under(&["define"]) {
        let name = &entry.path[1];
        let is_word = name.starts_with(|c: char| c.is_ascii_alphabetic())
            && name.chars().all(|c| c.is_ascii_alphanumeric() || c == '_');
        if !is_word {
            return Err(entry.error("a name begins with a letter, and has only letters, digits and _; choose another"));
        }
        let is_taken = Reader::knows(theory, name) || is_class_word(name) || named(theory, name).is_some();
        if is_taken || wto_gen::internal::parse_expression(name).is_err() {
            return Err(entry.error(format!(
                "`{name}` means a particle, a number or a function already; choose another name, such as my_{name}"
            )));
        }
        // `"3"` is written out where it is used, and so can be a place. A plain `3` is a number that can be scanned.
        let is_place = entry.text().is_ok_and(|text| text.parse::<u8>().is_ok());
        match constant(entry).filter(|_| !is_place) {
            Some(value) => {
                vocabulary.constants.push(Number::of_key(&entry.key()));
                options.constants.set(Number::of_key(&entry.key()), value);
            }
            None => vocabulary.definitions.push((name.clone(), entry.text()?.into())),
        }
    }
    for entry in card.under(&["define"]) {
        vocabulary.expanded(&entry.path[1]).map_err(|cause| entry.error(cause))?;
    }
    if let Some(list) = card.get("cuts.invisible") {
        let is_empty = list.value.as_array().is_some_and(Vec::is_empty);
        let mut invisible = Vec::new();
        for entry in if is_empty { Vec::new() } else { list.elements()? } {
            let name = entry.value.as_str().map_or_else(|| entry.value.to_string(), Into::into);
            let unknown = || entry.error(format!("unknown particle `{name:.30}`; give names, as in [\"h\"]"));
            let particle = named(theory, name.trim()).ok_or_else(unknown)?;
            invisible.extend([particle, anti(theory, particle)]);
        }
        vocabulary.invisible = Some(invisible);
    }
    options.vocabulary = vocabulary.into();
    Ok(())
}
