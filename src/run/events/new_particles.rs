//! The particles of diagram files, as a shower must be told of them.

use wto_gen::internal::Particle;

use crate::physics::model::decays::is_standard;
use crate::run::Task;

pub(crate) struct NewParticle {
    /// The one with the positive PDG code.
    pub particle: &'static Particle,
    /// `None` if it is its own antiparticle.
    pub anti: Option<&'static Particle>,
    pub mass: f64,
    pub width: f64,
    /// The branching ratio of each decay, and the PDG codes of its products.
    pub decays: Vec<(f64, Vec<i32>)>,
}

/// Those that the events of a task can have, and those that they can decay into.
pub(super) fn of(task: &Task) -> Vec<NewParticle> {
    let (tree, model) = (&task.tree, task.settings.process.theory().model());
    let finals = task.settings.process.particles().into_iter().map(|particle| particle.anti);
    let mut pending: Vec<_> = tree.massive_particles().into_iter().chain(finals).collect();
    let mut found: Vec<NewParticle> = Vec::new();
    while let Some(either) = pending.pop() {
        let species = if model.particles[either].pdg < 0 { model.particles[either].anti } else { either };
        let particle = &model.particles[species];
        if is_standard(particle.pdg)
            || particle.pdg == 0
            || found.iter().any(|known| known.particle.pdg == particle.pdg)
        {
            continue;
        }
        let [mass, width] = tree.mass_and_true_width(species);
        let decays = if width > 0.0 { model.decays(species, tree.amplitude.values()).to_vec() } else { Vec::new() };
        pending.extend(decays.iter().flat_map(|decay| &decay.products));
        let total = wto_gen::internal::total_width(&decays);
        let decays = decays.iter().filter(|decay| decay.width > 0.0);
        let decays = decays
            .map(|decay| (decay.width / total, decay.products.iter().map(|&own| model.particles[own].pdg).collect()));
        let anti = Some(&model.particles[particle.anti]).filter(|_| particle.anti != species);
        found.push(NewParticle { particle, anti, mass, width, decays: decays.collect() });
    }
    found
}
