//! Where a kernel in components finds its momenta and spinors. The runtime fills these columns.

use crate::model::{LegSet, MAX_LEGS};

/// The first of three columns: ω cos(θ/2), and both parts of ω sin(θ/2) e^(iφ). Half 0 has ω = √(E + |p|), and half 1
/// has ω = √(E − |p|). Every leg has them, since polarisation vectors are made of them too.
#[inline]
pub const fn spinor(leg: usize, half: usize) -> usize {
    6 * leg + 3 * half
}

/// The first of four columns: p⁺, p⁻, p_x and p_y of the outgoing momentum of one of [`LegSet::shorter_sides`].
#[inline]
pub const fn momentum(legs: LegSet) -> usize {
    spinor(MAX_LEGS, 0) + 4 * legs.0 as usize
}

/// The legs whose momentum a column belongs to. `None` for a column of a spinor.
pub fn legs_of_momentum(column: usize) -> Option<LegSet> {
    column.checked_sub(momentum(LegSet(0))).map(|place| LegSet((place / 4) as u8))
}

/// The number of columns of a process with so many legs.
#[inline]
pub const fn count(legs: usize) -> usize {
    momentum(LegSet::all(legs))
}

/// The name of a column in the Rust code of a kernel.
pub(crate) fn name(column: usize) -> String {
    match legs_of_momentum(column) {
        Some(legs) => format!("p_{}_{}", legs.label(), ["plus", "minus", "perp", "perp_im"][column - momentum(legs)]),
        None => {
            let (size, function) = (["large", "small"][column / 3 % 2], ["cos", "sin", "sin_im"][column % 3]);
            format!("{size}_{function}_{}", column / 6 + 1)
        }
    }
}
