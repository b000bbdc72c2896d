//! Lowers a whole graph to a kernel, in the components of its vectors and spinors. This serves every process.
//!
//! [`fields`] divides each current by colour flow, and gathers the terms that can share a Lorentz contraction. That is
//! the same for all helicities. [`evaluation`] then forms each field once for the helicities of its own legs, from the
//! wave functions of [`externals`] and with the [`propagators`]. [`one_loop`] makes the kernels of the loops in the same
//! way, from [`open_loops`].
#![allow(missing_docs)]

pub mod columns;
mod evaluation;
mod externals;
mod fields;
mod one_loop;
mod open_loops;
mod propagators;

use std::sync::OnceLock;

use itertools::Itertools;

use super::kernel::{CouplingProduct, Kernel};
use crate::graph::{ColourBasis, Diagram, Graph, Selection, Survival};
use crate::model::{Helicities, Helicity, Interaction, LegSet, Line, Model, Origin, Rule, Species};
use evaluation::Evaluation;
use fields::Fields;
pub use one_loop::{LoopKernel, OneLoop, Output};

/// A kernel with more contractions than this would take seconds to make, and would not fit into any cache. It runs
/// once for each helicity of some massive legs instead, which shares less between the helicity sets.
const MOST_CONTRACTIONS: f64 = 60_000.0;

/// What happens to the current that makes a vector.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub enum Gauge {
    /// For the photon. A massive vector is in the unitary gauge.
    #[default]
    Feynman,
    /// Massive vectors are in the Feynman gauge too, since the model has their Goldstone bosons.
    WithGoldstones,
    /// The current of a scattered beam loses its part along the photon's momentum, which the other vertices would have
    /// to cancel to many digits. This changes nothing if the Ward identity holds.
    LightCone,
    /// The momentum of the photon that the beams annihilate into stands for its current. This tests the Ward identity.
    Longitudinal,
}

/// All that a kernel from the Feynman rules depends on. The values of the couplings are not part of it.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    /// The particle that enters on each leg. For a final particle that is its antiparticle.
    pub incoming: Vec<Species>,
    /// For each slot of the values, whether its terms count.
    pub active: Vec<bool>,
    /// Whether the vertices from files of defaults count.
    pub with_defaults: bool,
    /// Whether the light fermions have their masses.
    pub with_masses: bool,
    /// The fermions on its legs whose masses are negative.
    pub negative_masses: LegSet,
    pub gauge: Gauge,
    pub selection: Selection,
    /// The only helicity sets to take, if not all. They must be few enough for one run of the kernel.
    pub only_sets: Option<Vec<Helicities>>,
}

impl Request {
    /// For all diagrams, with massless light fermions.
    pub fn new(incoming: Vec<Species>, active: Vec<bool>) -> Self {
        let (negative_masses, gauge, selection, only_sets) = Default::default();
        Self { incoming, active, with_defaults: true, with_masses: false, negative_masses, gauge, selection, only_sets }
    }

    pub(crate) fn graph(&self, model: &Model) -> Graph {
        Graph::new(model, &self.incoming, |interaction, rules| self.takes(interaction, rules, model), &self.selection)
    }

    fn takes(&self, interaction: &Interaction, rules: &[usize], model: &Model) -> bool {
        (self.with_defaults || interaction.origin != Origin::Default)
            && rules.iter().any(|&rule| model.rules.all[rule].is_active(&self.active))
    }

    /// Names a vertex of its diagrams that wto cannot compute, if there is one.
    pub fn obstacle(&self, model: &Model) -> Option<String> {
        let describe = |rule: &Rule| rule.obstacle(model).filter(|_| rule.is_active(&self.active));
        model.rules.all.iter().find_map(describe)?;
        self.graph(model).rules().find_map(|rule| describe(&model.rules.all[rule]))
    }

    /// Whether the vertices allow any diagram. It may still vanish for all helicities.
    pub fn has_diagrams(&self, model: &Model) -> bool {
        !self.graph(model).closures.is_empty()
    }

    /// The lines of those diagrams, each once. This is quick however many diagrams there are.
    pub fn lines(&self, model: &Model) -> Vec<Line> {
        self.graph(model).lines(model)
    }

    fn is_massive(&self, species: Species, model: &Model) -> bool {
        let particle = &model.particles[species];
        particle.mass.is_some() || self.with_masses && particle.light_mass.is_some_and(|slot| self.active[slot])
    }

    fn helicities(&self, leg: usize, model: &Model) -> &'static [Helicity] {
        let species = self.incoming[leg];
        Helicity::all(model.particles[species].spin, self.is_massive(species, model))
    }

    /// Every helicity set of some legs.
    fn sets(&self, legs: LegSet, model: &Model) -> Vec<Helicities> {
        Helicities::all(legs.iter().map(|leg| (leg, self.helicities(leg, model))))
    }

    fn title(&self, model: &Model) -> String {
        let finals = self.incoming[2..].iter().map(|&leg| model.particles[leg].anti);
        let masses = if self.with_masses { ", with masses" } else { "" };
        format!("{}{masses}, from the Feynman rules", model.particles.names(finals))
    }
}

/// A number that the runtime gives to a kernel.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Constant {
    /// The value in a slot of the model.
    Slot(usize),
    /// 1 in the runs in which a leg has this helicity, and 0 in the others.
    Switch(usize, Helicity),
}

/// The kernel of one state, made from the Feynman rules.
pub struct RuleKernel {
    /// It has no helicity set if there is no diagram.
    pub kernel: Kernel,
    pub colour: ColourBasis,
    /// The kernel runs once for each of these, which give helicities to the legs that its own sets leave left-handed.
    /// All but the largest kernels have one run.
    pub runs: Vec<Helicities>,
    constants: Vec<Constant>,
    graph: Graph,
    survival: Survival,
    diagrams: OnceLock<Vec<Diagram>>,
}

impl RuleKernel {
    pub fn new(request: &Request, model: &Model) -> Self {
        Self::of_graph(request.graph(model), request, model)
    }

    pub(crate) fn of_graph(graph: Graph, request: &Request, model: &Model) -> Self {
        Self::within(MOST_CONTRACTIONS, graph, request, model)
    }

    pub(crate) fn within(most_contractions: f64, graph: Graph, request: &Request, model: &Model) -> Self {
        let fields = Fields::new(&graph, &request.active, model);
        let switched = match request.only_sets {
            Some(_) => LegSet::default(),
            None => legs_to_switch(most_contractions, &fields, &graph, request, model),
        };
        let legs = LegSet::all(graph.incoming.len());
        let mut evaluation = Evaluation::new(model, request, &graph, &fields, switched);
        let mut kernel = Kernel::new(request.title(model), legs);
        for set in request.only_sets.clone().unwrap_or_else(|| request.sets(legs.without(switched), model)) {
            let amplitudes = evaluation.amplitudes(set);
            if amplitudes.iter().any(Option::is_some) {
                kernel.sets.push(set);
                kernel.amplitudes.push(amplitudes);
            }
        }
        let Evaluation { program, constants, survival, .. } = evaluation;
        kernel.program = program;
        kernel.legend = constants.values().cloned().collect();
        Self {
            kernel,
            colour: fields.basis(&graph, model),
            runs: request.sets(switched, model),
            constants: constants.into_keys().collect(),
            graph,
            survival,
            diagrams: OnceLock::new(),
        }
    }

    /// Whether it lacks the products of some of its diagrams with others.
    pub fn is_signed(&self) -> bool {
        let classes = self.graph.closures.iter().map(|closure| closure.class).unique().collect_vec();
        classes.iter().cartesian_product(&classes).any(|(&a, &b)| !self.graph.interfere[a][b])
    }

    /// What its constants are made of in one of its [`runs`](Self::runs).
    pub fn products(&self, run: Helicities) -> Vec<CouplingProduct> {
        let product = |(constant, &own): (usize, &Constant)| match own {
            Constant::Slot(slot) => CouplingProduct { constant, factor: 1.0, slots: vec![slot] },
            Constant::Switch(leg, helicity) => {
                CouplingProduct { constant, factor: f64::from(run.of(leg) == helicity), slots: Vec::new() }
            }
        };
        self.constants.iter().enumerate().map(product).collect()
    }

    /// The diagrams that it is there for, without those that vanish for all helicities.
    pub fn diagrams(&self, model: &Model) -> &[Diagram] {
        self.diagrams.get_or_init(|| self.graph.diagrams(&self.survival, model))
    }

    /// Keeps only the helicity sets in which some diagram is needed, with all that contributes to those sets.
    pub(crate) fn keep(&mut self, is_needed: impl Fn(&Diagram, Helicities) -> bool, model: &Model) {
        let counts = |diagram: &Diagram, set| diagram.sets.contains(set) && is_needed(diagram, set);
        let mut diagrams = self.graph.diagrams(&self.survival, model);
        diagrams.retain(|diagram| self.kernel.sets.iter().any(|&set| counts(diagram, set)));
        self.kernel.retain_sets(|set| diagrams.iter().any(|diagram| counts(diagram, set)));
        self.diagrams = diagrams.into();
    }
}

/// The legs whose helicities are set at run time, so that the kernel stays small enough.
fn legs_to_switch(most_contractions: f64, fields: &Fields, graph: &Graph, request: &Request, model: &Model) -> LegSet {
    let legs = 0..graph.incoming.len();
    let is_chiral = |leg: usize| graph.fermions.contains(leg) && !request.is_massive(graph.incoming[leg], model);
    // Of the four states of a massless fermion line, two vanish.
    let states = |leg: usize| if is_chiral(leg) { 2_f64.sqrt() } else { request.helicities(leg, model).len() as f64 };
    let candidates = legs.filter(|&leg| !is_chiral(leg) && states(leg) > 1.0);
    let mut switched = LegSet::default();
    for leg in candidates.sorted_by(|&a, &b| states(a).total_cmp(&states(b))).rev() {
        let repeats = |own: LegSet| own.without(switched).iter().map(states).product();
        if fields.contractions(graph, repeats) <= most_contractions {
            break;
        }
        switched = switched | LegSet::single(leg);
    }
    switched
}
