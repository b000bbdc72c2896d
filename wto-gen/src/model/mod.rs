//! The model: particles, values and Feynman rules, with every name looked up. It knows no process.
#![allow(missing_docs)]

mod colour;
mod decay;
mod defaults;
mod helicities;
mod interactions;
mod legs;
mod particles;
pub(crate) mod rules;
mod subsets;
pub(crate) mod topology;
mod tree;
mod values;
pub(crate) mod vertices;

pub(crate) use colour::{ColourStructure, Links};
pub use decay::{Decay, total_width};
pub(crate) use defaults::{Defaults, give_way};
pub use helicities::{Helicities, Helicity};
pub use interactions::Orders;
pub(crate) use interactions::{Interaction, Interactions};
pub use legs::{LegSet, MAX_LEGS};
pub use particles::{Particle, Particles, Species};
pub use rules::Rules;
pub(crate) use rules::{Origin, Rule, RuleTerm};
pub(crate) use subsets::Demand;
pub use subsets::{Line, Lines, Subset};
pub use topology::{Term, Topology};
pub use tree::{Hub, Tree};
pub use values::{Adjust, Formula, Function, Values};
pub use vertices::{Vertex, Vertices};

use itertools::Itertools;
use num_complex::Complex64;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Declarations, ValueKind};

#[derive(Default)]
pub struct Model {
    pub values: Values,
    pub particles: Particles,
    pub vertices: Vertices,
    pub rules: Rules,
    pub(crate) interactions: Interactions,
    pub topologies: Vec<Topology>,
    pub subsets: indexmap::IndexMap<String, Subset>,
    pub(crate) defaults: Defaults,
    /// All decays of a particle, and the squared amplitudes of single two-body decays.
    pub(crate) known_decays: decay::Known<std::sync::Arc<[Decay]>>,
    pub(crate) known_squares: decay::Known<f64>,
}

impl Model {
    pub(crate) fn new(declared: &Declarations) -> Checked<Self> {
        let mut defaults = Defaults { files: declared.default_files.clone(), left_out: Vec::new() };
        let mut values = Values::new(&declared.values, &mut defaults)?;
        let particles = Particles::new(declared, &mut values, &mut defaults)?;
        let vertices = Vertices::new(declared, &particles, &mut values, &mut defaults)?;
        let topologies = topology::resolve(declared, &vertices)?;
        let subsets = subsets::resolve(declared, &particles, &mut defaults)?;
        let mut model = Self { particles, vertices, topologies, subsets, ..Self::default() };
        model.rules = Rules::new(declared, &model, &mut values, &mut defaults)?;
        model.defaults = defaults;
        model.values = values;
        model.interactions = Interactions::new(&model);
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

    /// Whether it has vertices besides those of its base, of options and of the defaults.
    pub fn has_additions(&self) -> bool {
        let is_known = |term: &RuleTerm| term.is_optional || self.vertices.is_base(term.slot);
        self.rules.all.iter().any(|rule| rule.origin != Origin::Default && !rule.terms.iter().all(is_known))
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

    /// The names and slots of the values that follow from others, and that are declared with none of the Standard Model's.
    pub fn derived_values(&self) -> impl Iterator<Item = (&str, usize)> {
        let standard =
            [self.vertices.base].into_iter().flatten().chain(self.defaults.files.iter().copied()).collect_vec();
        let named = self.values.named.iter().zip(&self.values.files).enumerate();
        named
            .filter(move |(_, ((_, kind), file))| **kind == ValueKind::Derived && !standard.contains(file))
            .map(|(slot, ((name, _), _))| (name.as_str(), slot))
    }

    /// Whether the formula in a slot is just an input that a file of defaults declares.
    pub(crate) fn is_default_input(&self, slot: usize) -> bool {
        let Formula::Slot(named) = self.values.slots[slot] else { return false };
        let is_input = self.values.named.get_index(named).is_some_and(|(_, &kind)| kind == ValueKind::Input);
        is_input && self.defaults.files.contains(&self.values.files[named])
    }

    /// The subsets whose bits are set.
    pub fn chosen_subsets(&self, bits: u64) -> impl Iterator<Item = &Subset> {
        self.subsets.values().enumerate().filter(move |(bit, _)| bits >> bit & 1 == 1).map(|(_, subset)| subset)
    }

    /// Whether CP leaves the subsets with these bits, and the couplings of these fermion vertices, as they are.
    pub fn conserves_cp(&self, vertices: impl Iterator<Item = usize>, subsets: u64, values: &[Complex64]) -> bool {
        self.chosen_subsets(subsets).all(|subset| subset.is_own_conjugate(&self.particles))
            && vertices.unique().all(|vertex| self.vertices.equals_its_conjugate(vertex, &self.particles, values))
    }

    /// Which slots count for the diagrams that the Feynman rules give. A parameter that happens to be zero drops none, so that all points of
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
}

/// A value that no relation between parameters makes special, in place of a parameter's zero.
pub fn generic(name: &str, kind: ValueKind, value: f64) -> f64 {
    let salt = name.bytes().fold(0_u32, |salt, byte| salt.wrapping_mul(31).wrapping_add(byte.into()) % 997);
    if kind == ValueKind::Parameter && value == 0.0 { 0.1 + 1e-4 * f64::from(salt) } else { value }
}
