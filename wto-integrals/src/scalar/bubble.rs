//! The two-point function: its coefficients, and its slope.

use num_complex::Complex;

use super::segment::Logarithm;
use super::{Polygon, Unsupported};
use crate::laurent::Laurent;
use crate::real::{Real, real, size};

/// The integrals of 1, of q = B₁ r, and of q q = B₁₁ r r + B₀₀ g. The first line has no offset, and the second has r.
#[derive(Clone, Copy, Debug)]
pub struct Bubble<T> {
    /// B₀
    pub b0: Laurent<T>,
    /// B₁
    pub b1: Laurent<T>,
    /// B₁₁
    pub b11: Laurent<T>,
    /// B₀₀
    pub b00: Laurent<T>,
}

impl<T: Real> Bubble<T> {
    /// From the squared masses and r². Without any scale, all are 0.
    pub fn new(squared_masses: [Complex<T>; 2], invariant: T) -> Self {
        let polygon = Polygon::new(squared_masses, |_, _| invariant);
        if polygon.scale() == 0.0 {
            let zero = Laurent::finite(real(0.0));
            return Self { b0: zero, b1: zero, b11: zero, b00: zero };
        }
        let (edge, log) = (polygon.edge(0, 1), Logarithm::of(polygon.edge(0, 1)));
        // ∫ dy yⁿ (1/ε − ln P)
        let moments =
            [0, 1, 2].map(|power| Laurent::simple(-log.moment(power), (T::one() / f64::from(power + 1).into()).into()));
        let b00: Laurent<T> =
            moments.iter().zip(edge.0).map(|(&own, factor)| (own + Laurent::finite(own.pole)) * factor).sum();
        Self { b0: moments[0], b1: -moments[1], b11: moments[2], b00: b00.scaled(0.5) }
    }

    /// dB₀/dp² = ∫ dy y (1 − y) / P. It must be finite, so no massless line may meet a leg on the shell of the other.
    pub fn slope(squared_masses: [Complex<T>; 2], invariant: T) -> Result<Complex<T>, Unsupported> {
        let bubble = Polygon::new(squared_masses, |_, _| invariant);
        let slope = if size(bubble.cayley(0, 1)) == 0.0 && (bubble.is_massless(0) || bubble.is_massless(1)) {
            return Err(Unsupported::MassiveSoft);
        } else if invariant.is_zero() && squared_masses[0] == squared_masses[1] {
            (squared_masses[0] * T::from(6.0)).inv()
        } else {
            // On a threshold the two roots meet, and only the −i0 would keep the slope finite.
            if size(bubble.edge(0, 1).roots().1) < 1e-7 * bubble.scale() {
                return Err(Unsupported::Degenerate);
            }
            bubble.edge(0, 1).divide(|root| root.moment(1) - root.moment(2))
        };
        size(slope).is_finite().then_some(slope).ok_or(Unsupported::Degenerate)
    }
}
