//! The legs of a process, and sets of them. Leg 0 is the positive beam, leg 1 the negative one, and the final particles
//! follow. Labels count from 1, as diagram files do.

use itertools::Itertools;

/// Two beams and six final particles.
pub const MAX_LEGS: usize = 8;

/// Some legs, as bits. A propagator is named by the legs on its [shorter side](Self::shorter_side).
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct LegSet(pub u8);

impl LegSet {
    pub const BEAMS: Self = Self(0b11);

    pub fn of(legs: impl IntoIterator<Item = usize>) -> Self {
        Self(legs.into_iter().fold(0, |bits, leg| bits | 1 << leg))
    }

    #[inline]
    pub const fn single(leg: usize) -> Self {
        Self(1 << leg)
    }

    /// All legs of a process that has `count` of them.
    #[inline]
    pub const fn all(count: usize) -> Self {
        Self(((1_u16 << count) - 1) as u8)
    }

    /// The other legs of a process that has `count` of them.
    #[inline]
    pub const fn complement(self, count: usize) -> Self {
        Self(self.0 ^ Self::all(count).0)
    }

    /// Of the two sets that a propagator separates, the one with fewer legs. Of two equal halves it is the two beams,
    /// or else the half without the positive beam.
    #[inline]
    pub const fn shorter_side(self, count: usize) -> Self {
        let other = self.complement(count);
        let is_shorter = if self.len() != other.len() {
            self.len() < other.len()
        } else if self.0 == Self::BEAMS.0 || other.0 == Self::BEAMS.0 {
            self.0 == Self::BEAMS.0
        } else {
            !self.contains(0)
        };
        if is_shorter { self } else { other }
    }

    /// Every single leg and every possible propagator of a process with `count` legs, the smaller sets first.
    pub fn shorter_sides(count: usize) -> impl Iterator<Item = Self> {
        let sets = (1..Self::all(count).0).map(Self);
        sets.filter(move |&legs| legs.shorter_side(count) == legs).sorted_by_key(|legs| legs.len())
    }

    #[inline]
    pub const fn len(self) -> usize {
        self.0.count_ones() as usize
    }

    pub const fn is_empty(self) -> bool {
        self.0 == 0
    }

    #[inline]
    pub const fn contains(self, leg: usize) -> bool {
        self.0 >> leg & 1 == 1
    }

    /// Whether it has all legs of `other`.
    #[inline]
    pub const fn includes(self, other: Self) -> bool {
        self.0 & other.0 == other.0
    }

    #[inline]
    pub const fn without(self, other: Self) -> Self {
        Self(self.0 & !other.0)
    }

    #[inline]
    pub fn iter(self) -> impl DoubleEndedIterator<Item = usize> + Clone {
        (0..MAX_LEGS).filter(move |&leg| self.contains(leg))
    }

    /// The final particles among its legs, counted from 0.
    pub fn finals(self) -> Vec<usize> {
        self.iter().filter_map(|leg| leg.checked_sub(2)).collect()
    }

    /// Whether both beams are on the same side.
    #[inline]
    pub const fn is_timelike(self) -> bool {
        (self.0 & Self::BEAMS.0).count_ones() != 1
    }

    /// As in `345`.
    pub fn label(self) -> String {
        self.iter().map(|leg| leg + 1).join("")
    }
}

impl std::ops::BitOr for LegSet {
    type Output = Self;

    fn bitor(self, other: Self) -> Self {
        Self(self.0 | other.0)
    }
}

impl std::ops::BitAnd for LegSet {
    type Output = Self;

    fn bitand(self, other: Self) -> Self {
        Self(self.0 & other.0)
    }
}
