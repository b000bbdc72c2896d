//! The single diagrams in a graph: each is a closure, with one junction chosen for every current in it.

use itertools::Itertools;

use super::colour::{self, Flow, Flows};
use super::{CurrentId, Graph, Junction};
use crate::model::{Helicities, LegSet, Line, Lines, MAX_LEGS, Model, Orders, Origin, RuleTerm};

/// A set of helicity sets. It tells only which legs are right-handed, since chirality alone makes diagrams vanish.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct HelicityMask([u64; 4]);

/// For each leg, the sets in which it is right-handed.
const RIGHT_HANDED: [HelicityMask; MAX_LEGS] = {
    let mut masks = [HelicityMask([0; 4]); MAX_LEGS];
    let mut case = 0;
    while case < MAX_LEGS << MAX_LEGS {
        let (leg, set) = (case >> MAX_LEGS, case % (1 << MAX_LEGS));
        masks[leg].0[set / 64] |= (set as u64 >> leg & 1) << (set % 64);
        case += 1;
    }
    masks
};

impl HelicityMask {
    pub const ALL: Self = Self([u64::MAX; 4]);

    /// The sets in which some legs have the chiralities that they have in `set`.
    pub fn like(set: Helicities, legs: LegSet) -> Self {
        let of_leg = |leg: usize| {
            if set.is_right(leg) { RIGHT_HANDED[leg] } else { Self(RIGHT_HANDED[leg].0.map(|bits| !bits)) }
        };
        legs.iter().map(of_leg).fold(Self::ALL, Self::and)
    }

    pub fn and(self, other: Self) -> Self {
        Self(std::array::from_fn(|word| self.0[word] & other.0[word]))
    }

    pub fn add(&mut self, other: Self) {
        self.0 = std::array::from_fn(|word| self.0[word] | other.0[word]);
    }

    pub fn is_empty(self) -> bool {
        self == Self::default()
    }

    pub fn contains(self, set: Helicities) -> bool {
        let set = usize::from(set.0) % (1 << MAX_LEGS);
        self.0[set / 64] >> (set % 64) & 1 == 1
    }
}

/// The helicity sets in which each junction and each closure does not vanish.
pub(crate) struct Survival {
    pub junctions: Vec<HelicityMask>,
    pub closures: Vec<HelicityMask>,
}

impl Survival {
    pub fn uniform(graph: &Graph, sets: HelicityMask) -> Self {
        Self { junctions: vec![sets; graph.junctions.len()], closures: vec![sets; graph.closures.len()] }
    }
}

#[derive(Clone, Debug)]
pub struct Diagram {
    pub lines: Lines,
    pub orders: Orders,
    /// Whether one of its vertices has a structure of its own, and is not a default.
    pub has_own_vertex: bool,
    /// Whether one of its vertices comes from a file of defaults.
    pub has_default_vertex: bool,
    /// The helicity sets in which it does not vanish.
    pub(crate) sets: HelicityMask,
    closure: usize,
    /// The first is that of the amputated current.
    junctions: Vec<usize>,
}

impl Graph {
    /// The diagrams that survive in some helicity set.
    pub fn diagrams(&self, survival: &Survival, model: &Model) -> Vec<Diagram> {
        let mut diagrams = Vec::new();
        for (closure, own) in self.closures.iter().enumerate() {
            let mut found = |junctions: &[usize], sets| diagrams.push(self.diagram(closure, junctions, sets, model));
            let mut pending = vec![own.current, own.rest];
            self.choose(&mut pending, &mut Vec::new(), survival.closures[closure], survival, &mut found);
        }
        diagrams
    }

    /// Chooses a junction for the last of the `pending` currents in every way, and goes on with the others.
    pub(super) fn choose(
        &self,
        pending: &mut Vec<CurrentId>,
        chosen: &mut Vec<usize>,
        sets: HelicityMask,
        survival: &Survival,
        found: &mut impl FnMut(&[usize], HelicityMask),
    ) {
        if sets.is_empty() {
            return;
        }
        let Some(current) = pending.pop() else { return found(chosen, sets) };
        if self.currents[current].junctions.is_empty() {
            self.choose(pending, chosen, sets, survival, found);
        }
        for &junction in &self.currents[current].junctions {
            let others = pending.len();
            pending.extend(&self.junctions[junction].inputs);
            chosen.push(junction);
            self.choose(pending, chosen, sets.and(survival.junctions[junction]), survival, found);
            chosen.pop();
            pending.truncate(others);
        }
        pending.push(current);
    }

    fn diagram(&self, closure: usize, junctions: &[usize], sets: HelicityMask, model: &Model) -> Diagram {
        let interactions = || junctions.iter().map(|&own| &model.interactions.all[self.junctions[own].interaction]);
        let lines = junctions[1..].iter().map(|&junction| self.line(self.junctions[junction].output, model));
        let orders = |&own: &usize| {
            let Junction { interaction, rules, .. } = &self.junctions[own];
            rules.first().map_or(&model.interactions.all[*interaction].orders, |&rule| &model.rules.all[rule].orders)
        };
        Diagram {
            lines: lines.sorted().collect(),
            orders: junctions.iter().map(orders).sum(),
            has_own_vertex: interactions().any(|interaction| interaction.origin == Origin::Own),
            has_default_vertex: interactions().any(|interaction| interaction.origin == Origin::Default),
            sets,
            closure,
            junctions: junctions.into(),
        }
    }

    /// For each current, whether some diagram has it.
    fn needed_currents(&self) -> Vec<bool> {
        let mut is_needed = vec![false; self.currents.len()];
        for closure in &self.closures {
            is_needed[closure.current] = true;
            is_needed[closure.rest] = true;
        }
        // A junction comes after all junctions of its inputs.
        for junction in self.junctions.iter().rev() {
            if is_needed[junction.output] {
                junction.inputs.iter().for_each(|&input| is_needed[input] = true);
            }
        }
        is_needed
    }

    /// The places of the rules of all diagrams.
    pub fn rules(&self) -> impl Iterator<Item = usize> {
        let is_needed = self.needed_currents();
        self.junctions.iter().filter(move |own| is_needed[own.output]).flat_map(|own| own.rules.iter().copied())
    }

    /// The lines of all diagrams, each once.
    pub fn lines(&self, model: &Model) -> Vec<Line> {
        let is_needed = self.needed_currents();
        let inner =
            (self.incoming.len()..self.currents.len()).filter(|&id| is_needed[id] && !self.currents[id].is_amputated);
        inner.map(|current| self.line(current, model)).unique().collect()
    }

    /// Each vertex of a diagram: its interaction, and the external legs that end on it.
    pub fn vertices<'a>(&'a self, diagram: &'a Diagram) -> impl Iterator<Item = (usize, LegSet)> + 'a {
        let closure = self.closures[diagram.closure];
        diagram.junctions.iter().map(move |&junction| {
            let junction = &self.junctions[junction];
            let closing = (junction.output == closure.rest).then_some(closure.current);
            let externals = junction.inputs.iter().copied().chain(closing).filter(|&id| id < self.incoming.len());
            (junction.interaction, LegSet::of(externals))
        })
    }

    /// The colour flows of a diagram, each times its sign if all its lines are written from ψ̄ to ψ. All terms of
    /// each vertex must have the same colour and the same fermion lines, as those with named couplings do.
    pub fn signed_flows(&self, diagram: &Diagram, model: &Model) -> Flows {
        let closure = self.closures[diagram.closure];
        let mut sides = [closure.current, closure.rest];
        sides.sort_by_key(|&side| !model.particles[self.currents[side].species].is_anti);
        let sign = self.closure_sign(sides[0], sides[1]);
        let [current, rest] = [closure.current, closure.rest].map(|own| self.flows_of(own, diagram, model));
        let products = current.into_iter().cartesian_product(rest).filter_map(|((a, first), (b, second))| {
            colour::closed(a, b).map(|(flow, loops)| (flow, sign * first * second * loops))
        });
        colour::collected(products)
    }

    fn flows_of(&self, id: CurrentId, diagram: &Diagram, model: &Model) -> Flows {
        let current = &self.currents[id];
        let particle = &model.particles[current.species];
        let Some(junction) = diagram.junctions.iter().map(|&own| &self.junctions[own]).find(|own| own.output == id)
        else {
            return vec![(Flow::external(id, particle), 1.0)];
        };
        let mut inputs = junction.inputs.iter().map(|&input| Some(input)).collect_vec();
        // Three colourless bosons may have no Feynman rule. They need no structure to tell their colour and their sign.
        let mut term = &RuleTerm::colourless();
        if let Some(&rule) = junction.rules.first() {
            inputs = self.place(&model.rules.all[rule], &junction.inputs);
            term = &model.rules.all[rule].terms[0];
        }
        let sign = self.vertex_sign(&term.structure, &inputs);
        let choices = inputs.iter().map(|input| match *input {
            Some(input) => {
                self.flows_of(input, diagram, model).into_iter().map(|(flow, factor)| (Some(flow), factor)).collect()
            }
            None => vec![(None, 1.0)],
        });
        let mut flows = Flows::new();
        for choice in choices.multi_cartesian_product() {
            let (inputs, factors): (Vec<_>, Vec<f64>) = choice.into_iter().unzip();
            let factor = sign * factors.iter().product::<f64>();
            flows.extend(
                colour::through_vertex(&term.colour, &inputs).into_iter().map(|(flow, own)| (flow, own * factor)),
            );
        }
        if particle.colours == 8 && !current.is_amputated {
            colour::through_octet(flows)
        } else {
            colour::collected(flows)
        }
    }
}
