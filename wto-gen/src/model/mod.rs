//! The model: particles, values and Feynman rules, with every name looked up. It knows no process.
#![allow(missing_docs)]

mod colour;
mod decay;
mod defaults;
mod helicities;
mod interactions;
mod legs;
mod orders;
mod particles;
mod rescaling;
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
pub(crate) use interactions::{Interaction, Interactions};
pub use legs::{LegSet, MAX_LEGS};
pub use orders::{Limit, OrderNames, Orders};
pub use particles::{Particle, Particles, Species};
pub(crate) use rescaling::Rescalings;
pub use rules::Rules;
pub(crate) use rules::{Origin, Rule, RuleTerm};
pub(crate) use subsets::Demand;
pub use subsets::{Line, Lines, Subset};
pub use topology::{Term, Topology};
pub use tree::{Hub, Tree};
pub(crate) use values::is_function;
pub use values::{Adjust, Formula, Function, Values};
pub use vertices::{Vertex, Vertices};

use itertools::Itertools;
use num_complex::Complex64;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Declarations, Name, ValueKind};

#[derive(Default)]
pub struct Model {
    /// The name of a file that begins with `model`. Such a model has its own inputs, and none of the built-in ones.
    pub title: Option<Name>,
    pub values: Values,
    pub orders: OrderNames,
    pub particles: Particles,
    pub vertices: Vertices,
    pub rules: Rules,
    pub(crate) interactions: Interactions,
    pub topologies: Vec<Topology>,
    pub subsets: indexmap::IndexMap<String, Subset>,
    pub(crate) defaults: Defaults,
    computed_widths: Vec<Species>,
    /// All decays of a particle, and the squared amplitudes of single two-body decays.
    pub(crate) known_decays: decay::Known<std::sync::Arc<[Decay]>>,
    pub(crate) known_squares: decay::Known<f64>,
}

impl Model {
    pub(crate) fn new(declared: &Declarations) -> Checked<Self> {
        if let Some((second, _)) = declared.headings.get(1) {
            return Err(Mistake::new(second.span, "two files are whole models", "choose one of them"));
        }
        let mut defaults = Defaults { files: declared.default_files.clone(), left_out: Vec::new() };
        let mut values = Values::new(&declared.values, &mut defaults)?;
        let particles = Particles::new(declared, &mut values, &mut defaults)?;
        let rescalings = Rescalings::new(declared, &particles, &mut values)?;
        let mut vertices = Vertices::new(declared, &particles, &mut values, &mut defaults)?;
        vertices.rescale(&rescalings, &particles, &mut values)?;
        let topologies = topology::resolve(declared, &vertices)?;
        let subsets = subsets::resolve(declared, &particles, &mut defaults)?;
        let (title, orders) = (declared.headings.first().map(|heading| heading.0.clone()), OrderNames::new(declared)?);
        let mut model = Self { title, orders, particles, vertices, topologies, subsets, ..Self::default() };
        model.rules = Rules::new(declared, &model, &rescalings, &mut values, &mut defaults)?;
        rescalings.check()?;
        model.defaults = defaults;
        model.values = values;
        model.interactions = Interactions::new(&model);
        for name in model.values.widths() {
            let species = model.particles.either(model.particles.find(name)?);
            if model.particles[species].mass.is_none() {
                let message = format!("`{}` has no mass, and so no width", name.text);
                return Err(Mistake::new(name.span, message, "give it a `mass`"));
            }
            if !model.computed_widths.contains(&species) {
                model.computed_widths.push(species);
            }
        }
        Ok(model)
    }

    /// Whether one file holds all of it, in place of the built-in Standard Model.
    pub fn is_whole(&self) -> bool {
        self.title.is_some()
    }

    /// Whether a declaration stands in that file.
    pub(crate) fn is_in_whole_file(&self, span: crate::diagnostic::Span) -> bool {
        self.title.as_ref().is_some_and(|title| title.span.file == span.file)
    }

    /// The size of the coupling of a vector to the left-handed field of a fermion.
    pub fn gauge_coupling(&self, vector: Species, fermion: Species, values: &[Complex64]) -> Option<f64> {
        let legs = [vector, fermion, self.particles[fermion].anti].into_iter().sorted().collect_vec();
        let is_gauge = |term: &&RuleTerm| {
            !term.structure.has_momenta() && term.structure.chains.iter().all(|own| own.hand != Some(true))
        };
        let rules = self.rules.all.iter().filter(|rule| rule.legs.len() == 3 && rule.particles() == legs);
        let coupling = |rule: &Rule| {
            rule.terms.iter().filter(is_gauge).map(|term| values[term.slot] * term.structure.factor).sum::<Complex64>()
        };
        // Small corrections to it may stand in rules of their own.
        rules.map(|rule| coupling(rule).norm()).filter(|&size| size > 0.0).reduce(f64::max)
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
    pub fn computed_widths(&self) -> &[Species] {
        &self.computed_widths
    }

    /// The names and slots of the values that follow from others, and that are declared with none of the Standard Model's.
    /// A whole model has thousands of couplings, so of its values only those count that go into others or into a pole.
    pub fn derived_values(&self) -> impl Iterator<Item = (&str, usize)> {
        let base = self.vertices.base.filter(|_| !self.is_whole());
        let standard = base.into_iter().chain(self.defaults.files.iter().copied()).collect_vec();
        let mut is_shown = vec![!self.is_whole(); self.values.slots.len()];
        let poles = self.particles.all.iter().flat_map(|own| [own.mass, own.width]).flatten();
        for slot in (0..self.values.named.len()).chain(poles) {
            self.values.slots[slot].leaves(&mut |leaf| {
                if let Formula::Slot(used) = leaf {
                    is_shown[*used] = true;
                }
            });
        }
        let named = self.values.named.iter().zip(&self.values.files).enumerate();
        named
            .filter(move |(slot, ((_, kind), file))| {
                **kind == ValueKind::Derived && !standard.contains(file) && is_shown[*slot]
            })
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
    /// only while they are not zero. A whole model has so many parameters that only the `varied` ones keep their diagrams.
    pub fn active(&self, adjust: Adjust<'_>, varied: &[String], values: &[Complex64]) -> Vec<bool> {
        let others = self.evaluate_without_widths(&|name, kind, default| {
            let value = adjust(name, kind, default).unwrap_or(default);
            let is_varied = varied.iter().any(|other| other == name);
            let kind = if self.is_whole() { ValueKind::Input } else { kind };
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
