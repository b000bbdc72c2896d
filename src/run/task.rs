//! The integrals that one row needs, and the row that their estimates give.

use std::sync::Arc;

use wto_runtime::{Estimate, InvariantMaps, Isr, Observer, PhaseSpace, Setup};

use super::{inputs, setup};
use crate::error::{Result, input};
use crate::model::{Parameters, SCHEMES, Scheme};
use crate::observables::{Kind, Recorder};
use crate::particles::sorted_codes;
use crate::report::{Band, Choice, Measured, Observables, Row};
use crate::settings::{ISR, Rule, Settings, name_of};
use crate::theory::THEORY;

/// An integral besides the cross section.
pub(super) enum Further {
    /// On the very points of the cross section, so that differences are precise.
    Alike(Setup),
    /// With maps of its own, and what to call it in a message.
    Apart(Setup, String),
}

pub(crate) struct Task {
    settings: Settings,
    pub parameters: Parameters,
    pub main: Setup,
    /// In the order of the observables, then the theory band.
    pub(super) further: Vec<Further>,
    /// With a seed that is the state's own.
    pub rule: Rule,
    recorder: Arc<Recorder>,
}

const BAND: [(Scheme, Isr); 6] = [
    (Scheme::Alpha, Isr::Beta),
    (Scheme::Alpha, Isr::Eta),
    (Scheme::Alpha, Isr::Mixed),
    (Scheme::Gmu, Isr::Beta),
    (Scheme::Gmu, Isr::Eta),
    (Scheme::Gmu, Isr::Mixed),
];
/// The paper centres the band on the choice that keeps gauge invariance.
const BAND_CENTRE: usize = 4;

impl Task {
    pub fn new(settings: Settings) -> Result<Self> {
        let (mut main, parameters) = setup::setup(&settings)?;
        let varied = |change: &dyn Fn(&mut Settings)| {
            let mut other = settings.clone();
            change(&mut other);
            setup::setup(&other).map(|(setup, _)| Further::Alike(setup))
        };
        let mut further = Vec::new();
        for observable in &settings.observables {
            match observable.kind {
                Kind::Density { pin, .. } => {
                    let (mut pinned, mut maps) = (main.clone(), InvariantMaps::default());
                    if let PhaseSpace::Invariants(given) = settings.phase_space {
                        maps = given;
                    }
                    maps.pin = Some(pin);
                    pinned.phase_space = PhaseSpace::Invariants(maps);
                    further.push(Further::Apart(pinned, format!("observables.{}", observable.name)));
                }
                Kind::Derivative { by } => {
                    let absent = || {
                        input!(
                            "observables.{}: {by} enters no diagram of {}; remove it",
                            observable.name,
                            settings.process
                        )
                    };
                    let (centre, step) = stencil(by, &settings, &parameters).ok_or_else(absent)?;
                    further.extend([
                        varied(&|other| other.set(by, centre + step))?,
                        varied(&|other| other.set(by, centre - step))?,
                    ]);
                }
                _ => {}
            }
        }
        for (scheme, isr) in BAND.into_iter().filter(|_| settings.corrections.theory_band) {
            further.push(varied(&|other| (other.model.scheme, other.isr) = (scheme, isr))?);
        }
        let recorder = Arc::new(Recorder::new(&settings.observables, &parameters));
        main.observer = (recorder.slots() > 0).then(|| recorder.clone() as _);

        // The rows of a sum must not share their shifts, or their errors would be correlated.
        let own = |seed: u64| {
            sorted_codes(&settings.process)
                .iter()
                .fold(seed, |seed, &code| seed.wrapping_mul(1_000_003).wrapping_add(code as u64))
        };
        let mut rule = settings.rule;
        match &mut rule {
            Rule::Adaptive(target) => target.seed = own(target.seed),
            Rule::Fixed(rule) => rule.seed = own(rule.seed),
        }
        Ok(Self { settings, parameters, main, further, rule, recorder })
    }

    pub fn inputs(&self) -> serde_json::Value {
        inputs::record(&self.settings, &self.parameters, &self.main)
    }

    /// If the run was interrupted, `further` may end early.
    pub fn row(&self, main: &Estimate, further: &[Estimate]) -> Result<Row> {
        let reached = |estimate: &Estimate| {
            let precise = |target: wto_runtime::Target| {
                estimate.sigma().error() <= target.precision * estimate.sigma().value().abs()
            };
            !estimate.interrupted && if let Rule::Adaptive(target) = self.rule { precise(target) } else { true }
        };
        let is_done =
            |(integral, estimate): (&Further, &Estimate)| matches!(integral, Further::Alike(_)) || reached(estimate);
        let converged =
            reached(main) && further.len() == self.further.len() && self.further.iter().zip(further).all(is_done);
        let (mut observables, mut rest) = (Observables::default(), further.iter().map(Estimate::sigma));
        for (index, observable) in self.settings.observables.iter().enumerate() {
            let undefined = || {
                input!(
                    "observables.{}: the expression is not finite at some points; look for a root, a logarithm or a division",
                    observable.name
                )
            };
            let measured = match observable.kind {
                Kind::Density { at, jacobian, .. } => rest.next().map(|sigma| Measured::Density {
                    density: sigma.value() * jacobian,
                    error: sigma.error() * jacobian,
                    at,
                }),
                Kind::Derivative { by } => {
                    rest.next().zip(rest.next()).zip(stencil(by, &self.settings, &self.parameters)).map(
                        |((up, down), (_, step))| {
                            let slope = up.combined(0.5 / step, &down, -0.5 / step);
                            Measured::Derivative { derivative: slope.value(), error: slope.error() }
                        },
                    )
                }
                Kind::Moment { normalised: true, .. } if self.main.amplitude.vanishes() => None,
                _ => Some(self.recorder.result(index, main).ok_or_else(undefined)?),
            };
            observables.0.extend(measured.map(|measured| (observable.name.clone(), measured)));
        }
        let choices = BAND.iter().zip(rest).map(|(&(scheme, isr), sigma)| Choice {
            scheme: name_of(&SCHEMES, scheme).into(),
            isr: name_of(&ISR, isr).into(),
            sigma_pb: sigma.value(),
            error_pb: sigma.error(),
        });
        let sigma = main.sigma();
        if !sigma.error().is_finite() || main.passed == main.not_finite {
            return Err(input!(
                "{}: no point passed the cuts with a finite weight; loosen them, or take more points",
                self.settings.process
            ));
        }
        Ok(Row {
            process: self.settings.process.to_string(),
            energy: self.settings.energy,
            sigma_pb: sigma.value(),
            error_pb: sigma.error(),
            points: main.points,
            converged,
            pilot_points: main.pilot_points,
            passed_points: main.passed,
            not_finite_points: main.not_finite + further.iter().map(|estimate| estimate.not_finite).sum::<u64>(),
            inputs: serde_json::value::to_raw_value(&self.inputs()).expect("a JSON value can be written"),
            observables,
            theory_band: band(choices.collect()).filter(|band| band.central_pb > 0.0),
        })
    }
}

fn band(choices: Vec<Choice>) -> Option<Band> {
    let central_pb = choices.get(BAND_CENTRE).filter(|_| choices.len() == BAND.len())?.sigma_pb;
    let reach = |sign: f64| choices.iter().map(|choice| sign * (choice.sigma_pb - central_pb)).fold(0.0, f64::max);
    Some(Band { central_pb, plus_pb: reach(1.0), minus_pb: reach(-1.0).abs(), choices })
}

/// The centre and the step of a central difference, which is a fiftieth of the scale on which σ can change.
fn stencil(by: &str, settings: &Settings, parameters: &Parameters) -> Option<(f64, f64)> {
    if by == "energy" {
        return Some((settings.energy, parameters["gamma_w"] / 50.0));
    }
    let centre = parameters.get(by)?;
    let values = (THEORY.evaluate)(&|name| parameters.get(name));
    let of_this_mass =
        THEORY.particles.iter().filter(|particle| particle.mass.is_some_and(|mass| values[mass].re == centre));
    let width = of_this_mass.filter_map(|particle| Some(values[particle.width?].re)).next();
    Some((centre, width.unwrap_or(if centre == 0.0 { 0.5 } else { centre.abs() / 2.0 }) / 50.0))
}
