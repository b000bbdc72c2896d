//! Beamstrahlung: the energies that the beams have when they meet.

use itertools::Itertools;
use std::io::{BufRead, BufReader};
use wto_runtime::BeamState;

use wto_gen::internal::{lines, number, suggest};

use super::{circe, fits, guinea_pig};
use crate::error::{Result, input};
use crate::input::card::{Card, Entry};

/// A spectrum is scaled to energies this far from its own without a warning.
const FARTHEST: f64 = 0.05;

/// A spectrum at one energy.
pub(super) struct Design {
    pub name: String,
    /// Its own √s, unless it is a list of fractions.
    pub energy: Option<f64>,
    /// Why it cannot be read is of interest only if it is needed.
    pub luminosity: Result<Luminosity, String>,
}

/// The collisions of a design, normalised to one. They are fractions of the nominal energies.
pub(super) struct Luminosity {
    /// The largest fraction.
    pub highest: f64,
    pub states: Vec<BeamState>,
}

impl Luminosity {
    /// For a spectrum that says nothing of helicities.
    pub fn unpolarised(highest: f64, draw: wto_runtime::Spectrum) -> Self {
        Self { highest, states: vec![BeamState { share: 1.0, helicities: [0; 2], draw }] }
    }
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
    /// That of a card, if it has one. `own_energy` is the √s to which a list of collisions belongs.
    pub fn read(card: &Card, own_energy: Option<f64>) -> Result<Option<Self>> {
        let Some(entry) = card.get("beams.spectrum") else {
            let stray = card.get("beams.spectrum_design").or(card.get("beams.spectrum_energy"));
            return stray
                .map_or(Ok(None), |entry| Err(entry.error("this needs beams.spectrum; give that, or remove this")));
        };
        let mut spectrum = Self::named(entry, own_energy)?;
        if let Some(entry) = card.get("beams.spectrum_energy").filter(|_| !spectrum.designs[0].name.is_empty()) {
            return Err(entry.error(format!("{} states its own energy; remove this", spectrum.name)));
        }
        if let Some(entry) = card.get("beams.spectrum_design") {
            let wanted = entry.text()?.trim();
            let known = spectrum.designs.iter().map(|design| design.name.clone()).filter(|name| !name.is_empty());
            let hint = suggest(wanted, known.unique());
            spectrum.designs.retain(|design| design.name.eq_ignore_ascii_case(wanted));
            if spectrum.designs.is_empty() {
                return Err(entry.error(format!("{} has no design `{wanted:.40}`; {hint}", spectrum.name)));
            }
        }
        Ok(Some(spectrum))
    }

    /// A fit by its name, or else a file.
    fn named(entry: &Entry, own_energy: Option<f64>) -> Result<Self> {
        let name = entry.text()?.to_owned();
        if let Some(design) = fits::design(&name) {
            return Ok(Self { name, checksum: None, designs: vec![design] });
        }
        let file = crate::input::open(&entry.file(&name)).map_err(|cause| {
            entry.error(format!("cannot read {name} ({cause}), and it is no fit; {}", suggest(&name, fits::names())))
        })?;
        let (designs, checksum) =
            parse(BufReader::new(file), own_energy).map_err(|cause| entry.error(format!("{name}:{cause}")))?;
        Ok(Self { name, checksum: Some(checksum), designs })
    }

    /// The first of those whose own energy is nearest.
    fn design(&self, energy: f64) -> &Design {
        let distance = |design: &&Design| design.energy.map_or(0.0, |own| (own - energy).abs());
        self.designs.iter().min_by(|a, b| distance(a).total_cmp(&distance(b))).expect("a spectrum has a design")
    }

    /// The name of the design that serves an energy, if it has one, and its own √s.
    pub fn chosen(&self, energy: f64) -> (Option<&str>, Option<f64>) {
        let design = self.design(energy);
        (Some(design.name.as_str()).filter(|name| !name.is_empty() && self.checksum.is_some()), design.energy)
    }

    /// The largest fraction of the nominal energy, or 1.
    pub fn overshoot(&self, energy: f64) -> f64 {
        self.design(energy).luminosity.as_ref().map_or(1.0, |luminosity| luminosity.highest.max(1.0))
    }

    /// The collisions at an energy. `polarisation` is that of the card, which weights the helicities of the file.
    pub fn at(&self, energy: f64, polarisation: [f64; 2]) -> Result<Vec<BeamState>> {
        let luminosity = self.design(energy).luminosity.as_ref();
        let states = &luminosity.map_err(|cause| input!("beams.spectrum: {}:{cause}", self.name))?.states;
        // The weighted shares must still add up to one.
        let mean = |beams: &[usize]| -> f64 {
            let product =
                |state: &BeamState| beams.iter().map(|&beam| f64::from(state.helicities[beam])).product::<f64>();
            states.iter().map(|state| state.share * product(state)).sum()
        };
        let is_doubled =
            |beams: &[usize]| beams.iter().all(|&beam| polarisation[beam] != 0.0) && mean(beams).abs() > 1e-4;
        if is_doubled(&[0]) || is_doubled(&[1]) || is_doubled(&[0, 1]) {
            return Err(input!(
                "beams.spectrum: {} gives the beams a polarisation, and so does the card; remove that of the card",
                self.name
            ));
        }
        Ok(states.clone())
    }

    /// What is doubtful about its use at an energy.
    pub fn caution(&self, energy: f64) -> Option<String> {
        let design = self.design(energy);
        let own = design.energy?;
        if (energy / own - 1.0).abs() > FARTHEST {
            return Some(format!(
                "beams.spectrum: {} belongs to {own} GeV and is scaled by more than {}%, though beamstrahlung changes \
                 with the energy; give a spectrum for this one",
                self.name,
                100.0 * FARTHEST
            ));
        }
        let rival = self.designs.iter().find(|other| other.energy == design.energy && other.name != design.name)?;
        Some(format!(
            "beams.spectrum: {} has the designs `{}` and `{}` at {own} GeV, and the first is taken; name one in \
             beams.spectrum_design",
            self.name, design.name, rival.name
        ))
    }
}

/// The designs in a CIRCE2 or GuineaPig file, and a checksum. An error begins with the number of its line.
pub(super) fn parse(stream: impl BufRead, own_energy: Option<f64>) -> Result<(Vec<Design>, String), String> {
    let source = lines(stream).map_err(|cause| format!("1: {cause}"))?;
    let mut lines = Lines { source: Box::new(source), pending: Vec::new(), number: 0, crc: flate2::Crc::new() };
    let first = lines.data()?;
    let is_numbers = words(&first).all(|word| number(word).is_some());
    let designs = if is_numbers {
        vec![guinea_pig::read(first, &mut lines, own_energy)?]
    } else {
        circe::read(first, &mut lines)?
    };
    if let Err(cause) = &designs[0].luminosity
        && designs.iter().all(|design| design.luminosity.is_err())
    {
        return Err(cause.clone());
    }
    Ok((designs, format!("{:08x}", lines.crc.sum())))
}

/// Whether a text is a spectrum, for the fuzzer. If it is, some points are drawn from it.
#[doc(hidden)]
pub fn is_spectrum(bytes: &[u8]) -> bool {
    let is_sound =
        |state: &BeamState| [0.0, 0.3, 1.0].into_iter().flat_map(|u| (state.draw)([u, 1.0 - u])).all(f64::is_finite);
    let Ok((designs, _)) = parse(bytes, None) else { return false };
    assert!(designs.iter().flat_map(|design| &design.luminosity).flat_map(|own| &own.states).all(is_sound));
    designs.iter().any(|design| design.luminosity.is_ok())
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
