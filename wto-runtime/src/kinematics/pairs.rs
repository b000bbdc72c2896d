//! The pairs of final particles, and their order.

/// The six pairs of final particles, in the order of [`Cuts::mass`](crate::Cuts::mass) and
/// [`Cuts::angle`](crate::Cuts::angle).
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The pairs of `count` final particles, in dictionary order. For four particles they are [`PAIRS`].
pub fn pairs(count: usize) -> impl Iterator<Item = [usize; 2]> + Clone {
    (0..count).flat_map(move |i| (i + 1..count).map(move |j| [i, j]))
}

/// The place of two different particles, in either order, among the [`pairs`] of `count` particles.
pub(crate) fn pair_number(count: usize, i: usize, j: usize) -> usize {
    let (first, second) = (i.min(j), i.max(j));
    assert!(first < second && second < count, "a pair is two different final particles");
    first * (2 * count - first - 1) / 2 + (second - first - 1)
}
