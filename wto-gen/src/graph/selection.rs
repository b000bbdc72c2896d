//! Selects diagrams by the lines inside them and by their coupling orders, while the graph grows.
//!
//! A current is a sum of parts of diagrams, which must all be selected or dropped together with any given rest. So
//! parts are added only if they have made the same [`Progress`] toward the selection.

use itertools::Itertools;

use crate::model::{Demand, Limit, Line, Lines, Model, Orders, Subset};

/// The diagrams to take. The default takes all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Selection {
    /// The subsets in all of which a diagram must be.
    pub subsets: Vec<Subset>,
    /// The only diagrams to take, by their lines.
    pub only: Option<Vec<Lines>>,
    /// A line that every diagram must have.
    pub through: Option<Line>,
    /// The limits on coupling orders.
    pub limits: Vec<Limit>,
}

/// The power of each order that a selection limits.
pub(crate) type Powers = Vec<i32>;

#[derive(Clone, PartialEq)]
pub(super) struct Progress {
    /// For each demand, the lines that meet it, up to the number that it asks for.
    counts: Vec<usize>,
    /// The lines that the selection names one by one.
    lines: Lines,
    powers: Powers,
}

pub(super) struct Selector<'a> {
    selection: &'a Selection,
    model: &'a Model,
    demands: Vec<Demand<'a>>,
    /// The limits that can drop a diagram.
    limits: Vec<&'a Limit>,
    /// For each of them, whether no vertex has a negative power of its order.
    only_grows: Vec<bool>,
}

impl<'a> Selector<'a> {
    /// A diagram has at most `most_vertices`.
    pub fn new(selection: &'a Selection, most_vertices: usize, model: &'a Model) -> Self {
        let extremes = |limit: &Limit| {
            let powers = model
                .interactions
                .all
                .iter()
                .map(|own| &own.orders)
                .chain(model.rules.all.iter().map(|rule| &rule.orders));
            let (lowest, highest) =
                powers.map(|own| own.power(limit.order)).chain([0]).minmax().into_option().unwrap_or_default();
            [lowest, highest].map(|power| power * most_vertices as i32)
        };
        let can_drop =
            |limit: &&Limit| limit.is_squared || !extremes(limit).iter().all(|power| limit.powers.contains(power));
        let limits = selection.limits.iter().filter(can_drop).collect_vec();
        let only_grows = limits.iter().map(|limit| extremes(limit)[0] == 0).collect();
        Self {
            selection,
            model,
            demands: selection.subsets.iter().flat_map(Subset::demands).collect(),
            limits,
            only_grows,
        }
    }

    pub fn powers(&self, orders: &Orders) -> Powers {
        self.limits.iter().map(|limit| orders.power(limit.order)).collect()
    }

    /// The progress of an external particle.
    pub fn start(&self) -> Progress {
        Progress { counts: vec![0; self.demands.len()], lines: Vec::new(), powers: vec![0; self.limits.len()] }
    }

    /// The progress of several branches together.
    pub fn joined<'p>(&self, branches: impl IntoIterator<Item = &'p Progress>) -> Progress {
        let mut sum = self.start();
        for branch in branches {
            for (place, demand) in self.demands.iter().enumerate() {
                sum.counts[place] = demand.count.min(sum.counts[place] + branch.counts[place]);
            }
            sum.lines.extend(&branch.lines);
            sum.powers.iter_mut().zip(&branch.powers).for_each(|(sum, own)| *sum += own);
        }
        sum.lines.sort();
        sum
    }

    /// The progress after a vertex with these powers. `None` if an order has passed its limit for good.
    pub fn with_vertex(&self, mut progress: Progress, powers: &Powers) -> Option<Progress> {
        progress.powers.iter_mut().zip(powers).for_each(|(sum, own)| *sum += own);
        let is_spent =
            |place: usize| self.only_grows[place] && progress.powers[place] > *self.limits[place].powers.end();
        (!(0..powers.len()).any(is_spent)).then_some(progress)
    }

    /// The progress after one more line. `None` if no selected diagram has all those lines.
    pub fn with_line(&self, progress: &Progress, line: Line) -> Option<Progress> {
        let particles = &self.model.particles;
        if self.selection.subsets.iter().any(|subset| subset.forbids(line, particles)) {
            return None;
        }
        let is_named = self.selection.only.is_some() || self.selection.through == Some(line);
        let own = Progress {
            counts: self.demands.iter().map(|demand| demand.is_met_by(line, particles).into()).collect(),
            lines: is_named.then_some(line).into_iter().collect(),
            ..self.start()
        };
        let sum = self.joined([progress, &own]);
        let has_all = |diagram: &Lines| sum.lines.iter().all(|line| diagram.contains(line));
        self.selection.only.as_ref().is_none_or(|only| only.iter().any(has_all)).then_some(sum)
    }

    /// Whether a whole diagram with this progress is selected.
    pub fn is_complete(&self, progress: &Progress) -> bool {
        self.demands.iter().zip(&progress.counts).all(|(demand, &count)| count == demand.count)
            && self.selection.only.as_ref().is_none_or(|only| only.contains(&progress.lines))
            && self.selection.through.is_none_or(|line| progress.lines.contains(&line))
            && self
                .limits
                .iter()
                .zip(&progress.powers)
                .all(|(limit, power)| limit.is_squared || limit.powers.contains(power))
    }

    /// The powers of a diagram that decide which others it interferes with.
    pub fn class(&self, progress: &Progress) -> Powers {
        self.limits
            .iter()
            .zip(&progress.powers)
            .map(|(limit, &power)| if limit.is_squared { power } else { 0 })
            .collect()
    }

    /// Whether |M|² has the products of the diagrams of two classes.
    pub fn interfere(&self, first: &Powers, second: &Powers) -> bool {
        let sums = first.iter().zip(second).map(|(a, b)| a + b);
        self.limits.iter().zip(sums).all(|(limit, sum)| !limit.is_squared || limit.powers.contains(&sum))
    }
}
