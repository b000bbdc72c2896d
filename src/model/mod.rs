//! The `[model]` table: presets, schemes, and the parameters that follow from them.

mod alpha;
mod higgs;
mod strong;

use std::f64::consts::{PI, SQRT_2};

use wto_runtime::tables::ValueKind;

use crate::error::{Result, input};
use crate::theory::THEORY;

pub(crate) const MUON_MASS: f64 = 0.105_658_39;
pub(crate) const TAU_MASS: f64 = 1.7771;

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Preset {
    Pdg,
    Wto,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Scheme {
    Gmu,
    Alpha,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Widths {
    ComplexMass,
    Fixed,
    Running,
    FermionLoop,
}

pub(crate) const PRESETS: [(&str, Preset); 2] = [("pdg", Preset::Pdg), ("wto", Preset::Wto)];
pub(crate) const SCHEMES: [(&str, Scheme); 2] = [("gmu", Scheme::Gmu), ("alpha", Scheme::Alpha)];
pub(crate) const WIDTHS: [(&str, Widths); 4] = [
    ("complex-mass", Widths::ComplexMass),
    ("fixed", Widths::Fixed),
    ("running", Widths::Running),
    ("fermion-loop", Widths::FermionLoop),
];

/// The numbers of the Standard Model that a card may give, each with its range and what to tell who leaves it.
pub(crate) const NUMBERS: [(&str, f64, f64, &str); 13] = [
    ("mw", 1e-3, 1e6, "give a positive mass in GeV"),
    ("mz", 1e-3, 1e6, "give a positive mass in GeV"),
    ("mh", 1e-3, 1e6, "give a positive mass in GeV"),
    ("mt", 1e-3, 1e6, "give a positive mass in GeV"),
    ("mb", 2.5, 10.0, "give the pole mass in GeV"),
    ("mc", 1.0, 2.5, "give the pole mass in GeV"),
    ("gamma_w", 1e-9, 1e6, "give a positive width in GeV"),
    ("gamma_z", 1e-9, 1e6, "give a positive width in GeV"),
    ("gamma_h", 1e-9, 1e6, "give a positive width in GeV"),
    ("gmu", 1e-12, 1e-2, "give the Fermi constant in GeV^-2, about 1.166e-5"),
    ("alpha_s", 0.0, 1.0, "give its value at M_W, about 0.12"),
    ("alpha_inverse", 10.0, 1e4, "give 1/alpha, about 128, or \"running\""),
    ("yukawa_mb", 1e-6, 1e3, "give a positive mass in GeV"),
];

/// The parameters that diagram files declare for cards.
pub(crate) fn declared_parameters() -> impl Iterator<Item = &'static str> {
    THEORY.named.iter().filter(|named| named.1 == ValueKind::Parameter).map(|named| named.0)
}

/// Every number that a card may give under `[model]`.
pub(crate) fn number_names() -> impl Iterator<Item = &'static str> {
    NUMBERS.iter().map(|number| number.0).chain(declared_parameters())
}

impl Preset {
    /// `pdg` has the masses of the PDG's 2026 review, and `wto` the paper's BLOCK DATA.
    pub fn value(self, name: &str) -> Option<f64> {
        let (pdg, wto) = match name {
            "mw" => (80.362, 80.23),
            "mz" => (91.1879, 91.1888),
            "gamma_z" => (2.4955, 2.4974),
            "mt" => (172.6, 175.0),
            "gmu" => (1.166_378_8e-5, 8.247_617_269_6e-6 * SQRT_2),
            "mh" => (125.13, 125.13),
            "mb" => (4.7, 4.7),
            "mc" => (1.55, 1.55),
            "alpha_s" => (0.12, 0.12),
            "alpha_inverse" => (128.07, 128.07),
            _ => return None,
        };
        Some(if self == Self::Pdg { pdg } else { wto })
    }
}

/// Named numbers; of two with one name the later counts.
#[derive(Clone, Debug, Default)]
pub(crate) struct Parameters(pub Vec<(&'static str, f64)>);

impl Parameters {
    pub fn get(&self, name: &str) -> Option<f64> {
        self.0.iter().rfind(|known| known.0 == name).map(|known| known.1)
    }

    pub fn set(&mut self, name: &'static str, value: f64) {
        match self.0.iter_mut().find(|known| known.0 == name) {
            Some(known) => known.1 = value,
            None => self.0.push((name, value)),
        }
    }

    /// Sets `name` unless it is given, and returns its value.
    fn fill(&mut self, name: &'static str, computed: f64) -> f64 {
        self.set(name, self.get(name).unwrap_or(computed));
        self[name]
    }
}

impl std::ops::Index<&str> for Parameters {
    type Output = f64;

    fn index(&self, name: &str) -> &f64 {
        &self.0.iter().rfind(|known| known.0 == name).expect("derived parameters hold all that the presets have").1
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Model {
    pub preset: Preset,
    pub scheme: Scheme,
    pub widths: Widths,
    pub running_alpha: bool,
    pub higgs_to_gluons: bool,
    pub given: Parameters,
}

/// What of the rest of a run enters the parameters.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub energy: f64,
    pub has_higgs: bool,
    /// Whether the widths of the W, and of the Higgs, get their QCD factors.
    pub w_qcd: bool,
    pub higgs_qcd: bool,
}

impl Model {
    /// The given numbers, those of the preset, and all that follow.
    pub fn derive(&self, context: Context) -> Result<Parameters> {
        let mut p =
            Parameters(NUMBERS.iter().filter_map(|number| Some((number.0, self.preset.value(number.0)?))).collect());
        self.given.0.iter().for_each(|&(name, value)| p.set(name, value));
        let (mw, mz, gmu) = (p["mw"], p["mz"], p["gmu"]);
        if mw >= mz {
            return Err(input!(
                "model.mw: M_W = {mw} is not below M_Z = {mz}, so there is no mixing angle; lower mw or raise mz"
            ));
        }
        let g2 = 4.0 * SQRT_2 * gmu * mw * mw;
        if self.running_alpha && self.scheme == Scheme::Alpha {
            p.set("alpha_inverse", alpha::running_inverse(context.energy, p["mt"])?);
        }
        let sin2_theta = match self.scheme {
            Scheme::Gmu => 1.0 - (mw / mz).powi(2),
            Scheme::Alpha => 4.0 * PI / (p["alpha_inverse"] * g2),
        };
        if sin2_theta >= 1.0 {
            return Err(input!(
                "model.alpha_inverse: with these mw and gmu it gives sin²θ = {sin2_theta:.3}; check all three"
            ));
        }
        if self.scheme == Scheme::Gmu {
            p.set("alpha_inverse", 4.0 * PI / (g2 * sin2_theta));
        }
        p.set("sin2_theta", sin2_theta);
        let qcd = if context.w_qcd { 1.0 + 2.0 * p["alpha_s"] / (3.0 * PI) } else { 1.0 };
        p.fill("gamma_w", 3.0 * g2 * mw / (16.0 * PI) * qcd);
        if context.has_higgs {
            higgs::derive(self, context.higgs_qcd, &mut p)?;
        }
        for (width, mass) in [("gamma_w", "mw"), ("gamma_z", "mz"), ("gamma_h", "mh")] {
            if let Some(value) = p.get(width).filter(|&value| value >= p[mass]) {
                return Err(input!("model.{width}: {value} is not below the mass, {}; give both in GeV", p[mass]));
            }
        }
        Ok(p)
    }

    /// What the diagram files take of the parameters, and the switches of the width scheme.
    pub fn inputs(&self, parameters: &Parameters) -> Vec<(String, f64)> {
        let switches = [("complex_mass", Widths::ComplexMass), ("fermion_loop", Widths::FermionLoop)];
        let all =
            parameters.0.iter().copied().chain(switches.map(|(name, widths)| (name, f64::from(self.widths == widths))));
        let is_taken = |name: &str| THEORY.named.iter().any(|named| named.0 == name && named.1 != ValueKind::Derived);
        all.filter(|(name, _)| is_taken(name)).map(|(name, value)| (name.to_owned(), value)).collect()
    }
}
