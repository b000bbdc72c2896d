//! The results for one process at one point of a scan.

use indexmap::IndexMap;
use serde::{Deserialize, Serialize};
use serde_json::Value;

use super::nlo::{Contribution, Corrected};
use super::{Doubt, Inputs, Observables};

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
    /// Every setting and derived parameter that the row was computed with.
    pub(crate) inputs: Inputs,
    /// The observables, by their names in the card.
    pub observables: Observables,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) theory_band: Option<Band>,
    /// With `corrections.nlo`, the parts that add up to σ. The first is the Born term.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) contributions: Vec<Contribution>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) nlo: Option<Corrected>,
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
    /// Whether σ is zero since no point passes the cuts.
    #[serde(default, rename = "cut_away", skip_serializing_if = "std::ops::Not::not")]
    pub(crate) is_cut_away: bool,
}

impl Row {
    /// A row without any result yet.
    pub(crate) fn blank(process: String, energy: f64, inputs: Inputs) -> Self {
        Self {
            process,
            energy,
            inputs,
            converged: true,
            sigma_pb: 0.0,
            error_pb: 0.0,
            points: 0,
            pilot_points: 0,
            passed_points: 0,
            not_finite_points: 0,
            observables: Observables::default(),
            theory_band: None,
            contributions: Vec::new(),
            nlo: None,
            heavy_tail: false,
            doubts: Vec::new(),
            expansion: Vec::new(),
            same_as: None,
            is_cut_away: false,
        }
    }

    /// The state whose integral it has.
    pub(super) fn integral(&self) -> &str {
        self.same_as.as_ref().unwrap_or(&self.process)
    }

    /// A number among the settings and derived parameters, by its dotted key, as in `model.gamma_w`.
    pub fn input(&self, key: &str) -> Option<f64> {
        self.inputs.flat().get(key)?.as_f64()
    }

    /// Whether so few points passed that the maps may have learnt only a part of what the cuts leave.
    pub(super) fn is_sparse(&self) -> bool {
        self.passed_points < (self.points / 10).min(1_000_000)
    }

    /// The inputs that have the same value in all of these rows.
    pub(crate) fn common_inputs<'a>(rows: impl Iterator<Item = &'a Self>) -> IndexMap<String, Value> {
        let mut rows = rows.map(|row| row.inputs.flat());
        let mut common = rows.next().unwrap_or_default();
        rows.for_each(|inputs| common.retain(|key, value| inputs.get(key) == Some(value)));
        common
    }
}

/// The coefficients of one monomial in the parameters of `model.expand`.
#[derive(Clone, Debug, Serialize, Deserialize)]
#[non_exhaustive]
pub struct Term {
    pub(crate) powers: IndexMap<String, u32>,
    /// The coefficient in σ.
    pub sigma_pb: f64,
    /// Its standard error.
    pub error_pb: f64,
    /// The coefficients in the moments and in the bins.
    pub observables: Observables,
}

impl Term {
    /// As in `lambda_z^2 delta_g1_z`.
    pub(crate) fn monomial(&self) -> String {
        let factor = |(name, power): (&str, u32)| if power > 1 { format!("{name}^{power}") } else { name.into() };
        self.powers().map(factor).reduce(|a, b| format!("{a} {b}")).unwrap_or("1".into())
    }

    /// The parameters in the monomial, with their powers. The constant term has none.
    pub fn powers(&self) -> impl Iterator<Item = (&str, u32)> {
        self.powers.iter().map(|(name, &power)| (name.as_str(), power))
    }
}

/// σ under each coupling scheme and structure function, around the gauge-invariant choice.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Band {
    pub central_pb: f64,
    pub plus_pb: f64,
    pub minus_pb: f64,
    pub choices: Vec<Choice>,
}

/// σ for one choice of the coupling scheme and the structure function.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Choice {
    pub scheme: String,
    pub isr: String,
    pub sigma_pb: f64,
    pub error_pb: f64,
}
