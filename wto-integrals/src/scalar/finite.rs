//! Triangles and boxes without infrared poles.
//!
//! Both come down to ∫ 1 / (L P) over a triangle of Feynman parameters, in which L is linear. The masses enter P only
//! linearly there, so its quadratic part is real, and vanishes along a real direction d. Along d the integrand is 1 over
//! two lines, and Stokes's theorem leaves logarithms on the three edges.

use itertools::Itertools;
use num_complex::Complex;

use super::segment::{Logarithm, Polynomial, Root};
use super::{Polygon, Unsupported};
use crate::real::{Real, is_lower, real};

/// C₀ = −∫ 1 / P
pub(super) fn triangle<T: Real>(polygon: &Polygon<T>) -> Result<Complex<T>, Unsupported> {
    match (0..3).find(|&line| polygon.is_massless(line)) {
        Some(line) => Ok(with_a_massless_line(&polygon.starting_with(&[line]))),
        None => Ok(-face(polygon, [0, 1, 2], |_| real(1.0))?),
    }
}

/// P = A x₀ + C gives (ln C − ln A) / (A − C) on the edge from 1 to 2. This needs no light-like direction.
fn with_a_massless_line<T: Real>(polygon: &Polygon<T>) -> Complex<T> {
    let (a, c) = ([1, 2].map(|other| polygon.below(polygon.cayley(0, other))), polygon.edge(1, 2));
    let (log_a, log_c) = (Logarithm::of_line(a), Logarithm::of(c));
    let difference =
        Polynomial::edge([1, 2].map(|other| polygon.invariants[0][other].into()), polygon.invariants[1][2]);
    // The masses cancel in C − A.
    difference.divide(|pole| log_a.over(pole) - log_c.over(pole))
}

/// D₀ = ∫ 1 / P², of which one integration is simple along a massless line or a light-like leg.
pub(super) fn quadrangle<T: Real>(polygon: &Polygon<T>) -> Result<Complex<T>, Unsupported> {
    let massless = (0..4).filter(|&line| polygon.is_massless(line)).collect_vec();
    let own = polygon.starting_with(&massless);
    match massless.len() {
        0 => along_light_like_leg(polygon),
        1 => face(&own, [1, 2, 3], |line| own.below(own.cayley(0, line))),
        _ => Ok(with_two_massless_lines(&own)),
    }
}

/// P = Y₀₁ x₀ x₁ + A x₀ + B x₁ + C gives (ln A + ln B − ln Y₀₁ − ln C) / (A B − Y₀₁ C) on the edge from 2 to 3.
fn with_two_massless_lines<T: Real>(polygon: &Polygon<T>) -> Complex<T> {
    let [a, b] = [0, 1].map(|line| [2, 3].map(|other| polygon.below(polygon.cayley(line, other))));
    let (corner, c) = (polygon.below(polygon.cayley(0, 1)), polygon.edge(2, 3));
    let logs = [Logarithm::of_line(a), Logarithm::of_line(b), Logarithm::of(c)];
    let over = |pole: Root<T>| {
        logs[0].over(pole) + logs[1].over(pole) - logs[2].over(pole) - T::log(corner) * pole.pole_integral()
    };
    Polynomial::product_less([a, b].map(Polynomial::line), corner, c).divide(over)
}

/// Between two lines that a light-like leg joins, P is linear. Its slope L has the same imaginary part everywhere.
fn along_light_like_leg<T: Real>(polygon: &Polygon<T>) -> Result<Complex<T>, Unsupported> {
    let legs = (0..4).tuple_combinations().filter(|&(j, k)| polygon.invariants[j][k].is_zero());
    let (j, k) = legs.into_iter().next().ok_or(Unsupported::GeneralBox)?;
    let own = polygon.starting_with(&if is_lower(polygon.masses[j] - polygon.masses[k]) { [k, j] } else { [j, k] });
    let slope =
        |line: usize| own.below(own.masses[1] - own.masses[0] + (own.invariants[0][line] - own.invariants[1][line]));
    Ok(face(&own, [0, 2, 3], slope)? - face(&own, [1, 2, 3], slope)?)
}

/// ∫ 1 / (L P) over the triangle of three lines. `linear` gives L at each corner.
fn face<T: Real>(
    polygon: &Polygon<T>,
    corners: [usize; 3],
    linear: impl Fn(usize) -> Complex<T>,
) -> Result<Complex<T>, Unsupported> {
    let ([a, b, c], foot) = null_direction(polygon, corners)?;
    // The direction leads from the point `foot` of the edge from a to b, to c.
    let along = |value: &dyn Fn(usize) -> Complex<T>| (value(c) - value(a)) - (value(b) - value(a)) * foot;
    let slope_at = |corner: usize| along(&|line| polygon.masses[line] - polygon.invariants[corner][line]);
    let lines = [[linear(a), linear(b)], [slope_at(a), slope_at(b)]].map(Polynomial::line);
    let denominator = Polynomial::product_less(lines, along(&linear), polygon.edge(a, b));

    // Each edge has its sign, and its ends as seen along the direction.
    let (zero, one) = (T::zero(), T::one());
    let edges = [(one, [a, c], [zero, foot]), (one, [c, b], [foot, one]), (-one, [a, b], [zero, one])];
    let edges = edges.map(|(sign, [j, k], [from, to])| {
        (from != to).then(|| {
            (sign, from, to - from, Logarithm::of(polygon.edge(j, k)), Logarithm::of_line([linear(j), linear(k)]))
        })
    });
    Ok(denominator.divide(|Root(pole)| {
        edges.iter().flatten().fold(real(0.0), |sum, &(sign, from, length, of_p, of_l)| {
            let pole = Root::at((pole - from) / length);
            sum + (of_p.over(pole) - of_l.over(pole)) * sign
        })
    }))
}

/// The corners a, b and c, and the ξ for which P is linear from (1 − ξ) a + ξ b to c. Along a light-like leg, ξ = 0.
fn null_direction<T: Real>(polygon: &Polygon<T>, [j, k, l]: [usize; 3]) -> Result<([usize; 3], T), Unsupported> {
    let s = |j: usize, k: usize| polygon.invariants[j][k];
    let orders = [[j, k, l], [k, l, j], [l, j, k]];
    if let Some(order) = orders.into_iter().find(|&[a, _, c]| s(a, c).is_zero()) {
        return Ok((order, T::zero()));
    }
    let length = |&[a, b, _]: &[usize; 3]| s(a, b).rounded().abs();
    let [a, b, c] =
        orders.into_iter().fold(orders[0], |best, own| if length(&own) > length(&best) { own } else { best });
    // s_ab ξ² + (s_bc − s_ac − s_ab) ξ + s_ac = 0
    let middle = s(b, c) - s(a, c) - s(a, b);
    let kallen = middle * middle - T::from(4.0) * s(a, b) * s(a, c);
    if kallen < T::zero() {
        return Err(Unsupported::SpacelikePlane);
    }
    let root = if middle < T::zero() { -kallen.root() } else { kallen.root() };
    Ok(([a, b, c], -(middle + root) / (T::from(2.0) * s(a, b))))
}
