//! OCUTS and the cut arrays.

use wto_runtime::PAIRS;

use super::{PAPER_MZ, Translation};
use crate::error::Result;
use crate::input::card::{COSINE, Entry};
use crate::theory::THEORY;

fn degrees(cosine: &Entry, sign: f64) -> Result<f64> {
    Ok((sign * cosine.within(COSINE)?).acos().to_degrees())
}

fn label([i, j]: [usize; 2]) -> String {
    format!("{}-{}", i + 1, j + 1)
}

impl Translation {
    pub(super) fn cuts(&mut self, number: Option<u32>) -> Result<()> {
        let Some(source) = self.names.take("OCUTS") else { return Ok(()) };
        let mode = source.choice(&["CC", "EX", "SC", "FC"].map(|mode| (mode, mode)))?;
        self.put(&source, "cuts.preset", if mode == "CC" { "canonical" } else { "none" });
        match mode {
            "SC" => self.simple_cuts(&source, number),
            "FC" => self.full_cuts(),
            _ => Ok(()),
        }
    }

    fn simple_cuts(&mut self, source: &Entry, number: Option<u32>) -> Result<()> {
        let found = THEORY.catalogue().find(|entry| Some(entry.0) == number);
        let (number, process) = found.ok_or_else(|| source.error("'SC' depends on the process; give IPR"))?;
        let codes: Vec<i32> = process.particles().iter().map(|particle| particle.pdg).collect();
        if (30..=33).contains(&number) {
            let (b, f) = if codes[0] == 5 { ("1-2", "3-4") } else { ("3-4", "1-2") };
            let (window, least) = (self.needed("ZCUT", source)?, self.needed("BCUT", source)?);
            let mz = self.entries.iter().find(|entry| entry.key() == "model.mz");
            let mz = mz.map_or(Ok(PAPER_MZ), Entry::number)?;
            self.put(&window, &format!("cuts.mass.{f}.min"), (mz - window.number()?).max(0.0));
            self.put(&window, &format!("cuts.mass.{f}.max"), mz + window.number()?);
            self.put(&least, &format!("cuts.mass.{b}.min"), least.number()?);
            return Ok(());
        }
        // A W pair has no pair of one flavour, and then the cut is on the two that the W's decay into.
        let mut pairs: Vec<[usize; 2]> = PAIRS.into_iter().filter(|&[i, j]| codes[i] == -codes[j]).collect();
        if pairs.is_empty() {
            pairs = vec![[0, 1], [2, 3]];
        }
        let least = self.needed("STHG", source)?;
        for pair in pairs {
            self.put(&least, &format!("cuts.mass.{}.min", label(pair)), least.number()?);
        }
        Ok(())
    }

    fn full_cuts(&mut self) -> Result<()> {
        for particle in 1..=4 {
            self.copy(&format!("AEM({particle})"), &format!("cuts.energy.{particle}.min"))?;
            // The paper's scattering angles are measured from the positron.
            for (name, bound) in [("ASAM", "min"), ("BSAM", "max")] {
                if let Some(cosine) = self.names.take(&format!("{name}({particle})")) {
                    self.put(&cosine, &format!("cuts.theta.{particle}.{bound}"), degrees(&cosine, -1.0)?);
                }
            }
        }
        for (pair, index) in PAIRS.map(label).iter().zip(1..) {
            self.copy(&format!("AIMM({index})"), &format!("cuts.mass.{pair}.min"))?;
            self.copy(&format!("BIMM({index})"), &format!("cuts.mass.{pair}.max"))?;
            for (name, bound) in [("AFSAM", "max"), ("BFSAM", "min")] {
                if let Some(cosine) = self.names.take(&format!("{name}({index})")) {
                    self.put(&cosine, &format!("cuts.angle.{pair}.{bound}"), degrees(&cosine, 1.0)?);
                }
            }
        }
        Ok(())
    }
}
