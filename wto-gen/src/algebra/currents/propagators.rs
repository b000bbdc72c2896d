//! The propagators. Each takes the i of one vertex with it, so with D = p² − M² + iMΓ they are
//!
//! −1/D for a scalar, −(p̸ + m)/D for a fermion, and (g − p p/(M² − iMΓ))/D for a vector, in the unitary gauge.

use super::evaluation::{Evaluation, Part};
use super::{Constant, Gauge};
use crate::algebra::components::{Four, Ring};
use crate::algebra::program::{Function, Node, Value};
use crate::graph::Current;
use crate::lorentz::Slot;
use crate::model::{Helicities, LegSet, RuleTerm, Species};
use crate::syntax::Spin;

impl Evaluation<'_> {
    pub fn is_massive(&self, species: Species) -> bool {
        self.request.is_massive(species, self.model)
    }

    /// Applies its propagator to the parts of a current.
    pub fn propagated(&mut self, mut parts: Vec<Part>, current: &Current, set: Helicities) -> Vec<Part> {
        let particles = &self.model.particles;
        let pole = self.is_massive(current.species).then(|| particles.either(current.species));
        let particle = &particles[current.species];
        let is_real = pole.is_none() || particle.width.is_none();
        let legs = self.graph.physical(current.legs).shorter_side(self.graph.incoming.len());
        let mut over_denominator = self.program.intern(Node::Propagator(legs, pole), is_real);
        if let Some(slot) = particle.width_shift {
            let shift = self.constant(Constant::Slot(slot), || format!("-i M dGamma of {}", particle.name));
            over_denominator = self.program.product_of(vec![over_denominator, over_denominator, shift]);
        }
        let spin = self.spin(current.species);
        if spin == Spin::Fermion {
            return vec![(Value::ONE, self.fermion(&parts, current, over_denominator.scaled(-1.0), set))];
        }
        // Only the currents of two legs have few enough parts for a photon and a Z to gain from sharing them.
        if current.legs.len() > 2 {
            parts = self.gathered(&parts);
            self.add_longitudinal(&mut parts, current);
            if parts.len() > 1 {
                parts = vec![(Value::ONE, self.total(&parts))];
            }
        } else {
            self.add_longitudinal(&mut parts, current);
            self.choose_gauge(&mut parts, current);
        }
        let factor = over_denominator.scaled(if spin == Spin::Vector { 1.0 } else { -1.0 });
        parts.into_iter().map(|(coefficient, four)| (self.program.product(coefficient, factor), four)).collect()
    }

    /// `factor` (p̸ + m) on a column, with the momentum that runs toward the next vertex.
    fn fermion(&mut self, parts: &[Part], current: &Current, factor: Value, set: Helicities) -> Four<Value> {
        let column = self.total(parts);
        // The factor goes with the momentum, which all helicities share.
        let momentum = self.momentum(current.legs, -1.0);
        let momentum = self.program.combination(&[(factor, momentum)]);
        let mut terms = vec![(Value::ONE, self.program.slash(momentum, column, false))];
        if self.is_massive(current.species) {
            let mass = self.numerator_mass(current.species);
            terms.push((self.program.product(mass, factor), column));
        }
        let spinor = self.program.combination(&terms);
        let name = &self.model.particles[self.model.particles.either(current.species)].name;
        for (k, value) in spinor.iter().enumerate().filter_map(|(k, value)| Some((k, (*value)?))) {
            self.program.label(value, || format!("{name}_{}_{}_{k}", current.legs.label(), set.label(current.legs)));
        }
        spinor
    }

    pub fn numerator_mass(&mut self, species: Species) -> Value {
        let particle = self.model.particles.either(species);
        let declared = &self.model.particles[particle];
        match declared.numerator_mass {
            Some(slot) => self.constant(Constant::Slot(slot), || format!("the complex mass of {}", declared.name)),
            None => self.program.intern(Node::Mass(particle), true),
        }
    }

    /// Whether p · J vanishes, as it does for γ^μ between two massless external fermions.
    fn is_conserved(&self, current: &Current) -> bool {
        let is_chiral = |leg: usize| self.graph.fermions.contains(leg) && !self.is_massive(self.graph.incoming[leg]);
        let is_gamma = |term: &RuleTerm| matches!(&term.structure.chains[..], [chain] if matches!(chain.gammas[..], [Slot::Leg(_)]));
        let is_plain = |&junction: &usize| {
            let terms = self.graph.junctions[junction].rules.iter().flat_map(|&rule| &self.model.rules.all[rule].terms);
            terms.filter(|term| self.request.active[term.slot]).all(is_gamma)
        };
        current.legs.len() == 2 && current.legs.iter().all(is_chiral) && current.junctions.iter().all(is_plain)
    }

    /// Adds −p (p · J)/(M² − iMΓ) to a massive vector.
    fn add_longitudinal(&mut self, parts: &mut Vec<Part>, current: &Current) {
        let species = current.species;
        let has_term = self.spin(species) == Spin::Vector && self.request.gauge != Gauge::WithGoldstones;
        if !has_term || !self.is_massive(species) || self.is_conserved(current) {
            return;
        }
        let momentum = self.momentum(current.legs, 1.0);
        let terms: Vec<_> = parts
            .iter()
            .map(|&(coefficient, four)| (-1.0, Some(coefficient), self.program.dot(momentum, four)))
            .collect();
        if let Some(divergence) = self.program.bilinear(terms) {
            let scale = self.program.intern(Node::OverMassSquared(self.model.particles.either(species)), false);
            parts.push((self.program.product(scale, divergence), momentum));
        }
    }

    fn choose_gauge(&mut self, parts: &mut Vec<Part>, current: &Current) {
        if self.request.gauge == Gauge::Feynman || Some(current.species) != self.model.particles.photon() {
            return;
        }
        let momentum = self.momentum(current.legs, 1.0);
        match self.request.gauge {
            Gauge::Longitudinal if current.legs == LegSet::BEAMS => {
                parts.iter_mut().for_each(|(_, four)| *four = momentum)
            }
            Gauge::LightCone if !current.legs.is_timelike() => {
                let sum = self.total(parts);
                let along = usize::from(current.legs.contains(0));
                let Some((own, size)) = sum[along].zip(momentum[along]) else { return };
                let inverse = self.program.function(Function::Recip, size);
                let share = self.program.product(own, inverse).scaled(-1.0);
                let mut rest = self.program.combination(&[(Value::ONE, sum), (share, momentum)]);
                // The component along the beam is left out, not cancelled: its rounding would undo all.
                rest[along] = None;
                *parts = vec![(Value::ONE, rest)];
            }
            _ => {}
        }
    }
}
