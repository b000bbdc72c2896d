//! The photon's Ward identity: an amplitude must not change when a multiple of a photon's momentum is added to its
//! current.

use std::sync::Arc;

use itertools::Itertools;
use wto_gen::internal::{Gauge, LegSet, Listed, Particle, Request, Species, ValueKind, generic};

use super::assembly::Assembly;
use super::kernel::Pole;
use super::part::Spins;
use super::theory::FromRules;
use super::{Physics, Theory};

/// Two gauges give the same |M|² at least this well at a generic point.
const AGREEMENT: f64 = 1e-10;
/// With the photon's momentum for its current, |M|² is rounding alone: far below this share of the true one.
const ROUNDING: f64 = 1e-16;

impl Assembly<'_> {
    /// The unpolarised |M|² of a kernel at a generic point.
    fn probe(&self, kernel: &Arc<FromRules>) -> f64 {
        let amplitude = self.bare(self.parts(kernel, &Spins::default()));
        amplitude.in_own_order(&[amplitude.masses.generic_point(0, 200.0)])[0]
    }

    /// Whether two kernels that differ only in their gauge give the same.
    pub fn is_gauge_invariant(&self, first: &Arc<FromRules>, second: &Arc<FromRules>) -> bool {
        let [first, second] = [first, second].map(|kernel| self.probe(kernel));
        (first - second).abs() <= AGREEMENT * first.abs()
    }
}

impl Theory {
    /// A message for each charged particle of a user's files whose vertices do not fit its charge.
    #[doc(hidden)]
    pub fn ward_violations(&'static self) -> Vec<String> {
        let (model, compiled) = (self.model(), self.compiled());
        let is_suspect = |particle: &Particle| compiled.is_own(particle) && particle.charge != 0.0 && !particle.is_anti;
        let mut suspects = model.particles.all.iter().positions(is_suspect).map(Species).collect_vec();
        let defaults = model.evaluate(&|_, _, _| None);
        let parameters = model.values.named.iter().zip(defaults).filter(|(named, _)| *named.1 == ValueKind::Parameter);
        let values = parameters.map(|((name, &kind), value)| (name.clone(), generic(name, kind, value.re))).collect();
        let physics = Physics { values, ..Physics::default() };
        let mut messages = Vec::new();
        for state in compiled.states() {
            for culprit in self.culprits(state, &mut suspects, &physics).unwrap_or_default() {
                let particle = &model.particles[culprit];
                let state = state.finals().iter().map(|&own| &model.particles[own].name).join(" ");
                let message =
                    format!("the photon's Ward identity fails in {state}, in which `{}` takes part", particle.name);
                let hint = "give it the vertex with `A` that its charge asks for, and check the sign";
                messages.push(compiled.about(particle, message, hint));
            }
        }
        messages
    }

    /// If the identity fails for the photon that the beams annihilate into, takes out the suspects in those diagrams.
    fn culprits(&'static self, state: Listed, suspects: &mut Vec<Species>, physics: &Physics) -> Option<Vec<Species>> {
        let model = self.model();
        let photon = model.particles.photon().filter(|_| !suspects.is_empty())?;
        let process = self.find(state.finals().into(), self.usual_beams()?)?.unlisted();
        let mut assembly = Assembly::new(process, physics).ok()?;
        // Fixed widths break the identity by themselves.
        assembly.numbers.poles = Arc::new(assembly.numbers.poles.map(|pole| Pole { constant: 0.0, ..pole }));
        let mut request = assembly.request();
        request.selection.through = Some((LegSet::BEAMS, photon));

        let plain = self.rule_kernel(request.clone());
        let inside = plain.rules.diagrams(model).iter().flat_map(|diagram| &diagram.lines);
        let inside = inside.map(|&(_, own)| model.particles.either(own)).collect_vec();
        suspects.iter().find(|suspect| inside.contains(suspect))?;
        let longitudinal = self.rule_kernel(Request { gauge: Gauge::Longitudinal, ..request });
        let fails = assembly.probe(&longitudinal) > ROUNDING * assembly.probe(&plain);
        fails.then(|| suspects.extract_if(.., |suspect| inside.contains(suspect)).collect())
    }
}
