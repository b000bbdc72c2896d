//! Sums of the results of several processes.
//!
//! Each integral has random shifts of its own, so errors add in quadrature. The errors of rows that repeat one integral
//! add linearly.

use indexmap::IndexSet;
use itertools::Itertools;
use serde::{Deserialize, Serialize};

use super::nlo::{Contribution, Corrected};
use super::{Inputs, Measured, Observables, Row, Term, sparse};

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
    /// The observables of all its events together.
    #[serde(default, skip_serializing_if = "Observables::is_empty")]
    pub observables: Observables,
    /// With `model.expand`, σ and the observables as a polynomial.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub expansion: Vec<Term>,
    /// With `corrections.nlo`, the parts that add up to σ.
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub(crate) contributions: Vec<Contribution>,
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) nlo: Option<Corrected>,
}

/// The sum over the states of one element of `process`.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct ClassSum {
    pub process: String,
    #[serde(flatten)]
    pub sum: Sum,
}

/// A value and its standard error.
type WithError = (f64, f64);

/// What one row adds to a sum.
#[derive(Clone, Copy)]
struct Summand<'a> {
    sigma: WithError,
    observables: &'a Observables,
    /// The number of rows in the sum that have its integral. Each of them brings so many times its variance.
    copies: f64,
}

impl Sum {
    pub(super) fn of(results: &[Row], rows: Vec<usize>) -> Option<Self> {
        let own: Vec<&Row> = rows.iter().map(|&row| results.get(row)).collect::<Option<_>>()?;
        let integrals = own.iter().map(|row| row.integral()).counts();
        let copies = |row: &Row| integrals[row.integral()] as f64;
        let of_rows = own.iter().map(|row| Summand {
            sigma: (row.sigma_pb, row.error_pb),
            observables: &row.observables,
            copies: copies(row),
        });
        let ((sigma_pb, error_pb), mut observables) = added(&of_rows.collect_vec());

        // States may have different monomials.
        let terms = || own.iter().flat_map(|row| row.expansion.iter().map(move |term| (row, term)));
        let monomials = terms().map(|(_, term)| &term.powers).unique_by(|powers| powers.iter().collect_vec());
        let mut expansion = Vec::new();
        for powers in monomials.sorted_by_key(|powers| powers.values().sum::<u32>()) {
            let alike = terms().filter(|(_, term)| term.powers == *powers);
            let parts = alike.map(|(row, term)| Summand {
                sigma: (term.sigma_pb, term.error_pb),
                observables: &term.observables,
                copies: copies(row),
            });
            let ((sigma_pb, error_pb), observables) = added(&parts.collect_vec());
            expansion.push(Term { powers: powers.clone(), sigma_pb, error_pb, observables });
        }
        let mean_weight = own.iter().map(|row| row.mean_weight()).fold(0.0, f64::max);
        sparse::mark_sparse_bins(&mut observables, &mut expansion, mean_weight);
        let (contributions, nlo) = corrections(&own, sigma_pb, copies);
        Some(Self { energy: own.first()?.energy, sigma_pb, error_pb, rows, observables, expansion, contributions, nlo })
    }

    /// The sum as a row with this name. It has the inputs that its rows share.
    pub(super) fn as_row(&self, name: &str, results: &[Row]) -> Option<Row> {
        let rows: Vec<&Row> = self.rows.iter().map(|&row| results.get(row)).collect::<Option<_>>()?;
        let count = |of: fn(&Row) -> u64| rows.iter().copied().map(of).fold(0, u64::saturating_add);
        Some(Row {
            sigma_pb: self.sigma_pb,
            error_pb: self.error_pb,
            points: count(|row| row.points),
            converged: rows.iter().all(|row| row.converged),
            pilot_points: count(|row| row.pilot_points),
            passed_points: count(|row| row.passed_points),
            not_finite_points: count(|row| row.not_finite_points),
            observables: self.observables.clone(),
            heavy_tail: rows.iter().any(|row| row.heavy_tail),
            expansion: self.expansion.clone(),
            contributions: self.contributions.clone(),
            nlo: self.nlo,
            ..Row::blank(name.into(), self.energy, Inputs::common(name, rows.iter().map(|row| &row.inputs))?)
        })
    }
}

/// Adds values. Each comes after the number of rows that share its integral, which multiplies its variance.
fn total(parts: impl Iterator<Item = (f64, WithError)>) -> WithError {
    let (sum, variance) =
        parts.fold((0.0, 0.0), |sums, (copies, (value, error))| (sums.0 + value, sums.1 + copies * error * error));
    (sum, f64::sqrt(variance))
}

/// The contributions of next-to-leading order to the sum `sigma_pb` of some rows, and their size.
fn corrections(rows: &[&Row], sigma_pb: f64, copies: impl Fn(&Row) -> f64) -> (Vec<Contribution>, Option<Corrected>) {
    let parts = || rows.iter().flat_map(|row| row.contributions.iter().map(|part| (copies(row), part)));
    let summed = |name: &String| {
        let alike = parts().filter(|(_, part)| part.name == *name);
        let (sigma_pb, error_pb) = total(alike.map(|(copies, part)| (copies, (part.sigma_pb, part.error_pb))));
        Contribution { name: name.clone(), sigma_pb, error_pb }
    };
    let contributions = parts().map(|(_, part)| &part.name).unique().map(summed).collect_vec();
    // The rows lack the same orders, so those add linearly.
    let (missing_pb, error_pb) = total(rows.iter().filter_map(|row| {
        let (size, born) = (row.nlo?, row.contributions.first()?);
        Some((copies(row), (size.missing_pb, size.ratio_error * born.sigma_pb)))
    }));
    let born = contributions.first().map(|born| born.sigma_pb).filter(|&born| born > 0.0);
    let size = born.map(|born| Corrected { ratio: sigma_pb / born, ratio_error: error_pb / born, missing_pb });
    (contributions, size)
}

/// σ with its error, and the observables.
fn added(parts: &[Summand<'_>]) -> (WithError, Observables) {
    // A row in which σ is zero has no means, so the order comes from the fullest.
    let fullest_first = parts.iter().sorted_by_key(|part| std::cmp::Reverse(part.observables.0.len()));
    let names: IndexSet<&String> = fullest_first.flat_map(|part| part.observables.0.keys()).collect();
    let observables = names.into_iter().filter_map(|name| {
        let own = parts.iter().filter_map(|part| Some((*part, part.observables.get(name)?))).collect_vec();
        Some((name.clone(), observable(&own)?))
    });
    (total(parts.iter().map(|part| (part.copies, part.sigma))), Observables(observables.collect()))
}

fn observable(parts: &[(Summand<'_>, &Measured)]) -> Option<Measured> {
    let (value, error) = total(parts.iter().filter_map(|(part, own)| Some((part.copies, own.scalar()?))));
    Some(match *parts.first()?.1 {
        Measured::Mean { .. } => mean(parts)?,
        Measured::Moment { .. } => Measured::Moment { moment: value, error },
        Measured::Density { at, .. } => Measured::Density { density: value, error, at },
        Measured::Derivative { .. } => Measured::Derivative { derivative: value, error },
        ref first => {
            if !parts.iter().all(|(_, own)| own.is_whole() && own.edges() == first.edges()) {
                return None;
            }
            let all = parts.iter().map(|(part, own)| (part.copies, own.bins())).collect_vec();
            let bins = (0..all[0].1.len()).map(|bin| total(all.iter().map(|(copies, bins)| (*copies, bins[bin]))));
            Measured::histogram(first.edges(), &bins.collect_vec())
        }
    })
}

/// M = Σ σᵢ mᵢ / σ, which moves by Σ (σᵢ δmᵢ + (mᵢ − M) δσᵢ) / σ.
fn mean(parts: &[(Summand<'_>, &Measured)]) -> Option<Measured> {
    let (sigma, sigma_error) = total(parts.iter().map(|(part, _)| (part.copies, part.sigma)));
    let mean = parts.iter().filter_map(|(part, own)| Some(part.sigma.0 * own.scalar()?.0)).sum::<f64>() / sigma;
    let (mut variance, mut covariance) = (0.0, 0.0);
    for (part, own) in parts {
        let &&Measured::Mean { mean: own_mean, error, correlation } = own else { return None };
        let (own_sigma, own_error) = part.sigma;
        let by_mean = own_sigma * error / sigma;
        let by_sigma = (own_mean - mean) * own_error / sigma;
        variance += part.copies * (by_mean * by_mean + by_sigma * by_sigma + 2.0 * correlation * by_mean * by_sigma);
        covariance += part.copies * (correlation * by_mean + by_sigma) * own_error;
    }
    let error = variance.max(0.0).sqrt();
    let correlation = Some(covariance / error / sigma_error).filter(|ratio| ratio.is_finite()).unwrap_or(0.0);
    mean.is_finite().then_some(Measured::Mean { mean, error, correlation })
}
