//! What a parton shower needs beside the momenta of an event: its helicities, its colours and its mothers.
//!
//! The helicity set and the colour flow are drawn by their shares of |M|². The mothers are the resonances of the channel
//! that gave the point, as far as the point lies on their peaks and the colour flow fits their colours.

use std::cmp::Reverse;

use wto_gen::internal::{Flow, Helicities, Particle, Spin};

use crate::amplitude::{Amplitude, Propagator};
use crate::kinematics::{Collision, Finals, Group, LegSet, OnPeak, Relabelling};

/// Some particles count as a resonance's daughters within so many widths of its mass.
const RESONANCE_WINDOW: f64 = 15.0;
/// The same for a very narrow resonance, which hardly any background lies beside, and whose mother may fly far.
const NARROW_WINDOW: f64 = 1e4;

/// The number of the colour line that a particle carries, and that of its anticolour line. They count from 1, and 0 is
/// for none.
pub type Colours = [u8; 2];

/// An event of unit weight with any number of final particles, which are in the order of the process.
#[derive(Clone, Debug, Default)]
pub struct LabelledEvent {
    /// The momenta.
    pub point: Collision,
    /// ±1, for the positive and the negative beam.
    pub beam_helicities: [i8; 2],
    /// ±1, or 0 for a longitudinal vector. A scalar has none.
    pub helicities: Finals<Option<i8>>,
    /// The colour flow.
    pub colours: Finals<Colours>,
    /// The resonances. One that comes from another stands after it.
    pub mothers: Finals<Mother>,
    /// Whether this is a further copy of a point whose weight exceeded the ceiling.
    pub is_repeat: bool,
    /// Its weight in each variation of the setup.
    pub weights: Vec<f64>,
}

/// A resonance inside an event.
#[derive(Clone, Copy, Debug, Default)]
pub struct Mother {
    /// Its PDG code.
    pub code: i32,
    /// The final particles that come from it, directly or through other resonances.
    pub products: Group,
    /// The lines that do not end among its products.
    pub colours: Colours,
}

/// Labels the events of one process.
pub(super) struct Labeller<'a> {
    amplitude: &'a Amplitude,
    /// The particle that enters on each leg of the kernel.
    incoming: Vec<&'static Particle>,
    /// The final particles, in the order of the process.
    finals: Vec<&'static Particle>,
}

impl<'a> Labeller<'a> {
    pub fn new(amplitude: &'a Amplitude) -> Self {
        let process = &amplitude.process;
        let incoming = process.incoming().into_iter().map(|species| &process.theory.particles()[species.0]).collect();
        Self { amplitude, incoming, finals: process.particles() }
    }

    /// Gives an event the helicities of a set of the kernel.
    pub fn set_helicities(&self, event: &mut LabelledEvent, set: Helicities) {
        let to_user = &self.amplitude.process.to_user;
        event.helicities.set_len(self.finals.len());
        for (leg, particle) in self.incoming.iter().enumerate() {
            let helicity = self.amplitude.process.helicity(set, leg);
            if LegSet::BEAMS.contains(leg) {
                event.beam_helicities[to_user.leg(leg)] = helicity;
            } else {
                event.helicities[to_user.places[leg - 2]] = (particle.spin != Spin::Scalar).then_some(helicity);
            }
        }
    }

    /// Gives an event the colours of a flow of the kernel.
    pub fn set_colours(&self, event: &mut LabelledEvent, flow: Flow) {
        let to_user = &self.amplitude.process.to_user;
        event.colours.set_len(self.finals.len());
        for ([from, to], line) in flow.links().zip(1..) {
            // A leg that brings a colour in takes an anticolour out. Charge conjugation exchanges the two.
            let ends = if to_user.mirrored { [from, to] } else { [to, from] };
            for (side, leg) in ends.into_iter().enumerate() {
                event.colours[to_user.places[leg - 2]][side] = line;
            }
        }
    }

    /// Gives mothers to an event that has its colours. It is the image under `symmetry` of a point from the channel with
    /// these `lines`, and `on_peaks` has the precise squared masses of that image.
    pub fn set_mothers(
        &self,
        event: &mut LabelledEvent,
        lines: &[Propagator],
        symmetry: &Relabelling,
        on_peaks: &[OnPeak],
    ) {
        let process = &self.amplitude.process;
        for line in lines.iter().filter(|line| line.is_resonance()) {
            let Some(particle) = line.particle.map(|number| &process.theory.particles()[number]) else { continue };
            let has_beams = line.legs.includes(LegSet::BEAMS);
            let legs = if has_beams { line.legs.complement(self.incoming.len()) } else { line.legs };
            let products: Group = legs.iter().map(|leg| process.to_user.places[symmetry.places[leg - 2]]).collect();

            // The width of the line may be that of a veto.
            let width = particle.width.map_or(0.0, |slot| self.amplitude.values()[slot].re);
            let is_on_peak = match on_peaks.iter().find(|(legs, _)| *legs == symmetry.propagator(line.legs)) {
                Some((_, square)) => {
                    let off_shell = square.rounded - line.mass.powi(2) + square.residue;
                    off_shell.abs() < 2.0 * NARROW_WINDOW * line.mass * width
                }
                None => (products.momentum(&event.point.finals).mass() - line.mass).abs() < RESONANCE_WINDOW * width,
            };
            if is_on_peak && let Some(mother) = self.mother(particle, products, &event.colours) {
                event.mothers.push(mother);
            }
        }
        event.mothers.sort_by_key(|mother| Reverse(mother.products.len()));
    }

    /// The particle or its antiparticle as the mother of some products. `None` if neither has the colours that leave
    /// them, or if it has no PDG code.
    fn mother(&self, particle: &'static Particle, products: Group, colours: &[Colours]) -> Option<Mother> {
        let open = open_colours(products, colours)?;
        let products_have = |of: fn(&Particle) -> f64| products.places().map(|place| of(self.finals[place])).sum();
        let charge: f64 = products_have(|product| product.charge);
        let fits = |candidate: &&Particle| {
            let has_colours = [candidate.has_colour(), candidate.has_anticolour()] == open.map(|line| line > 0);
            has_colours && (candidate.charge - charge).abs() < 1e-9
        };
        // Only its fermion number tells a neutral lepton from its antiparticle.
        let mut candidates = [particle, &self.amplitude.process.theory.particles()[particle.anti.0]];
        if fermion_number(particle) * products_have(fermion_number) < 0.0 {
            candidates.reverse();
        }
        let code = candidates.into_iter().find(fits)?.pdg;
        (code != 0).then_some(Mother { code, products, colours: open })
    }
}

/// The colour and the anticolour that leave a group. `None` if two of a kind do, which no single particle can carry.
fn open_colours(group: Group, colours: &[Colours]) -> Option<Colours> {
    let mut open = [0; 2];
    for place in group.places() {
        for (side, &line) in colours[place].iter().enumerate() {
            if line > 0 && !group.places().any(|other| colours[other][1 - side] == line) {
                if open[side] > 0 {
                    return None;
                }
                open[side] = line;
            }
        }
    }
    Some(open)
}

fn fermion_number(particle: &Particle) -> f64 {
    match particle.spin {
        Spin::Fermion if particle.is_anti => -1.0,
        Spin::Fermion => 1.0,
        _ => 0.0,
    }
}
