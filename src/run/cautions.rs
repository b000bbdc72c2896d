//! Warnings about inputs that are allowed, but hardly what was meant.

use super::features::{HIGGS, W, Z};
use super::setup::{FORWARD, Tree};
use crate::card::Card;
use crate::cuts::{self, CutPreset};
use crate::error::Result;
use crate::model::numbers::*;
use crate::model::{Ckm, Preset, Scheme, Widths};
use crate::settings::{Settings, Study};
use itertools::Itertools;
use wto_gen::internal::Species;
use wto_runtime::Line;

/// A given width may differ from the computed one by corrections, and in a scan, but not by more than these factors.
const WIDTH_RANGE: [f64; 2] = [0.85, 3.0];
/// With fewer, a tenth to a fifth of all results lie more than three errors off, by Student's distribution.
const FEWEST_SHIFTS: u64 = 4;

/// `trees` are those of the study's states.
pub(super) fn cautions(card: &Card, study: &Study, trees: &[Tree]) -> Result<Vec<String>> {
    let mut warnings = of_the_card(card, study, trees);
    for (state, tree) in study.states.iter().zip(trees) {
        warnings.extend(state.cuts.warnings.iter().cloned());
        if !state.energy.is_nan() {
            warnings.extend(of_cuts(state, tree)?);
        }
    }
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
            found.extend(of_widths(&other, &Tree::new(&other)?));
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
    let spread = first.beams.widest_spread();
    let cautions = [
        (
            given(&ALPHA_INVERSE) && first.model.scheme == Scheme::Gmu && !first.corrections.theory_band,
            "model.alpha_inverse has no effect in the scheme \"gmu\", where it follows from the masses; set scheme = \"alpha\" to use it".into(),
        ),
        (!higgs && of_higgs, "the parameters of the Higgs boson have no effect on cross sections here: no diagram has it".into()),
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

fn of_cuts(state: &Settings, tree: &Tree) -> Result<Vec<String>> {
    let (context, mut warnings) = (tree.cut_context(state), Vec::new());
    if state.cuts.preset == CutPreset::Canonical {
        warnings = state.cuts.idle_requirements(&tree.parameters, &context, &cuts::keys::canonical(&state.process));
    }
    if state.model.widths == Widths::Running {
        let (cuts, _) = state.cuts.resolved(&tree.parameters, &context, tree.frame(state))?;
        warnings.extend(tree.features.goes_forward(&cuts.on(context.masses).implied(context.reach), FORWARD).then(|| {
            "model.widths: running widths break gauge invariance, and with a forward electron the result can be far too large; \
             use \"complex-mass\", \"fixed\" or, for CC20, \"fermion-loop\""
                .into()
        }));
    }
    Ok(warnings)
}

/// For each given width that does not fit the couplings, its key and what is wrong.
fn of_widths(state: &Settings, tree: &Tree) -> Vec<(String, String)> {
    let (derived, [gamma_w, gamma_z]) = (&tree.derived, tree.derived.vector_widths);
    let gamma_h = derived.higgs.as_ref().map_or(f64::NAN, |decays| decays.total());
    let warning = |(pdg, name, width, computed): (i32, &str, Number, f64)| {
        let given = state.model.given.get(width).filter(|_| tree.features.resonates(pdg))?;
        let verdict = match given / computed {
            ratio if ratio < WIDTH_RANGE[0] => "more than 1, so σ on its peak is too large",
            ratio if ratio > WIDTH_RANGE[1] => {
                "so σ on its peak is that much smaller. Widths are in GeV; \"4.1 MeV\" works too"
            }
            _ => return None,
        };
        let sum = format!("{:.3e}", computed / given).parse::<f64>().unwrap_or_default();
        let text = format!(
            "with {given} GeV the branching ratios of the {name} add up to {sum}, {verdict}. Its decays give {computed:.4e} GeV"
        );
        Some((format!("model.{}", width.0), text))
    };
    [(W, "W", GAMMA_W, gamma_w), (Z, "Z", GAMMA_Z, gamma_z), (HIGGS, "Higgs boson", GAMMA_H, gamma_h)]
        .into_iter()
        .filter_map(warning)
        .chain(of_new_widths(state, tree))
        .collect()
}

/// Likewise for the resonances of a user's files.
fn of_new_widths(state: &Settings, tree: &Tree) -> Vec<(String, String)> {
    let (theory, mut lines) = (state.process.theory(), tree.features.lines().collect::<Vec<_>>());
    lines.retain(|line| line.beam.is_none() && line.width > 0.0 && ![W, Z, HIGGS].contains(&line.particle.pdg.abs()));
    let warning = |line: &Line| {
        let species = Species(theory.particles.iter().position(|other| other.name == line.particle.name)?);
        let (sum, model) = (theory.model().width(species, tree.amplitude.values())?, theory.model());
        let name = &model.particles[model.particles.either(species)].name;
        let text = format!(
            "{} GeV is below the sum of its decays into two, {sum:.4e} GeV, so σ on its peak is too large; raise it, or write \
             `width = width({name})` in its diagram file",
            line.width
        );
        (line.width < 0.99 * sum).then(|| (format!("the width of {name}"), text))
    };
    lines.into_iter().unique_by(|line| line.particle.name).filter_map(warning).collect()
}
