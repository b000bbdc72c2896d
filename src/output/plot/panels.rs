//! Decides what to draw: a panel for σ and each other number of a scan, and one for each histogram.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::axis::has_even_ratios;
use super::notation::{self, Quantity};
use super::{Content, Curve, Map, Panel};
use crate::output::series::{self, Inputs, Series};
use crate::physics::beams::BeamParticle;
use crate::report::{Report, Row, SUM};
use crate::text::plain;

/// Inputs that only follow from others.
const DERIVED: [&str; 7] =
    ["family", "diagram_count", "model.e", "model.g", "model.sin2_theta", "beams.beta", "beams.gribov_lipatov"];
/// More curves than this cannot be told apart. States then give way to their sum, and a scan of two keys becomes a map.
const MOST_CURVES: usize = 6;
/// A report has no more maps than this of one histogram.
const MOST_MAPS: usize = 12;

pub(super) fn panels(reports: &[Report]) -> Vec<Panel> {
    let scanned: Vec<&str> = reports.iter().flat_map(|report| &report.scanned).map(String::as_str).collect();
    let class = reports.iter().map(|report| report.class.as_deref()).all_equal_value().ok().flatten();
    let rows = reports.iter().map(shown_rows).collect_vec();
    let mut groups: IndexMap<(bool, String, Option<String>), Vec<Series>> = IndexMap::new();
    let of_scans = reports.iter().zip(&rows).flat_map(|(report, rows)| series::scans(rows, &report.scanned));
    let of_histograms = rows.iter().flat_map(|rows| series::histograms(rows));
    for (is_histogram, series) in of_scans.map(|own| (false, own)).chain(of_histograms.map(|own| (true, own))) {
        groups.entry((is_histogram, series.axis.clone(), series.observable.clone())).or_default().push(series);
    }
    let mut panels = Vec::new();
    for ((is_histogram, ..), mut all) in groups {
        // A sum goes first, so that the others are shown as parts of it.
        all.sort_by_key(|series| series.inputs.get("process").is_none_or(|process| process != SUM));
        let map = if is_histogram { None } else { map_of_scan(&all, &scanned, class) };
        panels.push(map.unwrap_or_else(|| panel(is_histogram, all, &scanned, class)));
    }
    for rows in &rows {
        let has_sum = rows.iter().any(|row| row.process == SUM);
        let shown = rows.iter().filter(|row| !has_sum || row.process == SUM).take(MOST_MAPS);
        panels.extend(shown.flat_map(|row| maps_of_histograms(row, &scanned, class)));
    }
    panels
}

/// The sum and its classes; or the sum and its states, if those are few.
fn shown_rows(report: &Report) -> Vec<Row> {
    let states = report.sums.first().map_or(0, |sum| sum.rows.len());
    let has_states = report.classes.is_empty() && states <= MOST_CURVES;
    report.total_rows().into_iter().chain(report.results.iter().filter(|_| has_states).cloned()).collect()
}

/// The reaction, and the values of some further keys.
fn title(process: Option<&str>, class: Option<&str>, beams: BeamParticle, inputs: &Inputs, keys: &[&str]) -> String {
    let beams = beams.label().replace("mu", "μ").replace('+', "⁺").replace('-', "⁻").replace(' ', "");
    let states = process.filter(|&process| process != SUM).or(class).map_or("several states".into(), notation::process);
    let settings = keys.iter().unique().filter_map(|key| Some(notation::setting(key, Some(inputs.get(*key)?))));
    [format!("{beams} → {states}")].into_iter().chain(settings).join(",  ")
}

fn panel(is_histogram: bool, all: Vec<Series>, scanned: &[&str], class: Option<&str>) -> Panel {
    let first = &all[0];
    let mut common = first.inputs.clone();
    common.retain(|key, value| all.iter().all(|other| other.inputs.get(key) == Some(value)));
    let process = common.get("process").map(plain);
    let beams = if all.iter().all(|series| series.beams == first.beams) { first.beams } else { BeamParticle::Electron };
    let title = title(process.as_deref(), class, beams, &common, &["energy"]);
    let name = first.observable.as_deref();
    let (x_label, y_label) = if is_histogram {
        let quantity = Quantity::of_observable(name.unwrap_or_default(), 0, &first.inputs, process.as_deref());
        (quantity.label(), Quantity::density_in(&[quantity]))
    } else {
        (notation::scanned(&first.axis), notation::number(name, &first.inputs, process.as_deref()))
    };
    let curves =
        labels(&all, scanned).into_iter().zip(all).map(|(label, series)| Curve { label, points: series.points });
    let content = Content::Curves { curves: curves.collect(), are_bins: is_histogram, are_variants: process.is_some() };
    Panel { title, x_label, y_label, content }
}

/// The first process of a scan over two keys as a map, if it has too many curves.
fn map_of_scan(all: &[Series], scanned: &[&str], class: Option<&str>) -> Option<Panel> {
    let (&[_, second], first) = (scanned, all.first()?) else { return None };
    let own = all.iter().filter(|series| series.inputs.get("process") == first.inputs.get("process"));
    let lines = own.filter_map(|series| Some((series.inputs.get(second)?.as_f64()?, &series.points)));
    let lines = lines.sorted_by(|a, b| a.0.total_cmp(&b.0)).collect_vec();
    let xs = lines.iter().flat_map(|line| line.1).map(|point| point[0]).sorted_by(f64::total_cmp).dedup().collect_vec();
    if lines.len() <= MOST_CURVES || xs.len() < 3 {
        return None;
    }
    let value = |(&x, line): (&f64, &(f64, &Vec<[f64; 3]>))| {
        line.1.iter().find(|point| point[0] == x).map_or(0.0, |point| point[1])
    };
    let process = first.inputs.get("process").map(plain);
    let map = Map {
        edges: [edges_around(&xs), edges_around(&lines.iter().map(|line| line.0).collect_vec())],
        values: xs.iter().cartesian_product(&lines).map(value).collect(),
        label: notation::number(first.observable.as_deref(), &first.inputs, process.as_deref()),
    };
    let keys: &[&str] = if scanned.contains(&"energy") { &[] } else { &["energy"] };
    Some(Panel {
        title: title(process.as_deref(), class, first.beams, &first.inputs, keys),
        x_label: notation::scanned(&first.axis),
        y_label: notation::scanned(second),
        content: Content::Map(map),
    })
}

/// The edges of cells that have some rising values as their centres.
fn edges_around(centres: &[f64]) -> Vec<f64> {
    if has_even_ratios(centres) {
        let half_step = (centres[1] / centres[0]).sqrt();
        return [centres[0] / half_step].into_iter().chain(centres.iter().map(|centre| centre * half_step)).collect();
    }
    let inner = centres.windows(2).map(|pair| (pair[0] + pair[1]) / 2.0).collect_vec();
    let (first, last) = (2.0 * centres[0] - inner[0], 2.0 * centres[inner.len()] - inner[inner.len() - 1]);
    [vec![first], inner, vec![last]].concat()
}

fn maps_of_histograms(row: &Row, scanned: &[&str], class: Option<&str>) -> Vec<Panel> {
    let mut panels = Vec::new();
    for (name, measured) in row.observables.iter().filter(|(_, measured)| measured.is_whole()) {
        let [x, y] = measured.edges() else { continue };
        let inputs = row.inputs.flat();
        let axes = [0, 1].map(|axis| Quantity::of_observable(name, axis, &inputs, Some(&row.process)));
        let areas = x.windows(2).cartesian_product(y.windows(2)).map(|(x, y)| (x[1] - x[0]) * (y[1] - y[0]));
        let values = measured.bins()[1..].iter().zip(areas).map(|(bin, area)| bin.0 / area).collect();
        panels.push(Panel {
            title: title(Some(&row.process), class, row.inputs.beams, &inputs, &[&["energy"], scanned].concat()),
            x_label: axes[0].label(),
            y_label: axes[1].label(),
            content: Content::Map(Map { edges: [x.clone(), y.clone()], values, label: Quantity::density_in(&axes) }),
        });
    }
    panels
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
