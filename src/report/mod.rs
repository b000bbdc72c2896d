//! The results of a run, in the shape of the JSON output.

mod doubt;
mod file;
mod inputs;
mod measured;
pub(crate) mod nlo;
mod row;
mod sparse;
mod sum;

use itertools::Itertools;
use serde::{Deserialize, Serialize};

pub(crate) use doubt::{Cause, Doubt};
pub(crate) use file::{FORMAT, read_json};
pub(crate) use inputs::{Inputs, flatten};
pub use measured::{Measured, Observables};
pub(crate) use row::{Band, Choice};
pub use row::{Row, Term};
use sum::ClassSum;
pub use sum::Sum;

use crate::settings::Class;

/// What stands for the process in the row of a sum.
pub(crate) const SUM: &str = "sum";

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
    /// The class that `sums` are of, if `process` is just one.
    #[serde(default, skip_serializing_if = "Option::is_none")]
    pub(crate) class: Option<String>,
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

/// What a report needs besides its rows.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub(crate) struct Outline {
    pub rows: usize,
    pub processes: usize,
    #[serde(default, skip_serializing_if = "Vec::is_empty")]
    pub classes: Vec<Class>,
    pub scanned: Vec<String>,
    pub warnings: Vec<String>,
}

impl Report {
    pub(crate) fn new(outline: &Outline, mut results: Vec<Row>, interrupted: bool) -> Self {
        for row in &mut results {
            let mean_weight = row.mean_weight();
            sparse::mark_sparse_bins(&mut row.observables, &mut row.expansion, mean_weight);
        }
        let count = outline.processes.max(1);
        let points = (0..results.len() / count).map(|point| point * count);
        let sums = points
            .clone()
            .filter(|_| count > 1)
            .filter_map(|first| Sum::of(&results, (first..first + count).collect()))
            .collect();
        let class = |(first, (name, states)): (usize, &Class)| {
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
                 too small. The points follow bounds on one particle or on the mass of one pair, and no other condition; add \
                 such bounds as far as your cuts imply them, or ask for a higher precision",
                row.passed_points, row.points, row.process, row.energy
            ));
        }
        let mut cut_away = results.iter().filter(|row| row.is_cut_away);
        if let Some(row) = cut_away.next() {
            let others = Some(cut_away.count())
                .filter(|&others| others > 0)
                .map(|others| format!(", nor in {others} more rows"));
            let (process, energy, others) = (&row.process, row.energy, others.unwrap_or_default());
            warnings.push(format!(
                "cuts: no point passes them in a row of {process} at {energy} GeV{others}; σ is 0 there"
            ));
        }
        warnings.extend(doubt::warnings(&results).into_iter().chain(nlo::warnings(&results)));
        let class = outline.classes.iter().exactly_one().ok().filter(|_| count > 1).map(|(name, _)| name.clone());
        Self { format: FORMAT, results, sums, classes, class, scanned: outline.scanned.clone(), interrupted, warnings }
    }

    /// The sums as rows, whose process is [`SUM`].
    pub(crate) fn sum_rows(&self) -> Vec<Row> {
        self.sums.iter().filter_map(|sum| sum.as_row(SUM, &self.results)).collect()
    }

    /// The sums of the classes as rows.
    pub(crate) fn class_rows(&self) -> Vec<Row> {
        self.classes.iter().filter_map(|class| class.sum.as_row(&class.process, &self.results)).collect()
    }

    /// Both kinds together: at each point of the scan the classes, and then their sum.
    pub(crate) fn total_rows(&self) -> Vec<Row> {
        let (sums, mut classes) = (self.sum_rows(), self.class_rows().into_iter());
        let per_point = classes.len() / sums.len().max(1);
        sums.into_iter().flat_map(|sum| classes.by_ref().take(per_point).chain([sum]).collect_vec()).collect()
    }

    /// The report whose results are the totals of this one, if it has any.
    pub(crate) fn of_totals(&self) -> Self {
        let results = if self.sums.is_empty() { self.results.clone() } else { self.total_rows() };
        let (class, scanned, warnings) = (self.class.clone(), self.scanned.clone(), self.warnings.clone());
        Self { results, sums: Vec::new(), classes: Vec::new(), class, scanned, warnings, ..*self }
    }

    /// Whether all rows are there and have reached their precision.
    pub fn converged(&self) -> bool {
        !self.interrupted && self.results.iter().all(|row| row.converged)
    }
}
