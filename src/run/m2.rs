//! |M|² at given momenta.

use std::io::BufRead;

use rayon::prelude::*;
use wto_gen::internal::{lines, number};
use wto_runtime::{Amplitude, Collision, Masses, Momentum};

use crate::error::{Result, input};
use crate::input::card::Card;
use crate::physics::corrections::Corrections;
use crate::physics::model::numbers::{ENERGY, Number};
use crate::run::review;
use crate::run::setup::Tree;
use crate::settings::{Settings, Study};

/// How far momenta may miss their mass shell and their balance, relative to the total energy.
const TOLERANCE: f64 = 1e-6;

/// Nothing is printed before all lines are checked, so their values must fit in memory.
const MAX_POINTS: usize = 20_000_000;
const POINTS_AT_ONCE: usize = 1024;

/// E, p_x, p_y, p_z of the positron, the electron and the four final particles, in GeV and in any frame.
pub type Momenta = [[f64; 4]; 6];

impl Card {
    /// |M|² in GeV⁻⁴ at each point: summed over final helicities and colours, averaged over the beams', and with the
    /// factor for identical particles.
    pub fn m2(&self, points: &[Momenta]) -> Result<Vec<f64>> {
        self.m2_of_any_state(points.as_flattened(), 6)
    }

    /// The PDG codes of the final particles of the one process that [`Self::m2`] takes.
    #[doc(hidden)]
    pub fn final_codes(&self) -> Result<Vec<i32>> {
        Ok(amplitude(self)?.0.process().particles().iter().map(|particle| particle.pdg).collect())
    }

    /// [`Self::m2`] for points of `legs` momenta each: the two beams, and then the final particles of the process.
    #[doc(hidden)]
    pub fn m2_of_any_state(&self, momenta: &[[f64; 4]], legs: usize) -> Result<Vec<f64>> {
        let amplitude = amplitude(self)?.0;
        evaluate(&amplitude, &events(&amplitude, momenta, legs)?, "point")
    }
}

/// The points of an array, each with its number.
pub(crate) fn events(amplitude: &Amplitude, momenta: &[[f64; 4]], legs: usize) -> Result<Vec<(usize, Collision)>> {
    let masses = amplitude.masses();
    let expected = 2 + masses.finals.len();
    if legs != expected {
        return Err(input!(
            "momenta: expected the shape (n, {expected}, 4) for {}, not {legs} momenta a point; the beams come first",
            amplitude.process()
        ));
    }
    let numbered = |(point, number)| {
        event(point, masses).map(|event| (number, event)).map_err(|cause| input!("point {number}: {cause}"))
    };
    momenta.chunks(legs).zip(1..).map(numbered).collect()
}

/// The amplitude of a card, and the warnings.
pub(crate) fn amplitude(card: &Card) -> Result<(Amplitude, Vec<String>)> {
    let (state, warnings) = state(card, false)?;
    Ok((Tree::new(&state)?.amplitude, warnings))
}

/// The one row of a card, and the warnings.
pub(super) fn state(card: &Card, shows_loops: bool) -> Result<(Settings, Vec<String>)> {
    let mut study = Study::read(card)?;
    let matters = |number: Number| match number {
        ENERGY => study.states[0].model.running_alpha || study.states[0].ties.formulas().next().is_some(),
        _ => number.is_of_model() || ["polarisation", "helicity", "define."].iter().any(|word| number.0.contains(word)),
    };
    if study.states.len() > 1 || study.scanned().any(|(number, _)| matters(number)) {
        let how = if card.has_keywords { "keywords" } else { "--set" };
        return Err(input!(
            "m2 takes one process, and no class or list, and one value of each parameter; set them with {how}"
        ));
    }
    if study.states[0].model.running_alpha && study.states[0].energy.is_nan() {
        return Err(input!("model.alpha_inverse: \"running\" needs `energy` as its scale; give that too"));
    }
    study.states[0].options.shows_loops = shows_loops;
    let mut warnings = review(card, &mut study)?;
    if study.states[0].corrections != Corrections::default() {
        warnings.push("corrections: in m2 they enter only the computed widths and the QCD factor of Hbb".into());
    }
    Ok((study.states.swap_remove(0), warnings))
}

/// A momentum along a beam is moved off it by 1e-100, so that a pole there gives 1e200, and not infinity.
const ON_POLE: f64 = 1e160;

/// Each event has the number of its point or line.
fn evaluate(amplitude: &Amplitude, events: &[(usize, Collision)], unit: &str) -> Result<Vec<f64>> {
    let of_chunk =
        |chunk: &[(usize, Collision)]| amplitude.m2_at(&chunk.iter().map(|entry| entry.1).collect::<Vec<_>>());
    let values: Vec<f64> = events.par_chunks(POINTS_AT_ONCE).flat_map_iter(of_chunk).collect();
    match values.iter().position(|value| value.is_nan() || value.abs() > ON_POLE) {
        Some(index) => Err(input!(
            "{unit} {}: |M|² is not finite, as the point lies on the pole of a particle without a width; move it off",
            events[index].0
        )),
        None => Ok(values),
    }
}

/// |M|² for each line, which has the momenta of the two beams and of the final particles.
pub(crate) fn of_lines(amplitude: &Amplitude, stream: impl BufRead) -> Result<Vec<f64>> {
    for_lines(amplitude.masses(), stream, |events| evaluate(amplitude, events, "line"))
}

/// What `evaluate` gives for the point on each line, which it gets with the number of that line.
pub(super) fn for_lines<T>(
    masses: Masses,
    stream: impl BufRead,
    evaluate: impl Fn(&[(usize, Collision)]) -> Result<Vec<T>>,
) -> Result<Vec<T>> {
    let legs = 2 + masses.finals.len();
    let unreadable = |cause| input!("cannot read the momenta: {cause}");
    let (mut values, mut events, mut number) = (Vec::new(), Vec::new(), 0);
    for text in lines(stream).map_err(unreadable)? {
        for line in text.map_err(unreadable)?.lines() {
            number += 1;
            let Some(code) = line.split(['#', '!']).next().filter(|code| !code.trim().is_empty()) else { continue };
            let event = momenta(code, legs).and_then(|point| event(&point, masses));
            events.push((number, event.map_err(|cause| input!("line {number}: {cause}"))?));
        }
        if events.len() >= POINTS_AT_ONCE {
            values.extend(evaluate(&std::mem::take(&mut events))?);
        }
        if values.len() > MAX_POINTS {
            return Err(input!("line {number}: more points than the limit of {MAX_POINTS}; split them"));
        }
    }
    values.extend(evaluate(&events)?);
    Ok(values)
}

/// The `legs` momenta on a line.
fn momenta(line: &str, legs: usize) -> Result<Vec<[f64; 4]>, String> {
    let expected = 4 * legs;
    let split = |separators: &'static str| {
        line.split(move |c: char| c.is_whitespace() || separators.contains(c)).filter(|word| !word.is_empty())
    };
    let count = split(",;[]()").count();
    if count != expected && split(";[]()").count() == expected {
        return Err("the numbers have decimal commas; write points".into());
    }
    if count != expected {
        return Err(format!(
            "expected {expected} numbers, E px py pz of e+, e- and the {} final particles, and found {count}",
            legs - 2
        ));
    }
    let mut point = vec![[0.0; 4]; legs];
    for (value, word) in point.as_flattened_mut().iter_mut().zip(split(",;[]()")) {
        *value = number(word).ok_or_else(|| format!("`{word:.30}` is not a number"))?;
    }
    Ok(point)
}

fn event(point: &[[f64; 4]], masses: Masses) -> Result<Collision, String> {
    if !point.as_flattened().iter().all(|value| value.abs() < 1e30) {
        return Err("a number is not finite, or far too large; give momenta in GeV".into());
    }
    let momenta: Vec<Momentum> = point.iter().copied().map(Momentum::from).collect();
    let total = momenta[0] + momenta[1];
    for ((p, mass), place) in momenta.iter().zip([masses.beam; 2].into_iter().chain(masses.finals)).zip(1..) {
        if p.e <= 0.0 {
            return Err(format!(
                "the energy of momentum {place} is not positive; give the beams as incoming, and E first"
            ));
        }
        if (p.e - (p.dot3(*p) + mass * mass).sqrt()).abs() > TOLERANCE * total.e {
            return Err(format!(
                "momentum {place} is off shell, with p² = {:.3e}; its mass is {mass} here, and the order is E px py pz",
                p.dot(*p)
            ));
        }
    }
    let miss = momenta[2..].iter().copied().sum::<Momentum>() + total * -1.0;
    match miss.e.abs().max(miss.length()) {
        miss if miss > TOLERANCE * total.e => Err(format!(
            "the momenta do not balance: conservation fails by {miss:.3e} GeV; check them, or give more digits"
        )),
        _ if total.mass() <= TOLERANCE * total.e => Err("the beams are parallel; they must collide".into()),
        _ => Ok(Collision::from_momenta(&momenta)),
    }
}
