//! The integrals that one row needs, and the row that their estimates give.

use std::sync::Arc;

use wto_runtime::{Estimate, Integrand, Monitor, PhaseSpace, Plan, Quantity, Recorder as _, Setup};

use super::derivative::Stencil;
use super::expansion::Expansion;
use super::inputs;
use super::setup::{self, Tree};
use super::validity::{self, Doubt};
use crate::beams::Radiation;
use crate::error::{Result, input};
use crate::model::Scheme;
use crate::observables::{Kind, Recorder};
use crate::particles::sorted_codes;
use crate::report::{Band, Choice, Measured, Observables, Row, Term};
use crate::settings::{Choice as _, Rule, Settings};

/// An integral besides the cross section.
pub(super) enum Further {
    /// On the very points of the cross section, so that differences are precise.
    Alike(Setup),
    /// With maps of its own, what to call it in a message, and its own precision.
    Apart(Setup, String, Option<f64>),
}

pub(crate) struct Task {
    pub settings: Settings,
    pub tree: Tree,
    pub main: Setup,
    /// In the order of the observables, then the theory band.
    pub(super) further: Vec<Further>,
    /// With a seed that is the state's own.
    pub rule: Rule,
    recorder: Arc<Recorder>,
    /// One for each derivative.
    pub(super) stencils: Vec<Stencil>,
    /// Those of [`Expansion`].
    pub(super) monomials: Vec<(Vec<u32>, Vec<f64>)>,
    /// Whether the row's own σ is zero, and `main` has another model of its expansion to steer the points.
    has_stand_in: bool,
    /// What the user should know about this row.
    pub(super) cautions: Vec<String>,
}

const BAND: [(Scheme, Radiation); 6] = [
    (Scheme::Alpha, Radiation::Beta),
    (Scheme::Alpha, Radiation::Eta),
    (Scheme::Alpha, Radiation::Mixed),
    (Scheme::Gmu, Radiation::Beta),
    (Scheme::Gmu, Radiation::Eta),
    (Scheme::Gmu, Radiation::Mixed),
];
/// The paper centres the band on the choice that keeps gauge invariance.
const BAND_CENTRE: usize = 4;

impl Task {
    pub fn new(settings: Settings) -> Result<Self> {
        let tree = Tree::new(&settings)?;
        let mut main = tree.setup(&settings)?;

        let mut further = Vec::new();
        let mut stencils = Vec::new();
        for observable in &settings.observables {
            match observable.kind {
                Kind::Density { pin, .. } => {
                    let (mut pinned, mut maps) = (main.clone(), settings.integration.maps());
                    maps.pin = Some(pin);
                    pinned.phase_space = PhaseSpace::Invariants(maps);
                    further.push(Further::Apart(
                        pinned,
                        format!("observables.{}", observable.name),
                        observable.precision,
                    ));
                }
                Kind::Derivative { by } => {
                    let stencil = Stencil::new(by, &settings, &tree)
                        .map_err(|cause| input!("observables.{}: {cause}", observable.name))?;
                    for side in [1.0, -1.0] {
                        further.push(Further::Alike(setup::setup(&stencil.side(&settings, side))?));
                    }
                    stencils.push(stencil);
                }
                _ => {}
            }
        }
        for (scheme, isr) in BAND.into_iter().filter(|_| settings.corrections.theory_band) {
            let mut other = settings.clone();
            other.model.scheme = scheme;
            other.beams.isr = isr;
            further.push(Further::Alike(setup::setup(&other)?));
        }
        let recorder = Arc::new(Recorder::new(&settings.observables, &tree.parameters, tree.frame(&settings)));
        let mut cautions =
            Vec::from_iter(settings.beams.spectrum.as_ref().and_then(|own| own.caution(settings.energy)));
        if !main.spectrum.is_empty() && main.is_zero() && !main.is_below_threshold() && !tree.amplitude.vanishes() {
            cautions.push(format!(
                "beams.spectrum: no diagram of {} couples to its helicities, so it is exactly zero",
                settings.process
            ));
        }
        let mut monomials = Vec::new();
        let has_stand_in = !settings.model.expand.is_empty() && main.is_zero();
        if !settings.model.expand.is_empty() {
            let expansion = Expansion::new(&settings, &tree)?;
            if has_stand_in {
                main = expansion.generic;
            }
            main.variations = expansion.models;
            monomials = expansion.monomials;
            cautions.extend(expansion.caution);
        }
        main.recorder = (recorder.slots() > 0).then(|| recorder.clone() as _);

        // The rows of a sum must not share their shifts, or their errors would be correlated.
        let codes = sorted_codes(&settings.process);
        let seed = codes
            .iter()
            .fold(settings.integration.seed, |seed, &code| seed.wrapping_mul(1_000_003).wrapping_add(code as u64));
        Ok(Self {
            rule: settings.integration.rule(seed),
            settings,
            tree,
            main,
            further,
            recorder,
            stencils,
            monomials,
            has_stand_in,
            cautions,
        })
    }

    /// Whether σ is exactly zero: for these polarisations, or below the threshold.
    pub fn is_zero(&self) -> bool {
        self.main.is_zero()
    }

    /// The row of a task that is zero.
    pub fn zero_row(&self) -> Row {
        let mut observables = Observables::default();
        for observable in &self.settings.observables {
            let measured = match &observable.kind {
                Kind::Moment { normalised: true, .. } => continue,
                Kind::Moment { .. } => Measured::Moment { moment: 0.0, error: 0.0 },
                Kind::Density { at, .. } => Measured::Density { density: 0.0, error: 0.0, at: *at },
                Kind::Derivative { .. } => Measured::Derivative { derivative: 0.0, error: 0.0 },
                Kind::Histogram { edges, .. } => Measured::histogram(edges, &vec![(0.0, 0.0); edges.len() + 1]),
            };
            observables.0.insert(observable.name.clone(), measured);
        }
        Row { observables, ..self.blank_row() }
    }

    fn blank_row(&self) -> Row {
        let (sigma_pb, error_pb, points, pilot_points, passed_points, not_finite_points) = Default::default();
        let (observables, theory_band, heavy_tail, doubts, expansion) = Default::default();
        Row {
            process: self.settings.process.to_string(),
            energy: self.settings.energy,
            inputs: serde_json::value::to_raw_value(&self.inputs()).expect("a JSON value can be written"),
            converged: true,
            sigma_pb,
            error_pb,
            points,
            pilot_points,
            passed_points,
            not_finite_points,
            observables,
            theory_band,
            heavy_tail,
            doubts,
            expansion,
            same_as: None,
        }
    }

    pub fn doubts(&self, integrand: &Integrand, plan: &Plan, monitor: &Monitor) -> Result<Vec<Doubt>> {
        match validity::doubts(&self.settings, &self.tree, &self.main, (integrand, plan), monitor) {
            Err(crate::Error::Interrupted) => Ok(Vec::new()),
            other => other,
        }
    }

    /// The derivatives, each with the precision asked of it, as far as `further` has their integrals.
    fn slopes(&self, further: &[Estimate]) -> Vec<(Quantity, Option<f64>)> {
        let alike = self.further.iter().zip(further).filter(|(integral, _)| matches!(integral, Further::Alike(_)));
        let sigmas: Vec<Quantity> = alike.map(|(_, estimate)| estimate.sigma()).collect();
        let derivatives = self.settings.observables.iter().filter(|own| matches!(own.kind, Kind::Derivative { .. }));
        let steps =
            self.stencils.iter().zip(derivatives).map(|(stencil, observable)| (stencil.step, observable.precision));
        let slope = |(pair, (step, precision)): (&[Quantity], (f64, _))| {
            (pair[0].combined(0.5 / step, &pair[1], -0.5 / step), precision)
        };
        sigmas.chunks_exact(2).zip(steps).map(slope).collect()
    }

    /// The largest error of a derivative, over that which is asked of it.
    pub fn shortfall(&self, further: &[Estimate]) -> f64 {
        let excess =
            |(slope, precision): (Quantity, Option<f64>)| Some(slope.error() / (precision? * slope.value().abs()));
        self.slopes(further).into_iter().filter_map(excess).fold(0.0, f64::max)
    }

    pub fn inputs(&self) -> serde_json::Value {
        inputs::record(&self.settings, &self.tree, &self.main)
    }

    /// A mean is no polynomial, so it is expanded as its moment.
    fn term(&self, main: &Estimate, powers: &[u32], weights: &[f64]) -> Term {
        let estimate = main.of_models(weights.iter().copied().zip(1..), self.main.slots());
        let names = self.settings.model.expand.iter().map(|number| number.0.to_owned());
        let observables = self.settings.observables.iter().enumerate();
        let observables = observables.filter_map(|(index, observable)| {
            Some((observable.name.clone(), self.recorder.result(index, &estimate, None)?))
        });
        Term {
            powers: names.zip(powers.iter().copied()).filter(|power| power.1 > 0).collect(),
            sigma_pb: estimate.sigma().value(),
            error_pb: estimate.sigma().error(),
            observables: Observables(observables.collect()),
        }
    }

    /// If the run was interrupted, `further` may end early.
    pub fn row(&self, main: &Estimate, further: &[Estimate], doubts: Vec<Doubt>) -> Result<Row> {
        let reached = |estimate: &Estimate, precision: Option<f64>| {
            let is_precise = |precision: f64| estimate.sigma().error() <= precision * estimate.sigma().value().abs();
            let is_fixed = matches!(self.rule, Rule::Fixed(_));
            !estimate.interrupted && (is_fixed || is_precise(precision.unwrap_or(self.settings.integration.precision)))
        };
        let apart = self.further.iter().zip(further).filter_map(|(integral, estimate)| match integral {
            Further::Apart(_, _, precision) => Some((estimate, *precision)),
            Further::Alike(_) => None,
        });
        let mut all = apart.chain([(main, None)]);
        let heavy_tail = all.clone().any(|(estimate, _)| !estimate.trusted);
        let converged = all.all(|(estimate, precision)| reached(estimate, precision))
            && further.len() == self.further.len()
            && !heavy_tail
            && self.recorder.is_precise(main)
            && self.shortfall(further) <= 1.0;

        let own = &main.of_models([(f64::from(!self.has_stand_in), 0)].into_iter(), self.main.slots());
        let mut slopes = self.slopes(further).into_iter();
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
                Kind::Derivative { .. } => {
                    let slope = rest.nth(1).and(slopes.next());
                    slope.map(|(slope, _)| Measured::Derivative { derivative: slope.value(), error: slope.error() })
                }
                Kind::Moment { normalised: true, .. } if own.sigma().value() == 0.0 => None,
                _ => Some(self.recorder.result(index, own, Some(&own.sigma())).ok_or_else(undefined)?),
            };
            observables.0.extend(measured.map(|measured| (observable.name.clone(), measured)));
        }
        let choices = BAND.iter().zip(rest).map(|(&(scheme, isr), sigma)| Choice {
            scheme: scheme.name().into(),
            isr: isr.name().into(),
            sigma_pb: sigma.value(),
            error_pb: sigma.error(),
        });
        let sigma = own.sigma();
        if !sigma.error().is_finite() || main.passed == main.not_finite {
            return Err(input!(
                "{}: no point passed the cuts with a finite weight; loosen them, or take more points",
                self.settings.process
            ));
        }
        Ok(Row {
            sigma_pb: sigma.value(),
            error_pb: sigma.error(),
            points: main.points,
            converged,
            heavy_tail,
            doubts,
            pilot_points: main.pilot_points,
            passed_points: main.passed,
            not_finite_points: main.not_finite + further.iter().map(|estimate| estimate.not_finite).sum::<u64>(),
            observables,
            expansion: self.monomials.iter().map(|(powers, weights)| self.term(main, powers, weights)).collect(),
            theory_band: band(choices.collect()).filter(|band| band.central_pb > 0.0),
            ..self.blank_row()
        })
    }
}

fn band(choices: Vec<Choice>) -> Option<Band> {
    let central_pb = choices.get(BAND_CENTRE).filter(|_| choices.len() == BAND.len())?.sigma_pb;
    let reach = |sign: f64| choices.iter().map(|choice| sign * (choice.sigma_pb - central_pb)).fold(0.0, f64::max);
    Some(Band { central_pb, plus_pb: reach(1.0), minus_pb: reach(-1.0).abs(), choices })
}
