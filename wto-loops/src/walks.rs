//! Finds the loops of a process, as walks from a cut line through the vertices and back.
//!
//! The one-loop amplitude is half the supertrace of the logarithm of the second derivative of the action, in the field of
//! the currents. So each loop is a cycle of insertions, and there are no symmetry factors but that half.
//!
//! A cycle is cut just after the insertion that has the first leg. For the vertex correction of e⁺ e⁻ → Z*, a walk starts on
//! a photon, takes in the electron, then the current of the final pair, and closes with the positron.

use std::collections::HashMap;
use std::f64::consts::PI;

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{Model, Species, Spin};
use wto_integrals::{Legs, Line, Loops};

use crate::inputs::{Couplings, Order};
use crate::trees::{Junction, Trees};
use crate::vertices::{Field, Vertices};

const FIRST_LEG: Legs = 1;

/// All vertices at which the currents of some legs turn one field of a loop into another.
pub(crate) struct Insertion {
    pub legs: Legs,
    /// What it sends on to the next vertex.
    leaving: Field,
    pub junctions: Vec<Junction>,
    /// Its highest power of the loop momentum.
    rank: usize,
}

/// A line of a loop, with all the ways on from it.
pub(crate) struct Walk {
    pub field: Field,
    /// The legs that have entered before it.
    pub legs: Legs,
    /// Each with the insertion that leads to it.
    pub further: Vec<(usize, Walk)>,
    pub closing: Option<Closing>,
}

/// The last vertex of a loop, which has the first leg.
pub(crate) struct Closing {
    pub insertion: usize,
    /// The number of the integral.
    pub integral: usize,
    pub factor: f64,
}

pub(crate) struct Walks {
    pub insertions: Vec<Insertion>,
    /// One for each field that a cut line can have.
    pub starts: Vec<Walk>,
}

/// The loop integrals of all colour flows.
pub(crate) struct Integrals {
    pub loops: Loops,
    pub squared_masses: Vec<Complex64>,
}

struct Search<'a> {
    model: &'a Model,
    couplings: &'a Couplings,
    trees: &'a Trees,
    insertions: &'a [Insertion],
    /// The insertions that each field can enter.
    entered_by: HashMap<Field, Vec<usize>>,
    gluons: usize,
    integrals: &'a mut Integrals,
}

impl Walks {
    pub fn new(
        trees: &Trees,
        vertices: &Vertices,
        (model, couplings): (&Model, &Couplings),
        order: Order,
        integrals: &mut Integrals,
    ) -> Self {
        let (mut insertions, mut entered_by) = (Vec::new(), HashMap::<Field, Vec<usize>>::new());
        let ends = |junction: &Junction| (junction.vertex.last, junction.vertex.open);
        for legs in 1..=trees.all_legs {
            let junctions = trees.junctions(legs, 1..=2, |fields| vertices.on_a_line(fields));
            for ((entering, open), junctions) in &junctions.into_iter().sorted_by_key(ends).chunk_by(ends) {
                if [entering, open].iter().any(|field| model.particles[field.species].pdg == crate::MARKER) {
                    continue;
                }
                let junctions = junctions.collect_vec();
                let components = junctions.iter().flat_map(|junction| junction.vertex.components.iter());
                let rank = components.map(|component| component.momenta.len()).max().unwrap_or(0);
                entered_by.entry(entering).or_default().push(insertions.len());
                insertions.push(Insertion { legs, leaving: open.anti(model), junctions, rank });
            }
        }
        let gluons = usize::from(order == Order::Qcd);
        let mut search = Search { model, couplings, trees, insertions: &insertions, entered_by, gluons, integrals };
        let fields = (0..model.particles.all.len()).flat_map(|species| Field::all_of(Species(species), model));
        let starts = fields.filter_map(|cut| search.walk(cut, &mut Vec::new())).collect();
        Self { insertions, starts }
    }
}

impl Search<'_> {
    /// The ways on from the end of a path of insertions; `None` if none closes.
    fn walk(&mut self, cut: Field, path: &mut Vec<usize>) -> Option<Walk> {
        let insertions = self.insertions;
        let legs = path.iter().map(|&insertion| insertions[insertion].legs).sum();
        let field = path.last().map_or(cut, |&insertion| insertions[insertion].leaving);
        let gluons = self.fields(cut, path).filter(|field| field.is_gluon(self.model)).count();
        if gluons > self.gluons {
            return None;
        }
        let mut walk = Walk { field, legs, further: Vec::new(), closing: None };
        for place in 0..self.entered_by.get(&field)?.len() {
            let insertion = self.entered_by[&field][place];
            let Insertion { legs: added, leaving, .. } = insertions[insertion];
            let is_unused = added & legs == 0;
            if is_unused && added & FIRST_LEG == 0 {
                path.push(insertion);
                walk.further.extend(self.walk(cut, path).map(|further| (insertion, further)));
                path.pop();
            } else if added == self.trees.all_legs ^ legs && leaving == cut && gluons == self.gluons {
                walk.closing = self.closing(cut, path, insertion);
            }
        }
        (walk.closing.is_some() || !walk.further.is_empty()).then_some(walk)
    }

    fn fields(&self, cut: Field, path: &[usize]) -> impl Iterator<Item = Field> {
        [cut].into_iter().chain(path.iter().map(|&insertion| self.insertions[insertion].leaving))
    }

    fn closing(&mut self, cut: Field, path: &[usize], insertion: usize) -> Option<Closing> {
        let cycle = path.iter().chain([&insertion]).map(|&insertion| &self.insertions[insertion]).collect_vec();
        // With three lines or more, the walk in the other direction is another one, and gives the same.
        let directions = match cycle[..] {
            [first, .., before_last, _] if first.legs > before_last.legs => return None,
            [_, _, _, ..] => 2.0,
            _ => 1.0,
        };
        let fields = self.fields(cut, path).collect_vec();
        let fermion_lines = fields.iter().filter(|field| field.spin(self.model) == Spin::Fermion).count();
        let rank = fermion_lines + cycle.iter().map(|insertion| insertion.rank).sum::<usize>();
        let (mut lines, mut legs) = (Vec::new(), 0);
        for (field, next) in fields.iter().zip(&cycle) {
            lines.push(Line { legs, mass: self.integrals.place_of(self.couplings.mass(field.species).powi(2)) });
            legs |= next.legs;
        }
        let statistics = if cut.anticommutes(self.model) { -1.0 } else { 1.0 };
        let sign = self.trees.sign(&cycle.iter().rev().map(|insertion| insertion.legs).collect_vec());
        // The half of the supertrace, and the 16π² of the measure.
        let factor = sign * statistics * directions / (32.0 * PI * PI);
        Some(Closing { insertion, integral: self.integrals.loops.add(&lines, rank), factor })
    }
}

impl Integrals {
    fn place_of(&mut self, squared_mass: Complex64) -> usize {
        self.squared_masses.iter().position(|&known| known == squared_mass).unwrap_or_else(|| {
            self.squared_masses.push(squared_mass);
            self.squared_masses.len() - 1
        })
    }
}
