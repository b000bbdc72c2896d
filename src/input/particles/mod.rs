//! Particles as users name them: one at a time, as a final state, and as the target of a cut.

mod names;
mod places;
mod shorthand;
mod states;

use wto_gen::internal::{Particle, Spin};
use wto_runtime::{Process, Theory};

pub(crate) use names::{both_charges, named, symbol};
pub(crate) use places::{Breadth, Selection, beam_of, check_q2, is_class_word, select};
pub(crate) use states::{COUNTS, class_members, sorted_codes, states};

pub(crate) fn anti(theory: &'static Theory, particle: &Particle) -> &'static Particle {
    &theory.particles()[particle.anti.0]
}

/// All particles of a theory. The fermions come first, and so win where two names differ only by case.
fn all(theory: &'static Theory) -> impl Iterator<Item = &'static Particle> {
    let fermions = theory.particles().iter().filter(|particle| is_fermion(particle));
    fermions.chain(theory.particles().iter().filter(|particle| !is_fermion(particle)))
}

pub(crate) fn is_fermion(particle: &Particle) -> bool {
    particle.spin == Spin::Fermion
}

pub(crate) fn is_four_fermions(process: &Process) -> bool {
    process.final_count() == 4 && process.particles().into_iter().all(is_fermion)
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

pub(crate) fn is_top(particle: &Particle) -> bool {
    particle.pdg.abs() == 6
}

pub(crate) fn is_gluon(particle: &Particle) -> bool {
    particle.pdg == 21
}

pub(crate) fn is_photon(particle: &Particle) -> bool {
    particle.pdg == 22
}

/// Whether the particle is seen as a jet: a gluon, or a quark other than the top.
pub(crate) fn is_parton(particle: &Particle) -> bool {
    is_gluon(particle) || is_quark(particle) && !is_top(particle)
}
