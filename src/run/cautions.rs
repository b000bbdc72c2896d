//! Warnings about inputs that are allowed, but hardly what was meant.

use indexmap::IndexSet;
use itertools::Itertools;

use super::decay_cautions::{of_decays, of_widths};
use super::features::{HIGGS, W, Z};
use super::loops::nlo;
use super::setup::{FORWARD, Tree};
use super::state_cautions::of_states;
use crate::error::Result;
use crate::input::card::Card;
use crate::physics::cuts::{self, CutPreset};
use crate::physics::model::decays::PHOTON;
use crate::physics::model::numbers::*;
use crate::physics::model::{Ckm, Preset, Scheme, Widths};
use crate::settings::{Settings, Study};
use wto_runtime::ALPHA_0;

/// With fewer, a tenth to a fifth of all results lie more than three errors off, by Student's distribution.
const FEWEST_SHIFTS: u64 = 4;
/// Below this share of M_Z, photons alone make σ, and their coupling is far from that of the weak scale.
const LOW_ENERGY: f64 = 0.5;

/// `trees` are those of the study's states.
pub(super) fn cautions(card: &Card, study: &Study, trees: &[Tree]) -> Result<Vec<String>> {
    let mut warnings = of_the_card(card, study, trees);
    for (state, tree) in study.states.iter().zip(trees) {
        warnings.extend(state.cuts.warnings.iter().cloned());
        if !state.energy.is_nan() {
            warnings.extend(of_cuts(state, tree));
        }
        warnings.extend(of_decays(state, tree));
        warnings.extend(nlo::cautions(state, tree));
    }
    warnings.extend(of_mass_convention(card, study, trees));
    warnings.extend(of_low_energy(study, trees));
    warnings.extend(of_lacking_particles(study, trees));
    warnings.extend(of_states(study, trees));
    // In a scan, the extremes of each number.
    let ends = study.scanned().filter(|(number, _)| *number != ENERGY).flat_map(|(number, values)| {
        [f64::min, f64::max].map(|extreme| (number, values.iter().copied().reduce(extreme).unwrap_or_default()))
    });
    let ends: Vec<_> = ends.collect();
    for (state, tree) in study.states.iter().zip(trees) {
        let mut found = of_widths(state, tree);
        for &(number, value) in &ends {
            let mut other = state.clone();
            other.set(number, value);
            let tree = Tree::new(&other)?;
            found.extend(of_widths(&other, &tree));
            warnings.extend(of_decays(&other, &tree));
        }
        found.sort_by(|a, b| a.0.cmp(&b.0));
        found.dedup_by(|a, b| a.0 == b.0);
        warnings.extend(found.into_iter().map(|(key, text)| format!("{key}: {text}")));
    }
    Ok(warnings)
}

fn of_the_card(card: &Card, study: &Study, trees: &[Tree]) -> Vec<String> {
    let first = &study.states[0];
    let given = |number: &Number| {
        standard(first.process.theory(), *number).is_some() && !card.under(&["model", number.0]).is_empty()
    };
    let higgs = trees.iter().any(|tree| tree.features.has(HIGGS));
    let masses = study.scanned().filter(|(number, _)| *number == MH).flat_map(|(_, values)| values.iter().copied());
    let heaviest = masses.fold(trees[0].derived.numbers[MH], f64::max);
    let of_higgs = [GAMMA_H, MH].iter().chain(YUKAWAS.iter().map(|yukawa| &yukawa.1)).any(given)
        || !first.model.fermion_masses && [MB, MC].iter().any(given)
        || card.get("model.higgs_to_gluons").is_some();
    let spreads = study.scanned().filter(|(number, _)| number.0.ends_with("spread") && number.0.starts_with("beams."));
    let spread = spreads.flat_map(|(_, values)| values.iter().copied()).fold(first.beams.widest_spread(), f64::max);
    let cautions = [
        (
            given(&ALPHA_INVERSE) && first.model.scheme == Scheme::Gmu && !first.corrections.theory_band,
            "model.alpha_inverse has no effect in the scheme \"gmu\", where it follows from the masses; set scheme = \"alpha\" to use it".into(),
        ),
        (!higgs && of_higgs && !first.has_weak_loops(), "the parameters of the Higgs boson have no effect on cross sections here: no diagram has it".into()),
        (
            !first.model.fermion_masses && LIGHT_MASSES.iter().any(given),
            "the masses of the light fermions have no effect on cross sections without model.fermion_masses = true".into(),
        ),
        (first.model.ckm == Ckm::Diagonal && MIXING.iter().any(given), "the mixing angles have no effect without model.ckm = \"standard\"".into()),
        (
            higgs && first.model.preset == Preset::Wto && !given(&GAMMA_H) && heaviest > 135.0,
            "model.gamma_h: the paper's width leaves out H -> WW and ZZ, which dominate at this mass; give the width, or use the preset \"pdg\"".into(),
        ),
        (
            study.states.iter().any(|state| state.corrections.fsr_cone.is_some()),
            "corrections.fsr_cone: final-state radiation is only an estimate, and acts through the energy cuts alone".into(),
        ),
        (
            first.integration.points > 0 && first.integration.shifts < FEWEST_SHIFTS,
            format!(
                "integration.shifts: the scatter of {} shifts often gives an error several times too small; use {FEWEST_SHIFTS} or more",
                first.integration.shifts
            ),
        ),
        (
            spread > 0.01,
            format!(
                "beams.spread is a fraction, and {spread} is {:.2}% of each beam, far more than any collider has. For {spread}% write {:.2e}; \
                 for a spread in MeV, divide it by the energy of one beam",
                100.0 * spread,
                spread / 100.0
            ),
        ),
    ];
    cautions.into_iter().filter(|caution| caution.0).map(|caution| caution.1).collect()
}

fn of_cuts(state: &Settings, tree: &Tree) -> Vec<String> {
    let (context, mut warnings) = (tree.cut_context(state), Vec::new());
    if state.cuts.preset == CutPreset::Canonical {
        warnings = state.cuts.idle_requirements(&tree.parameters, &context, &cuts::keys::canonical(&state.process));
    }
    if state.model.widths == Widths::Running {
        warnings.extend(tree.features.goes_forward(&tree.implied_cuts(state), FORWARD).then(|| {
            "model.widths: running widths break gauge invariance, and with a forward electron the result can be far too large; \
             use \"complex-mass\", \"fixed\" or, for CC20, \"fermion-loop\""
                .into()
        }));
    }
    warnings
}

/// One warning for the observables to which some states add nothing, though their events pass the cuts.
fn of_lacking_particles(study: &Study, trees: &[Tree]) -> Option<String> {
    let states = study.states.iter().zip(trees).filter(|(state, tree)| tree.cuts(state).closed.is_none());
    let lacking = states.flat_map(|(state, _)| {
        let empty = state.observables.iter().filter(|observable| observable.kind.cases().is_some_and(Vec::is_empty));
        empty.map(|observable| (observable.name.as_str(), state.process.to_string()))
    });
    let (names, processes): (IndexSet<&str>, IndexSet<String>) = lacking.unzip();
    let others =
        if processes.len() > 1 { format!(" and {} more states lack", processes.len() - 1) } else { " lacks".into() };
    let first = processes.first()?;
    Some(format!(
        "observables: {first}{others} the particles of {}, so its events are in σ, but not in that",
        names.iter().join(", ")
    ))
}

/// Measured masses are defined for running widths, but a given one goes into the propagator as it is.
fn of_mass_convention(card: &Card, study: &Study, trees: &[Tree]) -> Option<String> {
    let model = &study.states[0].model;
    let is_whole = study.states[0].process.theory().model().is_whole();
    if is_whole || model.widths.run() || model.preset != Preset::Pdg || card.get("model.mass_convention").is_some() {
        return None;
    }
    let is_meant = |&(mass, pdg): &(Number, i32)| {
        model.given.get(mass).is_some()
            && trees.iter().any(|tree| tree.features.resonates(pdg) || tree.features.has_final(pdg))
    };
    let (mass, pdg) = [(MW, W), (MZ, Z)].into_iter().find(is_meant)?;
    let shift = if pdg == W { 26 } else { 34 };
    Some(format!(
        "model.{}: a given mass goes into the propagator as it is. The default and the PDG's value are for running \
         widths, and mean a pole that is {shift} MeV lower; for such a value set model.mass_convention = \
         \"running-width\", and else \"propagator\"",
        mass.0
    ))
}

/// Far below the Z, photons couple with little more than α(0).
fn of_low_energy(study: &Study, trees: &[Tree]) -> Option<String> {
    let energies = study.scanned().filter(|axis| axis.0 == ENERGY).flat_map(|axis| axis.1.iter().copied());
    let lowest = energies.fold(study.states[0].energy, f64::min);
    let numbers = &trees[0].derived.numbers;
    let photons = |lines: &Vec<wto_runtime::Line>| lines.iter().filter(|line| line.particle.pdg == PHOTON).count();
    let uncorrected = study
        .states
        .iter()
        .zip(trees)
        .filter(|(state, _)| !state.corrections.real_photon_alpha && !state.has_weak_loops());
    let most = uncorrected.flat_map(|(_, tree)| tree.features.diagrams()).map(photons).max()?;
    let excess = (ALPHA_0 * numbers[ALPHA_INVERSE]).powi(-2 * most as i32) - 1.0;
    let is_chosen =
        study.states[0].model.scheme == Scheme::Alpha && study.states[0].model.given.get(ALPHA_INVERSE).is_some();
    let (key, cure) = match study.states[0].process.theory().model().is_whole() {
        true => ("model", "set the model's own 1/α to 137.036"),
        false => ("model.scheme", "set model.scheme = \"alpha\" and model.alpha_inverse = 137.036"),
    };
    (lowest < LOW_ENERGY * numbers[MZ] && excess > 0.02 && !is_chosen).then(|| {
        format!(
            "{key}: photons couple with α = 1/{:.1}, which belongs to the weak scale. At {} GeV that makes σ \
             up to {:.0}% too large; {cure}, or to 1/α at the masses of the photons",
            numbers[ALPHA_INVERSE],
            crate::text::digits(lowest, 5),
            100.0 * excess
        )
    })
}
