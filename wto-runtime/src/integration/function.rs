//! What the integrator needs to know of an integrand.

use std::ops::Range;

use super::Map;
use crate::simd::{BLOCK, Column, Isa};

/// The most coordinates that a function may use.
pub(crate) const DIMENSIONS: usize = 20;

/// The coordinates of a block of points.
pub(crate) type Cube = [Column; DIMENSIONS];

/// A sum of integrals over the unit cube, one for each channel.
///
/// Channels may divide one integrand among them, in shares that grow with their `alphas`. The sum must not depend on
/// those, and the pilot stage adapts them.
pub(crate) trait Function: Sync {
    /// The memory of one thread.
    type Scratch: Default + Send;

    fn domain(&self) -> &Domain;

    /// Where the adaptation of a coordinate starts.
    fn axis(&self, _channel: usize, _dimension: usize) -> Axis {
        Axis { map: Map::flat(), periodic: false }
    }

    /// Multiplies the values of a block by the function. It may drop points at which that is zero.
    fn evaluate(&self, channel: usize, alphas: &[f64], block: &mut Block, scratch: &mut Self::Scratch);

    /// Adds the block just evaluated to the sums from slot 1 on.
    fn observe(&self, _block: &Block, _scratch: &mut Self::Scratch, _sink: &mut Sink<'_>) {}
}

/// Some channels that divide one integrand among them.
pub(crate) struct Summand {
    pub channels: usize,
    /// Whether it is expected to be a small part of the sum. Its maps then need not be good, and it adds no points to
    /// the pilot stage.
    pub is_small: bool,
    /// Whether it has so many edges that a lattice gains little on it. Good maps are then worth a longer pilot stage.
    pub is_rough: bool,
    /// The time of one point, in units of an ordinary one.
    pub cost: f64,
    /// The coordinates of the domain that it does not depend on. Their maps stay flat.
    pub idle: Vec<usize>,
}

pub(crate) struct Domain {
    /// Their channels are numbered in this order.
    pub summands: Vec<Summand>,
    /// The coordinates in use.
    pub dimensions: Vec<usize>,
    /// The number of sums. The first is the integral itself.
    pub slots: usize,
    /// Whether some of them may come from a small part of the cube.
    pub has_bins: bool,
    pub goals: Vec<Goal>,
    pub isa: Isa,
}

impl Domain {
    /// The number of channels of all summands.
    pub fn channels(&self) -> usize {
        self.summands.iter().map(|summand| summand.channels).sum()
    }

    /// Whether any summand is [rough](Summand::is_rough).
    pub fn is_rough(&self) -> bool {
        self.summands.iter().any(|summand| summand.is_rough)
    }

    pub fn summand_of(&self, channel: usize) -> &Summand {
        let mut all = self.summands.iter().flat_map(|summand| std::iter::repeat_n(summand, summand.channels));
        all.nth(channel).expect("a channel belongs to a summand")
    }
}

pub(crate) struct Axis {
    pub map: Map,
    pub periodic: bool,
}

/// A relative error that each of some sums must reach, unless it is zero.
#[derive(Clone, Debug)]
#[allow(missing_docs)]
pub struct Goal {
    pub slots: Range<usize>,
    pub precision: f64,
    /// Whether it holds for the sum over the integral.
    pub normalised: bool,
}

/// The points that are evaluated together.
pub(crate) struct Block {
    pub count: usize,
    /// The coordinates before and after the adaptive maps. They keep their places when points are dropped.
    pub uniform: Cube,
    pub cube: Cube,
    /// The Jacobians of those maps; after [`Function::evaluate`], the weights.
    pub values: Column,
    /// Where each point stood before others were dropped.
    pub origin: [usize; BLOCK],
    /// The share of each point that each channel from `first_share` on has, in units of `share_unit`. Others have none.
    pub shares: Vec<Column>,
    pub first_share: usize,
    pub share_unit: Column,
    /// Whether its points only adapt the maps. A costly function may then give a cheap likeness of itself.
    pub is_pilot: bool,
}

impl Default for Block {
    fn default() -> Self {
        let (uniform, cube, values, shares, share_unit) = Default::default();
        Self {
            count: 0,
            uniform,
            cube,
            values,
            origin: std::array::from_fn(|point| point),
            shares,
            first_share: 0,
            share_unit,
            is_pilot: false,
        }
    }
}

/// Where a block's contributions to the sums go.
pub struct Sink<'a> {
    pub(crate) sums: &'a mut [f64],
    /// In the pilot stage, one over the error allowed to each sum; and for each point, the sum of the squares of its
    /// contributions in those units.
    pub(super) steering: Option<(&'a [f64], &'a mut Column)>,
}

impl Sink<'_> {
    /// The same sums, for weights that cancel each other and so must not steer the pilot stage one by one.
    pub(crate) fn unsteered(&mut self) -> Sink<'_> {
        Sink { sums: self.sums, steering: None }
    }

    /// Adds an amount for each point to the slot that `slot` names for it.
    #[inline]
    pub fn add(&mut self, amounts: &[f64], slot: impl Fn(usize) -> usize) {
        amounts.iter().enumerate().for_each(|(point, amount)| self.sums[slot(point)] += amount);
        if let Some((scales, needs)) = &mut self.steering {
            for (point, amount) in amounts.iter().enumerate() {
                needs.0[point] += (amount * scales[slot(point)]).powi(2);
            }
        }
    }

    /// Adds an amount for each point to one slot.
    pub fn add_all(&mut self, amounts: &[f64], slot: usize) {
        match self.steering {
            Some(_) => self.add(amounts, |_| slot),
            None => self.sums[slot] += super::sweep::sum(amounts),
        }
    }
}
