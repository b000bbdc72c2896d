//! Families: their statements unfolded into states, helicity sets and diagrams.

use std::collections::{HashMap, HashSet};

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::{Graph, LegSet, Model, Realisation, Species, topology};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::{self, Declarations, Name, Ranges, Statement};

const MAX_FAMILIES: usize = 200;
const MAX_STATES: usize = 500;
const MAX_DIAGRAMS: usize = 3000;
const MAX_CANDIDATES: usize = 200_000;

/// The chirality of the field on each leg: bit `i` is set if leg `i` is right-handed.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Helicities(pub u8);

impl Helicities {
    pub fn is_right(self, leg: usize) -> bool {
        self.0 >> leg & 1 == 1
    }

    /// As in `RRLLLL`.
    pub fn label(self) -> String {
        (0..6).map(|leg| if self.is_right(leg) { 'R' } else { 'L' }).collect()
    }

    /// As in `(R R, L L, L L)`.
    pub(crate) fn pattern(self) -> String {
        format!("({})", self.label().chars().tuples().map(|(a, b)| format!("{a} {b}")).join(", "))
    }
}

pub struct Family {
    pub name: String,
    pub states: Vec<State>,
    pub diagrams: Vec<Diagram>,
    /// Each with the pattern that declares it; none if they are to be inferred.
    pub helicities: IndexMap<Helicities, Span>,
    /// Whether it also has the diagrams that the vertices allow and its lines do not list.
    pub is_complete: bool,
    pub(crate) span: Span,
}

pub struct State {
    /// The flavour on each leg; the odd legs of the final state are antiparticles.
    pub flavours: [Species; 6],
    /// For each diagram of the family, the ways in which it contributes to this state.
    pub realisations: Vec<Vec<Realisation>>,
}

pub struct Diagram {
    pub topology: usize,
    /// The leg at each end of the topology.
    pub legs: [usize; 6],
    pub graph: Graph,
    /// The fermion in the propagator, if it is massive.
    pub heavy: Option<Species>,
    /// The terms of the topology that apply.
    pub terms: Vec<usize>,
    /// Bit `i` is set if subset `i` holds the diagram.
    pub subsets: u64,
    pub(crate) span: Span,
}

impl Diagram {
    /// Each propagator with its pole, `None` if massless.
    pub fn propagators(&self, model: &Model) -> Vec<(LegSet, Option<Species>)> {
        let bosons = self.graph.bosons().map(|(legs, boson)| (legs, model.particles.pole(boson)));
        bosons.chain(self.graph.fermion_cut().map(|legs| (legs, self.heavy))).collect()
    }
}

impl State {
    pub fn final_state(&self, model: &Model) -> [Species; 4] {
        [2, 3, 4, 5].map(|leg| if leg % 2 == 0 { self.flavours[leg] } else { model.particles[self.flavours[leg]].anti })
    }
}

type Permutation = [usize; 6];
const IDENTITY: Permutation = [0, 1, 2, 3, 4, 5];

pub(crate) fn expand(declared: &Declarations, model: &Model) -> Checked<Vec<Family>> {
    if let Some(twin) = declared.families.iter().duplicates_by(|family| family.name.key()).next() {
        return Err(twin.name.repeated("family"));
    }
    if let Some(family) = declared.families.get(MAX_FAMILIES) {
        return Err(Mistake::new(
            family.name.span,
            format!("more families than the limit of {MAX_FAMILIES}"),
            "merge some",
        ));
    }
    declared.extensions.iter().try_for_each(|(name, _)| find(declared, name).map(drop))?;
    let mut owners = HashMap::new();
    declared.families.iter().map(|family| unfold(family, declared, model, &mut owners)).collect()
}

fn find<'a>(declared: &'a Declarations, name: &Name) -> Checked<&'a syntax::Family> {
    let family = declared.families.iter().find(|family| family.name.key() == name.key());
    family.ok_or_else(|| name.unknown("family", declared.families.iter().map(|family| &family.name.text)))
}

/// The family that has claimed each final state.
type Owners = HashMap<Vec<Species>, String>;

fn unfold(family: &syntax::Family, declared: &Declarations, model: &Model, owners: &mut Owners) -> Checked<Family> {
    let statements = |family: &'_ syntax::Family| {
        let extensions = declared.extensions.iter().filter(|(name, _)| name.key() == family.name.key());
        let own = declared.families.iter().filter(|other| other.name.key() == family.name.key());
        own.map(|own| &own.body).chain(extensions.map(|(_, body)| body)).flatten().collect_vec()
    };
    let mut lineage = vec![family];
    while let Some(parent) = &lineage[0].parent {
        if lineage.iter().any(|family| family.name.key() == parent.key()) {
            return Err(Mistake::new(parent.span, "this family extends itself", "break the circle"));
        }
        lineage.insert(0, find(declared, parent)?);
    }
    let name = family.name.text.clone();
    let empty = Family {
        name,
        states: vec![],
        diagrams: vec![],
        helicities: IndexMap::new(),
        is_complete: false,
        span: family.name.span,
    };
    let mut builder = Builder { model, family: empty, seen: HashSet::new(), candidates: 0 };
    for statement in statements(family) {
        if let Statement::States { span, particles, ranges } = statement {
            builder.add_states(*span, particles, ranges, owners)?;
        }
    }
    if builder.family.states.is_empty() {
        return Err(Mistake::new(family.name.span, "this family has no final state", "add a line `states ...`"));
    }
    for ancestor in lineage {
        builder.add(&statements(ancestor), &[IDENTITY], true, std::ptr::eq(ancestor, family))?;
    }
    match builder
        .family
        .states
        .iter()
        .find(|state| !builder.family.is_complete && state.realisations.iter().all(Vec::is_empty))
    {
        Some(state) => {
            let message = format!("no diagram leads to {}", model.particles.names(state.final_state(model)));
            Err(Mistake::new(family.name.span, message, "add its diagrams or the line `complete`, or narrow `states`"))
        }
        None => Ok(builder.family),
    }
}

struct Builder<'a> {
    model: &'a Model,
    family: Family,
    seen: HashSet<Graph>,
    candidates: usize,
}

impl Builder<'_> {
    fn add_states(&mut self, span: Span, names: &[Name; 4], ranges: &Ranges, owners: &mut Owners) -> Checked<()> {
        let particles = &self.model.particles;
        let electron =
            particles.electron.ok_or_else(|| Mistake::new(span, "no beams are declared", "add `beams e+ e-`"))?;
        for binding in particles.bindings(ranges, span)? {
            let mut flavours = [electron; 6];
            for (place, name) in names.iter().enumerate() {
                flavours[place + 2] = particles.fermion(name, &binding, place % 2 == 1)?;
            }
            // Each letter stands for a doublet of its own: the other cases have more diagrams, and families of their own.
            let is_literal =
                |name: &&Name| !binding.iter().any(|(letter, _)| letter == name.key().trim_end_matches(['~', '\'']));
            let literals =
                names.iter().zip(&flavours[2..]).filter(|(name, _)| is_literal(name)).map(|(_, &flavour)| flavour);
            let fixed = literals.chain([electron]).map(|flavour| particles.doublet(flavour)).unique();
            let distinct = fixed.chain(binding.iter().map(|&(_, flavour)| particles.doublet(flavour))).all_unique();
            if !distinct || flavours.iter().any(|&flavour| particles[flavour].mass.is_some()) {
                continue;
            }
            let state = State { flavours, realisations: Vec::new() };
            let finals = state.final_state(self.model);
            let text = particles.names(finals);
            if !particles.conserves_charge(finals) {
                return Err(Mistake::new(
                    span,
                    format!("charge is not conserved in {text}"),
                    "the charges must add up to 0",
                ));
            }
            match owners.insert(finals.into_iter().sorted().collect(), self.family.name.clone()) {
                None if self.family.states.len() < MAX_STATES => self.family.states.push(state),
                None => {
                    return Err(Mistake::new(
                        span,
                        format!("more states than the limit of {MAX_STATES}"),
                        "split the family",
                    ));
                }
                Some(owner) if owner == self.family.name => {}
                Some(owner) => {
                    let hint = format!("to give it more diagrams, write `extend family {owner}`");
                    return Err(Mistake::new(span, format!("{text} already belongs to {owner}"), hint));
                }
            }
        }
        Ok(())
    }

    /// Adds the images of `statements`. Those that are the family's `own` must each contribute.
    fn add(&mut self, statements: &[&Statement], images: &[Permutation], top: bool, own: bool) -> Checked<()> {
        for statement in statements {
            match statement {
                Statement::States { .. } if top => {}
                Statement::Complete => self.family.is_complete |= own,
                Statement::States { span, .. } => {
                    return Err(Mistake::new(*span, "states are not permuted", "move this line up"));
                }
                Statement::Helicities { span, hands } => {
                    for (set, image) in helicity_sets(hands).into_iter().cartesian_product(images) {
                        let bits = (0..6).filter(|&leg| set.is_right(leg)).map(|leg| 1 << image[leg]).sum();
                        self.family.helicities.entry(Helicities(bits)).or_insert(*span);
                    }
                }
                Statement::Permute { span, generators, body } => {
                    let inner = group(*span, generators)?;
                    let composed =
                        images.iter().cartesian_product(&inner).map(|(outer, inner)| inner.map(|leg| outer[leg]));
                    self.add(&body.iter().collect_vec(), &composed.unique().collect_vec(), false, own)?;
                }
                Statement::Diagram { span, topology, legs, bosons } => {
                    self.add_diagrams(*span, topology, *legs, bosons, images, own)?
                }
            }
        }
        Ok(())
    }

    fn add_diagrams(
        &mut self,
        span: Span,
        name: &Name,
        legs: [usize; 6],
        bosons: &[Name],
        images: &[Permutation],
        own: bool,
    ) -> Checked<()> {
        let model = self.model;
        let index = topology::find(&model.topologies, name)?;
        let topology = &model.topologies[index];
        if !legs.iter().all_unique() || legs.iter().enumerate().any(|(end, leg)| end % 2 != leg % 2) {
            return Err(Mistake::new(
                span,
                "these are not three fermion lines",
                "use each leg once, and pair an odd leg with an even one",
            ));
        }
        if bosons.len() != topology.slots.len() {
            let message = format!("`{}` has {} bosons, not {}", topology.name, topology.slots.len(), bosons.len());
            return Err(Mistake::new(span, message, "give one particle or class for each"));
        }
        let classes: Vec<Vec<Species>> =
            bosons.iter().map(|name| model.particles.expand(std::slice::from_ref(name))).try_collect()?;
        self.candidates += images.len() * classes.iter().map(Vec::len).product::<usize>();
        let (before, mut conserved) = (self.family.diagrams.len(), false);
        for (image, bosons) in images.iter().cartesian_product(classes.into_iter().multi_cartesian_product()) {
            if self.family.diagrams.len() > MAX_DIAGRAMS || self.candidates > MAX_CANDIDATES {
                return Err(Mistake::new(
                    span,
                    format!("more diagrams than the limit of {MAX_DIAGRAMS} a family"),
                    "use smaller classes",
                ));
            }
            let legs = legs.map(|leg| image[leg]);
            let graph = topology.graph(legs, &bosons);
            conserved |= self.family.states.iter().any(|state| graph.conserves_charge(&state.flavours, model));
            self.add_graph(span, index, legs, graph)?;
        }
        match (own && self.family.diagrams.len() == before, conserved) {
            (false, _) => Ok(()),
            (true, false) => Err(Mistake::new(
                span,
                "charge is not conserved in this diagram",
                "each boson has the charge of the pair that it turns into",
            )),
            (true, true) => Err(Mistake::new(
                span,
                "the declared vertices do not allow this diagram in any state",
                "check the order of the bosons, or declare the vertex",
            )),
        }
    }

    /// Adds a graph once for each fermion propagator that it has in some state.
    fn add_graph(&mut self, span: Span, topology: usize, legs: [usize; 6], graph: Graph) -> Checked<()> {
        let model = self.model;
        let realised = self.family.states.iter().map(|state| graph.realise(&state.flavours, model)).collect_vec();
        let pole = |realisation: &Realisation| realisation.inner.and_then(|inner| model.particles.pole(inner));
        let poles = realised.iter().flatten().map(pole).unique().collect_vec();
        if !poles.is_empty() && !self.seen.insert(graph.canonical()) {
            let message = format!("repeated diagram: {}", graph.describe(model));
            return Err(Mistake::new(
                span,
                message,
                "an earlier line, a permutation or the parent family already gives it",
            ));
        }
        let declared = &model.topologies[topology];
        let spacelike =
            |slot: usize| !LegSet::of([0, 1].map(|end| legs[2 * declared.decays[slot] + end])).is_timelike();
        let family = self.family.name.to_ascii_lowercase();
        let terms = declared.terms.iter().positions(|term| {
            (term.families.is_empty() || term.families.contains(&family)) && term.spacelike.is_none_or(spacelike)
        });
        let terms = terms.collect_vec();

        for heavy in poles {
            let lines = || graph.bosons().chain(graph.fermion_cut().zip(heavy));
            let subsets = model.subsets.iter().positions(|subset| subset.contains(lines())).map(|bit| 1 << bit).sum();
            for (state, all) in self.family.states.iter_mut().zip(&realised) {
                state.realisations.push(all.iter().filter(|realisation| pole(realisation) == heavy).cloned().collect());
            }
            self.family.diagrams.push(Diagram {
                topology,
                legs,
                graph: graph.clone(),
                heavy,
                terms: terms.clone(),
                subsets,
                span,
            });
        }
        Ok(())
    }
}

/// The sets that fit a pattern, in which a letter other than L and R takes both values and `-x` is the opposite of `x`.
fn helicity_sets(hands: &[Name]) -> Vec<Helicities> {
    let fits = |set: &Helicities| {
        let mut letters = HashMap::from([("l".to_owned(), false), ("r".to_owned(), true)]);
        hands.iter().enumerate().all(|(leg, hand)| {
            let value = set.is_right(leg) != hand.text.starts_with('-');
            *letters.entry(hand.key().replace('-', "")).or_insert(value) == value
        })
    };
    (0..64).map(Helicities).filter(fits).collect()
}

/// The group that products of swaps generate.
fn group(span: Span, generators: &[Vec<[usize; 2]>]) -> Checked<IndexSet<Permutation>> {
    if generators.iter().flatten().any(|[i, j]| i % 2 != j % 2) {
        return Err(Mistake::new(
            span,
            "this swaps the two ends of a fermion line",
            "swap odd legs with odd ones, even with even",
        ));
    }
    let mut group = IndexSet::from([IDENTITY]);
    let mut next = 0;
    while let Some(&element) = group.get_index(next) {
        for swaps in generators {
            let swap = |leg, &[i, j]: &[usize; 2]| {
                if leg == i {
                    j
                } else if leg == j {
                    i
                } else {
                    leg
                }
            };
            group.insert(element.map(|leg| swaps.iter().fold(leg, swap)));
        }
        next += 1;
    }
    Ok(group)
}
