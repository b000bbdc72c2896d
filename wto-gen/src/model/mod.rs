//! The checked model: every name looked up, every family expanded into states and diagrams.
#![allow(missing_docs)]

mod completeness;
mod defaults;
mod family;
mod graph;
mod legs;
mod lints;
mod particles;
mod rules;
mod topology;
mod values;
mod vertices;

pub(crate) use completeness::missing_diagrams;
pub(crate) use defaults::give_way;
pub use family::{Diagram, Family, Helicities, State};
pub use graph::{Graph, Hub, Realisation};
pub use legs::{LegSet, MAX_LEGS};
pub(crate) use lints::lints;
pub use particles::{Particle, Particles, Species};
pub use rules::Rules;
pub(crate) use rules::{Origin, Rule, RuleTerm};
pub use topology::{Term, Topology};
pub use values::{Adjust, Formula, Function, Values};
pub use vertices::{Vertex, Vertices};

use itertools::Itertools;
use num_complex::Complex64;

use crate::decays::{Remembered, total_width};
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
    /// The files that begin with `defaults`.
    default_files: Vec<usize>,
    pub(crate) remembered: Remembered,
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
        let (rules, families, catalogue, remembered) = Default::default();
        let mut model = Self {
            values: Values::default(),
            particles,
            vertices,
            rules,
            topologies,
            subsets,
            families,
            catalogue,
            default_files: declared.default_files.clone(),
            remembered,
        };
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
        self.evaluate_holding(adjust, &[])
    }

    /// The same, but `width(X)` has a fixed value for the particles in `held`.
    pub fn evaluate_holding(&self, adjust: Adjust<'_>, held: &[(Species, f64)]) -> Vec<Complex64> {
        let first = self.evaluate_without_widths(adjust);
        if self.values.slots.iter().all(|formula| formula.widths().is_empty()) {
            return first;
        }
        let width = |name: &syntax::Name| {
            let Ok(species) = self.particles.find(name).map(|species| self.particles.either(species)) else {
                return 0.0;
            };
            match held.iter().find(|entry| entry.0 == species) {
                Some(&(_, width)) => width,
                None if self.is_coupled(species, &first) => total_width(&self.decays(species, &first)),
                // Any width will do for a particle that nothing makes.
                None => self.particles[species].mass.map_or(0.0, |slot| 1e-9 * first[slot].re),
            }
        };
        self.values.evaluate(adjust, &width).into_iter().map(|pair| pair[0]).collect()
    }

    /// The value of each slot with `width(X)` taken as zero, which is quick and enough for couplings and masses.
    pub fn evaluate_without_widths(&self, adjust: Adjust<'_>) -> Vec<Complex64> {
        self.values.evaluate(adjust, &|_| 0.0).into_iter().map(|pair| pair[0]).collect()
    }

    /// The particles of which some value takes `width(X)`.
    pub fn computed_widths(&self) -> Vec<Species> {
        let names = self.values.slots.iter().flat_map(Formula::widths);
        names.filter_map(|name| self.particles.find(name).ok()).map(|own| self.particles.either(own)).unique().collect()
    }

    fn is_coupled(&self, species: Species, values: &[Complex64]) -> bool {
        let rules = self.rules.all.iter().filter(|rule| rule.legs.contains(&species));
        rules.flat_map(|rule| &rule.terms).any(|term| values[term.slot] != Complex64::ZERO)
    }

    /// The names and slots of the values that follow from others, and that are declared with none of the Standard Model's.
    pub fn derived_values(&self) -> impl Iterator<Item = (&str, usize)> {
        let standard =
            [self.vertices.base].into_iter().flatten().chain(self.default_files.iter().copied()).collect_vec();
        let named = self.values.named.iter().zip(&self.values.files).enumerate();
        named
            .filter(move |(_, ((_, kind), file))| **kind == ValueKind::Derived && !standard.contains(file))
            .map(|(slot, ((name, _), _))| (name.as_str(), slot))
    }

    /// Whether CP leaves the subsets with these bits, and the couplings of these fermion vertices, as they are.
    pub fn conserves_cp(&self, vertices: impl Iterator<Item = usize>, subsets: u64, values: &[Complex64]) -> bool {
        let keeps_subset = |subset: &Subset| {
            subset.bosons.iter().map(|&boson| self.particles[boson].anti).sorted().eq(subset
                .bosons
                .iter()
                .copied()
                .sorted())
        };
        let mut chosen = self.subsets.iter().enumerate().filter(|(bit, _)| subsets >> bit & 1 == 1);
        chosen.all(|(_, subset)| keeps_subset(subset))
            && vertices.unique().all(|vertex| self.vertices.equals_its_conjugate(vertex, &self.particles, values))
    }

    /// Which slots count for generated diagrams. A parameter that happens to be zero drops none, so that all points of
    /// a scan have the same kernel; nor does one of the inputs that are `varied`. But the terms of an `option` count
    /// only while they are not zero.
    pub fn active(&self, adjust: Adjust<'_>, varied: &[String], values: &[Complex64]) -> Vec<bool> {
        let others = self.evaluate_without_widths(&|name, kind, default| {
            let value = adjust(name, kind, default).unwrap_or(default);
            let is_varied = varied.iter().any(|other| other == name);
            Some(generic(name, if is_varied { ValueKind::Parameter } else { kind }, value))
        });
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
