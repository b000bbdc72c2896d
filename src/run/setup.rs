//! From the settings of a row to what the runtime integrates.

use std::f64::consts::PI;
use std::sync::Arc;

use wto_runtime::{Amplitude, BlockFunction, Isa, Physics, Setup};

use super::features::{Features, HIGGS};
use crate::beams::Radiation;
use crate::corrections::{coulomb, fsr, real_photons};
use crate::cuts;
use crate::error::{Result, input};
use crate::expression::{Expression, Frame, Measure};
use crate::model::numbers::{self, ALPHA_S, GAMMA_H, GAMMA_W, MW, Number, SQRT_S, YUKAWA_MB};
use crate::model::{Ckm, Context, Derived, Parameters, Preset, higgs};
use crate::particles::is_quark;
use crate::settings::Settings;

/// In degrees. Nearer to its beam, a scattered particle needs gauge invariance and α(0).
pub(super) const FORWARD: f64 = 5.0;

/// The fastest instruction set, or the one that `WTO_SIMD` names.
pub(crate) fn isa() -> Result<Isa> {
    let Some(wanted) = std::env::var_os("WTO_SIMD").filter(|name| !name.is_empty()) else { return Ok(Isa::default()) };
    let names = || Isa::available().into_iter().map(Isa::name).collect::<Vec<_>>().join(", ");
    let found = Isa::available().into_iter().find(|isa| wanted.eq_ignore_ascii_case(isa.name()));
    found.ok_or_else(|| input!("WTO_SIMD: this machine has no `{}`; choose from: {}", wanted.display(), names()))
}

/// The tree-level amplitude of a row, and all that went into it.
#[derive(Clone)]
pub(crate) struct Tree {
    pub amplitude: Amplitude,
    pub features: Features,
    pub derived: Derived,
    /// The numbers that matter here, as reports and expressions see them.
    pub parameters: Parameters,
    physics: Physics,
    /// Whether `naive_qcd` is a factor on σ for each pair of quarks.
    qcd_on_pairs: bool,
}

impl Tree {
    pub fn new(settings: &Settings) -> Result<Self> {
        let (model, naive_qcd) = (&settings.model, settings.corrections.naive_qcd);
        let tree = Self::with(settings, naive_qcd)?;
        // In the paper a Higgs process gets the factor of its own decay, and no other.
        let is_papers = model.preset == Preset::Wto && tree.features.has(HIGGS) && tree.features.w_pairs().is_none();
        if naive_qcd && is_papers { Self::with(settings, false) } else { Ok(tree) }
    }

    /// What the runtime needs for the amplitude, and the numbers behind that.
    pub fn physics(settings: &Settings, qcd_on_pairs: bool) -> Result<(Physics, Derived)> {
        let (model, theory, naive_qcd) = (&settings.model, settings.process.theory(), settings.corrections.naive_qcd);
        let derived =
            model.derive(Context { theory, energy: settings.energy, naive_qcd, on_every_pair: qcd_on_pairs })?;
        let mut physics = Physics::default();
        physics.values = model.inputs(&derived, theory);
        (physics.subsets, physics.polarisation, physics.isa) =
            (settings.subsets.clone(), settings.beams.polarisation, isa()?);
        if model.widths.run() {
            physics.widths = wto_runtime::Widths::Running;
        }
        physics.fermion_masses = model.fermion_masses;
        Ok((physics, derived))
    }

    fn with(settings: &Settings, qcd_on_pairs: bool) -> Result<Self> {
        let (model, theory, naive_qcd) = (&settings.model, settings.process.theory(), settings.corrections.naive_qcd);
        let (physics, derived) = Self::physics(settings, qcd_on_pairs)?;
        let amplitude = Amplitude::new(settings.process, &physics).map_err(|error| match error {
            wto_runtime::Error::NoDiagrams(state) if model.ckm == Ckm::Diagonal && mixes_quarks(settings) => {
                input!("process: quark generation is not conserved in {state}, so it needs model.ckm = \"standard\"")
            }
            other => other.into(),
        })?;
        let features = Features::of(&amplitude);

        let mut parameters = derived.numbers.clone();
        let is_given = |number| model.given.get(number).is_some();
        match &derived.higgs {
            _ if !features.has(HIGGS) => parameters.remove(&higgs::NUMBERS),
            Err(cause) if naive_qcd || !is_given(YUKAWA_MB) || !is_given(GAMMA_H) => return Err(input!("{cause}")),
            _ => {}
        }
        if !model.fermion_masses {
            parameters.remove(&numbers::LIGHT_MASSES);
        }
        derived.unconverted.0.iter().for_each(|&(number, value)| parameters.set(number, value));
        for number in numbers::declared(theory).chain([Number("e"), Number("g")]) {
            amplitude.value(number.0).into_iter().for_each(|value| parameters.set(number, value.re));
        }
        parameters.set(SQRT_S, settings.energy);
        Ok(Self { amplitude, features, derived, parameters, physics, qcd_on_pairs })
    }

    pub fn frame(&self, settings: &Settings) -> Frame {
        Frame { energy: settings.energy, beam_mass: self.amplitude.masses().beam }
    }

    pub fn cut_context(&self, settings: &Settings) -> cuts::Context {
        let reach = settings.beams.at(settings.energy).reach();
        let varies = settings.beams.vary() || settings.beams.isr != Radiation::None;
        cuts::Context { energy: settings.energy, reach, masses: self.amplitude.masses(), varies }
    }

    pub fn real_photons(&self, settings: &Settings) -> BlockFunction {
        real_photons::factor(
            self.features.scatterings(),
            self.frame(settings),
            self.derived.numbers[numbers::ALPHA_INVERSE],
        )
    }

    /// The cross section with its corrections and cuts.
    pub fn setup(&self, settings: &Settings) -> Result<Setup> {
        let (process, corrections, numbers) = (settings.process, settings.corrections, &self.derived.numbers);
        let (cuts, filter) =
            settings.cuts.resolved(&self.parameters, &self.cut_context(settings), self.frame(settings))?;
        let mut setup = Setup::new(self.amplitude.clone(), settings.beams.at(settings.energy), cuts);
        (setup.phase_space, setup.is_layered) = (settings.integration.phase_space(), true);
        setup.filters.extend(filter);
        setup.spectrum = settings.beams.spectrum.as_ref().map(|spectrum| spectrum.at(settings.energy)).transpose()?;
        let is_azimuth = |part: &Expression| matches!(part, Expression::Measure(Measure::Phi, _));
        setup.turns =
            settings.cuts.has(&is_azimuth) || settings.observables.iter().any(|observable| observable.has(&is_azimuth));

        if self.qcd_on_pairs {
            let pairs = process.particles().into_iter().filter(|particle| is_quark(particle)).count() / 2;
            setup.factor = (1.0 + numbers[ALPHA_S] / PI).powi(pairs as i32);
        }
        if let Some(pairs) = self.features.w_pairs().filter(|_| corrections.coulomb) {
            let mut physics = self.physics.clone();
            physics.subsets = vec!["cc03".into()];
            setup
                .corrections
                .push((Amplitude::new(process, &physics)?, coulomb::delta(pairs, numbers[MW], numbers[GAMMA_W])));
        }
        if corrections.real_photon_alpha {
            setup.filters.push(self.real_photons(settings));
        }
        let bounds = || setup.cuts.on(self.amplitude.masses()).implied(setup.beams.reach());
        if settings.model.fermion_masses
            && settings.model.widths.run()
            && self.features.goes_forward(&bounds(), FORWARD)
        {
            return Err(input!(
                "model.widths: running widths break gauge invariance, by orders of magnitude where a beam goes on at a small angle, as in \
         {process}; use \"complex-mass\" or \"fixed\", or keep it {FORWARD} degrees away"
            ));
        }
        if self.amplitude.breaks_ward_identity && self.features.goes_forward(&bounds(), FORWARD) {
            return Err(input!(
                "the diagrams of {process} break the photon's Ward identity, which makes σ far too large where a beam goes on at a small \
         angle; take all `diagrams` and run `wto check` on your files, or keep it {FORWARD} degrees away"
            ));
        }
        if let Some(cone) = corrections.fsr_cone {
            let lines = [0, 1, 2, 3]
                .map(|place| fsr::Line::new(process.particles()[place], setup.cuts.energy[place].min, cone));
            setup.weights.push(Arc::new(move |event| {
                lines.iter().zip(&event.finals).map(|(line, q)| line.factor(q.e)).product()
            }));
        }
        setup.check()?;
        Ok(setup)
    }
}

pub(crate) fn setup(settings: &Settings) -> Result<Setup> {
    Tree::new(settings)?.setup(settings)
}

/// Whether the state has a diagram once the quarks mix.
fn mixes_quarks(settings: &Settings) -> bool {
    let mut mixed = settings.clone();
    mixed.model.ckm = Ckm::Standard;
    Tree::new(&mixed).is_ok()
}
