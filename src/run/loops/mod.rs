//! What a card may not ask of the loops. [`points`] gives them at given momenta, and [`nlo`] puts them into a cross section.

pub(super) mod nlo;
pub(crate) mod points;

use wto_gen::internal::OneLoop;
use wto_loops::{Inputs, LoopAmplitude, Order};
use wto_runtime::{Amplitude, Process};

use super::features::{HIGGS, W, Z};
use super::setup::Tree;
use crate::error::{Error, Result, input};
use crate::input::particles::{is_gluon, is_quark};
use crate::physics::loops;
use crate::physics::model::numbers::{self, GAMMA_H, GAMMA_T, GAMMA_W, GAMMA_Z, MT, MW, MZ};
use crate::physics::model::{Ckm, Scheme, Widths};
use crate::settings::Settings;
use crate::theory::THEORY;

/// In GeV. The counterterms lose their digits with a smaller width of the W or the Z.
const NARROWEST: f64 = 1e-3;
/// Two Born terms are the same if they differ by less than this share.
const SAME: f64 = 1e-7;
/// The subsets that leave out only what the loops lack anyway.
const HARMLESS_SUBSETS: [&str; 2] = ["electroweak", "background"];
const IS_BEYOND: &str = "the loops are those of the Standard Model, without new physics; remove it";

/// The order that a command names.
pub(crate) fn order(name: &str) -> Result<Order> {
    let known = loops::ORDERS.into_iter().find(|order| order.0 == name).map(|order| order.1);
    known.ok_or_else(|| input!("loop: expected \"ew\" or \"qcd\", not \"{name}\""))
}

/// The state of a card in the model for loops, with its diagrams.
pub(crate) fn diagrams(state: &Settings, tree: &Tree, order: Order) -> Result<(wto_loops::Process, OneLoop<'static>)> {
    check_standard(state)?;
    let found = loops::RULES.process(&loops::codes(&state.process), order).and_then(|own| Ok((own.one_loop()?, own)));
    let (one_loop, process) = found.map_err(|cause| without_loops(&state.process, cause))?;
    check_gluons(tree, order)?;
    Ok((process, one_loop))
}

fn without_loops(process: &Process, cause: wto_loops::Error) -> Error {
    input!("process: there are no loops for {process}: {cause}")
}

/// Refuses what the loops lack, by its key.
fn check(state: &Settings) -> Result<()> {
    let model = &state.model;
    let is_given = |number| model.given.get(number).is_some_and(|value| value != 0.0);
    let is_whole = "the loops are those of all diagrams, which cannot be taken apart; remove it";
    let has_final_higgs = state.process.particles().iter().any(|particle| particle.pdg == HIGGS);
    let refusals = [
        (!state.ufo.is_empty(), "model.ufo", IS_BEYOND),
        (state.process.theory().model().is_whole(), "diagram_files", IS_BEYOND),
        (
            model.fermion_masses,
            "model.fermion_masses",
            "the loops have no massive fermion but the top; set it to false",
        ),
        (model.ckm != Ckm::Diagonal, "model.ckm", "the loops have no quark mixing; use \"diagonal\""),
        (model.widths != Widths::ComplexMass, "model.widths", "the loops have no other scheme; use \"complex-mass\""),
        (model.scheme != Scheme::Gmu, "model.scheme", "the loops have no other scheme; use \"gmu\""),
        (state.subsets.iter().any(|subset| !HARMLESS_SUBSETS.contains(&subset.as_str())), "diagrams", is_whole),
        (!model.orders.is_empty(), "model.orders", is_whole),
        (
            !state.cuts.helicities.is_empty(),
            "cuts.helicity",
            "the loops are summed over the final helicities; remove it",
        ),
        (is_given(GAMMA_T), "model.gamma_t", "with loops the top has no width; remove it"),
        (
            is_given(GAMMA_H) && has_final_higgs,
            "model.gamma_h",
            "with loops an undecayed Higgs boson has no width; remove it",
        ),
    ];
    refusals.into_iter().find(|refusal| refusal.0).map_or(Ok(()), |(_, key, cause)| Err(input!("{key}: {cause}")))
}

/// Refuses new physics too.
fn check_standard(state: &Settings) -> Result<()> {
    check(state)?;
    new_physics(state).map_or(Ok(()), |key| Err(input!("{key}: {IS_BEYOND}")))
}

/// The key of some new physics that a card has.
fn new_physics(state: &Settings) -> Option<String> {
    let theory = state.process.theory();
    if !state.files.is_empty() || theory.model().has_additions() {
        return Some("diagram_files".into());
    }
    let is_given = |&number: &numbers::Number| state.model.given.get(number).is_some_and(|value| value != 0.0);
    numbers::declared(theory).find(is_given).map(|number| number.key())
}

/// Refuses QCD loops on a state that has gluons at tree level.
fn check_gluons(tree: &Tree, order: Order) -> Result<()> {
    let has_gluons = |all: Amplitude| all.lines().iter().flatten().any(|line| is_gluon(line.particle));
    if order == Order::Qcd && has_gluons(tree.with_all_diagrams()?) {
        return Err(input!(
            "process: {} has gluons at tree level, so its QCD loops mix with electroweak ones, which wto cannot do; take the loops \"ew\"",
            tree.amplitude.process()
        ));
    }
    Ok(())
}

/// The trees that the loops correct: those of the built-in Standard Model, without gluons, and with no Yukawa coupling but
/// the top's. They have the widths of the card, and perhaps a further `boson`.
fn corrected(state: &Settings, tree: &Tree, boson: Option<i32>, polarisation: [f64; 2]) -> Result<Amplitude> {
    let particles = &THEORY.model().particles;
    let name = |pdg: i32| particles.with_code(pdg).map_or("", |species| &particles[species].name);
    let names: Vec<&str> = loops::codes(&state.process).into_iter().chain(boson).map(name).collect();
    let (mut numbers, mut model, mut physics) =
        (tree.derived.numbers.clone(), state.model.clone(), tree.physics.clone());
    yukawas().for_each(|(_, yukawa)| numbers.set(yukawa, 0.0));
    model.given = Default::default();
    (physics.values, physics.polarisation) = (model.inputs(&numbers, &THEORY), polarisation);
    (physics.subsets, physics.varied, physics.held_widths) = (vec!["electroweak".into()], Vec::new(), Vec::new());
    Ok(Amplitude::new(THEORY.collision([names[0], names[1]], &names[2..])?, &physics)?)
}

/// The PDG code of each light fermion that may couple to the Higgs boson, and the key of that coupling.
fn yukawas() -> impl Iterator<Item = (i32, numbers::Number)> {
    numbers::YUKAWAS.into_iter().chain([11, 2, 1].into_iter().zip(numbers::OPTIONAL_YUKAWAS))
}

/// The inputs of the loops, for μ = `scale`.
fn inputs(tree: &Tree, scale: f64) -> Result<Inputs> {
    let numbers = &tree.derived.numbers;
    if let Some((_, width)) = [(W, GAMMA_W), (Z, GAMMA_Z)]
        .into_iter()
        .find(|&(pdg, width)| numbers[width] < NARROWEST && !tree.features.has_final(pdg))
    {
        return Err(input!(
            "model.{}: the complex-mass scheme of the loops needs a width; give {NARROWEST} GeV or more",
            width.0
        ));
    }
    Ok(loops::inputs(numbers, scale))
}

fn amplitude(process: &Process, order: Order, polarisation: [f64; 2], inputs: &Inputs) -> Result<LoopAmplitude> {
    let kernels = loops::kernels(&loops::codes(process), order);
    let amplitude = kernels.and_then(|kernels| LoopAmplitude::new(kernels, polarisation, inputs));
    amplitude.map_err(|cause| without_loops(process, cause))
}

/// The trees of a card have code and rules of their own. So this catches any setting that the loops do not follow.
fn check_born(loops: &LoopAmplitude, trees: &Amplitude, inputs: &Inputs) -> Result<()> {
    let point = trees.masses().generic_point(0, 4.0 * (inputs.z.re.sqrt() + inputs.h.re.sqrt()));
    let born = loops.born(&point);
    if (trees.m2_at(&[point])[0] - born).abs() <= SAME * born {
        return Ok(());
    }
    Err(input!(
        "model: the trees of this card are not those of the loops' Standard Model; keep to its masses, widths and G_μ"
    ))
}

/// Where the loops are not what a user may take them for.
fn cautions(tree: &Tree, order: Order) -> Vec<String> {
    let (process, numbers, mut warnings) = (tree.amplitude.process(), &tree.derived.numbers, Vec::new());
    if order == Order::Qcd && !process.particles().into_iter().any(is_quark) {
        warnings.push(format!("{process} has no quarks, so its QCD loops are zero"));
    }
    let is_near = |(tops, mass, width): (f64, _, _)| (tops * numbers[MT] - numbers[mass]).abs() < 2.0 * numbers[width];
    if order == Order::Electroweak && [(1.0, MW, GAMMA_W), (2.0, MZ, GAMMA_Z)].into_iter().any(is_near) {
        warnings.push("model.mt: a threshold of the top is within two widths of the W or the Z, where the counterterms fail; move it".into());
    }
    warnings
}
