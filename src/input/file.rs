//! Opens input files, which may be compressed.

use std::io::{self, BufRead, BufReader, Read};
use std::path::Path;

/// Opens a file, and unpacks it if it is compressed.
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = BufReader::new(std::fs::File::open(path)?);
    Ok(if file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        Box::new(flate2::bufread::MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    })
}
