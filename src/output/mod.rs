//! All that the program writes: reports as text, JSON, CSV, YODA and plots, event files, and drawings of diagrams.

mod csv;
pub(crate) mod events;
pub(crate) mod file;
pub(crate) mod format;
mod gzip;
mod particles;
pub(crate) mod plot;
mod series;
pub(crate) mod show;
pub(crate) mod text;
mod yoda;

use std::io::{self, Write};

use crate::error::Result;
use crate::report::Report;
use crate::text::printable;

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
    /// The scans and histograms of the report, drawn as SVG.
    pub fn plot(&self) -> Result<String> {
        plot::svg(std::slice::from_ref(self), false)
    }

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
