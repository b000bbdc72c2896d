//! The `[cuts]` table: bounds, conditions, and the bounds that conditions come to.

mod bounds;
mod gaps;
pub(crate) mod keys;

use std::sync::Arc;

use wto_runtime::{BlockFunction, CutSet};

pub(crate) use bounds::Context;

use crate::error::{Result, input};
use crate::input::choices;
use crate::physics::expression::{Condition, Expression, Frame};
use crate::physics::model::Parameters;

choices!(CutPreset { Canonical = "canonical", None = "none" });

/// One line of `where`.
#[derive(Clone, Debug)]
pub(crate) struct Requirement {
    pub text: String,
    pub place: String,
    pub condition: Condition,
    /// Whether it names a particle by its place in the process.
    pub is_by_place: bool,
}

/// The cuts on one process.
#[derive(Clone, Debug)]
pub(crate) struct Acceptance {
    pub preset: CutPreset,
    /// The preset's, with those of the keys over them.
    pub bounds: CutSet,
    pub requirements: Vec<Requirement>,
    pub warnings: Vec<String>,
}

impl Default for Acceptance {
    /// The cuts before a process is known. [`keys::read`] gives them its particles.
    fn default() -> Self {
        Self { preset: CutPreset::default(), bounds: CutSet::open(0), requirements: Vec::new(), warnings: Vec::new() }
    }
}

impl Acceptance {
    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        self.requirements.iter().any(|requirement| requirement.condition.has(test))
    }

    /// For one row: all bounds, which become limits of integration, and a filter for what no bound says.
    pub fn resolved(
        &self,
        parameters: &Parameters,
        context: &Context,
        frame: Frame,
    ) -> Result<(CutSet, Option<BlockFunction>)> {
        let (mut cuts, mut rest) = (self.bounds.clone(), Vec::new());
        for Requirement { text, place, condition, .. } in &self.requirements {
            for part in condition.bound(parameters).conjuncts() {
                let (hull, is_exact) = bounds::hull(&part, context);
                cuts = bounds::intersection(cuts, hull);
                rest.extend((!is_exact).then_some(part));
            }
            if cuts.bounds().any(|bounds| bounds.min >= bounds.max) {
                return Err(input!(
                    "{place}: cuts.where: with the other cuts, `{text}` leaves no phase space; loosen one"
                ));
            }
        }
        bounds::add_separations(&mut cuts, &rest, context);
        let filter = (!rest.is_empty()).then(|| {
            let all = Condition::All(rest);
            Arc::new(move |events: &wto_runtime::Events<'_>, column: &mut wto_runtime::simd::Column| {
                column.combine(
                    &all.at(events, &frame),
                    |weight, passes| if weight == 0.0 { 0.0 } else { weight * passes },
                );
            }) as BlockFunction
        });
        Ok((cuts, filter))
    }

    /// A warning for each line of `where` that a bound of the preset makes idle, in whole or in part.
    pub fn idle_requirements(&self, parameters: &Parameters, context: &Context, preset: &CutSet) -> Vec<String> {
        let warning = |requirement: &Requirement| {
            let parts = requirement.condition.bound(parameters).conjuncts();
            let exact = parts.iter().map(|part| bounds::hull(part, context)).filter(|hull| hull.1).map(|hull| hull.0);
            let wanted = exact.fold(context.open_cuts(), bounds::intersection);
            let [wanted, present, preset] = [&wanted, &self.bounds, preset].map(keys::listed);
            let is_tighter = |(key, value): &&(String, f64)| {
                let looser = |other: f64| if key.ends_with("min") { other < *value } else { other > *value };
                preset.contains(&(key.clone(), *value)) && wanted.iter().any(|own| own.0 == *key && looser(own.1))
            };
            let tighter: Vec<String> =
                present.iter().filter(is_tighter).map(|(key, value)| format!("{key} = {value}")).collect();
            (!tighter.is_empty()).then(|| {
                format!(
                    "cuts.where: `{}` changes nothing where the canonical cuts are tighter: {}. `where` only adds cuts; \
                     to loosen these, set their keys, or cuts.preset = \"none\"",
                    requirement.text,
                    tighter.join(", ")
                )
            })
        };
        self.requirements.iter().filter_map(warning).collect()
    }
}
