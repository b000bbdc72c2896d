//! The products of up to three components of the loop momentum, numbered by rising degree.

/// No loop has a higher rank.
pub const HIGHEST_RANK: usize = 3;

/// How many monomials there are up to each degree.
pub const MONOMIALS: [usize; HIGHEST_RANK + 1] = [1, 5, 15, 35];

/// The power of each component in each monomial.
pub(super) const POWERS: [[usize; 4]; 35] = {
    let (mut all, mut place, mut case) = ([[0; 4]; 35], 0, 0);
    while place < all.len() {
        let (degree, powers) = (case >> 8, [case & 3, case >> 2 & 3, case >> 4 & 3, case >> 6 & 3]);
        if powers[0] + powers[1] + powers[2] + powers[3] == degree {
            all[place] = powers;
            place += 1;
        }
        case += 1;
    }
    all
};

/// The number of each monomial of a degree below the highest, times each component.
pub const RAISED: [[usize; 4]; 15] = {
    let (mut all, mut case) = ([[0; 4]; 15], 0);
    while case < 15 * 4 {
        let (monomial, k, mut place) = (case / 4, case % 4, 0);
        let mut powers = POWERS[monomial];
        powers[k] += 1;
        while code(POWERS[place]) != code(powers) {
            place += 1;
        }
        all[monomial][k] = place;
        case += 1;
    }
    all
};

/// The inverse of [`RAISED`], where the monomial has that component.
pub(super) const LOWERED: [[usize; 4]; 35] = {
    let (mut all, mut case) = ([[0; 4]; 35], 0);
    while case < 15 * 4 {
        all[RAISED[case / 4][case % 4]][case % 4] = case / 4;
        case += 1;
    }
    all
};

const fn code([a, b, c, d]: [usize; 4]) -> usize {
    a | b << 2 | c << 4 | d << 6
}

/// The monomials of one degree.
pub(super) fn of_degree(degree: usize) -> std::ops::Range<usize> {
    degree.checked_sub(1).map_or(0, |lower| MONOMIALS[lower])..MONOMIALS[degree]
}

/// A monomial other than 1, as a component and what that multiplies.
pub(super) fn factors(monomial: usize) -> (usize, usize) {
    let k = POWERS[monomial].iter().position(|&power| power > 0).expect("the monomial has a factor");
    (k, LOWERED[monomial][k])
}
