//! The ways to integrate a cross section.

use std::ops::Range;

use itertools::Itertools;

use super::Integrand;
use crate::Error;
use crate::integration::{self, Estimate, FixedRule, Function, Monitor, Piece, Plan, Quantity, Target};

impl Integrand {
    /// Adapts, and integrates to the target.
    pub fn integrate(&self, target: Target, monitor: &Monitor) -> Result<Estimate, Error> {
        self.refine(&mut self.adapt(target, monitor)?, target, monitor)
    }

    /// Runs the pilot stage, for longer the more work the target will take.
    pub fn adapt(&self, target: Target, monitor: &Monitor) -> Result<Plan, Error> {
        self.adapt_with(&[], target, monitor)
    }

    /// Adapts to this integrand and to those of `neighbours` that have its channels, all with the same say.
    #[doc(hidden)]
    pub fn adapt_with(&self, neighbours: &[Self], target: Target, monitor: &Monitor) -> Result<Plan, Error> {
        if self.setup.is_zero() {
            return Ok(Plan::idle(self));
        }
        let alike = neighbours.iter().filter(|other| {
            other.domain().channels() == self.domain().channels()
                && other.domain().dimensions == self.domain().dimensions
        });
        integration::adapt(&std::iter::once(self).chain(alike).collect_vec(), target, monitor)
    }

    /// Integrates with frozen maps, starting from the plan's lattice sizes and leaving the final ones there.
    ///
    /// If the monitor stops it, the estimate is that of the last complete step.
    pub fn refine(&self, plan: &mut Plan, target: Target, monitor: &Monitor) -> Result<Estimate, Error> {
        integration::refine(self, plan, target, monitor)
    }

    /// The name and the cross section of each term of |M|² that was integrated apart. They add up to σ.
    ///
    /// `estimate` is from [`Self::refine`] with this plan. The result is `None` if it has too many sums to keep the cells
    /// of the plan apart, or corrections, whose contributions have sums of their own.
    #[doc(hidden)]
    pub fn contributions(&self, plan: &Plan, estimate: &Estimate) -> Option<Vec<(String, Quantity)>> {
        self.setup.nlo.is_empty().then_some(())?;
        let term_of = |channel| &self.contributions[self.contribution_of(channel)].term;
        let sigma = |term: &String| {
            let is_counted = plan.cells.iter().map(|cell| term_of(cell.channel) == term).collect_vec();
            Some((term.clone(), estimate.of_cells(&is_counted)?))
        };
        self.contributions.iter().map(|contribution| &contribution.term).unique().map(sigma).collect()
    }

    /// A rough estimate on the maps of a plan, from a few thousand points.
    #[doc(hidden)]
    pub fn glance(&self, plan: &Plan, seed: u64, monitor: &Monitor) -> Result<Estimate, Error> {
        let rule = FixedRule { points: crate::korobov::PAPER[0].0, shifts: 4, seed };
        integration::glance(self, plan, rule, monitor)
    }

    /// Computes some pieces of a rule, in order, until the monitor stops it.
    pub fn pieces<'a>(
        &'a self,
        plan: &'a Plan,
        rule: FixedRule,
        range: Range<usize>,
        monitor: &'a Monitor,
    ) -> Result<impl Iterator<Item = Piece> + 'a, Error> {
        integration::pieces(self, plan, rule, range, monitor)
    }
}

impl Plan {
    /// Whether it has the channels and the dimensions of `integrand`.
    pub fn fits(&self, integrand: &Integrand) -> bool {
        self.serves(integrand)
    }
}

impl Estimate {
    /// The estimate for a linear combination of models: 0 is the setup's own, and the others its variations. `slots`
    /// is the setup's.
    #[doc(hidden)]
    pub fn of_models(&self, terms: impl Iterator<Item = (f64, usize)>, slots: usize) -> Self {
        self.recombined(&terms.map(|(factor, model)| (factor, model * slots)).collect_vec(), slots)
    }
}
