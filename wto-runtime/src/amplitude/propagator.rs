//! The lines inside diagrams, from which phase space takes its channels.

use crate::kinematics::Legs;

/// A resonance with Γ/M below this is lost unless it is mapped.
pub(crate) const NARROW: f64 = 0.005;

/// A line between the kernel's legs.
#[derive(Clone, Copy, Debug, PartialEq, PartialOrd)]
pub(crate) struct Propagator {
    pub legs: Legs,
    pub mass: f64,
    /// Zero for a stable particle.
    pub width: f64,
    /// `None` for a line that only shapes a channel.
    pub particle: Option<usize>,
}

impl Propagator {
    /// A line with no peak, flat up to this mass.
    pub fn flat(legs: Legs, mass: f64) -> Self {
        Self { legs, mass, width: mass, particle: None }
    }

    pub fn is_resonance(&self) -> bool {
        self.legs.is_timelike() && self.width > 0.0 && self.particle.is_some()
    }

    pub fn is_narrow(&self) -> bool {
        self.is_resonance() && self.width < NARROW * self.mass
    }
}
