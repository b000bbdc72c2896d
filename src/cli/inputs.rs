//! The files that a command reads, which none of its outputs may replace.

use std::path::{Path, PathBuf};

use crate::error::Result;
use crate::input::card::Card;
use crate::settings::{files, ufo};

/// The card's own file, if it has one, and the files of the model and of the spectrum that the card names.
pub(super) fn of_card(card: &Card, card_file: Option<&Path>) -> Result<Vec<PathBuf>> {
    let mut inputs: Vec<PathBuf> = card_file.map(Path::to_owned).into_iter().collect();
    for path in files::paths(card)? {
        match path.read_dir() {
            Ok(folder) => {
                inputs.extend(folder.flatten().map(|entry| entry.path()).filter(|file| is_diagram_file(file)))
            }
            Err(_) => inputs.push(path),
        }
    }
    inputs.extend(ufo::paths(card)?);
    // A spectrum may also be the name of a built-in fit.
    let spectrum = card.value("beams.spectrum", |entry| Ok(entry.file(entry.text()?)))?;
    inputs.extend(spectrum.filter(|path| path.is_file()));
    Ok(inputs)
}

fn is_diagram_file(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("wto"))
}
