//! Decides what to draw: a panel for σ and each other number of a scan, and one for each histogram.

use indexmap::IndexMap;
use serde_json::Value;

use super::{Curve, Panel};
use crate::output::printable;
use crate::output::text::plain;
use crate::report::{Measured, Report};

/// The inputs that tell curves apart, besides those that are scanned.
const DESCRIBING: [&str; 11] = [
    "process",
    "energy",
    "diagrams",
    "model.scheme",
    "model.widths",
    "beams.isr",
    "beams.electron_polarisation",
    "beams.positron_polarisation",
    "beams.spread",
    "corrections.coulomb",
    "corrections.naive_qcd",
];

type Inputs = IndexMap<String, Value>;
/// By the labels of the axes, then by the inputs that describe a curve.
type Collected = IndexMap<(String, String), IndexMap<Vec<(String, String)>, Vec<[f64; 3]>>>;

pub(super) fn panels(reports: &[Report]) -> Vec<Panel> {
    let mut collected = Collected::new();
    for (number, report) in reports.iter().enumerate() {
        for (index, row) in report.results.iter().enumerate() {
            let inputs = row.flat_inputs();
            let describe = |inputs: &Inputs, but: Option<&String>| -> Vec<(String, String)> {
                let keys =
                    DESCRIBING.into_iter().chain(reports.iter().flat_map(|report| &report.scanned).map(String::as_str));
                let items = keys
                    .filter(|key| but.is_none_or(|but| but != key))
                    .filter_map(|key| Some((key.to_owned(), plain(inputs.get(key)?))));
                items
                    .chain([("file".into(), (number + 1).to_string())])
                    .collect::<IndexMap<_, _>>()
                    .into_iter()
                    .collect()
            };
            if let Some((axis, x)) = report.scanned.first().and_then(|axis| Some((axis, inputs.get(axis)?.as_f64()?))) {
                let mut add = |y_label: String, inputs: &Inputs, (y, error)| {
                    collected
                        .entry((scan_label(axis), y_label))
                        .or_default()
                        .entry(describe(inputs, Some(axis)))
                        .or_default()
                        .push([x, y, error]);
                };
                add("σ (pb)".into(), &inputs, (row.sigma_pb, row.error_pb));
                row.observables
                    .iter()
                    .filter_map(|(name, measured)| Some((name, measured.scalar()?)))
                    .for_each(|(name, y)| add(printable(name), &inputs, y));
                let processes = report.sums.first().map_or(usize::MAX, |sum| sum.rows.len().max(1));
                if let Some(sum) = report.sums.get(index / processes).filter(|sum| sum.rows.last() == Some(&index)) {
                    let mut summed = inputs.clone();
                    summed.insert("process".into(), "sum".into());
                    add("σ (pb)".into(), &summed, (sum.sigma_pb, sum.error_pb));
                }
            }
            for (name, measured) in row.observables.iter() {
                let Measured::Histogram { edges, values_pb, errors_pb, .. } = measured else { continue };
                let expression = inputs.get(&format!("observables.{name}.histogram")).map(plain).unwrap_or_default();
                let steps = edges.windows(2).zip(values_pb.iter().zip(errors_pb)).flat_map(|(ends, (value, error))| {
                    ends.iter().map(move |&x| [x, value / (ends[1] - ends[0]), error / (ends[1] - ends[0])])
                });
                collected
                    .entry(histogram_labels(&printable(name), &expression))
                    .or_default()
                    .insert(describe(&inputs, None), steps.collect());
            }
        }
    }
    collected.into_iter().map(|((x_label, y_label), curves)| panel(x_label, y_label, curves)).collect()
}

fn panel(x_label: String, y_label: String, curves: IndexMap<Vec<(String, String)>, Vec<[f64; 3]>>) -> Panel {
    let descriptions: Vec<_> = curves.keys().cloned().collect();
    let is_common = |item: &&(String, String)| descriptions.iter().all(|other| other.contains(item));
    let text = |(key, value): &(String, String)| match key.as_str() {
        "process" => value.clone(),
        "energy" => format!("√s = {value} GeV"),
        _ => format!("{} = {value}", key.rsplit('.').next().unwrap_or(key)),
    };
    let title = descriptions[0]
        .iter()
        .filter(|item| ["process", "energy"].contains(&item.0.as_str()))
        .filter(is_common)
        .map(text);
    let common: Vec<_> = descriptions[0].iter().filter(is_common).collect();
    let curve = |(description, mut points): (Vec<(String, String)>, Vec<[f64; 3]>)| {
        let own: Vec<_> = description.iter().filter(|item| !common.contains(item)).collect();
        let label = own
            .iter()
            .filter(|item| item.0 != "file" || own.len() == 1)
            .map(|item| text(item))
            .collect::<Vec<_>>()
            .join(", ");
        points.sort_by(|a, b| a[0].total_cmp(&b[0]));
        Curve { label, points }
    };
    Panel {
        title: title.collect::<Vec<_>>().join(", "),
        x_label,
        y_label,
        curves: curves.into_iter().map(curve).collect(),
    }
}

fn scan_label(key: &str) -> String {
    match key.trim_start_matches("model.") {
        "energy" => "√s (GeV)".into(),
        name @ ("mw" | "mz" | "mh" | "mt" | "mb" | "mc" | "gamma_w" | "gamma_z" | "gamma_h" | "yukawa_mb") => {
            format!("{name} (GeV)")
        }
        name => name.into(),
    }
}

/// The unit is that of the first function, unless products or other functions make it uncertain.
fn histogram_labels(name: &str, expression: &str) -> (String, String) {
    let first = expression
        .trim_start_matches(['-', ' '])
        .split(|c: char| !c.is_alphanumeric() && c != '_')
        .next()
        .unwrap_or_default();
    let unit = match first.to_lowercase().as_str() {
        _ if expression.contains(['*', '/', '^']) => None,
        "mass" | "energy" | "pt" | "pz" | "photon_energy" | "sqrt_s_hat" => Some("GeV"),
        "theta" | "angle" => Some("degree"),
        _ => None,
    };
    match unit {
        Some(unit) => (format!("{name}: x = {expression} ({unit})"), format!("dσ/dx (pb/{unit})")),
        None => (format!("{name}: x = {expression}"), "dσ/dx (pb)".into()),
    }
}
