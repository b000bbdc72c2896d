//! The structure of an amplitude, without the sizes of its couplings, masses and widths.
//!
//! Two values of |M|² can agree to all digits at a generic point, and yet differ by orders of magnitude on a narrow
//! peak, or where a cut removes the large diagrams. So symmetries are decided on a skeleton, in which every coupling,
//! mass and width is replaced by a number near 1. Equal values get the same number and different values different ones,
//! and zeros and phases stay. No diagram of a skeleton can hide behind another. Its |M|² is a rational function of
//! those numbers, so an identity that holds at a few arbitrary points holds for all values (Schwartz and Zippel), and
//! thus for the true ones.

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;

use super::Amplitude;
use super::kernel::Pole;
use crate::kinematics::{Collision, Masses, Relabelling};

/// The √s of the comparisons, which is not far above the masses of a skeleton.
const ENERGY: f64 = 10.0;
const POINTS: u32 = 3;
/// Two values of |M|² are equal if they agree this well.
const ROUNDING: f64 = 1e-11;

/// A number from 0.5 to 1.5 that depends only on the first twelve digits of `size`. Zero stays zero.
fn stand_in(size: f64) -> f64 {
    if size == 0.0 {
        return 0.0;
    }
    let digits = (size.abs().to_bits() + (1 << 11)) >> 12;
    let mixed = (digits ^ digits >> 26).wrapping_mul(0x9e37_79b9_7f4a_7c15);
    0.5 + (mixed >> 11) as f64 / (1_u64 << 53) as f64
}

/// An amplitude with stand-ins for its numbers, and its |M|² at a few points in the order of the process.
pub(crate) struct Skeleton {
    amplitude: Amplitude,
    points: Vec<Collision>,
    m2: Vec<f64>,
}

impl Skeleton {
    pub fn of(original: &Amplitude) -> Self {
        // A term may keep a plain number apart from its coupling.
        let mut factors = vec![1.0; original.values.len()];
        for (slot, factor) in original.process.theory.model().rules.own_factors().filter(|own| own.1 != 0.0) {
            factors[slot] = factor;
        }
        let replaced = |(value, factor): (&Complex64, f64)| match (value * factor).norm() {
            0.0 => Complex64::ZERO,
            size => value / size * stand_in(size),
        };
        let values = original.values.iter().zip(factors).map(replaced).collect_vec();
        let mut amplitude = original.clone();
        let pole_stand_in = |pole: Pole| {
            let mass = stand_in(pole.mass).copysign(pole.mass);
            Pole { mass, mass_squared: mass * mass, constant: stand_in(pole.constant), slope: stand_in(pole.slope) }
        };
        for part in &mut amplitude.parts {
            part.couplings.constants = part.recipe.constants(&values);
            part.couplings.poles = Arc::new(part.couplings.poles.map(pole_stand_in));
        }
        amplitude.masses =
            Masses { beam: stand_in(original.masses.beam), finals: original.masses.finals.map(stand_in) };
        let points = (0..POINTS).map(|number| amplitude.masses().generic_point(number, ENERGY)).collect_vec();
        let m2 = amplitude.m2_at(&points);
        Self { amplitude, points, m2 }
    }

    /// Whether |M|² is zero everywhere.
    pub fn vanishes(&self) -> bool {
        self.m2.iter().all(|&m2| m2 == 0.0)
    }

    /// Whether `other` has this |M|² once the particles are relabelled.
    pub fn becomes(&self, other: &Self, relabelling: Relabelling) -> bool {
        let images = || self.points.iter().map(|point| relabelling.apply(point)).collect_vec();
        self.amplitude.masses().relabelled(relabelling) == other.amplitude.masses()
            && other
                .amplitude
                .m2_at(&images())
                .iter()
                .zip(&self.m2)
                .all(|(theirs, own)| (theirs - own).abs() <= ROUNDING * own.abs())
    }
}
