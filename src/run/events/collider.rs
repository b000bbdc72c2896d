//! The beams as an event file describes them: their nominal momenta, their highest energies, and their crossing angle.
//!
//! Pairs of values are those of the positive and the negative beam, in this order.

use wto_runtime::{Momentum, Setup};

/// The collisions of a spectrum that are looked at to find the typical ratio of its two beams.
const PROBES: usize = 1001;
/// A spectrum has unequal nominal beams if that ratio is further from 1 than this. Beamstrahlung alone stays below it.
const LEAST_ASYMMETRY: f64 = 0.05;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Collider {
    /// The energies before spread and beamstrahlung, in the frame where the beams meet head on.
    pub nominal: [f64; 2],
    /// No beam of any event has more energy than this, in the laboratory.
    pub highest: [f64; 2],
    /// Whether the energies of the beams differ from event to event.
    pub varies: bool,
    /// The velocity along x of the frame where the beams meet head on, times γ.
    boost: f64,
}

impl Collider {
    pub fn new(setup: &Setup, crossing_angle_mrad: f64) -> Self {
        let boost = (crossing_angle_mrad / 2e3).tan();
        let spreads = setup.beams.spreads.map(|own| own.unwrap_or(setup.beams.spread));
        let [positive, negative] = setup.beams.nominal().map(|twice| twice / 2.0);
        let highest = [0, 1].map(|beam| {
            let mut alike = setup.beams;
            alike.spreads = [Some(spreads[beam]); 2];
            boost.hypot(1.0) * alike.reach() / 2.0 * (2.0 * [positive, negative][beam] / alike.energy)
        });
        let tilt = asymmetry(setup).sqrt();
        let varies = spreads != [0.0; 2] || !setup.spectrum.is_empty();
        Self { nominal: [positive * tilt, negative / tilt], highest, varies, boost }
    }

    pub fn has_crossing_angle(&self) -> bool {
        self.boost > 0.0
    }

    /// Takes a momentum from the frame where the beams meet head on to the laboratory.
    pub fn in_laboratory(&self, p: Momentum) -> Momentum {
        if !self.has_crossing_angle() {
            return p;
        }
        let gamma = self.boost.hypot(1.0);
        Momentum { e: gamma * p.e + self.boost * p.x, x: gamma * p.x + self.boost * p.e, ..p }
    }
}

/// The factor by which a spectrum changes the nominal energy of the positive beam over that of the negative one.
fn asymmetry(setup: &Setup) -> f64 {
    let Some(state) = setup.spectrum.first() else { return 1.0 };
    let ratio = |probe: usize| {
        // The golden ratio spreads the second coordinate evenly.
        let place = probe as f64 + 0.5;
        let fractions = (state.draw)([place / PROBES as f64, (place * 0.618_033_988_749_895).fract()]);
        fractions[0] / fractions[1]
    };
    let mut ratios: Vec<f64> = (0..PROBES).map(ratio).collect();
    ratios.sort_unstable_by(f64::total_cmp);
    let median = ratios[PROBES / 2];
    if median.is_normal() && median.ln().abs() > LEAST_ASYMMETRY { median } else { 1.0 }
}

/// Two head-on beams on their mass shell, with the total momentum that massless ones of these energies have.
pub(crate) fn on_shell(energies: [f64; 2], mass: f64) -> [Momentum; 2] {
    let ratio = mass * mass / (energies[0] * energies[1]);
    let behind = ratio / (2.0 + 2.0 * (1.0 - ratio).sqrt());
    [(0, -1.0), (1, 1.0)].map(|(beam, direction)| {
        let (own, other) = (energies[beam] * (1.0 - behind), energies[1 - beam] * behind);
        Momentum { e: own + other, x: 0.0, y: 0.0, z: direction * (own - other) }
    })
}
