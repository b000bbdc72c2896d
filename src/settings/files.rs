//! The key `diagram_files`.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use wto_gen::Source;
use wto_gen::internal::read_sources;
use wto_runtime::Theory;

use crate::error::Result;
use crate::input::card::{Card, Entry};
use crate::theory::THEORY;

/// The name and the text of each file.
pub(crate) type Texts = Vec<(String, String)>;

pub(crate) fn paths(card: &Card) -> Result<Vec<PathBuf>> {
    let entry = card.get("diagram_files").filter(|entry| entry.value.as_array().is_none_or(|list| !list.is_empty()));
    entry
        .map(Entry::elements)
        .transpose()?
        .unwrap_or_default()
        .iter()
        .map(|entry| Ok(entry.file(entry.text()?)))
        .collect()
}

/// The files of a card, and the theory that they make of the built-in one.
pub(crate) fn read(card: &Card) -> Result<(Texts, &'static Theory)> {
    // A theory is never freed, so a program that runs many cards must not load one twice.
    static LOADED: Mutex<BTreeMap<Texts, &'static Theory>> = Mutex::new(BTreeMap::new());
    let Some(entry) = card.get("diagram_files") else { return Ok((Texts::new(), &THEORY)) };
    let texts = match &card.kept_files {
        Some(texts) => texts.clone(),
        None => {
            let sources = read_sources(&paths(card)?).map_err(|cause| entry.error(cause))?;
            sources.iter().map(Source::parts).map(|(name, text)| (name.into(), text.into())).collect()
        }
    };
    if let Some((name, _)) = texts.iter().find(|(_, text)| text.trim().is_empty()) {
        return Err(entry.error(format!("{name} is empty, and so changes nothing; save it again, or remove it")));
    }
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let theory = match loaded.get(&texts) {
        _ if texts.is_empty() => &THEORY,
        Some(known) => known,
        None => THEORY.with_files(texts.iter().map(|(name, text)| Source::new(name, text)).collect())?,
    };
    loaded.insert(texts.clone(), theory);
    Ok((texts, theory))
}
