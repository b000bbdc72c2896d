//! Selects diagrams by the lines inside them, while the graph grows.
//!
//! A current is a sum of parts of diagrams, which must all be selected or dropped together with any given rest. So
//! parts are added only if they have made the same [`Progress`] toward the selection.

use crate::model::{Demand, Line, Lines, Model, Subset};

/// The diagrams to take. The default takes all.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
pub struct Selection {
    /// The subsets in all of which a diagram must be.
    pub subsets: Vec<Subset>,
    /// The only diagrams to take, by their lines.
    pub only: Option<Vec<Lines>>,
    /// A line that every diagram must have.
    pub through: Option<Line>,
}

#[derive(Clone, PartialEq)]
pub(super) struct Progress {
    /// For each demand, the lines that meet it, up to the number that it asks for.
    counts: Vec<usize>,
    /// The lines that the selection names one by one.
    lines: Lines,
}

pub(super) struct Selector<'a> {
    selection: &'a Selection,
    model: &'a Model,
    demands: Vec<Demand<'a>>,
}

impl<'a> Selector<'a> {
    pub fn new(selection: &'a Selection, model: &'a Model) -> Self {
        Self { selection, model, demands: selection.subsets.iter().flat_map(Subset::demands).collect() }
    }

    /// The progress of an external particle.
    pub fn start(&self) -> Progress {
        Progress { counts: vec![0; self.demands.len()], lines: Vec::new() }
    }

    /// The progress of several branches together.
    pub fn joined<'p>(&self, branches: impl IntoIterator<Item = &'p Progress>) -> Progress {
        let mut sum = self.start();
        for branch in branches {
            for (place, demand) in self.demands.iter().enumerate() {
                sum.counts[place] = demand.count.min(sum.counts[place] + branch.counts[place]);
            }
            sum.lines.extend(&branch.lines);
        }
        sum.lines.sort();
        sum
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
    }
}
