//! Looks the trees that a family lists up in the graph of each of its states.

use std::collections::{HashMap, HashSet};

use itertools::Itertools;

use super::statements::{DiagramStatement, Permutation};
use super::{Family, MAX_OPTIONS, Options, State};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::graph::{Diagram, Graph, HelicityMask, Selection, Survival};
use crate::model::{Hub, LegSet, Lines, Model, Species, Term, Tree};
use crate::syntax::Spin;

const MAX_DIAGRAMS: usize = 3000;
const MAX_CANDIDATES: usize = 200_000;

pub struct Listing {
    pub diagrams: Vec<ListedDiagram>,
    /// The options of which its diagrams have terms.
    pub options: Vec<String>,
    /// The diagrams with named vertices that the family does not list, each with the place of its state.
    pub(crate) unlisted: Vec<(usize, Tree, Realisation)>,
}

pub struct ListedDiagram {
    pub topology: usize,
    /// The leg at each end of the topology.
    pub legs: Permutation,
    pub tree: Tree,
    /// Where it is written, as `file:line`.
    pub source: String,
    /// For each state of the family, the ways in which it contributes.
    pub realisations: Vec<Vec<Realisation>>,
    /// The fermion in the propagator, if it is massive.
    pub heavy: Option<Species>,
    /// Its share of each colour flow, times its Fermi sign.
    pub(super) signed_flows: [f64; 2],
    /// The places of the terms of the topology that apply.
    terms: Vec<usize>,
    /// Bit `i` is set if subset `i` holds the diagram.
    pub(super) subsets: u64,
    pub(crate) span: Span,
}

/// A tree with the flavours of one state.
#[derive(Clone, Debug)]
pub struct Realisation {
    /// The named vertex at the end of each branch, then the one or two of the hub.
    pub vertices: [usize; 4],
    /// The flavour between the two vertices of the emitting line.
    pub inner: Option<Species>,
    pub lines: Lines,
}

impl Realisation {
    /// Whether the base of the model has all its vertices.
    pub(crate) fn is_base(&self, model: &Model) -> bool {
        self.vertices.iter().all(|&vertex| model.vertices.has_base_coupling(vertex))
    }
}

impl ListedDiagram {
    pub fn terms<'a>(&'a self, model: &'a Model) -> impl Iterator<Item = &'a Term> {
        self.terms.iter().map(|&term| &model.topologies[self.topology].terms[term])
    }

    /// Whether it is in all of some subsets, which are given as bits.
    pub fn is_in(&self, subsets: u64) -> bool {
        self.subsets & subsets == subsets
    }
}

impl Listing {
    pub(super) fn new(family: &Family, model: &Model) -> Checked<Self> {
        let graphs = family.states.iter().map(|&state| StateGraph::new(state, model)).collect();
        let mut builder = Builder { family, model, graphs, diagrams: Vec::new(), seen: HashSet::new(), candidates: 0 };
        family.diagram_statements.iter().try_for_each(|statement| builder.add_statement(statement))?;
        let Builder { graphs, diagrams, seen, .. } = builder;

        let is_empty = |&state: &usize| diagrams.iter().all(|diagram| diagram.realisations[state].is_empty());
        if let Some(state) = (0..graphs.len()).find(is_empty).filter(|_| !family.is_complete) {
            let message = format!("no diagram leads to {}", model.particles.names(family.states[state].finals(model)));
            return Err(Mistake::new(
                family.span,
                message,
                "add its diagrams or the line `complete`, or narrow `states`",
            ));
        }
        let terms = || diagrams.iter().flat_map(|diagram| diagram.terms(model));
        let options = terms().filter_map(|term| term.option.clone()).unique().collect_vec();
        if options.len() > MAX_OPTIONS {
            let last = terms().map(|term| term.expr.span).max_by_key(|span| span.file).unwrap_or(family.span);
            let message = format!("more options than the limit of {MAX_OPTIONS} a family");
            return Err(Mistake::new(last, message, "each doubles the number of kernels: merge some"));
        }
        let mut unlisted = Vec::new();
        for (state, graph) in graphs.into_iter().enumerate() {
            let others = graph.found.into_iter().filter(|found| !seen.contains(&found.tree.canonical()));
            unlisted.extend(others.map(|found| (state, found.tree, found.realisation)));
        }
        Ok(Self { diagrams, options, unlisted })
    }

    /// Every choice of its options, those with fewer first.
    pub fn choices(&self) -> impl Iterator<Item = Options> {
        (0..self.options.len()).powerset().map(|bits| Options(bits.into_iter().map(|bit| 1 << bit).sum()))
    }
}

/// A diagram of a graph, in the form in which a family would list it.
struct Found {
    diagram: Diagram,
    tree: Tree,
    realisation: Realisation,
}

/// All diagrams of one state whose vertices have named couplings.
struct StateGraph {
    state: State,
    graph: Graph,
    found: Vec<Found>,
    /// The places in `found`, by the canonical form of their trees.
    places: HashMap<Tree, Vec<usize>>,
}

impl StateGraph {
    fn new(state: State, model: &Model) -> Self {
        let graph = Graph::new(model, &state.incoming(model), |own, _| own.named.is_some(), &Selection::default());
        let diagrams = graph.diagrams(&Survival::uniform(&graph, HelicityMask::ALL), model);
        let found = diagrams.into_iter().filter_map(|diagram| as_tree(diagram, &graph, model)).collect_vec();
        let places = found.iter().enumerate().map(|(place, own)| (own.tree.canonical(), place)).into_group_map();
        Self { state, graph, found, places }
    }

    /// The diagrams that have a tree, each with its vertices in the order of that tree.
    fn realise<'a>(&'a self, tree: &'a Tree, model: &'a Model) -> impl Iterator<Item = (&'a Diagram, Realisation)> {
        let places = self.places.get(&tree.canonical()).into_iter().flatten();
        places.map(|&place| &self.found[place]).filter_map(move |found| {
            let mut realisation = found.realisation.clone();
            if tree.hub == Hub::Vertex {
                // A term tells the three bosons apart by their places at the vertex.
                let (key, _) = model.vertices.all.get_index(realisation.vertices[3])?;
                if !tree.branches.iter().map(|(boson, _)| boson).eq(key) {
                    return None;
                }
                for (vertex, branch) in realisation.vertices.iter_mut().zip(&tree.branches) {
                    *vertex = found.realisation.vertices[found.tree.branches.iter().position(|own| own == branch)?];
                }
            }
            Some((&found.diagram, realisation))
        })
    }
}

/// Three fermion lines and vertices of three legs always make one of the two kinds of tree.
fn as_tree(diagram: Diagram, graph: &Graph, model: &Model) -> Option<Found> {
    let vertex_at = |legs: LegSet| {
        let (interaction, _) = graph.vertices(&diagram).find(|&(_, externals)| externals == legs)?;
        model.interactions.all[interaction].named
    };
    // A line runs from its ψ̄, which is on an even leg.
    let ends = |legs: LegSet| legs.iter().sorted_by_key(|leg| leg % 2).collect_array::<2>();
    let (fermions, mut bosons): (Lines, Lines) =
        diagram.lines.iter().partition(|(_, species)| model.particles[*species].spin == Spin::Fermion);
    let (hub, at_hub) = match fermions[..] {
        [(cut, _)] => {
            let [first, last] = ends((bosons[0].0 | bosons[1].0).complement(graph.incoming.len()))?;
            bosons.sort_by_key(|&(legs, _)| cut.includes(legs) != cut.contains(first));
            (Hub::Line([first, last]), vec![LegSet::single(first), LegSet::single(last)])
        }
        _ => {
            let (key, _) = model.vertices.all.get_index(vertex_at(LegSet::default())?)?;
            bosons.sort_by_key(|(_, boson)| key.iter().position(|own| own == boson));
            (Hub::Vertex, vec![LegSet::default()])
        }
    };
    let branches = bosons.iter().map(|&(legs, boson)| Some((boson, ends(legs)?))).collect::<Option<_>>()?;
    let vertices = bosons.iter().map(|&(legs, _)| legs).chain(at_hub).filter_map(vertex_at).collect_array()?;
    let realisation =
        Realisation { vertices, inner: fermions.first().map(|&(_, inner)| inner), lines: diagram.lines.clone() };
    Some(Found { diagram, tree: Tree { hub, branches }, realisation })
}

struct Builder<'a> {
    family: &'a Family,
    model: &'a Model,
    /// For each state.
    graphs: Vec<StateGraph>,
    diagrams: Vec<ListedDiagram>,
    /// The canonical forms of the trees so far.
    seen: HashSet<Tree>,
    candidates: usize,
}

impl Builder<'_> {
    fn add_statement(&mut self, statement: &DiagramStatement) -> Checked<()> {
        let model = self.model;
        let mistake = |message: &str, hint: &str| Err(Mistake::new(statement.span, message, hint));
        self.candidates += statement.images.len() * statement.bosons.iter().map(Vec::len).product::<usize>();
        let before = self.diagrams.len();
        let mut conserves_charge = false;
        let choices = statement.bosons.iter().cloned().multi_cartesian_product();
        for (&legs, bosons) in statement.images.iter().cartesian_product(choices) {
            if self.diagrams.len() > MAX_DIAGRAMS || self.candidates > MAX_CANDIDATES {
                return mistake(
                    &format!("more diagrams than the limit of {MAX_DIAGRAMS} a family"),
                    "use smaller classes",
                );
            }
            let tree = model.topologies[statement.topology].tree(legs, &bosons);
            conserves_charge |= self.family.states.iter().any(|state| tree.conserves_charge(&state.flavours, model));
            self.add_tree(statement, legs, tree)?;
        }
        match (statement.is_own && self.diagrams.len() == before, conserves_charge) {
            (false, _) => Ok(()),
            (true, false) => mistake(
                "charge is not conserved in this diagram",
                "each boson has the charge of the pair that it turns into",
            ),
            (true, true) => mistake(
                "the declared vertices do not allow this diagram in any state",
                "check the order of the bosons, or declare the vertex",
            ),
        }
    }

    /// Adds a tree once for each fermion propagator that it has in some state.
    fn add_tree(&mut self, statement: &DiagramStatement, legs: Permutation, tree: Tree) -> Checked<()> {
        let model = self.model;
        let realised = self.graphs.iter().map(|graph| graph.realise(&tree, model).collect_vec()).collect_vec();
        let pole = |own: &Realisation| own.inner.and_then(|inner| model.particles.pole(inner));
        // Only a state with two quark lines tells the two colour flows apart.
        let examples = self.graphs.iter().zip(&realised).filter_map(|(graph, own)| Some((graph, own.first()?.0)));
        let Some((graph, example)) = examples.min_by_key(|(graph, _)| !graph.state.has_two_quark_lines(model)) else {
            return Ok(());
        };
        if !self.seen.insert(tree.canonical()) {
            let message = format!("repeated diagram: {}", tree.describe(model));
            let hint = "an earlier line, a permutation or the parent family already gives it";
            return Err(Mistake::new(statement.span, message, hint));
        }
        let mut signed_flows = [0.0; 2];
        for (flow, share) in graph.graph.signed_flows(example, model) {
            signed_flows[usize::from(flow != graph.state.flows(model)[0])] = share;
        }
        for heavy in realised.iter().flatten().map(|(_, own)| pole(own)).unique() {
            let with_pole = |all: &Vec<(_, Realisation)>| {
                all.iter().filter(|(_, own)| pole(own) == heavy).map(|(_, own)| own.clone()).collect()
            };
            let lines = tree.bosons().chain(tree.fermion_cut().zip(heavy)).collect_vec();
            let subsets = model.subsets.values().positions(|subset| subset.contains(&lines, &model.particles));
            self.diagrams.push(ListedDiagram {
                topology: statement.topology,
                legs,
                tree: tree.clone(),
                source: statement.source.clone(),
                realisations: realised.iter().map(with_pole).collect(),
                heavy,
                signed_flows,
                terms: self.terms_that_apply(statement.topology, legs),
                subsets: subsets.map(|bit| 1 << bit).sum(),
                span: statement.span,
            });
        }
        Ok(())
    }

    /// An option may be limited to some families, or to diagrams in which a boson is spacelike.
    fn terms_that_apply(&self, topology: usize, legs: Permutation) -> Vec<usize> {
        let topology = &self.model.topologies[topology];
        let is_spacelike =
            |boson: usize| !LegSet::of([0, 1].map(|end| legs[2 * topology.decays[boson] + end])).is_timelike();
        let family = self.family.name.to_ascii_lowercase();
        let applies = |term: &Term| {
            (term.families.is_empty() || term.families.contains(&family)) && term.spacelike.is_none_or(is_spacelike)
        };
        topology.terms.iter().positions(applies).collect()
    }
}
