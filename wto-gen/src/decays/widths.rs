//! The values of a model in which `width(X)` stands, and the decays behind them.

use std::sync::Arc;

use num_complex::Complex64;

use super::{LightFermions, Rates};
use crate::model::{Adjust, Decay, Model, Rule, Species, total_width};
use crate::syntax;

impl Model {
    /// The value of each slot.
    pub fn evaluate(&self, adjust: Adjust<'_>) -> Vec<Complex64> {
        self.evaluate_holding(adjust, &[])
    }

    /// The same, but `width(X)` has a fixed value for the particles in `held`.
    pub fn evaluate_holding(&self, adjust: Adjust<'_>, held: &[(Species, f64)]) -> Vec<Complex64> {
        let first = self.evaluate_without_widths(adjust);
        if self.computed_widths().is_empty() {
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
                None => self.particles[species].mass.map_or(0.0, |slot| 1e-9 * first[slot].re.abs()),
            }
        };
        self.values.evaluate(adjust, &width).into_iter().map(|pair| pair[0]).collect()
    }

    /// Names a vertex that wto cannot compute, if a computed width would need it.
    pub fn obstacle_to_width(&self, parent: Species, values: &[Complex64]) -> Option<String> {
        let mass = |leg: Species| self.particles[leg].mass.map_or(0.0, |slot| values[slot].re.abs());
        let is_open = |rule: &Rule| rule.legs.iter().map(|&leg| mass(leg)).sum::<f64>() < 2.0 * mass(parent);
        let mut rules = self.rules.all.iter().filter(|rule| rule.legs.len() <= 4 && rule.legs.contains(&parent));
        let rule = rules.find(|rule| {
            rule.unsupported.is_some() && values[rule.terms[0].slot] != Complex64::ZERO && is_open(rule)
        })?;
        rule.obstacle(self)
    }

    fn is_coupled(&self, species: Species, values: &[Complex64]) -> bool {
        let rules = self.rules.all.iter().filter(|rule| rule.legs.contains(&species));
        rules.flat_map(|rule| &rule.terms).any(|term| values[term.slot] != Complex64::ZERO)
    }

    /// All decays of a particle into two and three, with the real masses of the products.
    pub fn decays(&self, parent: Species, values: &[Complex64]) -> Arc<[Decay]> {
        // Widths are left out of the key, since no decay depends on them.
        let couplings = self.rules.all.iter().flat_map(|rule| &rule.terms).map(|term| term.slot);
        let masses = self.particles.all.iter().filter_map(|particle| particle.mass.or(particle.light_mass));
        let numbers = couplings.chain(masses).map(|slot| values[slot]);
        let compute = || Rates::new(self, values, LightFermions::Massive).decays(parent, &|_| false).into();
        self.known_decays.recall(&[parent], numbers, compute)
    }
}
