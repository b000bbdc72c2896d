//! How much of a cross section lies where its approximations fail. A few thousand points on its maps tell.

mod regions;
mod subset;
mod tree_level;
mod widths;

use std::sync::Arc;

use wto_loops::Order;
use wto_runtime::{Estimate, Integrand, Monitor, Plan, Setup};

use super::features::W;
use super::setup::Tree;
use crate::error::Result;
use crate::physics::model::{MassConvention, Scheme, Widths, numbers};
use crate::report::{Cause, Doubt};
use crate::settings::Settings;
use regions::Regions;

/// Below this √s, over M_W, a broken gauge cancellation costs less than the schemes differ anyway.
const HIGH_ENERGY: f64 = 4.0;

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
    // The Born term tells the shares well enough.
    let setup = &mut setup.clone();
    setup.nlo.clear();
    let mut doubts = of_approximations(settings, tree, setup, (integrand, plan), monitor)?;
    doubts.extend(subset::doubt(settings, tree, setup, (integrand, plan), monitor)?);
    doubts.extend(widths::doubt(settings, tree, setup, (integrand, plan), monitor)?);
    // The loops have the running of α.
    let has_loops = settings.corrections.nlo.has(Order::Electroweak);
    doubts.retain(|doubt| doubt.share > doubt.cause.tolerance() && !(has_loops && doubt.cause == Cause::RealPhotons));
    doubts.extend(tree_level::doubt(settings, tree, setup, (integrand, plan), monitor)?);
    Ok(doubts)
}

/// A rough estimate of a setup that is like that of `integrand`.
fn glance(probe: Setup, (integrand, plan): (&Integrand, &Plan), monitor: &Monitor) -> Result<Estimate> {
    let probe = Integrand::like(probe, integrand)?;
    Ok(match plan.fits(&probe) {
        true => probe.glance(plan, 0, monitor)?,
        false => probe.glance(&probe.adapt(wto_runtime::Target::new(0.5), monitor)?, 0, monitor)?,
    })
}

fn of_approximations(
    settings: &Settings,
    tree: &Tree,
    setup: &Setup,
    maps: (&Integrand, &Plan),
    monitor: &Monitor,
) -> Result<Vec<Doubt>> {
    let (regions, mended) = (Regions::new(settings, tree, setup), gauge_invariant(settings, tree));
    if regions.causes.is_empty() && mended.is_empty() {
        return Ok(Vec::new());
    }
    let (regions, mut probe) = (Arc::new(regions), setup.clone());
    (probe.recorder, probe.weights) = (Some(regions.clone() as _), Vec::new());
    probe.variations =
        mended.iter().map(|(_, other)| Ok(super::setup::setup(other)?.variation())).collect::<Result<_>>()?;
    let (slots, estimate) = (probe.slots(), glance(probe, maps, monitor)?);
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
