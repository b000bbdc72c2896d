//! The key `diagram_files`, and the theory that it makes, perhaps with a UFO model.

use std::collections::BTreeMap;
use std::path::PathBuf;
use std::sync::{Mutex, PoisonError};

use wto_gen::Source;
use wto_gen::internal::read_sources;
use wto_runtime::Theory;

use super::ufo;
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

/// What a card makes of the built-in theory.
pub(crate) struct Loaded {
    /// Its diagram files. A UFO model is the first of them.
    pub texts: Texts,
    pub theory: &'static Theory,
    pub warnings: Vec<String>,
}

pub(crate) fn read(card: &Card) -> Result<Loaded> {
    // A theory is never freed, so a program that runs many cards must not load one twice.
    static LOADED: Mutex<BTreeMap<Texts, &'static Theory>> = Mutex::new(BTreeMap::new());
    // The key is the text of the files, so that an edit is seen. A UFO folder must be imported to give its text.
    let (import, own) = match &card.kept_files {
        Some(texts) => (None, texts.iter().map(|(name, text)| Source::new(name, text)).collect()),
        None => (ufo::import(card)?, own_files(card)?),
    };
    let sources = import.iter().map(|import| &import.source).chain(&own);
    let texts: Texts = sources.map(Source::parts).map(|(name, text)| (name.into(), text.into())).collect();
    let mut loaded = LOADED.lock().unwrap_or_else(PoisonError::into_inner);
    let theory = match (loaded.get(&texts), &import) {
        _ if texts.is_empty() => &THEORY,
        (Some(known), _) => known,
        (None, Some(import)) => THEORY.with_import(import, own)?,
        (None, None) => THEORY.with_files(own)?,
    };
    loaded.insert(texts.clone(), theory);
    let warnings = import.into_iter().flat_map(|import| import.warnings).map(|own| format!("model.param_card: {own}"));
    Ok(Loaded { texts, theory, warnings: warnings.collect() })
}

fn own_files(card: &Card) -> Result<Vec<Source>> {
    let Some(entry) = card.get("diagram_files") else { return Ok(Vec::new()) };
    let sources = read_sources(&paths(card)?).map_err(|cause| entry.error(cause))?;
    match sources.iter().map(Source::parts).find(|(_, text)| text.trim().is_empty()) {
        Some((name, _)) => {
            Err(entry.error(format!("{name} is empty, and so changes nothing; save it again, or remove it")))
        }
        None => Ok(sources),
    }
}
