//! The numbers of a model at one set of parameters: its couplings, its masses and the poles of its propagators.

use std::sync::Arc;

use num_complex::Complex64;
use wto_gen::internal::{Model, Species, Spin, ValueKind};

use super::kernel::Pole;
use super::{Physics, Process, Theory, Widths};
use crate::Error;
use crate::kinematics::Masses;

#[derive(Clone)]
pub(super) struct Numbers {
    pub model: &'static Model,
    /// The value of each slot.
    pub values: Vec<Complex64>,
    /// For each slot, whether its vertices count.
    pub active: Vec<bool>,
    /// By particle.
    pub poles: Arc<[Pole; 256]>,
    pub with_masses: bool,
}

impl Numbers {
    pub fn new(theory: &'static Theory, physics: &Physics) -> Result<Self, Error> {
        let is_settable = |name: &str| theory.kind_of(name).is_some_and(|kind| kind != ValueKind::Derived);
        if let Some((name, _)) = physics.values.iter().find(|(name, _)| !is_settable(name)) {
            return Err(Error::UnknownParameter(name.clone()));
        }
        let model = theory.model();
        let given = |name: &str, _, _| physics.values.iter().rfind(|(other, _)| other == name).map(|&(_, value)| value);
        let values = model.evaluate_holding(&given, &physics.held_widths);
        let active = model.active(&given, &physics.varied, &values);
        let poles = Arc::new([Pole::default(); 256]);
        let mut numbers = Self { model, values, active, poles, with_masses: physics.fermion_masses };
        numbers.poles = Arc::new(std::array::from_fn(|index| numbers.pole(Species(index), physics.widths)));
        Ok(numbers)
    }

    /// That of a boson is as it is given, since a negative one is refused.
    pub fn mass(&self, species: Species) -> f64 {
        let mass = self.signed_mass(species);
        if self.model.particles[species].spin == Spin::Fermion { mass.abs() } else { mass }
    }

    /// A fermion's mass may be negative, as that of a neutralino is if its mixing matrix is real.
    pub fn signed_mass(&self, species: Species) -> f64 {
        let particle = &self.model.particles[species];
        let slot = particle.mass.or(particle.light_mass.filter(|_| self.with_masses));
        slot.map_or(0.0, |slot| self.values[slot].re)
    }

    /// `None` for a particle that declares no width.
    pub fn width(&self, species: Species) -> Option<f64> {
        self.model.particles[species].width.map(|slot| self.values[slot].re)
    }

    /// The masses of the legs, in the order of the kernel.
    pub fn masses(&self, process: &Process) -> Masses {
        let incoming = process.incoming();
        Masses { beam: self.mass(incoming[0]), finals: incoming[2..].iter().map(|&leg| self.mass(leg)).collect() }
    }

    /// The name of a coupling that is not zero, and whose terms are no Feynman rule.
    pub fn opaque_coupling(&self) -> Option<&'static str> {
        let in_use = self.model.rules.opaque.iter().find(|(slot, _)| self.values[*slot] != Complex64::ZERO);
        in_use.map(|(_, name)| name.as_str())
    }

    fn pole(&self, species: Species, widths: Widths) -> Pole {
        let Some(particle) = self.model.particles.all.get(species.0) else { return Pole::default() };
        let mass = self.mass(species);
        let width = self.width(species).unwrap_or(0.0);
        let (constant, slope) = match widths {
            // A kernel still evaluates the propagators of absent diagrams, and multiplies them by zero.
            _ if !(mass > 0.0 && (mass * width).is_finite()) => return Pole { constant: 1.0, ..Pole::default() },
            Widths::Running if particle.spin == Spin::Vector => (0.0, width / mass),
            _ => (mass * width, 0.0),
        };
        Pole { mass: self.signed_mass(species), mass_squared: mass * mass, constant, slope }
    }
}
