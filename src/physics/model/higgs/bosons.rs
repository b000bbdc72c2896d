//! H → WW, ZZ, γγ and Zγ, with the formulas that Djouadi collects in Phys. Rept. 457 (2008) 1.

use std::f64::consts::{PI, SQRT_2};

use num_complex::Complex64;
use wto_runtime::ALPHA_0;

use crate::physics::model::numbers::*;
use crate::physics::model::{Parameters, vectors};

/// The electroweak correction to H → 4 fermions is a few percent at all masses (Bredenstein, Denner, Dittmaier and
/// Weber, Phys. Rev. D74 (2006) 013004), and is taken as flat.
const ELECTROWEAK: f64 = 1.03;
const NODES: usize = 24;

pub(super) fn widths(p: &Parameters) -> [(&'static str, f64); 4] {
    let (mh, [gamma_w, gamma_z]) = (p[MH], vectors::widths(p, true));
    let unit = p[GMU] * mh.powi(3) / (16.0 * SQRT_2 * PI) * ELECTROWEAK;
    let [w, top] = [MW, MT].map(|mass| (2.0 * p[mass] / mh).powi(2));
    let to_photons = -(2.0 + 3.0 * w + 3.0 * w * (2.0 - w) * f(w)) + 4.0 / 3.0 * fermion_loop(top);
    [
        ("ww", 2.0 * unit * off_shell_pair(p[MW] / mh, gamma_w / mh, NODES, &|_| 1.0)),
        ("zz", unit * off_shell_pair(p[MZ] / mh, gamma_z / mh, NODES, &|_| 1.0)),
        ("gammagamma", p[GMU] * ALPHA_0.powi(2) * mh.powi(3) / (128.0 * SQRT_2 * PI.powi(3)) * to_photons.norm_sqr()),
        ("zgamma", to_z_and_photon(p)),
    ]
}

/// The top and bottom loops of H → gg, over that of an infinitely heavy quark, squared.
pub(super) fn quark_loops(p: &Parameters) -> f64 {
    let loops = [MT, MB].map(|mass| fermion_loop((2.0 * p[mass].max(1e-3) / p[MH]).powi(2)));
    (0.75 * (loops[0] + loops[1])).norm_sqr()
}

/// The mean of the two-body factor over the masses of both bosons, all in units of M_H. `weight` is a further
/// factor, of their squared masses.
pub(in crate::physics::model) fn off_shell_pair(
    mass: f64,
    width: f64,
    count: usize,
    weight: &dyn Fn([f64; 2]) -> f64,
) -> f64 {
    // Squared masses up to `most`, each with its part of the resonance. The variable follows both peak and tails.
    let (centre, height) = (mass * mass, mass * width);
    let nodes = move |most: f64| {
        let [low, high] = [0.0, most].map(|s| ((s - centre) / height).asinh());
        (0..count).map(move |node| {
            // Nodes crowd to both ends, where the integrand has roots.
            let (sin, cos) = (PI * (node as f64 + 0.5) / count as f64).sin_cos();
            let xi = low + (high - low) * (1.0 - cos) / 2.0;
            (centre + height * xi.sinh(), (high - low) * sin / (2 * count) as f64 / xi.cosh())
        })
    };
    // The first is the lighter.
    let heavier = |(a, outer): (f64, f64)| {
        let [low, high] = [a, (1.0 - a.sqrt()).powi(2)].map(|s| ((s - centre) / height).atan());
        let term = |node: usize| {
            let b = centre + height * (low + (high - low) * (node as f64 + 0.5) / (4 * count) as f64).tan();
            let lambda = ((1.0 - a - b).powi(2) - 4.0 * a * b).max(0.0);
            lambda.sqrt() * (lambda + 12.0 * a * b) * weight([a, b])
        };
        outer * (high - low) / PI * (0..4 * count).map(term).sum::<f64>() / (4 * count) as f64
    };
    let split = centre.min(0.25);
    let above = (0..count).filter(|_| centre < 0.25).map(|node| {
        let top = ((0.25 - centre) / height).atan();
        (centre + height * (top * (node as f64 + 0.5) / count as f64).tan(), top / PI / count as f64)
    });
    2.0 * nodes(split).chain(above).map(heavier).sum::<f64>()
}

/// Of τ = 4m²/M².
fn f(tau: f64) -> Complex64 {
    if tau >= 1.0 { tau.sqrt().recip().asin().powi(2).into() } else { -0.25 * continued(tau).powi(2) }
}

fn g(tau: f64) -> Complex64 {
    if tau >= 1.0 {
        ((tau - 1.0).sqrt() * tau.sqrt().recip().asin()).into()
    } else {
        (1.0 - tau).sqrt() / 2.0 * continued(tau)
    }
}

fn continued(tau: f64) -> Complex64 {
    Complex64::new(((1.0 + (1.0 - tau).sqrt()).powi(2) / tau).ln(), -PI)
}

fn fermion_loop(tau: f64) -> Complex64 {
    if tau > 1e6 { (4.0 / 3.0).into() } else { 2.0 * tau * (1.0 + (1.0 - tau) * f(tau)) }
}

fn to_z_and_photon(p: &Parameters) -> f64 {
    let (mh, mz, sin2) = (p[MH], p[MZ], p[SIN2_THETA]);
    if mh < 1.001 * mz {
        return 0.0;
    }
    let integrals = |mass: f64| {
        let [tau, lambda] = [mh, mz].map(|outer| (2.0 * mass / outer).powi(2));
        let (ratio, rise) = (tau * lambda / (2.0 * (tau - lambda)), f(tau) - f(lambda));
        let first = ratio + 2.0 * ratio * ratio * rise + 2.0 * ratio * tau / (tau - lambda) * (g(tau) - g(lambda));
        (tau, first, -ratio * rise)
    };
    let (cos, tan2) = ((1.0 - sin2).sqrt(), sin2 / (1.0 - sin2));
    let ((tau, first, second), (_, top_first, top_second)) = (integrals(p[MW]), integrals(p[MT].min(1e3)));
    let w = cos * (4.0 * (3.0 - tan2) * second + ((1.0 + 2.0 / tau) * tan2 - 5.0 - 2.0 / tau) * first);
    let top = 2.0 * (1.0 - 8.0 / 3.0 * sin2) / cos * (top_first - top_second);
    (p[GMU] * p[MW]).powi(2) * ALPHA_0 * mh.powi(3) / (64.0 * PI.powi(4))
        * (1.0 - (mz / mh).powi(2)).powi(3)
        * (w + top).norm_sqr()
}
