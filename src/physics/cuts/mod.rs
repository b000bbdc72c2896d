//! The `[cuts]` table: bounds, conditions, and the bounds that conditions come to.

mod bounds;
mod gaps;
pub(crate) mod keys;

use std::sync::Arc;

use wto_runtime::{BlockFunction, CutSet, Process};

pub(crate) use bounds::Context;

use crate::input::card::Card;
use crate::input::choices;
use crate::physics::expression::{Condition, Expression, NominalBeams, Scene};
use crate::physics::model::Parameters;
use crate::physics::model::numbers::Number;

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
    /// The places of some particles, each with the only helicity that counts.
    pub helicities: Vec<(usize, i8)>,
    pub warnings: Vec<String>,
    /// The keys of `[cuts]` and the process, from which a scan has the bounds read again.
    source: Option<(Arc<Card>, Process)>,
    /// Why a scanned key cannot have its present value.
    pub failure: Option<String>,
}

/// The cuts of one row.
pub(crate) struct Resolved {
    /// All bounds, which become limits of integration.
    pub bounds: CutSet,
    /// What no bound says, but for the decay lengths.
    rest: Vec<Condition>,
    /// The conditions on decay lengths, which weigh a point and do not reject it.
    pub of_flights: Condition,
    /// Why no point passes, if that is plain to see.
    pub closed: Option<String>,
}

impl Resolved {
    /// Rejects the points that pass the bounds and yet fail a condition.
    pub fn filter(&self, nominal: NominalBeams) -> Option<BlockFunction> {
        let all = Condition::All(self.rest.clone());
        let filter: BlockFunction = Arc::new(move |events, column| {
            let passes = all.at(&Scene::new(events, &nominal));
            column.combine(&passes, |weight, passes| if weight == 0.0 { 0.0 } else { weight * passes });
        });
        (!self.rest.is_empty()).then_some(filter)
    }
}

impl Default for Acceptance {
    /// The cuts before a process is known. [`keys::read`] gives them its particles.
    fn default() -> Self {
        Self::with_preset(CutPreset::default())
    }
}

impl Acceptance {
    pub fn with_preset(preset: CutPreset) -> Self {
        let (requirements, helicities, warnings, source, failure) = Default::default();
        Self { preset, bounds: CutSet::open(0), requirements, helicities, warnings, source, failure }
    }

    pub fn has(&self, test: &dyn Fn(&Expression) -> bool) -> bool {
        self.requirements.iter().any(|requirement| requirement.condition.has(test))
    }

    /// The value of a key of `[cuts]`, if it is a plain number.
    pub fn get(&self, number: Number) -> Option<f64> {
        self.source.as_ref()?.0.get(number.0)?.number().ok()
    }

    /// Gives a key of the card another value.
    pub fn set(&mut self, number: Number, value: f64) {
        let Some((mut card, process)) = self.source.take() else { return };
        if let Some(entry) = card.get(number.0).map(|entry| entry.with(value.into())) {
            Arc::make_mut(&mut card).replace(entry);
        }
        self.failure = keys::read_again(&card, &process, self).err().map(|error| error.to_string());
        self.source = Some((card, process));
    }

    pub fn resolved(&self, parameters: &Parameters, context: &Context) -> Resolved {
        let mut cuts = self.bounds.clone();
        let (mut rest, mut of_flights) = (Vec::new(), Vec::new());
        let mut closed = None;
        for Requirement { text, place, condition, .. } in &self.requirements {
            let condition = condition.with_values(parameters);
            if condition.constant() == Some(false) {
                closed.get_or_insert(format!(
                    "{place}: cuts.where: `{text}` holds for no event, which leaves no phase space; loosen it"
                ));
            }
            for part in condition.conjuncts() {
                let (hull, is_exact) = bounds::hull(&part, context);
                cuts = bounds::intersection(cuts, hull);
                if part.has(&Expression::is_decay_length) {
                    of_flights.push(part);
                } else if !is_exact {
                    rest.push(part);
                }
            }
            if cuts.bounds().any(|bounds| bounds.min >= bounds.max) {
                closed.get_or_insert(format!(
                    "{place}: cuts.where: with the other cuts, `{text}` leaves no phase space; loosen one"
                ));
            }
        }
        bounds::add_separations(&mut cuts, &rest, context);
        Resolved { bounds: cuts, rest, of_flights: Condition::All(of_flights), closed }
    }

    /// A warning for each line of `where` that a bound of the preset makes idle, in whole or in part.
    pub fn idle_requirements(&self, parameters: &Parameters, context: &Context, preset: &CutSet) -> Vec<String> {
        let warning = |requirement: &Requirement| {
            let parts = requirement.condition.with_values(parameters).conjuncts();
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
