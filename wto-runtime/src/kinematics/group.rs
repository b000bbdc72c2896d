//! Sets of final particles.

use super::Momentum;

/// Some of the final particles of an event. Bit `i` is set if the particle in place `i` belongs to them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Group(u8);

impl Group {
    /// All of `count` final particles.
    #[inline]
    pub fn all(count: usize) -> Self {
        Self((1 << count) - 1)
    }

    /// The particle in one place.
    #[inline]
    pub fn single(place: usize) -> Self {
        Self(1 << place)
    }

    /// The places of its particles, in rising order.
    #[inline]
    pub fn places(self) -> impl Iterator<Item = usize> + Clone {
        let mut left = self.0;
        std::iter::from_fn(move || {
            let place = (left != 0).then(|| left.trailing_zeros() as usize)?;
            left &= left - 1;
            Some(place)
        })
    }

    /// The number of its particles.
    #[inline]
    pub fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    /// Whether it has no particle.
    #[inline]
    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    /// Whether it has all particles of another group.
    #[inline]
    pub fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    /// Whether it has any particle of another group.
    #[inline]
    pub fn overlaps(self, other: Self) -> bool {
        self.0 & other.0 != 0
    }

    /// Those of its particles that another group has not.
    #[inline]
    pub fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    /// The sum of the momenta of its particles.
    #[inline]
    pub fn momentum(self, finals: &[Momentum]) -> Momentum {
        self.places().map(|place| finals[place]).sum()
    }
}

impl FromIterator<usize> for Group {
    fn from_iter<I: IntoIterator<Item = usize>>(places: I) -> Self {
        Self(places.into_iter().fold(0, |bits, place| bits | 1 << place))
    }
}
