//! The one-loop amplitude of a card at given momenta, and what a card may not ask of it.

use std::io::BufRead;

use num_complex::Complex64;
use rayon::prelude::*;
use wto_loops::{Inputs, LoopAmplitude, Order, Virtual};
use wto_runtime::{Amplitude, Collision};

use super::features::HIGGS;
use super::m2;
use super::setup::Tree;
use crate::error::{Result, input};
use crate::input::card::Card;
use crate::input::particles::{is_gluon, is_quark};
use crate::physics::model::numbers::{
    self, ALPHA_INVERSE, ALPHA_S, GAMMA_H, GAMMA_T, GAMMA_W, GAMMA_Z, MH, MT, MW, MZ,
};
use crate::physics::model::{Ckm, Scheme, Widths};
use crate::settings::Settings;

const RULES: &str = include_str!("../../diagrams/loops/standard_model.wto");
/// In GeV.
const SCALES: std::ops::RangeInclusive<f64> = 1e-6..=1e9;
/// In GeV. The counterterms lose their digits with a smaller width of the W or the Z.
const NARROWEST: f64 = 1e-3;
/// A point with an error above this share of its Born term is counted in a warning.
const ACCURATE: f64 = 1e-4;
/// Two Born terms are the same if they differ by less than this share.
const SAME: f64 = 1e-7;
/// The subsets that leave out only what the loops lack anyway.
const HARMLESS_SUBSETS: [&str; 2] = ["electroweak", "background"];

pub(crate) struct Loops {
    amplitude: LoopAmplitude,
    tree: Amplitude,
}

impl Card {
    /// For points of `legs` momenta each: the Born |M|², and the finite part and the two poles of its interference with
    /// the loops of an `order`, "ew" or "qcd". Then the warnings.
    #[doc(hidden)]
    pub fn loops(
        &self,
        momenta: &[[f64; 4]],
        legs: usize,
        order: &str,
        scale: Option<f64>,
    ) -> Result<(Vec<[f64; 4]>, Vec<String>)> {
        let (loops, mut warnings) = Loops::new(self, order, scale)?;
        let values = loops.evaluate(&m2::events(&loops.tree, momenta, legs)?, "point")?;
        warnings.extend(of_accuracy(&values));
        Ok((values.iter().map(columns).collect(), warnings))
    }
}

impl Loops {
    /// With the warnings.
    pub fn new(card: &Card, order: &str, scale: Option<f64>) -> Result<(Self, Vec<String>)> {
        let order = match order {
            "ew" => Order::Electroweak,
            "qcd" => Order::Qcd,
            _ => return Err(input!("loop: expected \"ew\" or \"qcd\", not \"{order}\"")),
        };
        let (state, mut warnings) = m2::state(card)?;
        check(&state)?;
        // These are about what the trees lack.
        warnings
            .retain(|warning| !warning.starts_with("model.scheme") && !warning.contains("no effect on cross sections"));
        let (process, tree) = (state.process, Tree::new(&state)?);
        let codes: Vec<i32> =
            process.beams().into_iter().chain(process.particles()).map(|particle| particle.pdg).collect();
        let amplitude = LoopAmplitude::new(RULES, &codes, state.beams.polarisation, &inputs(&tree, scale)?, order)
            .map_err(|cause| input!("process: there are no loops for {process}: {cause}"))?;
        let mut with_gluons = state.clone();
        with_gluons.subsets.clear();
        let has_gluons = Tree::new(&with_gluons)?.features.lines().any(|line| is_gluon(line.particle));
        if has_gluons && order == Order::Qcd {
            return Err(input!(
                "process: {process} has gluons at tree level, so its QCD loops mix with electroweak ones, which wto cannot do; take the loops \"ew\""
            ));
        }

        // The trees of the card have code and rules of their own. So this catches any setting that the loops do not follow.
        let point =
            tree.amplitude.masses().generic_point(0, 4.0 * (tree.derived.numbers[MZ] + tree.derived.numbers[MH]));
        let born = amplitude.born(&momenta(&point));
        let is_born = |tree: &Tree| (tree.amplitude.m2_at(&[point])[0] - born).abs() <= SAME * born;
        let mut plain = state.clone();
        plain.subsets = vec!["electroweak".into()];
        yukawas().for_each(|(_, yukawa)| plain.set(yukawa, 0.0));
        if !is_born(&Tree::new(&plain)?) {
            return Err(input!(
                "model: the trees of this card are not those of the loops' Standard Model; keep to its masses, widths and G_μ"
            ));
        }
        warnings.extend(cautions(&tree, &codes, order));
        Ok((Self { amplitude, tree: tree.amplitude }, warnings))
    }

    /// For each line of momenta.
    pub fn of_lines(&self, stream: impl BufRead) -> Result<Vec<Virtual>> {
        m2::for_lines(self.tree.masses(), stream, |events| self.evaluate(events, "line"))
    }

    /// Each event has the number of its point or line.
    fn evaluate(&self, events: &[(usize, Collision)], unit: &str) -> Result<Vec<Virtual>> {
        let values: Vec<Virtual> = events.par_iter().map(|(_, event)| self.amplitude.at(&momenta(event))).collect();
        match values.iter().position(|value| !columns(value).iter().all(|number| number.is_finite())) {
            Some(index) => Err(input!(
                "{unit} {}: the loops are not finite, as the point lies on a pole, or has a soft or a collinear particle; move it off",
                events[index].0
            )),
            None => Ok(values),
        }
    }
}

/// Where the result is not what a user may take it for.
fn cautions(tree: &Tree, codes: &[i32], order: Order) -> Vec<String> {
    let (process, numbers, mut warnings) = (tree.amplitude.process(), &tree.derived.numbers, Vec::new());
    if tree.features.lines().any(|line| is_gluon(line.particle)) {
        warnings.push(format!(
            "the Born term and the loops of {process} leave out its diagrams with a gluon, which m2 has without loops"
        ));
    }
    let has_yukawa = |(pdg, yukawa): &(i32, numbers::Number)| {
        codes.contains(pdg) && tree.derived.numbers.get(*yukawa).is_some_and(|mass| mass != 0.0)
    };
    if tree.features.has(HIGGS) || tree.features.has_final(HIGGS) {
        warnings.extend(yukawas().filter(has_yukawa).map(|(_, yukawa)| {
                format!(
                    "model.{0}: with loops no fermion but the top couples to the Higgs boson, so the Born term lacks those diagrams and any \
                     Higgs peak; set model.{0} = 0 to have the same without loops",
                    yukawa.0
                )
            }));
    }
    if order == Order::Qcd && !process.particles().into_iter().any(is_quark) {
        warnings.push(format!("{process} has no quarks, so its QCD loops are zero"));
    }
    let is_near = |(tops, mass, width): (f64, _, _)| (tops * numbers[MT] - numbers[mass]).abs() < 2.0 * numbers[width];
    if order == Order::Electroweak && [(1.0, MW, GAMMA_W), (2.0, MZ, GAMMA_Z)].into_iter().any(is_near) {
        warnings.push("model.mt: a threshold of the top is within two widths of the W or the Z, where the counterterms fail; move it".into());
    }
    warnings
}

/// The numbers that a user gets.
pub(crate) fn columns(value: &Virtual) -> [f64; 4] {
    [value.born, value.finite, value.pole, value.double_pole]
}

/// Counts the points that have stayed inaccurate.
pub(crate) fn of_accuracy(values: &[Virtual]) -> Option<String> {
    let mut doubtful = values.iter().zip(1..).filter(|(value, _)| value.error > ACCURATE * value.born);
    let (first, number) = doubtful.next()?;
    Some(format!(
        "the loops of {} of {} points may be off by more than {ACCURATE:e} of their Born terms; the first is point {number}, with {:.0e}",
        doubtful.count() + 1,
        values.len(),
        first.error / first.born
    ))
}

fn momenta(point: &Collision) -> Vec<[f64; 4]> {
    let [positive, negative] = point.beams;
    let finals = point.finals.iter().map(|p| [p.e, p.x, p.y, p.z]);
    [[positive, 0.0, 0.0, -positive], [negative, 0.0, 0.0, negative]].into_iter().chain(finals).collect()
}

/// The PDG code of each light fermion that may couple to the Higgs boson, and the key of that coupling.
fn yukawas() -> impl Iterator<Item = (i32, numbers::Number)> {
    numbers::YUKAWAS.into_iter().chain([11, 2, 1].into_iter().zip(numbers::OPTIONAL_YUKAWAS))
}

/// Refuses what the loops lack, by its key.
fn check(state: &Settings) -> Result<()> {
    let (model, theory) = (&state.model, state.process.theory());
    let is_given = |number| model.given.get(number).is_some_and(|value| value != 0.0);
    let is_beyond = "the loops are those of the Standard Model, without new physics; remove it";
    let is_whole = "the loops are those of all diagrams, which cannot be taken apart; remove it";
    let has_final_higgs = state.process.particles().iter().any(|particle| particle.pdg == HIGGS);
    let refusals = [
        (!state.ufo.is_empty(), "model.ufo", is_beyond),
        (
            !state.files.is_empty() || theory.model().is_whole() || theory.model().has_additions(),
            "diagram_files",
            is_beyond,
        ),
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
    if let Some((_, key, cause)) = refusals.into_iter().find(|refusal| refusal.0) {
        return Err(input!("{key}: {cause}"));
    }
    match numbers::declared(theory).find(|&number| is_given(number)) {
        Some(number) => Err(input!("model.{}: {is_beyond}", number.0)),
        None => Ok(()),
    }
}

fn inputs(tree: &Tree, scale: Option<f64>) -> Result<Inputs> {
    let numbers = &tree.derived.numbers;
    let scale = scale.unwrap_or(numbers[MZ]);
    if !SCALES.contains(&scale) {
        return Err(input!("scale: {scale} is not between {:e} and {:e}; give μ in GeV", SCALES.start(), SCALES.end()));
    }
    let is_missing =
        |&(pdg, width): &(i32, numbers::Number)| numbers[width] < NARROWEST && !tree.features.has_final(pdg);
    if let Some((_, width)) =
        [(super::features::W, GAMMA_W), (super::features::Z, GAMMA_Z)].into_iter().find(is_missing)
    {
        return Err(input!(
            "model.{}: the complex-mass scheme of the loops needs a width; give {NARROWEST} GeV or more",
            width.0
        ));
    }
    let [w, z, h] = [(MW, GAMMA_W), (MZ, GAMMA_Z), (MH, GAMMA_H)]
        .map(|(mass, width)| numbers[mass] * Complex64::new(numbers[mass], -numbers[width]));
    Ok(Inputs {
        alpha: numbers[ALPHA_INVERSE].recip(),
        alpha_s: numbers[ALPHA_S],
        w,
        z,
        h,
        mt: numbers[MT].into(),
        scale,
    })
}
