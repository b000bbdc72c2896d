//! Reports as text, JSON, CSV, YODA and plots, and files that are written whole or not at all.

mod csv;
pub(crate) mod file;
pub(crate) mod plot;
pub(crate) mod text;
mod yoda;

use std::io::{self, Write};

use crate::report::Report;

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

/// Text for XML, in which a user's names stay names.
pub(crate) fn escaped(text: &str) -> String {
    printable(text).replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace('"', "&quot;")
}

/// Text that stays on its line.
pub(crate) fn printable(text: &str) -> String {
    text.replace(|c: char| c.is_control() || c >= '\u{fffe}', " ")
}
