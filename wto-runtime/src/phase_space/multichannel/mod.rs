//! The default phase space: each channel is a chain of two-body steps along its propagators.

mod channel;
mod decay;
mod maps;
mod radiation;
mod symmetry;

use channel::Channel;
pub(crate) use radiation::Radiation;
pub(crate) use symmetry::symmetries;

use super::{Cube, Route};
use crate::cuts::Selection;
use crate::points::Points;
use crate::simd::{At, Isa, Job, Lanes, Twice};
use crate::{Beams, Cuts};

/// The azimuths, and the sharing of radiation between the beams, whose two ends nearly meet.
pub(crate) const PERIODIC: [usize; 3] = [4, 6, super::RADIATION[1]];

pub(crate) struct Multichannel {
    channels: Vec<Channel>,
    pub radiation: Option<Radiation>,
}

impl Multichannel {
    pub fn new(routes: &[Route], beams: &Beams, cuts: &Cuts) -> Self {
        let channels = routes.iter().map(|route| Channel::new(route, cuts, beams.energy.powi(2))).collect();
        Self { channels, radiation: Radiation::new(beams, cuts) }
    }

    /// Turns the beams and weights in `points` into whole points that have passed the cuts or have weight zero.
    pub fn sample(&self, channel: usize, cube: &Cube, selection: &Selection, points: &mut Points, isa: Isa) {
        if let Some(radiation) = &self.radiation {
            radiation.sample(cube, points, isa);
        }
        isa.run(Sample { channel: &self.channels[channel], cube, selection, points });
    }
}

struct Sample<'a> {
    channel: &'a Channel,
    cube: &'a Cube,
    selection: &'a Selection,
    points: &'a mut Points,
}

impl Job for Sample<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        for vector in 0..self.points.count.div_ceil(2 * L::WIDTH) {
            let at = At::new(Twice(zero, zero), vector);
            self.channel.sample(at, self.cube, self.points);
            self.selection.apply(at, self.points);
        }
    }
}
