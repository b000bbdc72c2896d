//! The helicity amplitudes of a family, in spinor brackets: Σ constant × propagators × Lorentz structure.
//!
//! A constant is a sum of products of couplings, which the runtime forms for the flavours at hand. So one kernel serves
//! all states of the family, all subsets of its diagrams, and all values of the parameters.

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::FxBuildHasher;

use super::{Family, ListedDiagram, Listing, Options, Realisation};
use crate::algebra::brackets;
use crate::algebra::kernel::Kernel;
use crate::algebra::program::{Ref, Value};
use crate::diagnostic::{Checked, Mistake};
use crate::lorentz::ENDS;
use crate::model::{Helicities, Hub, LegSet, Model, Species, Term};
use crate::syntax::Spin;

const MAX_NODES: usize = 400_000;

pub struct FamilyKernel {
    pub kernel: Kernel,
    /// The names of the options whose terms it has.
    pub options: Vec<String>,
    /// What each constant is the sum of.
    pub(super) constants: Vec<Vec<Share>>,
    /// For each diagram, the helicity sets in which it does not vanish. The family need not declare them all.
    pub(crate) diagram_sets: Vec<Vec<Helicities>>,
    /// The helicity sets to which the base of the model contributes.
    pub(crate) base_sets: Vec<Helicities>,
}

/// One diagram's share of a constant.
#[derive(Clone)]
pub(super) struct Share {
    pub diagram: usize,
    pub factor: f64,
    /// Whether it takes the right-handed coupling of each fermion vertex, in the order of [`Realisation::vertices`].
    are_right: [bool; 4],
    /// The coupling that it takes of a vertex of three bosons, which is then the last.
    hub_coupling: Option<String>,
}

impl Share {
    fn new(index: usize, diagram: &ListedDiagram, term: &Term, set: Helicities, model: &Model) -> Self {
        let branches = &diagram.tree.branches;
        let mut are_right = [false; 4];
        for (is_right, &(_, [_, end])) in are_right.iter_mut().zip(branches) {
            *is_right = set.is_right(end);
        }
        if let Hub::Line([first, last]) = diagram.tree.hub {
            let flips = model.particles[branches[0].0].spin == Spin::Scalar;
            are_right[2..].copy_from_slice(&[set.is_right(first) != flips, set.is_right(last)]);
        }
        Self { diagram: index, factor: 1.0, are_right, hub_coupling: term.coupling.clone() }
    }

    fn coupling(&self, vertex: usize) -> &str {
        match &self.hub_coupling {
            Some(name) if vertex == 3 => name,
            _ if self.are_right[vertex] => "right",
            _ => "left",
        }
    }

    /// The slots of its couplings in one state; `None` if a vertex lacks one.
    pub fn slots(&self, realisation: &Realisation, model: &Model) -> Option<[usize; 4]> {
        let mut slots = [0; 4];
        for (place, vertex) in realisation.vertices.into_iter().enumerate() {
            // A vertex has so few couplings that a search is quicker than a hash.
            slots[place] = *model.vertices.all[vertex].iter().find(|(name, _)| *name == self.coupling(place))?.1;
        }
        Some(slots)
    }
}

impl FamilyKernel {
    pub(super) fn new(family: &Family, listing: &Listing, options: Options, model: &Model) -> Checked<Self> {
        let chosen = listing.options.iter().enumerate().filter(|(bit, _)| options.0 >> bit & 1 == 1);
        let options = chosen.map(|(_, name)| name.clone()).collect_vec();
        let title = format!("{}{}", family.name, options.iter().map(|option| format!(", with `{option}`")).join(""));
        let result = Self {
            kernel: Kernel::new(title, LegSet::all(ENDS)),
            options,
            constants: Vec::new(),
            diagram_sets: vec![Vec::new(); listing.diagrams.len()],
            base_sets: Vec::new(),
        };
        let mut builder = Builder { family, diagrams: &listing.diagrams, model, result, meanings: IndexSet::default() };
        let all_sets = (0..1 << ENDS).map(Helicities);
        let amplitudes: Vec<[Option<Value>; 2]> = all_sets.clone().map(|set| builder.amplitudes(set)).try_collect()?;
        let of_set = |set: Helicities| amplitudes[usize::from(set.0)];

        let mut result = builder.result;
        result.kernel.sets = match family.helicities.is_empty() {
            true => all_sets.filter(|&set| of_set(set) != [None; 2]).collect(),
            false => family.helicities.keys().copied().collect(),
        };
        result.kernel.amplitudes = result.kernel.sets.iter().map(|&set| of_set(set).into()).collect();
        result.base_sets.retain(|&set| of_set(set) != [None; 2]);
        Ok(result)
    }
}

/// Whether each line with a single boson keeps its chirality at a vector and flips it at a scalar.
pub(super) fn spins_fit(diagram: &ListedDiagram, set: Helicities, model: &Model) -> bool {
    let fits = |&(boson, [a, b]): &(Species, [usize; 2])| {
        (set.is_right(a) == set.is_right(b)) == (model.particles[boson].spin == Spin::Vector)
    };
    diagram.tree.branches.iter().all(fits)
}

/// One product of couplings in a constant.
#[derive(PartialEq, Eq, PartialOrd, Ord, Hash)]
struct Product {
    state: usize,
    slots: [usize; 4],
    subsets: u64,
    factor_bits: u64,
}

/// The legs of each boson, and its pole if it has a mass.
type Propagators = Vec<(LegSet, Option<Species>)>;
/// For each Lorentz structure and each set of boson propagators, the diagrams that have both.
type Structures = IndexMap<Ref, IndexMap<Propagators, Vec<Share>>>;

struct Builder<'a> {
    family: &'a Family,
    diagrams: &'a [ListedDiagram],
    model: &'a Model,
    result: FamilyKernel,
    /// What each constant comes to in all the states. Two constants that agree in that are one.
    meanings: IndexSet<Vec<Product>, FxBuildHasher>,
}

impl Builder<'_> {
    /// The amplitude of each colour flow.
    fn amplitudes(&mut self, set: Helicities) -> Checked<[Option<Value>; 2]> {
        let model = self.model;
        let mut flows: [Structures; 2] = Default::default();
        for (index, diagram) in self.diagrams.iter().enumerate().filter(|(_, diagram)| spins_fit(diagram, set, model)) {
            for term in diagram.terms(model) {
                if term.option.as_ref().is_none_or(|option| self.result.options.contains(option)) {
                    self.add_term(Share::new(index, diagram, term, set, model), term, set, &mut flows);
                }
                if self.result.kernel.program.nodes.len() > MAX_NODES {
                    let message = format!("this kernel grows past the limit of {MAX_NODES} operations");
                    return Err(Mistake::new(self.family.span, message, "simplify its terms, or split the family"));
                }
            }
        }
        Ok(flows.map(|structures| self.flow(structures, set)))
    }

    fn add_term(&mut self, share: Share, term: &Term, set: Helicities, flows: &mut [Structures; 2]) {
        let model = self.model;
        let diagram = &self.diagrams[share.diagram];
        let mut couplings = diagram.realisations.iter().flatten().filter_map(|own| share.slots(own, model)).peekable();
        if couplings.peek().is_none() {
            return;
        }
        let Some(structure) = self.structure(diagram, term, set) else { return };
        if self.result.diagram_sets[share.diagram].last() != Some(&set) {
            self.result.diagram_sets[share.diagram].push(set);
        }
        let is_base = |slots: [usize; 4]| slots.into_iter().all(|slot| model.vertices.is_base(slot));
        if self.result.base_sets.last() != Some(&set) && couplings.any(is_base) {
            self.result.base_sets.push(set);
        }
        let bosons =
            diagram.tree.bosons().map(|(legs, boson)| (legs, model.particles.pole(boson))).sorted().collect_vec();
        for (structures, colour) in flows.iter_mut().zip(diagram.signed_flows).filter(|(_, colour)| *colour != 0.0) {
            let own = Share { factor: colour * structure.factor, ..share.clone() };
            structures.entry(structure.to).or_default().entry(bosons.clone()).or_default().push(own);
        }
    }

    /// The Lorentz structure, with its fermion propagator.
    fn structure(&mut self, diagram: &ListedDiagram, term: &Term, set: Helicities) -> Option<Value> {
        let program = &mut self.result.kernel.program;
        let mut value = brackets::evaluate(&term.polynomial, &diagram.legs, set, program)?;
        if let Some(legs) = diagram.tree.fermion_cut() {
            let propagator = program.propagator(legs, diagram.heavy);
            value = program.product(value, propagator);
        }
        program.label(value, || {
            let lines = diagram.legs.chunks(2).map(|line| format!("{}{}", line[0] + 1, line[1] + 1)).join("_");
            let name = term.coupling.as_ref().unwrap_or(&self.model.topologies[diagram.topology].name);
            format!("{name}_{lines}_{}", set.label(LegSet::all(ENDS)))
        });
        let comment = format!("{}: {}", diagram.source, diagram.tree.describe(self.model));
        program.comments.entry(value.to.node).or_default().insert(comment);
        Some(value)
    }

    /// Structures with the same coefficient, such as the two orders of an emission, are added before they are multiplied.
    fn flow(&mut self, structures: Structures, set: Helicities) -> Option<Value> {
        let mut by_coefficient: IndexMap<Ref, Vec<Value>> = IndexMap::new();
        for (structure, mut by_propagators) in structures {
            let lines = by_propagators.keys().flatten().map(|&(legs, _)| legs).unique().collect_vec();
            by_propagators.sort_keys();
            let terms = by_propagators.into_iter().map(|(bosons, shares)| self.term(&bosons, shares)).collect();
            let program = &mut self.result.kernel.program;
            let Some(coefficient) = program.sum(terms) else { continue };
            let lines = || lines.iter().map(|legs| legs.label()).join("_");
            program.label(coefficient, || format!("bosons_{}_{}", lines(), set.label(LegSet::all(ENDS))));
            by_coefficient.entry(coefficient.to).or_default().push(Value { factor: coefficient.factor, to: structure });
        }
        let program = &mut self.result.kernel.program;
        let mut terms = Vec::new();
        for (coefficient, structures) in by_coefficient {
            if let Some(structure) = program.sum(structures) {
                terms.push(program.product(Value { factor: 1.0, to: coefficient }, structure));
            }
        }
        program.sum(terms)
    }

    /// A constant times boson propagators.
    fn term(&mut self, bosons: &Propagators, mut shares: Vec<Share>) -> Value {
        let sign = shares[0].factor.signum();
        shares.iter_mut().for_each(|share| share.factor *= sign);
        let (index, is_new) = self.meanings.insert_full(self.meaning(&shares));
        if is_new {
            self.result.kernel.legend.push(shares.iter().map(|share| self.in_words(share)).join(" + "));
            self.result.constants.push(shares);
        }
        let program = &mut self.result.kernel.program;
        let propagators = bosons.iter().map(|&(legs, pole)| program.propagator(legs, pole)).collect();
        let propagators = program.product_of(propagators);
        let constant = program.constant(index);
        program.product(constant, propagators).scaled(sign)
    }

    fn meaning(&self, shares: &[Share]) -> Vec<Product> {
        let mut products = Vec::new();
        for share in shares {
            let diagram = &self.diagrams[share.diagram];
            for (state, realisations) in diagram.realisations.iter().enumerate() {
                for mut slots in realisations.iter().filter_map(|own| share.slots(own, self.model)) {
                    slots.sort_unstable();
                    products.push(Product {
                        state,
                        slots,
                        subsets: diagram.subsets,
                        factor_bits: share.factor.to_bits(),
                    });
                }
            }
        }
        products.sort();
        products
    }

    /// As in `2 left(Z, 12) gauge(Z W- W+)`: the coupling of each boson to its line, and those of the hub.
    fn in_words(&self, share: &Share) -> String {
        let tree = &self.diagrams[share.diagram].tree;
        let particles = &self.model.particles;
        let on = |boson: Species, [a, b]: [usize; 2]| format!("{}, {}{}", particles[boson].name, a + 1, b + 1);
        let mut places = tree.branches.iter().map(|&(boson, line)| on(boson, line)).collect_vec();
        match tree.hub {
            Hub::Line(line) => places.extend(tree.branches.iter().map(|&(boson, _)| on(boson, line))),
            Hub::Vertex => places.push(particles.names(tree.branches.iter().map(|&(boson, _)| boson))),
        }
        let couplings =
            places.iter().enumerate().map(|(vertex, place)| format!("{}({place})", share.coupling(vertex))).join(" ");
        if share.factor == 1.0 { couplings } else { format!("{} {couplings}", share.factor as f32) }
    }
}
