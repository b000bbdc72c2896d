//! The one-loop diagrams of a process. A loop that is cut open is a tree with two more legs, so the graph of currents
//! holds it too (van Hameren, arXiv:0905.1005).
//!
//! The amplitude is half the supertrace of the logarithm of the second derivative of the action. So each loop is a cycle
//! of vertices that take in tree currents, and there is no symmetry factor but that half. A cycle is cut just after the
//! vertex that has the first leg. For the vertex correction of e⁺ e⁻ → Z*, the open loop starts on a photon, takes in the
//! electron, then the current of the final pair, and ends with the positron. Open loops with the same denominators so far
//! are one current.

use std::f64::consts::PI;
use std::sync::Arc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::growth::Growth;
use super::{Closure, Current, CurrentId, Graph, HelicityMask, Junction, Selection, Survival};
use crate::model::{Interaction, LegSet, Model, Species};
use crate::syntax::Spin;

/// The legs on which an open loop starts and ends. A process with loops has at most six of its own.
pub(crate) const CUT: [usize; 2] = [6, 7];
/// A leg without momentum marks the one vertex of a tree that gives a rational term. Such a tree has no loop.
const MARKER_LEG: usize = CUT[0];
/// The PDG code of that leg.
const MARKER: i32 = 99;
/// The PDG codes from here on are those of ghosts.
const FIRST_GHOST: i32 = 9_000_001;

/// The classes of closures: the Born amplitude, the rational terms, and then one for each [`Loop`].
pub(crate) const BORN: usize = 0;
pub(crate) const RATIONAL: usize = 1;
pub(crate) const FIRST_LOOP: usize = 2;

/// The denominator (q + r)² − m², where r comes in on some legs.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct LoopLine {
    pub legs: LegSet,
    /// The slot of m.
    pub mass: Option<usize>,
}

/// All loops with the same denominators that are cut on the same particle.
pub(crate) struct Loop {
    /// The place of its denominators in [`LoopGraph::integrals`].
    pub integral: usize,
    pub cut: Species,
    /// From the supertrace and the measure.
    pub factor: f64,
}

pub(crate) struct LoopGraph {
    pub graph: Graph,
    pub loops: Vec<Loop>,
    pub integrals: Vec<Vec<LoopLine>>,
}

/// One loop diagram. Each line has the legs behind it, and the particle that it brings into the next vertex.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct LoopDiagram {
    /// The lines of the loop, in order. The first has no legs behind it.
    pub ring: Vec<(LegSet, Species)>,
    /// The external legs and the lines of the trees. They run toward the loop.
    pub branches: Vec<(LegSet, Species)>,
}

/// A vertex at which one or two tree currents turn the particle of a loop into another.
struct Insertion {
    legs: LegSet,
    currents: Vec<CurrentId>,
    interaction: usize,
    rules: Arc<[usize]>,
    leaving: Species,
}

/// What tells the open loops of one cut apart.
#[derive(Clone, PartialEq, Eq, Hash)]
struct Path {
    species: Species,
    lines: Vec<LoopLine>,
    gluons: usize,
}

impl LoopGraph {
    /// The trees without gluons, and their loops with so many `gluons`.
    pub fn new(
        model: &Model,
        incoming: &[Species],
        is_taken: impl Fn(&Interaction, &[usize]) -> bool,
        gluons: usize,
    ) -> Self {
        let selection = Selection::default();
        let mut growth = Growth::new(model, incoming, is_taken, &selection);
        grow_trees(&mut growth);
        let insertions = insertions(&growth);
        growth.graph.first_open_loop = growth.graph.currents.len();
        let all = Self { graph: growth.graph, loops: Vec::new(), integrals: Vec::new() };
        let mut search = Search { model, insertions: &insertions, gluons, all, can_close: FxHashMap::default() };
        let mut integrals = IndexSet::default();
        (0..model.particles.all.len()).for_each(|cut| search.add_loops(Species(cut), &mut integrals));
        Self { integrals: integrals.into_iter().collect(), ..search.all }
    }

    /// Each loop diagram once.
    pub fn diagrams(&self, model: &Model) -> Vec<LoopDiagram> {
        let (graph, mut diagrams) = (&self.graph, Vec::new());
        let survival = Survival::uniform(graph, HelicityMask::ALL);
        for closure in graph.closures.iter().filter(|closure| closure.class >= FIRST_LOOP) {
            let mut found = |junctions: &[usize], _| {
                let inputs = junctions.iter().flat_map(|&junction| &graph.junctions[junction].inputs);
                let currents = inputs.map(|&input| &graph.currents[input]).sorted_by_key(|own| own.legs);
                let (ring, branches): (Vec<_>, Vec<_>) = currents.partition(|own| own.legs.contains(CUT[0]));
                let line = |own: &Current| (graph.physical(own.legs), own.species);
                let [ring, branches] = [ring, branches].map(|own| own.into_iter().map(line).collect());
                diagrams.push(LoopDiagram { ring, branches });
            };
            graph.choose(&mut vec![closure.rest], &mut Vec::new(), HelicityMask::ALL, &survival, &mut found);
        }
        // A loop of one or two lines has been found in both directions.
        diagrams.retain(|LoopDiagram { ring, .. }| {
            let forward = ring.iter().map(|line| line.1);
            ring.len() > 2 || forward.clone().le(forward.rev().map(|species| model.particles[species].anti))
        });
        diagrams
    }
}

/// Adds the currents of every set of legs that is off shell, and closes the trees on the first leg. A current with the
/// momentum of one leg would be a correction on that leg, which its counterterm cancels.
fn grow_trees(growth: &mut Growth<'_>) {
    let (particles, count) = (&growth.model.particles, growth.graph.incoming.len());
    let (all, marker) = (LegSet::all(count), LegSet::single(MARKER_LEG));
    growth.branches.extend(0..count);
    if let Some(species) = particles.with_code(MARKER) {
        let current = growth.add_external(MARKER_LEG, species);
        growth.branches.push(current);
    }
    let off_shell = (1..all.0).map(LegSet).filter(|legs| (2..count - 1).contains(&legs.len()));
    let marked = off_shell.clone().filter(|legs| !legs.contains(0)).map(|legs| legs | marker);
    for legs in off_shell.chain(marked) {
        for current in growth.add_currents(legs) {
            let particle = &particles[growth.graph.currents[current].species];
            if particle.colours != 8 && particle.pdg != MARKER {
                growth.branches.push(current);
            }
        }
    }
    let others = all.without(LegSet::single(0));
    for (class, others) in [(BORN, others), (RATIONAL, others | marker)] {
        let earlier = growth.graph.closures.len();
        growth.close(&[0], others);
        growth.graph.closures[earlier..].iter_mut().for_each(|closure| closure.class = class);
    }
}

/// The insertions that each particle can enter.
fn insertions(growth: &Growth<'_>) -> Vec<Vec<Insertion>> {
    let (model, currents) = (growth.model, &growth.graph.currents);
    let branches = growth.branches.iter().copied().filter(|&own| !currents[own].legs.contains(MARKER_LEG));
    let pairs =
        branches.clone().tuple_combinations().filter(|&(a, b)| (currents[a].legs & currents[b].legs).is_empty());
    let groups = branches.map(|own| vec![own]).chain(pairs.map(|(a, b)| vec![a, b]));
    let by_particles =
        groups.sorted_by_cached_key(|group| group.iter().map(|&own| currents[own].species).collect_vec());
    let by_particles = by_particles.chunk_by(|group| group.iter().map(|&own| currents[own].species).collect_vec());

    let is_marker = |species: Species| model.particles[species].pdg == MARKER;
    let mut all: Vec<Vec<Insertion>> = model.particles.all.iter().map(|_| Vec::new()).collect();
    for (particles, groups) in &by_particles {
        let groups = groups.collect_vec();
        for entering in (0..all.len()).map(Species).filter(|&species| !is_marker(species)) {
            let sorted = particles.iter().copied().chain([entering]).sorted().collect_vec();
            for &(interaction, open) in model.interactions.completing(&sorted).iter().filter(|own| !is_marker(own.1)) {
                for (variant, group) in growth.variants[interaction].iter().cartesian_product(&groups) {
                    all[entering.0].push(Insertion {
                        legs: group.iter().fold(LegSet::default(), |legs, &own| legs | currents[own].legs),
                        currents: group.clone(),
                        interaction,
                        rules: variant.rules.clone(),
                        leaving: model.particles[open].anti,
                    });
                }
            }
        }
    }
    all
}

struct Search<'a> {
    model: &'a Model,
    insertions: &'a [Vec<Insertion>],
    gluons: usize,
    all: LoopGraph,
    /// By the cut, the present particle and the legs that are left.
    can_close: FxHashMap<(Species, Species, LegSet), bool>,
}

impl Search<'_> {
    /// Adds the loops that are cut on one particle.
    fn add_loops(&mut self, cut: Species, integrals: &mut IndexSet<Vec<LoopLine>, FxBuildHasher>) {
        let (insertions, all_legs) = (self.insertions, LegSet::all(self.all.graph.incoming.len()));
        let [start, end] = [(CUT[0], cut), (CUT[1], self.model.particles[cut].anti)].map(|own| self.add_end(own));
        let empty = Path { species: cut, lines: Vec::new(), gluons: 0 };
        let mut open = IndexMap::<_, _, FxBuildHasher>::from_iter([(self.extended(&empty, LegSet(0), cut), start)]);
        let mut next = 0;
        while let Some((path, current)) = open.get_index(next).map(|(path, &current)| (path.clone(), current)) {
            let behind = path.lines[path.lines.len() - 1].legs;
            let left = all_legs.without(behind);
            let mut closed = None;
            for insertion in insertions[path.species.0].iter().filter(|own| left.includes(own.legs)) {
                if insertion.legs == left && insertion.leaving == cut && self.counts(&path) {
                    closed = Some(self.add_junction(current, insertion, closed));
                } else if self.leads_on(cut, insertion, left) {
                    let further = self.extended(&path, behind | insertion.legs, insertion.leaving);
                    if further.gluons <= self.gluons {
                        let output = self.add_junction(current, insertion, open.get(&further).copied());
                        open.insert(further, output);
                    }
                }
            }
            if let Some(rest) = closed {
                let factor = self.factor(cut, path.lines.len());
                self.all.graph.currents[rest].is_amputated = true;
                self.all.graph.closures.push(Closure { current: end, rest, class: FIRST_LOOP + self.all.loops.len() });
                self.all.loops.push(Loop { integral: integrals.insert_full(path.lines).0, cut, factor });
            }
            next += 1;
        }
    }

    fn add_end(&mut self, (leg, species): (usize, Species)) -> CurrentId {
        let legs = LegSet::single(leg);
        let fermions = if self.model.particles[species].spin == Spin::Fermion { legs } else { LegSet::default() };
        self.all.graph.currents.push(Current { legs, fermions, species, is_amputated: false, junctions: Vec::new() });
        self.all.graph.currents.len() - 1
    }

    fn extended(&self, path: &Path, legs: LegSet, species: Species) -> Path {
        let particle = &self.model.particles[species];
        let line = LoopLine { legs, mass: particle.mass.map(|slot| self.model.values.origin(slot)) };
        let gluons = path.gluons + usize::from(particle.colours == 8);
        Path { species, lines: [&path.lines[..], &[line]].concat(), gluons }
    }

    /// Whether an open loop can take an insertion, and still close with the others of the legs that are `left`.
    fn leads_on(&mut self, cut: Species, insertion: &Insertion, left: LegSet) -> bool {
        if insertion.legs.contains(0) {
            return false;
        }
        let (insertions, left) = (self.insertions, left.without(insertion.legs));
        let key = (cut, insertion.leaving, left);
        if let Some(&known) = self.can_close.get(&key) {
            return known;
        }
        let mut possible = insertions[insertion.leaving.0].iter().filter(|next| left.includes(next.legs));
        let can_close = possible.any(|next| next.legs == left && next.leaving == cut || self.leads_on(cut, next, left));
        self.can_close.insert(key, can_close);
        can_close
    }

    /// With three lines or more, the cycle in the other direction is another one, and gives the same. So one counts twice.
    fn counts(&self, path: &Path) -> bool {
        let is_forward = match path.lines[..] {
            [_, .., before_last, last] => path.lines[1].legs <= last.legs.without(before_last.legs),
            _ => true,
        };
        is_forward && path.gluons == self.gluons
    }

    /// The half of the supertrace, over the 16π² of the measure. The sign of a fermion comes from the order of the legs.
    fn factor(&self, cut: Species, lines: usize) -> f64 {
        let sign = if self.model.particles[cut].pdg.abs() >= FIRST_GHOST { -1.0 } else { 1.0 };
        let directions = if lines > 2 { 2.0 } else { 1.0 };
        sign * directions / (32.0 * PI * PI)
    }

    /// Adds an insertion after an open loop, to the current that it makes: a `known` one, or a new one.
    fn add_junction(&mut self, before: CurrentId, insertion: &Insertion, known: Option<CurrentId>) -> CurrentId {
        let graph = &mut self.all.graph;
        let output = known.unwrap_or_else(|| {
            graph.currents.push(Current {
                legs: graph.currents[before].legs | insertion.legs,
                fermions: graph.currents[before].fermions | insertion.legs & graph.fermions,
                species: insertion.leaving,
                is_amputated: false,
                junctions: Vec::new(),
            });
            graph.currents.len() - 1
        });
        graph.currents[output].junctions.push(graph.junctions.len());
        let inputs = [&[before], &insertion.currents[..]].concat();
        let Insertion { interaction, ref rules, .. } = *insertion;
        graph.junctions.push(Junction { interaction, rules: rules.clone(), inputs, output });
        output
    }
}
