//! The numbers of a card that may be lists or ranges.

use wto_gen::internal::Unit;
use wto_runtime::Theory;

use crate::error::Result;
use crate::input::card::{Card, Entry, Range};
use crate::physics::model::numbers::{self, ALPHA_INVERSE, ANY, ENERGY, Number};

pub(super) const MAX_ROWS: usize = 100_000;

/// Points share their maps with others within these ratios. A threshold is crossed in a few percent of the energy.
const NEIGHBOURHOOD: f64 = 1.2;
const NEIGHBOURHOOD_IN_ENERGY: f64 = 1.06;

/// The values of one number.
#[derive(Clone, Debug)]
pub(super) struct Axis {
    pub name: Number,
    pub values: Vec<f64>,
    /// For each value, the one in the middle of its neighbourhood.
    pub anchors: Vec<usize>,
    pub source: Entry,
}

/// The keys that may be scanned, each with its number.
pub(super) fn scannable(theory: &'static Theory) -> impl Iterator<Item = (String, Number)> {
    std::iter::once(("energy".to_owned(), ENERGY))
        .chain(numbers::all(theory).map(|number| (format!("model.{}", number.0), number)))
}

/// The values that a number may take.
pub(super) fn range_of(number: Number, theory: &'static Theory) -> Range {
    let other = if number == ENERGY { Range::new(0.1, 1e6, Unit::GeV, "give the total energy in GeV") } else { ANY };
    numbers::standard(theory, number).map_or(other, |standard| standard.range)
}

/// The numbers that the card gives, the energy first.
pub(super) fn axes(card: &Card, theory: &'static Theory) -> Result<Vec<Axis>> {
    let mut axes = Vec::new();
    for (key, name) in scannable(theory) {
        let entries = card.under(&key.split('.').collect::<Vec<_>>());
        let source = match entries[..] {
            [] => continue,
            [entry] if name == ALPHA_INVERSE && is_running(entry) => continue,
            [entry, ..] => Entry { path: key.split('.').map(Into::into).collect(), ..entry.clone() },
        };
        let allowed = range_of(name, theory);
        let elements = if entries[0].key() == key { source.elements()? } else { range(card, &source, allowed.unit)? };
        let values: Vec<f64> = elements.iter().map(|element| element.within(allowed)).collect::<Result<_>>()?;
        let ratio = if name == ENERGY { NEIGHBOURHOOD_IN_ENERGY } else { NEIGHBOURHOOD };
        axes.push(Axis { name, anchors: anchors(&values, ratio), values, source });
    }
    Ok(axes)
}

pub(super) fn is_running(entry: &Entry) -> bool {
    entry.text().is_ok_and(|text| text.eq_ignore_ascii_case("running"))
}

fn range(card: &Card, source: &Entry, unit: Unit) -> Result<Vec<Entry>> {
    let part = |name| {
        card.value(&format!("{}.{name}", source.key()), |entry| entry.measuring(unit))?
            .ok_or_else(|| source.error(format!("a range needs `{name}` too")))
    };
    let (from, to, step) = (part("from")?, part("to")?, part("step")?);
    let steps = (to - from) / step;
    if step == 0.0 || steps < 0.0 {
        return Err(
            source.error(format!("a step of {step} does not lead from {from} to {to}; change its sign or size"))
        );
    }
    if steps >= MAX_ROWS as f64 {
        return Err(source.error(format!("more values than the limit of {MAX_ROWS} rows; take a larger step")));
    }
    // Rounding to twelve digits makes 0.1 + 0.2 the 0.3 that was meant.
    let value = |index: usize| {
        let value = from + index as f64 * step;
        if value.abs() < 1e-9 * step.abs() { 0.0 } else { format!("{value:.11e}").parse().unwrap_or(value) }
    };
    Ok((0..=(steps + 1e-9) as usize).map(|index| source.with(value(index).into())).collect())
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
