//! What the tests share. Each uses only a part.
#![allow(dead_code)]

use std::sync::{Arc, LazyLock};

use num_complex::Complex64;
use wto_loops::{Inputs, Kernels, LoopAmplitude, Order, Rules, Virtual};
use wto_runtime::{Collision, Momentum};

pub static RULES: LazyLock<Rules> =
    LazyLock::new(|| Rules::read(include_str!("../../../diagrams/loops/standard_model.wto")).unwrap());
const NAMES: [(&str, i32); 12] = [
    ("d", 1),
    ("u", 2),
    ("s", 3),
    ("c", 4),
    ("b", 5),
    ("e", 11),
    ("ve", 12),
    ("mu", 13),
    ("vm", 14),
    ("ta", 15),
    ("vt", 16),
    ("h", 25),
];

/// The PDG codes of e⁺, e⁻ and a final state.
pub fn codes(process: &str) -> Vec<i32> {
    let code = |name: &str| {
        let code = NAMES.iter().find(|known| known.0 == name.trim_end_matches(['+', '-', '~'])).unwrap().1;
        if name.ends_with(['+', '~']) { -code } else { code }
    };
    [-11, 11].into_iter().chain(process.split(' ').map(code)).collect()
}

/// The inputs of the reference values. An undecayed Higgs boson has no width.
pub fn inputs(process: &str) -> Inputs {
    let squared = |mass: f64, width: f64| Complex64::new(mass * mass, -mass * width);
    let (w, z) = (squared(80.358, 2.084), squared(91.1535, 2.4943));
    let h = squared(125.0, if process.contains('h') { 0.0 } else { 0.00407 });
    let alpha = 2_f64.sqrt() * 1.1663787e-5 * w.re * (1.0 - w.re / z.re) / std::f64::consts::PI;
    Inputs { alpha, alpha_s: 0.118, w, z, h, mt: 173.0.into(), scale: 100.0 }
}

pub fn kernels(process: &str, order: Order) -> Arc<Kernels> {
    RULES.process(&codes(process), order).and_then(Kernels::new).unwrap_or_else(|own| panic!("{process}: {own}")).into()
}

pub fn collision(momenta: &[[f64; 4]]) -> Collision {
    Collision::from_momenta(&momenta.iter().copied().map(Momentum::from).collect::<Vec<_>>())
}

/// An amplitude that takes one point at a time, as `wto m2` does.
pub struct Amplitude(pub LoopAmplitude);

impl Amplitude {
    pub fn at(&self, momenta: &[[f64; 4]]) -> Virtual {
        self.0.at(&[collision(momenta)], 1e-9)[0]
    }
}

pub fn amplitude(process: &str, polarisation: [f64; 2], inputs: &Inputs, order: Order) -> Amplitude {
    Amplitude(LoopAmplitude::new(kernels(process, order), polarisation, inputs).unwrap())
}

/// A point of flat phase space for massless particles (Kleiss, Stirling and Ellis, Comput. Phys. Commun. 40 (1986) 359).
pub fn random_point(seed: u64, finals: usize, energy: f64) -> Vec<[f64; 4]> {
    use rand_chacha::rand_core::{Rng, SeedableRng};
    let mut generator = rand_chacha::ChaCha8Rng::seed_from_u64(seed);
    let mut random = || (f64::from(generator.next_u32()) + 0.5) / 2_f64.powi(32);
    let isotropic = |_| {
        let (e, cos, phi) = (-(random() * random()).ln(), 2.0 * random() - 1.0, std::f64::consts::TAU * random());
        let sin = (1.0 - cos * cos).sqrt();
        [e, e * sin * phi.cos(), e * sin * phi.sin(), e * cos]
    };
    let raw: Vec<[f64; 4]> = (0..finals).map(isotropic).collect();
    let total = [0, 1, 2, 3].map(|k| raw.iter().map(|p| p[k]).sum());
    let finals =
        raw.iter().map(|&p| seen_from(total, p).map(|component| component * energy / dot(total, total).sqrt()));
    [1.0, -1.0].map(|side| [energy / 2.0, 0.0, 0.0, side * energy / 2.0]).into_iter().chain(finals).collect()
}

pub fn dot(a: [f64; 4], b: [f64; 4]) -> f64 {
    a[0] * b[0] - a[1] * b[1] - a[2] * b[2] - a[3] * b[3]
}

/// A momentum in the rest frame of another.
pub fn seen_from(frame: [f64; 4], p: [f64; 4]) -> [f64; 4] {
    let mass = dot(frame, frame).sqrt();
    let e = dot(frame, p) / mass;
    let [_, x, y, z] = [0, 1, 2, 3].map(|k| p[k] - frame[k] * (p[0] + e) / (frame[0] + mass));
    [e, x, y, z]
}
