//! The curves in a report: numbers against the first scanned key, and histograms.

use indexmap::IndexMap;
use serde_json::Value;

use crate::physics::beams::BeamParticle;
use crate::report::{Measured, Report, Row};
use crate::text::plain;

pub(super) type Inputs = IndexMap<String, Value>;

pub(super) struct Series {
    /// The scanned key, or the expression of the histogram.
    pub axis: String,
    /// `None` for σ.
    pub observable: Option<String>,
    pub beams: BeamParticle,
    /// The inputs that all points of the series share.
    pub inputs: Inputs,
    /// x, y and the error of y. A bin of a histogram has a point at each edge, with its density.
    pub points: Vec<[f64; 3]>,
}

pub(super) fn scans(report: &Report) -> Vec<Series> {
    let Some((axis, others)) = report.scanned.split_first() else { return Vec::new() };
    let mut all: IndexMap<(Option<String>, String), Series> = IndexMap::new();
    let mut add = |observable: Option<&str>, beams: BeamParticle, inputs: &Inputs, (y, error): (f64, f64)| {
        let Some(x) = inputs.get(axis).and_then(Value::as_f64) else { return };
        let keys = others.iter().map(String::as_str).chain(["process"]);
        let (observable, identity) =
            (observable.map(String::from), format!("{:?}", keys.map(|key| inputs.get(key)).collect::<Vec<_>>()));
        let new = || Series {
            axis: axis.clone(),
            observable: observable.clone(),
            beams,
            inputs: inputs.clone(),
            points: Vec::new(),
        };
        let series = all.entry((observable.clone(), identity)).or_insert_with(new);
        series.inputs.retain(|key, value| inputs.get(key) == Some(value));
        series.points.push([x, y, error]);
    };
    for row in &report.results {
        let inputs = row.inputs.flat();
        add(None, row.inputs.beams, &inputs, (row.sigma_pb, row.error_pb));
        let scalars = row.observables.iter().filter_map(|(name, measured)| Some((name, measured.scalar()?)));
        scalars.for_each(|(name, y)| add(Some(name), row.inputs.beams, &inputs, y));
    }
    for sum in &report.sums {
        let rows = sum.rows.iter().filter_map(|&row| report.results.get(row));
        let Some(first) = rows.clone().next() else { continue };
        let mut inputs = Row::common_inputs(rows);
        inputs.insert("process".into(), "sum".into());
        add(None, first.inputs.beams, &inputs, (sum.sigma_pb, sum.error_pb));
    }
    all.values_mut().for_each(|series| series.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    all.into_values().collect()
}

pub(super) fn histograms(report: &Report) -> Vec<Series> {
    let mut all = Vec::new();
    for row in &report.results {
        for (name, measured) in row.observables.iter() {
            let Measured::Histogram { edges, values_pb, errors_pb, .. } = measured else { continue };
            let inputs = row.inputs.flat();
            let axis = inputs.get(&format!("observables.{name}.histogram")).map(plain).unwrap_or_default();
            let steps = edges.windows(2).zip(values_pb.iter().zip(errors_pb)).flat_map(|(ends, (value, error))| {
                ends.iter().map(move |&x| [x, value / (ends[1] - ends[0]), error / (ends[1] - ends[0])])
            });
            all.push(Series {
                axis,
                observable: Some(name.into()),
                beams: row.inputs.beams,
                inputs,
                points: steps.collect(),
            });
        }
    }
    all
}
