//! Where a generated kernel finds its momenta and spinors. The runtime fills these columns.

use crate::model::LegSet;

/// p⁺, p⁻, p_x and p_y of the outgoing momentum of up to three legs; three are without the positron.
pub const fn momentum(legs: LegSet) -> usize {
    let (mut place, mut bits) = (0, 1_u8);
    while bits < legs.0 {
        place += (bits.count_ones() < 3 || bits.count_ones() == 3 && bits & 1 == 0) as usize;
        bits += 1;
    }
    4 * place
}

/// ω cos(θ/2), and both parts of ω sin(θ/2) e^(iφ), for a leg: with ω = √(E + |p|) for half 0, and √(E − |p|) for 1.
pub const fn spinor(leg: usize, half: usize) -> usize {
    4 * 31 + 6 * leg + 3 * half
}

/// Of all columns.
pub const COUNT: usize = spinor(6, 0);

/// For generated code.
pub(crate) fn name(column: usize) -> String {
    match column.checked_sub(spinor(0, 0)) {
        Some(place) => {
            format!("{}_{}_{}", ["large", "small"][place / 3 % 2], ["cos", "sin", ""][place % 3], place / 6 + 1)
        }
        None => {
            let legs = (1..64).map(LegSet).rfind(|&legs| momentum(legs) == column / 4 * 4).unwrap_or(LegSet(0));
            format!("p_{}_{}", legs.label(), ["plus", "minus", "perp", ""][column % 4])
        }
    }
}
