//! Decides what to draw: a panel for σ and each other number of a scan, and one for each histogram.

use indexmap::{IndexMap, IndexSet};

use super::{Curve, Panel, notation};
use crate::output::escaped;
use crate::output::series::{self, Series};
use crate::physics::beams::BeamParticle;
use crate::report::Report;
use crate::text::plain;

/// Inputs that only follow from others.
const DERIVED: [&str; 7] =
    ["family", "diagram_count", "model.e", "model.g", "model.sin2_theta", "beams.beta", "beams.gribov_lipatov"];

pub(super) fn panels(reports: &[Report]) -> Vec<Panel> {
    let mut groups: IndexMap<(bool, String, Option<String>), Vec<Series>> = IndexMap::new();
    for (is_histogram, curves) in [(false, series::scans as fn(&Report) -> _), (true, series::histograms)] {
        for series in reports.iter().flat_map(curves) {
            groups.entry((is_histogram, series.axis.clone(), series.observable.clone())).or_default().push(series);
        }
    }
    let scanned: Vec<&str> = reports.iter().flat_map(|report| &report.scanned).map(String::as_str).collect();
    groups.into_iter().map(|((is_histogram, ..), all)| panel(is_histogram, all, &scanned)).collect()
}

fn panel(is_histogram: bool, mut all: Vec<Series>, scanned: &[&str]) -> Panel {
    // A sum goes first, so that the others are shown as parts of it.
    all.sort_by_key(|series| series.inputs.get("process").is_none_or(|process| process != "sum"));
    let first = &all[0];
    let common =
        |key: &str| first.inputs.get(key).filter(|value| all.iter().all(|other| other.inputs.get(key) == Some(value)));
    let process = common("process").map(plain);
    let beams = if all.iter().all(|series| series.beams == BeamParticle::Muon) { "μ⁺μ⁻" } else { "e⁺e⁻" };
    let reaction = format!("{beams} → {}", process.as_deref().map_or("several states".into(), notation::process));
    let title = [reaction].into_iter().chain(common("energy").map(|energy| notation::setting("energy", Some(energy))));

    let name = first.observable.as_deref().map(escaped);
    let (x_label, y_label) = if is_histogram {
        let (symbol, unit) = notation::expression(&first.axis, process.as_deref());
        let per = if unit.is_empty() { "pb".into() } else { format!("pb/{unit}") };
        let variable = if first.axis.contains(['+', '*', '/']) || first.axis.contains(" - ") {
            format!("({symbol})")
        } else {
            symbol.clone()
        };
        (
            format!("{}: {}", name.unwrap_or_default(), notation::with_unit(&symbol, unit)),
            format!("dσ/d{variable} ({per})"),
        )
    } else {
        (notation::scanned(&first.axis), name.unwrap_or("σ (pb)".into()))
    };
    let title = title.collect::<Vec<_>>().join(",  ");
    let curves =
        labels(&all, scanned).into_iter().zip(all).map(|(label, series)| Curve { label, points: series.points });
    Panel { title, x_label, y_label, curves: curves.collect() }
}

/// Says what differs between the curves, with as few inputs as tell them apart.
fn labels(all: &[Series], scanned: &[&str]) -> Vec<String> {
    let keys: IndexSet<&str> = all.iter().flat_map(|series| series.inputs.keys()).map(String::as_str).collect();
    let mut keys: Vec<&str> = keys.into_iter().filter(|key| !DERIVED.contains(key)).collect();
    // Choices come before the numbers, of which many follow from them.
    let is_number = |key: &str| all.iter().any(|series| series.inputs.get(key).is_some_and(|value| value.is_number()));
    keys.sort_by_key(|key| {
        (*key != "process", !scanned.contains(key), key.starts_with("integration."), is_number(key))
    });
    let identities = |keys: &[&str]| {
        let identity =
            |series: &Series| format!("{:?}", keys.iter().map(|&key| series.inputs.get(key)).collect::<Vec<_>>());
        all.iter().map(identity).collect::<IndexSet<_>>().len()
    };
    let mut telling = Vec::new();
    for key in keys {
        let before = identities(&telling);
        telling.push(key);
        if identities(&telling) == before {
            telling.pop();
        }
    }
    let label = |(series, number): (&Series, usize)| {
        let settings: Vec<String> = telling.iter().map(|&key| notation::setting(key, series.inputs.get(key))).collect();
        if settings.is_empty() { format!("the same inputs, run {number}") } else { settings.join(", ") }
    };
    all.iter().zip(1..).map(label).collect()
}
