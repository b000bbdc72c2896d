//! Selections of diagrams, by the particles inside them.

use indexmap::IndexMap;
use itertools::Itertools;

use super::{Defaults, LegSet, MAX_LEGS, Particles, Species};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Declarations, LineKind, Name, Spin};

/// More lines than this no diagram has.
const MOST_LINES: usize = MAX_LEGS - 3;

/// A propagator: the legs on its shorter side, and the particle that turns into those. A fermion goes by the name of
/// the particle, whichever way it runs.
pub type Line = (LegSet, Species);

/// The propagators of a diagram, sorted.
pub type Lines = Vec<Line>;

/// The diagrams that have a line for each of some patterns, or no line that fits any of them.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Subset {
    without: bool,
    patterns: Vec<Pattern>,
}

/// What a line must be like.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
struct Pattern {
    /// Its particle is one of these. They are sorted.
    alternatives: Vec<Species>,
    kind: LineKind,
    /// What follows `on`: the final particles that the line turns into. Empty if any will do.
    products: Vec<Product>,
    /// The legs of the lines that have those products, once [`Subset::in_process`] has found them.
    legs: Vec<LegSet>,
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
enum Product {
    /// A place in the process, counted from 0.
    Place(usize),
    OneOf(Vec<Species>),
}

/// So many lines of a diagram must each fit one of some patterns.
#[derive(Clone)]
pub(crate) struct Demand<'a> {
    /// Each with whether a line in ŝ counts for it.
    patterns: Vec<(&'a Pattern, bool)>,
    pub count: usize,
}

/// The particle on a line in the direction of time. With both beams among its legs, it decays into the other legs.
fn in_flight((legs, species): Line, particles: &Particles) -> Species {
    let is_boson = particles[species].spin != Spin::Fermion;
    if is_boson && legs.includes(LegSet::BEAMS) { particles[species].anti } else { species }
}

impl Pattern {
    fn new(members: &[Species], kind: LineKind, products: Vec<Product>, particles: &Particles) -> Self {
        // A fermion's line, and a spacelike one, does not tell a particle from its antiparticle.
        let with_anti = |&own: &Species| {
            let is_either = kind == LineKind::Spacelike || particles[own].spin == Spin::Fermion;
            [own, if is_either { particles[own].anti } else { own }]
        };
        Self {
            alternatives: members.iter().flat_map(with_anti).sorted().dedup().collect(),
            kind,
            products,
            legs: Vec::new(),
        }
    }

    fn fits(&self, line @ (legs, _): Line, particles: &Particles) -> bool {
        self.alternatives.contains(&in_flight(line, particles))
            && (self.kind == LineKind::Any || legs.is_timelike() == (self.kind == LineKind::Timelike))
            && (self.products.is_empty() || self.legs.contains(&legs))
    }

    fn conjugated(&self, particles: &Particles) -> Self {
        Self {
            alternatives: self.alternatives.iter().map(|&own| particles[own].anti).sorted().collect(),
            ..self.clone()
        }
    }

    /// The legs of all lines with its products. Identical particles count alike, since no diagram can tell them apart.
    fn find_legs(&self, finals: &[Species], legs: &[usize]) -> Vec<LegSet> {
        let fits = |(product, &place): (&Product, &usize)| match product {
            Product::Place(named) => finals.get(*named) == Some(&finals[place]),
            Product::OneOf(members) => members.contains(&finals[place]),
        };
        let beams: &[u8] = if self.kind == LineKind::Spacelike { &[0b01, 0b10] } else { &[0] };
        let orders = (0..finals.len()).permutations(self.products.len());
        let fitting = orders.filter(|places| self.products.iter().zip(places).all(fits));
        let sides = fitting.map(|places| LegSet::of(places.iter().map(|&place| legs[place])));
        let lines =
            sides.cartesian_product(beams).map(|(side, &beam)| (side | LegSet(beam)).shorter_side(finals.len() + 2));
        lines.sorted().dedup().collect()
    }
}

impl Demand<'_> {
    pub fn is_met_by(&self, line @ (legs, _): Line, particles: &Particles) -> bool {
        self.patterns
            .iter()
            .any(|&(pattern, in_s_hat)| pattern.fits(line, particles) && (in_s_hat || legs != LegSet::BEAMS))
    }
}

impl Subset {
    fn new(written: &syntax::Subset, particles: &Particles) -> Checked<Self> {
        let mut patterns = Vec::new();
        for syntax::Wanted { alternatives, products } in &written.wanted {
            let members = particles.expand(alternatives)?;
            let product = |name: &Name| match name.text.parse::<usize>() {
                Ok(place @ 1..=6) => Ok(Product::Place(place - 1)),
                Ok(_) => Err(Mistake::new(
                    name.span,
                    format!("there is no particle {}", name.text),
                    "places run from 1 to 6",
                )),
                Err(_) => particles.expand(std::slice::from_ref(name)).map(Product::OneOf),
            };
            let products: Vec<Product> = products.iter().map(product).try_collect()?;
            if products.len() == 1 && written.kind != LineKind::Spacelike {
                let hint = "name two products or more; a line between a beam and one particle is `spacelike`";
                return Err(Mistake::new(alternatives[0].span, "no line decays into one particle", hint));
            }
            // A class that stands alone asks for each of its members.
            let is_alone = alternatives.len() == 1 && products.is_empty() && written.kind != LineKind::Spacelike;
            let groups = members.chunks(if is_alone { 1 } else { members.len() });
            patterns.extend(groups.map(|group| Pattern::new(group, written.kind, products.clone(), particles)));
        }
        Ok(Self { without: written.without, patterns })
    }

    /// Reads a definition, such as `with spacelike Z Z`.
    pub fn parse(text: &str, particles: &Particles) -> Result<Self, Mistake> {
        Self::new(&syntax::parse_subset(text)?, particles)
    }

    /// Whether it reads the same in every state of a family. It does not if it names products, or a light fermion.
    pub fn suits_families(&self, particles: &Particles) -> bool {
        let is_light = |&own: &Species| particles[own].spin == Spin::Fermion && particles[own].mass.is_none();
        self.patterns.iter().all(|pattern| pattern.products.is_empty() && !pattern.alternatives.iter().any(is_light))
    }

    /// The subset for the kernel of one process. The particle `finals[i]` is on its leg `legs[i]`, or its antiparticle if
    /// the kernel `is_mirrored`.
    pub fn in_process(&self, finals: &[Species], legs: &[usize], is_mirrored: bool, particles: &Particles) -> Self {
        let placed = |pattern: &Pattern| Pattern {
            legs: pattern.find_legs(finals, legs),
            ..if is_mirrored { pattern.conjugated(particles) } else { pattern.clone() }
        };
        Self { without: self.without, patterns: self.patterns.iter().map(placed).collect() }
    }

    /// Whether no diagram of the subset has this line.
    pub(crate) fn forbids(&self, line: Line, particles: &Particles) -> bool {
        self.without && self.patterns.iter().any(|pattern| pattern.fits(line, particles))
    }

    /// What every diagram of the subset has.
    ///
    /// Each pattern needs a line of its own. By Hall's theorem there are such lines exactly if, for every set of the
    /// patterns, at least as many lines fit one of them.
    pub(crate) fn demands(&self) -> Vec<Demand<'_>> {
        if self.without {
            return Vec::new();
        }
        if self.patterns.len() > MOST_LINES {
            return vec![Demand { patterns: Vec::new(), count: 1 }];
        }
        let copies = |pattern: &Pattern| self.patterns.iter().filter(|other| *other == pattern).count();
        let mut demands = Vec::new();
        for set in self.patterns.iter().unique().powerset().skip(1) {
            // Where a boson is asked for twice, one in ŝ does not count: it is not one of a pair.
            let patterns = set.iter().map(|&pattern| (pattern, copies(pattern) == 1)).collect();
            demands.push(Demand { patterns, count: set.into_iter().map(copies).sum() });
        }
        demands
    }

    /// Whether it holds the diagram with these lines.
    pub(crate) fn contains(&self, lines: &[Line], particles: &Particles) -> bool {
        let is_met =
            |demand: &Demand| lines.iter().filter(|&&line| demand.is_met_by(line, particles)).count() >= demand.count;
        !lines.iter().any(|&line| self.forbids(line, particles)) && self.demands().iter().all(is_met)
    }

    pub(super) fn is_own_conjugate(&self, particles: &Particles) -> bool {
        let conjugates = self.patterns.iter().map(|pattern| pattern.conjugated(particles).alternatives);
        conjugates.sorted().eq(self.patterns.iter().map(|pattern| pattern.alternatives.clone()).sorted())
    }
}

/// The subsets of the diagram files, by name.
pub(super) fn resolve(
    declared: &Declarations,
    particles: &Particles,
    defaults: &mut Defaults,
) -> Checked<IndexMap<String, Subset>> {
    let mut subsets = IndexMap::new();
    for (name, written) in &declared.subsets {
        if name.key() == "all" || subsets.contains_key(&name.key()) {
            return Err(name.repeated("subset"));
        }
        if subsets.len() == u64::BITS as usize {
            return Err(Mistake::new(name.span, "more subsets than the limit of 64", "remove one"));
        }
        subsets.extend(defaults.excuse(name.span, Subset::new(written, particles))?.map(|subset| (name.key(), subset)));
    }
    Ok(subsets)
}
