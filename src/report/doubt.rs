//! The parts of a cross section for which an approximation fails, and the warnings about them.

use serde::{Deserialize, Serialize};

use super::Row;

/// The approximation that fails.
#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    FermionMasses,
    Hadrons,
    RealPhotons,
    RunningWidths,
    AlphaScheme,
    Subset,
    FixedWidths,
    TreeLevel,
}

/// A part of σ that is in doubt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Doubt {
    pub cause: Cause,
    pub share: f64,
    /// A cut that removes most of this part.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub cut: String,
}

impl Cause {
    const ALL: [Self; 8] = [
        Self::FermionMasses,
        Self::Hadrons,
        Self::RealPhotons,
        Self::RunningWidths,
        Self::AlphaScheme,
        Self::Subset,
        Self::FixedWidths,
        Self::TreeLevel,
    ];

    /// The share of σ above which this cause is worth a warning.
    pub fn tolerance(self) -> f64 {
        match self {
            Self::FermionMasses | Self::RealPhotons | Self::FixedWidths => 0.01,
            Self::RunningWidths => 0.02,
            Self::Hadrons => 0.05,
            // The two schemes differ by some percent at any energy.
            Self::AlphaScheme => 0.1,
            // Interference that breaks nothing stays below this.
            Self::Subset => 0.25,
            Self::TreeLevel => 0.0,
        }
    }
}

impl Doubt {
    fn text(&self, place: &str) -> String {
        let (Self { share, cut, .. }, digits) = (self, usize::from(self.share < 0.1));
        let percent = format!("{:.digits$}%", 100.0 * share);
        let excess = format!("σ of {place} is about {:.2} times that with", (1.0 - share).recip());
        match self.cause {
            Cause::FermionMasses => format!(
                "the fermions are massless here, and about {percent} of σ of {place} lies below or near their real thresholds; \
                 set model.fermion_masses = true, or a cut such as {cut}"
            ),
            Cause::Hadrons => format!(
                "about {percent} of σ of {place} has light quarks at a mass or a virtuality below 2 GeV. That is hadron physics, \
                 and depends on model.mup and model.md; a cut such as {cut} removes most of it"
            ),
            Cause::RealPhotons => format!(
                "nearly real photons couple with α(0), not with the α of the scheme, so σ of {place} is about {percent} too large; \
                 set corrections.real_photon_alpha = true"
            ),
            Cause::RunningWidths => format!(
                "model.widths: running widths break the gauge cancellation at high energy: {excess} widths = \"complex-mass\"; use that"
            ),
            Cause::Subset => format!(
                "diagrams: the diagrams that this subset leaves out cancel about {percent} of its σ of {place}. So it breaks \
                 gauge invariance or a strong interference, and is no cross section by itself; take all diagrams, and cut"
            ),
            Cause::FixedWidths => format!(
                "model: the widths of this model break gauge invariance, and change σ of {place} by about {percent} where \
                 nothing is on its peak; set the widths of undecayed particles to 0, or let those decay"
            ),
            Cause::TreeLevel => format!(
                "corrections.nlo: the diagrams with a gluon, a Yukawa coupling or new physics stay at tree level; with their \
                 interference they change the Born term of {place} by {}",
                if share.abs() < 1e-3 { "less than 0.1%".into() } else { format!("about {percent}") }
            ),
            Cause::AlphaScheme => format!(
                "model.scheme: the scheme \"alpha\" breaks the gauge cancellation at high energy: {excess} scheme = \"gmu\"; \
                 use that, with widths = \"complex-mass\""
            ),
        }
    }
}

/// One warning for each cause, about the row in which the cause has the largest share.
pub(super) fn warnings(rows: &[Row]) -> Vec<String> {
    let warning = |cause: Cause| {
        let doubts = rows.iter().filter_map(|row| Some((row, row.doubts.iter().find(|doubt| doubt.cause == cause)?)));
        let (row, doubt) = doubts.clone().max_by(|a, b| a.1.share.abs().total_cmp(&b.1.share.abs()))?;
        let others = Some(doubts.count() - 1)
            .filter(|&others| others > 0)
            .map(|others| format!(" (and less so for {others} more rows)"));
        Some(doubt.text(&format!("{} at {} GeV", row.process, row.energy)) + &others.unwrap_or_default())
    };
    Cause::ALL.into_iter().filter_map(warning).collect()
}
