//! Computes rows. Each depends on no other row's result, so that shards and resumed runs change no bit.

use std::collections::HashMap;

use wto_runtime::{Estimate, Integrand, Monitor, Plan, Setup, Target};

use super::setup::setup;
use super::task::{Further, Task};
use crate::error::{Error, Result, input};
use crate::report::Row;
use crate::settings::{Rule, Study};

/// Shared lattices aim this much lower, so that hardly a row has to enlarge them and the curve is smooth.
const MARGIN: f64 = 0.95;
const MOST_ANCHORS: usize = 256;

pub(super) struct Integrator<'a> {
    study: &'a Study,
    monitor: &'a Monitor,
    anchors: HashMap<usize, Option<Plan>>,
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
    pub fn new(study: &'a Study, monitor: &'a Monitor) -> Self {
        Self { study, monitor, anchors: HashMap::new() }
    }

    pub fn row(&mut self, row: usize) -> Result<Row> {
        let task = Task::new(self.study.row(row))?;
        let integrand = Integrand::new(task.main.clone())?;
        let shared = self.shared_plan(self.study.anchor(row))?.filter(|plan| plan.fits(&integrand));
        let mut plan = shared.map_or_else(|| integrand.adapt(target(task.rule), self.monitor), Ok)?;
        let main = estimate(&integrand, &mut plan, task.rule, self.monitor)?;
        let mut further = Vec::new();
        for integral in &task.further {
            match self.further(integral, &plan, task.rule) {
                Ok(estimate) if !estimate.interrupted => further.push(estimate),
                Ok(_) | Err(Error::Interrupted) => break,
                Err(error) => return Err(error),
            }
        }
        task.row(&main, &further)
    }

    fn shared_plan(&mut self, anchor: usize) -> Result<Option<Plan>> {
        if !self.anchors.contains_key(&anchor) {
            if self.anchors.len() == MOST_ANCHORS {
                self.anchors.clear();
            }
            self.anchors.insert(anchor, self.plan_around(anchor)?);
        }
        Ok(self.anchors[&anchor].clone())
    }

    /// Maps and lattices that serve the whole neighbourhood of an anchor, if it has one.
    fn plan_around(&self, anchor: usize) -> Result<Option<Plan>> {
        let edges = self.study.edges(anchor);
        if edges.is_empty() {
            return Ok(None);
        }
        let integrand = |row| -> Result<_> { Ok(Integrand::new(setup(&self.study.row(row))?.0)?) };
        let (centre, rule) = (integrand(anchor)?, Task::new(self.study.row(anchor))?.rule);
        let edges: Vec<Integrand> = edges.into_iter().map(integrand).collect::<Result<_>>()?;
        let mut target = target(rule);
        target.precision *= MARGIN;
        let mut plan = centre.adapt_with(&edges, target, self.monitor)?;
        for integrand in std::iter::once(&centre).chain(&edges) {
            if matches!(rule, Rule::Adaptive(_)) && plan.fits(integrand) {
                integrand.refine(&mut plan, target, self.monitor)?;
            }
        }
        Ok(Some(plan))
    }

    fn further(&self, integral: &Further, plan: &Plan, mut rule: Rule) -> Result<Estimate> {
        if let (Further::Alike(_), Rule::Adaptive(target)) = (integral, &mut rule) {
            target.precision = f64::INFINITY;
        }
        let (integrand, mut plan) = prepare(integral, plan, rule, self.monitor)?;
        estimate(&integrand, &mut plan, rule, self.monitor)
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

/// A further integral with its plan, given that of the cross section.
pub(super) fn prepare(integral: &Further, main: &Plan, rule: Rule, monitor: &Monitor) -> Result<(Integrand, Plan)> {
    let (Further::Alike(setup) | Further::Apart(setup, _)) = integral;
    let integrand = Integrand::new(Setup::clone(setup))?;
    let plan = match integral {
        Further::Alike(_) if main.fits(&integrand) => main.clone(),
        Further::Alike(_) => {
            return Err(input!(
                "observables: a derivative cannot be taken where diagrams switch on; scan the parameter instead"
            ));
        }
        Further::Apart(_, name) => integrand.adapt(target(rule), monitor).map_err(|error| match error {
            wto_runtime::Error::NoPhaseSpace(_) => {
                input!("{name}: no point has this value and passes the cuts; change `at`")
            }
            other => other.into(),
        })?,
    };
    Ok((integrand, plan))
}
