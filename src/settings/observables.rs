//! The `[observables]` tables.

use wto_gen::internal::{Unit, suggest};
use wto_runtime::Process;

use super::keys::PRECISION;
use super::scan::scannable;
use crate::error::Result;
use crate::input::card::{Card, Entry, Range};
use crate::input::particles::is_four_fermions;
use crate::physics::expression::{Expression, Reader};
use crate::physics::observables::{Kind, Observable, pin};

pub(super) const KINDS: [&str; 5] = ["mean", "moment", "histogram", "density", "derivative"];
pub(super) const OPTIONS: [&str; 6] = ["order", "range", "bins", "edges", "at", "precision"];

const MAX_OBSERVABLES: usize = 200;
const MAX_BINS: usize = 20_000;

pub(super) fn read(card: &Card, process: &Process) -> Result<Vec<Observable>> {
    let (mut observables, mut bins) = (Vec::<Observable>::new(), 0);
    for entry in card.under(&["observables"]) {
        let name = &entry.path[1];
        if observables.iter().any(|known| known.name == *name) {
            continue;
        }
        let entries = card.under(&["observables", name]);
        let kind = kind(&entries, process)?;
        bins += if let Kind::Histogram { edges, .. } = &kind { edges.len() - 1 } else { 0 };
        if observables.len() == MAX_OBSERVABLES || bins > MAX_BINS {
            return Err(entry.error(format!(
                "more than the limit of {MAX_OBSERVABLES} observables or {MAX_BINS} bins; split the run"
            )));
        }
        let definition = entries.iter().map(|entry| (entry.path[2].clone(), serde_json::json!(entry.value))).collect();
        let precision = entries.iter().find(|entry| entry.path[2] == "precision");
        if let Some(entry) = precision.filter(|_| card.get("integration.points").is_some()) {
            return Err(entry.error("this does not apply to the fixed rule that `points` asks for; remove one of them"));
        }
        let precision = precision.map(|entry| entry.within(PRECISION)).transpose()?;
        observables.push(Observable { name: name.clone(), kind, precision, definition });
    }
    Ok(observables)
}

fn kind(entries: &[&Entry], process: &Process) -> Result<Kind> {
    let get = |key: &str| entries.iter().copied().find(|entry| entry.path[2] == key);
    let [main] = KINDS.iter().filter_map(|kind| get(kind)).collect::<Vec<_>>()[..] else {
        return Err(entries[0].error(format!("an observable needs exactly one of {}", KINDS.join(", "))));
    };
    let kind = main.path[2].as_str();
    let options: &[&str] = match kind {
        "mean" | "moment" => &["order"],
        "histogram" if get("edges").is_some() => &["edges"],
        "histogram" => &["range", "bins"],
        "density" => &["at"],
        _ => &[],
    };
    if let Some(stray) = entries.iter().find(|entry| {
        ![kind, "precision"].contains(&entry.path[2].as_str()) && !options.contains(&entry.path[2].as_str())
    }) {
        return Err(stray.error(format!("this does not apply to this {kind}; remove it")));
    }
    let needed = |key: &str| get(key).ok_or_else(|| main.error(format!("a {kind} needs `{key}` too")));
    let text = main.text()?;
    let expression = || Reader::new(process).expressions(text).map_err(|mistake| main.error(mistake.cause()));
    let unit = |of: &[Expression]| of[0].unit().unwrap_or(Unit::None);
    Ok(match kind {
        "mean" | "moment" => {
            let order = get("order").map_or(Ok(1), |order| order.whole(0..=100))? as i32;
            Kind::Moment { of: expression()?, order, normalised: kind == "mean" }
        }
        "histogram" => {
            let of = expression()?;
            let even = || even_edges(needed("range")?, needed("bins")?, unit(&of));
            Kind::Histogram { edges: get("edges").map_or_else(even, |edges| rising(edges, unit(&of)))?, of }
        }
        "density" if !is_four_fermions(process) => {
            return Err(main.error(format!("a density needs four fermions, and {process} is not; use a histogram")));
        }
        "density" => {
            let of = expression()?;
            let at = needed("at")?.measuring(unit(&of))?;
            let (pin, jacobian) = pin(&of, at).map_err(|cause| main.error(cause))?;
            Kind::Density { at, pin, jacobian }
        }
        _ => {
            let numbers = || scannable(process.theory()).map(|(_, number)| number);
            let by = numbers().find(|number| number.0.eq_ignore_ascii_case(text));
            Kind::Derivative {
                by: by.ok_or_else(|| {
                    main.error(format!(
                        "unknown parameter `{text}`; {}",
                        suggest(text, numbers().map(|number| number.0))
                    ))
                })?,
            }
        }
    })
}

fn rising(entry: &Entry, unit: Unit) -> Result<Vec<f64>> {
    let values: Vec<f64> = entry
        .elements()?
        .iter()
        .map(|element| element.within(Range::new(-1e100, 1e100, unit, "give a smaller number")))
        .collect::<Result<_>>()?;
    if values.len() > 1 && values.is_sorted_by(|a, b| a < b) {
        Ok(values)
    } else {
        Err(entry.error("expected a list that rises from min to max"))
    }
}

fn even_edges(range: &Entry, bins: &Entry, unit: Unit) -> Result<Vec<f64>> {
    let [low, high] = rising(range, unit)
        .ok()
        .and_then(|ends| <[f64; 2]>::try_from(ends).ok())
        .ok_or_else(|| range.error("expected [min, max], with min below max and decimal points"))?;
    let bins = bins.whole(1..=MAX_BINS as u64)? as usize;
    let edge = |index: usize| (low * (bins - index) as f64 + high * index as f64) / bins as f64;
    Ok([low].into_iter().chain((1..bins).map(edge)).chain([high]).collect())
}
