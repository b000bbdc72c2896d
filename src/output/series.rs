//! The curves in some rows: numbers against the first scanned key, and histograms.

use indexmap::IndexMap;
use serde_json::Value;

use crate::physics::beams::BeamParticle;
use crate::report::{Measured, Row};
use crate::text::plain;

pub(super) type Inputs = IndexMap<String, Value>;

/// The name under which a scan has the ratio of next-to-leading to leading order.
pub(super) const NLO_RATIO: &str = "nlo.ratio";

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

pub(super) fn scans(rows: &[Row], scanned: &[String]) -> Vec<Series> {
    let Some((axis, others)) = scanned.split_first() else { return Vec::new() };
    let mut all: IndexMap<(Option<String>, Vec<String>), Series> = IndexMap::new();
    for row in rows {
        let inputs = row.inputs.flat();
        let Some(x) = inputs.get(axis).and_then(Value::as_f64) else { continue };
        let keys = others.iter().map(String::as_str).chain(["process"]);
        let identity: Vec<String> = keys.map(|key| inputs.get(key).map(Value::to_string).unwrap_or_default()).collect();
        let scalars =
            row.observables.iter().filter_map(|(name, measured)| Some((Some(name.to_owned()), measured.scalar()?)));
        let ratio = row.nlo.map(|size| (Some(NLO_RATIO.to_owned()), (size.ratio, size.ratio_error)));
        for (observable, (y, error)) in [(None, (row.sigma_pb, row.error_pb))].into_iter().chain(ratio).chain(scalars) {
            let series = all.entry((observable.clone(), identity.clone())).or_insert_with(|| Series {
                axis: axis.clone(),
                observable,
                beams: row.inputs.beams,
                inputs: inputs.clone(),
                points: Vec::new(),
            });
            series.inputs.retain(|key, value| inputs.get(key) == Some(value));
            series.points.push([x, y, error]);
        }
    }
    all.values_mut().for_each(|series| series.points.sort_by(|a, b| a[0].total_cmp(&b[0])));
    all.into_values().collect()
}

pub(super) fn histograms(rows: &[Row]) -> Vec<Series> {
    let mut all = Vec::new();
    for row in rows {
        for (name, measured) in row.observables.iter() {
            let Measured::Histogram { edges, values_pb, errors_pb, .. } = measured else { continue };
            let inputs = row.inputs.flat();
            let key = format!("observables.{name}.histogram");
            let axis = inputs.get(&key).or(inputs.get(&format!("{key}.0"))).map(plain).unwrap_or_default();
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
