//! Assembles the helicity amplitudes of a family: Σ constant × propagators × Lorentz structure.
#![allow(missing_docs)]

use indexmap::IndexMap;
use itertools::Itertools;

use super::program::{Program, Ref, Value};
use super::{colour, fierz};
use crate::diagnostic::{Checked, Mistake, Source};
use crate::model::{Diagram, Family, Helicities, Hub, LegSet, Model, Realisation, Species, Term};
use crate::syntax::Spin;

const MAX_OPTIONS: usize = 4;
const MAX_NODES: usize = 400_000;

/// One diagram's share of a constant.
pub struct Share {
    pub diagram: usize,
    /// Which coupling it takes from each of its vertices.
    pub couplings: Vec<String>,
    pub factor: f64,
}

pub struct Kernel {
    pub(crate) title: String,
    pub options: Vec<String>,
    pub(crate) program: Program,
    /// Sums of coupling products, which the runtime forms for the flavours at hand.
    pub constants: Vec<Vec<Share>>,
    /// What each constant is, in words.
    pub(crate) legend: Vec<String>,
    pub sets: Vec<Helicities>,
    /// For each helicity set, the amplitude of each colour flow.
    pub(crate) amplitudes: Vec<[Option<Value>; 2]>,
}

impl Kernel {
    /// How often each node is used on the way to the amplitudes of some helicity sets.
    pub(crate) fn uses(&self, sets: impl Iterator<Item = usize>) -> Vec<usize> {
        self.program.uses(sets.flat_map(|set| self.amplitudes[set]).flatten())
    }
}

/// The kernels of a family, one for each choice of its options; the first has none.
pub(crate) fn build(family: &Family, model: &Model, sources: &[Source]) -> Checked<Vec<Kernel>> {
    let options =
        family.diagrams.iter().flat_map(|diagram| terms(diagram, model)).filter_map(|term| term.option.clone());
    let options = options.unique().collect_vec();
    if options.len() > MAX_OPTIONS {
        let message = format!("more options than the limit of {MAX_OPTIONS} a family");
        let last = family
            .diagrams
            .iter()
            .flat_map(|diagram| terms(diagram, model))
            .map(|term| term.expr.span)
            .max_by_key(|span| span.file);
        return Err(Mistake::new(
            last.unwrap_or(family.span),
            message,
            "each doubles the number of kernels: merge some",
        ));
    }
    let mut kernels = Vec::new();
    let mut contributes = vec![false; family.diagrams.len()];
    // Each set that does not vanish, with whether the family has to declare it.
    let mut alive: IndexMap<Helicities, bool> = IndexMap::new();
    for options in options.into_iter().powerset() {
        let title = format!("{}{}", family.name, options.iter().map(|option| format!(", with `{option}`")).join(""));
        let (constants, legend, sets, amplitudes) = Default::default();
        let kernel = Kernel { title, options, program: Program::new(), constants, legend, sets, amplitudes };
        let mut builder = Builder {
            family,
            model,
            sources,
            kernel,
            known: IndexMap::new(),
            contributes: &mut contributes,
            is_base: false,
        };
        for helicities in (0..64).map(Helicities) {
            let amplitude = builder.amplitudes(helicities)?;
            if amplitude != [None; 2] {
                *alive.entry(helicities).or_default() |= std::mem::take(&mut builder.is_base) || !family.is_complete;
            }
            builder.kernel.amplitudes.push(amplitude);
        }
        kernels.push(builder.kernel);
    }
    let sets = if family.helicities.is_empty() {
        alive.keys().copied().sorted().collect_vec()
    } else {
        family.helicities.keys().copied().collect()
    };
    for kernel in &mut kernels {
        (kernel.amplitudes, kernel.sets) =
            (sets.iter().map(|set| kernel.amplitudes[usize::from(set.0)]).collect(), sets.clone());
    }
    // What another file brings into a complete family is generated if its lines do not fit.
    let is_due = |diagram: usize| {
        !family.is_complete
            || family.states.iter().flat_map(|state| &state.realisations[diagram]).any(|own| own.is_base(model))
    };
    if let Some(idle) = (0..contributes.len()).find(|&diagram| !contributes[diagram] && is_due(diagram)) {
        let hint = "check that the spins of its bosons fit the chains, and that the vertex has the term's coupling";
        return Err(Mistake::new(family.diagrams[idle].span, "this diagram vanishes for all helicities", hint));
    }
    if let Some((set, span)) = family.helicities.iter().find(|(set, _)| !alive.contains_key(*set)) {
        let message = format!("the helicity set {} vanishes in {}", set.pattern(), family.name);
        return Err(Mistake::new(*span, message, "no diagram has couplings for it: narrow the pattern"));
    }
    let missing =
        alive.iter().filter(|&(set, &is_due)| is_due && !sets.contains(set)).map(|(set, _)| set.pattern()).join(" ");
    if !missing.is_empty() {
        let message = format!("{} is missing helicity sets that do not vanish", family.name);
        return Err(Mistake::new(family.span, message, format!("add `helicities {missing}`")));
    }
    Ok(kernels)
}

fn terms<'a>(diagram: &'a Diagram, model: &'a Model) -> impl Iterator<Item = &'a Term> {
    diagram.terms.iter().map(|&term| &model.topologies[diagram.topology].terms[term])
}

/// The coupling that each vertex of a diagram supplies, in the order of [`Realisation::vertices`].
fn couplings(diagram: &Diagram, term: &Term, helicities: Helicities, model: &Model) -> Vec<String> {
    let hand = |right: bool| if right { "right" } else { "left" }.to_owned();
    let branches = &diagram.graph.branches;
    let mut couplings = branches.iter().map(|&(_, [_, end])| hand(helicities.is_right(end))).collect_vec();
    if let Hub::Line([first, last]) = diagram.graph.hub {
        let flips = model.particles[branches[0].0].spin == Spin::Scalar;
        couplings.extend([hand(helicities.is_right(first) != flips), hand(helicities.is_right(last))]);
    }
    couplings.extend(term.coupling.clone());
    couplings
}

/// Whether each single-boson line keeps its chirality at a vector and flips it at a scalar.
fn spins_fit(diagram: &Diagram, helicities: Helicities, model: &Model) -> bool {
    diagram.graph.branches.iter().all(|&(boson, [a, b])| {
        (helicities.is_right(a) == helicities.is_right(b)) == (model.particles[boson].spin == Spin::Vector)
    })
}

/// What a constant comes to in each state: its products as slots, subsets and the bits of a factor.
type Meaning = Vec<Vec<(Vec<usize>, u64, u64)>>;
type Propagators = Vec<(LegSet, Option<Species>)>;

struct Builder<'a> {
    family: &'a Family,
    model: &'a Model,
    sources: &'a [Source],
    kernel: Kernel,
    known: IndexMap<Meaning, ()>,
    contributes: &'a mut [bool],
    /// Whether the base of the model has contributed to the present helicity set.
    is_base: bool,
}

impl Builder<'_> {
    fn amplitudes(&mut self, helicities: Helicities) -> Checked<[Option<Value>; 2]> {
        let (family, model) = (self.family, self.model);
        // For each flow: structure -> boson propagators -> the diagrams that share both.
        let mut flows: [IndexMap<Ref, IndexMap<Propagators, Vec<Share>>>; 2] = Default::default();
        for (index, diagram) in
            family.diagrams.iter().enumerate().filter(|(_, diagram)| spins_fit(diagram, helicities, model))
        {
            for term in terms(diagram, model) {
                let share =
                    |factor| Share { diagram: index, couplings: couplings(diagram, term, helicities, model), factor };
                let chosen = term.option.as_ref().is_none_or(|option| self.kernel.options.contains(option));
                let meaning = if chosen { self.meaning(&[share(1.0)]).concat() } else { Vec::new() };
                if meaning.is_empty() {
                    continue;
                }
                let Some(structure) = self.structure(diagram, term, helicities) else { continue };
                self.contributes[index] = true;
                self.is_base |=
                    meaning.iter().any(|(slots, ..)| slots.iter().all(|&slot| model.vertices.is_base(slot)));
                let bosons = diagram
                    .graph
                    .bosons()
                    .map(|(legs, boson)| (legs, model.particles.pole(boson)))
                    .sorted()
                    .collect_vec();
                for (flow, colour) in flows.iter_mut().zip(colour::decompose(&diagram.graph, family, model)) {
                    if colour != 0.0 {
                        let share = share(colour * structure.factor * diagram.graph.fermi_sign());
                        flow.entry(structure.to).or_default().entry(bosons.clone()).or_default().push(share);
                    }
                }
                if self.kernel.program.nodes.len() > MAX_NODES {
                    let message = format!("this kernel grows past the limit of {MAX_NODES} operations");
                    return Err(Mistake::new(family.span, message, "simplify its terms, or split the family"));
                }
            }
        }
        Ok(flows.map(|flow| self.flow(flow, helicities)))
    }

    /// The Lorentz structure, with its fermion propagator.
    fn structure(&mut self, diagram: &Diagram, term: &Term, helicities: Helicities) -> Option<Value> {
        let program = &mut self.kernel.program;
        let mut value = fierz::evaluate(&term.polynomial, &diagram.legs, helicities, program)?;
        if let Some(legs) = diagram.graph.fermion_cut() {
            let propagator = program.propagator(legs, diagram.heavy);
            value = program.product(value, propagator);
        }
        let lines = diagram.legs.chunks(2).map(|line| format!("{}{}", line[0] + 1, line[1] + 1)).join("_");
        let name = term.coupling.as_ref().unwrap_or(&self.model.topologies[diagram.topology].name);
        program.label(value, || format!("{name}_{lines}_{}", helicities.label()));
        let comment = format!("{}: {}", diagram.span.cite(self.sources), diagram.graph.describe(self.model));
        program.comments.entry(value.to.node).or_default().insert(comment);
        Some(value)
    }

    fn flow(
        &mut self,
        structures: IndexMap<Ref, IndexMap<Propagators, Vec<Share>>>,
        helicities: Helicities,
    ) -> Option<Value> {
        // Structures with the same coefficient, such as the two orders of an emission, are added first.
        let mut by_coefficient: IndexMap<Ref, Vec<Value>> = IndexMap::new();
        for (structure, by_propagators) in structures {
            let lines = by_propagators.keys().flatten().map(|(legs, _)| legs.label()).unique().join("_");
            let terms = by_propagators
                .into_iter()
                .sorted_by(|a, b| a.0.cmp(&b.0))
                .map(|(bosons, shares)| self.term(&bosons, shares))
                .collect();
            if let Some(coefficient) = self.kernel.program.sum(terms) {
                self.kernel.program.label(coefficient, || format!("bosons_{lines}_{}", helicities.label()));
                by_coefficient
                    .entry(coefficient.to)
                    .or_default()
                    .push(Value { factor: coefficient.factor, to: structure });
            }
        }
        let program = &mut self.kernel.program;
        let product = |(coefficient, structures)| {
            program.sum(structures).map(|structure| program.product(Value { factor: 1.0, to: coefficient }, structure))
        };
        let terms = by_coefficient.into_iter().filter_map(product).collect();
        program.sum(terms)
    }

    /// A constant times boson propagators.
    fn term(&mut self, bosons: &Propagators, mut shares: Vec<Share>) -> Value {
        let sign = shares[0].factor.signum();
        shares.iter_mut().for_each(|share| share.factor *= sign);
        let (index, known) = self.known.insert_full(self.meaning(&shares), ());
        if known.is_none() {
            self.kernel.legend.push(shares.iter().map(|share| self.in_words(share)).join(" + "));
            self.kernel.constants.push(shares);
        }
        let program = &mut self.kernel.program;
        let propagators = bosons.iter().map(|&(legs, pole)| program.propagator(legs, pole)).collect();
        let (propagators, constant) = (program.product_of(propagators), program.constant(index));
        program.product(constant, propagators).scaled(sign)
    }

    /// As in `2 left(Z, 12) gauge(Z W- W+)`: the coupling of each boson to its line, and those of the hub.
    fn in_words(&self, share: &Share) -> String {
        let graph = &self.family.diagrams[share.diagram].graph;
        let on = |boson: Species, line: [usize; 2]| {
            format!("{}, {}{}", self.model.particles[boson].name, line[0] + 1, line[1] + 1)
        };
        let mut places = graph.branches.iter().map(|&(boson, line)| on(boson, line)).collect_vec();
        match graph.hub {
            Hub::Line(line) => places.extend(graph.branches.iter().map(|&(boson, _)| on(boson, line))),
            Hub::Vertex => places.push(self.model.particles.names(graph.branches.iter().map(|branch| branch.0))),
        }
        let couplings =
            share.couplings.iter().zip(places).map(|(coupling, place)| format!("{coupling}({place})")).join(" ");
        if share.factor == 1.0 { couplings } else { format!("{} {couplings}", share.factor as f32) }
    }

    fn meaning(&self, shares: &[Share]) -> Meaning {
        let product = |share: &Share, realisation: &Realisation| {
            let slots = realisation
                .vertices
                .iter()
                .zip(&share.couplings)
                .map(|(&vertex, name)| self.model.vertices.all[vertex].get(name).copied());
            let slots = slots.collect::<Option<Vec<usize>>>()?.into_iter().sorted().collect();
            Some((slots, self.family.diagrams[share.diagram].subsets, share.factor.to_bits()))
        };
        let in_state = |realisations: &[Vec<Realisation>]| {
            let products =
                shares.iter().flat_map(|share| realisations[share.diagram].iter().filter_map(|r| product(share, r)));
            products.sorted().collect()
        };
        self.family.states.iter().map(|state| in_state(&state.realisations)).collect()
    }
}
