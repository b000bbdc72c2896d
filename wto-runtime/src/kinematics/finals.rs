//! A list with one value for each final particle.

use std::ops::{Deref, DerefMut};

use tinyvec::ArrayVec;
use wto_gen::internal::MAX_LEGS;

/// The most particles that a final state has.
pub const MAX_FINALS: usize = MAX_LEGS - 2;

/// One value for each final particle. It is used like a slice, and copied like an array.
///
/// Collecting more than [`MAX_FINALS`] values panics.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Finals<T: Default>(ArrayVec<[T; MAX_FINALS]>);

impl<T: Default> Finals<T> {
    /// The list whose value in each of `count` places is `value(place)`.
    pub fn from_fn(count: usize, value: impl FnMut(usize) -> T) -> Self {
        (0..count).map(value).collect()
    }

    /// The list of a function of each value.
    pub fn map<U: Default>(self, function: impl FnMut(T) -> U) -> Finals<U> {
        self.into_iter().map(function).collect()
    }

    /// The values as an array, if there are exactly `N`.
    pub fn to_array<const N: usize>(&self) -> Option<[T; N]>
    where
        T: Copy,
    {
        self[..].try_into().ok()
    }

    /// Appends a value.
    #[inline]
    pub fn push(&mut self, value: T) {
        self.0.push(value);
    }

    /// Takes out the value in one place. The later ones move up.
    pub fn remove(&mut self, place: usize) -> T {
        self.0.remove(place)
    }

    /// Changes the length without writing any value. New places keep what they last held.
    pub(crate) fn set_len(&mut self, count: usize) {
        self.0.set_len(count);
    }
}

impl<T: Default> Deref for Finals<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<T: Default> DerefMut for Finals<T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<T: Default> FromIterator<T> for Finals<T> {
    fn from_iter<I: IntoIterator<Item = T>>(values: I) -> Self {
        Self(values.into_iter().collect())
    }
}

impl<T: Default, const N: usize> From<[T; N]> for Finals<T> {
    fn from(values: [T; N]) -> Self {
        values.into_iter().collect()
    }
}

impl<T: Default> IntoIterator for Finals<T> {
    type Item = T;
    type IntoIter = tinyvec::ArrayVecIterator<[T; MAX_FINALS]>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.into_iter()
    }
}

impl<'a, T: Default> IntoIterator for &'a Finals<T> {
    type Item = &'a T;
    type IntoIter = std::slice::Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.iter()
    }
}

impl<T: Default + std::fmt::Debug> std::fmt::Debug for Finals<T> {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self[..].fmt(f)
    }
}
