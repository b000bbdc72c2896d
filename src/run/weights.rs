//! The further weights of events. Each is another model with all its corrections, on the points of the sample.

use std::sync::Arc;

use indexmap::IndexMap;
use itertools::Itertools;
use wto_runtime::simd::Column;
use wto_runtime::{Events, Goal, Integrand, Line, Monitor, Plan, Recorder, Sink, Variation};

use super::Task;
use super::setup::Tree;
use crate::error::{Result, input};
use crate::physics::expression::{Condition, Expression, Lifetime, Scene};
use crate::physics::model::Parameters;

/// A peak that moves by more than its width, or whose width changes by more than this factor, leaves its events behind.
const MOST_WIDENING: f64 = 4.0;
/// A weight is of little use if the sample counts for less than this share of its events with it.
const LEAST_EFFECTIVE_SHARE: f64 = 0.01;

/// Two lifetimes count as the same if they differ by less than this share.
const SAME_LIFETIME: f64 = 0.01;

/// The models of a task's weights, and a warning for each that the sample cannot serve.
pub(crate) struct Weights {
    pub models: Vec<Variation>,
    /// By the name of the weight. The first cause that is found is enough.
    pub warnings: IndexMap<String, String>,
}

impl Weights {
    pub fn of(task: &Task) -> Result<Self> {
        let mut weights = Self { models: Vec::new(), warnings: IndexMap::new() };
        for (name, numbers) in &task.settings.events.weights {
            weights.add(name, numbers, task).map_err(|error| input!("events.weights.{name}: {error}"))?;
        }
        Ok(weights)
    }

    fn warn(&mut self, name: &str, cause: &str) {
        self.warnings.entry(name.into()).or_insert_with(|| {
            format!(
                "events.weights.{name}: {cause}. A weight cannot supply events that the sample lacks, so this one may \
                 give too small a σ; make a sample with its values"
            )
        });
    }

    /// Warns of each weight that rests on very few events, as one does that switches a narrow resonance on.
    pub fn warn_of_thin(&mut self, task: &Task, integrand: &Integrand, plan: &Plan, monitor: &Monitor) -> Result<()> {
        let names = &task.settings.events.weights;
        if names.is_empty() {
            return Ok(());
        }
        let mut setup = integrand.setup().clone();
        setup.recorder = Some(Arc::new(Squares));
        let slots = setup.slots();
        let estimate = Integrand::like(setup, integrand)?.glance(plan, 0, monitor)?;
        for ((name, _), model) in names.iter().zip(1..) {
            let own = estimate.of_models([(1.0, model)].into_iter(), slots);
            if own.sigma().value().powi(2) < LEAST_EFFECTIVE_SHARE * estimate.sigma().value() * own.observed(0).value()
            {
                self.warn(name, "much of its σ lies where the sample has hardly any event");
            }
        }
        Ok(())
    }

    fn add(&mut self, name: &str, numbers: &Parameters, task: &Task) -> Result<()> {
        let mut other = task.settings.clone();
        numbers.0.iter().for_each(|&(number, value)| other.set(number, value));
        let tree = Tree::new(&other)?;
        let mut model = tree.setup(&other)?.variation();
        if model.amplitude.masses() != task.tree.amplitude.masses() {
            return Err(input!("the mass of a final particle changes the phase space, so it needs a run of its own"));
        }
        let is_moved = task.tree.moved_in(&tree);
        for requirement in &other.cuts.requirements {
            // The probability of a decay length is a part of the model already.
            let parts = requirement.condition.clone().conjuncts().into_iter();
            let moved =
                parts.filter(|part| part.has(&is_moved) && !part.has(&Expression::is_decay_length)).collect_vec();
            if moved.is_empty() {
                continue;
            }
            self.warn(name, &format!("the cut `{}` moves with it", requirement.text));
            let (condition, nominal) = (Condition::All(moved).with_values(&tree.parameters), tree.nominal(&other));
            model.factors.push(Arc::new(move |events, column| {
                column.combine(&condition.at(&Scene::new(events, &nominal)), |weight, passes| weight * passes);
            }));
        }
        for species in tree.massive_particles() {
            let [own, moved] = [&task.tree, &tree].map(|tree| Lifetime::ctau(tree.mass_and_true_width(species)[1]));
            if Lifetime::is_long(own) && (moved / own - 1.0).abs() > SAME_LIFETIME {
                let particle = &other.process.theory().particles()[species.0].name;
                self.warnings.entry(format!("{name} {particle}")).or_insert(format!(
                    "events.weights.{name}: it changes the lifetime of the {particle}, but the events keep the decay lengths \
                     of the sample; for displaced vertices, make a sample with its values"
                ));
            }
        }
        let is_left_behind = |moved: &&Line| {
            let is_there = |own: &Line| {
                let widening = (moved.width / own.width).max(own.width / moved.width);
                own.finals == moved.finals && (own.mass - moved.mass).abs() <= own.width && widening <= MOST_WIDENING
            };
            moved.mass < task.main.beams.reach() && !task.tree.features.resonances().any(is_there)
        };
        // A peak in ŝ at the energy of the beams has the events at that energy, wherever it moves.
        let can_be_missed = |line: &&Line| !line.finals.is_empty() || task.tree.cut_context(&other).varies;
        if let Some(line) = tree.features.resonances().filter(can_be_missed).find(is_left_behind) {
            let cause = format!("the peak of the {} moves or changes by more than its width", line.particle.name);
            self.warn(name, &cause);
        }
        self.models.push(model);
        Ok(())
    }
}

/// Sums the square of each weight over the sample.
struct Squares;

impl Recorder for Squares {
    fn slots(&self) -> usize {
        1
    }

    fn goals(&self) -> Vec<Goal> {
        Vec::new()
    }

    fn record(&self, events: &Events<'_>, weights: &[Column], sink: &mut Sink<'_>) {
        for (model, mut squares) in weights.iter().copied().enumerate() {
            squares.combine(
                &weights[0],
                |varied, own| if varied == 0.0 { 0.0 } else { varied * varied / own.max(1e-200) },
            );
            sink.add_all(&squares.0[..events.count], 2 * model + 1);
        }
    }
}
