//! One card at many values of its parameters, always on the same points.

use wto_runtime::{Integrand, Plan};

use super::integrator::{adapted, estimate};
use super::{Run, Task, Watch};
use crate::error::{Result, input};
use crate::input::card::Card;
use crate::report::Report;
use crate::settings::Study;

/// A card with its maps and lattices, which are then kept. Its results are smooth in the parameters.
pub struct Fit {
    card: Card,
    run: Run,
    /// For each row above its threshold.
    plans: Vec<Option<(Integrand, Plan)>>,
}

impl Card {
    /// Sets the card up for a fit, with the points that its precision needs at its own parameters.
    pub fn fit(&self, watch: &Watch) -> Result<Fit> {
        let (run, mut plans) = (Run::new(self)?, Vec::new());
        for row in 0..run.outline.rows {
            let task = Task::new(run.study.row(row))?;
            if !task.further.is_empty() {
                return Err(input!(
                    "a fit has σ, moments and histograms, but no densities, derivatives or theory band; remove those"
                ));
            }
            let mut both = (!task.main.is_below_threshold()).then(|| adapted(&task, &watch.monitor)).transpose()?;
            if let Some((integrand, plan)) = &mut both {
                estimate(integrand, plan, task.rule, &watch.monitor)?;
            }
            plans.push(both);
        }
        Ok(Fit { card: self.clone(), run, plans })
    }
}

impl Fit {
    /// The report with some dotted keys set to other numbers, as `("model.mw", 80.4)`.
    pub fn at(&self, numbers: &[(&str, f64)], watch: &Watch) -> Result<Report> {
        let mut card = self.card.clone();
        numbers.iter().try_for_each(|(key, value)| card.set(key, &format!("{value:e}")).map(drop))?;
        let (mut study, mut rows) = (Study::read(&card)?, Vec::new());
        if study.rows() != self.plans.len() {
            return Err(input!("a fit cannot set a key that its card scans; make one without that scan"));
        }
        // A sum leaves some options off for some states.
        for (state, own) in study.states.iter_mut().zip(&self.run.study.states) {
            (state.corrections, state.model.widths) = (own.corrections, own.model.widths);
            state.model.branching_ratios = own.model.branching_ratios;
            state.integration.variables = own.integration.variables;
        }
        for (row, both) in self.plans.iter().enumerate() {
            let task = Task::new(study.row(row))?;
            if task.main.is_below_threshold() {
                rows.push(task.zero_row());
                continue;
            }
            let like = both
                .as_ref()
                .map(|(own, plan)| Integrand::like(task.main.clone(), own).map(|like| (like, plan.clone())))
                .transpose()?;
            let changed = || {
                input!(
                    "these values switch diagrams of {} on or off; set the fit up at values that are not zero",
                    task.settings.process
                )
            };
            let (integrand, mut plan) = like.filter(|(like, plan)| plan.fits(like)).ok_or_else(changed)?;
            rows.push(task.row(
                &estimate(&integrand, &mut plan, task.rule.frozen(), &watch.monitor)?,
                &[],
                Vec::new(),
            )?);
        }
        Ok(Report::new(&self.run.outline, rows, watch.monitor.is_stopped()))
    }
}
