//! The paper's numbers beside ours, with a verdict on each.

use std::io::{Result, Write};

use crate::output::text::{table, with_error};

/// A value and its standard error.
pub(super) type Number = (f64, f64);

/// What the paper is known to hold to.
#[derive(Clone, Copy)]
pub(super) enum Tolerance {
    /// 0.06%, or three of its standard errors.
    CrossSection,
    /// 0.5%.
    PhotonEnergy,
    /// 0.15%, between two gauge-invariant schemes of ours.
    Schemes,
    /// Not at all.
    KnownDiscrepancy,
}

pub(crate) struct Table {
    title: &'static str,
    lines: Vec<Vec<String>>,
    failures: usize,
    pub(super) note: &'static str,
}

impl Table {
    pub(super) fn new(title: &'static str, reference: &str) -> Self {
        Self {
            title,
            lines: vec![["", "", reference, "ours", "difference"].map(String::from).to_vec()],
            failures: 0,
            note: "",
        }
    }

    pub(super) fn compare(&mut self, case: impl Into<String>, reference: Number, ours: Number, tolerance: Tolerance) {
        let difference = ours.0 / reference.0 - 1.0;
        let allowed = match tolerance {
            Tolerance::CrossSection => Some(6e-4_f64.max(3.0 * reference.1 / reference.0)),
            Tolerance::PhotonEnergy => Some(5e-3),
            Tolerance::Schemes => Some(1.5e-3),
            Tolerance::KnownDiscrepancy => None,
        };
        let verdict =
            allowed.map_or("known discrepancy", |allowed| if difference.abs() <= allowed { "ok" } else { "FAILED" });
        self.failures += usize::from(verdict == "FAILED");
        let theirs = if reference.1 > 0.0 { with_error(reference.0, reference.1) } else { reference.0.to_string() };
        self.lines.push(vec![
            String::new(),
            case.into(),
            theirs,
            with_error(ours.0, ours.1),
            format!("{:+.3}%", 100.0 * difference),
            verdict.into(),
        ]);
    }

    pub fn failures(&self) -> usize {
        self.failures
    }

    pub fn write(&self, out: &mut dyn Write) -> Result<()> {
        writeln!(out, "{}", self.title)?;
        table(&self.lines, out)?;
        self.note.lines().try_for_each(|line| writeln!(out, "  {line}"))?;
        writeln!(out)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_disagreement_fails_unless_the_papers_error_covers_it() {
        let mut table = Table::new("", "paper");
        table.compare("close", (1.0, 1e-5), (1.0005, 1e-5), Tolerance::CrossSection);
        table.compare("covered", (1.0, 1e-3), (1.002, 1e-5), Tolerance::CrossSection);
        assert_eq!(table.failures(), 0);
        table.compare("far", (1.0, 1e-5), (0.9993, 1.0), Tolerance::CrossSection);
        table.compare("undefined", (1.0, 0.0), (f64::NAN, 0.0), Tolerance::PhotonEnergy);
        assert_eq!(table.failures(), 2);
    }
}
