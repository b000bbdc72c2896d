//! The checked model: every name looked up, every family expanded into states and diagrams.
#![allow(missing_docs)]

mod completeness;
mod defaults;
mod family;
mod graph;
mod lints;
mod particles;
mod rules;
mod topology;
mod values;
mod vertices;

pub(crate) use completeness::missing_diagrams;
pub(crate) use defaults::give_way;
pub use family::{Diagram, Family, Helicities, State};
pub use graph::{Graph, Hub, LegSet, Realisation};
pub(crate) use lints::lints;
pub use particles::{Particle, Particles, Species};
pub use rules::Rules;
pub(crate) use rules::{Origin, Rule, RuleTerm};
pub use topology::{Term, Topology};
pub use values::{Adjust, Formula, Function, Values};
pub use vertices::{Vertex, Vertices};

use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::numeric;
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Declarations, ValueKind};

pub struct Model {
    pub values: Values,
    pub particles: Particles,
    pub vertices: Vertices,
    pub rules: Rules,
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
    pub(crate) fn names(&self, species: Species) -> bool {
        self.bosons.contains(&species)
    }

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
    /// All but the families and the catalogue.
    pub(crate) fn of_rules(declared: &Declarations) -> Checked<Self> {
        let mut values = Values::new(&declared.values)?;
        let particles = Particles::new(declared, &mut values)?;
        let vertices = Vertices::new(declared, &particles, &mut values)?;
        let topologies = topology::resolve(declared, &vertices)?;
        let subsets = subsets(declared, &particles)?;
        let (rules, families, catalogue) = Default::default();
        let mut model =
            Self { values: Values::default(), particles, vertices, rules, topologies, subsets, families, catalogue };
        (model.rules, model.values) = (Rules::new(declared, &model, &mut values)?, values);
        for name in model.values.slots.iter().flat_map(Formula::widths) {
            if model.particles[model.particles.find(name)?].mass.is_none() {
                return Err(Mistake::new(
                    name.span,
                    format!("`{}` has no mass, and so no width", name.text),
                    "give it a `mass`",
                ));
            }
        }
        Ok(model)
    }

    /// Whether it has vertices besides those of its base, of options and of default files.
    pub fn has_additions(&self) -> bool {
        let is_known = |&slot: &usize| self.vertices.is_base(slot) || self.rules.is_optional(slot);
        self.rules.all.iter().any(|rule| rule.origin == Origin::Own)
            || !self.vertices.all.values().flat_map(Vertex::values).all(is_known)
    }

    /// Whether a coupling that only default files have counts.
    pub fn has_defaults(&self, active: &[bool]) -> bool {
        self.rules
            .all
            .iter()
            .filter(|rule| rule.origin == Origin::Default)
            .flat_map(|rule| &rule.terms)
            .any(|term| active[term.slot])
    }

    /// The value of each slot.
    pub fn evaluate(&self, adjust: Adjust<'_>) -> Vec<Complex64> {
        self.with_conjugates(adjust).into_iter().map(|pair| pair[0]).collect()
    }

    fn with_conjugates(&self, adjust: Adjust<'_>) -> Vec<[Complex64; 2]> {
        let is_needed = std::cell::Cell::new(false);
        let first = self.values.evaluate(adjust, &|_| {
            is_needed.set(true);
            0.0
        });
        if !is_needed.get() {
            return first;
        }
        let first = first.into_iter().map(|pair| pair[0]).collect_vec();
        // Any width will do for a particle that nothing makes.
        let width = |species: Species| {
            self.width(species, &first).or(self.particles[species].mass.map(|slot| 1e-9 * first[slot].re))
        };
        self.values.evaluate(adjust, &|name| self.particles.find(name).ok().and_then(width).unwrap_or(0.0))
    }

    /// The sum of a particle's decays into two; `None` if it has no coupling.
    pub fn width(&self, species: Species, values: &[Complex64]) -> Option<f64> {
        numeric::width(species, self, values)
    }

    /// Which slots count for generated diagrams. A parameter that happens to be zero drops none, so that all points of
    /// a scan have the same kernel; but the terms of an `option` count only while they are not zero.
    pub fn active(&self, adjust: Adjust<'_>, values: &[Complex64]) -> Vec<bool> {
        let others = self
            .evaluate(&|name, kind, default| Some(generic(name, kind, adjust(name, kind, default).unwrap_or(default))));
        let mut active = values
            .iter()
            .zip(others)
            .map(|(&own, other)| own != Complex64::ZERO || other != Complex64::ZERO)
            .collect_vec();
        let optional =
            self.rules.all.iter().flat_map(|rule| &rule.terms).filter(|term| term.is_optional).map(|term| term.slot);
        for slot in optional.chain(self.particles.all.iter().filter_map(|particle| particle.light_mass)) {
            active[slot] = values[slot] != Complex64::ZERO;
        }
        active
    }

    pub(crate) fn new(declared: &Declarations) -> Checked<Self> {
        let mut model = Self::of_rules(declared)?;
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

/// A value that no relation between parameters makes special, in place of a parameter's zero.
pub fn generic(name: &str, kind: ValueKind, value: f64) -> f64 {
    let salt = name.bytes().fold(0_u32, |salt, byte| salt.wrapping_mul(31).wrapping_add(byte.into()) % 997);
    if kind == ValueKind::Parameter && value == 0.0 { 0.1 + 1e-4 * f64::from(salt) } else { value }
}

fn subsets(declared: &Declarations, particles: &Particles) -> Checked<Vec<Subset>> {
    let mut subsets: Vec<Subset> = Vec::new();
    for syntax::Subset { name, without, timelike, bosons } in &declared.subsets {
        if name.key() == "all" || subsets.iter().any(|other| other.name == name.key()) {
            return Err(name.repeated("subset"));
        }
        if subsets.len() == u64::BITS as usize {
            return Err(Mistake::new(name.span, "more subsets than the limit of 64", "remove one"));
        }
        let bosons = match bosons.chunks(1).map(|name| particles.expand(name)).flatten_ok().try_collect() {
            Err(_) if declared.default_files.contains(&name.span.file) => continue,
            other => other?,
        };
        subsets.push(Subset { name: name.key(), without: *without, timelike: *timelike, bosons });
    }
    Ok(subsets)
}
