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

impl Observables {
    /// The observable of this name.
    pub fn get(&self, name: &str) -> Option<&Measured> {
        self.0.get(name)
    }

    /// All observables, with their names.
    pub fn iter(&self) -> impl Iterator<Item = (&str, &Measured)> {
        self.0.iter().map(|(name, measured)| (name.as_str(), measured))
    }
}

impl Measured {
    /// A histogram from the values and errors of the underflow, the bins and the overflow.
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

    /// The value and the error, unless the observable is a histogram.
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
