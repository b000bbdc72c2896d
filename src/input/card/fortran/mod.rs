//! Files of `NAME = value` entries in the names of hep-ph/9602302, translated into the keys of a card.

mod cuts;
mod names;
mod observables;

use toml::Value;
use wto_runtime::korobov::PAPER;

use names::Names;
pub(super) use names::is_paper_style;

use super::Entry;
use crate::error::{Result, input};
use crate::theory::THEORY;

/// The Z mass in the paper's BLOCK DATA, in GeV.
pub(crate) const PAPER_MZ: f64 = 91.1888;

/// The names that are left, and the entries that those taken have become.
struct Translation {
    names: Names,
    entries: Vec<Entry>,
    file: String,
}

pub(super) fn translate(file: &str, text: &str) -> Result<Vec<Entry>> {
    let mut card = Translation { names: Names::parse(file, text)?, entries: Vec::new(), file: file.to_owned() };
    card.imply("model.preset", "wto");
    let number = card.process()?;
    card.model()?;
    card.corrections()?;
    card.integration()?;
    card.cuts(number)?;
    card.observables()?;
    card.names.finish()?;
    Ok(card.entries)
}

impl Translation {
    fn push(&mut self, key: &str, value: Value, place: String) {
        self.entries.push(Entry::new(key.split('.').map(Into::into).collect(), value, place, false));
    }

    fn imply(&mut self, key: &str, value: impl Into<Value>) {
        self.push(key, value.into(), self.file.clone());
    }

    fn put(&mut self, source: &Entry, key: &str, value: impl Into<Value>) {
        self.push(key, value.into(), format!("{}: {}", source.place, source.key()));
    }

    fn copy(&mut self, name: &str, key: &str) -> Result<()> {
        if let Some(source) = self.names.take(name) {
            self.put(&source, key, source.number()?);
        }
        Ok(())
    }

    /// Sets `key` to the value that `choices` has for the letter or number given, unless that is empty.
    fn select(&mut self, name: &str, key: &str, choices: &[(&str, &str)]) -> Result<()> {
        if let Some(source) = self.names.take(name) {
            match source.choice(choices)? {
                "" => {}
                flag @ ("true" | "false") => self.put(&source, key, flag == "true"),
                value => self.put(&source, key, value),
            }
        }
        Ok(())
    }

    fn process(&mut self) -> Result<Option<u32>> {
        self.copy("RS", "energy")?;
        self.select("IPR0", "diagrams", &[("0", ""), ("1", "cc03"), ("3", "cc03")])?;
        let Some(source) = self.names.take("IPR") else { return Ok(None) };
        let number = source.whole(1..=THEORY.catalogue().map(|(number, _)| number.into()).max().unwrap_or(1))? as u32;
        self.put(&source, "process", number);
        Ok(Some(number))
    }

    fn model(&mut self) -> Result<()> {
        let numbers = [("WM", "mw"), ("ZM", "mz"), ("ZG", "gamma_z"), ("HMI", "mh"), ("ALS", "alpha_s")];
        numbers.iter().try_for_each(|(name, key)| self.copy(name, &format!("model.{key}")))?;
        self.select("IOS", "model.scheme", &[("1", "alpha"), ("2", "gmu")])?;
        self.select("ORAL", "model.alpha_inverse", &[("F", ""), ("R", "running")])?;
        if !self.entries.iter().any(|entry| entry.key() == "model.alpha_inverse") {
            self.copy("ALWI", "model.alpha_inverse")?;
        }
        self.select("OFL", "model.widths", &[("Y", "fermion-loop"), ("N", "")])?;
        self.select("OGLU", "model.higgs_to_gluons", &[("Y", "true"), ("N", "false")])?;
        self.select("IOSF", "beams.isr", &[("0", "none"), ("1", "beta"), ("2", "eta"), ("3", "mixed")])
    }

    fn corrections(&mut self) -> Result<()> {
        self.select("OCOUL", "corrections.coulomb", &[("Y", "true"), ("N", "")])?;
        self.select("OQCD", "corrections.naive_qcd", &[("Y", "true"), ("N", "")])?;
        if self.names.flag("OFSR")? {
            match self.names.take("DELC") {
                Some(cone) => self.put(&cone, "corrections.fsr_cone", cone.number()?),
                None => self.imply("corrections.fsr_cone", 5.0),
            }
        }
        // The report always has the details that this flag asked for.
        self.names.flag("OPRT").map(drop)
    }

    fn integration(&mut self) -> Result<()> {
        if self.names.has("NPTS") || self.names.has("OPEAK") {
            self.imply("integration.phase_space", "invariants");
        }
        self.select("OPEAK", "integration.resonance_map", &[("Y", "true"), ("N", "false")])?;
        if let Some(size) = self.names.take("NPTS") {
            self.put(&size, "integration.points", PAPER[size.whole(1..=PAPER.len() as u64)? as usize - 1].0 as i64);
            if let Some(shifts) = self.names.take("NRAND") {
                self.put(&shifts, "integration.shifts", shifts.whole(2..=1000)? as i64);
            }
        }
        Ok(())
    }

    /// A name that the choice made in `source` needs.
    fn needed(&mut self, name: &str, source: &Entry) -> Result<Entry> {
        self.names.take(name).ok_or_else(|| input!("{}: this {} needs a value for {name}", source.place, source.key()))
    }
}
