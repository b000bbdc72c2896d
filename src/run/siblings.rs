//! Rows of a scan that differ only a little in their model share one integral. Their ratios to it vary so little that a
//! small part of its points gives them.

use wto_runtime::{Integrand, Line, Monitor, Plan};

use super::Task;
use super::integrator::estimate;
use crate::error::Result;
use crate::report::Row;

/// The rows of one pass. More would save little.
pub(super) const MOST: usize = 64;
/// The shared integral aims at this share of the precision, which leaves the rest to the ratios.
pub(super) const MARGIN: f64 = 0.85;
/// How often the lattices are halved for the ratios, in one try after another.
const HALVINGS: [u32; 4] = [4, 3, 2, 0];

/// Whether the points of `base` serve a row: the same cuts, and peaks that lie within a part of their width.
pub(super) fn serves(base: &Task, task: &Task) -> bool {
    let is_plain = task.settings.observables.is_empty()
        && task.further.is_empty()
        && task.main.nlo.is_empty()
        && task.main.variations.is_empty()
        && task.main.filters.is_empty()
        && task.main.weights.is_empty();
    let is_near =
        |(a, b): (&Line, &Line)| (a.mass - b.mass).abs() <= a.width / 3.0 && (a.width - b.width).abs() <= a.width / 4.0;
    let [own, theirs] = [base, task].map(|task| &task.main.amplitude);
    is_plain
        && !base.is_zero()
        && !task.main.is_closed()
        // A spectrum depends on the polarisations.
        && (task.main.spectrum.is_empty() || base.settings.beams.polarisation == task.settings.beams.polarisation)
        && (own.masses(), own.diagram_count(), &base.main.cut_set)
            == (theirs.masses(), theirs.diagram_count(), &task.main.cut_set)
        && base.tree.features.lines().zip(task.tree.features.lines()).all(is_near)
}

/// The row of each task, unless it misses its precision on these points. `base` has so many `siblings` in the whole scan;
/// no row depends on which of them are among the tasks.
pub(super) fn rows(
    base: &Task,
    siblings: usize,
    tasks: &[Task],
    (like, plan): &(Integrand, Plan),
    monitor: &Monitor,
) -> Result<Vec<Option<Row>>> {
    let (alone, mut rows) = (Integrand::like(base.main.clone(), like)?, vec![None; tasks.len()]);
    if !plan.fits(&alone) {
        return Ok(rows);
    }
    let mut plan = plan.clone();
    let (whole, doubts) =
        (estimate(&alone, &mut plan, base.rule.scaled(MARGIN), monitor)?, base.doubts(&alone, &plan, monitor)?);
    let mut open: Vec<usize> = (0..tasks.len()).filter(|&row| alone.can_weigh(&tasks[row].main.variation())).collect();
    // Fewer points roughen the differences between rows, which a short scan is made for, and would save it little.
    for halvings in HALVINGS.into_iter().filter(|halvings| 1 << halvings <= siblings) {
        let mut setup = base.main.clone();
        setup.variations = open.iter().map(|&row| tasks[row].main.variation()).collect();
        let together = Integrand::like(setup, like)?;
        if open.is_empty() || !plan.fits(&together) {
            break;
        }
        let thin = estimate(&together, &mut plan.thinned(halvings), base.rule.frozen(), monitor)?;
        for (&row, model) in open.iter().zip(1..) {
            rows[row] =
                tasks[row].row(&whole.times_ratio(&thin, model), &[], doubts.clone()).ok().filter(|row| row.converged);
        }
        open.retain(|&row| rows[row].is_none());
    }
    Ok(rows)
}
