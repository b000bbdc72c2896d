//! The masses of the legs of a process, and points of no special shape that have them.

use super::{Collision, Event, Finals, Momentum, Relabelling};

/// The masses of the legs, in GeV.
#[derive(Clone, Copy, Debug, PartialEq)]
#[allow(missing_docs)]
pub struct Masses {
    pub beam: f64,
    pub finals: Finals<f64>,
}

impl Masses {
    /// Massless beams, and `count` massless final particles.
    pub fn zero(count: usize) -> Self {
        Self { beam: 0.0, finals: Finals::from_fn(count, |_| 0.0) }
    }

    /// Whether any leg has a mass.
    #[inline]
    pub fn any(&self) -> bool {
        self.beam != 0.0 || self.finals.iter().any(|&mass| mass != 0.0)
    }

    /// A point with these masses and of no special shape, at this energy or well above the threshold.
    pub fn generic_point(&self, number: u32, energy: f64) -> Collision {
        let energy = energy.max(1.5 * self.finals.iter().sum::<f64>()).max(3.0 * self.beam);
        let massless = massless_momenta(self.finals.len(), number, energy);
        // All three-momenta shrink by one factor until the energies add up again.
        let shrunk = |factor: f64| {
            let on_shell = |(q, &mass): (&Momentum, &f64)| Momentum { e: (factor * q.e).hypot(mass), ..*q * factor };
            massless.iter().zip(&self.finals).map(on_shell).collect::<Finals<_>>()
        };
        let halved = |[low, high]: [f64; 2], _| {
            let middle = (low + high) / 2.0;
            if shrunk(middle).iter().map(|q| q.e).sum::<f64>() < energy { [middle, high] } else { [low, middle] }
        };
        let finals = if self.any() { shrunk((0..60).fold([0.0, 1.0], halved)[1]) } else { massless };
        Collision { beams: [energy / 2.0; 2], photons: [0.0; 2], finals }
    }

    /// [`Self::generic_point`] for four final particles.
    pub fn generic_event(&self, number: u32, energy: f64) -> Event {
        self.generic_point(number, energy).event().expect("an event has four final particles")
    }

    pub(crate) fn relabelled(self, relabelling: Relabelling) -> Self {
        Self { finals: relabelling.inverse().places.map(|old| self.finals[old]), ..self }
    }
}

/// Four massless momenta of no special shape.
pub fn generic_event(number: u32, energy: f64) -> Event {
    Masses::zero(4).generic_event(number, energy)
}

/// `count` arbitrary massless momenta, boosted and scaled so that their sum is `energy` at rest.
fn massless_momenta(count: usize, number: u32, energy: f64) -> Finals<Momentum> {
    let arbitrary = Finals::from_fn(count, |place| {
        let serial = count as f64 * f64::from(number) + (place + 1) as f64;
        let [x, y, z] = [2.0, 3.0, 4.0].map(|axis: f64| (serial.powi(2) * axis.sqrt()).sin());
        Momentum { e: (x * x + y * y + z * z).sqrt(), x, y, z }
    });
    let total: Momentum = arbitrary.into_iter().sum();
    arbitrary.map(|q| q.seen_from(total) * (energy / total.mass()))
}
