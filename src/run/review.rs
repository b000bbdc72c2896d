//! Refuses options that apply to none of the processes, and warns of results that need care.

use super::cautions::cautions;
use super::features::{Features, HIGGS, TOP};
use super::setup::Tree;
use crate::error::Result;
use crate::input::card::Card;
use crate::input::particles::{is_fermion, is_four_fermions};
use crate::physics::beams::Radiation;
use crate::physics::expression::Expression;
use crate::physics::model::decays::GLUON;
use crate::physics::model::numbers::{self, Number};
use crate::physics::model::{BranchingRatios, Widths};
use crate::physics::observables::Kind;
use crate::settings::{Settings, Study, Variables};

/// An option that only some processes have.
struct Limited {
    key: &'static str,
    needs: &'static str,
    /// Switches it off, and tells whether it was on.
    remove: fn(&mut Settings) -> bool,
    applies: fn(&Settings, &Features) -> bool,
}

const LIMITED: [Limited; 8] = [
    Limited {
        key: "corrections.real_photon_alpha",
        needs: "a beam that can scatter by a photon, or a photon in the final state",
        remove: |settings| std::mem::take(&mut settings.corrections.real_photon_alpha),
        applies: |_, features| !features.scatterings().is_empty() || features.final_photons() > 0,
    },
    Limited {
        key: "corrections.coulomb",
        needs: "a W pair that decays into the four fermions of the state",
        remove: |settings| std::mem::take(&mut settings.corrections.coulomb),
        applies: |_, features| features.w_pairs().is_some(),
    },
    Limited {
        key: "corrections.fsr_cone",
        needs: "four fermions that only W decays make, as those of the family CC11",
        remove: |settings| settings.corrections.fsr_cone.take().is_some(),
        applies: |_, features| features.is_w_decays_alone(),
    },
    Limited {
        key: "corrections.naive_qcd",
        needs: "a state without gluons and top quarks, whose QCD corrections are no constant factor",
        remove: |settings| std::mem::take(&mut settings.corrections.naive_qcd),
        applies: |_, features| {
            features.is_four_fermions()
                || !(features.has_final(GLUON) || features.has_final(TOP) || features.resonates(TOP))
        },
    },
    Limited {
        key: "model.branching_ratios",
        needs: "two or four fermions, or two fermions and a Higgs boson",
        remove: |settings| {
            std::mem::replace(&mut settings.model.branching_ratios, BranchingRatios::Free) == BranchingRatios::Fixed
        },
        // Elsewhere a W or Z can turn into another by radiation, and the two would count as two resonances.
        applies: |settings, features| {
            let bosons = settings.process.particles().into_iter().filter(|particle| !is_fermion(particle));
            let bosons: Vec<i32> = bosons.map(|particle| particle.pdg).collect();
            features.is_four_fermions()
                || matches!((settings.process.final_count(), &bosons[..]), (2, []) | (3, [HIGGS]))
        },
    },
    Limited {
        key: "integration.phase_space",
        needs: "four fermions",
        remove: |settings| {
            std::mem::replace(&mut settings.integration.variables, Variables::Multichannel) == Variables::Invariants
        },
        applies: |_, features| features.is_four_fermions(),
    },
    Limited {
        key: "model.widths",
        needs: "a family with the fermion-loop scheme, which is CC20",
        remove: |settings| {
            let was_on = settings.model.widths == Widths::FermionLoop;
            settings.model.widths = if was_on { Widths::Running } else { settings.model.widths };
            was_on
        },
        applies: |settings, _| settings.process.has_option("fermion_loop"),
    },
    Limited {
        key: "corrections.theory_band",
        needs: "initial-state radiation",
        remove: |settings| std::mem::take(&mut settings.corrections.theory_band),
        applies: |settings, _| settings.beams.isr != Radiation::None,
    },
];

/// In a sum, switches options off for the processes that lack them. Returns the warnings.
pub(crate) fn review(card: &Card, study: &mut Study) -> Result<Vec<String>> {
    let first = &study.states[0];
    let (theory, mut warnings) = (first.process.theory(), study.warnings.clone());
    if card.get("diagram_files").is_some() && !first.files.is_empty() {
        warnings.extend(theory.findings());
    }
    let mut trees: Vec<Tree> = study.states.iter().map(first_tree).collect::<Result<_>>()?;
    for Limited { key, needs, remove, applies } in LIMITED {
        let (count, mut lacking) = (study.states.len(), Vec::new());
        for (state, tree) in study.states.iter_mut().zip(&mut trees) {
            if !applies(state, &tree.features) && remove(state) {
                let family = state.process.listed().map(|_| format!(" ({})", state.process.family()));
                lacking.push(format!("{}{}", state.process, family.unwrap_or_default()));
                *tree = Tree::new(state)?;
            }
        }
        let message = format!("this needs {needs}, so it does not apply to {}", lacking.join(", "));
        match card.get(key) {
            Some(entry) if lacking.len() == count => return Err(entry.error(format!("{message}; remove it"))),
            Some(_) if !lacking.is_empty() => warnings.push(format!("{key}: {message}")),
            _ => {}
        }
    }
    warnings.extend(of_idle_parameters(study, &trees));
    for number in numbers::declared(theory).filter(|_| !theory.model().is_whole()) {
        let observables = study.states.iter().flat_map(|state| &state.observables);
        let derivatives =
            observables.filter(|observable| matches!(observable.kind, Kind::Derivative { by } if by == number));
        let keys = derivatives.map(|observable| ["observables", &observable.name]).chain([["model", number.0]]);
        if let Some(entry) = keys.flat_map(|key| card.under(&key)).next() {
            let mut effects = study.states.iter().zip(&trees).map(|(state, tree)| has_effect(state, tree, number));
            if !effects.find(|effect| !matches!(effect, Ok(false))).unwrap_or(Ok(false))? {
                return Err(
                    entry.error(format!("{} enters no diagram of {}; remove it", number.0, study.states[0].process))
                );
            }
        }
    }
    for (state, tree) in study.states.iter().zip(&trees) {
        let (process, mut last) = (state.process, state.clone());
        study.scanned().for_each(|(number, values)| last.set(number, values[values.len() - 1]));
        if tree.amplitude.vanishes() && state.model.expand.is_empty() && Tree::new(&last)?.amplitude.vanishes() {
            warnings.push(match state.beams.polarisation {
                _ if !state.cuts.helicities.is_empty() => {
                    format!("cuts.helicity: no diagram of {process} gives these helicities, so it is exactly zero")
                }
                [0.0, 0.0] => {
                    format!("model: each diagram of {process} has a coupling that is zero, so it is exactly zero")
                }
                _ => format!("beams: no diagram of {process} couples to these polarisations, so it is exactly zero"),
            });
        }
        warnings.extend(of_closed_rows(study, state, tree));
    }
    for caution in cautions(card, study, &trees)? {
        if !warnings.contains(&caution) {
            warnings.push(caution);
        }
    }
    Ok(warnings)
}

/// A warning if some row lies below the threshold of its state. The ends of a scan have the largest masses.
fn of_closed_rows(study: &Study, state: &Settings, tree: &Tree) -> Option<String> {
    let threshold = |tree: &Tree| {
        let masses = tree.amplitude.masses();
        masses.finals.iter().sum::<f64>().max(2.0 * masses.beam)
    };
    let (energies, of_model): (Vec<_>, Vec<_>) = study.scanned().partition(|axis| axis.0 == numbers::ENERGY);
    let at_end = |extreme: fn(f64, f64) -> f64| {
        let mut end = state.clone();
        for &(number, values) in &of_model {
            end.set(number, values.iter().copied().reduce(extreme)?);
        }
        Tree::new(&end).ok()
    };
    let ends = [f64::min, f64::max].into_iter().filter(|_| !of_model.is_empty()).filter_map(at_end);
    let largest = ends.map(|tree| threshold(&tree)).fold(threshold(tree), f64::max);
    let mut energies = energies.iter().flat_map(|axis| axis.1).chain([&state.energy]);
    let place = if largest > threshold(tree) { " at an end of the scan" } else { "" };
    energies.any(|&energy| state.beams.at(energy).reach() <= largest).then(|| {
        format!("energy: {} needs more than {largest:.6} GeV{place}, and below that its σ is 0", state.process)
    })
}

/// The tree by which the options of a state are judged. Only four fermions have an amplitude with the fermion loop.
fn first_tree(state: &Settings) -> Result<Tree> {
    let mut state = state.clone();
    if state.model.widths == Widths::FermionLoop && !is_four_fermions(&state.process) {
        state.model.widths = Widths::Running;
    }
    Tree::new(&state)
}

/// A card for a whole model sets many parameters, and serves many processes. So one without effect is no mistake.
fn of_idle_parameters(study: &Study, trees: &[Tree]) -> Option<String> {
    let first = &study.states[0];
    let given = first.model.given.0.iter().filter(|own| {
        first.process.theory().model().is_whole() && (own.1 != 0.0 || study.scanned().any(|axis| axis.0 == own.0))
    });
    let is_idle = |&&(number, _): &&(Number, f64)| {
        let enters = |tree: &Tree| tree.amplitude.depends_on(number.0);
        !trees.iter().any(enters)
            && !study.states.iter().any(|state| state.has(&|part| *part == Expression::Parameter(number)))
    };
    let names = given.filter(is_idle).map(|own| own.0.0.to_owned()).reduce(|a, b| format!("{a}, {b}"))?;
    Some(format!("model: no diagram that is taken for {} depends on {names}", first.process))
}

/// Whether a parameter changes the amplitude when none of the others is zero.
fn has_effect(settings: &Settings, tree: &Tree, number: Number) -> Result<bool> {
    let value = |number| tree.parameters.get(number).filter(|&value| value != 0.0).unwrap_or(0.1);
    let mut generic = settings.clone();
    let unset =
        numbers::declared(settings.process.theory()).filter(|&other| value(other) == 0.1 && !settings.ties.has(other));
    unset.for_each(|other| generic.set(other, 0.1));
    let Ok(before) = Tree::new(&generic) else { return Ok(true) };
    generic.set(number, 1.01 * value(number));
    Ok(!before.amplitude.same_as(&Tree::new(&generic)?.amplitude))
}
