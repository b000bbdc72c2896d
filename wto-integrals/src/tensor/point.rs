//! The momenta that enter the loops, summed over every set of legs.

use num_complex::Complex;

use crate::real::{Real, Wide, real};

/// A set of external legs, as bits.
pub type Legs = usize;

/// A vector in light-cone components: v⁰ + v³, v⁰ − v³, v¹ + i v², v¹ − i v².
pub(super) type Vector<T> = [Complex<T>; 4];

/// For each light-cone component, the one that the metric pairs it with, and the metric with upper indices.
pub(super) const METRIC: [(usize, f64); 4] = [(1, 2.0), (0, 2.0), (3, -2.0), (2, -2.0)];

/// A point of phase space.
pub struct Point<T> {
    /// The incoming momentum of each set of legs.
    pub(super) momenta: Vec<Vector<T>>,
    /// Its square.
    pub(super) squares: Vec<T>,
}

impl Point<Wide> {
    /// From E, p_x, p_y and p_z of each leg, and its squared mass. A reduction magnifies any miss of the mass shells or
    /// of the balance, so both must hold to all digits.
    pub fn new(legs: &[([Wide; 4], f64)]) -> Self {
        let all = (1 << legs.len()) - 1;
        let mut point = Self { momenta: Vec::new(), squares: Vec::new() };
        let mut sums = vec![[Wide::ZERO; 4]];
        for (momentum, _) in legs {
            sums.extend(sums.clone().into_iter().map(|sum| [0, 1, 2, 3].map(|k| sum[k] + momentum[k])));
        }
        for (set, [e, x, y, z]) in sums.into_iter().enumerate() {
            point.momenta.push([(e + z).into(), (e - z).into(), Complex::new(x, y), Complex::new(x, -y)]);
            point.squares.push(match [set, all ^ set].into_iter().find(|side: &usize| side.is_power_of_two()) {
                Some(leg) => legs[leg.ilog2() as usize].1.into(),
                None => e * e - x * x - y * y - z * z,
            });
        }
        point
    }

    /// The point in units of some energy, rounded.
    pub(super) fn in_units<T: Real>(&self, unit: f64) -> Point<T> {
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

/// One entry of [`METRIC`].
pub(super) fn metric<T: Real>(k: usize, l: usize) -> Complex<T> {
    real(if METRIC[k].0 == l { METRIC[k].1 } else { 0.0 })
}
