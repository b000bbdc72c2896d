//! The cross section in the model of each further weight.
//!
//! It is the sample's own cross section times the ratio of the two models on the same points. So a weight that differs
//! little from 1 gets a cross section that differs as little, whatever the error of the integration.

use wto_runtime::{Monitor, Target};

use super::{Generator, Integrated};
use crate::error::Result;
use crate::report::Row;

/// How many values of |M|² may be spent, over all weights and processes, on ratios that are less precise than the cross
/// section. The maps suit only the sample's own model, so a distant model converges slowly. These take a second or two.
const MOST_EVALUATIONS: u64 = 10_000_000;

/// For each weight, σ of all processes and its error.
pub(crate) fn of(generator: &Generator, monitor: &Monitor) -> Result<Vec<(f64, f64)>> {
    let count = generator.settings.weights.len();
    let mut sums = vec![(0.0, 0.0_f64); count];
    if count == 0 {
        return Ok(sums);
    }
    let most_points = MOST_EVALUATIONS / (count * generator.processes.len()) as u64;
    for (process, row) in generator.processes.iter().zip(&generator.report.results) {
        let Some(process) = process.as_ref().filter(|_| row.sigma_pb > 0.0) else { continue };
        for ((sigma, error), (ratio, ratio_error)) in sums.iter_mut().zip(ratios(process, row, most_points, monitor)?) {
            *sigma += ratio * row.sigma_pb;
            *error = error.hypot(ratio * row.error_pb).hypot(ratio_error * row.sigma_pb);
        }
    }
    Ok(sums)
}

/// For each weight, the ratio of its cross section to that of `row`, and the error of the ratio.
fn ratios(process: &Integrated, row: &Row, most_points: u64, monitor: &Monitor) -> Result<Vec<(f64, f64)>> {
    let setup = process.integrand.setup();
    let integrate = |precision: f64, max_points: u64| -> Result<Vec<(f64, f64)>> {
        let mut target = Target::new(precision);
        target.seed = process.seed;
        target.max_points = max_points;
        let estimate = process.integrand.refine(&mut process.plan.clone(), target, monitor)?;
        let ratio = |model: usize| {
            let varied = estimate.of_models([(1.0, model)].into_iter(), setup.slots());
            let ratio = varied.sigma().over(&estimate.sigma());
            (ratio.value(), ratio.error())
        };
        Ok((1..=setup.variations.len()).map(ratio).collect())
    };
    let precision = row.error_pb / row.sigma_pb;
    let first = integrate(precision, row.points)?;
    let worst = first.iter().map(|(ratio, error)| error / ratio).fold(0.0, f64::max);
    if worst <= precision || most_points <= row.points {
        return Ok(first);
    }
    // The error of the cross section must fall by the same factor as that of the worst ratio.
    integrate(precision * precision / worst, most_points)
}
