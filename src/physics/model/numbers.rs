//! The numbers of `[model]`, each declared once.

use std::collections::BTreeSet;
use std::f64::consts::SQRT_2;
use std::sync::{Mutex, PoisonError};

use wto_gen::internal::Unit;
use wto_gen::internal::ValueKind;
use wto_runtime::{ELECTRON_MASS, Theory};

use crate::input::card::{PAPER_MZ, Range};

/// The name of a number, in cards, reports and diagram files. One outside `[model]` goes by its dotted key.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) struct Number(pub &'static str);

impl Number {
    /// The number of a key that the card has chosen, such as that of a cut.
    pub fn of_key(key: &str) -> Self {
        // Each name is kept once, however many cards a program reads.
        static KEPT: Mutex<BTreeSet<&'static str>> = Mutex::new(BTreeSet::new());
        let mut kept = KEPT.lock().unwrap_or_else(PoisonError::into_inner);
        let name = kept.get(key).copied().unwrap_or_else(|| key.to_owned().leak());
        kept.insert(name);
        Self(name)
    }

    pub fn is_of_model(self) -> bool {
        self != ENERGY && !self.0.contains('.')
    }

    /// Its dotted key in a card.
    pub fn key(self) -> String {
        if self.is_of_model() { format!("model.{}", self.0) } else { self.0.into() }
    }

    /// As expressions name it.
    pub fn short(self) -> &'static str {
        self.0.trim_start_matches("define.")
    }
}

/// A number of the Standard Model that a card may give.
pub(crate) struct Standard {
    pub number: Number,
    pub range: Range,
    /// In the presets `pdg` and `wto`; `None` if it is computed.
    pub presets: [Option<f64>; 2],
    pub help: &'static str,
}

const MASS: Range = Range::new(1e-3, 1e6, Unit::GeV, "give a positive mass in GeV");
const WIDTH: Range =
    Range::new(0.0, 1e6, Unit::GeV, "give a positive width in GeV, or 0 for a particle that stays undecayed");
const LIGHT: Range = Range::new(0.0, 1e3, Unit::GeV, "give a mass in GeV, or 0");
/// That of the parameters of diagram files.
pub(crate) const ANY: Range = Range::new(-1e15, 1e15, Unit::GeV, "give a smaller number");

const COMPUTED: [Option<f64>; 2] = [None; 2];

const fn both(value: f64) -> [Option<f64>; 2] {
    [Some(value); 2]
}

macro_rules! standard {
    ($($NAME:ident = $name:literal, $range:expr, $presets:expr, $help:literal;)*) => {
        $(pub(crate) const $NAME: Number = Number($name);)*
        pub(crate) const STANDARD: &[Standard] =
            &[$(Standard { number: $NAME, range: $range, presets: $presets, help: $help }),*];
    };
}

// `pdg` has the values of the PDG's 2026 review, and `wto` the paper's BLOCK DATA.
standard! {
    MW = "mw", MASS, [Some(80.362), Some(80.23)], "the W mass; the preset's is for running widths";
    MZ = "mz", MASS, [Some(91.1879), Some(PAPER_MZ)], "the Z mass, likewise";
    MH = "mh", MASS, both(125.13), "the Higgs mass";
    MT = "mt", MASS, [Some(172.6), Some(175.0)], "the top mass";
    MB = "mb", LIGHT, both(4.7), "the pole mass of the b";
    MC = "mc", LIGHT, both(1.55), "the pole mass of the c";
    GAMMA_W = "gamma_w", WIDTH, COMPUTED, "the W width";
    GAMMA_Z = "gamma_z", WIDTH, [None, Some(2.4974)], "the Z width";
    GAMMA_H = "gamma_h", WIDTH, COMPUTED, "the Higgs width";
    GAMMA_T = "gamma_t", WIDTH, COMPUTED, "the top width; unless given, it is zero where no top can be timelike";
    GMU = "gmu", Range::new(1e-12, 1e-2, Unit::None, "give the Fermi constant in GeV^-2, about 1.166e-5"),
        [Some(1.166_378_8e-5), Some(8.247_617_269_6e-6 * SQRT_2)], "the Fermi constant";
    ALPHA_S = "alpha_s", Range::new(0.0, 1.0, Unit::None, "give its value at M_W, about 0.12"), both(0.12),
        "the strong coupling at M_W";
    ALPHA_INVERSE = "alpha_inverse", Range::new(10.0, 1e4, Unit::None, "give 1/alpha, about 128, or \"running\""),
        both(128.07), "1/α in the scheme `alpha`, or `running`";
    YUKAWA_MB = "yukawa_mb", LIGHT, COMPUTED, "the mass in the Higgs coupling m/v of the b";
    YUKAWA_MC = "yukawa_mc", LIGHT, [None, Some(0.0)], "of the c";
    YUKAWA_MS = "yukawa_ms", LIGHT, [None, Some(0.0)], "of the s";
    YUKAWA_MTAU = "yukawa_mtau", LIGHT, [Some(1.776_86), Some(0.0)], "of the τ";
    YUKAWA_MMU = "yukawa_mmu", LIGHT, [Some(0.105_658_375_5), Some(0.0)], "of the μ";
    YUKAWA_ME = "yukawa_me", LIGHT, both(0.0), "of the electron";
    YUKAWA_MUP = "yukawa_mup", LIGHT, both(0.0), "of the u";
    YUKAWA_MD = "yukawa_md", LIGHT, both(0.0), "of the d";
    ME = "me", LIGHT, both(ELECTRON_MASS), "with `fermion_masses`, the mass of the electron";
    MMU = "mmu", LIGHT, both(0.105_658_375_5), "of the μ";
    MTAU = "mtau", LIGHT, both(1.776_86), "of the τ";
    MUP = "mup", LIGHT, both(0.1), "of the u, as an effective mass";
    MD = "md", LIGHT, both(0.1), "of the d, likewise";
    MS = "ms", LIGHT, both(0.2), "of the s, likewise";
    CKM_S12 = "ckm_s12", SINE, both(0.225_01), "with `ckm = \"standard\"`, sin θ₁₂";
    CKM_S23 = "ckm_s23", SINE, both(0.041_83), "sin θ₂₃";
    CKM_S13 = "ckm_s13", SINE, both(0.003_732), "sin θ₁₃";
    CKM_DELTA = "ckm_delta", Range::new(-360.0, 360.0, Unit::Degree, "give degrees"), both(65.72), "the phase, in degrees";
}

const SINE: Range = Range::new(0.0, 1.0, Unit::None, "give the sine of the angle");

pub(crate) const ENERGY: Number = Number("energy");
pub(crate) const SQRT_S: Number = Number("sqrt_s");
pub(crate) const SIN2_THETA: Number = Number("sin2_theta");

pub(crate) const MIXING: [Number; 4] = [CKM_S12, CKM_S23, CKM_S13, CKM_DELTA];
/// The masses that only `fermion_masses` uses.
pub(crate) const LIGHT_MASSES: [Number; 6] = [ME, MMU, MTAU, MUP, MD, MS];
/// The PDG code of each fermion with a Higgs coupling, and the mass in that.
pub(crate) const YUKAWAS: [(i32, Number); 5] =
    [(5, YUKAWA_MB), (4, YUKAWA_MC), (3, YUKAWA_MS), (15, YUKAWA_MTAU), (13, YUKAWA_MMU)];

/// The Yukawa couplings that are zero unless a card gives them.
pub(crate) const OPTIONAL_YUKAWAS: [Number; 3] = [YUKAWA_ME, YUKAWA_MUP, YUKAWA_MD];
/// The PDG code of each unstable particle, and its width.
pub(crate) const WIDTHS: [(i32, Number); 4] = [(24, GAMMA_W), (23, GAMMA_Z), (25, GAMMA_H), (6, GAMMA_T)];

/// The same with the masses.
pub(crate) const POLES: [(i32, [Number; 2]); 4] =
    [(24, [MW, GAMMA_W]), (23, [MZ, GAMMA_Z]), (25, [MH, GAMMA_H]), (6, [MT, GAMMA_T])];

/// The mass of a fermion of the Standard Model, by its PDG code.
pub(crate) fn mass_of(pdg: i32) -> Option<Number> {
    [(11, ME), (13, MMU), (15, MTAU), (1, MD), (2, MUP), (3, MS), (4, MC), (5, MB)]
        .into_iter()
        .find_map(|(code, mass)| (code == pdg.abs()).then_some(mass))
}

/// The parameters that diagram files declare for cards.
pub(crate) fn declared(theory: &'static Theory) -> impl Iterator<Item = Number> {
    let named = theory.model().values.named.iter();
    named.filter(|&(_, &kind)| kind == ValueKind::Parameter).map(|(name, _)| Number(name))
}

/// The declaration of a number, unless a diagram file has taken its name for a parameter. A whole model has none.
pub(crate) fn standard(theory: &'static Theory, number: Number) -> Option<&'static Standard> {
    let is_free = !theory.model().is_whole() && theory.kind_of(number.0) != Some(ValueKind::Parameter);
    STANDARD.iter().find(|standard| standard.number == number).filter(|_| is_free)
}

/// Every number that a card may give under `[model]`.
pub(crate) fn all(theory: &'static Theory) -> impl Iterator<Item = Number> {
    let own = STANDARD.iter().map(|standard| standard.number).filter(move |&number| standard(theory, number).is_some());
    own.chain(declared(theory))
}

/// Every number of the model that an expression may name. A whole model has the usual names for the poles too.
pub(crate) fn readable(theory: &'static Theory) -> impl Iterator<Item = Number> {
    let is_extra =
        move |number: &Number| theory.model().is_whole() && theory.kind_of(number.0) != Some(ValueKind::Parameter);
    all(theory).chain(POLES.into_iter().flat_map(|pole| pole.1).filter(is_extra))
}
