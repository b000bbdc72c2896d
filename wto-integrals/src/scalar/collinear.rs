//! Triangles and boxes with infrared poles. In all of them the lines 0 and 1 are massless, with a light-like leg between.
//!
//! The triangles and the box with two such pairs are those of Ellis and Zanderighi, arXiv:0712.1851.

use num_complex::Complex;

use super::Polygon;
use super::segment::{Logarithm, Polynomial, Root};
use crate::dilogarithm::of_complement;
use crate::laurent::Laurent;
use crate::real::{Real, real, size, zeta_2};

impl<T: Real> Polygon<T> {
    /// Yⱼₖ − i0, or exactly zero.
    fn sharp(&self, j: usize, k: usize) -> Complex<T> {
        let entry = self.cayley(j, k);
        if size(entry) == 0.0 { entry } else { self.below(entry) }
    }
}

/// x^(−ε) / ε², which is 0 without a scale.
fn power<T: Real>(x: Complex<T>) -> Laurent<T> {
    if size(x) == 0.0 { Laurent::finite(x) } else { Laurent::power(T::log(x)) }
}

pub(super) fn triangle<T: Real>(polygon: &Polygon<T>) -> Laurent<T> {
    let mass = polygon.below(polygon.masses[2]);
    let of_leg = |line: usize| {
        let entry = polygon.sharp(line, 2);
        if polygon.is_massless(2) {
            return power(entry);
        }
        let log = T::log(entry / mass);
        Laurent::simple(of_complement(entry / mass) + log * (log + T::log(mass)), -log)
    };
    (of_leg(0) - of_leg(1)) * Complex::from(polygon.invariants[0][2] - polygon.invariants[1][2]).inv()
}

/// P = A x₀ + B x₁ + C, where A, B and C belong to the edge from 2 to 3. The integral over x₀ and x₁ leaves
///
/// Γ(1 − ε) Γ(1 + 2ε) Γ(−ε) ∫ dy C^ε (A^(−1−2ε) − B^(−1−2ε)) / (B − A).
///
/// That is expanded in ε, but for the ends at which a further line is collinear.
pub(super) fn quadrangle<T: Real>(polygon: &Polygon<T>) -> Laurent<T> {
    if polygon.are_collinear(2, 3) {
        return with_opposite_pairs(polygon);
    }
    let [a, b] = [0, 1].map(|line| [polygon.sharp(line, 2), polygon.sharp(line, 3)]);
    let [of_a, of_b, of_difference] = [a, b, [b[0] - a[0], b[1] - a[1]]].map(Root::of_line);
    let over = |log: Logarithm<T>, pole: Option<Root<T>>| pole.map_or(real(0.0), |pole| log.over(pole));
    let (log_a, log_b, log_c) = (Logarithm::of_line(a), Logarithm::of_line(b), far_edge(polygon));

    let plain = |pole: Option<Root<T>>| pole.map_or(real(0.0), Root::pole_integral);
    let of_lines = over(log_b, of_difference) - over(log_b, of_b) - over(log_a, of_difference) + over(log_a, of_a);
    let first_order = over(log_c, of_b) - over(log_c, of_a) + of_lines * T::from(2.0);
    let bulk = Laurent::simple(-first_order, plain(of_a) - plain(of_b)) * (a[0] * b[1] - a[1] * b[0]).inv();

    let ends = [[0, 1], [1, 0]].into_iter().flat_map(|[line, other]| [[line, other, 2, 3], [line, other, 3, 2]]);
    bulk + ends.filter(|order| polygon.are_collinear(order[0], order[2])).map(|order| soft_end(polygon, order)).sum()
}

/// ln C, with its root exactly at the end of a massless line.
fn far_edge<T: Real>(polygon: &Polygon<T>) -> Logarithm<T> {
    let (middle, mass) = (polygon.sharp(2, 3), |line: usize| polygon.sharp(line, line) / T::from(2.0));
    let polynomial = Polynomial([mass(2), middle - mass(2) * T::from(2.0), mass(2) + mass(3) - middle]);
    match [2, 3].map(|line| polygon.is_massless(line)) {
        [true, _] => Logarithm::with_roots(polynomial, [Some(Root(real(0.0))), Root::of_line([middle, mass(3)])]),
        [_, true] => Logarithm::with_roots(polynomial, [Some(Root(real(1.0))), Root::of_line([mass(2), middle])]),
        _ => Logarithm::of(polygon.edge(2, 3)),
    }
}

/// What the end adds at which `soft` is collinear with `near` too.
fn soft_end<T: Real>(polygon: &Polygon<T>, [soft, other, near, far]: [usize; 4]) -> Laurent<T> {
    let (a, b, c) = (polygon.sharp(soft, far), polygon.sharp(other, near), polygon.sharp(near, far));
    // The Γ functions give 3 ζ₂, and the second collinear region 2 (Li₂(1 − a/c) − ζ₂).
    let rest = of_complement(a / c) * T::from(2.0) + zeta_2::<T>();
    (Laurent::power(T::log(a) * T::from(2.0) - T::log(c)) + Laurent::finite(rest)) * (a * b).inv()
}

/// All lines are massless, and two opposite legs are light-like.
fn with_opposite_pairs<T: Real>(polygon: &Polygon<T>) -> Laurent<T> {
    let mut pairs = [[(0, 2), (1, 3)], [(0, 3), (1, 2)]].map(|pair| pair.map(|(j, k)| polygon.sharp(j, k)));
    pairs.sort_by_key(|pair| size(pair[0] * pair[1]) == 0.0);
    let [[s, t], [p, q]] = pairs;
    let ratio = p * q / (s * t);
    let mut of_all = of_complement(ratio);
    if size(ratio) > 0.0 {
        // The logarithm of the ratio must be the sum of those of its four factors.
        let missing = T::log(ratio) - T::log(p / s) - T::log(q / t);
        let turns = (missing.im / T::pi()).rounded().round();
        if turns != 0.0 {
            of_all = of_all + T::log(-ratio + T::one()) * Complex::new(T::zero(), T::pi() * T::from(turns));
        }
    }
    let of_pairs = [p / s, p / t, q / s, q / t].into_iter().fold(real::<T>(0.0), |sum, own| sum + of_complement(own));
    let log = T::log(s / t);
    let finite = Laurent::finite(of_all - of_pairs - log * log / T::from(2.0));
    (power(s) + power(t) - power(p) - power(q) + finite) * ((s * t - p * q).inv() * T::from(2.0))
}
