//! The lines inside diagrams, from which phase space takes its channels.

use itertools::Itertools;

use super::Process;
use super::tables::Particle;
use crate::kinematics::LegSet;

/// A resonance with Γ/M below this is lost unless it is mapped.
pub(crate) const NARROW: f64 = 0.005;
/// Below this Γ/M, the momenta of a point do not have the digits for s − M², and the sampler hands it on.
pub(crate) const VERY_NARROW: f64 = 1e-6;

/// A line between the kernel's legs.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Propagator {
    pub legs: LegSet,
    pub mass: f64,
    /// Zero for a stable particle.
    pub width: f64,
    /// `None` for a line that only shapes a channel.
    pub particle: Option<usize>,
}

/// A propagator in the order of the process.
#[derive(Clone)]
#[allow(missing_docs)]
pub struct Line {
    /// The particle or its antiparticle.
    pub particle: &'static Particle,
    pub mass: f64,
    pub width: f64,
    /// The beam on one side of it, 0 the positron and 1 the electron, if it is spacelike.
    pub beam: Option<usize>,
    /// The final particles on that side, or those that it turns into; none for a line in ŝ.
    pub finals: Vec<usize>,
}

impl Propagator {
    /// A line with no peak, flat up to this mass.
    pub fn flat(legs: LegSet, mass: f64) -> Self {
        Self { legs, mass, width: mass, particle: None }
    }

    pub fn in_process(&self, process: &Process) -> Option<Line> {
        let legs = process.to_user.propagator(self.legs);
        let is_recoil = legs.includes(LegSet::BEAMS) && legs != LegSet::BEAMS;
        let legs = if is_recoil { legs.complement(process.to_user.leg_count()) } else { legs };
        let (particle, beam) =
            (&process.theory.particles[self.particle?], legs.iter().next().filter(|_| !legs.is_timelike()));
        Some(Line { particle, mass: self.mass, width: self.width, beam, finals: legs.finals() })
    }

    pub fn is_resonance(&self) -> bool {
        self.legs.is_timelike() && self.width > 0.0 && self.particle.is_some()
    }

    pub fn is_narrow(&self) -> bool {
        self.is_resonance() && self.width < NARROW * self.mass
    }

    pub fn is_very_narrow(&self) -> bool {
        self.is_resonance() && self.width < VERY_NARROW * self.mass
    }
}

/// Splits the vertices of more than three legs with lines that have no peak, as phase space needs a whole tree.
pub(super) fn completed(mut lines: Vec<Propagator>, leg_count: usize) -> Vec<Propagator> {
    const ABOVE_ALL: f64 = 1e4;
    let candidates = LegSet::shorter_sides(leg_count).filter(|legs| legs.len() > 1);
    for legs in candidates.sorted_by_key(|legs| (!legs.is_timelike(), legs.len())) {
        let fits = |line: &Propagator| line.legs != legs && [0, legs.0, line.legs.0].contains(&(line.legs.0 & legs.0));
        if lines.len() < leg_count - 3 && lines.iter().all(fits) {
            lines.push(Propagator::flat(legs, ABOVE_ALL));
        }
    }
    lines
}
