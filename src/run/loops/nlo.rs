//! The corrections of next-to-leading order of a row, and what does not go with them.

use std::sync::Arc;

use itertools::Itertools;
use wto_gen::internal::Particle;
use wto_loops::{Inputs, LoopAmplitude, Order, Virtual};
use wto_runtime::{Amplitude, Bounds, Collision, Correction, Dipole, Dressing, LoopRatio};

use crate::error::{Result, input};
use crate::input::particles::is_quark;
use crate::physics::beams::Radiation;
use crate::physics::expression::{Expression, Q2_IS_UNSAFE};
use crate::physics::loops;
use crate::physics::model::BranchingRatios;
use crate::physics::model::decays::{GLUON, PHOTON};
use crate::physics::observables::Kind;
use crate::run::setup::Tree;
use crate::settings::{Settings, Variables};

/// The loops of a point are done again with more digits if their error may be above this share of its Born term.
const TOLERANCE: f64 = 1e-5;
/// If it stays above this share, they are left out, and the point is counted as not finite.
const USELESS: f64 = 1e-2;

/// Those that a row asks for. A state without quarks has none of QCD.
pub(in crate::run) fn corrections(settings: &Settings, tree: &Tree) -> Result<Vec<Correction>> {
    if !settings.corrections.nlo.is_on() {
        return Ok(Vec::new());
    }
    check(settings)?;
    let mut all = Vec::new();
    for order in settings.corrections.nlo.orders() {
        all.push(correction(settings, tree, order, settings.energy)?);
    }
    all.retain(|correction| !correction.dipoles.is_empty());
    Ok(all)
}

/// The diagrams that get corrections.
pub(in crate::run) fn born(settings: &Settings, tree: &Tree) -> Result<Amplitude> {
    super::corrected(settings, tree, None, settings.beams.polarisation)
}

/// `scale` is that of the poles.
fn correction(settings: &Settings, tree: &Tree, order: Order, scale: f64) -> Result<Correction> {
    let (process, polarisation) = (&settings.process, settings.beams.polarisation);
    let inputs = super::inputs(tree, scale)?;
    let kernels =
        loops::kernels(&loops::codes(process), order).map_err(|cause| super::without_loops(process, cause))?;
    super::check_gluons(tree, order)?;
    let born = born(settings, tree)?;
    let (boson, dressing) = match order {
        Order::Electroweak => (PHOTON, Dressing::Cone(settings.dressing)),
        Order::Qcd => (GLUON, Dressing::Durham),
    };
    let dipoles = dipoles(&process.beams().into_iter().chain(process.particles()).collect_vec(), order, &inputs);
    let flipped = |beam: usize| {
        let opposite = std::array::from_fn(|own| if own == beam { -polarisation[own] } else { polarisation[own] });
        (polarisation[beam] != 0.0).then(|| super::corrected(settings, tree, None, opposite)).transpose()
    };
    Ok(Correction {
        name: loops::name_of(order),
        flipped: [flipped(0)?, flipped(1)?],
        real: if dipoles.is_empty() {
            born.clone()
        } else {
            super::corrected(settings, tree, Some(boson), polarisation)?
        },
        dipoles,
        dressing,
        loops: ratio(settings, order, &born, &inputs)?,
        born,
        scale: inputs.scale,
        // Measured with `cargo bench --bench loops`.
        cost: (12 * kernels.scalar_integrals().iter().sum::<usize>() + kernels.operations() / 200) as f64,
        reach: settings.integration.dipole_reach,
    })
}

/// `particles` are the beams and the final ones. Without a gluon at tree level, each quark has the colour of one antiquark:
/// that of its own generation.
fn dipoles(particles: &[&Particle], order: Order, inputs: &Inputs) -> Vec<Dipole> {
    let outgoing = |leg: usize| if leg < 2 { -particles[leg].charge } else { particles[leg].charge };
    let generation = |leg: usize| is_quark(particles[leg]).then(|| (particles[leg].pdg.abs() + 1) / 2);
    let strength = |[first, second]: [usize; 2]| match order {
        Order::Electroweak => -inputs.alpha * outgoing(first) * outgoing(second),
        Order::Qcd if generation(first).is_some() && generation(first) == generation(second) => {
            4.0 / 3.0 * inputs.alpha_s
        }
        Order::Qcd => 0.0,
    };
    let all = (0..particles.len()).array_combinations().map(|legs| Dipole { legs, strength: strength(legs) });
    all.filter(|dipole| dipole.strength != 0.0).collect()
}

/// The loops over the Born term, for the polarisations of the card and for each helicity of a spectrum.
fn ratio(settings: &Settings, order: Order, born: &Amplitude, inputs: &Inputs) -> Result<LoopRatio> {
    let polarisation = settings.beams.polarisation;
    let states = settings.beams.spectrum.as_ref().map(|own| own.at(settings.energy, polarisation)).transpose()?;
    let mut amplitudes: Vec<([i8; 2], LoopAmplitude)> = Vec::new();
    for helicities in [[0; 2]].into_iter().chain(states.iter().flatten().map(|state| state.helicities)).unique() {
        let own = [0, 1].map(|beam| if helicities[beam] == 0 { polarisation[beam] } else { helicities[beam].into() });
        amplitudes.push((helicities, super::amplitude(&settings.process, order, own, inputs)?));
    }
    super::check_born(&amplitudes[0].1, born, inputs)?;
    Ok(Arc::new(move |points: &[Collision], helicities| {
        let (_, amplitude) =
            amplitudes.iter().find(|own| own.0 == helicities).expect("each state of the beams has its loops");
        let ratio = |own: Virtual| match own.born {
            0.0 => 0.0,
            born if own.error <= USELESS * born => own.finite / born,
            _ => f64::NAN,
        };
        amplitude.at(points, TOLERANCE).into_iter().map(ratio).collect()
    }))
}

/// Refuses what does not go with the corrections, by its key.
fn check(settings: &Settings) -> Result<()> {
    super::check(settings).map_err(|error| input!("{error}, or remove corrections.nlo"))?;
    let corrections = settings.corrections;
    let has_density = settings.observables.iter().any(|own| matches!(own.kind, Kind::Density { .. }));
    let refusals = [
        (corrections.coulomb, "corrections.coulomb", "the loops have the Coulomb term, which would count twice"),
        (corrections.fsr_cone.is_some(), "corrections.fsr_cone", "the real photons would count twice"),
        (
            corrections.naive_qcd && corrections.nlo.has(Order::Qcd),
            "corrections.naive_qcd",
            "the QCD correction would count twice",
        ),
        (
            corrections.real_photon_alpha,
            "corrections.real_photon_alpha",
            "the loops have the running of α, which would count twice",
        ),
        (
            corrections.theory_band,
            "corrections.theory_band",
            "the loops have one scheme, and the report estimates what is missing",
        ),
        (
            settings.model.branching_ratios == BranchingRatios::Fixed,
            "model.branching_ratios",
            "the computed widths keep the branching ratios, and given ones enter the loops",
        ),
        (
            settings.integration.variables == Variables::Invariants,
            "integration.phase_space",
            "the paper's variables have no photon",
        ),
        (
            has_density,
            "observables: a density",
            "it needs the paper's variables, which have no photon, so take a histogram",
        ),
        (settings.has(&Expression::is_decay_length), "decay_length", "it needs a subset of the diagrams"),
    ];
    if let Some((_, key, cause)) = refusals.into_iter().find(|refusal| refusal.0) {
        return Err(input!("{key}: with corrections.nlo {cause}; remove one of the two"));
    }
    if corrections.nlo.has(Order::Electroweak) { check_infrared_safety(settings) } else { Ok(()) }
}

fn check_infrared_safety(settings: &Settings) -> Result<()> {
    let count = settings.process.final_count();
    let danger = |of: &Expression| of.find(&|part| part.infrared_danger(count));
    let has_q2 =
        settings.cuts.bounds.q2.iter().flatten().any(|bounds| *bounds != Bounds { min: 0.0, max: f64::INFINITY });
    let of_q2 = has_q2.then(|| ("cuts.q2".to_owned(), Q2_IS_UNSAFE));
    let of_cuts = settings.cuts.requirements.iter().find_map(|cut| {
        Some((format!("cuts.where: `{}`", cut.text), cut.condition.expressions().into_iter().find_map(danger)?))
    });
    let of_observables = settings
        .observables
        .iter()
        .find_map(|own| Some((format!("observables.{}", own.name), own.expressions().find_map(danger)?)));
    match of_q2.or(of_cuts).or(of_observables) {
        Some((key, cause)) => Err(input!("{key} is not infrared safe, which corrections.nlo needs: {cause}")),
        None => Ok(()),
    }
}

/// Where the result is not what a user may take it for.
pub(in crate::run) fn cautions(settings: &Settings, tree: &Tree) -> Vec<String> {
    let nlo = settings.corrections.nlo;
    if !nlo.has(Order::Electroweak) {
        return nlo.orders().filter(|_| !settings.is_summed).flat_map(|order| super::cautions(tree, order)).collect();
    }
    let mut warnings = super::cautions(tree, Order::Electroweak);
    if settings.beams.isr == Radiation::None {
        warnings.push(
            "beams.isr: without radiation, σ has the electroweak correction without its leading logarithm, ln(s/m²) of the \
             beams. No experiment measures that; remove the key to compare with data"
                .into(),
        );
    }
    // A fermion may lie on the pole of its photon, and a real photon in its cone may carry it past the cuts.
    if !settings.energy.is_nan() && tree.features.goes_forward(&tree.implied_cuts(settings), settings.dressing) {
        warnings.push(format!(
            "cuts.dressing: the cuts let a scattered beam come nearer to its direction than {} degrees. A photon in that cone \
             can then hide it on its pole, which only its mass would close, and σ lacks a part of that; keep it further \
             away, or dress less",
            settings.dressing
        ));
    }
    warnings
}

#[cfg(test)]
mod tests {
    use wto_runtime::{Integrand, Monitor, Target};

    use super::*;
    use crate::input::card::Card;
    use crate::settings::Study;

    #[test]
    fn sigma_does_not_depend_on_the_scale_of_the_poles() {
        for (process, order) in [("e- e+", Order::Electroweak), ("mu- vm~ u d~", Order::Qcd)] {
            let nlo = loops::name_of(order);
            let card = Card::parse(&format!("process = '{process}'\nenergy = 240\ncorrections.nlo = '{nlo}'")).unwrap();
            let settings = &Study::read(&card).unwrap().row(0);
            let tree = Tree::new(settings).unwrap();
            let [low, high] = [1.0, 5000.0].map(|scale| {
                let mut setup = tree.setup(settings).unwrap();
                setup.nlo = vec![correction(settings, &tree, order, scale).unwrap()];
                Integrand::new(setup)
                    .unwrap()
                    .integrate(Target::new(1e-2), &Monitor::default())
                    .unwrap()
                    .sigma()
                    .value()
            });
            assert!((low / high - 1.0).abs() < 1e-6, "{process}: {low} {high}");
        }
    }
}
