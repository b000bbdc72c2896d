//! Beamstrahlung: the energies that the beams have when they meet.

use std::io::{BufRead, BufReader};
use std::sync::Arc;

use wto_gen::internal::{lines, number, suggest};

use super::{circe, fits, guinea_pig};
use crate::card::Entry;
use crate::error::{Result, input};

/// A spectrum at one energy, normalised to one.
pub(super) struct Design {
    /// √s, and how far from that it may be used.
    pub energy: f64,
    pub tolerance: f64,
    /// Whether `draw` gives twice the energies of the beams in GeV, and not their fractions.
    pub is_absolute: bool,
    /// The largest number that it gives.
    pub highest: f64,
    /// For the positive and the negative beam.
    pub draw: wto_runtime::Spectrum,
}

pub(crate) struct Spectrum {
    /// As it was given; and for a file its checksum.
    pub name: String,
    pub checksum: Option<String>,
    designs: Vec<Design>,
}

impl std::fmt::Debug for Spectrum {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.write_str(&self.name)
    }
}

impl Spectrum {
    /// A fit by its name, or else a file.
    pub fn read(entry: &Entry) -> Result<Self> {
        let name = entry.text()?.to_owned();
        if let Some(design) = fits::design(&name) {
            return Ok(Self { name, checksum: None, designs: vec![design] });
        }
        let file = crate::output::open(&entry.file(&name)).map_err(|cause| {
            entry.error(format!("cannot read {name} ({cause}), and it is no fit; {}", suggest(&name, fits::names())))
        })?;
        let (designs, checksum) =
            parse(BufReader::new(file)).map_err(|cause| entry.error(format!("{name}:{cause}")))?;
        Ok(Self { name, checksum: Some(checksum), designs })
    }

    fn design(&self, energy: f64) -> Option<&Design> {
        self.designs.iter().find(|design| (design.energy - energy).abs() <= design.tolerance)
    }

    /// The largest fraction of the nominal energy, or 1.
    pub fn overshoot(&self, energy: f64) -> f64 {
        self.design(energy)
            .map_or(1.0, |design| design.highest / if design.is_absolute { energy } else { 1.0 })
            .max(1.0)
    }

    pub fn at(&self, energy: f64) -> Result<wto_runtime::Spectrum> {
        let Some(design) = self.design(energy) else {
            let own: Vec<String> = self.designs.iter().map(|design| format!("{:.0}", design.energy)).collect();
            return Err(input!(
                "beams.spectrum: {} belongs to {} GeV, not to {energy}; run at that energy, or give a spectrum for this one",
                self.name,
                own.join(" and ")
            ));
        };
        let draw = design.draw.clone();
        Ok(if design.is_absolute { Arc::new(move |u| draw(u).map(|twice| twice / energy)) } else { draw })
    }
}

/// The designs in a CIRCE2 or GuineaPig file, and a checksum. An error begins with the number of its line.
pub(super) fn parse(stream: impl BufRead) -> Result<(Vec<Design>, String), String> {
    let source = lines(stream).map_err(|cause| format!("1: {cause}"))?;
    let mut lines = Lines { source: Box::new(source), pending: Vec::new(), number: 0, crc: flate2::Crc::new() };
    let first = lines.data()?;
    let is_numbers = words(&first).all(|word| number(word).is_some());
    let designs = if is_numbers { vec![guinea_pig::read(first, &mut lines)?] } else { circe::read(first, &mut lines)? };
    Ok((designs, format!("{:08x}", lines.crc.sum())))
}

/// Whether a text is a spectrum, for the fuzzer. If it is, some points are drawn from it.
#[doc(hidden)]
pub fn is_spectrum(bytes: &[u8]) -> bool {
    let is_sound =
        |design: &Design| [0.0, 0.3, 1.0].into_iter().flat_map(|u| (design.draw)([u, 1.0 - u])).all(f64::is_finite);
    parse(bytes).inspect(|(designs, _)| assert!(designs.iter().all(is_sound))).is_ok()
}

const MOST_LINES: usize = 10_000_000;

/// The lines of a file that are not blank.
pub(super) struct Lines<'a> {
    source: Box<dyn Iterator<Item = std::io::Result<String>> + 'a>,
    /// The next is the last.
    pending: Vec<String>,
    number: usize,
    crc: flate2::Crc,
}

pub(super) fn words(line: &str) -> impl Iterator<Item = &str> {
    line.split(|c: char| c.is_whitespace() || c == ',').filter(|word| !word.is_empty())
}

impl Lines<'_> {
    pub fn error(&self, cause: impl std::fmt::Display) -> String {
        format!("{}: {cause}", self.number.max(1))
    }

    /// The next line that is no comment, without its comment.
    pub fn next(&mut self) -> Result<Option<String>, String> {
        loop {
            let Some(line) = self.pending.pop() else {
                let Some(text) = self.source.next() else { return Ok(None) };
                self.number += usize::from(text.is_err());
                self.pending = text.map_err(|cause| self.error(cause))?.lines().rev().map(Into::into).collect();
                continue;
            };
            self.number += 1;
            if self.number > MOST_LINES {
                return Err(self.error(format!("the file is longer than the limit of {MOST_LINES} lines")));
            }
            let code =
                line.split('!').next().filter(|code| !code.trim_start().starts_with('#')).unwrap_or_default().trim();
            if !code.is_empty() {
                words(code).for_each(|word| self.crc.update(word.as_bytes()));
                return Ok(Some(code.into()));
            }
        }
    }

    /// Likewise, where the file must go on.
    pub fn data(&mut self) -> Result<String, String> {
        self.next()?.ok_or_else(|| self.error("the file is cut short; copy it again"))
    }

    /// The first `N` words of a line, as finite numbers.
    pub fn numbers<const N: usize>(&self, line: &str, what: &str) -> Result<[f64; N], String> {
        let numbers: Vec<f64> = words(line).take(N).map_while(number).filter(|value| value.is_finite()).collect();
        numbers.try_into().map_err(|_| self.error(format!("expected {what}, not `{line:.60}`; is the file cut short?")))
    }
}

/// The item whose share of 0 to 1 holds `u`, and where in that share. `ends` are the rising ends of the shares.
pub(crate) fn pick(ends: &[f64], u: f64) -> (usize, f64) {
    let target = u * ends[ends.len() - 1];
    let index = ends.partition_point(|&end| end <= target).min(ends.len() - 1);
    let start = if index == 0 { 0.0 } else { ends[index - 1] };
    (index, if ends[index] > start { ((target - start) / (ends[index] - start)).clamp(0.0, 1.0) } else { 0.5 })
}

pub(crate) fn cumulated(weights: impl Iterator<Item = f64>) -> Vec<f64> {
    weights.scan(0.0, |sum, weight| Some(*sum + weight).inspect(|&next| *sum = next)).collect()
}
