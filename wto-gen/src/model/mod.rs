//! The checked model: every name looked up, every family expanded into states and diagrams.
#![allow(missing_docs)]

mod completeness;
mod family;
mod graph;
mod particles;
mod topology;
mod values;
mod vertices;

pub(crate) use completeness::missing_diagrams;
pub use family::{Diagram, Family, Helicities, State};
pub use graph::{Graph, Hub, LegSet, Realisation};
pub use particles::{Particle, Particles, Species};
pub use topology::{Term, Topology};
pub use values::{Formula, Function, Values};
pub use vertices::{Vertex, Vertices};

use itertools::Itertools;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Declarations};

pub struct Model {
    pub values: Values,
    pub particles: Particles,
    pub vertices: Vertices,
    pub topologies: Vec<Topology>,
    pub subsets: Vec<Subset>,
    pub families: Vec<Family>,
    pub catalogue: Vec<(u32, [Species; 4])>,
}

/// A named selection of diagrams, by the bosons in them.
pub struct Subset {
    pub name: String,
    without: bool,
    timelike: bool,
    bosons: Vec<Species>,
}

impl Subset {
    /// Whether it holds a diagram with these bosons.
    pub(crate) fn contains(&self, bosons: impl Iterator<Item = (LegSet, Species)>) -> bool {
        let lines = bosons.filter(|(legs, _)| !self.timelike || legs.is_timelike()).collect_vec();
        // Where a boson is asked for twice, one in ŝ does not count: it is not one of a pair.
        let enough = |(boson, wanted): (&Species, usize)| {
            lines.iter().filter(|(legs, species)| species == boson && (wanted == 1 || legs.0 != 0b11)).count() >= wanted
        };
        match self.without {
            true => !lines.iter().any(|(_, species)| self.bosons.contains(species)),
            false => self.bosons.iter().counts().into_iter().all(enough),
        }
    }
}

impl Model {
    pub(crate) fn new(declared: &Declarations) -> Checked<Self> {
        let mut values = Values::new(&declared.values)?;
        let particles = Particles::new(declared, &mut values)?;
        let vertices = Vertices::new(&declared.vertices, &particles, &mut values)?;
        let topologies = topology::resolve(declared, &vertices)?;
        let subsets = subsets(&declared.subsets, &particles)?;
        let mut model = Self { values, particles, vertices, topologies, subsets, families: vec![], catalogue: vec![] };
        model.families = family::expand(declared, &model)?;
        for (number, names) in &declared.processes {
            let species: Vec<Species> = names.iter().map(|name| model.particles.find(name)).collect::<Checked<_>>()?;
            let wrong_count = |_| Mistake::new(number.span, "a process has four final particles", "list four");
            let entry = (number.text.parse().unwrap_or_default(), species.try_into().map_err(wrong_count)?);
            if model.catalogue.iter().any(|(other, _)| *other == entry.0) {
                return Err(number.repeated("process number"));
            }
            model.catalogue.push(entry);
        }
        model.catalogue.sort();
        Ok(model)
    }
}

fn subsets(declared: &[syntax::Subset], particles: &Particles) -> Checked<Vec<Subset>> {
    let mut subsets: Vec<Subset> = Vec::new();
    for syntax::Subset { name, without, timelike, bosons } in declared {
        if name.key() == "all" || subsets.iter().any(|other| other.name == name.key()) {
            return Err(name.repeated("subset"));
        }
        if subsets.len() == u64::BITS as usize {
            return Err(Mistake::new(name.span, "more subsets than the limit of 64", "remove one"));
        }
        let bosons = bosons.chunks(1).map(|name| particles.expand(name)).flatten_ok().try_collect()?;
        subsets.push(Subset { name: name.key(), without: *without, timelike: *timelike, bosons });
    }
    Ok(subsets)
}
