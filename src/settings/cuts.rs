//! The `[cuts]` table.

use wto_runtime::{Bounds, Cuts, Event, PAIRS, Process};

use super::keys::CUTS;
use crate::card::{Card, Entry};
use crate::error::{Result, input};
use crate::model::Parameters;
use crate::observables::expression::{Expression, Measure};
use crate::particles::{Selection, is_lepton, is_quark, select};

/// A chain of inequalities, as a row of expressions that must rise.
#[derive(Clone, Debug)]
pub(crate) struct Condition {
    pub text: String,
    rising: Vec<Expression>,
}

impl Condition {
    fn parse(text: &str, process: &Process) -> Result<Self, String> {
        let plain = text.replace("<=", "<").replace(">=", ">").replace('≤', "<").replace('≥', ">");
        if plain.contains('<') == plain.contains('>') {
            return Err(format!(
                "`{text:.60}` is not an inequality in one direction; write one like 70 < mass(3,4) < 90"
            ));
        }
        let mut rising: Vec<Expression> =
            plain.split(['<', '>']).map(|side| Expression::parse(side, process)).collect::<Result<_, _>>()?;
        if plain.contains('>') {
            rising.reverse();
        }
        let numbers: Vec<f64> = rising
            .iter()
            .filter_map(|side| if let Expression::Number(value) = side { Some(*value) } else { None })
            .collect();
        if !numbers.is_sorted_by(|a, b| a < b) {
            return Err(format!("nothing passes `{text:.60}`: its min is not below its max; swap them"));
        }
        Ok(Self { text: text.to_owned(), rising })
    }

    /// The weight of a point: 1 or 0, or NaN where a side is undefined, so that the point is counted.
    pub fn weight(&self, parameters: &Parameters) -> impl Fn(&Event) -> f64 + use<> {
        let rising: Vec<Expression> = self.rising.iter().map(|side| side.bound(parameters)).collect();
        move |event| {
            let mut last = f64::NEG_INFINITY;
            for value in rising.iter().map(|side| side.at(event)) {
                match value.partial_cmp(&last) {
                    None => return f64::NAN,
                    Some(std::cmp::Ordering::Less) => return 0.0,
                    _ => last = value,
                }
            }
            1.0
        }
    }

    /// Tightens `cuts` if that says the same: then it closes poles and becomes a limit of integration.
    fn absorb(&self, cuts: &mut Cuts) -> Option<()> {
        use Expression::Number;
        let (min, quantity, max) = match &self.rising[..] {
            [Number(min), quantity] => (*min, quantity, f64::INFINITY),
            [quantity, Number(max)] => (0.0, quantity, *max),
            [Number(min), quantity, Number(max)] => (*min, quantity, *max),
            _ => return None,
        };
        let pair = |places: &[usize]| PAIRS.iter().position(|pair| pair == places);
        let bounds = match quantity {
            Expression::Measure(Measure::Energy, places) if places.len() == 1 => &mut cuts.energy[places[0]],
            Expression::Measure(Measure::Theta, places) if places.len() == 1 => &mut cuts.theta[places[0]],
            Expression::Measure(Measure::Mass, places) => &mut cuts.mass[pair(places)?],
            Expression::Angle(places) => &mut cuts.angle[pair(places)?],
            _ => return None,
        };
        *bounds = Bounds { min: bounds.min.max(min), max: bounds.max.min(max) };
        Some(())
    }
}

/// The canonical cuts of the LEP2 workshop.
fn canonical(process: &Process) -> Cuts {
    let (mut cuts, particles) = (Cuts::default(), process.particles());
    for (place, particle) in particles.into_iter().enumerate() {
        if is_lepton(particle) {
            (cuts.energy[place].min, cuts.theta[place]) = (1.0, Bounds { min: 10.0, max: 170.0 });
        } else if is_quark(particle) {
            cuts.energy[place].min = 3.0;
        }
    }
    for (index, pair) in PAIRS.iter().enumerate() {
        let pair = pair.map(|place| particles[place]);
        if pair.into_iter().all(is_quark) {
            cuts.mass[index].min = 5.0;
        } else if pair.into_iter().all(|particle| is_quark(particle) || is_lepton(particle)) {
            cuts.angle[index].min = 5.0;
        }
    }
    cuts
}

fn bounds<'a>(cuts: &'a mut Cuts, quantity: &str) -> &'a mut [Bounds] {
    match quantity {
        "energy" => &mut cuts.energy,
        "theta" => &mut cuts.theta,
        "mass" => &mut cuts.mass,
        _ => &mut cuts.angle,
    }
}

/// The particles, or the pairs, that the key of a cut names.
fn targets(entry: &Entry, process: &Process) -> Result<Selection> {
    let word = entry.path[2].as_str();
    if ["energy", "theta"].contains(&entry.path[1].as_str()) {
        return select(word, process).map_err(|cause| entry.error(cause));
    }
    // Names hold hyphens too, as in `mu--mu+`.
    let splits = word
        .match_indices(['-', ',', ' '])
        .take(8)
        .map(|(at, _)| Ok((select(word[..at].trim(), process)?, select(word[at + 1..].trim(), process)?)));
    let reading = splits
        .min_by_key(Result::is_err)
        .unwrap_or_else(|| Err("this cut is on a pair; name two particles, as in 3-4 or lepton-quark".into()));
    let (first, second) = reading.map_err(|cause: String| entry.error(cause))?;
    let fits = |[i, j]: [usize; 2]| first.places.contains(&i) && second.places.contains(&j);
    let places = (0..6).filter(|&pair| fits(PAIRS[pair]) || fits([PAIRS[pair][1], PAIRS[pair][0]])).collect();
    Ok(Selection { places, narrowness: first.narrowness + second.narrowness })
}

fn bound_entries(card: &Card) -> Vec<&Entry> {
    CUTS.iter().flat_map(|quantity| card.under(&["cuts", quantity])).collect()
}

/// Refuses a cut that finds its particles in none of the processes.
pub(super) fn check_targets(card: &Card, processes: &[Process]) -> Result<()> {
    for entry in bound_entries(card) {
        let selections: Vec<Selection> =
            processes.iter().map(|process| targets(entry, process)).collect::<Result<_>>()?;
        if selections.iter().all(|selection| selection.places.is_empty()) {
            return Err(entry
                .error(format!("{} has no {}; remove the cut, or name its particles", processes[0], entry.path[2])));
        }
    }
    Ok(())
}

pub(super) fn read(card: &Card, process: &Process) -> Result<(&'static str, Cuts, Vec<Condition>)> {
    let preset = card
        .value("cuts.preset", |entry| entry.choice(&["canonical", "none"].map(|name| (name, name))))?
        .unwrap_or("canonical");
    let mut cuts = if preset == "none" { Cuts::default() } else { canonical(process) };
    let mut entries: Vec<(&Entry, Selection)> =
        bound_entries(card).into_iter().map(|entry| Ok((entry, targets(entry, process)?))).collect::<Result<_>>()?;
    entries.sort_by_key(|(entry, selection)| (entry.is_override, selection.narrowness));
    for (entry, selection) in &entries {
        let is_max = entry.path[3] == "max";
        let value = match entry.path[1].as_str() {
            "theta" | "angle" => entry.within(0.0..=180.0, "give degrees")?,
            _ if is_max && entry.value.as_str().is_some_and(|text| text.trim_start_matches('+') == "inf") => {
                f64::INFINITY
            }
            _ => entry.within(0.0..=1e9, "give GeV")?,
        };
        for &place in &selection.places {
            let bounds = &mut bounds(&mut cuts, &entry.path[1])[place];
            *(if is_max { &mut bounds.max } else { &mut bounds.min }) = value;
        }
    }
    for (entry, selection) in entries.iter().rev() {
        let all = bounds(&mut cuts, &entry.path[1]);
        if let Some(Bounds { min, max }) =
            selection.places.iter().map(|&place| all[place]).find(|bounds| bounds.min >= bounds.max)
        {
            return Err(entry.error(format!(
                "the min, {min}, is not below the max, {max}, which leaves no phase space; swap them, or set both"
            )));
        }
    }
    let mut conditions = Vec::new();
    for entry in card.value("cuts.where", Entry::elements)?.unwrap_or_default() {
        let condition = Condition::parse(entry.text()?, process).map_err(|cause| entry.error(cause))?;
        if condition.absorb(&mut cuts).is_none() {
            conditions.push(condition);
        } else if CUTS.iter().any(|quantity| bounds(&mut cuts, quantity).iter().any(|bounds| bounds.min >= bounds.max))
        {
            return Err(input!(
                "{}: cuts.where: with the other cuts, `{}` leaves no phase space; loosen one",
                entry.place,
                condition.text
            ));
        }
    }
    Ok((preset, cuts, conditions))
}
