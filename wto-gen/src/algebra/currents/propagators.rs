//! The ends of a diagram and the lines inside it. Each propagator takes the i of one vertex with it.

use super::{COLUMN_LEGS, Gauge, Generator, Marks, Tree, Wave, columns, members};
use crate::algebra::components::{Four, Ring};
use crate::algebra::program::{Node, Value};
use crate::model::{LegSet, Species};
use crate::syntax::Spin;

impl Generator<'_> {
    fn input(&mut self, column: usize, is_real: bool) -> Value {
        self.program.intern(Node::Input(column), is_real)
    }

    /// `sign` times the outgoing momentum of some legs.
    pub(super) fn momentum(&mut self, legs: u8, sign: f64) -> Four<Value> {
        if legs == 0b11_1111 {
            return [None; 4];
        }
        let half = LegSet(legs).shorter_side(6);
        let (first, sign) = (columns::momentum(half), if half.0 == legs { sign } else { -sign });
        let across = (legs & !0b11 != 0).then(|| self.input(first + 2, false).scaled(sign));
        let [plus, minus] = [0, 1].map(|offset| Some(self.input(first + offset, true).scaled(sign)));
        [plus, minus, across, across.map(|across| self.program.conj(across))]
    }

    fn is_massive(&self, species: Species) -> bool {
        let particle = &self.model.particles[species];
        particle.mass.is_some()
            || self.request.with_masses && particle.light_mass.is_some_and(|slot| self.request.active[slot])
    }

    pub(super) fn external(&mut self, leg: usize, is_right: bool) -> Wave {
        let species = self.incoming(leg);
        let halves = [0, 1].map(|half| {
            let (first, is_there) = (columns::spinor(leg, half), half == 0 || self.is_massive(species));
            // The positron has θ = π, and the electron θ = 0.
            [
                (is_there && leg != 0).then(|| self.input(first, true)),
                (is_there && leg != 1).then(|| self.input(first + 1, leg == 0)),
            ]
        });
        let spinor = self.program.spinor(halves, is_right, [0, 3, 5].contains(&leg), leg.is_multiple_of(2));
        Wave {
            species,
            legs: 1 << leg,
            marks: Marks::default(),
            parts: vec![(Value::ONE, spinor)],
            trees: vec![Tree::default()],
        }
    }

    /// One over p² − M² + iMΓ.
    fn denominator(&mut self, legs: LegSet, species: Species) -> Value {
        let pole = Some(self.model.particles.either(species)).filter(|_| self.is_massive(species));
        self.program.intern(Node::Propagator(legs, pole), self.model.particles[species].width.is_none())
    }

    pub(super) fn propagated(&mut self, mut wave: Wave, hands: u8) -> Vec<Wave> {
        let (particles, legs, spin) =
            (&self.model.particles, LegSet(wave.legs).shorter_side(6), self.spin(wave.species));
        if spin == Spin::Fermion && (wave.legs & COLUMN_LEGS).count_ones() == 1 {
            return vec![Wave { parts: vec![(Value::ONE, self.total(&wave.parts))], ..wave }];
        }
        let line = (legs, if spin == Spin::Fermion { wave.species } else { particles[wave.species].anti });
        wave.trees.iter_mut().for_each(|tree| tree.lines.push(line));
        wave.marks.watched.extend(self.is_watched(line.1).then_some(line));
        wave.marks.has_octet |= particles[wave.species].colours == 8;
        let denominator = self.denominator(legs, wave.species);
        if spin == Spin::Fermion {
            return self.fermion(wave, denominator, hands);
        }
        if spin == Spin::Vector {
            self.add_longitudinal(&mut wave);
            self.choose_gauge(&mut wave);
        }
        let factor = denominator.scaled(if spin == Spin::Vector { 1.0 } else { -1.0 });
        wave.parts.iter_mut().for_each(|part| part.0 = self.program.product(part.0, factor));
        vec![wave]
    }

    /// −(p̸ + m)/(p² − m²) on a column.
    fn fermion(&mut self, wave: Wave, denominator: Value, hands: u8) -> Vec<Wave> {
        let (sum, momentum) = (self.total(&wave.parts), self.momentum(wave.legs, -1.0));
        // The denominator goes with the momentum, which all helicities share.
        let factor = denominator.scaled(-1.0);
        let momentum = self.program.combination(&[(factor, momentum)]);
        let mut terms = vec![(Value::ONE, self.program.slash(momentum, sum, false))];
        if self.is_massive(wave.species) {
            let mass = self.program.intern(Node::Mass(self.model.particles.either(wave.species)), true);
            terms.push((self.program.product(mass, factor), sum));
        }
        let name = format!("{}_{}", self.model.particles[wave.species].name, LegSet(wave.legs).label());
        let hands: String = members(wave.legs).map(|leg| if hands >> leg & 1 == 1 { 'r' } else { 'l' }).collect();
        // Where a family may have the same diagram without the mass, that term must be told apart.
        let groups = terms.chunks(if self.request.with_masses { 2 } else { 1 }).zip([false, true]);
        let finish = |(terms, is_flipped): (&[_], bool)| {
            let spinor = self.program.combination(terms);
            for (k, value) in spinor.into_iter().enumerate() {
                value.into_iter().for_each(|value| self.program.label(value, || format!("{name}_{hands}_{k}")));
            }
            Wave {
                parts: vec![(Value::ONE, spinor)],
                marks: Marks { is_flipped, ..wave.marks.clone() },
                ..wave.clone()
            }
        };
        groups.map(finish).collect()
    }

    /// Adds −p (p·J)/M² to a massive vector, unless its current is conserved.
    fn add_longitudinal(&mut self, wave: &mut Wave) {
        let has_mass = members(wave.legs).any(|leg| self.is_massive(self.request.flavours[leg]));
        if self.is_massive(wave.species) && (has_mass || wave.trees.iter().any(|tree| tree.own_vertices != 0)) {
            let momentum = self.momentum(wave.legs, 1.0);
            let terms: Vec<_> = wave
                .parts
                .iter()
                .map(|&(coefficient, current)| (-1.0, Some(coefficient), self.program.dot(momentum, current)))
                .collect();
            if let Some(divergence) = self.program.bilinear(terms) {
                let scale =
                    self.program.intern(Node::OverMassSquared(self.model.particles.either(wave.species)), false);
                wave.parts.push((self.program.product(scale, divergence), momentum));
            }
        }
    }

    fn choose_gauge(&mut self, wave: &mut Wave) {
        let (momentum, beams) = (self.momentum(wave.legs, 1.0), wave.legs & 0b11);
        match self.request.gauge {
            _ if Some(wave.species) != self.photon() => {}
            Gauge::Probe(true) if beams == 0b11 => wave.parts.iter_mut().for_each(|part| part.1 = momentum),
            Gauge::LightCone if beams.count_ones() == 1 => {
                // The component along the beam is left out, not cancelled: its rounding would undo all.
                let (current, along) = (self.total(&wave.parts), usize::from(beams == 0b01));
                let Some((own, size)) = current[along].zip(momentum[along]) else { return };
                let inverse = self.program.function("recip", size);
                let share = self.program.product(own, inverse).scaled(-1.0);
                let mut rest = self.program.combination(&[(Value::ONE, current), (share, momentum)]);
                rest[along] = None;
                wave.parts = vec![(Value::ONE, rest)];
            }
            _ => {}
        }
    }
}
