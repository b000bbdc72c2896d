//! The `[model]` table: presets, schemes, and the parameters that follow from them.

mod alpha;
pub(crate) mod decays;
pub(crate) mod higgs;
pub(crate) mod numbers;
mod strong;
pub(crate) mod vectors;
mod whole;

use std::collections::HashMap;
use std::f64::consts::PI;
use std::sync::{Arc, Mutex, PoisonError};

use wto_gen::internal::Species;
use wto_gen::internal::ValueKind;
use wto_loops::Order;
use wto_runtime::{Process, Theory};

use super::loops::{self, Nlo};
use crate::error::{Result, input};
use crate::input::choices;
use decays::{Decays, Standard};
use numbers::*;

/// The paper's values, for the running of α, final-state radiation and the paper's Higgs width. `model.mmu` and `model.mtau`
/// are the masses in the amplitudes, and do not change these.
pub(crate) const MUON_MASS: f64 = 0.105_658_39;
pub(crate) const TAU_MASS: f64 = 1.7771;

choices!(Preset { Pdg = "pdg", Wto = "wto" });
choices!(Scheme { Gmu = "gmu", Alpha = "alpha" });
choices!(Widths { ComplexMass = "complex-mass", Fixed = "fixed", Running = "running", FermionLoop = "fermion-loop" });
choices!(MassConvention { Propagator = "propagator", RunningWidth = "running-width" });
choices!(BranchingRatios { Free = "free", Fixed = "fixed" });
choices!(Ckm { Diagonal = "diagonal", Standard = "standard" });

impl Preset {
    pub fn value(self, number: Number) -> Option<f64> {
        STANDARD.iter().find(|standard| standard.number == number)?.presets[self as usize]
    }
}

impl Widths {
    pub fn run(self) -> bool {
        matches!(self, Self::Running | Self::FermionLoop)
    }
}

/// Numbers by name.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Parameters(pub Vec<(Number, f64)>);

impl Parameters {
    pub fn get(&self, number: Number) -> Option<f64> {
        self.0.iter().find(|known| known.0 == number).map(|known| known.1)
    }

    pub fn set(&mut self, number: Number, value: f64) {
        match self.0.iter_mut().find(|known| known.0 == number) {
            Some(known) => known.1 = value,
            None => self.0.push((number, value)),
        }
    }

    /// Sets a number unless it has a value, and returns that.
    fn fill(&mut self, number: Number, computed: f64) -> f64 {
        self.set(number, self.get(number).unwrap_or(computed));
        self[number]
    }

    pub fn remove(&mut self, numbers: &[Number]) {
        self.0.retain(|known| !numbers.contains(&known.0));
    }
}

impl std::ops::Index<Number> for Parameters {
    type Output = f64;

    fn index(&self, number: Number) -> &f64 {
        &self.0.iter().find(|known| known.0 == number).expect("derived parameters hold all that the presets have").1
    }
}

#[derive(Clone, Debug, Default)]
pub(crate) struct Model {
    pub preset: Preset,
    pub scheme: Scheme,
    pub widths: Widths,
    pub mass_convention: MassConvention,
    pub branching_ratios: BranchingRatios,
    pub ckm: Ckm,
    pub fermion_masses: bool,
    pub running_alpha: bool,
    pub higgs_to_gluons: bool,
    /// Of the Standard Model, and of the diagram files.
    pub given: Parameters,
    /// The limits on coupling orders, as typed.
    pub orders: String,
    /// The parameters in which σ is to be expanded.
    pub expand: Vec<Number>,
    pub held: Held,
    /// What has been derived for this card. The rows of a scan ask for the same values many times.
    known: Arc<Mutex<HashMap<Question, Derived>>>,
}

/// The widths that do not follow the parameters of an expansion.
#[derive(Clone, Debug, Default)]
pub(crate) struct Held {
    /// The values of parameters with which the widths of W, Z and H are computed.
    pub parameters: Parameters,
    /// Those of `width(X)`.
    pub widths: Vec<(Species, f64)>,
}

/// All that [`Model::derive`] depends on within one card: the choices, the switches, and the bits of the numbers.
type Question = ((Preset, Scheme, Widths, MassConvention, Ckm), (bool, bool, Nlo), Vec<(Number, u64)>);

const MOST_KNOWN: usize = 4096;

/// What of the rest of a run enters the parameters.
#[derive(Clone, Copy)]
pub(crate) struct Context {
    pub theory: &'static Theory,
    pub energy: f64,
    pub naive_qcd: bool,
    /// The factor that `naive_qcd` gives σ for each pair of quarks, whatever made it, over α_s/π.
    pub on_every_pair: bool,
    /// The widths of the W and the Z have the same corrections as σ.
    pub nlo: Nlo,
}

/// The numbers of the Standard Model at one point.
#[derive(Clone, Debug)]
pub(crate) struct Derived {
    /// As propagators and couplings take them.
    pub numbers: Parameters,
    /// Those that a report shows otherwise, as they were given in the running-width convention.
    pub unconverted: Parameters,
    /// The partial widths of the W⁺ and the Z.
    pub vectors: [Decays; 2],
    /// Those of the Higgs boson, or why they cannot be computed.
    pub higgs: Result<Decays, String>,
}

impl Model {
    /// The given numbers, those of the preset, and all that follow.
    pub fn derive(&self, context: Context) -> Result<Derived> {
        let mut numbers = [&self.given.0[..], &self.held.parameters.0].concat();
        numbers.extend(self.running_alpha.then_some((ENERGY, context.energy)));
        let question = (
            (self.preset, self.scheme, self.widths, self.mass_convention, self.ckm),
            (context.naive_qcd, context.on_every_pair, context.nlo),
            numbers.into_iter().map(|(number, value)| (number, value.to_bits())).collect(),
        );
        let mut known = self.known.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(derived) = known.get(&question) {
            return Ok(derived.clone());
        }
        if known.len() == MOST_KNOWN {
            known.clear();
        }
        let derived =
            if context.theory.model().is_whole() { whole::derive(self, context) } else { self.derived_anew(context)? };
        known.insert(question, derived.clone());
        Ok(derived)
    }

    /// The same for one process. A particle that stays undecayed in it has no width, unless the card gives one. The top
    /// quark needs its width only where it is timelike.
    pub fn derive_for(&self, process: &Process, context: Context) -> Result<Derived> {
        let mut derived = self.derive(context)?;
        if context.theory.model().is_whole() {
            return Ok(derived);
        }
        let is_given = |width: Number| self.given.get(width).is_some() && standard(context.theory, width).is_some();
        let top = decays::find(context.theory.model(), decays::TOP).filter(|_| !is_given(GAMMA_T));
        if let Some(top) = top.filter(|&top| process.can_produce(top)) {
            let width = Standard::new(self, &derived.numbers, context).top_width(top, self.fermion_masses);
            derived.numbers.set(GAMMA_T, width);
        }
        for (pdg, width) in WIDTHS {
            if !is_given(width) && process.particles().iter().any(|particle| particle.pdg.abs() == pdg) {
                derived.numbers.set(width, 0.0);
                derived.unconverted.remove(&[width]);
            }
        }
        Ok(derived)
    }

    fn derived_anew(&self, context: Context) -> Result<Derived> {
        let mut given = self.given.clone();
        given.0.retain(|&(number, _)| standard(context.theory, number).is_some());
        let presets =
            STANDARD.iter().filter_map(|standard| Some((standard.number, self.preset.value(standard.number)?)));
        let mut p = Parameters(presets.collect());
        given.0.iter().for_each(|&(number, value)| p.set(number, value));
        let unconverted = vectors::convert(self, &given, &mut p);

        let (mw, mz) = (p[MW], p[MZ]);
        if mw >= mz {
            return Err(input!(
                "model.mw: M_W = {mw} is not below M_Z = {mz}, so there is no mixing angle; lower mw or raise mz"
            ));
        }
        let g2 = vectors::g_squared(&p);
        if self.running_alpha && self.scheme == Scheme::Alpha {
            p.set(ALPHA_INVERSE, alpha::running_inverse(context.energy, p[MT])?);
        }
        let sin2_theta = match self.scheme {
            Scheme::Gmu => 1.0 - (mw / mz).powi(2),
            Scheme::Alpha => 4.0 * PI / (p[ALPHA_INVERSE] * g2),
        };
        if sin2_theta >= 1.0 {
            return Err(input!(
                "model.alpha_inverse: with these mw and gmu it gives sin²θ = {sin2_theta:.3}; check all three"
            ));
        }
        if self.scheme == Scheme::Gmu {
            p.set(ALPHA_INVERSE, 4.0 * PI / (g2 * sin2_theta));
        }
        p.set(SIN2_THETA, sin2_theta);
        if self.ckm == Ckm::Diagonal {
            p.remove(&MIXING);
        }
        let is_computed = [GAMMA_W, GAMMA_Z, GAMMA_H].map(|width| p.get(width).is_none());
        let [gamma_w, gamma_z] = vectors::widths(&p, context.naive_qcd);
        p.fill(GAMMA_W, gamma_w);
        p.fill(GAMMA_Z, gamma_z);
        let higgs = higgs::derive(self, &given, context, &mut p);
        let standard = Standard::new(self, &p, context);
        let electroweak = context.nlo.has(Order::Electroweak).then(|| loops::decay_corrections(&p)).transpose();
        let electroweak = electroweak.map_err(|cause| input!("corrections.nlo: {cause}"))?.unwrap_or_default();
        let vectors = standard.vectors(&electroweak, context.nlo.has(Order::Qcd));
        let higgs = higgs.map(|decays| standard.higgs(decays));
        let sums = [Some(&vectors[0]), Some(&vectors[1]), higgs.as_ref().ok()].map(|own| own.map(Decays::total));
        for (place, (width, mass)) in [(GAMMA_W, MW), (GAMMA_Z, MZ), (GAMMA_H, MH)].into_iter().enumerate() {
            if let Some(sum) = sums[place].filter(|_| is_computed[place]) {
                p.set(width, sum);
            }
            if p[width] >= p[mass] && !(is_computed[place] && width == GAMMA_H) {
                let cure =
                    if is_computed[place] { "it is computed, so check the couplings" } else { "give both in GeV" };
                return Err(input!("model.{}: {} is not below the mass, {}; {cure}", width.0, p[width], p[mass]));
            }
        }
        Ok(Derived { numbers: p, unconverted, vectors, higgs })
    }

    /// What the diagram files take: the derived numbers, the switches of the width scheme, and their own parameters.
    pub fn inputs(&self, numbers: &Parameters, theory: &'static Theory) -> Vec<(String, f64)> {
        let switches = [("complex_mass", Widths::ComplexMass), ("fermion_loop", Widths::FermionLoop)];
        let switches = switches.map(|(name, widths)| (Number(name), f64::from(self.widths == widths)));
        let kind = |name: &str| theory.kind_of(name);
        // An input whose name a user's file has taken lives on under another.
        let standard = numbers.0.iter().chain(&switches).filter_map(|&(Number(name), value)| {
            let names = [wto_gen::internal::displaced(name), name.to_owned()];
            Some((names.into_iter().find(|name| kind(name) == Some(ValueKind::Input))?, value))
        });
        let own = self.given.0.iter().filter(|(number, _)| kind(number.0) == Some(ValueKind::Parameter));
        standard.chain(own.map(|&(number, value)| (number.0.to_owned(), value))).collect()
    }
}
