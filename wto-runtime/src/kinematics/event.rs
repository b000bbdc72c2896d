//! One phase-space point, as observables and event files see it.

use itertools::Itertools;

/// A four-momentum in GeV.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
#[allow(missing_docs)]
pub struct Momentum {
    pub e: f64,
    pub x: f64,
    pub y: f64,
    pub z: f64,
}

impl From<[f64; 4]> for Momentum {
    fn from([e, x, y, z]: [f64; 4]) -> Self {
        Self { e, x, y, z }
    }
}

impl std::ops::Add for Momentum {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        Self { e: self.e + other.e, x: self.x + other.x, y: self.y + other.y, z: self.z + other.z }
    }
}

impl std::ops::Mul<f64> for Momentum {
    type Output = Self;

    fn mul(self, factor: f64) -> Self {
        Self { e: self.e * factor, x: self.x * factor, y: self.y * factor, z: self.z * factor }
    }
}

impl std::iter::Sum for Momentum {
    fn sum<I: Iterator<Item = Self>>(momenta: I) -> Self {
        momenta.fold(Self::default(), |sum, p| sum + p)
    }
}

impl Momentum {
    /// The product of the spatial parts.
    pub fn dot3(self, other: Self) -> f64 {
        self.x * other.x + self.y * other.y + self.z * other.z
    }

    /// The Minkowski product.
    pub fn dot(self, other: Self) -> f64 {
        self.e * other.e - self.dot3(other)
    }

    /// The length of the spatial part.
    pub fn length(self) -> f64 {
        self.dot3(self).sqrt()
    }

    /// The invariant mass; zero if rounding has made its square negative.
    pub fn mass(self) -> f64 {
        self.dot(self).max(0.0).sqrt()
    }

    /// Takes `self` from the rest frame of `frame` to where that has its momentum.
    pub fn boosted_by(self, frame: Self) -> Self {
        let mass = frame.mass();
        let e = (self.e * frame.e + self.dot3(frame)) / mass;
        Self { e, ..self + frame * ((self.e + e) / (frame.e + mass)) }
    }

    /// `self` in the rest frame of `frame`.
    pub fn seen_from(self, frame: Self) -> Self {
        self.boosted_by(Self { e: frame.e, ..frame * -1.0 })
    }

    pub(crate) fn cross(self, other: Self) -> Self {
        let (a, b) = (self, other);
        Self { e: 0.0, x: a.y * b.z - a.z * b.y, y: a.z * b.x - a.x * b.z, z: a.x * b.y - a.y * b.x }
    }

    pub(crate) fn direction(self) -> Self {
        Self { e: 0.0, ..self * self.length().recip() }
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
        let on_axis = momenta[..2].iter().all(|beam| beam.x == 0.0 && beam.y == 0.0);
        let [positron, electron, finals @ ..] =
            if on_axis { momenta } else { momenta.map(|p| p.seen_from(momenta[0] + momenta[1])) };
        let z = electron.direction();
        let y = z
            .cross(Momentum::from(if z.x.abs() < 0.5 { [0.0, 1.0, 0.0, 0.0] } else { [0.0, 0.0, 1.0, 0.0] }))
            .direction();
        let x = y.cross(z);
        let finals = finals.map(|p| Momentum { e: p.e, x: p.dot3(x), y: p.dot3(y), z: p.dot3(z) });
        let total = positron + electron;
        Self { beams: [-1.0, 1.0].map(|side| (total.e + side * total.dot3(z)) / 2.0), photons: [0.0; 2], finals }
    }

    pub(crate) fn turned(self, radians: f64) -> Self {
        let (sin, cos) = radians.sin_cos();
        Self {
            finals: self.finals.map(|q| Momentum { x: q.x * cos - q.y * sin, y: q.x * sin + q.y * cos, ..q }),
            ..self
        }
    }

    /// The squared energy of the annihilation.
    pub fn s_hat(&self) -> f64 {
        4.0 * self.beams[0] * self.beams[1]
    }
}

/// A renumbering of the final particles, perhaps with the CP transformation that exchanges the beams.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Relabelling {
    /// The new place of each particle.
    pub places: [usize; 4],
    pub mirrored: bool,
}

impl Relabelling {
    pub const IDENTITY: Self = Self { places: [0, 1, 2, 3], mirrored: false };

    pub fn all() -> impl Iterator<Item = Self> {
        let orders = (0..4).permutations(4).filter_map(|places| places.into_iter().collect_array());
        orders.cartesian_product([false, true]).map(|(places, mirrored)| Self { places, mirrored })
    }

    pub fn inverse(self) -> Self {
        let mut places = [0; 4];
        (0..4).for_each(|old| places[self.places[old]] = old);
        Self { places, ..self }
    }

    /// `self`, and then `next`.
    pub fn then(self, next: Self) -> Self {
        Self { places: self.places.map(|place| next.places[place]), mirrored: self.mirrored != next.mirrored }
    }

    /// The new number of one of the six legs.
    pub fn leg(self, leg: usize) -> usize {
        if leg < 2 { leg ^ usize::from(self.mirrored) } else { 2 + self.places[leg - 2] }
    }

    pub fn apply(self, event: &Event) -> Event {
        let mut image = *event;
        for (q, place) in event.finals.into_iter().zip(self.places) {
            image.finals[place] = Momentum { z: if self.mirrored { -q.z } else { q.z }, ..q };
        }
        if self.mirrored {
            image.beams.reverse();
            image.photons.reverse();
        }
        image
    }
}

/// Four massless momenta of no special shape.
pub fn generic_event(number: u32, energy: f64) -> Event {
    let raw = [1, 2, 3, 4].map(|leg| {
        let [x, y, z] =
            [1.0, 2.0, 3.0].map(|axis: f64| (f64::from(4 * number + leg).powi(2) * (axis + 1.0).sqrt()).sin());
        Momentum { e: (x * x + y * y + z * z).sqrt(), x, y, z }
    });
    let total: Momentum = raw.into_iter().sum();
    Event {
        beams: [energy / 2.0; 2],
        photons: [0.0; 2],
        finals: raw.map(|q| q.seen_from(total) * (energy / total.mass())),
    }
}
