//! Turns the estimates of a task's integrals into its row of results.

use itertools::Itertools;
use wto_runtime::{Estimate, Quantity};

use super::{Further, Task, band};
use crate::error::{Result, input};
use crate::physics::loops::ORDERS;
use crate::physics::observables::Kind;
use crate::report::nlo::{self, Contribution, Corrected};
use crate::report::{Doubt, Inputs, Measured, Observables, Row, Term};
use crate::run::derivative::Stencil;
use crate::settings::Rule;

/// A derivative, with the relative precision that is asked of it.
struct Slope {
    value: f64,
    error: f64,
    precision: Option<f64>,
}

impl Task {
    /// The row of a task whose cross section is exactly zero.
    pub fn zero_row(&self) -> Row {
        let mut observables = Observables::default();
        for observable in &self.settings.observables {
            let measured = match &observable.kind {
                Kind::Moment { normalised: true, .. } => continue,
                Kind::Moment { .. } => Measured::Moment { moment: 0.0, error: 0.0 },
                Kind::Density { at, .. } => Measured::Density { density: 0.0, error: 0.0, at: *at },
                Kind::Derivative { .. } => Measured::Derivative { derivative: 0.0, error: 0.0 },
                Kind::Histogram { edges, .. } => Measured::histogram(edges, &vec![(0.0, 0.0); observable.bins() + 2]),
            };
            observables.0.insert(observable.name.clone(), measured);
        }
        let born = Contribution { name: "born".into(), sigma_pb: 0.0, error_pb: 0.0 };
        let contributions = self.settings.corrections.nlo.is_on().then_some(born).into_iter().collect();
        Row { observables, contributions, is_cut_away: self.main.is_cut_away, ..self.blank_row() }
    }

    /// The row of a task whose cuts no trial point has passed.
    pub fn empty_row(&self) -> Row {
        Row { is_cut_away: true, ..self.zero_row() }
    }

    fn blank_row(&self) -> Row {
        let inputs = Inputs::new(&self.inputs(), self.settings.beams.particle);
        Row::blank(self.settings.process.to_string(), self.settings.energy, inputs)
    }

    /// The derivatives, as far as `further` has their integrals.
    fn slopes(&self, further: &[Estimate]) -> Vec<Slope> {
        let alike = self.further.iter().zip(further).filter(|(integral, _)| matches!(integral, Further::Alike(_)));
        let sides: Vec<&Estimate> = alike.map(|(_, estimate)| estimate).collect();
        let derivatives = self.settings.observables.iter().filter(|own| matches!(own.kind, Kind::Derivative { .. }));
        let slope = |(sides, (stencil, precision)): (&[&Estimate], (&Stencil, _))| {
            let factor = 0.5 / stencil.step;
            let slope = sides[0].sigma().combined(factor, &sides[1].sigma(), -factor);
            // The scatter cannot show points that cross a cut if none has, so the error includes what one would add.
            let one_point = factor * sides[0].sigma().value() / sides[0].passed.max(1) as f64;
            let error = if stencil.is_of_leg { slope.error().hypot(one_point) } else { slope.error() };
            Slope { value: slope.value(), error, precision }
        };
        let asked = self.stencils.iter().zip(derivatives.map(|observable| observable.precision));
        sides.chunks_exact(2).zip(asked).map(slope).collect()
    }

    /// The largest ratio of the error of a derivative to the error that the card allows it.
    pub fn shortfall(&self, further: &[Estimate]) -> f64 {
        let excess = |slope: Slope| Some(slope.error / (slope.precision? * slope.value.abs()));
        self.slopes(further).into_iter().filter_map(excess).fold(0.0, f64::max)
    }

    /// The coefficients of one monomial of the expansion. A mean is not a polynomial, so its moment is expanded instead.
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

    /// With corrections, the parts of σ and their size. A state that has none of the order asked for has only its Born term.
    fn corrections(&self, main: &Estimate, sigma: &Quantity) -> (Vec<Contribution>, Option<Corrected>) {
        if !self.settings.corrections.nlo.is_on() {
            return Default::default();
        }
        let names = self.main.contribution_names();
        let first = self.main.all_slots() - names.len();
        let mut parts: Vec<(String, Quantity)> =
            names.into_iter().zip(first..).map(|(name, slot)| (name, main.observed(slot - 1))).collect();
        if parts.is_empty() {
            parts.push(("born".into(), sigma.clone()));
        }
        let contribution = |(name, own): &(String, Quantity)| Contribution {
            name: name.clone(),
            sigma_pb: own.value(),
            error_pb: own.error(),
        };
        let (contributions, ratio) = (parts.iter().map(contribution).collect::<Vec<_>>(), sigma.over(&parts[0].1));
        let beta = self.main.beams.structure_function().map_or(0.0, |function| function.beta);
        let born = contributions[0].sigma_pb;
        let [weak, strong] = ORDERS.map(|(name, _)| {
            let correction = self.main.nlo.iter().find(|correction| correction.name == name)?;
            let own = contributions.iter().filter(|own| correction.names().contains(&own.name));
            Some(own.map(|own| own.sigma_pb / born).sum())
        });
        let missing_pb = born.abs() * nlo::missing(weak, strong, beta, self.settings.energy);
        let size = Corrected { ratio: ratio.value(), ratio_error: ratio.error(), missing_pb };
        (contributions, (missing_pb + size.ratio_error).is_finite().then_some(size))
    }

    /// The row for the estimates of the main and the further integrals. After an interruption `further` may end early.
    pub fn row(&self, main: &Estimate, further: &[Estimate], doubts: Vec<Doubt>) -> Result<Row> {
        let reached = |estimate: &Estimate, precision: Option<f64>| {
            let is_precise = |precision: f64| estimate.sigma().error() <= precision * estimate.scale();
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
                    "observables.{}: the expression is not finite at some points; look for a root, a logarithm, a division, or the direction or the rest frame of what has none",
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
                    slope.map(|slope| Measured::Derivative { derivative: slope.value, error: slope.error })
                }
                Kind::Moment { normalised: true, ref of, .. } if own.sigma().value() == 0.0 || of.is_empty() => None,
                _ => Some(self.recorder.result(index, own, Some(&own.sigma())).ok_or_else(undefined)?),
            };
            observables.0.extend(measured.map(|measured| (observable.name.clone(), measured)));
        }
        let sigma = own.sigma();
        if !sigma.error().is_finite() || main.passed == main.not_finite {
            return Err(input!(
                "{}: no point passed the cuts with a finite weight; loosen them, or take more points",
                self.settings.process
            ));
        }
        let (contributions, nlo) = self.corrections(main, &sigma);
        Ok(Row {
            contributions,
            nlo,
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
            theory_band: band::spanned_by(rest),
            ..self.blank_row()
        })
    }
}
