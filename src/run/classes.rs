//! Shares the work among the states of a class: equal ones are integrated once, and each only as precisely as the sum
//! needs.

use wto_runtime::{Integrand, Monitor, Target};

use super::Task;
use crate::error::Result;
use crate::settings::{Class, Study};
use itertools::Itertools;

/// The precision of a first look, and the least that any state gets.
const ROUGH: f64 = 0.05;
/// For the errors of that look.
const MARGIN: f64 = 0.95;

/// For each of the states at one point of a scan, the first that is equal to it.
pub(super) fn leaders(tasks: &[Task]) -> Vec<usize> {
    let wishes = |task: &Task| {
        format!("{:?}", (&task.settings.cuts.requirements, &task.settings.observables, task.settings.corrections))
    };
    let is_twin = |a: &Task, b: &Task| {
        let is_plain = a.settings.observables.is_empty() && a.main.filters.is_empty() && b.main.filters.is_empty();
        // Parameters may act on one flavour alone.
        let is_varied = !a.further.is_empty() || !a.main.variations.is_empty() || !a.main.weights.is_empty();
        !is_varied && wishes(a) == wishes(b) && a.main.is_twin(&b.main, is_plain)
    };
    let mut leaders: Vec<usize> = Vec::new();
    for (state, task) in tasks.iter().enumerate() {
        leaders
            .push((0..state).find(|&other| leaders[other] == other && is_twin(&tasks[other], task)).unwrap_or(state));
    }
    leaders
}

/// The states at the point of the scan to which a row belongs.
pub(super) fn tasks(study: &Study, row: usize) -> Result<Vec<Task>> {
    let first = row - row % study.states.len();
    (first..first + study.states.len()).map(|row| Task::new(study.row(row))).collect()
}

/// The precision of each state with which each class has its own, if each integral's variance is in proportion to its σ.
pub(super) fn precisions(tasks: &[Task], classes: &[Class], monitor: &Monitor) -> Result<Vec<f64>> {
    let (leaders, mut sigmas) = (leaders(tasks), vec![0.0; tasks.len()]);
    for (state, task) in tasks.iter().enumerate().filter(|&(state, task)| leaders[state] == state && !task.is_zero()) {
        sigmas[state] =
            Integrand::new(task.main.clone())?.integrate(Target::new(ROUGH), monitor)?.sigma().value().abs();
    }
    let wanted = tasks[0].settings.integration.precision;
    let mut precisions = vec![ROUGH.max(wanted); tasks.len()];
    for (_, states) in classes {
        let total: f64 = states.iter().map(|&state| sigmas[leaders[state]]).sum();
        for (leader, copies) in states.iter().map(|&state| leaders[state]).counts() {
            precisions[leader] =
                precisions[leader].min(MARGIN * wanted * (total / (copies as f64 * sigmas[leader])).sqrt());
        }
    }
    Ok(leaders.iter().map(|&leader| precisions[leader]).collect())
}
