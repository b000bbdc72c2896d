//! The momenta and the wave functions of the external particles.
//!
//! All are made of the two-component helicity spinor (c, S) = (cos θ/2, sin θ/2 e^(iφ)), times ω± = √(E ± |p|). In
//! light-cone components, a vector has the polarisations
//!
//! ε₊ = √2 (−c S, c S, −S², c²), ε₋ = ε₊*, and
//! ε₀ = (ω₊² c² − ω₋² |S|², ω₊² |S|² − ω₋² c², (ω₊² + ω₋²) c S, (ω₊² + ω₋²) c S*) / m.

use std::f64::consts::SQRT_2;

use super::evaluation::Evaluation;
use super::{Constant, columns};
use crate::algebra::components::{Four, Ring};
use crate::algebra::program::{Function, Node, Value};
use crate::model::{Helicities, Helicity, LegSet};
use crate::syntax::Spin;

/// ω c and ω S.
type HelicitySpinor = [Option<Value>; 2];

impl Evaluation<'_> {
    fn input(&mut self, column: usize, is_real: bool) -> Value {
        self.program.intern(Node::Input { column, is_real }, is_real)
    }

    /// `sign` times the outgoing momentum of some legs.
    pub fn momentum(&mut self, legs: LegSet, sign: f64) -> Four<Value> {
        let legs = self.graph.physical(legs);
        if legs.is_empty() {
            return [None; 4];
        }
        let shorter = legs.shorter_side(self.graph.incoming.len());
        let sign = if shorter == legs { sign } else { -sign };
        let first = columns::momentum(shorter);
        let across = (!LegSet::BEAMS.includes(shorter)).then(|| self.input(first + 2, false).scaled(sign));
        let [plus, minus] = [0, 1].map(|offset| Some(self.input(first + offset, true).scaled(sign)));
        [plus, minus, across, across.map(|across| self.program.conj(across))]
    }

    /// The wave function of a leg. If its helicity is set at run time, switches choose among all that it has.
    pub fn external(&mut self, leg: usize, set: Helicities) -> Four<Value> {
        if leg >= self.graph.incoming.len() {
            // The marker of a rational vertex.
            return [Some(Value::ONE), None, None, None];
        }
        if !self.switched.contains(leg) {
            return self.wave_function(leg, set.of(leg));
        }
        let mut parts = Vec::new();
        for &helicity in self.request.helicities(leg, self.model) {
            let words = || format!("1 if leg {} is {helicity:?}, else 0", leg + 1);
            parts.push((self.constant(Constant::Switch(leg, helicity), words), self.wave_function(leg, helicity)));
        }
        self.program.combination(&parts)
    }

    fn wave_function(&mut self, leg: usize, helicity: Helicity) -> Four<Value> {
        let particle = &self.model.particles[self.graph.incoming[leg]];
        let is_beam = LegSet::BEAMS.contains(leg);
        let is_right = helicity == Helicity::Right;
        match particle.spin {
            Spin::Scalar => [Some(Value::ONE), None, None, None],
            Spin::Fermion => {
                // The column of an antifermion has the other chirality than its field. A final particle enters as v.
                let mut halves = [0, 1].map(|half| self.helicity_spinor(leg, half));
                if self.request.negative_masses.contains(leg) {
                    // The smaller half is in proportion to the mass.
                    halves[1] = halves[1].map(|entry| entry.map(|entry| entry.scaled(-1.0)));
                }
                self.program.spinor(halves, is_right != particle.is_anti, !is_beam, false)
            }
            Spin::Vector if helicity == Helicity::Longitudinal => self.longitudinal(leg),
            // A final particle enters with ε*.
            Spin::Vector => self.transverse(leg, is_right == is_beam),
        }
    }

    /// Half 0 has ω₊. Half 1 has ω₋, which is zero without a mass.
    fn helicity_spinor(&mut self, leg: usize, half: usize) -> HelicitySpinor {
        let first = columns::spinor(leg, half);
        let is_there = half == 0 || self.request.is_massive(self.graph.incoming[leg], self.model);
        // The positive beam has θ = π and φ = 0, and the negative one θ = 0.
        let cos = (is_there && leg != 0).then(|| self.input(first, true));
        let sin = (is_there && leg != 1).then(|| self.input(first + 1, leg == 0));
        [cos, sin]
    }

    /// ω² c² and ω² |S|², as real numbers.
    fn squares(&mut self, leg: usize, half: usize) -> [Option<Value>; 2] {
        let [cos, sin] = self.helicity_spinor(leg, half);
        let first = columns::spinor(leg, half);
        let [re, im] = [1, 2].map(|offset| sin.map(|_| self.input(first + offset, true)));
        [self.program.bilinear([(1.0, cos, cos)]), self.program.bilinear([(1.0, re, re), (1.0, im, im)])]
    }

    fn transverse(&mut self, leg: usize, is_plus: bool) -> Four<Value> {
        let [cos, sin] = self.helicity_spinor(leg, 0);
        let squares = self.squares(leg, 0).into_iter().flatten().collect();
        let Some(omega_squared) = self.program.sum(squares) else { return [None; 4] };
        let norm = self.program.function(Function::Recip, omega_squared.scaled(1.0 / SQRT_2));
        let entries = [(-1.0, cos, sin), (1.0, cos, sin), (-1.0, sin, sin), (1.0, cos, cos)];
        let entries = entries.map(|entry| self.program.bilinear([entry]));
        let plus = self.program.combination(&[(norm, entries)]);
        // Conjugation exchanges the components x + i y and x − i y.
        let minus = [0, 1, 3, 2].map(|k| plus[k].map(|entry| self.program.conj(entry)));
        if is_plus { plus } else { minus }
    }

    fn longitudinal(&mut self, leg: usize) -> Four<Value> {
        let [large, small] = [0, 1].map(|half| self.squares(leg, half));
        let one = Some(Value::ONE);
        let plus = self.program.bilinear([(1.0, large[0], one), (-1.0, small[1], one)]);
        let minus = self.program.bilinear([(1.0, large[1], one), (-1.0, small[0], one)]);
        let halves = [0, 1].map(|half| self.helicity_spinor(leg, half));
        let across = self.program.bilinear(halves.map(|[cos, sin]| (1.0, cos, sin)));
        let mass = self.program.intern(Node::Mass(self.model.particles.either(self.graph.incoming[leg])), true);
        let over_mass = self.program.function(Function::Recip, mass);
        self.program.combination(&[(over_mass, [plus, minus, across, across.map(|own| self.program.conj(own))])])
    }
}
