//! From a lattice point to the coordinates of a function: the tent transform where the integrand is not
//! periodic, then the adaptive map. Smoother transforms, which crowd points to the ends, were measured to gain nothing.

use super::{Block, Cell, Cube, DIMENSIONS, Domain};
use crate::simd::{At, BLOCK, Job, Lanes, Twice};

/// Keeps coordinates off the faces of the cube.
const RIM: f64 = 1e-15;

/// Sends the points `start + offsets`, modulo 1, through the maps.
pub(crate) fn place(domain: &Domain, cell: &Cell, start: [f64; DIMENSIONS], offsets: &Cube, block: &mut Block) {
    domain.isa.run(Place { dimensions: &domain.dimensions, cell, start: &start, offsets, block });
}

struct Place<'a> {
    dimensions: &'a [usize],
    cell: &'a Cell,
    start: &'a [f64; DIMENSIONS],
    offsets: &'a Cube,
    block: &'a mut Block,
}

impl Job for Place<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let Self { dimensions, cell, start, offsets, block } = self;
        for at in At::interleaved(Twice(zero, zero), BLOCK) {
            let (zero, one) = (at.zero, at.zero.splat(1.0));
            let mut weight = one;
            for &dimension in dimensions {
                let sum = at.get(&offsets[dimension]) + start[dimension];
                let mut u = sum.if_below(one, sum, sum - 1.0);
                if !cell.periodic[dimension] {
                    u = -u.mul_add(zero.splat(2.0), -one).abs() + 1.0;
                }
                u = u.max(zero.splat(RIM)).min(zero.splat(1.0 - RIM));
                let (x, jacobian) = cell.maps[dimension].apply(u);
                at.set(&mut block.uniform[dimension], u);
                at.set(&mut block.cube[dimension], x);
                weight = weight * jacobian;
            }
            at.set(&mut block.values, weight);
        }
    }
}
