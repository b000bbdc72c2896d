//! Results, in the shape of the JSON output.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;
use serde_json::value::RawValue;

use crate::run::validity::{self, Doubt};
use itertools::Itertools;

/// The version of the JSON files: results, shards and journals.
pub(crate) const FORMAT: u32 = 1;

/// All results of a card.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Report {
    pub(crate) format: u32,
    /// One for each process at each point of the scan.
    pub results: Vec<Row>,
    /// For a list of processes, their sum at each point of the scan.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub sums: Vec<Sum>,
    /// For a list with classes, the sum of each element at each point of the scan.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) classes: Vec<ClassSum>,
    /// The keys that the scan varies.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub scanned: Vec<String>,
    /// Whether the run was stopped, so that rows are missing or less precise.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub interrupted: bool,
    /// What the user should know about these results.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub warnings: Vec<String>,
}

/// The results for one process at one point.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Row {
    /// The final state.
    pub process: String,
    /// √s in GeV.
    pub energy: f64,
    /// The cross section.
    pub sigma_pb: f64,
    /// Its standard error.
    pub error_pb: f64,
    /// The points in the estimate.
    pub points: u64,
    /// Whether the precision was reached, or the fixed rule completed.
    pub converged: bool,
    /// The points that adapted the maps beforehand.
    pub pilot_points: u64,
    /// The points that passed the cuts.
    pub passed_points: u64,
    /// The points whose weight was not finite, which count as zero.
    pub not_finite_points: u64,
    /// Kept as text, since a scan has many.
    pub(crate) inputs: Box<RawValue>,
    /// By the names in the card.
    pub observables: Observables,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) theory_band: Option<Band>,
    /// Whether single weights stand out so much that the error cannot be trusted.
    #[serde(default, skip_serializing_if = "std::ops::Not::not")]
    pub(crate) heavy_tail: bool,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) doubts: Vec<Doubt>,
    /// With `model.expand`, σ and the observables as a polynomial.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expansion: Vec<Term>,
    /// The equal state whose integral this row repeats, so that their errors add linearly.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) same_as: Option<String>,
}

/// The coefficients of one monomial in the parameters of `model.expand`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    pub(crate) powers: IndexMap<String, u32>,
    /// That of σ.
    pub sigma_pb: f64,
    /// Its standard error.
    pub error_pb: f64,
    /// Those of the moments and of the bins.
    pub observables: Observables,
}

impl Term {
    /// The parameters in the monomial, with their powers. The constant term has none.
    pub fn powers(&self) -> impl Iterator<Item = (&str, u32)> {
        self.powers.iter().map(|(name, &power)| (name.as_str(), power))
    }
}

/// The observables of a row, in the order of the card.
#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Observables(pub(crate) IndexMap<String, Measured>);

/// The result for one observable.
#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
#[serde(untagged)]
#[non_exhaustive]
#[allow(missing_docs)]
pub enum Measured {
    /// ∫ dσ xⁿ / σ
    #[non_exhaustive]
    Mean { mean: f64, error: f64 },
    /// ∫ dσ xⁿ, in pb times the unit of xⁿ.
    #[non_exhaustive]
    Moment { moment: f64, error: f64 },
    /// dσ/dx at one value, in pb over the unit of x.
    #[non_exhaustive]
    Density { density: f64, error: f64, at: f64 },
    /// The derivative of σ by a parameter, in pb over its unit.
    #[non_exhaustive]
    Derivative { derivative: f64, error: f64 },
    /// The integral over each bin.
    #[non_exhaustive]
    Histogram {
        edges: Vec<f64>,
        values_pb: Vec<f64>,
        errors_pb: Vec<f64>,
        underflow_pb: f64,
        overflow_pb: f64,
        underflow_error_pb: f64,
        overflow_error_pb: f64,
        /// The bins that hardly any point has reached, whose values may be far too low. The underflow has the number
        /// 0, the first bin 1, and the overflow follows the last bin.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        sparse_bins: Vec<usize>,
    },
}

/// σ under each coupling scheme and structure function, around the gauge-invariant choice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Band {
    pub central_pb: f64,
    pub plus_pb: f64,
    pub minus_pb: f64,
    pub choices: Vec<Choice>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub scheme: String,
    pub isr: String,
    pub sigma_pb: f64,
    pub error_pb: f64,
}

/// The sum over the processes of a list.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Sum {
    /// √s in GeV.
    pub energy: f64,
    /// The summed cross section.
    pub sigma_pb: f64,
    /// Its standard error.
    pub error_pb: f64,
    /// The places in [`Report::results`] of the rows in it.
    pub rows: Vec<usize>,
}

#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ClassSum {
    pub process: String,
    #[serde(flatten)]
    pub sum: Sum,
}

impl Sum {
    /// Each integral has shifts of its own, so that the errors are independent, but for the rows that repeat one.
    fn of(results: &[Row], rows: Vec<usize>) -> Option<Self> {
        let own: Vec<&Row> = rows.iter().map(|&row| results.get(row)).collect::<Option<_>>()?;
        let copies = own.iter().map(|row| row.same_as.as_ref().unwrap_or(&row.process)).counts();
        let variance =
            |row: &&Row| copies[row.same_as.as_ref().unwrap_or(&row.process)] as f64 * row.error_pb * row.error_pb;
        let (sigma_pb, error_pb) =
            (own.iter().map(|row| row.sigma_pb).sum(), own.iter().map(variance).sum::<f64>().sqrt());
        Some(Self { energy: own.first()?.energy, sigma_pb, error_pb, rows })
    }
}

/// What a report needs besides its rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub rows: usize,
    pub processes: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<crate::settings::Class>,
    pub scanned: Vec<String>,
    pub warnings: Vec<String>,
}

impl Report {
    pub(crate) fn new(outline: &Outline, mut results: Vec<Row>, interrupted: bool) -> Self {
        results.iter_mut().for_each(crate::observables::mark_sparse_bins);
        let count = outline.processes.max(1);
        let points = (0..results.len() / count).map(|point| point * count);
        let sums = points
            .clone()
            .filter(|_| count > 1)
            .filter_map(|first| Sum::of(&results, (first..first + count).collect()))
            .collect();
        let class = |(first, (name, states)): (usize, &crate::settings::Class)| {
            Some(ClassSum {
                process: name.clone(),
                sum: Sum::of(&results, states.iter().map(|state| first.saturating_add(*state)).collect())?,
            })
        };
        let classes = points
            .cartesian_product(&outline.classes)
            .filter(|_| outline.classes.len() > 1)
            .filter_map(class)
            .collect();
        let mut warnings = outline.warnings.clone();
        let not_finite: u64 = results.iter().map(|row| row.not_finite_points).sum();
        if not_finite > 0 {
            warnings.push(format!("{not_finite} points had a weight that is not finite, and count as zero"));
        }
        if let Some(row) = results.iter().find(|row| row.heavy_tail && !interrupted) {
            warnings.push(format!(
                "the error of {} at {} GeV cannot be trusted: it rests on a single large weight, and larger ones may have been \
                 missed; allow more points",
                row.process, row.energy
            ));
        }
        if let Some(row) = results.iter().find(|row| row.is_sparse() && !interrupted) {
            warnings.push(format!(
                "cuts: only {} of the {} points of {} at {} GeV passed, so a part of σ may have been missed and the error be \
                 too small; write each window as a bound, like abs(mass(1,2) - 60) < 1, or ask for a higher precision",
                row.passed_points, row.points, row.process, row.energy
            ));
        }
        warnings.extend(validity::warnings(&results));
        Self { format: FORMAT, results, sums, classes, scanned: outline.scanned.clone(), interrupted, warnings }
    }

    /// Its scans and histograms, drawn as SVG.
    pub fn plot(&self) -> Result<String, crate::Error> {
        crate::output::plot::svg(std::slice::from_ref(self), false)
    }

    /// Whether all rows are there and have reached their precision.
    pub fn converged(&self) -> bool {
        !self.interrupted && self.results.iter().all(|row| row.converged)
    }
}

impl Row {
    /// A number among the settings and derived parameters, by its dotted key, as in `model.gamma_w`.
    pub fn input(&self, key: &str) -> Option<f64> {
        self.flat_inputs().get(key)?.as_f64()
    }

    /// Whether so few points passed that the maps may have learnt only a part of what the cuts leave.
    fn is_sparse(&self) -> bool {
        self.passed_points < (self.points / 10).min(1_000_000)
    }

    /// The inputs that all of some rows have in common.
    pub(crate) fn common_inputs<'a>(rows: impl Iterator<Item = &'a Self>) -> IndexMap<String, Value> {
        let mut rows = rows.map(Self::flat_inputs);
        let mut common = rows.next().unwrap_or_default();
        rows.for_each(|inputs| common.retain(|key, value| inputs.get(key) == Some(value)));
        common
    }

    pub(crate) fn flat_inputs(&self) -> IndexMap<String, Value> {
        let mut flat = IndexMap::new();
        flatten("", serde_json::from_str(self.inputs.get()).unwrap_or_default(), &mut flat);
        flat
    }
}

impl Observables {
    /// The observable of this name.
    pub fn get(&self, name: &str) -> Option<&Measured> {
        self.0.get(name)
    }

    /// All, with their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.0.iter().map(|(name, measured)| (name.as_str(), measured))
    }
}

impl Measured {
    /// From the values and errors of the underflow, the bins and the overflow.
    pub(crate) fn histogram(edges: &[f64], all: &[(f64, f64)]) -> Self {
        let ((underflow_pb, underflow_error_pb), (overflow_pb, overflow_error_pb)) = (all[0], all[edges.len()]);
        let (values_pb, errors_pb) = all[1..edges.len()].iter().copied().unzip();
        Self::Histogram {
            edges: edges.into(),
            values_pb,
            errors_pb,
            underflow_pb,
            overflow_pb,
            underflow_error_pb,
            overflow_error_pb,
            sparse_bins: Vec::new(),
        }
    }

    /// The values and errors of the underflow, the bins and the overflow. Only a histogram has any.
    pub(crate) fn bins(&self) -> Vec<(f64, f64)> {
        let Self::Histogram {
            values_pb,
            errors_pb,
            underflow_pb,
            overflow_pb,
            underflow_error_pb,
            overflow_error_pb,
            ..
        } = self
        else {
            return Vec::new();
        };
        let inside = values_pb.iter().copied().zip(errors_pb.iter().copied());
        [(*underflow_pb, *underflow_error_pb)]
            .into_iter()
            .chain(inside)
            .chain([(*overflow_pb, *overflow_error_pb)])
            .collect()
    }

    /// The value and the error, unless it is a histogram.
    pub fn scalar(&self) -> Option<(f64, f64)> {
        match *self {
            Self::Mean { mean: value, error }
            | Self::Moment { moment: value, error }
            | Self::Density { density: value, error, .. }
            | Self::Derivative { derivative: value, error } => Some((value, error)),
            Self::Histogram { .. } => None,
        }
    }
}

/// Gives each number and string inside `value` a dotted key.
pub(crate) fn flatten(key: &str, value: Value, flat: &mut IndexMap<String, Value>) {
    let child = |part: &str| if key.is_empty() { part.to_owned() } else { format!("{key}.{part}") };
    match value {
        Value::Object(fields) => fields.into_iter().for_each(|(name, field)| flatten(&child(&name), field, flat)),
        Value::Array(items) => {
            items.into_iter().enumerate().for_each(|(index, item)| flatten(&child(&index.to_string()), item, flat))
        }
        leaf => drop(flat.insert(key.to_owned(), leaf)),
    }
}
