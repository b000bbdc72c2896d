//! Sums of the cross sections of several processes.

use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::Row;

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
    /// The places in [`Report::results`](super::Report::results) of the rows in it.
    pub rows: Vec<usize>,
}

/// The sum over the states of one element of `process`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ClassSum {
    pub process: String,
    #[serde(flatten)]
    pub sum: Sum,
}

impl Sum {
    /// Adds these rows. Each integral has random shifts of its own, so the errors add in quadrature. The errors of rows
    /// that repeat one integral add linearly.
    pub(super) fn of(results: &[Row], rows: Vec<usize>) -> Option<Self> {
        let own: Vec<&Row> = rows.iter().map(|&row| results.get(row)).collect::<Option<_>>()?;
        let copies = own.iter().map(|row| row.same_as.as_ref().unwrap_or(&row.process)).counts();
        let variance =
            |row: &&Row| copies[row.same_as.as_ref().unwrap_or(&row.process)] as f64 * row.error_pb * row.error_pb;
        let (sigma_pb, error_pb) =
            (own.iter().map(|row| row.sigma_pb).sum(), own.iter().map(variance).sum::<f64>().sqrt());
        Some(Self { energy: own.first()?.energy, sigma_pb, error_pb, rows })
    }
}
