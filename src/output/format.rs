//! What the name of a file promises.

use std::path::Path;

use super::Format;
use crate::error::{Result, input};

/// The endings of formats, written or not. Any other ending says nothing.
const KNOWN: &str = "json csv yoda lhe lhef hepmc hepmc3 hepmc2 hep stdhep slcio root h5 hdf5 parquet feather npy npz pkl xls xlsx ods \
                     tsv yaml yml toml xml aida html tex svg pdf png jpg jpeg eps ps zip tar tgz bz2 xz zst lz4 7z";

pub(crate) fn is_compressed(path: &Path) -> bool {
    path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("gz"))
}

/// The one of `formats` that the name promises, if it promises any; a `.gz` after it compresses.
pub(crate) fn promised<T: Copy>(path: &Path, formats: &[(&str, T)]) -> Result<Option<T>> {
    let plain = if is_compressed(path) { path.with_extension("") } else { path.to_owned() };
    let ending = plain.extension().map(|ending| ending.to_string_lossy().to_lowercase()).unwrap_or_default();
    let found = formats.iter().find(|format| format.0 == ending).map(|format| format.1);
    if found.is_none() && KNOWN.split_whitespace().any(|known| known == ending) {
        let endings: Vec<String> = formats.iter().map(|format| format!(".{}", format.0)).collect();
        return Err(input!(
            "{}: this command cannot write .{ending}; end the name in {}, with .gz after it to compress",
            path.display(),
            endings.join(", ")
        ));
    }
    Ok(found)
}

impl Format {
    pub(crate) fn of_file(path: &Path) -> Result<Self> {
        let formats = [("txt", Self::Text), ("json", Self::Json), ("csv", Self::Csv), ("yoda", Self::Yoda)];
        Ok(promised(path, &formats)?.unwrap_or(Self::Text))
    }
}
