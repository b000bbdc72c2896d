//! Cuts that hold two pairs far below √s leave two jets, in which the usual channels hardly find a point.

use super::{Beams, Bounds, CutSet, Isr, Route};
use crate::kinematics::PAIRS;
use crate::simd::Lanes;

/// Pairs are jets where √ŝ is so many times their largest mass.
const NARROWNESS: f64 = 5.0;
/// In degrees. A photon's pole nearer to its beam needs the map of the route itself.
const CLEARANCE: f64 = 1.0;

/// One of the two ranges of ŝ into which a route is divided.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Jets {
    pub pairs: [[usize; 2]; 2],
    /// The largest squared mass of either.
    pub heaviest: f64,
    /// Whether this is the range in which the pairs are jets.
    pub are_formed: bool,
}

impl Jets {
    /// The ŝ around which one range gives way to the other.
    fn edge(&self) -> f64 {
        NARROWNESS * NARROWNESS * self.heaviest
    }

    /// Its range of ŝ.
    pub fn range(&self) -> Bounds {
        match self.are_formed {
            true => Bounds { min: 0.5 * self.edge(), max: f64::INFINITY },
            false => Bounds { min: 0.0, max: 3.0 * self.edge() },
        }
    }

    /// What the share of its route is multiplied by. It is never quite zero, as a spectrum can leave the only range.
    #[inline(always)]
    pub fn fading<L: Lanes>(&self, s_hat: L) -> L {
        let Bounds { min, max } = self.range();
        let ratio = if self.are_formed { s_hat.recip() * min } else { s_hat * max.recip() };
        let left = (-ratio + 1.0).max(s_hat.splat(1e-10));
        left * left * left
    }

    /// `None` if the route has these pairs itself, or a peak too sharp for the maps of jets.
    fn of(route: &Route, beams: &Beams, cuts: &CutSet, are_formed: bool) -> Option<Self> {
        let candidate = |split: usize| Self {
            pairs: [PAIRS[split], PAIRS[5 - split]],
            heaviest: cuts.mass[split].max.max(cuts.mass[5 - split].max).powi(2),
            are_formed,
        };
        let jets = (0..3).map(candidate).find(|jets| jets.edge() < beams.energy.powi(2))?;
        let is_mild = route.lines.iter().all(|line| match (line.legs.is_timelike(), line.legs.finals()) {
            (true, finals) => !line.is_narrow() && (finals.len() == 2 || line.width == 0.0),
            (false, finals) if finals.len() == 1 && line.mass == 0.0 => {
                cuts.clearance(&finals, line.legs.iter().next().unwrap_or(1)) >= CLEARANCE
            }
            _ => true,
        });
        let has_both = jets.pairs.iter().all(|&pair| route.line_on(pair).is_some());
        (is_mild && !has_both && !cuts.masses.any()).then_some(jets)
    }
}

/// Divides each class of routes that needs it. Only radiation reaches the lower range.
pub(crate) fn with_jets(classes: Vec<Vec<Route>>, beams: &Beams, cuts: &CutSet) -> Vec<Vec<Route>> {
    if !cuts.are_four_fermions() {
        return classes;
    }
    let divided = |class: Vec<Route>| {
        let part = |are_formed: bool| -> Option<Vec<Route>> {
            class
                .iter()
                .map(|route| Some(Route { jets: Some(Jets::of(route, beams, cuts, are_formed)?), ..route.clone() }))
                .collect()
        };
        match part(true) {
            Some(upper) => [Some(upper), part(false).filter(|_| beams.isr != Isr::None)],
            None => [Some(class), None],
        }
    };
    classes.into_iter().flat_map(divided).flatten().collect()
}
