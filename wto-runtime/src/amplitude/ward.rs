//! The photon's Ward identity, for the charged particles that a user's files declare.

use std::sync::Arc;

use itertools::Itertools;
use wto_gen::internal::{Extent, Gauge, Species, ValueKind, generic};

use super::Physics;
use super::assembly::{Assembly, further};
use super::kernel::Pole;
use super::tables::Theory;

/// With the photon's momentum for its current, |M|² is rounding alone: far below this share of the true one.
const ROUNDING: f64 = 1e-16;

impl Theory {
    /// A message for each such particle whose vertices do not fit its charge.
    #[doc(hidden)]
    pub fn ward_violations(&'static self) -> Vec<String> {
        let (model, compiled) = (self.model(), self.compiled());
        let is_suspect = |particle: &wto_gen::internal::Particle| {
            compiled.is_own(particle) && particle.charge != 0.0 && !particle.is_anti
        };
        let mut suspects = model.particles.all.iter().positions(is_suspect).collect_vec();
        let defaults = model.evaluate(&|_, _, _| None);
        let parameters = model.values.named.iter().zip(defaults).filter(|(named, _)| *named.1 == ValueKind::Parameter);
        let values = parameters.map(|((name, &kind), value)| (name.clone(), generic(name, kind, value.re))).collect();
        let (physics, mut messages) = (Physics { values, ..Physics::default() }, Vec::new());
        for state in self.families.iter().flat_map(|family| family.states) {
            let process = self.find(state.particles.into(), self.beam).filter(|_| !suspects.is_empty());
            let Some(mut assembly) = process.and_then(|process| Assembly::new(process.unlisted(), &physics).ok())
            else {
                continue;
            };
            assembly.poles = Arc::new(assembly.poles.map(|pole| Pole { constant: 0.0, ..pole }));
            let part = |is_probed| assembly.part(assembly.request(Extent::All, Gauge::Probe(is_probed), None));
            let plain = part(false);
            let lines = further(&plain).concat();
            let is_inside = |suspect: &mut usize| {
                lines.iter().any(|line| model.particles.either(line.1) == model.particles.either(Species(*suspect)))
            };
            if suspects.clone().iter_mut().any(is_inside)
                && assembly.probe(&part(true)) > ROUNDING * assembly.probe(&plain)
            {
                for particle in suspects.extract_if(.., is_inside).map(|suspect| &model.particles.all[suspect]) {
                    let state = state.particles.map(|particle| self.particles[particle].name).join(" ");
                    let message =
                        format!("the photon's Ward identity fails in {state}, in which `{}` takes part", particle.name);
                    messages.push(compiled.about(
                        particle,
                        message,
                        "give it the vertex with `A` that its charge asks for, and check the sign",
                    ));
                }
            }
        }
        messages
    }
}
