//! One point of phase space, as observables and event files see it.

use super::{Finals, Momentum};

/// A point with any number of final particles, in the laboratory frame. The negative beam runs along +z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Collision {
    /// The energies of the positive and the negative beam when they collide; with masses, (E ∓ p_z)/2 of both together.
    pub beams: [f64; 2],
    /// The energies that they have radiated along their directions before.
    pub photons: [f64; 2],
    /// In the order of the process.
    pub finals: Finals<Momentum>,
}

impl Collision {
    /// The same point with the beams along z, from the momenta of the positive beam, the negative beam and up to six
    /// final particles in any frame.
    pub fn from_momenta(momenta: &[Momentum]) -> Self {
        let (positive, negative) = (momenta[0], momenta[1]);
        let is_on_axis = [positive, negative].iter().all(|beam| beam.x == 0.0 && beam.y == 0.0);
        let collinear = |p: Momentum| if is_on_axis { p } else { p.seen_from(positive + negative) };

        let z = collinear(negative).direction();
        let across = if z.x.abs() < 0.5 { [0.0, 1.0, 0.0, 0.0] } else { [0.0, 0.0, 1.0, 0.0] };
        let y = z.cross(across.into()).direction();
        let x = y.cross(z);
        let rotated = |p: Momentum| Momentum { e: p.e, x: p.dot3(x), y: p.dot3(y), z: p.dot3(z) };

        let total = collinear(positive) + collinear(negative);
        Self {
            beams: [-1.0, 1.0].map(|side| (total.e + side * total.dot3(z)) / 2.0),
            photons: [0.0; 2],
            finals: momenta[2..].iter().map(|&p| rotated(collinear(p))).collect(),
        }
    }

    /// The squared energy of the collision.
    pub fn s_hat(&self) -> f64 {
        4.0 * self.beams[0] * self.beams[1]
    }

    /// The same point as an [`Event`], if it has four final particles.
    pub fn event(&self) -> Option<Event> {
        Some(Event { beams: self.beams, photons: self.photons, finals: self.finals.to_array()? })
    }

    /// Turns the point around the beams.
    pub(crate) fn turn(&mut self, radians: f64) {
        let (sin, cos) = radians.sin_cos();
        for q in self.finals.iter_mut() {
            (q.x, q.y) = (q.x * cos - q.y * sin, q.x * sin + q.y * cos);
        }
    }
}

/// A point in the laboratory frame, with the electron beam along +z.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[non_exhaustive]
pub struct Event {
    /// The energies of the positron and the electron when they annihilate; with masses, (E ∓ p_z)/2 of both together.
    pub beams: [f64; 2],
    /// The energies that they have radiated along their directions before.
    pub photons: [f64; 2],
    /// In the order of the process.
    pub finals: [Momentum; 4],
}

impl Event {
    /// The same point with the beams along z, from the momenta of e⁺, e⁻ and the final state in any frame.
    pub fn from_momenta(momenta: [Momentum; 6]) -> Self {
        Collision::from_momenta(&momenta).event().expect("six momenta have four final ones")
    }

    /// The squared energy of the annihilation.
    pub fn s_hat(&self) -> f64 {
        Collision::from(*self).s_hat()
    }
}

impl From<Event> for Collision {
    fn from(Event { beams, photons, finals }: Event) -> Self {
        Self { beams, photons, finals: finals.into() }
    }
}
