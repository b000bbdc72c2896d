//! The numbers of a card that may be lists or ranges.

use itertools::Itertools;
use wto_gen::internal::{Unit, quantity};
use wto_runtime::Theory;

use super::keys::KEYS;
use super::{define, ties};
use crate::error::Result;
use crate::input::card::{Card, Entry, Range};
use crate::physics::cuts::keys::range_of_key;
use crate::physics::model::numbers::{self, ALPHA_INVERSE, ANY, ENERGY, Number};

/// The keys of a table that gives a range of values.
pub(super) const RANGE_KEYS: [&str; 5] = ["from", "to", "step", "points", "log"];
pub(super) const MAX_ROWS: usize = 100_000;

/// Points share their maps with others within these ratios. A threshold is crossed in a few percent of the energy.
const NEIGHBOURHOOD: f64 = 1.2;
const NEIGHBOURHOOD_IN_ENERGY: f64 = 1.06;

/// The values of one number.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub name: Number,
    pub values: Vec<f64>,
    /// For each value, the place of the one in the middle of its neighbourhood.
    pub anchors: Vec<usize>,
    pub source: Entry,
}

/// The numbers that may be scanned: the energy, those of the model and of the beams, and the card's own.
pub(super) fn scannable(card: &Card, theory: &'static Theory) -> Vec<Number> {
    let of_beams = KEYS.iter().filter(|key| key.is_scannable).map(|key| Number(key.name));
    let own_key = |entry: &Entry| {
        let path = entry.path.iter().map(String::as_str).collect_vec();
        match path[..] {
            ["define", _, ..] => Some(path[..2].join(".")),
            ["cuts", "helicity", _, ..] => Some(path[..3].join(".")),
            ["cuts", _, _, "min" | "max", ..] => Some(path[..4].join(".")).filter(|key| range_of_key(key).is_some()),
            _ => None,
        }
    };
    let own = card.entries.iter().filter_map(own_key).unique().map(|key| Number::of_key(&key));
    [ENERGY].into_iter().chain(numbers::all(theory)).chain(of_beams).chain(own).collect()
}

/// The values that a number may take.
pub(super) fn range_of(number: Number, theory: &'static Theory) -> Range {
    let other = if number == ENERGY { Range::new(0.1, 1e6, Unit::GeV, "give the total energy in GeV") } else { ANY };
    let of_key = KEYS.iter().find(|key| key.name == number.0).and_then(|key| key.range()).or(range_of_key(number.0));
    numbers::standard(theory, number).map(|standard| standard.range).or(of_key).unwrap_or(other)
}

/// The energy and the numbers of the model that the card gives, and the other numbers that it scans.
pub(super) fn axes(card: &Card, theory: &'static Theory) -> Result<Vec<Axis>> {
    let mut axes = Vec::new();
    for name in scannable(card, theory) {
        let key = name.key();
        let entries = card.under(&key.split('.').collect_vec());
        let is_single = |entry: &Entry| entry.key() == key && !entry.value.is_array();
        let source = match entries[..] {
            [] => continue,
            [entry] if name == ALPHA_INVERSE && is_running(entry) => continue,
            [entry] if is_single(entry) && name != ENERGY && (!name.is_of_model() || ties::is_formula(entry)) => {
                continue;
            }
            [entry, ..] => Entry { path: key.split('.').map(Into::into).collect(), ..entry.clone() },
        };
        let mut allowed = range_of(name, theory);
        if key.starts_with("define.") {
            // A definition has whatever unit its first value has.
            let first = entries[0].elements()?.remove(0);
            define::constant(&first).map_or_else(|| first.number(), Ok)?;
            allowed.unit = first.text().ok().and_then(quantity).map_or(Unit::None, |(_, unit)| unit);
        }
        let elements = if entries[0].key() == key { source.elements()? } else { range(card, &source, allowed.unit)? };
        let values: Vec<f64> = elements.iter().map(|element| element.within(allowed)).collect::<Result<_>>()?;
        let anchors = match name {
            ENERGY => anchors(&values, NEIGHBOURHOOD_IN_ENERGY),
            _ if name.is_of_model() || key.ends_with("polarisation") => anchors(&values, NEIGHBOURHOOD),
            // Cuts and spreads change what the maps are made for.
            _ => (0..values.len()).collect(),
        };
        axes.push(Axis { name, anchors, values, source });
    }
    Ok(axes)
}

/// The card with the first value of each axis in place of its list or range.
pub(super) fn at_first_point(card: &Card, axes: &[Axis]) -> Card {
    let mut card = card.clone();
    axes.iter().for_each(|axis| card.replace(axis.source.with(axis.values[0].into())));
    card
}

pub(super) fn is_running(entry: &Entry) -> bool {
    entry.text().is_ok_and(|text| text.eq_ignore_ascii_case("running"))
}

fn range(card: &Card, source: &Entry, unit: Unit) -> Result<Vec<Entry>> {
    let get = |name| card.get(&format!("{}.{name}", source.key()));
    let end = |name| get(name).ok_or_else(|| source.error(format!("a range needs `{name}` too")))?.measuring(unit);
    let (from, to) = (end("from")?, end("to")?);
    let is_logarithmic = get("log").map(Entry::flag).transpose()?.unwrap_or(false);
    let values = match (get("step"), get("points")) {
        (Some(step), None) if !is_logarithmic => {
            stepped(from, to, step.measuring(unit)?).map_err(|cause| source.error(cause))?
        }
        (None, Some(_)) if is_logarithmic && from * to <= 0.0 => {
            return Err(source.error("a logarithmic range cannot reach or cross zero; move its end"));
        }
        (None, Some(points)) => spaced([from, to], points.whole(2..=MAX_ROWS as u64)? as usize - 1, is_logarithmic),
        _ if is_logarithmic => return Err(source.error("a logarithmic range needs `points`, and has no `step`")),
        _ => return Err(source.error("a range needs either `step` or `points`")),
    };
    let rounded = |value: f64| {
        let is_zero = !is_logarithmic && value.abs() < 1e-14 * from.abs().max(to.abs());
        if is_zero { 0.0 } else { to_twelve_digits(value) }
    };
    Ok(values.into_iter().map(|value| source.with(rounded(value).into())).collect())
}

/// This makes 0.1 + 0.2 the 0.3 that was meant.
fn to_twelve_digits(value: f64) -> f64 {
    format!("{value:.11e}").parse().unwrap_or(value)
}

fn stepped(from: f64, to: f64, step: f64) -> Result<Vec<f64>, String> {
    let steps = (to - from) / step;
    if step == 0.0 || steps < 0.0 {
        return Err(format!("a step of {step} does not lead from {from} to {to}; change its sign or size"));
    }
    if steps >= MAX_ROWS as f64 {
        return Err(format!("more values than the limit of {MAX_ROWS} rows; take a larger step"));
    }
    Ok((0..=(steps + 1e-9) as usize).map(|index| from + index as f64 * step).collect())
}

/// Both ends, and the values that divide the range between them into so many equal steps or ratios.
pub(super) fn spaced([low, high]: [f64; 2], steps: usize, is_logarithmic: bool) -> Vec<f64> {
    let value = |index: usize| match is_logarithmic {
        true => to_twelve_digits(low * (high / low).powf(index as f64 / steps as f64)),
        false => (low * (steps - index) as f64 + high * index as f64) / steps as f64,
    };
    [low].into_iter().chain((1..steps).map(value)).chain([high]).collect()
}

fn anchors(values: &[f64], ratio: f64) -> Vec<usize> {
    let mut order: Vec<usize> = (0..values.len()).collect();
    order.sort_by(|&a, &b| values[a].total_cmp(&values[b]));
    // Masses, widths and energies are positive. What passes through zero is a coupling, and moves no peak.
    let is_scale = values.iter().all(|&value| value > 0.0);
    let (mut anchors, mut rest) = (vec![0; values.len()], &order[..]);
    while let Some(&first) = rest.first() {
        let group;
        (group, rest) =
            rest.split_at(rest.partition_point(|&index| !is_scale || values[index] <= ratio * values[first]));
        group.iter().for_each(|&index| anchors[index] = group[group.len() / 2]);
    }
    anchors
}
