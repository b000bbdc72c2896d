//! From a lattice point to the coordinates of phase space: the tent transform where the integrand is not
//! periodic, then the adaptive map. Smoother transforms, which crowd points to the ends, were measured to gain nothing.

use super::Cell;
use crate::Integrand;
use crate::integrand::Workspace;
use crate::phase_space::{Cube, DIMENSIONS};
use crate::simd::{At, BLOCK, Job, Lanes};

/// Keeps coordinates off the faces of the cube.
const RIM: f64 = 1e-15;

impl Integrand {
    /// Sends the points `start + offsets`, modulo 1, through the maps.
    pub(crate) fn place(
        &self,
        cell: &Cell,
        start: [f64; DIMENSIONS],
        offsets: &Cube,
        count: usize,
        work: &mut Workspace,
    ) {
        work.points.count = count;
        self.setup.amplitude.isa.run(Place { dimensions: &self.dimensions, cell, start: &start, offsets, work });
    }
}

struct Place<'a> {
    dimensions: &'a [usize],
    cell: &'a Cell,
    start: &'a [f64; DIMENSIONS],
    offsets: &'a Cube,
    work: &'a mut Workspace,
}

impl Job for Place<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { dimensions, cell, start, offsets, work } = self;
        let one = zero.splat(1.0);
        for vector in 0..BLOCK / L::WIDTH {
            let (at, mut weight) = (At::new(zero, vector), one);
            for &dimension in dimensions {
                let sum = at.get(&offsets[dimension]) + start[dimension];
                let mut u = sum.if_below(one, sum, sum - 1.0);
                if !cell.periodic[dimension] {
                    u = -u.mul_add(zero.splat(2.0), -one).abs() + 1.0;
                }
                u = u.max(zero.splat(RIM)).min(zero.splat(1.0 - RIM));
                let (x, jacobian) = cell.maps[dimension].apply(u);
                at.set(&mut work.uniform[dimension], u);
                at.set(&mut work.cube[dimension], x);
                weight = weight * jacobian;
            }
            at.set(&mut work.points.weight, weight);
        }
    }
}
