//! The spin states of the legs of a process.

use itertools::Itertools;

use super::{LegSet, MAX_LEGS};
use crate::syntax::Spin;

/// The state of one leg. For a vector it is the helicity. For a fermion it is the chirality of the field, of which the
/// spinor has its larger half: the left-handed field makes and annihilates left-handed fermions and right-handed
/// antifermions. A scalar counts as `Left`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Helicity {
    Left,
    Right,
    Longitudinal,
}

impl Helicity {
    /// The states that a particle has.
    pub(crate) fn all(spin: Spin, is_massive: bool) -> &'static [Self] {
        match spin {
            Spin::Scalar => &[Self::Left],
            Spin::Vector if is_massive => &[Self::Left, Self::Right, Self::Longitudinal],
            _ => &[Self::Left, Self::Right],
        }
    }
}

/// A helicity set: one state for each leg. Bit `i` is set if leg `i` is right-handed, and bit `8 + i` if it is
/// longitudinal.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Helicities(pub u16);

impl Helicities {
    pub fn is_right(self, leg: usize) -> bool {
        self.0 >> leg & 1 == 1
    }

    pub fn of(self, leg: usize) -> Helicity {
        match (self.is_right(leg), self.is_right(MAX_LEGS + leg)) {
            (_, true) => Helicity::Longitudinal,
            (true, _) => Helicity::Right,
            _ => Helicity::Left,
        }
    }

    /// Gives a state to a leg that was left-handed.
    pub(crate) fn with(self, leg: usize, helicity: Helicity) -> Self {
        match helicity {
            Helicity::Left => self,
            Helicity::Right => Self(self.0 | 1 << leg),
            Helicity::Longitudinal => Self(self.0 | 1 << (MAX_LEGS + leg)),
        }
    }

    /// Keeps the states of some legs, and makes the others left-handed.
    pub(crate) fn restricted_to(self, legs: LegSet) -> Self {
        Self(self.0 & u16::from_le_bytes([legs.0; 2]))
    }

    /// Every set in which each of some legs has one of its states, in ascending order.
    pub(crate) fn all<'a>(states: impl IntoIterator<Item = (usize, &'a [Helicity])>) -> Vec<Self> {
        let mut sets = vec![Self::default()];
        for (leg, own) in states {
            sets = sets.into_iter().cartesian_product(own).map(|(set, &helicity)| set.with(leg, helicity)).collect();
        }
        sets.sort();
        sets
    }

    /// The states of some legs, as in `RRL0`.
    pub fn label(self, legs: LegSet) -> String {
        let letter = |leg| match self.of(leg) {
            Helicity::Left => 'L',
            Helicity::Right => 'R',
            Helicity::Longitudinal => '0',
        };
        legs.iter().map(letter).collect()
    }
}
