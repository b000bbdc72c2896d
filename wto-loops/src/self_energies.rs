//! The self-energies of the Standard Model in the Feynman gauge, without tadpoles (Denner, Fortsch. Phys. 41 (1993) 307,
//! appendix B). Only the counterterms need them: the amplitudes get theirs from the Feynman rules.

use std::f64::consts::PI;

use num_complex::Complex64;
use wto_integrals::{Bubble, Laurent};

use crate::inputs::{Inputs, circle};

const ZERO: Complex64 = Complex64::ZERO;

/// The charge and the isospin of a fermion.
#[derive(Clone, Copy)]
pub(crate) struct Charges(pub f64, pub f64);

const UP_TYPE: Charges = Charges(2.0 / 3.0, 0.5);

/// The inputs, with w, z, h and t for the squared masses, and s and c for the mixing angle.
#[derive(Clone, Copy)]
pub(crate) struct SelfEnergies {
    pub w: Complex64,
    pub z: Complex64,
    h: Complex64,
    t: Complex64,
    pub s: Complex64,
    pub c: Complex64,
    /// α / 4π
    pub k: f64,
    squared_scale: f64,
    /// The number that stands for 1/ε.
    pole: f64,
}

/// A complex p² near a real one, about which the integrals are expanded to first order.
#[derive(Clone, Copy)]
pub(crate) struct Near {
    real: f64,
    p2: Complex64,
}

impl Near {
    pub const ZERO: Self = Self { real: 0.0, p2: ZERO };
}

/// The value and the slope of a self-energy at a real p² that is not zero.
pub(crate) fn expansion(real: f64, self_energy: impl Fn(Near) -> Complex64) -> [Complex64; 2] {
    let at = |step: Complex64| self_energy(Near { real, p2: real + step });
    [at(ZERO), circle(1e-3 * real).into_iter().map(|(step, weight)| weight * at(step)).sum()]
}

impl SelfEnergies {
    pub fn new(inputs: &Inputs, pole: f64) -> Self {
        let Inputs { w, z, h, mt, alpha, scale, .. } = *inputs;
        let (s, c) = ((1.0 - w / z).sqrt(), (w / z).sqrt());
        Self { w, z, h, t: mt * mt, s, c, k: alpha / (4.0 * PI), squared_scale: scale * scale, pole }
    }

    /// B₀ and B₁
    fn bubble(&self, p2: f64, masses: [Complex64; 2]) -> [Complex64; 2] {
        let bubble = Bubble::new(masses.map(|mass| mass / self.squared_scale), p2 / self.squared_scale);
        [bubble.b0, bubble.b1].map(|Laurent { finite, pole, .. }| finite + pole * self.pole)
    }

    /// dB₀/dp², which is not finite on a threshold.
    fn slope(&self, p2: f64, masses: [Complex64; 2]) -> Complex64 {
        Bubble::slope(masses, p2).unwrap_or(f64::NAN.into())
    }

    fn b0(&self, near: Near, a: Complex64, b: Complex64) -> Complex64 {
        let step = near.p2 - near.real;
        self.bubble(near.real, [a, b])[0] + if step == ZERO { ZERO } else { step * self.slope(near.real, [a, b]) }
    }

    /// m² B₀(0; m, m), which is A₀ − m².
    fn tadpole(&self, mass: Complex64) -> Complex64 {
        mass * self.b0(Near::ZERO, mass, mass)
    }

    /// (a − b)² (B₀(p²) − B₀(0)) / p²
    fn subtracted(&self, near: Near, a: Complex64, b: Complex64) -> Complex64 {
        let quotient = || (self.b0(near, a, b) - self.b0(Near::ZERO, a, b)) / near.p2;
        (a - b).powi(2) * if near.real == 0.0 { self.slope(0.0, [a, b]) } else { quotient() }
    }

    /// The left- and the right-handed coupling to the Z, over e.
    fn couplings(&self, Charges(charge, isospin): Charges) -> [Complex64; 2] {
        [(isospin - self.s * self.s * charge) / (self.s * self.c), -charge * self.s / self.c]
    }

    /// The loops of all fermions between two neutral vectors. `factor` has their couplings, from Q, g_L and g_R.
    fn fermion_loops(&self, near: Near, factor: impl Fn(f64, [Complex64; 2]) -> Complex64) -> Complex64 {
        let kinds = [
            (3.0, Charges(0.0, 0.5), ZERO),
            (3.0, Charges(-1.0, -0.5), ZERO),
            (9.0, Charges(-1.0 / 3.0, -0.5), ZERO),
            (6.0, UP_TYPE, ZERO),
            (3.0, UP_TYPE, self.t),
        ];
        let of_mass = |m: Complex64| -(near.p2 + 2.0 * m) * self.b0(near, m, m) + 2.0 * self.tadpole(m) + near.p2 / 3.0;
        kinds
            .into_iter()
            .map(|(count, charges, mass)| {
                2.0 / 3.0 * count * factor(charges.0, self.couplings(charges)) * of_mass(mass)
            })
            .sum()
    }

    /// The loop of a vector of the squared mass m with the Higgs boson, but for its coupling.
    fn with_higgs(&self, near: Near, m: Complex64) -> Complex64 {
        let (h, p2) = (self.h, near.p2);
        (2.0 * h - 10.0 * m - p2) * self.b0(near, m, h)
            - 2.0 * (self.tadpole(m) + self.tadpole(h))
            - self.subtracted(near, m, h)
            - 2.0 * p2 / 3.0
    }

    /// Σ_AZ(0), which only the W gives.
    pub fn mixing_at_zero(&self) -> Complex64 {
        2.0 * self.k * self.tadpole(self.w) / (self.s * self.c)
    }

    pub fn of_z(&self, near: Near) -> Complex64 {
        let (Self { w, z, t, .. }, p2, c2) = (*self, near.p2, self.c * self.c);
        let s2c2 = (1.0 - c2) * c2;
        let fermions = self.fermion_loops(near, |_, [left, right]| left * left + right * right)
            + 1.5 * t * self.b0(near, t, t) / s2c2;
        let bosons = ((18.0 * c2 * c2 + 2.0 * c2 - 0.5) * p2 + (24.0 * c2 * c2 + 16.0 * c2 - 10.0) * w)
            * self.b0(near, w, w)
            - (24.0 * c2 * c2 - 8.0 * c2 + 2.0) * self.tadpole(w)
            + (4.0 * c2 - 1.0) * p2 / 3.0;
        -self.k * (fermions + (2.0 * bosons + self.with_higgs(near, z)) / (12.0 * s2c2))
    }

    pub fn of_w(&self, near: Near) -> Complex64 {
        let (Self { w, z, t, .. }, p2, c2) = (*self, near.p2, self.c * self.c);
        let light = p2 / 3.0 - p2 * self.b0(near, ZERO, ZERO);
        let top =
            p2 / 3.0 - (p2 - t / 2.0) * self.b0(near, t, ZERO) + self.tadpole(t) + self.subtracted(near, t, ZERO) / 2.0;
        let photon =
            (2.0 * w + 5.0 * p2) * self.b0(near, w, ZERO) - 2.0 * self.tadpole(w) - self.subtracted(near, w, ZERO)
                + p2 / 3.0;
        let with_z = ((40.0 * c2 - 1.0) * p2 + (16.0 * c2 + 54.0 - 10.0 / c2) * w) * self.b0(near, w, z)
            - (16.0 * c2 + 2.0) * (self.tadpole(w) + self.tadpole(z))
            + (4.0 * c2 - 1.0) * 2.0 * p2 / 3.0
            - (8.0 * c2 + 1.0) * self.subtracted(near, w, z);
        -self.k * (2.0 / 3.0 * photon + (3.0 * light + top + (with_z + self.with_higgs(near, w)) / 12.0) / (1.0 - c2))
    }

    /// That of the Higgs boson, but for the terms without p².
    pub fn of_higgs(&self, near: Near) -> Complex64 {
        let (Self { w, z, h, t, s, c, .. }, p2) = (*self, near.p2);
        let vector = |m: Complex64| (6.0 * m - 2.0 * p2 + h * h / (2.0 * m)) * self.b0(near, m, m);
        let top = 1.5 * t / w * (4.0 * t - p2) * self.b0(near, t, t);
        -self.k / (s * s)
            * (top - vector(w) / 2.0 - vector(z) / (4.0 * c * c) - 9.0 / 8.0 * h * h / w * self.b0(near, h, h))
    }

    /// δZ of the left- and the right-handed field of a massless fermion. The photon and the gluon give no scale, and so 0.
    pub fn of_fermion(&self, charges: Charges, has_top_partner: bool) -> [Complex64; 2] {
        let partner = if has_top_partner { self.t } else { ZERO };
        let of_z = 2.0 * self.bubble(0.0, [ZERO, self.z])[1] + 1.0;
        let of_w = ((2.0 + partner / self.w) * self.bubble(0.0, [partner, self.w])[1] + 1.0) / (2.0 * self.s * self.s);
        let [left, right] = self.couplings(charges);
        [left * left * of_z + of_w, right * right * of_z].map(|sum| self.k * sum)
    }

    /// δm / m of the top quark from a massless vector, but for the square of its coupling over 16π².
    pub fn top_with_massless_vector(&self) -> Complex64 {
        let [b0, b1] = self.bubble(self.t.re, [self.t, ZERO]);
        -(2.0 * b1 + 4.0 * b0 - 1.0)
    }

    /// δm / m of the top quark.
    pub fn of_top(&self) -> Complex64 {
        let (Self { w, z, h, t, s, .. }, [left, right]) = (*self, self.couplings(UP_TYPE));
        let ([z0, z1], [h0, h1]) = (self.bubble(t.re, [t, z]), self.bubble(t.re, [t, h]));
        let w1 = self.bubble(t.re, [ZERO, w])[1];
        let of_z = (left * left + right * right) * (z1 + 0.5) + left * right * (4.0 * z0 - 2.0);
        let of_scalars = t / (4.0 * s * s * w) * (z1 + h1 + z0 - h0);
        let of_w = ((2.0 + t / w) * w1 + 1.0) / (4.0 * s * s);
        self.k * (UP_TYPE.0 * UP_TYPE.0 * self.top_with_massless_vector() - of_z - of_scalars - of_w)
    }
}
