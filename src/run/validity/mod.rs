//! How much of a cross section lies where its approximations fail. A few thousand points on its maps tell.

mod regions;

use std::sync::Arc;

use serde::{Deserialize, Serialize};
use wto_runtime::{Integrand, Monitor, Plan, Setup};

use super::features::W;
use super::setup::Tree;
use crate::error::Result;
use crate::model::{MassConvention, Scheme, Widths, numbers};
use crate::report::Row;
use crate::settings::Settings;
use regions::Regions;

/// Below this √s, over M_W, a broken gauge cancellation costs less than the schemes differ anyway.
const HIGH_ENERGY: f64 = 4.0;

#[derive(Clone, Copy, Debug, PartialEq, Serialize, Deserialize)]
#[serde(rename_all = "snake_case")]
pub(crate) enum Cause {
    FermionMasses,
    Hadrons,
    RealPhotons,
    RunningWidths,
    AlphaScheme,
}

/// A part of σ that is in doubt.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Doubt {
    pub cause: Cause,
    pub share: f64,
    /// A cut that removes most of it.
    #[serde(default, skip_serializing_if = "String::is_empty")]
    pub cut: String,
}

impl Cause {
    const ALL: [Self; 5] =
        [Self::FermionMasses, Self::Hadrons, Self::RealPhotons, Self::RunningWidths, Self::AlphaScheme];

    /// The share from which it is worth a warning.
    fn tolerance(self) -> f64 {
        match self {
            Self::FermionMasses | Self::RealPhotons => 0.01,
            Self::RunningWidths => 0.02,
            Self::Hadrons => 0.05,
            // The two schemes differ by some percent at any energy.
            Self::AlphaScheme => 0.1,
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
            Cause::AlphaScheme => format!(
                "model.scheme: the scheme \"alpha\" breaks the gauge cancellation at high energy: {excess} scheme = \"gmu\"; \
                 use that, with widths = \"complex-mass\""
            ),
        }
    }
}

/// One warning for each cause, about the row that it moves most.
pub(crate) fn warnings(rows: &[Row]) -> Vec<String> {
    let warning = |cause: Cause| {
        let doubts = rows.iter().filter_map(|row| Some((row, row.doubts.iter().find(|doubt| doubt.cause == cause)?)));
        let (row, doubt) = doubts.clone().max_by(|a, b| a.1.share.total_cmp(&b.1.share))?;
        let others = Some(doubts.count() - 1)
            .filter(|&others| others > 0)
            .map(|others| format!(" (and less so for {others} more rows)"));
        Some(doubt.text(&format!("{} at {} GeV", row.process, row.energy)) + &others.unwrap_or_default())
    };
    Cause::ALL.into_iter().filter_map(warning).collect()
}

/// The doubts about a row whose cross section `integrand` gives on the maps of `plan`.
pub(super) fn doubts(
    settings: &Settings,
    tree: &Tree,
    setup: &Setup,
    (integrand, plan): (&Integrand, &Plan),
    monitor: &Monitor,
) -> Result<Vec<Doubt>> {
    let (regions, mended) = (Regions::new(settings, tree, setup), gauge_invariant(settings, tree));
    if regions.causes.is_empty() && mended.is_empty() || setup.amplitude.vanishes() {
        return Ok(Vec::new());
    }
    let (regions, mut probe) = (Arc::new(regions), setup.clone());
    (probe.recorder, probe.weights) = (Some(regions.clone() as _), Vec::new());
    probe.variations =
        mended.iter().map(|(_, other)| Ok(super::setup::setup(other)?.variation())).collect::<Result<_>>()?;
    let (slots, probe) = (probe.slots(), Integrand::like(probe, integrand)?);
    let estimate = match plan.fits(&probe) {
        true => probe.glance(plan, 0, monitor)?,
        false => probe.glance(&probe.adapt(wto_runtime::Target::new(0.5), monitor)?, 0, monitor)?,
    };
    let sigmas: Vec<f64> =
        (0..=mended.len()).map(|model| estimate.of_models([(1.0, model)].into_iter(), slots).sigma().value()).collect();
    let of_regions = regions.causes.iter().enumerate().map(|(slot, (cause, cut))| Doubt {
        cause: *cause,
        share: (estimate.observed(slot).value() / sigmas[0]).min(1.0),
        cut: cut.clone(),
    });
    let of_schemes = mended.iter().zip(sigmas.windows(2)).map(|((cause, _), pair)| Doubt {
        cause: *cause,
        share: 1.0 - pair[1] / pair[0],
        cut: String::new(),
    });
    Ok(of_regions.chain(of_schemes).filter(|doubt| doubt.share > doubt.cause.tolerance()).collect())
}

/// The settings after each step that restores the gauge cancellation.
fn gauge_invariant(settings: &Settings, tree: &Tree) -> Vec<(Cause, Settings)> {
    let (mut steps, mut mended, model) = (Vec::new(), settings.clone(), &settings.model);
    if settings.energy < HIGH_ENERGY * tree.derived.numbers[numbers::MW] || !tree.features.has(W) {
        return steps;
    }
    if model.widths.run() {
        (mended.model.widths, mended.model.mass_convention) = (Widths::ComplexMass, MassConvention::RunningWidth);
        steps.push((Cause::RunningWidths, mended.clone()));
    }
    if model.scheme == Scheme::Alpha {
        mended.model.scheme = Scheme::Gmu;
        steps.push((Cause::AlphaScheme, mended));
    }
    steps
}
