//! Reports as text, JSON, CSV, YODA and plots, and files that are written whole or not at all.

mod csv;
pub(crate) mod file;
pub(crate) mod format;
mod gzip;
mod particles;
pub(crate) mod plot;
mod series;
pub(crate) mod text;
mod yoda;

pub(crate) use particles::digits;

use std::io::{self, BufRead, BufReader, Read, Write};
use std::path::Path;

use crate::error::{Result, input};
use crate::report::{FORMAT, Report};

/// A form in which a report can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
#[non_exhaustive]
pub enum Format {
    /// For people
    Text,
    /// All results and inputs
    Json,
    /// A line for each row, with its inputs
    Csv,
    /// Cross sections and histograms, for Rivet
    Yoda,
}

impl Report {
    /// Writes the report.
    pub fn write(&self, format: Format, mut out: impl Write) -> io::Result<()> {
        match format {
            Format::Text => text::write(self, &mut out),
            Format::Json => json(self, &mut out),
            Format::Csv => csv::write(self, &mut out),
            Format::Yoda => yoda::write(self, &mut out),
        }
    }
}

pub(crate) fn json(value: &impl serde::Serialize, out: &mut dyn Write) -> io::Result<()> {
    serde_json::to_writer_pretty(&mut *out, value)?;
    writeln!(out)
}

/// Opens a file, and unpacks it if it is compressed.
pub(crate) fn open(path: &Path) -> io::Result<Box<dyn Read>> {
    let mut file = BufReader::new(std::fs::File::open(path)?);
    Ok(if file.fill_buf()?.starts_with(&[0x1f, 0x8b]) {
        Box::new(flate2::bufread::MultiGzDecoder::new(file))
    } else {
        Box::new(file)
    })
}

/// Reads a JSON file of this program, after a look at its format.
pub(crate) fn read_json<T: serde::de::DeserializeOwned>(path: &Path, what: &str) -> Result<T> {
    #[derive(serde::Deserialize)]
    struct Header {
        format: u32,
    }
    let name = path.display();
    let open = || open(path).map(BufReader::new).map_err(|cause| input!("cannot read {name}: {cause}"));
    let broken = |cause: serde_json::Error| match cause.is_eof()
        || cause.io_error_kind() == Some(io::ErrorKind::UnexpectedEof)
    {
        true => input!("{name} is cut short; run its job again"),
        false => input!("{name} is not {what}: {cause}"),
    };
    match serde_json::from_reader(open()?).map_err(broken)? {
        Header { format: FORMAT } => serde_json::from_reader(open()?).map_err(broken),
        Header { format } => {
            Err(input!("{name} has format {format}, and this program reads format {FORMAT}; update wto"))
        }
    }
}

/// Text for XML, in which a user's names stay names.
pub(crate) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Text that stays on its line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c >= '\u{fffe}', " ")
}
