//! Which particle plays which part in the seven invariants, so that the peaks of one channel lie along its axes.

use itertools::Itertools;

use super::Pin;
use crate::amplitude::Propagator;
use crate::phase_space::Route;

/// The pairs of m₋², m₊², M₀² and m₀².
const MAPPED: [[usize; 2]; 4] = [[0, 1], [2, 3], [1, 2], [0, 3]];

/// The pole in t_W or t₁. Beam 0 is the positron.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(super) enum Peak {
    None,
    /// The first particle is this beam, after it has emitted a photon.
    Scattered(usize),
    /// The first pair is emitted by this beam, which becomes a massless fermion.
    Emitted(usize),
}

pub(super) struct Layout {
    /// The kernel's leg for each particle.
    pub places: [usize; 4],
    /// The propagators in m₋², m₊², M₀² and m₀².
    pub poles: [Option<Propagator>; 4],
    pub peak: Peak,
    /// Now always on m₊, or on the angle of the first particle.
    pub pin: Option<Pin>,
}

impl Layout {
    /// The best of the orders that the pin, which is in the kernel's order, allows.
    pub fn new(route: &Route, pin: Option<Pin>) -> Self {
        let orders = (0..4).permutations(4).filter_map(|places| places.into_iter().collect_array());
        let layouts = orders.filter_map(|places| Self::with_order(route, places, pin));
        layouts.min_by_key(|(_, cost)| *cost).expect("some order fits a pin").0
    }

    fn with_order(route: &Route, places: [usize; 4], pin: Option<Pin>) -> Option<(Self, usize)> {
        let pairs = MAPPED.map(|legs| legs.map(|leg| places[leg]).into_iter().sorted().collect_vec());
        let side = |legs: &[usize]| pairs.iter().position(|pair| legs.iter().sorted().eq(pair));
        let pin = match pin {
            Some(Pin::Masses { pair, own, other, value }) => Some(match side(&pair)? {
                1 => Pin::Masses { pair: MAPPED[1], own, other, value },
                0 if other != 0.0 => Pin::Masses { pair: MAPPED[1], own: other, other: own, value },
                _ => return None,
            }),
            Some(Pin::Angle { particle, .. }) if particle != places[0] => return None,
            other => other,
        };
        let (mut layout, mut cost) = (Self { places, poles: [None; 4], peak: Peak::None, pin }, 0);
        for line in &route.lines {
            match (line.legs.is_timelike(), &line.legs.finals()[..]) {
                (true, pair @ [_, _]) => {
                    // The earlier a mass is chosen, the less its limits move.
                    let side = side(pair).inspect(|&side| layout.poles[side] = Some(*line));
                    cost += side.map_or(1000, |side| [0, 1, 20, 21][side]) * if line.is_narrow() { 100 } else { 1 };
                }
                (false, &[leg]) if line.mass == 0.0 && leg == places[0] => {
                    layout.peak = Peak::Scattered(line.legs.iter().next()?);
                }
                (false, [_]) if line.mass == 0.0 => cost += 10,
                (false, pair @ [_, _]) if line.mass == 0.0 && layout.peak == Peak::None => {
                    layout.peak =
                        side(pair).filter(|&side| side < 2).map_or(Peak::None, |side| Peak::Emitted(1 - side));
                }
                _ => {}
            }
        }
        Some((layout, cost))
    }
}
