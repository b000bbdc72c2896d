//! Rows of a scan that differ only a little in their model are weighed on one set of points, at the cost of a kernel each.

use wto_runtime::{Integrand, Line, Monitor, Plan};

use super::Task;
use super::integrator::estimate;
use crate::error::Result;
use crate::report::Row;

/// The rows of one pass. More would save little.
pub(super) const MOST: usize = 64;

/// Whether the points of `base` serve a row: the same cuts, and peaks that lie within a part of their width.
pub(super) fn serves(base: &Task, task: &Task) -> bool {
    let is_plain = task.settings.observables.is_empty()
        && task.further.is_empty()
        && task.main.variations.is_empty()
        && task.main.filters.is_empty()
        && task.main.weights.is_empty();
    let is_near =
        |(a, b): (&Line, &Line)| (a.mass - b.mass).abs() <= a.width / 3.0 && (a.width - b.width).abs() <= a.width / 4.0;
    let [own, theirs] = [base, task].map(|task| &task.main.amplitude);
    is_plain
        && (own.masses(), own.diagram_count(), &base.main.cuts)
            == (theirs.masses(), theirs.diagram_count(), &task.main.cuts)
        && base.tree.features.lines().zip(task.tree.features.lines()).all(is_near)
}

/// The row of each task, unless it misses its precision on these points. None depends on which others there are.
pub(super) fn rows(
    base: &Task,
    tasks: &[Task],
    (like, plan): &(Integrand, Plan),
    monitor: &Monitor,
) -> Result<Vec<Option<Row>>> {
    let (mut setup, rule) = (base.main.clone(), base.rule.frozen());
    let alone = Integrand::like(setup.clone(), like)?;
    let models: Vec<_> =
        tasks.iter().map(|task| Some(task.main.variation()).filter(|model| alone.can_weigh(model))).collect();
    setup.variations = models.iter().flatten().cloned().collect();
    let together = Integrand::like(setup, like)?;
    if !plan.fits(&together) {
        return Ok(vec![None; tasks.len()]);
    }

    let (all, doubts) = (estimate(&together, &mut plan.clone(), rule, monitor)?, base.doubts(&alone, plan, monitor)?);
    let mut numbers = 1..;
    let row = |(task, model): (&Task, Option<_>)| {
        let own = all.of_models([(1.0, model.and_then(|_| numbers.next())?)].into_iter(), 1);
        task.row(&own, &[], doubts.clone()).ok().filter(|row| row.converged)
    };
    Ok(tasks.iter().zip(models).map(row).collect())
}
