//! Divides the currents of a graph by colour flow, and plans their Lorentz contractions.
//!
//! A vertex is linear in each of its legs. So terms that differ only in the boson on one leg are one contraction, of
//! the sum of those bosons with their couplings. That is how a fermion absorbs a photon, a Z and the trace of a gluon
//! all at once.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use crate::algebra::components::{self, Leg, Part, Ring};
use crate::graph::colour::{self, Flow};
use crate::graph::{ColourBasis, CurrentId, Graph};
use crate::model::{LegSet, Model, Rule, RuleTerm};
use crate::syntax::Spin;

/// The place of a field in [`Fields::all`].
pub(super) type FieldId = usize;

/// The part of a current that has one colour flow.
pub(super) struct Field<'a> {
    pub current: CurrentId,
    flow: Flow,
    /// Their sum is the field without its propagator.
    pub contractions: Vec<Contraction<'a>>,
}

/// One Lorentz structure, with fields on its legs.
pub(super) struct Contraction<'a> {
    pub rule: &'a Rule,
    pub term: &'a RuleTerm,
    /// The field on each leg of the rule, but for the open one.
    pub inputs: Vec<Option<FieldId>>,
    /// The leg that gets the sum of the `shares`. Without a boson there is none, and that sum multiplies the result.
    pub summed: Option<usize>,
    pub shares: Vec<Share<'a>>,
}

impl Contraction<'_> {
    /// Applies its structure to the waves and momenta of its legs.
    pub fn apply<R: Ring>(&self, ring: &mut R, legs: Vec<Leg<R::Number>>, model: &Model) -> Option<Part<R::Number>> {
        let spins = self.rule.legs.iter().map(|&leg| model.particles[leg].spin).collect_vec();
        let open = self.inputs.iter().position(Option::is_none);
        components::through_vertex(ring, &self.term.structure, &spins, legs, open)
    }
}

/// What one term of one junction adds to a contraction: its coupling, times a factor, times its boson.
pub(super) struct Share<'a> {
    pub rule: &'a Rule,
    pub term: &'a RuleTerm,
    /// From colour and from the order of the fermions.
    pub factor: f64,
    pub boson: Option<FieldId>,
    pub junction: usize,
    /// The closure, if the vertex has no open leg.
    pub closure: Option<usize>,
}

/// The product J · K of two fields.
pub(super) struct Pair {
    pub closure: usize,
    pub current: FieldId,
    pub rest: FieldId,
    pub factor: f64,
}

/// The amplitude of one colour flow, from the diagrams of one class.
#[derive(Default)]
pub(super) struct Amplitude<'a> {
    pub pairs: Vec<Pair>,
    /// The closures whose J is small are vertices without an open leg, so that their bosons can be summed too.
    pub contractions: Vec<Contraction<'a>>,
}

pub(super) struct Fields<'a> {
    pub all: Vec<Field<'a>>,
    /// Each with its class and its flow, and in the order of those.
    pub amplitudes: Vec<((usize, Flow), Amplitude<'a>)>,
}

impl<'a> Fields<'a> {
    /// `active` tells for each slot whether its terms count.
    pub fn new(graph: &Graph, active: &[bool], model: &'a Model) -> Self {
        let mut planner =
            Planner { model, graph, active, all: Vec::new(), of_current: vec![None; graph.currents.len()] };
        let mut amplitudes: IndexMap<(usize, Flow), Amplitude> = IndexMap::new();
        let mut closed = Plan::default();
        for (index, closure) in graph.closures.iter().enumerate() {
            if graph.currents[closure.current].legs.len() <= 2 {
                for &junction in &graph.currents[closure.rest].junctions {
                    planner.plan(junction, Some(index), &mut closed);
                }
                continue;
            }
            let sign = graph.closure_sign(closure.current, closure.rest);
            for (current, rest) in planner.fields(closure.current).cartesian_product(planner.fields(closure.rest)) {
                if let Some((flow, loops)) = colour::closed(planner.all[current].flow, planner.all[rest].flow) {
                    let pair = Pair { closure: index, current, rest, factor: sign * loops };
                    amplitudes.entry((closure.class, flow)).or_default().pairs.push(pair);
                }
            }
        }
        for (key, contraction) in closed {
            amplitudes.entry((key.class, key.flow)).or_default().contractions.push(contraction);
        }
        amplitudes.sort_keys();
        Self { all: planner.all, amplitudes: amplitudes.into_iter().collect() }
    }

    /// How the products of the amplitudes count. Those that the limits on the orders leave out count as zero.
    pub fn basis(&self, graph: &Graph, model: &Model) -> ColourBasis {
        let (classes, flows): (Vec<usize>, Vec<Flow>) = self.amplitudes.iter().map(|own| own.0).unzip();
        let mut basis = ColourBasis::new(flows, &graph.incoming, model);
        for (row, &a) in basis.matrix.iter_mut().zip(&classes) {
            row.iter_mut().zip(&classes).filter(|(_, b)| !graph.interfere[a][**b]).for_each(|(entry, _)| *entry = 0.0);
        }
        basis
    }

    /// The contractions in a kernel, if those of some legs are made so many times.
    pub fn contractions(&self, graph: &Graph, repeats: impl Fn(LegSet) -> f64) -> f64 {
        let of_field = |field: &Field| field.contractions.len() as f64 * repeats(graph.currents[field.current].legs);
        // A product of two fields takes about a quarter of the work of a vertex.
        let closing =
            self.amplitudes.iter().map(|(_, own)| own.contractions.len() + own.pairs.len() / 4).sum::<usize>();
        self.all.iter().map(of_field).sum::<f64>() + closing as f64 * repeats(LegSet::all(graph.incoming.len()))
    }
}

/// What stands on one leg of a contraction.
#[derive(PartialEq, Eq, Hash)]
enum Input {
    Open,
    Field(FieldId),
    /// Any boson of these legs and this spin.
    Summed(LegSet, Spin),
}

/// What the terms of one contraction have in common.
#[derive(PartialEq, Eq, Hash)]
struct Key {
    /// That of the closure, if the vertex has no open leg.
    class: usize,
    flow: Flow,
    shape: usize,
    inputs: Vec<Input>,
}

type Plan<'a> = IndexMap<Key, Contraction<'a>, FxBuildHasher>;

struct Planner<'a, 'g> {
    model: &'a Model,
    graph: &'g Graph,
    active: &'g [bool],
    all: Vec<Field<'a>>,
    of_current: Vec<Option<std::ops::Range<FieldId>>>,
}

impl<'a> Planner<'a, '_> {
    /// The fields of a current. They are planned when they are first needed.
    fn fields(&mut self, current: CurrentId) -> std::ops::Range<FieldId> {
        if let Some(known) = &self.of_current[current] {
            return known.clone();
        }
        let mut plan = Plan::default();
        for &junction in &self.graph.currents[current].junctions {
            self.plan(junction, None, &mut plan);
        }
        let mut by_flow: IndexMap<Flow, Vec<Contraction>> = IndexMap::new();
        let own = &self.graph.currents[current];
        if let Some(leg) = own.legs.iter().next().filter(|_| own.junctions.is_empty()) {
            by_flow.insert(Flow::external(leg, &self.model.particles[own.species]), Vec::new());
        }
        for (key, contraction) in plan {
            by_flow.entry(key.flow).or_default().push(contraction);
        }
        let first = self.all.len();
        self.all.extend(by_flow.into_iter().map(|(flow, contractions)| Field { current, flow, contractions }));
        self.of_current[current].insert(first..self.all.len()).clone()
    }

    /// Adds the terms of a junction to a plan. With a `closure`, its J stands on the leg that would be open.
    fn plan(&mut self, junction: usize, closure: Option<usize>, plan: &mut Plan<'a>) {
        let (model, graph) = (self.model, self.graph);
        let own = &graph.junctions[junction];
        let output = &graph.currents[own.output];
        let has_octet_propagator = !output.is_amputated && model.particles[output.species].colours == 8;
        let currents =
            own.inputs.iter().copied().chain(closure.map(|index| graph.closures[index].current)).collect_vec();
        let class = closure.map_or(0, |index| graph.closures[index].class);
        for rule in own.rules.iter().map(|&rule| &model.rules.all[rule]) {
            if rule.unsupported.is_some() || !rule.is_active(self.active) {
                continue;
            }
            let placed = graph.place(rule, &currents);
            // A loop takes its bosons one by one, so that all flavours share their polynomials.
            let summed = self.leg_to_sum(rule, &placed).filter(|_| !graph.is_on_loop(own.output));
            let choices = placed.iter().map(|current| match *current {
                Some(current) => self.fields(current).map(Some).collect(),
                None => vec![None],
            });
            let choices = choices.multi_cartesian_product().collect_vec();
            for term in rule.terms.iter().filter(|term| self.active[term.slot]) {
                let sign = graph.vertex_sign(&term.structure, &placed);
                for inputs in &choices {
                    let input_flows = inputs.iter().map(|input| input.map(|id| self.all[id].flow)).collect_vec();
                    let mut flows = colour::through_vertex(&term.colour, &input_flows);
                    if has_octet_propagator {
                        flows = colour::through_octet(flows);
                    }
                    for (flow, factor) in flows {
                        let key = Key { class, flow, shape: term.shape, inputs: self.described(inputs, summed) };
                        let new = || Contraction { rule, term, inputs: inputs.clone(), summed, shares: Vec::new() };
                        let boson = summed.and_then(|leg| inputs[leg]);
                        let share = Share { rule, term, factor: sign * factor, boson, junction, closure };
                        plan.entry(key).or_insert_with(new).shares.push(share);
                    }
                }
            }
        }
    }

    /// A neutral boson is the likeliest to have others beside it.
    fn leg_to_sum(&self, rule: &Rule, placed: &[Option<CurrentId>]) -> Option<usize> {
        let particle = |leg: usize| &self.model.particles[rule.legs[leg]];
        let bosons = (0..placed.len()).filter(|&leg| placed[leg].is_some() && particle(leg).spin != Spin::Fermion);
        bosons.min_by_key(|&leg| particle(leg).charge != 0.0)
    }

    fn described(&self, inputs: &[Option<FieldId>], summed: Option<usize>) -> Vec<Input> {
        let describe = |(leg, input): (usize, &Option<FieldId>)| match *input {
            None => Input::Open,
            Some(field) if Some(leg) == summed => {
                let current = &self.graph.currents[self.all[field].current];
                Input::Summed(current.legs, self.model.particles[current.species].spin)
            }
            Some(field) => Input::Field(field),
        };
        inputs.iter().enumerate().map(describe).collect()
    }
}
