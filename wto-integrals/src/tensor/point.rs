//! The momenta that enter the loops, summed over every set of legs.

use num_complex::Complex;

use crate::real::{Real, Wide};

/// A set of external legs, as bits.
pub type Legs = usize;

/// A vector in light-cone components: v⁰ + v³, v⁰ − v³, v¹ + i v², v¹ − i v².
pub type Vector<T> = [Complex<T>; 4];

/// For each light-cone component, the one that the metric pairs it with, and the metric with upper indices.
pub const METRIC: [(usize, f64); 4] = [(1, 2.0), (0, 2.0), (3, -2.0), (2, -2.0)];

/// A point of phase space.
pub struct Point<T> {
    /// The incoming momentum of each set of legs.
    pub momenta: Vec<Vector<T>>,
    /// Its square.
    pub squares: Vec<T>,
}

impl Point<Wide> {
    /// From E, p_x, p_y and p_z of each leg, and its squared mass. A reduction magnifies any miss of the mass shells or
    /// of the balance, so both must hold to all digits.
    pub fn new(legs: &[([Wide; 4], f64)]) -> Self {
        let all = (1 << legs.len()) - 1;
        let mut point = Self { momenta: Vec::new(), squares: Vec::new() };
        for set in 0..=all {
            let members = || legs.iter().enumerate().filter(|(leg, _)| set >> leg & 1 == 1);
            let [e, x, y, z] = [0, 1, 2, 3].map(|k| members().fold(Wide::ZERO, |sum, (_, leg)| sum + leg.0[k]));
            point.momenta.push([(e + z).into(), (e - z).into(), Complex::new(x, y), Complex::new(x, -y)]);
            point.squares.push(match [set, all ^ set].into_iter().find(|side: &usize| side.is_power_of_two()) {
                Some(leg) => legs[leg.ilog2() as usize].1.into(),
                None => e * e - x * x - y * y - z * z,
            });
        }
        point
    }

    /// The point in units of some energy, rounded.
    pub fn in_units<T: Real>(&self, unit: f64) -> Point<T> {
        let inverse = Wide::ONE / Wide::from(unit);
        let scaled = |z: Complex<Wide>| Complex::new(T::of(z.re * inverse), T::of(z.im * inverse));
        Point {
            momenta: self.momenta.iter().map(|momentum| momentum.map(scaled)).collect(),
            squares: self.squares.iter().map(|&square| T::of(square * inverse * inverse)).collect(),
        }
    }
}

impl<T: Real> Point<T> {
    /// The square of the difference of two sets, one of which holds the other.
    pub(super) fn square_between(&self, a: Legs, b: Legs) -> T {
        self.squares[a ^ b]
    }
}
