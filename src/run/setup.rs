//! From the settings of a row to what the runtime integrates.

use itertools::Itertools;
use std::f64::consts::PI;
use std::sync::Arc;
use wto_gen::internal::{LightFermions, Particle, Rates, Species};

use wto_loops::Order;
use wto_runtime::{Amplitude, BlockFunction, CutSet, Cuts, Line, Physics, Setup};

use super::features::{Features, HIGGS, W, Z};
use super::flights;
use crate::error::{Result, input};
use crate::input::particles::is_quark;
use crate::physics::beams::Radiation;
use crate::physics::corrections::{branching, coulomb, fsr, real_photons};
use crate::physics::cuts;
use crate::physics::expression::{Condition, Expression, Lifetime, NominalBeams, Slices};
use crate::physics::model::decays::Decays;
use crate::physics::model::numbers::{self, ALPHA_S, GAMMA_H, GAMMA_W, GAMMA_Z, MW, Number, SQRT_S, YUKAWA_MB};
use crate::physics::model::{BranchingRatios, Ckm, Derived, Parameters, Preset, higgs};
use crate::settings::Settings;

/// In degrees. Nearer to its beam, a scattered particle needs gauge invariance and α(0).
pub(super) const FORWARD: f64 = 5.0;

/// The tree-level amplitude of a row, and all that went into it.
#[derive(Clone)]
pub(crate) struct Tree {
    pub amplitude: Amplitude,
    pub features: Features,
    pub derived: Derived,
    /// The numbers that matter here, as reports and expressions see them.
    pub parameters: Parameters,
    /// Those of the particles whose decay lengths the card uses.
    pub lifetimes: Vec<Lifetime>,
    pub(super) physics: Physics,
    /// Whether `naive_qcd` is a factor on σ for each pair of quarks.
    qcd_on_pairs: bool,
}

impl Tree {
    pub fn new(settings: &Settings) -> Result<Self> {
        let (model, naive_qcd) = (&settings.model, settings.corrections.naive_qcd);
        let tree = Self::with(settings, naive_qcd)?;
        // In the paper a Higgs process gets the factor of its own decay, and no other.
        let is_papers = model.preset == Preset::Wto
            && tree.features.is_four_fermions()
            && tree.features.has(HIGGS)
            && tree.features.w_pairs().is_none();
        if naive_qcd && is_papers { Self::with(settings, false) } else { Ok(tree) }
    }

    fn with(settings: &Settings, qcd_on_pairs: bool) -> Result<Self> {
        let (model, theory, naive_qcd) = (&settings.model, settings.process.theory(), settings.corrections.naive_qcd);
        let (mut physics, derived) = settings.physics(qcd_on_pairs)?;
        let mut amplitude = Amplitude::new(settings.process, &physics);
        // A polynomial is zero at some values of its parameters, and there needs the diagrams of the other values.
        // Those make a kernel larger, so they are asked for only where there is no other diagram.
        let has_none = matches!(amplitude, Err(wto_runtime::Error::NoDiagrams(_)));
        if has_none && theory.model().is_whole() && !model.expand.is_empty() {
            physics.varied.extend(model.expand.iter().map(|number| number.0.to_owned()));
            amplitude = Amplitude::new(settings.process, &physics);
        }
        let amplitude = amplitude.map_err(|error| match error {
            wto_runtime::Error::NoDiagrams(state) if !model.orders.is_empty() => {
                input!("model.orders: no diagram of {state} with couplings that are not zero has the orders \"{}\"; set a coefficient, or loosen them", model.orders)
            }
            wto_runtime::Error::NoDiagrams(state) if model.ckm == Ckm::Diagonal && mixes_quarks(settings) => {
                input!("process: quark generation is not conserved in {state}, so it needs model.ckm = \"standard\"")
            }
            wto_runtime::Error::NoDiagrams(state) if settings.subsets.is_empty() => {
                input!("process: {state} has no diagram with a coupling that is not zero; wto has no loops, such as H -> a a")
            }
            other => other.into(),
        })?;
        let features = Features::of(&amplitude);

        let mut parameters = derived.numbers.clone();
        let is_given = |number| model.given.get(number).is_some();
        if theory.model().is_whole() {
            let is_read_off = |number: &Number| numbers::POLES.iter().any(|pole| pole.1.contains(number));
            parameters.0.retain(|(number, _)| is_read_off(number));
        }
        match &derived.higgs {
            _ if theory.model().is_whole() => {}
            _ if !features.has(HIGGS) => parameters.remove(&higgs::NUMBERS),
            Err(cause) if naive_qcd || !is_given(YUKAWA_MB) || !is_given(GAMMA_H) => return Err(input!("{cause}")),
            _ => {}
        }
        if settings.corrections.nlo.has(Order::Electroweak) {
            // Loops have the Higgs boson, also where no tree has.
            parameters.set(numbers::MH, derived.numbers[numbers::MH]);
        }
        parameters.0.retain(|&(number, _)| is_given(number) || !numbers::OPTIONAL_YUKAWAS.contains(&number));
        if !model.fermion_masses {
            parameters.remove(&numbers::LIGHT_MASSES);
        }
        derived.unconverted.0.iter().for_each(|&(number, value)| parameters.set(number, value));
        let couplings = [Number("e"), Number("g")].into_iter().filter(|_| !theory.model().is_whole());
        for number in numbers::declared(theory).chain(couplings) {
            amplitude.value(number.0).into_iter().for_each(|value| parameters.set(number, value.re));
        }
        parameters.set(SQRT_S, settings.energy);
        parameters.0.extend(&settings.constants.0);
        let mut tree = Self { amplitude, features, derived, parameters, lifetimes: Vec::new(), physics, qcd_on_pairs };
        tree.lifetimes = flights::lifetimes(settings, &tree)?;
        Ok(tree)
    }

    /// The particles with a mass of their own that are in the final state or inside a diagram, each once.
    pub fn massive_particles(&self) -> Vec<Species> {
        let process = self.amplitude.process();
        let model = process.theory().model();
        let all = self.features.lines().map(|line| line.particle).chain(process.particles());
        let species = |particle: &Particle| model.particles.either(particle.anti);
        all.filter(|particle| particle.mass.is_some()).map(species).sorted().dedup().collect()
    }

    /// Whether the particle or its antiparticle is in the final state.
    pub fn is_undecayed(&self, species: Species) -> bool {
        self.features.has_final(self.amplitude.process().theory().particles()[species.0].pdg.abs())
    }

    /// The mass and the width that the propagator of a particle has.
    pub fn pole(&self, species: Species) -> [f64; 2] {
        let particle = &self.amplitude.process().theory().model().particles[species];
        [particle.mass, particle.width].map(|slot| slot.map_or(0.0, |slot| self.amplitude.values()[slot].re.abs()))
    }

    /// The same, but an undecayed particle has the width that it would decay with.
    pub fn mass_and_true_width(&self, species: Species) -> [f64; 2] {
        match self.pole(species) {
            [mass, 0.0] if mass > 0.0 && self.is_undecayed(species) => [mass, self.decays(species).total()],
            pole => pole,
        }
    }

    /// The partial widths of a particle.
    pub fn decays(&self, species: Species) -> Decays {
        let model = self.amplitude.process().theory().model();
        let values = self.amplitude.values();
        match (model.particles[species].pdg, &self.derived.higgs) {
            // Three-body decays would take seconds in a large model, and matter only if there is no other.
            _ if model.is_whole() && !model.computed_widths().contains(&species) => {
                let two_body = Rates::new(model, values, LightFermions::Massive).two_body(species);
                Decays::of(&if two_body.is_empty() { model.decays(species, values).to_vec() } else { two_body }, model)
            }
            _ if model.is_whole() => Decays::of(&model.decays(species, values), model),
            (W, _) => self.derived.vectors[0].clone(),
            (Z, _) => self.derived.vectors[1].clone(),
            (HIGGS, Ok(decays)) => decays.by_products(model),
            _ => Decays::of(&model.decays(species, values), model),
        }
    }

    /// The numbers that cuts and observables can name, and that `other` has at other values.
    pub fn moved_in<'a>(&'a self, other: &'a Self) -> impl Fn(&Expression) -> bool + 'a {
        |part| match part {
            Expression::Parameter(number) => self.parameters.get(*number) != other.parameters.get(*number),
            Expression::DecayLength(..) => self.lifetimes != other.lifetimes,
            _ => false,
        }
    }

    pub fn cuts(&self, settings: &Settings) -> cuts::Resolved {
        settings.cuts.resolved(&self.parameters, &self.cut_context(settings))
    }

    /// The bounds of the cuts, with all that follow from them.
    pub fn implied_cuts(&self, settings: &Settings) -> CutSet {
        self.cut_context(settings).implied(&self.cuts(settings).bounds)
    }

    /// The same process without any subset of its diagrams.
    pub fn with_all_diagrams(&self) -> Result<Amplitude> {
        let mut physics = self.physics.clone();
        physics.subsets.clear();
        Ok(Amplitude::new(self.amplitude.process(), &physics)?)
    }

    pub fn nominal(&self, settings: &Settings) -> NominalBeams {
        NominalBeams { beams: settings.beams.at(settings.energy).nominal(), beam_mass: self.amplitude.masses().beam }
    }

    pub fn cut_context(&self, settings: &Settings) -> cuts::Context {
        let beams = settings.beams.at(settings.energy);
        let nlo = settings.corrections.nlo;
        let varies = settings.beams.vary() || settings.beams.isr != Radiation::None || nlo.has(Order::Electroweak);
        cuts::Context {
            energy: settings.energy,
            reach: beams.reach(),
            boost: beams.boost(),
            masses: self.amplitude.masses(),
            varies,
            is_dressed: nlo.is_on(),
        }
    }

    pub fn real_photons(&self, settings: &Settings) -> BlockFunction {
        real_photons::factor(
            self.features.exchanged_photons(),
            self.nominal(settings),
            self.derived.numbers[numbers::ALPHA_INVERSE],
        )
    }

    /// The given over the computed widths of the W and the Z.
    pub fn width_ratios(&self, settings: &Settings) -> branching::WidthRatios {
        let ratio = |width: Number, decays: &Decays| {
            settings.model.given.get(width).map_or(1.0, |_| self.derived.numbers[width] / decays.total())
        };
        branching::WidthRatios([ratio(GAMMA_W, &self.derived.vectors[0]), ratio(GAMMA_Z, &self.derived.vectors[1])])
    }

    /// The cross section with its corrections and cuts.
    pub fn setup(&self, settings: &Settings) -> Result<Setup> {
        let (process, corrections, numbers) = (settings.process, settings.corrections, &self.derived.numbers);
        let (cuts, nominal) = (self.cuts(settings), self.nominal(settings));
        let mut setup = Setup::new(self.amplitude.clone(), settings.beams.at(settings.energy), Cuts::default());
        match &cuts.closed {
            Some(cause) if !settings.may_be_empty => return Err(input!("{cause}")),
            closed => setup.is_cut_away = closed.is_some(),
        }
        setup.cut_set = cuts.bounds.clone();
        setup.phase_space = settings.integration.phase_space();
        setup.splits_terms = settings.integration.shortcuts;
        setup.is_folded = settings.integration.shortcuts;
        setup.filters.extend(cuts.filter(nominal));
        if cuts.of_flights != Condition::TRUE {
            let (cut, slices) = (cuts.of_flights.clone(), Slices::new(&cuts.of_flights, Vec::new(), &self.lifetimes));
            setup.factors.push(Arc::new(move |events, column| {
                column.combine(&slices.probability(&cut, events, &nominal), |weight, probability| weight * probability);
            }));
        }
        if let Some(spectrum) = &settings.beams.spectrum {
            setup.spectrum = spectrum.at(settings.energy, settings.beams.polarisation)?;
        }
        setup.turns = settings.has(&Expression::is_azimuthal);
        if setup.is_cut_away {
            return Ok(setup);
        }

        if self.qcd_on_pairs {
            let pairs = process.particles().into_iter().filter(|particle| is_quark(particle)).count() / 2;
            setup.factor = (1.0 + numbers[ALPHA_S] / PI).powi(pairs as i32);
        }
        if let Some(pairs) = self.features.w_pairs().filter(|_| corrections.coulomb) {
            let mut physics = self.physics.clone();
            physics.subsets = vec!["cc03".into()];
            // The amplitude's own process has the order of the legs that the points will have.
            let resonant = Amplitude::new(self.amplitude.process(), &physics)?;
            setup.corrections.push((resonant, coulomb::delta(pairs, numbers[MW], numbers[GAMMA_W])));
        }
        if corrections.real_photon_alpha {
            setup.factor *=
                real_photons::of_final_photons(self.features.final_photons(), numbers[numbers::ALPHA_INVERSE]);
            setup.factors.push(self.real_photons(settings));
        }
        if settings.model.branching_ratios == BranchingRatios::Fixed {
            let ratios = self.width_ratios(settings);
            let (constant, factors) = branching::factors(self.features.diagrams(), ratios, self.nominal(settings));
            setup.factor *= constant;
            setup.factors.extend(factors);
        }
        if settings.model.fermion_masses
            && settings.model.widths.run()
            && self.features.goes_forward(&setup.implied_cuts(), FORWARD)
        {
            let others = if process.theory().model().is_whole() { "" } else { "\"complex-mass\" or " };
            return Err(input!(
                "model.widths: running widths break gauge invariance, by orders of magnitude where a beam goes on at a small angle, as in \
         {process}; use {others}\"fixed\", or keep it {FORWARD} degrees away"
            ));
        }
        if self.amplitude.breaks_ward_identity && self.features.goes_forward(&setup.implied_cuts(), FORWARD) {
            return Err(input!(
                "the diagrams of {process} break the photon's Ward identity, which makes σ far too large where a beam goes on at a small \
         angle; take all `diagrams`, give no width to an undecayed charged particle, and run `wto check` on your files, or keep it {FORWARD} degrees away"
            ));
        }
        if let Some(cone) = corrections.fsr_cone {
            let particles = process.particles().into_iter().zip(&setup.cut_set.energy);
            let lines = particles.map(|(particle, energy)| fsr::Line::new(particle, energy.min, cone)).collect_vec();
            setup.weights.push(Arc::new(move |event| {
                lines.iter().zip(&event.finals).map(|(line, q)| line.factor(q.e)).product()
            }));
        }
        setup.nlo = super::loops::nlo::corrections(settings, self)?;
        match setup.check() {
            Err(wto_runtime::Error::NoPhaseSpace(_)) if settings.may_be_empty => setup.is_cut_away = true,
            outcome => outcome.map_err(|error| self.with_key_of_width(error))?,
        }
        Ok(setup)
    }

    /// Names the key of a width, if the error is that this particle has none.
    fn with_key_of_width(&self, error: wto_runtime::Error) -> crate::Error {
        let cause = error.to_string();
        let is_meant =
            |line: &&Line| line.width == 0.0 && cause.starts_with(&format!("{} has no width", line.particle.name));
        let model = self.amplitude.process().theory().model();
        let key = |line: &Line| match model.is_whole() {
            true => model.values.parameter_in(line.particle.width?),
            false => numbers::WIDTHS.into_iter().find(|&(pdg, _)| pdg == line.particle.pdg.abs()).map(|own| own.1.0),
        };
        match self.features.lines().find(is_meant).and_then(key) {
            Some(width) => input!("model.{width}: {cause}"),
            None => error.into(),
        }
    }
}

pub(crate) fn setup(settings: &Settings) -> Result<Setup> {
    Tree::new(settings)?.setup(settings)
}

/// Whether the state has a diagram once the quarks mix.
fn mixes_quarks(settings: &Settings) -> bool {
    if settings.process.theory().model().is_whole() {
        return false;
    }
    let mut mixed = settings.clone();
    mixed.model.ckm = Ckm::Standard;
    Tree::new(&mixed).is_ok()
}
