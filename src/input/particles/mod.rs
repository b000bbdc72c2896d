//! Particles as users name them: one at a time, as a final state, and as the target of a cut.

mod names;
mod places;
mod states;

use wto_runtime::Theory;
use wto_runtime::tables::{Particle, Spin};

pub(crate) use names::{both_charges, symbol};
pub(crate) use places::{Breadth, Selection, beam_of, select};
pub(crate) use states::{class_members, sorted_codes, states};

pub(crate) fn anti(theory: &'static Theory, particle: &Particle) -> &'static Particle {
    &theory.particles[particle.anti]
}

fn fermions(theory: &'static Theory) -> impl Iterator<Item = &'static Particle> {
    theory.particles.iter().filter(|particle| particle.spin == Spin::Fermion)
}

pub(crate) fn is_neutrino(particle: &Particle) -> bool {
    !is_lepton(particle) && !is_quark(particle)
}

/// Whether the particle is a charged lepton.
pub(crate) fn is_lepton(particle: &Particle) -> bool {
    particle.colours == 1 && particle.charge != 0.0
}

pub(crate) fn is_quark(particle: &Particle) -> bool {
    particle.colours == 3
}
