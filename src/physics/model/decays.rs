//! The decays of the W, the Z and the Higgs boson, with the vertices that the diagram files really have.
//!
//! The W and the Z have the sums of their two-body decays. The Higgs boson has rates with loops and corrections that
//! no tree-level vertex gives. Each of those is scaled by the ratio of the model's tree-level rate to the Standard
//! Model's, and new decays are added. The fermions of the Standard Model count as massless unless they are made with a
//! new particle, so that branching ratios add up to one in massless runs too.

use std::f64::consts::{PI, SQRT_2};

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::internal::{self as compiler, Decay, LightFermions, Rates, Species};
use wto_loops::DecayCorrections;

use super::higgs::{QCD, bosons};
use super::numbers::*;
use super::{Context, Model, Parameters, vectors};

pub(crate) const TOP: i32 = 6;
pub(crate) const GLUON: i32 = 21;
pub(crate) const PHOTON: i32 = 22;
pub(crate) const Z: i32 = 23;
pub(crate) const W: i32 = 24;
pub(crate) const HIGGS: i32 = 25;

/// The usual names of the Higgs boson's decays, with their products.
const HIGGS_DECAYS: [(&str, [i32; 2]); 11] = [
    ("bb", [5, -5]),
    ("cc", [4, -4]),
    ("ss", [3, -3]),
    ("tautau", [15, -15]),
    ("mumu", [13, -13]),
    ("tt", [6, -6]),
    ("ww", [W, -W]),
    ("zz", [Z, Z]),
    ("gg", [21, 21]),
    ("gammagamma", [PHOTON, PHOTON]),
    ("zgamma", [PHOTON, Z]),
];
/// The nodes for the ratio of two rates of H → V V. It is far smoother than either.
const RATIO_NODES: usize = 6;

/// Whether the Standard Model has a particle with this PDG code.
pub(crate) fn is_standard(pdg: i32) -> bool {
    matches!(pdg.abs(), 1..=6 | 11..=16 | 21..=25)
}

/// Partial widths by name.
#[derive(Clone, Debug)]
pub(crate) struct Decays(pub Vec<(String, f64)>);

impl Decays {
    pub fn of(decays: &[Decay], model: &compiler::Model) -> Self {
        Self(decays.iter().map(|decay| (names(&decay.products, model), decay.width)).collect())
    }

    pub fn total(&self) -> f64 {
        self.0.iter().fold(0.0, |sum, decay| sum + decay.1)
    }

    /// The same, with products in place of the usual names of the Higgs boson's decays.
    pub fn by_products(&self, model: &compiler::Model) -> Self {
        let products = |name: &str| {
            let codes = HIGGS_DECAYS.iter().find(|known| known.0 == name)?.1;
            Some(names(&[find(model, codes[0])?, find(model, codes[1])?], model))
        };
        Self(self.0.iter().map(|(name, width)| (products(name).unwrap_or_else(|| name.clone()), *width)).collect())
    }

    fn entry(&mut self, name: &str) -> &mut f64 {
        let place = self.0.iter().position(|decay| decay.0 == name).unwrap_or_else(|| {
            self.0.push((name.into(), 0.0));
            self.0.len() - 1
        });
        &mut self.0[place].1
    }
}

fn names(products: &[Species], model: &compiler::Model) -> String {
    products.iter().map(|&product| &model.particles[product].name).join(" ")
}

pub(super) fn find(model: &compiler::Model, pdg: i32) -> Option<Species> {
    model.particles.all.iter().position(|particle| particle.pdg == pdg).map(Species)
}

/// The three bosons at one set of numbers.
pub(super) struct Standard<'a> {
    model: &'static compiler::Model,
    numbers: Parameters,
    naive_qcd: bool,
    massless: Rates<'a>,
    massive: Rates<'a>,
}

impl Standard<'_> {
    pub fn new(settings: &Model, numbers: &Parameters, context: Context) -> Self {
        // With real couplings no width depends on itself.
        let mut real = Model { widths: super::Widths::Fixed, ..settings.clone() };
        settings.held.parameters.0.iter().for_each(|&(number, value)| real.given.set(number, value));
        let inputs = real.inputs(numbers, context.theory);
        let model = context.theory.model();
        let given = |name: &str, _, _| inputs.iter().rfind(|input| input.0 == name).map(|input| input.1);
        let values: Vec<Complex64> = model.evaluate_without_widths(&given);
        Self {
            model,
            numbers: numbers.clone(),
            naive_qcd: context.naive_qcd,
            massless: Rates::new(model, &values, LightFermions::Massless),
            massive: Rates::new(model, &values, LightFermions::Massive),
        }
    }

    fn has_new_particles(&self) -> bool {
        self.model.particles.all.iter().any(|particle| !is_standard(particle.pdg))
    }

    fn are_standard(&self, particles: &[Species]) -> bool {
        particles.iter().all(|&particle| is_standard(self.model.particles[particle].pdg))
    }

    /// The decays of a vector into the particles of the Standard Model, and those into others.
    fn of_vector(&self, parent: Species) -> [Vec<Decay>; 2] {
        let mut standard = self.massless.two_body(parent);
        standard.retain(|decay| self.are_standard(&decay.products));
        let mut new = Vec::new();
        if self.has_new_particles() {
            new = self.massive.two_body(parent);
            new.retain(|decay| !self.are_standard(&decay.products));
        }
        [standard, new]
    }

    /// Those of the W⁺ and the Z. The corrections of next-to-leading order add up, and `naive_qcd` multiplies them, as in σ.
    pub fn vectors(&self, electroweak: &DecayCorrections, with_qcd: bool) -> [Decays; 2] {
        let usual = vectors::widths(&self.numbers, self.naive_qcd);
        let [naive, strong] = [self.naive_qcd, with_qcd].map(|is_on| f64::from(is_on) * self.numbers[ALPHA_S] / PI);
        [(W, usual[0]), (Z, usual[1])].map(|(pdg, usual)| {
            let mut decays = find(self.model, pdg).map(|parent| self.of_vector(parent).concat()).unwrap_or_default();
            for decay in &mut decays {
                let is_to_quarks = decay.products.iter().all(|&product| self.model.particles[product].colours == 3);
                let first = self.model.particles[decay.products[0]].pdg;
                let weak = match pdg {
                    _ if !self.are_standard(&decay.products) => 0.0,
                    W => electroweak.of_w(first),
                    _ => electroweak.of_z(first),
                };
                decay.width *= if is_to_quarks { (1.0 + naive) * (1.0 + weak + strong) } else { 1.0 + weak };
            }
            // The files of a user may have left the boson out.
            if decays.is_empty() { Decays(vec![("all".into(), usual)]) } else { Decays::of(&decays, self.model) }
        })
    }

    /// The sum of the tree-level decays of the top quark. Its products have the masses that they have in the run.
    pub fn top_width(&self, top: Species, fermion_masses: bool) -> f64 {
        let rates = if fermion_masses { &self.massive } else { &self.massless };
        compiler::total_width(&rates.decays(top, &|_| false))
    }

    /// Those of the Higgs boson, from what they are in the Standard Model.
    pub fn higgs(&self, mut decays: Decays) -> Decays {
        let Some(higgs) = find(self.model, HIGGS) else { return decays };
        let pair = |codes: [i32; 2]| Some([find(self.model, codes[0])?, find(self.model, codes[1])?]);
        let mut settled = Vec::new();
        for (name, codes) in HIGGS_DECAYS {
            let Some(products) = pair(codes) else { continue };
            let rate = decays.entry(name);
            match codes[0] {
                W | Z => *rate *= self.vector_pair_ratio(higgs, products),
                _ => {
                    let tree =
                        self.massless.two_body_rate(higgs, products, products.map(|own| self.massless.mass(own)));
                    let usual = self.usual_tree_rate(codes[0]);
                    // A new vertex does not interfere with the loop that it stands beside.
                    *rate = if usual > 0.0 { *rate * tree / usual } else { *rate + tree };
                }
            }
            settled.push(products.into_iter().sorted().collect_vec());
        }
        let is_massive_vector = |&own: &Species| [W, Z].contains(&self.model.particles[own].pdg.abs());
        let is_counted =
            |particles: &[Species]| self.are_standard(particles) && particles[..3].iter().any(is_massive_vector);
        // Each three-body decay of the Standard Model has a W or a Z among its products, and so is counted.
        let is_extended = self.has_new_particles() || self.model.has_additions();
        let all = if is_extended { self.massive.decays(higgs, &is_counted) } else { self.massive.two_body(higgs) };
        for decay in all.iter().filter(|decay| !settled.contains(&decay.products)) {
            *decays.entry(&names(&decay.products, self.model)) += decay.width;
        }
        decays.0.retain(|decay| decay.1 != 0.0);
        decays
    }

    /// The rate into a pair of this fermion that the built-in vertex gives, with the QCD factor that it holds.
    fn usual_tree_rate(&self, pdg: i32) -> f64 {
        let p = &self.numbers;
        if pdg == TOP {
            let speed = (1.0 - (2.0 * p[MT] / p[MH]).powi(2)).max(0.0).sqrt();
            return 3.0 * p[GMU] * p[MH] * p[MT].powi(2) * speed.powi(3) / (4.0 * SQRT_2 * PI);
        }
        let Some(place) = YUKAWAS.iter().position(|yukawa| yukawa.0 == pdg) else { return 0.0 };
        let colours_and_qcd = QCD.get(place).map_or(1.0, |&factor| 3.0 * p[factor]);
        colours_and_qcd * p[GMU] * p[MH] * p[YUKAWAS[place].1].powi(2) / (4.0 * SQRT_2 * PI)
    }

    /// The model's rate of H → V V, with both bosons off their shells, over the Standard Model's.
    fn vector_pair_ratio(&self, higgs: Species, pair: [Species; 2]) -> f64 {
        let p = &self.numbers;
        let is_z = pair[0] == pair[1];
        let coupling = vectors::g_squared(p).sqrt() * p[MW] / if is_z { 1.0 - p[SIN2_THETA] } else { 1.0 };
        // The squared masses are in units of M_H².
        let ratio = |[a, b]: [f64; 2]| {
            let lambda = (1.0 - a - b).powi(2) - 4.0 * a * b;
            let spin_sum = (lambda + 12.0 * a * b) / (4.0 * a * b);
            let usual =
                coupling * coupling * spin_sum * lambda.sqrt() / (16.0 * PI * p[MH]) / if is_z { 2.0 } else { 1.0 };
            let own = self.massless.two_body_rate(higgs, pair, [a, b].map(|square| p[MH] * square.sqrt()));
            if usual > 0.0 { own / usual } else { 0.0 }
        };
        let mass = p[if is_z { MZ } else { MW }] / p[MH];
        let usual_width = vectors::widths(p, false)[usize::from(is_z)] / p[MH];
        let width = compiler::total_width(&self.of_vector(pair[0])[0]) / p[MH];
        let usual = bosons::off_shell_pair(mass, usual_width, RATIO_NODES, &|_| 1.0);
        // A mere change of the coupling gives the same ratio at all masses.
        let [first, second] = [[0.05, 0.4], [0.11, 0.17]].map(ratio);
        let weight: &dyn Fn([f64; 2]) -> f64 =
            if (first - second).abs() <= 1e-10 * first { &|_| first } else { &ratio };
        if width > 0.0 { bosons::off_shell_pair(mass, width, RATIO_NODES, weight) / usual } else { 0.0 }
    }
}
