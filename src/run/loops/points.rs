//! The one-loop amplitude of a card at given momenta.

use std::io::BufRead;

use rayon::prelude::*;
use wto_loops::{LoopAmplitude, POINTS_AT_ONCE, Virtual};
use wto_runtime::{Amplitude, Collision};

use super::yukawas;
use crate::error::{Result, input};
use crate::input::card::Card;
use crate::input::particles::is_gluon;
use crate::physics::loops;
use crate::physics::model::numbers::{MZ, Number};
use crate::run::features::HIGGS;
use crate::run::m2;
use crate::run::setup::Tree;

/// In GeV.
const SCALES: std::ops::RangeInclusive<f64> = 1e-6..=1e9;
/// A point whose error may be above this share of its Born term is done again with more digits.
const TOLERANCE: f64 = 3e-9;
/// One whose error stays above this share is counted in a warning.
const ACCURATE: f64 = 1e-4;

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
        let order = super::order(order)?;
        let (state, mut warnings) = m2::state(card, true)?;
        super::check_standard(&state)?;
        let tree = Tree::new(&state)?;
        let scale = scale.unwrap_or(tree.derived.numbers[MZ]);
        if !SCALES.contains(&scale) {
            let (least, most) = SCALES.into_inner();
            return Err(input!("scale: {scale} is not between {least:e} and {most:e}; give μ in GeV"));
        }
        let inputs = super::inputs(&tree, scale)?;
        let amplitude = super::amplitude(&state.process, order, state.beams.polarisation, &inputs)?;
        super::check_gluons(&tree, order)?;
        super::check_born(&amplitude, &super::corrected(&state, &tree, None, state.beams.polarisation)?, &inputs)?;
        warnings.extend(left_out(&tree).into_iter().chain(super::cautions(&tree, order)));
        Ok((Self { amplitude, tree: tree.amplitude }, warnings))
    }

    /// For each line of momenta.
    pub fn of_lines(&self, stream: impl BufRead) -> Result<Vec<Virtual>> {
        m2::for_lines(self.tree.masses(), stream, |events| self.evaluate(events, "line"))
    }

    /// Each event has the number of its point or line.
    fn evaluate(&self, events: &[(usize, Collision)], unit: &str) -> Result<Vec<Virtual>> {
        let points: Vec<Collision> = events.iter().map(|event| event.1).collect();
        let values: Vec<Virtual> =
            points.par_chunks(POINTS_AT_ONCE).flat_map_iter(|points| self.amplitude.at(points, TOLERANCE)).collect();
        match values.iter().position(|value| !columns(value).iter().all(|number| number.is_finite())) {
            Some(index) => Err(input!(
                "{unit} {}: the loops are not finite, as the point lies on a pole, or has a soft or a collinear particle; move it off",
                events[index].0
            )),
            None => Ok(values),
        }
    }
}

/// The diagrams that plain `m2` has, and the Born term of the loops has not.
fn left_out(tree: &Tree) -> Vec<String> {
    let (process, mut warnings) = (tree.amplitude.process(), Vec::new());
    let codes = loops::codes(&process);
    if tree.features.lines().any(|line| is_gluon(line.particle)) {
        warnings.push(format!(
            "the Born term and the loops of {process} leave out its diagrams with a gluon, which m2 has without loops"
        ));
    }
    let has_yukawa = |(pdg, yukawa): &(i32, Number)| {
        codes.contains(pdg) && tree.derived.numbers.get(*yukawa).is_some_and(|mass| mass != 0.0)
    };
    if tree.features.has(HIGGS) {
        warnings.extend(yukawas().filter(has_yukawa).map(|(_, yukawa)| {
                format!(
                    "model.{0}: with loops no fermion but the top couples to the Higgs boson, so the Born term lacks those diagrams and any \
                     Higgs peak; set model.{0} = 0 to have the same without loops",
                    yukawa.0
                )
            }));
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
