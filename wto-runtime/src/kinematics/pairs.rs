//! The pairs of final particles, and their order.

/// The six pairs of final particles, in the order of [`Cuts::mass`](crate::Cuts::mass) and
/// [`Cuts::angle`](crate::Cuts::angle).
pub const PAIRS: [[usize; 2]; 6] = [[0, 1], [0, 2], [0, 3], [1, 2], [1, 3], [2, 3]];

/// The place of a pair in [`PAIRS`].
pub(crate) fn pair(i: usize, j: usize) -> usize {
    PAIRS.iter().position(|&pair| pair == [i.min(j), i.max(j)]).expect("two different final particles")
}
