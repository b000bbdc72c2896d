//! Grows the graph from the external particles inward, the smaller sets of legs first.

use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::selection::{Powers, Progress, Selector};
use super::{Closure, Current, CurrentId, Graph, Junction, Selection};
use crate::model::{Interaction, LegSet, Model, Species};
use crate::syntax::Spin;

impl Graph {
    /// The selected diagrams of some incoming particles, from those rules of each interaction that `is_taken` accepts.
    pub fn new(
        model: &Model,
        incoming: &[Species],
        is_taken: impl Fn(&Interaction, &[usize]) -> bool,
        selection: &Selection,
    ) -> Self {
        let mut growth = Growth::new(model, incoming, is_taken, selection);
        for legs in LegSet::shorter_sides(incoming.len()) {
            let currents = if legs.len() == 1 { legs.iter().collect() } else { growth.add_currents(legs) };
            growth.close(&currents, legs.complement(incoming.len()));
            growth.branches.extend(currents);
        }
        let Growth { mut graph, selector, classes, .. } = growth;
        graph.interfere = classes.iter().map(|a| classes.iter().map(|b| selector.interfere(a, b)).collect()).collect();
        graph.closures.retain(|closure| graph.interfere[closure.class].contains(&true));
        graph
    }
}

/// The rules of one interaction that have the same powers of the limited orders.
pub(super) struct Variant {
    powers: Powers,
    pub rules: Arc<[usize]>,
}

pub(super) struct Growth<'a> {
    pub model: &'a Model,
    /// For each interaction of the model.
    pub variants: Vec<Vec<Variant>>,
    selector: Selector<'a>,
    pub graph: Graph,
    /// For each current. Currents of the same legs and particle stay apart if they differ in this.
    progress: Vec<Progress>,
    /// The currents that vertices can take so far.
    pub branches: Vec<CurrentId>,
    classes: IndexSet<Powers>,
}

/// A junction whose current is not made yet.
struct Meeting {
    interaction: usize,
    rules: Arc<[usize]>,
    inputs: Vec<CurrentId>,
    /// The particle that leaves the vertex.
    species: Species,
    progress: Progress,
}

impl<'a> Growth<'a> {
    /// A graph that has only the external particles.
    pub fn new(
        model: &'a Model,
        incoming: &[Species],
        is_taken: impl Fn(&Interaction, &[usize]) -> bool,
        selection: &'a Selection,
    ) -> Self {
        let fermions = LegSet::of(incoming.iter().positions(|&leg| model.particles[leg].spin == Spin::Fermion));
        let selector = Selector::new(selection, incoming.len() - 2, model);
        let variants_of = |interaction: &Interaction| {
            let mut by_powers: IndexMap<Powers, Vec<usize>> =
                IndexMap::from([(selector.powers(&interaction.orders), Vec::new())]);
            for &rule in &interaction.rules {
                by_powers.entry(selector.powers(&model.rules.all[rule].orders)).or_default().push(rule);
            }
            by_powers.retain(|_, rules| is_taken(interaction, rules));
            by_powers.into_iter().map(|(powers, rules)| Variant { powers, rules: rules.into() }).collect()
        };
        let (currents, junctions, closures, interfere) = Default::default();
        let mut growth = Self {
            model,
            variants: model.interactions.all.iter().map(variants_of).collect(),
            selector,
            graph: Graph {
                incoming: incoming.into(),
                fermions,
                currents,
                junctions,
                closures,
                first_open_loop: CurrentId::MAX,
                interfere,
            },
            progress: Vec::new(),
            branches: Vec::new(),
            classes: IndexSet::new(),
        };
        for (leg, &species) in incoming.iter().enumerate() {
            growth.add_external(leg, species);
        }
        growth
    }

    pub fn add_external(&mut self, leg: usize, species: Species) -> CurrentId {
        self.add_current(LegSet::single(leg), species, false, self.selector.start())
    }

    fn add_current(&mut self, legs: LegSet, species: Species, is_amputated: bool, progress: Progress) -> CurrentId {
        let fermions = legs & self.graph.fermions;
        self.graph.currents.push(Current { legs, fermions, species, is_amputated, junctions: Vec::new() });
        self.progress.push(progress);
        self.graph.currents.len() - 1
    }

    /// Makes the currents of several legs, with their propagators.
    pub fn add_currents(&mut self, legs: LegSet) -> Vec<CurrentId> {
        let mut currents = Vec::new();
        for meeting in self.meetings(legs) {
            let line = super::line(legs, meeting.species, self.model);
            if let Some(progress) = self.selector.with_line(&meeting.progress, line) {
                self.add_junction(legs, false, Meeting { progress, ..meeting }, &mut currents);
            }
        }
        currents
    }

    /// Adds the closures of some `currents` with the `others` of the legs, which only the branches so far may join.
    pub fn close(&mut self, currents: &[CurrentId], others: LegSet) {
        if currents.is_empty() {
            return;
        }
        let mut rests = Vec::new();
        for meeting in self.meetings(others) {
            if currents.iter().any(|&current| self.fits(current, meeting.species, &meeting.progress)) {
                self.add_junction(others, true, meeting, &mut rests);
            }
        }
        for (&current, rest) in currents.iter().cartesian_product(rests) {
            if self.fits(current, self.graph.currents[rest].species, &self.progress[rest]) {
                let whole = self.selector.joined([&self.progress[current], &self.progress[rest]]);
                let (class, _) = self.classes.insert_full(self.selector.class(&whole));
                self.graph.closures.push(Closure { current, rest, class });
            }
        }
    }

    /// Whether a current and an amputated one make selected diagrams.
    fn fits(&self, current: CurrentId, rest: Species, progress: &Progress) -> bool {
        self.graph.currents[current].species == self.model.particles[rest].anti
            && self.selector.is_complete(&self.selector.joined([&self.progress[current], progress]))
    }

    /// Adds a meeting to the one of the `currents` that it belongs to, or to a new one.
    fn add_junction(&mut self, legs: LegSet, is_amputated: bool, meeting: Meeting, currents: &mut Vec<CurrentId>) {
        let Meeting { interaction, rules, inputs, species, progress } = meeting;
        let is_same = |&id: &CurrentId| self.graph.currents[id].species == species && self.progress[id] == progress;
        let output = currents.iter().copied().find(is_same).unwrap_or_else(|| {
            let new = self.add_current(legs, species, is_amputated, progress);
            currents.push(new);
            new
        });
        self.graph.currents[output].junctions.push(self.graph.junctions.len());
        self.graph.junctions.push(Junction { interaction, rules, inputs, output });
    }

    /// All ways in which one vertex can join branches that have exactly these legs.
    fn meetings(&self, legs: LegSet) -> Vec<Meeting> {
        let is_inside = |&id: &CurrentId| legs.includes(self.graph.currents[id].legs);
        let candidates = self.branches.iter().copied().filter(is_inside).collect_vec();
        let mut meetings = Vec::new();
        self.divide(legs, &candidates, &mut Vec::new(), &mut meetings);
        meetings
    }

    /// Chooses a branch for the lowest of the legs that are `left`, and goes on with the others.
    fn divide(&self, left: LegSet, candidates: &[CurrentId], chosen: &mut Vec<CurrentId>, meetings: &mut Vec<Meeting>) {
        let Some(lowest) = left.iter().next() else { return self.meet(chosen, meetings) };
        let free_legs = self.model.interactions.most_legs.saturating_sub(chosen.len() + 1);
        for &branch in candidates {
            let own = self.graph.currents[branch].legs;
            let has_room = free_legs > 1 || free_legs == 1 && own == left;
            if has_room && own.contains(lowest) && left.includes(own) {
                chosen.push(branch);
                self.divide(left.without(own), candidates, chosen, meetings);
                chosen.pop();
            }
        }
    }

    fn meet(&self, inputs: &[CurrentId], meetings: &mut Vec<Meeting>) {
        let mut particles = inputs.iter().map(|&input| self.graph.currents[input].species).collect_vec();
        particles.sort();
        for &(interaction, open) in self.model.interactions.completing(&particles) {
            for Variant { powers, rules } in &self.variants[interaction] {
                let joined = self.selector.joined(inputs.iter().map(|&input| &self.progress[input]));
                if let Some(progress) = self.selector.with_vertex(joined, powers) {
                    let species = self.model.particles[open].anti;
                    meetings.push(Meeting {
                        interaction,
                        rules: rules.clone(),
                        inputs: inputs.into(),
                        species,
                        progress,
                    });
                }
            }
        }
    }
}
