//! Named selections of diagrams, by the particles inside them.

use itertools::Itertools;

use super::{Defaults, LegSet, Particles, Species};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{self, Declarations};

/// A propagator: the legs on its shorter side, and the particle that turns into those. A fermion goes by the name of
/// the particle, whichever way it runs.
pub type Line = (LegSet, Species);

/// The propagators of a diagram, sorted.
pub type Lines = Vec<Line>;

pub struct Subset {
    pub name: String,
    without: bool,
    timelike: bool,
    particles: Vec<Species>,
}

/// One particle that a subset asks for, so many times.
#[derive(Clone, Copy)]
pub(crate) struct Demand {
    species: Species,
    timelike: bool,
    pub count: usize,
}

/// The particle on a line in the direction of time. With both beams among its legs, it decays into the other legs.
fn in_flight((legs, species): Line, particles: &Particles) -> Species {
    let is_boson = particles[species].spin != syntax::Spin::Fermion;
    if is_boson && legs.includes(LegSet::BEAMS) { particles[species].anti } else { species }
}

impl Demand {
    pub fn is_met_by(&self, line @ (legs, _): Line, particles: &Particles) -> bool {
        // Where a boson is asked for twice, one in ŝ does not count: it is not one of a pair.
        in_flight(line, particles) == self.species
            && (!self.timelike || legs.is_timelike())
            && (self.count == 1 || legs != LegSet::BEAMS)
    }
}

impl Subset {
    /// Whether no diagram of the subset has this line.
    pub(crate) fn forbids(&self, line @ (legs, _): Line, particles: &Particles) -> bool {
        self.without && (!self.timelike || legs.is_timelike()) && self.particles.contains(&in_flight(line, particles))
    }

    /// What every diagram of the subset has.
    pub(crate) fn demands(&self) -> impl Iterator<Item = Demand> {
        let wanted = self.particles.iter().filter(|_| !self.without).sorted().dedup_with_count();
        wanted.map(|(count, &species)| Demand { species, timelike: self.timelike, count })
    }

    /// Whether it holds the diagram with these lines.
    pub(crate) fn contains(&self, lines: &[Line], particles: &Particles) -> bool {
        let is_met =
            |demand: Demand| lines.iter().filter(|&&line| demand.is_met_by(line, particles)).count() >= demand.count;
        !lines.iter().any(|&line| self.forbids(line, particles)) && self.demands().all(is_met)
    }

    pub(super) fn is_own_conjugate(&self, particles: &Particles) -> bool {
        let conjugates = self.particles.iter().map(|&species| particles[species].anti);
        conjugates.sorted().eq(self.particles.iter().copied().sorted())
    }
}

pub(super) fn resolve(declared: &Declarations, particles: &Particles, defaults: &mut Defaults) -> Checked<Vec<Subset>> {
    let mut subsets: Vec<Subset> = Vec::new();
    for syntax::Subset { name, without, timelike, bosons } in &declared.subsets {
        if name.key() == "all" || subsets.iter().any(|other| other.name == name.key()) {
            return Err(name.repeated("subset"));
        }
        if subsets.len() == u64::BITS as usize {
            return Err(Mistake::new(name.span, "more subsets than the limit of 64", "remove one"));
        }
        let members = bosons.chunks(1).map(|name| particles.expand(name)).flatten_ok().try_collect();
        let Some(members) = defaults.excuse(name.span, members)? else { continue };
        subsets.push(Subset { name: name.key(), without: *without, timelike: *timelike, particles: members });
    }
    Ok(subsets)
}
