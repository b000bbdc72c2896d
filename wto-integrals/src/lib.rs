//! One-loop integrals in D = 4 − 2ε dimensions, with real momenta and complex masses. This crate knows no particles.
//! It is a part of wto, and not covered by the promise of compatibility.
//!
//! An integral with the denominators Dₖ = (q + rₖ)² − mₖ² + i0 is
//!
//! μ^(2ε) Γ(1 − ε) / (i π^(2 − ε)) ∫ d^D q 1 / (D₀ D₁ …),
//!
//! and is given as a [`Laurent`] series. All masses and invariants are in units of μ. Each function works in `f64`, and
//! with twice as many digits in [`Wide`].
//!
//! ```
//! use num_complex::Complex64;
//! use wto_integrals::Polygon;
//!
//! // The massless triangle is (−s)^(−ε) / (ε² s).
//! let triangle = Polygon::new([Complex64::ZERO; 3], |i, j| if (i, j) == (0, 2) { -2.0 } else { 0.0 });
//! assert_eq!(triangle.integral().unwrap().double_pole.re, -0.5);
//! ```

mod dilogarithm;
mod laurent;
mod linear;
mod logarithm;
mod real;
mod scalar;
mod tensor;

pub use dilogarithm::dilogarithm;
pub use laurent::Laurent;
pub use real::{Real, Wide};
pub use scalar::{Bubble, Polygon, Unsupported};
pub use tensor::{HIGHEST_RANK, Legs, Line, Loops, MONOMIALS, Point, Sum, monomial};
