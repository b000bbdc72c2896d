//! The off-shell currents of a process. They make its Born amplitude and its rational terms, and feed its loops.
//!
//! The wave of a set of legs stands beside the product of their anticommuting labels, in rising order. So all Fermi signs
//! come from sorting labels.

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Component, Model, Spin};
use wto_integrals::{Legs, Point, Vector};

use crate::inputs::Couplings;
use crate::propagator;
use crate::vertices::{Field, Vertex, Vertices};

/// A spinor, a vector, or a number in the first place.
pub(crate) type Wave = [Complex64; 4];

/// A vertex with currents on the legs after its first.
#[derive(Clone)]
pub(crate) struct Junction {
    pub vertex: Vertex,
    pub currents: Vec<usize>,
    /// Its colour factor and its Fermi sign.
    factor: Complex64,
}

struct Current {
    legs: Legs,
    /// What it brings into the next vertex.
    field: Field,
    /// Empty for an external leg.
    junctions: Vec<Junction>,
}

pub(crate) struct Trees {
    /// Each after those that it is made of. The external legs are first, and the last of them marks a rational vertex.
    currents: Vec<Current>,
    /// The places of the currents of each set of legs.
    of_legs: Vec<Vec<usize>>,
    pub all_legs: Legs,
    fermions: Legs,
    /// The vertices at the first leg, without the marker and with it.
    born: Vec<Junction>,
    rational: Vec<Junction>,
}

/// The numbers at which currents are evaluated.
#[derive(Clone, Copy)]
pub(crate) struct Numbers<'a> {
    pub model: &'a Model,
    pub couplings: &'a Couplings,
    pub point: &'a Point<f64>,
}

/// The ways to divide a set into so many unordered parts.
fn divisions(legs: Legs, parts: usize) -> Vec<Vec<Legs>> {
    if parts == 1 {
        return vec![vec![legs]];
    }
    let firsts = (1..legs).filter(|first| first & legs == *first && first.trailing_zeros() == legs.trailing_zeros());
    firsts
        .flat_map(|first| divisions(legs ^ first, parts - 1).into_iter().map(move |rest| [vec![first], rest].concat()))
        .collect()
}

impl Trees {
    /// All electroweak currents of some incoming fields.
    pub fn new(external: &[Field], marker: Field, vertices: &Vertices, model: &Model) -> Self {
        let (count, marked) = (external.len(), 1 << external.len());
        let is_fermion = |field: &Field| field.spin(model) == Spin::Fermion;
        let mut trees = Self {
            currents: Vec::new(),
            of_legs: vec![Vec::new(); 2 * marked],
            all_legs: marked - 1,
            fermions: external.iter().positions(is_fermion).map(|leg| 1 << leg).sum(),
            born: Vec::new(),
            rational: Vec::new(),
        };
        for (leg, &field) in external.iter().chain([&marker]).enumerate() {
            trees.add(Current { legs: 1 << leg, field, junctions: Vec::new() });
        }
        // A current with the momentum of one leg would be a correction on that leg, which its counterterm cancels.
        let is_off_shell = |legs: &Legs| (2..count - 1).contains(&((legs & (marked - 1)).count_ones() as usize));
        for legs in (1..2 * marked).filter(is_off_shell).filter(|legs| legs & marked == 0 || legs & 1 == 0) {
            let junctions = trees.junctions(legs, 2..=3, |fields| vertices.joining(fields));
            let junctions = junctions.into_iter().sorted_by_key(|junction| junction.vertex.open);
            for (open, junctions) in &junctions.chunk_by(|junction| junction.vertex.open) {
                if !open.is_gluon(model) && open != marker {
                    trees.add(Current { legs, field: open.anti(model), junctions: junctions.collect() });
                }
            }
        }
        [trees.born, trees.rational] = [marked - 2, 2 * marked - 2].map(|legs| {
            let junctions = trees.junctions(legs, 2..=3, |fields| vertices.joining(fields));
            junctions.into_iter().filter(|junction| junction.vertex.open == external[0]).collect()
        });
        trees
    }

    fn add(&mut self, current: Current) {
        self.of_legs[current.legs].push(self.currents.len());
        self.currents.push(current);
    }

    /// Each vertex that `lookup` finds for some currents which make up a set of legs.
    pub fn junctions<'a>(
        &self,
        legs: Legs,
        counts: std::ops::RangeInclusive<usize>,
        lookup: impl Fn(&[Field]) -> &'a [Vertex],
    ) -> Vec<Junction> {
        let mut junctions = Vec::new();
        for parts in counts.flat_map(|count| divisions(legs, count)) {
            for currents in parts.iter().map(|&part| self.of_legs[part].iter().copied()).multi_cartesian_product() {
                for vertex in lookup(&currents.iter().map(|&current| self.currents[current].field).collect_vec()) {
                    let factor = vertex.colour * self.sign(&parts);
                    junctions.push(Junction { vertex: vertex.clone(), currents: currents.clone(), factor });
                }
            }
        }
        junctions
    }

    /// The sign from sorting the fermions of some sets of legs.
    pub fn sign(&self, parts: &[Legs]) -> f64 {
        let fermions = parts.iter().flat_map(|part| (0..8).filter(move |leg| (part & self.fermions) >> leg & 1 == 1));
        if fermions.tuple_combinations().filter(|(a, b)| a > b).count() % 2 == 1 { -1.0 } else { 1.0 }
    }

    pub fn has_born(&self) -> bool {
        !self.born.is_empty()
    }

    /// The waves of the currents: of all, or only of those that the Born amplitude needs.
    pub fn waves<'a>(&'a self, external: &[Wave], numbers: Numbers<'a>, is_only_born: bool) -> Waves<'a> {
        let mut waves = Waves { trees: self, numbers, all: external.to_vec() };
        waves.all.push([1.0, 0.0, 0.0, 0.0].map(Complex64::from));
        for Current { legs, field, junctions } in &self.currents[waves.all.len()..] {
            let mut wave = Wave::default();
            let is_needed = !is_only_born || legs & (self.all_legs - 1) == *legs;
            let open = if is_needed { waves.open_leg(junctions, *legs) } else { wave };
            if open != wave {
                let (mass, legs) = (numbers.couplings.mass(field.species), legs & self.all_legs);
                let inverse = (numbers.point.squares[legs] - mass * mass).inv();
                for entry in propagator::numerator(field.spin(numbers.model), mass) {
                    wave[entry.row] += entry.at(&numbers.point.momenta[legs]) * open[entry.column] * inverse;
                }
            }
            waves.all.push(wave);
        }
        waves
    }
}

/// The currents for one set of helicities.
pub(crate) struct Waves<'a> {
    trees: &'a Trees,
    pub numbers: Numbers<'a>,
    all: Vec<Wave>,
}

impl Waves<'_> {
    pub fn born(&self) -> Complex64 {
        self.amplitude(&self.trees.born)
    }

    /// The trees with one rational vertex.
    pub fn rational(&self) -> Complex64 {
        self.amplitude(&self.trees.rational)
    }

    fn amplitude(&self, junctions: &[Junction]) -> Complex64 {
        self.open_leg(junctions, self.trees.all_legs - 1)
            .iter()
            .zip(self.all[0])
            .map(|(open, first)| open * first)
            .sum()
    }

    /// The momentum of a set of legs. The marker has none.
    pub fn momentum(&self, legs: Legs) -> &Vector<f64> {
        &self.numbers.point.momenta[legs & self.trees.all_legs]
    }

    /// The momentum of the current on a leg of a junction, other than the first.
    pub fn momentum_on(&self, junction: &Junction, leg: usize) -> &Vector<f64> {
        self.momentum(self.trees.currents[junction.currents[leg - 1]].legs)
    }

    /// The components of a vertex that do not vanish, each with its coupling and its waves, but without its momenta.
    pub fn terms<'a>(&'a self, junction: &'a Junction) -> impl Iterator<Item = (&'a Component, Complex64)> {
        let is_dead = junction.currents.iter().any(|&current| self.all[current] == Wave::default());
        let components = if is_dead { &[] } else { &junction.vertex.components[..] };
        components.iter().filter_map(|component| {
            let waves = junction.currents.iter().zip(&component.waves[1..]).map(|(&current, &k)| self.all[current][k]);
            let product: Complex64 = waves.reduce(|a, b| a * b).filter(|product| *product != Complex64::ZERO)?;
            Some((
                component,
                product * self.numbers.couplings.slots[component.slot] * junction.factor * component.factor,
            ))
        })
    }

    /// What multiplies each component of the wave on the open leg.
    fn open_leg(&self, junctions: &[Junction], legs: Legs) -> Wave {
        let mut sum = Wave::default();
        for junction in junctions {
            let momentum = |&(leg, k): &(usize, usize)| {
                if leg == 0 { -self.momentum(legs)[k] } else { self.momentum_on(junction, leg)[k] }
            };
            for (component, value) in self.terms(junction) {
                sum[component.waves[0]] +=
                    component.momenta.iter().map(momentum).fold(value, |product, own| product * own);
            }
        }
        sum
    }
}
