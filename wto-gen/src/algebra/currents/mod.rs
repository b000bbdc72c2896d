//! Finds all diagrams of a state from the Feynman rules, and sums them as off-shell currents.
//!
//! Every tree on six legs has one centre: a propagator with three legs on each side, or a vertex with at most two
//! behind each of its lines. So waves of up to three legs are enough, and each is formed once for the helicities of its
//! own legs. Photon and Z are added before a fermion absorbs them.
#![allow(missing_docs)]

pub mod columns;
mod propagators;
mod vertex;

use std::collections::HashMap;
use std::rc::Rc;

use indexmap::{IndexMap, IndexSet};
use itertools::Itertools;

use super::colour;
use super::components::{Four, Ring, pairing_sign};
use super::kernel::Kernel;
use super::program::{Program, Value};
use crate::model::{Helicities, LegSet, Model, Origin, Species};
use crate::syntax::Spin;

/// The lines inside a diagram, sorted: the legs on one side of each, and the particle that turns into those.
pub type Lines = Vec<(LegSet, Species)>;

/// The helicity sets that a kernel is to have.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Extent {
    All,
    /// Those in which the kernel of a family, with these diagrams and sets, lacks something.
    Beyond(Vec<Lines>, Vec<Helicities>),
    /// Those to which the default files add.
    Defaults,
    /// All, but with nothing that the terms of a family lack.
    AsWritten,
}

/// What happens to the current that makes a photon.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Gauge {
    Feynman,
    /// That of a scattered beam loses its part along the photon's momentum, which the other vertices would have to
    /// cancel to many digits. This changes nothing if the Ward identity holds.
    LightCone,
    /// Only diagrams in which the beams make a photon count; and if true, its momentum stands for its current.
    Probe(bool),
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Request {
    /// As in [`crate::model::State`].
    pub flavours: [Species; 6],
    /// For each slot of the values, whether it is not zero.
    pub active: Vec<bool>,
    pub with_defaults: bool,
    pub with_masses: bool,
    pub gauge: Gauge,
    /// The subsets in all of which a diagram must be, as bits.
    pub subsets: u64,
    /// The only diagrams to take, if not all.
    pub only: Option<Vec<Lines>>,
    pub extent: Extent,
}

impl Request {
    /// For massless fermions and all subsets. The build and the runtime must ask alike, or no compiled kernel is found.
    pub fn new(flavours: [Species; 6], active: Vec<bool>, extent: Extent, only: Option<Vec<Lines>>) -> Self {
        let with_defaults = matches!(extent, Extent::All | Extent::Defaults);
        Self { flavours, active, with_defaults, with_masses: false, gauge: Gauge::Feynman, subsets: 0, only, extent }
    }
}

#[derive(Clone, Debug)]
pub struct Found {
    pub lines: Lines,
    /// Whether it is what [`Request::extent`] asks for, and not merely in the same helicity set.
    pub is_further: bool,
    /// Whether one of its vertices has a structure of its own.
    pub has_own_vertex: bool,
}

/// A kernel from the rules.
pub struct Generated {
    pub(crate) kernel: Kernel,
    /// The slot of each of its constants.
    pub slots: Vec<usize>,
    pub diagrams: Vec<Found>,
}

/// A diagram, or a part of one.
#[derive(Clone, Debug, Default)]
struct Tree {
    lines: Lines,
    /// The vertices with a structure of their own, each as the bit of the legs behind it.
    own_vertices: u64,
    has_default: bool,
}

/// What keeps two waves of one particle from being added.
#[derive(Clone, Debug, Default, PartialEq, Eq, Hash)]
struct Marks {
    /// The lines on which it depends whether a diagram is taken.
    watched: Lines,
    /// For two quark lines: whether they join legs (3 6) and (5 4), and whether they exchange an octet.
    is_crossed: bool,
    has_octet: bool,
    /// Whether it has the mass of an inner fermion in a numerator, where the outer ones have none.
    is_flipped: bool,
}

impl Marks {
    /// Three legs that exchange an octet have their colour flows settled, and can be added to the singlets of each.
    fn by_flow(self, legs: u8) -> Vec<(Self, f64)> {
        if !self.has_octet || legs.count_ones() != 3 {
            return vec![(self, 1.0)];
        }
        let singlets = [false, true].map(|is_crossed| Self { is_crossed, has_octet: false, ..self.clone() });
        singlets.into_iter().zip(colour::flows(self.is_crossed, true)).collect()
    }
}

/// The field that some legs make, as it enters the next vertex.
#[derive(Clone)]
struct Wave {
    species: Species,
    legs: u8,
    marks: Marks,
    /// It is the sum of these coefficients times vectors, spinors or numbers.
    parts: Vec<(Value, Four<Value>)>,
    trees: Vec<Tree>,
}

struct Generator<'a> {
    model: &'a Model,
    request: &'a Request,
    program: Program,
    /// The rules that can take each sorted list of particles, with the leg that is left, if any.
    meetings: HashMap<Vec<Species>, Vec<(usize, Option<usize>)>>,
    /// By legs and their helicities.
    waves: HashMap<(u8, u8), Rc<Vec<Wave>>>,
    /// The slots of the constants, each with what it is.
    constants: IndexMap<usize, String>,
}

impl Model {
    /// The kernel of a state, which has no helicity set if there is no diagram.
    pub fn generate(&self, request: &Request) -> Generated {
        let mut meetings: HashMap<_, Vec<_>> = HashMap::new();
        for (index, rule) in self.rules.all.iter().enumerate() {
            let is_taken = match rule.origin {
                Origin::Named => true,
                Origin::Own => request.extent != Extent::AsWritten,
                Origin::Default => request.with_defaults,
            };
            if is_taken && rule.terms.iter().any(|term| request.active[term.slot]) {
                for open in (0..rule.legs.len()).unique_by(|&leg| rule.legs[leg]).map(Some).chain([None]) {
                    let others = (0..rule.legs.len()).filter(|&leg| Some(leg) != open).map(|leg| rule.legs[leg]);
                    meetings.entry(others.sorted().collect()).or_default().push((index, open));
                }
            }
        }
        Generator {
            model: self,
            request,
            program: Program::new(),
            meetings,
            waves: HashMap::new(),
            constants: IndexMap::new(),
        }
        .finish()
    }

    /// Lines with one name for a particle and its antiparticle, as [`Request::only`] and [`Extent::Beyond`] have them.
    pub fn undirected(&self, lines: impl IntoIterator<Item = (LegSet, Species)>) -> Lines {
        lines.into_iter().map(|(legs, species)| (legs, self.particles.either(species))).sorted().collect()
    }
}

impl Generator<'_> {
    fn finish(mut self) -> Generated {
        let (mut sets, mut amplitudes, mut diagrams) = (Vec::new(), Vec::new(), IndexMap::<_, Found>::new());
        for set in (0..64).map(Helicities) {
            let mut terms = self.closed(set.0);
            terms.retain(|term| self.is_taken(&term.marks));
            let trees = terms
                .iter()
                .flat_map(|term| term.trees.iter().map(|tree| (tree, self.is_further(tree, &term.marks, set))));
            let trees = trees.collect_vec();
            if !trees.iter().any(|tree| tree.1) {
                continue;
            }
            for (tree, is_further) in trees {
                let lines = tree.lines.iter().copied().sorted().collect_vec();
                let new = || Found { lines: lines.clone(), is_further, has_own_vertex: tree.own_vertices != 0 };
                diagrams.entry((lines.clone(), tree.own_vertices)).or_insert_with(new).is_further |= is_further;
            }
            let flows = [0, 1].map(|flow| {
                let share = |marks: &Marks| colour::flows(marks.is_crossed, marks.has_octet)[flow];
                let parts = terms.iter().flat_map(|term| {
                    term.parts.iter().map(|&(coefficient, four)| (share(&term.marks), Some(coefficient), four[0]))
                });
                self.program.bilinear(parts.filter(|part| part.0 != 0.0).collect_vec())
            });
            sets.push(set);
            amplitudes.push(flows);
        }
        let finals = (2..6).map(|leg| self.model.particles[self.incoming(leg)].anti);
        let masses = if self.request.with_masses { ", with masses" } else { "" };
        let title = format!("{}{masses}, from the Feynman rules", self.model.particles.names(finals));
        let (slots, legend) = self.constants.into_iter().unzip();
        let kernel = Kernel {
            title,
            options: Vec::new(),
            program: self.program,
            constants: Vec::new(),
            legend,
            sets,
            amplitudes,
        };
        Generated { kernel, slots, diagrams: diagrams.into_values().collect() }
    }

    /// The particle that enters on a leg.
    fn incoming(&self, leg: usize) -> Species {
        let flavour = self.request.flavours[leg];
        if leg.is_multiple_of(2) { self.model.particles[flavour].anti } else { flavour }
    }

    fn subsets(&self) -> impl Iterator<Item = &crate::model::Subset> {
        self.model
            .subsets
            .iter()
            .enumerate()
            .filter(|(bit, _)| self.request.subsets >> bit & 1 == 1)
            .map(|subset| subset.1)
    }

    fn photon(&self) -> Option<Species> {
        self.model.particles.all.iter().position(|particle| particle.pdg == 22 && particle.mass.is_none()).map(Species)
    }

    fn is_watched(&self, species: Species) -> bool {
        self.request.only.is_some()
            || matches!(self.request.gauge, Gauge::Probe(_))
            || self.subsets().any(|subset| subset.names(species))
    }

    fn is_taken(&self, marks: &Marks) -> bool {
        let is_probed = || self.photon().is_some_and(|photon| marks.watched.contains(&(LegSet(0b11), photon)));
        self.subsets().all(|subset| subset.contains(marks.watched.iter().copied()))
            && self
                .request
                .only
                .as_ref()
                .is_none_or(|only| only.contains(&self.model.undirected(marks.watched.iter().copied())))
            && (!matches!(self.request.gauge, Gauge::Probe(_)) || is_probed())
            && !(marks.is_flipped && self.request.extent == Extent::AsWritten)
    }

    fn is_further(&self, tree: &Tree, marks: &Marks, set: Helicities) -> bool {
        match &self.request.extent {
            Extent::All | Extent::AsWritten => true,
            Extent::Defaults => tree.has_default,
            Extent::Beyond(listed, sets) => {
                tree.own_vertices != 0
                    || marks.is_flipped
                    || !sets.contains(&set)
                    || !listed.contains(&self.model.undirected(tree.lines.iter().copied()))
            }
        }
    }

    /// The terms of the amplitude, each with a number in the first place of its parts.
    fn closed(&mut self, hands: u8) -> Vec<Wave> {
        let mut terms = self.joined(0b11_1111, hands);
        for legs in (0..64_u8).filter(|legs| legs.count_ones() == 3 && (legs & COLUMN_LEGS).count_ones() == 2) {
            let (columns, rows) = (self.waves(legs, hands), self.waves(legs ^ 0b11_1111, hands));
            let sign = pairing_sign(
                [legs, legs ^ 0b11_1111]
                    .into_iter()
                    .filter_map(inner_pair)
                    .chain([[open_end(legs ^ 0b11_1111), open_end(legs)]]),
            );
            for (column, row) in columns.iter().cartesian_product(rows.iter()) {
                if row.species == self.model.particles[column.species].anti {
                    let parts = (0..4).filter_map(|k| {
                        Some((row.parts[0].1[k]?.scaled(sign), [Some(column.parts[0].1[k]?), None, None, None]))
                    });
                    let (marks, trees) = together(&[column, row]);
                    terms.extend(
                        Some(Wave { parts: parts.collect(), marks, trees, ..*column })
                            .filter(|term| !term.parts.is_empty()),
                    );
                }
            }
        }
        terms
    }

    /// Those of a boson and of a column have their propagator, and those of a row have not.
    fn waves(&mut self, legs: u8, hands: u8) -> Rc<Vec<Wave>> {
        if let Some(known) = self.waves.get(&(legs, hands & legs)) {
            return known.clone();
        }
        let waves = match legs.count_ones() {
            1 => vec![self.external(legs.trailing_zeros() as usize, hands & legs != 0)],
            _ => self.joined(legs, hands).into_iter().flat_map(|wave| self.propagated(wave, hands)).collect(),
        };
        self.waves.entry((legs, hands & legs)).insert_entry(Rc::new(waves)).get().clone()
    }

    fn spin(&self, species: Species) -> Spin {
        self.model.particles[species].spin
    }
}

/// The legs whose spinors are columns: the electron, and the outgoing antifermions.
const COLUMN_LEGS: u8 = 0b10_1010;

fn members(legs: u8) -> impl DoubleEndedIterator<Item = usize> + Clone {
    (0..6).filter(move |leg| legs >> leg & 1 == 1)
}

/// A fermion's wave has the sign that it would have if the lowest leg of its kind were the open end.
fn open_end(legs: u8) -> usize {
    let columns = legs & COLUMN_LEGS;
    (if 2 * columns.count_ones() > legs.count_ones() { columns } else { legs ^ columns }).trailing_zeros() as usize
}

/// The row and the column that then form a line.
fn inner_pair(legs: u8) -> Option<[usize; 2]> {
    Some([members(legs & !COLUMN_LEGS).next_back()?, members(legs & COLUMN_LEGS).next_back()?])
}

/// The marks and the trees of some waves that meet.
fn together(waves: &[&Wave]) -> (Marks, Vec<Tree>) {
    let (mut marks, mut trees) = (Marks::default(), vec![Tree::default()]);
    for wave in waves {
        marks.watched.extend(&wave.marks.watched);
        marks.is_crossed |= wave.marks.is_crossed;
        marks.has_octet |= wave.marks.has_octet;
        marks.is_flipped |= wave.marks.is_flipped;
        let both = |(a, b): (&Tree, &Tree)| Tree {
            lines: [&a.lines[..], &b.lines].concat(),
            own_vertices: a.own_vertices | b.own_vertices,
            has_default: a.has_default || b.has_default,
        };
        trees = trees.iter().cartesian_product(&wave.trees).map(both).collect();
    }
    marks.watched.sort();
    (marks, trees)
}

impl Found {
    /// Whether it is none of the diagrams with these lines.
    pub fn is_new(&self, model: &Model, known: &[Lines]) -> bool {
        let own = model.undirected(self.lines.iter().copied());
        self.has_own_vertex || known.iter().all(|lines| model.undirected(lines.iter().copied()) != own)
    }
}

impl Generated {
    /// Its helicity sets.
    pub fn sets(&self) -> &[Helicities] {
        &self.kernel.sets
    }
}

/// Drops the trees that stand twice, as those of a vertex's two couplings do.
fn distinct(trees: Vec<Tree>) -> Vec<Tree> {
    let mut seen = IndexSet::new();
    trees.into_iter().filter(|tree| seen.insert((tree.lines.clone(), tree.own_vertices, tree.has_default))).collect()
}
