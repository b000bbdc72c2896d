//! Renumberings of the particles of a process.

use itertools::Itertools;

use super::{Collision, Finals, LegSet, Momentum};

/// A renumbering of the final particles, perhaps with the CP transformation that exchanges the beams.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Relabelling {
    /// The new place of each particle.
    pub places: Finals<usize>,
    pub mirrored: bool,
}

impl Relabelling {
    /// Leaves each of `count` final particles in its place.
    pub fn identity(count: usize) -> Self {
        Self { places: (0..count).collect(), mirrored: false }
    }

    pub fn is_identity(self) -> bool {
        self == Self::identity(self.places.len())
    }

    /// All relabellings of `count` final particles, the identity first.
    pub fn all(count: usize) -> impl Iterator<Item = Self> {
        let orders = (0..count).permutations(count).map(Finals::from_iter);
        orders.cartesian_product([false, true]).map(|(places, mirrored)| Self { places, mirrored })
    }

    pub fn inverse(self) -> Self {
        let mut places = self.places;
        for (old, &new) in self.places.iter().enumerate() {
            places[new] = old;
        }
        Self { places, ..self }
    }

    /// `self`, and then `next`.
    pub fn then(mut self, next: Self) -> Self {
        for place in self.places.iter_mut() {
            *place = next.places[*place];
        }
        Self { mirrored: self.mirrored != next.mirrored, ..self }
    }

    /// The number of legs, which includes the two beams.
    pub fn leg_count(&self) -> usize {
        2 + self.places.len()
    }

    /// The new number of a leg.
    #[inline]
    pub fn leg(&self, leg: usize) -> usize {
        if leg < 2 { leg ^ usize::from(self.mirrored) } else { 2 + self.places[leg - 2] }
    }

    /// The new name of a propagator: the shorter side of its renumbered legs.
    pub fn propagator(&self, legs: LegSet) -> LegSet {
        LegSet::of(legs.iter().map(|leg| self.leg(leg))).shorter_side(self.leg_count())
    }

    /// The image of a point.
    #[inline]
    pub fn apply(&self, point: &Collision) -> Collision {
        let mut image = *point;
        for (&q, &place) in point.finals.iter().zip(&self.places) {
            image.finals[place] = Momentum { z: if self.mirrored { -q.z } else { q.z }, ..q };
        }
        if self.mirrored {
            image.beams.reverse();
            image.photons.reverse();
        }
        image
    }
}
