//! From a card to the settings of one process.

use wto_runtime::{FixedRule, InvariantMaps, Isr, PhaseSpace, Process, Target};

use super::{ISR, Rule, Settings, cuts, observables, scan};
use crate::card::{Card, Entry};
use crate::corrections::Corrections;
use crate::error::Result;
use crate::model::{Model, PRESETS, Parameters, Preset, SCHEMES, Scheme, WIDTHS, Widths};
use crate::theory::THEORY;

/// All but the numbers that may be scanned.
pub(super) fn settings(card: &Card, process: Process) -> Result<Settings> {
    let subsets: Vec<_> =
        [("all", None)].into_iter().chain(THEORY.subsets.iter().map(|&name| (name, Some(name)))).collect();
    let polarisation = |beam| {
        card.value(&format!("beams.{beam}_polarisation"), |entry| {
            entry.within(-1.0..=1.0, "give a fraction, as -0.8 for -80%")
        })
    };
    let (cut_preset, cuts, conditions) = cuts::read(card, &process)?;
    Ok(Settings {
        process,
        energy: f64::NAN,
        subset: card.value("diagrams", |entry| entry.choice(&subsets))?.flatten().map(Into::into),
        model: model(card)?,
        isr: card.value("beams.isr", |entry| entry.choice(&ISR))?.unwrap_or(Isr::Beta),
        polarisation: [polarisation("positron")?, polarisation("electron")?].map(Option::unwrap_or_default),
        spread: card
            .value("beams.spread", |entry| entry.within(0.0..=0.05, "give a fraction, as 0.001 for 0.1%"))?
            .unwrap_or(0.0),
        corrections: corrections(card)?,
        cut_preset,
        cuts,
        conditions,
        phase_space: phase_space(card)?,
        rule: rule(card)?,
        observables: observables::read(card, &process)?,
    })
}

fn model(card: &Card) -> Result<Model> {
    let preset = card.value("model.preset", |entry| entry.choice(&PRESETS))?.unwrap_or(Preset::Pdg);
    let (scheme, widths) =
        if preset == Preset::Wto { (Scheme::Alpha, Widths::Running) } else { (Scheme::Gmu, Widths::ComplexMass) };
    Ok(Model {
        preset,
        scheme: card.value("model.scheme", |entry| entry.choice(&SCHEMES))?.unwrap_or(scheme),
        widths: card.value("model.widths", |entry| entry.choice(&WIDTHS))?.unwrap_or(widths),
        running_alpha: card.get("model.alpha_inverse").is_some_and(scan::is_running),
        higgs_to_gluons: card.value("model.higgs_to_gluons", Entry::flag)?.unwrap_or(true),
        given: Parameters::default(),
    })
}

fn corrections(card: &Card) -> Result<Corrections> {
    let flag = |name| card.value(&format!("corrections.{name}"), Entry::flag).map(Option::unwrap_or_default);
    let fsr_cone =
        card.value("corrections.fsr_cone", |entry| entry.within(1e-3..=45.0, "give a small angle in degrees"))?;
    Ok(Corrections {
        coulomb: flag("coulomb")?,
        naive_qcd: flag("naive_qcd")?,
        fsr_cone,
        theory_band: flag("theory_band")?,
    })
}

fn phase_space(card: &Card) -> Result<PhaseSpace> {
    let choices = [("multichannel", false), ("invariants", true)];
    let is_invariants = card.value("integration.phase_space", |entry| entry.choice(&choices))?.unwrap_or(false);
    let option = |key| {
        let misplaced = |entry: &Entry| {
            entry.error("this applies only with phase_space = \"invariants\"; set that, or remove this")
        };
        card.value(key, |entry| if is_invariants { entry.flag() } else { Err(misplaced(entry)) })
            .map(|flag| flag.unwrap_or(true))
    };
    let mut maps = InvariantMaps::default();
    (maps.resonances, maps.backward_propagation) =
        (option("integration.resonance_map")?, option("integration.backward_propagation")?);
    Ok(if is_invariants { PhaseSpace::Invariants(maps) } else { PhaseSpace::Multichannel })
}

fn rule(card: &Card) -> Result<Rule> {
    let seed = card.value("integration.seed", |entry| entry.whole(0..=i64::MAX as u64))?.unwrap_or(1);
    let refuse = |key, why: &str| card.value(key, |entry| Err::<(), _>(entry.error(why)));
    if let Some(points) = card.value("integration.points", |entry| entry.whole(100..=1 << 40))? {
        for key in ["integration.precision", "integration.max_points"] {
            refuse(key, "this does not apply to the fixed rule that `points` asks for; remove one of them")?;
        }
        let shifts = card.value("integration.shifts", |entry| entry.whole(2..=1000))?.unwrap_or(6) as usize;
        return Ok(Rule::Fixed(FixedRule { points, shifts, seed }));
    }
    refuse("integration.shifts", "this applies only to a fixed rule; give `points` too, or remove this")?;
    let precision = card
        .value("integration.precision", |entry| entry.within(1e-12..=0.5, "give a relative error, as 1e-3 for 0.1%"))?;
    let mut target = Target::new(precision.unwrap_or(1e-3));
    target.seed = seed;
    target.max_points =
        card.value("integration.max_points", |entry| entry.whole(1..=1 << 60))?.unwrap_or(target.max_points);
    Ok(Rule::Adaptive(target))
}
