//! Polynomials of up to the third degree in the four components of the loop momentum.

use std::ops::Range;

use num_complex::Complex;

use super::point::Vector;
use crate::real::Real;

/// No loop has a higher rank.
pub const HIGHEST_RANK: usize = 3;

/// How many monomials there are up to each degree. They are numbered by rising degree.
pub const MONOMIALS: [usize; HIGHEST_RANK + 1] = [1, 5, 15, 35];

/// The coefficient of each monomial.
pub(super) type Polynomial<T> = [Complex<T>; MONOMIALS[HIGHEST_RANK]];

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

/// The number of the monomial with these powers of the components.
pub const fn monomial([a, b, c, d]: [usize; 4]) -> usize {
    let mut place = 0;
    while POWERS[place][0] != a || POWERS[place][1] != b || POWERS[place][2] != c || POWERS[place][3] != d {
        place += 1;
    }
    place
}

/// The number of each monomial of a degree below the highest, times each component.
pub(super) const RAISED: [[usize; 4]; 15] = {
    let (mut all, mut case) = ([[0; 4]; 15], 0);
    while case < 15 * 4 {
        let mut powers = POWERS[case / 4];
        powers[case % 4] += 1;
        all[case / 4][case % 4] = monomial(powers);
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

/// Each monomial other than 1, as a component and the monomial which that multiplies.
pub(super) const FACTORS: [(usize, usize); 35] = {
    let (mut all, mut case) = ([(0, 0); 35], 0);
    while case < 15 * 4 {
        all[RAISED[case / 4][case % 4]] = (case % 4, case / 4);
        case += 1;
    }
    all
};

/// The monomials of one degree.
pub(super) fn of_degree(degree: usize) -> Range<usize> {
    degree.checked_sub(1).map_or(0, |lower| MONOMIALS[lower])..MONOMIALS[degree]
}

/// Turns a polynomial in q into the same polynomial in q + r, by Horner's scheme in each component.
pub(super) fn shift<T: Real>(polynomial: &mut [Complex<T>], rank: usize, r: &Vector<T>) {
    for k in 0..4 {
        for least_power in (1..=rank).rev() {
            for lower in 0..MONOMIALS[rank - 1] {
                if POWERS[lower][k] + 1 >= least_power {
                    polynomial[lower] = polynomial[lower] - polynomial[RAISED[lower][k]] * r[k];
                }
            }
        }
    }
}
