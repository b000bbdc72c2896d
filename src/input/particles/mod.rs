//! Particles as users name them: one at a time, as a final state, and as the target of a cut.

mod decays;
mod names;
mod places;
mod states;

use wto_runtime::Theory;
use wto_runtime::tables::{Particle, Spin};

pub(crate) use decays::check_integrable;
pub(crate) use names::{both_charges, symbol};
pub(crate) use places::{Breadth, Selection, beam_of, select};
pub(crate) use states::{COUNTS, class_members, sorted_codes, states};

pub(crate) fn anti(theory: &'static Theory, particle: &Particle) -> &'static Particle {
    &theory.particles[particle.anti]
}

/// All particles of a theory. The fermions come first, and so win where two names differ only by case.
fn all(theory: &'static Theory) -> impl Iterator<Item = &'static Particle> {
    let fermions = theory.particles.iter().filter(|particle| is_fermion(particle));
    fermions.chain(theory.particles.iter().filter(|particle| !is_fermion(particle)))
}

fn is_fermion(particle: &Particle) -> bool {
    particle.spin == Spin::Fermion
}

/// Whether the particle is a fermion without charge or colour.
pub(crate) fn is_neutrino(particle: &Particle) -> bool {
    is_fermion(particle) && particle.colours == 1 && particle.charge == 0.0
}

/// Whether the particle is a charged lepton.
pub(crate) fn is_lepton(particle: &Particle) -> bool {
    is_fermion(particle) && particle.colours == 1 && particle.charge != 0.0
}

pub(crate) fn is_quark(particle: &Particle) -> bool {
    is_fermion(particle) && particle.colours == 3
}
