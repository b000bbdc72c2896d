//! Colour flows: how the δ's of the vertices link the colours of the external particles with their anticolours.
//!
//! The amplitude is a sum over flows, each times a number. An octet has the propagator (δδ − δδ/3) / 2, whose second
//! term removes its trace. The same factor belongs to each external octet in the sum over colours.

use itertools::Itertools;

use crate::model::{ColourStructure, LegSet, MAX_LEGS, Model, Particle, Species};

const COLOURS: f64 = 3.0;

/// Stands for the leg on which a current leaves, as an end of a link.
const OPEN: usize = MAX_LEGS;

/// For each leg that brings a colour in, the leg whose anticolour that is linked with. A final quark brings an
/// anticolour in, since all legs count as incoming.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Flow([Option<u8>; MAX_LEGS + 1]);

/// A sum of flows, each with its factor.
pub(crate) type Flows = Vec<(Flow, f64)>;

impl Flow {
    /// The flow with these links, each from a colour to an anticolour.
    pub(crate) fn of(links: impl IntoIterator<Item = [usize; 2]>) -> Self {
        let mut flow = Self::default();
        links.into_iter().for_each(|[from, to]| flow.link(from, to));
        flow
    }

    pub(crate) fn external(leg: usize, particle: &Particle) -> Self {
        let colour = particle.has_colour().then_some([leg, OPEN]);
        let anticolour = particle.has_anticolour().then_some([OPEN, leg]);
        Self::of(colour.into_iter().chain(anticolour))
    }

    /// Each leg that brings a colour in, and the leg whose anticolour that is linked with.
    pub fn links(self) -> impl Iterator<Item = [usize; 2]> {
        (0..=OPEN).filter_map(move |from| Some([from, self.target(from)?]))
    }

    fn link(&mut self, from: usize, to: usize) {
        self.0[from] = Some(to as u8);
    }

    fn target(self, from: usize) -> Option<usize> {
        self.0[from].map(usize::from)
    }

    fn source(self, to: usize) -> Option<usize> {
        self.0.iter().position(|&target| target == Some(to as u8))
    }

    /// Joins the colour of an octet with its own anticolour, and gives the factor from a closed loop.
    fn traced(self, leg: usize) -> (Self, f64) {
        self.joined(leg, leg)
    }

    /// The same for the colour of one leg and the anticolour of another.
    fn joined(mut self, colour: usize, anticolour: usize) -> (Self, f64) {
        let (Some(from), Some(to)) = (self.source(anticolour), self.target(colour)) else { return (self, 1.0) };
        self.link(from, to);
        self.0[colour] = None;
        (self, if from == colour { COLOURS } else { 1.0 })
    }

    /// An external octet has no trace, so such a flow adds nothing to |M|².
    fn has_traced_octet(self) -> bool {
        (0..OPEN).any(|leg| self.target(leg) == Some(leg))
    }
}

/// The flows that a vertex makes of one flow on each of its legs. The leg without one is open.
pub(crate) fn through_vertex(structure: &ColourStructure, inputs: &[Option<Flow>]) -> Flows {
    let product = |own: &crate::model::Links| {
        let (flow, loops) = follow_links(&own.links, inputs);
        (flow, own.factor * loops)
    };
    collected(structure.0.iter().map(product))
}

/// The flows after the propagator of an octet.
pub(crate) fn through_octet(flows: Flows) -> Flows {
    let both_terms = |(flow, factor): (Flow, f64)| {
        let (mut trace, loops) = flow.traced(OPEN);
        trace.link(OPEN, OPEN);
        [(flow, factor / 2.0), (trace, -factor * loops / (2.0 * COLOURS))]
    };
    collected(flows.into_iter().flat_map(both_terms))
}

/// The flows after two legs have been joined by the propagator of a particle, as the ends of a cut loop are.
pub(crate) fn through_cut(flow: Flow, [start, end]: [usize; 2], particle: &Particle) -> Flows {
    let joined = |[first, second]: [[usize; 2]; 2], factor: f64| {
        let (flow, first_loops) = flow.joined(first[0], first[1]);
        let (flow, second_loops) = flow.joined(second[0], second[1]);
        (flow, factor * first_loops * second_loops)
    };
    let (through, traces) = ([[start, end], [end, start]], [[start, start], [end, end]]);
    match particle.colours {
        8 => collected([joined(through, 0.5), joined(traces, -0.5 / COLOURS)]),
        _ => vec![joined(through, 1.0)],
    }
}

/// The flow of the product J · K, if it counts.
pub(crate) fn closed(current: Flow, rest: Flow) -> Option<(Flow, f64)> {
    let forward = current.source(OPEN).map(|_| [0, 1]);
    let backward = rest.source(OPEN).map(|_| [1, 0]);
    let links = forward.into_iter().chain(backward).collect_vec();
    collected([follow_links(&links, &[Some(current), Some(rest)])]).pop()
}

/// Adds up equal flows, and drops those that cancel or do not count.
pub(crate) fn collected(terms: impl IntoIterator<Item = (Flow, f64)>) -> Flows {
    let mut flows = Flows::new();
    for (flow, factor) in terms {
        match flows.iter_mut().find(|(known, _)| *known == flow) {
            Some((_, sum)) => *sum += factor,
            None => flows.push((flow, factor)),
        }
    }
    // The factors are ratios of small numbers, so one this small is a rounded zero.
    flows.retain(|&(flow, factor)| factor.abs() > 1e-12 && !flow.has_traced_octet());
    flows
}

/// Follows each colour through the links of a vertex to its anticolour. Each closed loop gives a factor.
fn follow_links(links: &[[usize; 2]], inputs: &[Option<Flow>]) -> (Flow, f64) {
    let mut result =
        Flow::of(inputs.iter().flatten().flat_map(|flow| flow.links()).filter(|link| !link.contains(&OPEN)));
    // The trace of an octet passes a colour on from one link of the vertex to the next.
    let passes_on = |leg: usize| inputs[leg].is_some_and(|flow| flow.target(OPEN) == Some(OPEN));
    let next = |leg: usize| links.iter().find(|link| link[0] == leg).map_or(leg, |link| link[1]);
    let mut passed = LegSet::default();
    let follow = |mut leg: usize, passed: &mut LegSet| {
        while passes_on(leg) && !passed.contains(leg) {
            *passed = *passed | LegSet::single(leg);
            leg = next(leg);
        }
        leg
    };
    for &[from, to] in links.iter().filter(|link| !passes_on(link[0])) {
        let source = inputs[from].and_then(|flow| flow.source(OPEN));
        let target = inputs[follow(to, &mut passed)].and_then(|flow| flow.target(OPEN));
        result.link(source.unwrap_or(OPEN), target.unwrap_or(OPEN));
    }
    let mut factor = 1.0;
    for leg in (0..inputs.len()).filter(|&leg| passes_on(leg)) {
        if !passed.contains(leg) {
            follow(leg, &mut passed);
            factor *= COLOURS;
        }
    }
    (result, factor)
}

/// The flows in which a kernel gives its amplitudes, and how their products count.
#[derive(Clone, Debug, PartialEq)]
pub struct ColourBasis {
    pub flows: Vec<Flow>,
    /// For each two flows, their product summed over all colours.
    pub matrix: Vec<Vec<f64>>,
}

impl ColourBasis {
    pub(crate) fn new(flows: Vec<Flow>, incoming: &[Species], model: &Model) -> Self {
        let octets = incoming.iter().positions(|&leg| model.particles[leg].colours == 8).collect_vec();
        let matrix = flows.iter().map(|&a| flows.iter().map(|&b| overlap(a, b, &octets)).collect()).collect();
        Self { flows, matrix }
    }
}

/// The sum over colours of one flow times the conjugate of another.
pub(crate) fn overlap(a: Flow, b: Flow, octets: &[usize]) -> f64 {
    if let [octet, others @ ..] = octets {
        let ((a_traced, a_loops), (b_traced, b_loops)) = (a.traced(*octet), b.traced(*octet));
        return (overlap(a, b, others) - a_loops * b_loops * overlap(a_traced, b_traced, others) / COLOURS) / 2.0;
    }
    let mut passed = LegSet::default();
    let mut sum = 1.0;
    for [mut leg, _] in a.links() {
        if !passed.contains(leg) {
            sum *= COLOURS;
        }
        while !passed.contains(leg) {
            passed = passed | LegSet::single(leg);
            leg = a.target(leg).and_then(|anticolour| b.source(anticolour)).unwrap_or(leg);
        }
    }
    sum
}
