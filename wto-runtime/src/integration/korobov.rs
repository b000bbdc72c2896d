//! Lattice rules: the points k z / n modulo 1, with a generating vector z.
//!
//! A fixed rule has Korobov's form z = (a, a², a³, …). Its multiplier a is judged by P₂, the mean squared error for
//! periodic integrands whose dependence on each further coordinate is weaker by a fixed weight. Integration to a
//! precision doubles its lattices, and there that form leaves too little choice, so all components of z are searched.
//! `cargo run --release --example lattices` repeats both searches.

use std::f64::consts::PI;

use rayon::prelude::*;

use super::DIMENSIONS;

/// The weight of each coordinate in P₂.
const WEIGHT: f64 = 0.1;

/// The nine coordinates of a run with radiation, and the index k, by which a fixed rule is shared among channels.
const JUDGED: usize = 10;

/// One vector for all n = 2^m. Each of these lattices holds the smaller ones, so refining discards no point.
pub const EXTENSIBLE: Fractions = [
    679_410_139_137,
    35_173_491_477,
    793_341_666_481,
    1_009_687_233_373,
    315_308_940_313,
    559_771_415_593,
    512_699_253_029,
    866_291_814_957,
    1_091_286_716_789,
    54_695_695_413,
    218_571_491_789,
    // The search ends here. These serve coordinates that few runs have, and on which those depend weakly.
    419_975_732_467,
    927_164_383_571,
    262_093_817_051,
    // The further coordinates of five and six particles.
    759_180_009_945,
    161_704_194_531,
    550_679_077_577,
    392_619_947_281,
    733_398_817_841,
    849_578_106_105,
];

/// The ten sizes of the paper, with their multipliers.
pub const PAPER: [(u64, u64); 10] = [
    (2129, 1053),
    (5003, 189),
    (10_007, 7971),
    (20_011, 7362),
    (40_009, 10_770),
    (80_021, 73_012),
    (99_991, 39_903),
    (1_029_493, 703_979),
    (3_443_857, 1_406_048),
    (5_931_551, 3_287_118),
];

/// A point of the unit cube, in units of 2⁻⁶⁴, so that wrapping arithmetic takes the fractional part.
pub type Fractions = [u64; DIMENSIONS];

/// The step from one point of the rule to the next.
pub(crate) fn step(multiplier: u64, size: u64) -> Fractions {
    let mut power = 1_u128;
    std::array::from_fn(|_| {
        power = power * u128::from(multiplier) % u128::from(size);
        ((power << 64) / u128::from(size)) as u64
    })
}

/// Likewise for a vector, and a `size` that is a power of two.
pub(crate) fn extensible_step(vector: Fractions, size: u64) -> Fractions {
    vector.map(|component| component.unbounded_shl(u64::BITS - size.ilog2()))
}

/// P₂ of a rule.
fn p2(multiplier: u64, size: u64) -> f64 {
    let step = step(multiplier, size);
    let index_step = ((1_u128 << 64) / u128::from(size)) as u64;
    let bernoulli = |fraction: u64| {
        let centred = f64::from_bits(1_f64.to_bits() | fraction >> 12) - 1.5;
        1.0 + WEIGHT * 2.0 * PI * PI * (centred * centred - 1.0 / 12.0)
    };
    let term = |k: u64| {
        step[..JUDGED - 1].iter().fold(bernoulli(k.wrapping_mul(index_step)), |p, z| p * bernoulli(k.wrapping_mul(*z)))
            - 1.0
    };
    // The points k and n − k mirror each other.
    let middle = if size.is_multiple_of(2) { term(size / 2) } else { 0.0 };
    (term(0) + middle + 2.0 * (1..size.div_ceil(2)).map(term).sum::<f64>()) / size as f64
}

/// Multipliers spread over 1 to `size` by the golden ratio, and coprime to it.
fn candidates(size: u64, count: usize) -> Vec<u64> {
    let spread = (1_u64..)
        .map(|index| ((u128::from(index.wrapping_mul(0x9e37_79b9_7f4a_7c15)) * u128::from(size)) >> 64) as u64);
    let coprime = |&candidate: &u64| {
        let (mut a, mut b) = (candidate, size);
        while b != 0 {
            (a, b) = (b, a % b);
        }
        a == 1
    };
    spread.filter(coprime).take(count).collect()
}

/// The best of the first `count` candidates.
pub fn search(size: u64, count: usize) -> u64 {
    let judged = candidates(size, count).into_par_iter().map(|multiplier| (p2(multiplier, size), multiplier));
    judged.min_by(|a, b| a.0.total_cmp(&b.0).then(a.1.cmp(&b.1))).map_or(1, |(_, multiplier)| multiplier)
}

/// From the tables if the size is there, or else from a short search.
pub(crate) fn multiplier(size: u64) -> u64 {
    match PAPER.iter().find(|&&(known, _)| known == size) {
        Some(&(_, multiplier)) => multiplier,
        None => search(size, (30_000_000 / size).clamp(6, 200) as usize),
    }
}
