//! The results for the observables of a row.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};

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
    Mean {
        mean: f64,
        error: f64,
        /// Of its error with that of σ. The mean over several processes needs it, and a report of one has 0 here.
        #[serde(default, skip_serializing_if = "is_zero")]
        correlation: f64,
    },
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
    /// The integral over each bin of a plane. The first index of a value is that of the first axis.
    #[non_exhaustive]
    Histogram2d {
        edges: [Vec<f64>; 2],
        values_pb: Vec<Vec<f64>>,
        errors_pb: Vec<Vec<f64>>,
        outside_pb: f64,
        outside_error_pb: f64,
        /// What lies outside has the number 0, and the bins follow in the order of `values_pb`.
        #[serde(default, skip_serializing_if = "Vec::is_empty")]
        sparse_bins: Vec<usize>,
    },
}

fn is_zero(number: &f64) -> bool {
    *number == 0.0
}

impl Observables {
    /// The observable of this name.
    pub fn get(&self, name: &str) -> Option<&Measured> {
        self.0.get(name)
    }

    pub(crate) fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// All observables, with their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.0.iter().map(|(name, measured)| (name.as_str(), measured))
    }
}

impl Measured {
    /// A histogram with these edges on each axis, from values and errors in the order of [`Self::bins`].
    pub(crate) fn histogram(edges: &[Vec<f64>], all: &[(f64, f64)]) -> Self {
        if let [x, y] = edges {
            let lines = all[1..].chunks(y.len() - 1).take(x.len() - 1);
            let (values_pb, errors_pb) = lines.map(|line| line.iter().copied().unzip::<_, _, Vec<_>, Vec<_>>()).unzip();
            let (edges, (outside_pb, outside_error_pb)) = ([x.clone(), y.clone()], all[0]);
            return Self::Histogram2d {
                edges,
                values_pb,
                errors_pb,
                outside_pb,
                outside_error_pb,
                sparse_bins: Vec::new(),
            };
        }
        let edges = &edges[0][..];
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

    /// The edges on each axis. Only a histogram has any.
    pub(crate) fn edges(&self) -> &[Vec<f64>] {
        match self {
            Self::Histogram { edges, .. } => std::slice::from_ref(edges),
            Self::Histogram2d { edges, .. } => edges,
            _ => &[],
        }
    }

    /// The values and errors of the underflow, the bins and the overflow; or of the outside and the bins of a plane.
    pub(crate) fn bins(&self) -> Vec<(f64, f64)> {
        match self {
            Self::Histogram {
                values_pb,
                errors_pb,
                underflow_pb,
                overflow_pb,
                underflow_error_pb,
                overflow_error_pb,
                ..
            } => {
                let inside = values_pb.iter().copied().zip(errors_pb.iter().copied());
                [(*underflow_pb, *underflow_error_pb)]
                    .into_iter()
                    .chain(inside)
                    .chain([(*overflow_pb, *overflow_error_pb)])
                    .collect()
            }
            Self::Histogram2d { values_pb, errors_pb, outside_pb, outside_error_pb, .. } => {
                let inside = values_pb.concat().into_iter().zip(errors_pb.concat());
                [(*outside_pb, *outside_error_pb)].into_iter().chain(inside).collect()
            }
            _ => Vec::new(),
        }
    }

    /// Whether a histogram has a value and an error for each of its bins, which an edited file need not have.
    pub(crate) fn is_whole(&self) -> bool {
        match self.edges() {
            [x] => x.len() > 1 && self.bins().len() == x.len() + 1,
            [x, y] => x.len() > 1 && y.len() > 1 && self.bins().len() == (x.len() - 1) * (y.len() - 1) + 1,
            _ => false,
        }
    }

    pub(crate) fn sparse_bins(&self) -> &[usize] {
        match self {
            Self::Histogram { sparse_bins, .. } | Self::Histogram2d { sparse_bins, .. } => sparse_bins,
            _ => &[],
        }
    }

    /// The value and the error, unless the observable is a histogram.
    pub fn scalar(&self) -> Option<(f64, f64)> {
        match *self {
            Self::Mean { mean: value, error, .. }
            | Self::Moment { moment: value, error }
            | Self::Density { density: value, error, .. }
            | Self::Derivative { derivative: value, error } => Some((value, error)),
            Self::Histogram { .. } | Self::Histogram2d { .. } => None,
        }
    }
}
