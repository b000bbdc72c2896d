//! A diagram as a chain of two-body splittings, which is how phase space factorises (Byckling and Kajantie, Particle
//! Kinematics, 1973).
//!
//! A timelike line is a cluster that decays into two. The spacelike lines lead from one beam to the other, with a
//! cluster or a particle between each two of them. One of those is split off at the first beam, and the others one by
//! one from the second beam inward. What remains after each such step is a cluster without a propagator.
//!
//! ```text
//! first beam ──┬── A     step 1:  A B C D → A + (B C D)
//!              ├── B
//!              ├── C     step 3:  (B C)   → C + B
//! second beam ─┴── D     step 2:  (B C D) → D + (B C)
//! ```

use itertools::Itertools;

use crate::amplitude::Propagator;
use crate::kinematics::LegSet;

/// Some final particles.
pub(super) struct Node {
    pub legs: LegSet,
    /// The propagator that turns into them, if they are several and have one.
    pub line: Option<Propagator>,
    pub parent: Option<usize>,
    /// `None` for a single particle.
    pub daughters: Option<[usize; 2]>,
    /// The spacelike line between its daughters, and the beam on the side of the first.
    pub exchange: Option<(Propagator, usize)>,
    /// Whether it leaves a beam at the first vertex of that beam.
    pub is_at_beam: bool,
}

impl Node {
    /// The place of its particle, if it has only one.
    pub fn particle(&self) -> Option<usize> {
        self.legs.finals().into_iter().exactly_one().ok()
    }

    pub fn is_resonance(&self) -> bool {
        self.line.is_some_and(|line| line.is_resonance())
    }
}

/// The first node is the whole final state, and every other comes after its parent.
pub(super) struct Tree {
    pub nodes: Vec<Node>,
}

impl Tree {
    /// The `lines` must leave no vertex of more than three legs. Those in ŝ do not matter.
    pub fn new(lines: &[Propagator], final_count: usize) -> Self {
        let leg_count = final_count + 2;
        let finals = LegSet::BEAMS.complement(leg_count);
        let (timelike, spacelike): (Vec<Propagator>, Vec<Propagator>) =
            lines.iter().filter(|line| line.legs != LegSet::BEAMS).partition(|line| line.legs.is_timelike());
        let mut builder = Builder { timelike, leg_count, nodes: Vec::new() };

        // Each spacelike line, from the negative beam to the positive one, with the final particles before it.
        let before = |line: Propagator| (line.far_from_positive_beam(leg_count) & finals, line);
        let mut chain = spacelike.into_iter().map(before).sorted_by_key(|(legs, _)| legs.len()).collect_vec();
        let (Some(&(first, near)), Some(&(last, far))) = (chain.first(), chain.last()) else {
            builder.add_cluster(finals, None, false);
            return Self { nodes: builder.nodes };
        };
        // The first step follows its peak best, so it gets the sharper one.
        let beam = usize::from((near.mass, first.len()) <= (far.mass, finals.without(last).len()));
        if beam == 0 {
            chain = chain.into_iter().rev().map(|(legs, line)| (finals.without(legs), line)).collect();
        }
        let (first, line) = chain.remove(0);
        let mut rest = builder.add_node(finals, None, None, false);
        let mut steps = vec![(first, line, beam)];
        let mut left = finals.without(first);
        for (legs, line) in chain.into_iter().rev() {
            steps.push((left.without(legs), line, 1 - beam));
            left = left & legs;
        }
        let step_count = steps.len();
        for (step, (legs, line, beam)) in steps.into_iter().enumerate() {
            let emitted = builder.add_cluster(legs, Some(rest), step < 2);
            let others = builder.nodes[rest].legs.without(legs);
            let next = match step + 1 == step_count {
                true => builder.add_cluster(others, Some(rest), step == 0),
                false => builder.add_node(others, None, Some(rest), false),
            };
            builder.nodes[rest].daughters = Some([emitted, next]);
            builder.nodes[rest].exchange = Some((line, beam));
            rest = next;
        }
        Self { nodes: builder.nodes }
    }

    /// The other daughter of a node's parent.
    pub fn sibling(&self, node: usize) -> Option<usize> {
        self.nodes[self.nodes[node].parent?].daughters?.into_iter().find(|&other| other != node)
    }

    /// Whether a node is a photon or a gluon, real or virtual. `bosons` are the final particles that are bosons.
    pub fn is_radiation(&self, node: usize, cuts: &super::CutSet) -> bool {
        let node = &self.nodes[node];
        let is_boson = node.legs.without(cuts.bosons).len().is_multiple_of(2);
        let mass = node.particle().map(|place| cuts.masses.finals[place]).or(node.line.map(|line| line.mass));
        is_boson && mass == Some(0.0)
    }

    /// If all that the beams make is one resonance and radiation from a beam, those two nodes.
    pub fn resonance_beside_radiation(&self, cuts: &super::CutSet) -> Option<[usize; 2]> {
        let [first, second] = self.nodes[0].exchange.and(self.nodes[0].daughters)?;
        let fits =
            |&[resonance, other]: &[usize; 2]| self.nodes[resonance].is_resonance() && self.is_radiation(other, cuts);
        [[first, second], [second, first]].into_iter().find(fits)
    }
}

struct Builder {
    timelike: Vec<Propagator>,
    leg_count: usize,
    nodes: Vec<Node>,
}

impl Builder {
    fn add_node(&mut self, legs: LegSet, line: Option<Propagator>, parent: Option<usize>, is_at_beam: bool) -> usize {
        self.nodes.push(Node { legs, line, parent, daughters: None, exchange: None, is_at_beam });
        self.nodes.len() - 1
    }

    /// Adds a particle, or a cluster with all its decays.
    fn add_cluster(&mut self, legs: LegSet, parent: Option<usize>, is_at_beam: bool) -> usize {
        let products = |line: &Propagator| line.far_from_positive_beam(self.leg_count);
        let line = self.timelike.iter().copied().find(|line| products(line) == legs);
        let parts = self.timelike.iter().map(products).chain(legs.iter().map(LegSet::single));
        let largest_part = parts.filter(|&part| part != legs && legs.includes(part)).max_by_key(|part| part.len());
        let node = self.add_node(legs, line, parent, is_at_beam);
        if let Some(part) = largest_part {
            let daughters = [legs.without(part), part].map(|legs| self.add_cluster(legs, Some(node), false));
            self.nodes[node].daughters = Some(daughters);
        }
        node
    }
}
