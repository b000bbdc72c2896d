//! What a detector makes of a photon or a gluon.

use super::momentum;
use crate::kinematics::{Collision, Momentum};

/// Where the boson of a real emission goes.
#[derive(Clone, Copy, Debug)]
pub enum Dressing {
    /// To the radiating leg that is nearest in angle, if that is a final particle within so many degrees. Else it is lost.
    Cone(f64),
    /// To the radiating leg that is nearest in the Durham measure.
    Durham,
}

impl Dressing {
    /// The point without its last particle, which is the boson. `legs` are those that radiate.
    pub(super) fn apply(self, real: &Collision, legs: &[usize]) -> Collision {
        let mut dressed = *real;
        let boson = dressed.finals.remove(real.finals.len() - 1);
        // 1 − cos θ, as all of these are massless.
        let opening = |p: Momentum| p.dot(boson) / (p.e * boson.e);
        let distance = |p: Momentum| match self {
            Self::Cone(_) => opening(p),
            Self::Durham => p.e.min(boson.e).powi(2) * opening(p),
        };
        let nearest = legs.iter().map(|&leg| (leg, distance(momentum(real, leg)))).min_by(|a, b| a.1.total_cmp(&b.1));
        let is_near = |&(leg, distance): &(usize, f64)| match self {
            Self::Cone(degrees) => leg >= 2 && distance < 1.0 - degrees.to_radians().cos(),
            Self::Durham => true,
        };
        if let Some((leg, _)) = nearest.filter(is_near) {
            dressed.finals[leg - 2] = dressed.finals[leg - 2] + boson;
        }
        dressed
    }
}
