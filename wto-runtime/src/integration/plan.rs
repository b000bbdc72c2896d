//! What the pilot stage leaves: the cells into which the channels are cut, each with its maps.

use super::korobov::{EXTENSIBLE, Fractions};
use super::{Axis, DIMENSIONS, Function, Map};

/// A box in the cube of one channel. It is an integral of its own, with its own lattice.
#[derive(Clone, Debug)]
pub(crate) struct Cell {
    pub channel: usize,
    pub maps: [Map; DIMENSIONS],
    pub periodic: [bool; DIMENSIONS],
    /// The standard deviation of one point, relative to the integral.
    pub deviation: f64,
    /// The time of one point, in units of an ordinary one.
    pub cost: f64,
}

/// From this cost on, a cell has few points: it is not cut, and its lattices start smaller.
const COSTLY: f64 = 300.0;

impl Cell {
    /// Its points are in proportion to this, if the error of the sum is to take the least time.
    pub(super) fn need(&self) -> f64 {
        self.deviation / self.cost.sqrt()
    }

    /// Its time and its variance are then in proportion to this.
    pub(super) fn work(&self) -> f64 {
        self.deviation * self.cost.sqrt()
    }

    pub(super) fn is_costly(&self) -> bool {
        self.cost >= COSTLY
    }

    /// Cuts it in two. Each half can then adapt its other maps alone, which follows their correlation with this one.
    pub(super) fn halves(&self, dimension: usize) -> [Self; 2] {
        self.maps[dimension].halves().map(|map| {
            let mut half = Self { deviation: self.deviation / 2.0, ..self.clone() };
            (half.maps[dimension], half.periodic[dimension]) = (map, false);
            half
        })
    }
}

/// Frozen maps and lattice sizes. Similar integrands can share one, and then their errors are correlated.
#[derive(Clone, Debug)]
pub struct Plan {
    pub(crate) cells: Vec<Cell>,
    /// The weight of each channel in the partition.
    pub(crate) alphas: Vec<f64>,
    /// Each cell's lattice has 2^level points; empty before the first integration.
    pub(super) levels: Vec<u32>,
    pub(super) points: u64,
    pub(super) vector: Fractions,
    pub(super) has_bins: bool,
    /// Whether rare large weights carried the variance at the end of the pilot stage.
    pub(super) has_spikes: bool,
    /// The coordinates that it has maps for.
    dimensions: Vec<usize>,
}

impl Plan {
    /// One cell for each channel, before any adaptation.
    pub(super) fn new(function: &impl Function) -> Self {
        let domain = function.domain();
        let cell = |channel| {
            let (maps, periodic) = (std::array::from_fn(|_| Map::flat()), [false; DIMENSIONS]);
            let mut cell = Cell { channel, maps, periodic, deviation: 1.0, cost: domain.summand_of(channel).cost };
            for &dimension in &domain.dimensions {
                let Axis { map, periodic } = function.axis(channel, dimension);
                (cell.maps[dimension], cell.periodic[dimension]) = (map, periodic);
            }
            cell
        };
        let cells = (0..domain.channels()).map(cell).collect();
        Self {
            cells,
            alphas: vec![1.0; domain.channels()],
            levels: Vec::new(),
            points: 0,
            vector: EXTENSIBLE,
            has_bins: domain.has_bins,
            has_spikes: false,
            dimensions: domain.dimensions.clone(),
        }
    }

    /// For a function that is zero everywhere.
    pub(crate) fn idle(function: &impl Function) -> Self {
        let mut plan = Self::new(function);
        plan.cells.iter_mut().for_each(|cell| cell.deviation = super::pilot::LEAST_DEVIATION);
        plan
    }

    /// With another generating vector, and 2^`level` points in each cell that matters, for the search of vectors.
    #[doc(hidden)]
    pub fn with_lattice(&self, vector: Fractions, level: u32) -> Self {
        let largest = self.cells.iter().map(|cell| cell.deviation).fold(0.0, f64::max);
        let levels =
            self.cells.iter().map(|cell| level.saturating_sub((largest / cell.deviation).log2() as u32).max(6));
        Self { vector, levels: levels.collect(), ..self.clone() }
    }

    /// With each lattice halved so many times. With the same seed, its points are among those of this plan.
    #[doc(hidden)]
    pub fn thinned(&self, halvings: u32) -> Self {
        let thin = |&level: &u32| level.saturating_sub(halvings).max(level.min(super::allocation::LOWEST_LEVEL));
        Self { levels: self.levels.iter().map(thin).collect(), ..self.clone() }
    }

    /// Whether it has the channels and the dimensions of `function`.
    pub(crate) fn serves(&self, function: &impl Function) -> bool {
        self.alphas.len() == function.domain().channels() && self.dimensions == function.domain().dimensions
    }

    /// The points that the pilot stage took.
    pub fn pilot_points(&self) -> u64 {
        self.points
    }

    /// The standard deviation of one point if they are shared out well, relative to the integral.
    pub(super) fn deviation(&self) -> f64 {
        self.cells.iter().map(|cell| cell.deviation).sum()
    }

    /// The same if each point counts with its cost.
    pub(super) fn work(&self) -> f64 {
        self.cells.iter().map(Cell::work).sum()
    }
}
