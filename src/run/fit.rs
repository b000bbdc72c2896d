//! One card at many values of its parameters, always on the same points.

use serde::{Deserialize, Serialize};
use wto_runtime::{Integrand, Plan};

use super::integrator::{adapted, estimate};
use super::{Run, Task, Watch};
use crate::error::{Result, input};
use crate::input::card::{Card, Entry};
use crate::report::Report;
use crate::settings::Study;
use crate::settings::files::Texts;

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
        let (run, mut plans) = (Run::new(&Card { is_for_fit: true, ..self.clone() })?, Vec::new());
        for row in 0..run.outline.rows {
            let task = Task::new(run.study.row(row))?;
            if !task.further.is_empty() {
                return Err(input!(
                    "a fit has σ, moments and histograms, but no densities, derivatives or theory band; remove those"
                ));
            }
            let mut both = if task.main.is_closed() { None } else { adapted(&task, &watch.monitor)? };
            if let Some((integrand, plan)) = &mut both {
                estimate(integrand, plan, task.rule, &watch.monitor)?;
            }
            plans.push(both);
        }
        let card = Card { kept_files: Some(run.study.states[0].files.to_vec()), is_for_fit: true, ..self.clone() };
        Ok(Fit { card, run, plans })
    }
}

impl Fit {
    /// The report with some dotted keys set to other numbers, as `("model.mw", 80.4)`.
    pub fn at(&self, numbers: &[(&str, f64)], watch: &Watch) -> Result<Report> {
        self.at_settings(&numbers.iter().map(|(key, value)| (*key, format!("{value:e}"))).collect::<Vec<_>>(), watch)
    }

    /// The same for values as [`Card::set`] takes them. A key that the card scans takes a list of the same length.
    #[doc(hidden)]
    pub fn at_settings(&self, settings: &[(&str, String)], watch: &Watch) -> Result<Report> {
        let mut card = self.card.clone();
        settings.iter().try_for_each(|(key, value)| card.set(key, value).map(drop))?;
        let (mut study, mut rows) = (Study::read(&card)?, Vec::new());
        let shape = |study: &Study| study.scanned().map(|(number, values)| (number, values.len())).collect::<Vec<_>>();
        if study.rows() != self.plans.len() || shape(&study) != shape(&self.run.study) {
            return Err(input!(
                "a fit keeps the rows of its card; give a key that it scans as many values, and any other key one"
            ));
        }
        // A sum leaves some options off for some states.
        for (state, own) in study.states.iter_mut().zip(&self.run.study.states) {
            (state.corrections, state.model.widths) = (own.corrections, own.model.widths);
            state.model.branching_ratios = own.model.branching_ratios;
            state.integration.variables = own.integration.variables;
        }
        for (row, both) in self.plans.iter().enumerate() {
            let task = Task::new(study.row(row))?;
            if task.main.is_closed() {
                rows.push(task.zero_row());
                continue;
            }
            let like = both
                .as_ref()
                .map(|(own, plan)| Integrand::like(task.main.clone(), own).map(|like| (like, plan.clone())))
                .transpose()?;
            let changed = || {
                input!(
                    "these values switch diagrams, a symmetry or the spread of {} on or off, or open its phase space; set the \
                     fit up at values near them that are not zero",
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

/// A card with the texts of its diagram files.
#[derive(Serialize, Deserialize)]
struct StoredCard {
    entries: Vec<Entry>,
    diagram_files: Texts,
}

impl Fit {
    /// All that [`Card::restored`] needs to give the card of this fit, in any folder.
    #[doc(hidden)]
    pub fn stored_card(&self) -> String {
        let mut entries = self.card.entries.clone();
        for entry in entries.iter_mut().filter(|entry| entry.key() == "beams.spectrum") {
            entry.folder = std::path::absolute(entry.file(".")).ok();
        }
        serde_json::json!(StoredCard { entries, diagram_files: self.run.study.states[0].files.to_vec() }).to_string()
    }
}

impl Card {
    /// The card that [`Fit::stored_card`] has written.
    #[doc(hidden)]
    pub fn restored(text: &str) -> Result<Self> {
        let stored: StoredCard =
            serde_json::from_str(text).map_err(|cause| input!("this is no stored fit: {cause}"))?;
        Ok(Self {
            entries: stored.entries,
            kept_files: Some(stored.diagram_files),
            has_keywords: true,
            ..Self::default()
        })
    }
}
