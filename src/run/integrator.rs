//! Computes rows. Each depends on no other row's result, so that shards and resumed runs change no bit.

use std::collections::HashMap;
use std::rc::Rc;

use wto_runtime::{Estimate, Integrand, Monitor, Plan, Target};

use super::task::{Further, Task};
use super::{classes, siblings};
use crate::error::{Error, Result, input};
use crate::report::Row;
use crate::settings::{Rule, Study};
use std::collections::hash_map::Entry;

/// Shared lattices aim this much lower, so that hardly a row has to enlarge them and the curve is smooth.
const MARGIN: f64 = 0.95;
const MOST_ANCHORS: usize = 256;

pub(super) struct Integrator<'a> {
    study: &'a Study,
    /// The rows that will be asked for, in order.
    wanted: &'a [usize],
    /// Rows that were tried along with a sibling.
    tried: HashMap<usize, Option<Row>>,
    monitor: &'a Monitor,
    anchors: HashMap<usize, Option<Rc<(Integrand, Plan)>>>,
    /// With classes: the precisions of the states, by the point of the scan at which they were set.
    precisions: HashMap<usize, Vec<f64>>,
    /// The point of the scan that was met last, with the leader of each state, and the rows of those.
    point: Option<(usize, Vec<usize>)>,
    led: HashMap<usize, Row>,
}

/// What the pilot stage should prepare for.
pub(crate) fn target(rule: Rule) -> Target {
    match rule {
        Rule::Adaptive(target) => target,
        Rule::Fixed(rule) => {
            let mut target = Target::new(1e-12);
            (target.max_points, target.seed) = (rule.points * rule.shifts as u64, rule.seed);
            target
        }
    }
}

impl<'a> Integrator<'a> {
    pub fn new(study: &'a Study, wanted: &'a [usize], monitor: &'a Monitor) -> Self {
        Self {
            study,
            wanted,
            tried: HashMap::new(),
            monitor,
            anchors: HashMap::new(),
            precisions: HashMap::new(),
            point: None,
            led: HashMap::new(),
        }
    }

    fn task(&mut self, row: usize) -> Result<Task> {
        let (mut settings, states) = (self.study.row(row), self.study.states.len());
        if !self.study.classes.is_empty() && states > 1 && settings.integration.points == 0 {
            let anchor = self.study.anchor(row);
            let precisions = match self.precisions.entry(anchor / states) {
                Entry::Occupied(known) => known.into_mut(),
                Entry::Vacant(place) => place.insert(classes::precisions(self.study, anchor, self.monitor)?),
            };
            settings.integration.precision = precisions[row % states];
        }
        Task::new(settings)
    }

    pub fn row(&mut self, row: usize) -> Result<Row> {
        if self.study.classes.is_empty() {
            return self.integrated(row);
        }
        let (point, state) = (row / self.study.states.len(), row % self.study.states.len());
        let leaders = match self.point.take().filter(|known| known.0 == point) {
            Some((_, leaders)) => leaders,
            None => {
                self.led.clear();
                classes::leaders(&classes::tasks(self.study, row)?)
            }
        };
        let leader = self.point.insert((point, leaders)).1[state];
        let first = self.led.remove(&leader).map_or_else(|| self.integrated(row - state + leader), Ok)?;
        self.led.insert(leader, first.clone());
        if leader == state {
            return Ok(first);
        }
        let Row { process, inputs, .. } = self.task(row)?.zero_row();
        Ok(Row { process, inputs, same_as: Some(first.process.clone()), doubts: Vec::new(), ..first })
    }

    fn integrated(&mut self, row: usize) -> Result<Row> {
        let (task, shared) = (self.task(row)?, self.shared_plan(self.study.anchor(row))?);
        if task.main.is_closed() {
            return Ok(task.zero_row());
        }
        // A shared plan would divide by this σ.
        let shared = shared.filter(|_| !task.is_zero());
        if let Some(row) = shared.as_ref().map(|shared| self.with_siblings(row, &task, shared)).transpose()?.flatten() {
            return Ok(row);
        }
        let like = shared
            .as_ref()
            .map(|shared| Ok::<_, Error>((Integrand::like(task.main.clone(), &shared.0)?, shared.1.clone())));
        let (integrand, plan) = match like.transpose()?.filter(|(integrand, plan)| plan.fits(integrand)) {
            Some(both) => both,
            None => match adapted(&task, self.monitor)? {
                Some(both) => both,
                None => return Ok(task.empty_row()),
            },
        };
        match self.finish(&task, &integrand, plan) {
            // The maps of its neighbours may have missed all that its cuts leave.
            Ok(row) if row.sigma_pb != 0.0 || shared.is_none() => Ok(row),
            Err(error) if shared.is_none() || !matches!(error, Error::Input(_)) => Err(error),
            _ => adapted(&task, self.monitor)?
                .map_or_else(|| Ok(task.empty_row()), |(own, plan)| self.finish(&task, &own, plan)),
        }
    }

    fn with_siblings(&mut self, row: usize, task: &Task, shared: &(Integrand, Plan)) -> Result<Option<Row>> {
        if let Some(known) = self.tried.remove(&row) {
            return Ok(known);
        }
        let (base, mut others) = self.study.siblings(row);
        let count = others.len();
        let Some(base) = (count > 1).then(|| self.task(base)).transpose()?.filter(|base| siblings::serves(base, task))
        else {
            return Ok(None);
        };
        others.retain(|other| {
            *other == row || *other > row && self.wanted.binary_search(other).is_ok() && !self.tried.contains_key(other)
        });
        others.sort_unstable();
        let tasks: Vec<Task> =
            others.iter().take(siblings::MOST).map(|&other| self.task(other)).collect::<Result<_>>()?;
        let (others, tasks): (Vec<_>, Vec<_>) =
            others.into_iter().zip(tasks).filter(|(_, task)| siblings::serves(&base, task)).unzip();
        self.tried.extend(others.into_iter().zip(siblings::rows(&base, count, &tasks, shared, self.monitor)?));
        Ok(self.tried.remove(&row).flatten())
    }

    fn finish(&self, task: &Task, integrand: &Integrand, mut plan: Plan) -> Result<Row> {
        let mut rule = task.rule;
        loop {
            let (main, mut further) = (estimate(integrand, &mut plan, rule, self.monitor)?, Vec::new());
            for integral in &task.further {
                let prepared = prepare(integral, (integrand, &plan), task.rule, self.monitor);
                match prepared
                    .and_then(|(integrand, mut plan, rule)| estimate(&integrand, &mut plan, rule, self.monitor))
                {
                    Ok(estimate) if !estimate.interrupted => further.push(estimate),
                    Ok(_) | Err(Error::Interrupted) => break,
                    Err(error) => return Err(error),
                }
            }
            // A derivative has the points of σ, and so gets more precise only together with that.
            let (shortfall, reached) = (task.shortfall(&further), main.sigma().error() / main.scale());
            match &mut rule {
                Rule::Adaptive(target)
                    if shortfall > 1.0 && reached <= target.precision && !self.monitor.is_stopped() =>
                {
                    target.precision = reached / (1.1 * shortfall).min(10.0);
                }
                _ => return task.row(&main, &further, task.doubts(integrand, &plan, self.monitor)?),
            }
        }
    }

    fn shared_plan(&mut self, anchor: usize) -> Result<Option<Rc<(Integrand, Plan)>>> {
        if !self.anchors.contains_key(&anchor) {
            if self.anchors.len() == MOST_ANCHORS {
                self.anchors.clear();
            }
            let plan = self.plan_around(anchor)?;
            self.anchors.insert(anchor, plan);
        }
        Ok(self.anchors[&anchor].clone())
    }

    /// Maps and lattices that serve the whole neighbourhood of an anchor, if it has one.
    fn plan_around(&mut self, anchor: usize) -> Result<Option<Rc<(Integrand, Plan)>>> {
        let probes = self.study.probes(anchor);
        if probes.is_empty() || !self.study.states[0].integration.shortcuts {
            return Ok(None);
        }
        let task = self.task(anchor)?;
        let has_siblings = self.study.siblings(anchor).1.len() > 1 && siblings::serves(&task, &task);
        let Task { main, rule, .. } = task;
        if main.is_zero() {
            return Ok(None);
        }
        let centre = Integrand::new(main)?;
        let like = |row| Ok(Integrand::like(Task::new(self.study.row(row))?.main, &centre)?);
        let mut probes: Vec<Integrand> = probes.into_iter().map(like).collect::<Result<_>>()?;
        probes.retain(|probe| !probe.setup().is_zero());
        let target = target(rule.scaled(MARGIN * if has_siblings { siblings::MARGIN } else { 1.0 }));
        let mut plan = match centre.adapt_with(&probes, target, self.monitor) {
            Err(wto_runtime::Error::NoPhaseSpace(_)) => return Ok(None),
            plan => plan?,
        };
        for integrand in std::iter::once(&centre).chain(&probes) {
            if matches!(rule, Rule::Adaptive(_)) && plan.fits(integrand) {
                integrand.refine(&mut plan, target, self.monitor)?;
            }
        }
        Ok(Some(Rc::new((centre, plan))))
    }
}

pub(crate) fn estimate(integrand: &Integrand, plan: &mut Plan, rule: Rule, monitor: &Monitor) -> Result<Estimate> {
    Ok(match rule {
        Rule::Adaptive(target) => integrand.refine(plan, target, monitor)?,
        Rule::Fixed(rule) => {
            rule.assemble(integrand.pieces(plan, rule, 0..rule.pieces(), monitor)?, plan.pilot_points())?
        }
    })
}

/// The cross section of a task, with maps of its own. `None` if it may be empty, and no point passes its cuts.
pub(crate) fn adapted(task: &Task, monitor: &Monitor) -> Result<Option<(Integrand, Plan)>> {
    let integrand = Integrand::new(task.main.clone())?;
    match integrand.adapt(target(task.rule), monitor) {
        Err(wto_runtime::Error::NoPhaseSpace(_)) if task.settings.may_be_empty => Ok(None),
        plan => Ok(Some((integrand, plan?))),
    }
}

/// A further integral with its plan and its rule, given those of the cross section.
pub(super) fn prepare(
    integral: &Further,
    (main, plan): (&Integrand, &Plan),
    mut rule: Rule,
    monitor: &Monitor,
) -> Result<(Integrand, Plan, Rule)> {
    match integral {
        Further::Alike(setup) => match Integrand::like(setup.clone(), main)? {
            integrand if plan.fits(&integrand) => Ok((integrand, plan.clone(), rule.frozen())),
            _ => Err(input!(
                "observables: a derivative cannot be taken where diagrams switch on; scan the parameter instead"
            )),
        },
        Further::Apart(setup, name, own) => {
            if let (Rule::Adaptive(target), Some(own)) = (&mut rule, own) {
                target.precision = *own;
            }
            let integrand = Integrand::new(setup.clone())?;
            let plan = integrand.adapt(target(rule), monitor).map_err(|error| match error {
                wto_runtime::Error::NoPhaseSpace(_) => {
                    input!("{name}: no point has this value and passes the cuts; change `at`")
                }
                other => other.into(),
            })?;
            Ok((integrand, plan, rule))
        }
    }
}
