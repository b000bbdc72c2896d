//! The keys `model.ufo`, `model.restriction` and `model.param_card`.

use std::path::{Path, PathBuf};

use itertools::Itertools;
use wto_gen::Source;
use wto_gen::internal::{Import, ParamCard, Ufo, suggest};

use crate::error::Result;
use crate::input::card::{Card, Entry};

pub(crate) const KEYS: [&str; 3] = ["model.ufo", "model.restriction", "model.param_card"];

/// The folder of the model, if the card has one.
fn folder(card: &Card) -> Result<Option<(&Entry, PathBuf)>> {
    match card.get("model.ufo") {
        Some(entry) => Ok(Some((entry, entry.file(entry.text()?)))),
        None => match KEYS.into_iter().find_map(|key| card.get(key)) {
            Some(entry) => Err(entry.error("this belongs to a UFO model; give `model.ufo` too, or remove it")),
            None => Ok(None),
        },
    }
}

/// As in MadGraph, `restrict_default.dat` holds unless the card names another restriction.
fn restriction(card: &Card, folder: &Path) -> Result<Option<PathBuf>> {
    let file = |name: &str| Some(folder.join(format!("restrict_{name}.dat"))).filter(|path| path.is_file());
    let Some(entry) = card.get("model.restriction") else { return Ok(file("default")) };
    let name = entry.text()?.trim().trim_start_matches("restrict_").trim_end_matches(".dat");
    let unknown = || {
        let files =
            folder.read_dir().into_iter().flatten().flatten().map(|own| own.file_name().to_string_lossy().into_owned());
        let names =
            files.filter_map(|own| Some(own.strip_prefix("restrict_")?.strip_suffix(".dat")?.to_owned())).sorted();
        entry
            .error(format!("the model has no restrict_{name:.40}.dat; {}", suggest(name, names.chain(["none".into()]))))
    };
    if ["none", "full"].contains(&name) { Ok(None) } else { file(name).map(Some).ok_or_else(unknown) }
}

/// The cards, of which later ones win. `param_card` lies beside the run's card, or else in the model's folder.
fn cards(card: &Card, folder: &Path) -> Result<Vec<PathBuf>> {
    let own = card.value("model.param_card", |entry| {
        let (beside, inside) = (entry.file(entry.text()?), folder.join(entry.text()?));
        Ok(if !beside.exists() && inside.exists() { inside } else { beside })
    })?;
    Ok(restriction(card, folder)?.into_iter().chain(own).collect())
}

/// The files that the model is read from.
pub(crate) fn paths(card: &Card) -> Result<Vec<PathBuf>> {
    let Some((_, folder)) = folder(card)? else { return Ok(Vec::new()) };
    Ok(cards(card, &folder)?.into_iter().chain(Ufo::paths(&folder)).collect())
}

/// Whether a key of `[model]` asks for a width to be computed.
pub(super) fn is_auto(entry: &Entry) -> bool {
    entry.path.len() == 2
        && entry.path[0] == "model"
        && entry.text().is_ok_and(|text| text.trim().eq_ignore_ascii_case("auto"))
}

/// The model of a card as a diagram file, if it has one.
pub(crate) fn import(card: &Card) -> Result<Option<Import>> {
    let Some((entry, folder)) = folder(card)? else { return Ok(None) };
    let ufo = Ufo::read(&folder).map_err(|cause| entry.error(cause))?;
    let read = |path: PathBuf| ParamCard::new(&Source::read(&path)?);
    let blame = |cause| card.get("model.param_card").unwrap_or(entry).error(cause);
    let cards: Vec<ParamCard> = cards(card, &folder)?.into_iter().map(read).try_collect().map_err(blame)?;
    let computed = card.entries.iter().filter(|entry| is_auto(entry)).map(|entry| entry.path[1].clone()).collect_vec();
    Ok(Some(ufo.import(&cards, &computed).map_err(|cause| entry.error(cause))?))
}
