//! Multichannel phase space: one channel for each set of propagators in the diagrams.
//!
//! The integrand is split by a partition of unity made of those propagators. Each part is then an integral of its own,
//! with its own maps, and the cuts can serve as its limits, since no channel needs another's density.

mod channel;
mod decay;
mod maps;
mod partition;
mod radiation;
mod routes;
mod symmetry;

use itertools::Itertools;

pub(crate) use channel::Channel;
pub(crate) use partition::{Partition, Shares};
pub(crate) use radiation::Radiation;
pub(crate) use routes::{Route, routes};
pub(crate) use symmetry::symmetries;

use super::Cube;
use crate::cuts::Selection;
use crate::event::Relabelling;
use crate::points::Points;
use crate::simd::{At, Isa, Job, Lanes, Twice};
use crate::{Amplitude, Beams, Cuts};

/// The azimuths, and the sharing of radiation between the beams, whose two ends nearly meet.
pub(crate) const PERIODIC: [usize; 3] = [4, 6, super::RADIATION[1]];

pub(crate) struct Multichannel {
    /// One of each class of channels that the symmetries map onto each other.
    pub channels: Vec<Channel>,
    pub routes: Vec<Route>,
    pub partition: Partition,
    pub radiation: Option<Radiation>,
}

impl Multichannel {
    pub fn new(amplitude: &Amplitude, beams: &Beams, cuts: &Cuts, symmetries: &[Relabelling]) -> Self {
        let mut classes: Vec<Vec<Route>> = Vec::new();
        for route in routes(&amplitude.diagrams) {
            if !classes.iter().flatten().any(|known| known.same_as(&route)) {
                let mut class: Vec<Route> = Vec::new();
                for image in symmetries.iter().map(|&symmetry| route.relabelled(symmetry)) {
                    if !class.iter().any(|known| known.same_as(&image)) {
                        class.push(image);
                    }
                }
                classes.push(class);
            }
        }
        let routes = classes.iter().map(|class| class[0].clone()).collect_vec();
        let channels = routes.iter().map(|route| Channel::new(route, cuts, beams.energy.powi(2))).collect();
        Self { channels, routes, partition: Partition::new(&classes), radiation: Radiation::new(beams, cuts) }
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
