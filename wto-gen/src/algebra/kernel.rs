//! Assembles the helicity amplitudes of a family: Σ constant × propagators × Lorentz structure.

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
pub(crate) struct Share {
    pub diagram: usize,
    /// Which coupling it takes from each of its vertices.
    pub couplings: Vec<String>,
    pub factor: f64,
}

pub(crate) struct Kernel {
    pub options: Vec<String>,
    pub program: Program,
    /// Sums of coupling products, which the runtime forms for the flavours at hand.
    pub constants: Vec<Vec<Share>>,
    /// For each helicity set of the family, the amplitude of each colour flow.
    pub amplitudes: Vec<[Option<Value>; 2]>,
}

/// The kernels of a family, one for each choice of its options; the first has none.
pub(crate) fn build(family: &Family, model: &Model, sources: &[Source]) -> Checked<Vec<Kernel>> {
    let options =
        family.diagrams.iter().flat_map(|diagram| terms(diagram, model)).filter_map(|term| term.option.clone());
    let options = options.unique().collect_vec();
    if options.len() > MAX_OPTIONS {
        let message = format!("more options than the limit of {MAX_OPTIONS} a family");
        return Err(Mistake::new(family.span, message, "each doubles the number of kernels: merge some"));
    }
    let mut kernels = Vec::new();
    let mut contributes = vec![false; family.diagrams.len()];
    let mut alive = Vec::new();
    for options in options.into_iter().powerset() {
        let kernel = Kernel { options, program: Program::new(), constants: Vec::new(), amplitudes: Vec::new() };
        let mut builder =
            Builder { family, model, sources, kernel, known: IndexMap::new(), contributes: &mut contributes };
        let mut amplitudes = Vec::new();
        for helicities in (0..64).map(Helicities) {
            amplitudes.push(builder.amplitudes(helicities)?);
            alive.extend((amplitudes[amplitudes.len() - 1] != [None; 2]).then_some(helicities));
        }
        let amplitudes = family.helicities.keys().map(|set| amplitudes[usize::from(set.0)]).collect();
        kernels.push(Kernel { amplitudes, ..builder.kernel });
    }
    if let Some(idle) = contributes.iter().position(|contributes| !contributes) {
        let hint = "check that the spins of its bosons fit the chains, and that the vertex has the term's coupling";
        return Err(Mistake::new(family.diagrams[idle].span, "this diagram vanishes for all helicities", hint));
    }
    if let Some((set, span)) = family.helicities.iter().find(|(set, _)| !alive.contains(set)) {
        let message = format!("the helicity set {} vanishes in {}", set.pattern(), family.name);
        return Err(Mistake::new(*span, message, "no diagram has couplings for it: narrow the pattern"));
    }
    let missing =
        alive.iter().unique().filter(|set| !family.helicities.contains_key(*set)).map(|set| set.pattern()).join(" ");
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
                if !chosen || self.meaning(&[share(1.0)]).iter().all(Vec::is_empty) {
                    continue;
                }
                let Some(structure) = self.structure(diagram, term, helicities) else { continue };
                self.contributes[index] = true;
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
            self.kernel.constants.push(shares);
        }
        let program = &mut self.kernel.program;
        let propagators = bosons.iter().map(|&(legs, pole)| program.propagator(legs, pole)).collect();
        let (propagators, constant) = (program.product_of(propagators), program.constant(index));
        program.product(constant, propagators).scaled(sign)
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
