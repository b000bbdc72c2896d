//! How much of a cross section lies where its approximations fail. A few thousand points on its maps tell.

mod regions;
mod subset;
mod tree_level;
mod widths;

use std::sync::Arc;

use wto_runtime::{Estimate, Integrand, Monitor, Plan, Recorder, Setup, Target, Variation};

use super::features::W;
use super::setup::Tree;
use crate::error::Result;
use crate::physics::model::{MassConvention, Scheme, Widths, numbers};
use crate::report::{Cause, Doubt};
use crate::settings::Settings;
use regions::Regions;

/// Below this √s, over M_W, a broken gauge cancellation costs less than the schemes differ anyway.
const HIGH_ENERGY: f64 = 4.0;
/// The precision for which the maps of a probe are adapted.
const ROUGH: f64 = 0.5;

/// The doubts about a row whose cross section `integrand` gives on the maps of `plan`.
pub(super) fn doubts(
    settings: &Settings,
    tree: &Tree,
    setup: &Setup,
    (integrand, plan): (&Integrand, &Plan),
    monitor: &Monitor,
) -> Result<Vec<Doubt>> {
    // A share of σ has no meaning if its parts have both signs.
    if setup.amplitude.vanishes() || setup.amplitude.is_signed() {
        return Ok(Vec::new());
    }
    if !setup.nlo.is_empty() {
        // The Born term tells the shares well enough. If only real emission passes the cuts, nothing tells them.
        let mut born = setup.clone();
        (born.nlo, born.recorder) = (Vec::new(), None);
        let integrand = Integrand::new(born.clone())?;
        return match integrand.adapt(Target::new(ROUGH), monitor) {
            Err(wto_runtime::Error::NoPhaseSpace(_)) => Ok(Vec::new()),
            plan => doubts(settings, tree, &born, (&integrand, &plan?), monitor),
        };
    }
    let run = Run { settings, tree, setup, integrand, plan, monitor };
    let mut doubts = of_approximations(&run)?;
    doubts.extend(subset::doubt(&run)?);
    doubts.extend(widths::doubt(&run)?);
    // The loops have the running of α.
    let has_loops = settings.has_weak_loops();
    doubts.retain(|doubt| doubt.share > doubt.cause.tolerance() && !(has_loops && doubt.cause == Cause::RealPhotons));
    doubts.extend(tree_level::doubt(&run)?);
    Ok(doubts)
}

/// A row whose maps are adapted.
#[derive(Clone, Copy)]
struct Run<'a> {
    settings: &'a Settings,
    tree: &'a Tree,
    setup: &'a Setup,
    integrand: &'a Integrand,
    plan: &'a Plan,
    monitor: &'a Monitor,
}

impl Run<'_> {
    /// A rough estimate of a setup that is like its own.
    fn glance(&self, probe: Setup) -> Result<Estimate> {
        let (probe, monitor) = (Integrand::like(probe, self.integrand)?, self.monitor);
        Ok(match self.plan.fits(&probe) {
            true => probe.glance(self.plan, 0, monitor)?,
            false => probe.glance(&probe.adapt(Target::new(ROUGH), monitor)?, 0, monitor)?,
        })
    }

    /// The sum that a recorder makes of the weights of the run and those of a second model, as a share of σ.
    fn share_beside(&self, model: Variation, recorder: impl Recorder + 'static) -> Result<f64> {
        let mut probe = self.setup.clone();
        (probe.recorder, probe.variations) = (Some(Arc::new(recorder) as _), vec![model]);
        let estimate = self.glance(probe)?;
        Ok(estimate.observed(0).value() / estimate.sigma().value())
    }
}

fn of_approximations(run: &Run<'_>) -> Result<Vec<Doubt>> {
    let Run { settings, tree, setup, .. } = *run;
    let (regions, mended) = (Regions::new(settings, tree, setup), gauge_invariant(settings, tree));
    if regions.causes.is_empty() && mended.is_empty() {
        return Ok(Vec::new());
    }
    let (regions, mut probe) = (Arc::new(regions), setup.clone());
    (probe.recorder, probe.weights) = (Some(regions.clone() as _), Vec::new());
    probe.variations =
        mended.iter().map(|(_, other)| Ok(super::setup::setup(other)?.variation())).collect::<Result<_>>()?;
    let (slots, estimate) = (probe.slots(), run.glance(probe)?);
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
    Ok(of_regions.chain(of_schemes).collect())
}

/// The settings after each step that restores the gauge cancellation.
fn gauge_invariant(settings: &Settings, tree: &Tree) -> Vec<(Cause, Settings)> {
    let (mut steps, mut mended, model) = (Vec::new(), settings.clone(), &settings.model);
    if settings.process.theory().model().is_whole()
        || settings.energy < HIGH_ENERGY * tree.derived.numbers[numbers::MW]
        || !tree.features.has(W)
    {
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
