//! The default phase space: each channel is a chain of two-body steps along its propagators.

mod channel;
mod decay;
mod draft;
mod maps;
mod radiation;

use channel::Channel;
pub(crate) use draft::Draft;
pub(crate) use radiation::Radiation;

use super::{Beams, Cube, CutSet, FINAL_STATE, RADIATION, Route, Selection};
use crate::integration::{Axis, Map};
use crate::kinematics::{InvariantBlock, LegSet, Points, Precise};
use crate::simd::{Isa, Job, Lanes};

/// One channel, with its radiation.
pub(crate) struct Multichannel {
    channel: Channel,
    radiation: Option<Radiation>,
    /// Twice the nominal energy of each beam.
    nominal: [f64; 2],
}

impl Multichannel {
    pub fn new(route: &Route, beams: &Beams, cuts: &CutSet) -> Self {
        Self {
            channel: Channel::new(route, cuts, beams.reach().powi(2)),
            radiation: Radiation::new(route, beams, cuts),
            nominal: beams.nominal(),
        }
    }

    pub fn axis(&self, dimension: usize, route: &Route, beams: &Beams) -> Axis {
        if let Some(coordinate) = FINAL_STATE.iter().position(|&own| own == dimension) {
            return self.channel.axis(coordinate);
        }
        let map = match &self.radiation {
            Some(radiation) if dimension == RADIATION[0] => radiation.first_map(&route.annihilation, beams),
            _ => Map::flat(),
        };
        // The two ends of the sharing of radiation between the beams nearly meet.
        Axis { map, periodic: dimension == RADIATION[1] }
    }

    /// Turns the beams and weights in `points` into whole points that have passed the cuts or have weight zero.
    pub fn sample(&self, cube: &Cube, selection: &Selection, points: &mut Points, draft: &mut Draft, isa: Isa) {
        if let Some(radiation) = &self.radiation {
            radiation.sample(cube, points, draft, isa);
        }
        isa.run(Sample { of: self, cube, points, draft });
        selection.apply(points, isa);
    }

    /// Gives the points that remain the squared masses that were drawn on very narrow peaks.
    pub fn hand_on_peaks(&self, draft: &Draft, points: &Points, invariants: &mut InvariantBlock) {
        let annihilation =
            self.radiation.as_ref().filter(|own| own.is_very_narrow).map(|_| (draft::ANNIHILATION, LegSet::BEAMS));
        for (place, legs) in self.channel.narrow_peaks().chain(annihilation) {
            let drawn = &draft.on_peaks[place];
            for (point, &origin) in points.origin[..points.count].iter().enumerate() {
                let square = Precise { rounded: drawn.rounded.0[origin], residue: drawn.residue.0[origin] };
                invariants.set_on_peak(point, (legs, square));
            }
        }
    }
}

struct Sample<'a> {
    of: &'a Multichannel,
    cube: &'a Cube,
    points: &'a mut Points,
    draft: &'a mut Draft,
}

impl Job for Sample<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        self.of.channel.sample(zero, self.of.nominal, self.cube, self.points, self.draft);
    }
}
