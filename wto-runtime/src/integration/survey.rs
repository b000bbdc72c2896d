//! What one iteration of the pilot stage has seen of one cell.

use super::map::BINS;
use super::{Block, Cube, DIMENSIONS, Domain, Map};
use crate::simd::{BLOCK, Column, Job, Lanes};

/// The first two Legendre polynomials of each coordinate that is in use, in the order of the domain.
const FEATURES: usize = (2 * DIMENSIONS).next_multiple_of(8);

/// The power of the kurtosis in [`Survey::deviation`], from a scan over seven states.
const ROUGHNESS: f64 = 0.4;
/// With fewer points that have a weight, a cell is taken to be partly unseen.
const FEW_HITS: f64 = 50.0;

#[derive(Clone)]
pub(super) struct Survey {
    pub points: f64,
    /// Those whose weight is not zero.
    pub hits: f64,
    sum: f64,
    /// The sum of the negative values.
    pub negative: f64,
    pub square: f64,
    fourth_power: f64,
    /// The function's own sums, if it has goals.
    pub sums: Vec<f64>,
    /// The squared weights by the channel that has its share of each point.
    pub overlaps: Vec<f64>,
    /// Their squares by the bin of each coordinate: a lattice suffers more from spikes than the variance tells.
    binned: [[f64; BINS]; DIMENSIONS],
    /// The sums of the weight times a coordinate, or in the last row times 1, times each feature.
    moments: [[f64; FEATURES]; DIMENSIONS + 1],
}

impl Survey {
    pub fn new(domain: &Domain) -> Self {
        let binned = [[0.0; BINS]; DIMENSIONS];
        let moments = [[0.0; FEATURES]; DIMENSIONS + 1];
        let overlaps = vec![0.0; domain.channels()];
        let sums = vec![0.0; if domain.goals.is_empty() { 1 } else { domain.slots }];
        Self {
            points: 0.0,
            hits: 0.0,
            sum: 0.0,
            negative: 0.0,
            square: 0.0,
            fourth_power: 0.0,
            sums,
            overlaps,
            binned,
            moments,
        }
    }

    /// Adds the points of another survey, with their weights times `scale`.
    pub fn add(&mut self, other: &Self, scale: f64) {
        let add = |sums: &mut [f64], others: &[f64], factor: f64| {
            sums.iter_mut().zip(others).for_each(|(sum, other)| *sum += factor * other)
        };
        let square = scale * scale;
        self.points += other.points;
        self.hits += other.hits;
        self.sum += scale * other.sum;
        self.negative += scale * other.negative;
        self.square += square * other.square;
        self.fourth_power += square * square * other.fourth_power;
        add(&mut self.sums, &other.sums, scale);
        add(&mut self.overlaps, &other.overlaps, square);
        add(self.binned.as_flattened_mut(), other.binned.as_flattened(), square * square);
        add(self.moments.as_flattened_mut(), other.moments.as_flattened(), scale);
    }

    /// Adds an evaluated block. `needs` is what the goals add to the square of each weight.
    pub fn record(&mut self, domain: &Domain, block: &Block, needs: Option<&Column>) {
        let (mut weights, mut squares) = (Column::default(), Column::default());
        for point in (0..block.count).filter(|&point| block.values.0[point].is_finite()) {
            let (value, origin) = (block.values.0[point], block.origin[point]);
            let weight = needs.map_or(value, |needs| (value * value + needs.0[point]).sqrt());
            let square = weight * weight;
            (weights.0[origin], squares.0[point]) = (weight, square * block.share_unit.0[point]);
            self.sums[0] += value;
            self.negative += value.min(0.0);
            self.hits += f64::from(weight != 0.0);
            self.sum += weight;
            self.square += square;
            self.fourth_power += square * square;
            for &dimension in &domain.dimensions {
                self.binned[dimension][Map::bin(block.uniform[dimension].0[origin])] += square * square;
            }
        }
        for (overlap, shares) in self.overlaps[block.first_share..].iter_mut().zip(&block.shares) {
            let product = |point: usize| if squares.0[point] > 0.0 { squares.0[point] * shares.0[point] } else { 0.0 };
            *overlap += super::sweep::sum(&std::array::from_fn::<_, BLOCK, _>(product));
        }
        let (dimensions, uniform, weights) = (&domain.dimensions[..], &block.uniform, &weights);
        match dimensions.len() {
            ..=12 => domain.isa.run(Moments::<24> { survey: self, dimensions, uniform, weights }),
            _ => domain.isa.run(Moments::<FEATURES> { survey: self, dimensions, uniform, weights }),
        }
    }

    pub fn mean(&self, slot: usize) -> f64 {
        self.sums[slot] / self.points
    }

    /// What a lattice will make of one point: its standard deviation, raised where a few weights stand out. Those come from
    /// spikes, on which a lattice gains little over random points.
    pub fn deviation(&self) -> f64 {
        (self.square / self.points - self.mean(0).powi(2)).max(0.0).sqrt() * self.kurtosis().powf(ROUGHNESS)
    }

    /// One in so many points carries the squared weights.
    pub fn kurtosis(&self) -> f64 {
        (self.points / self.effective_points()).max(1.0)
    }

    /// The points that carry the squared weights.
    fn effective_points(&self) -> f64 {
        self.square * self.square / self.fourth_power
    }

    /// Near 1 with few hits, and near 0 with many.
    pub fn blindness(&self) -> f64 {
        (1.0 + (self.hits / FEW_HITS).powi(4)).recip()
    }

    /// The squared weights along a coordinate. Among few hits an empty bin is no sign that it holds nothing.
    pub fn histogram(&self, dimension: usize) -> [f64; BINS] {
        let unseen = self.blindness() * self.square / BINS as f64;
        self.binned[dimension].map(|fourth_power| fourth_power.sqrt() + unseen)
    }

    /// How far to follow the histograms, given the effective number of points in them.
    pub fn trust(&self) -> f64 {
        let effective = self.effective_points();
        (effective / (effective + 2.0 * BINS as f64)).max(0.3)
    }

    /// The sum of the squared correlations of a coordinate with the others, which no product of maps can remove.
    /// The coordinate is given by its place in the domain.
    pub fn entanglement(&self, place: usize) -> f64 {
        let (plain, own) = (&self.moments[DIMENSIONS], &self.moments[place]);
        let covariance = |feature: usize| (own[feature] - plain[2 * place] * plain[feature] / self.sum) / self.sum;
        (0..FEATURES).filter(|feature| feature / 2 != place).map(|feature| covariance(feature).powi(2)).sum()
    }
}

/// Adds to the first `USED` features.
struct Moments<'a, const USED: usize> {
    survey: &'a mut Survey,
    dimensions: &'a [usize],
    uniform: &'a Cube,
    weights: &'a Column,
}

impl<const USED: usize> Job for Moments<'_, USED> {
    /// The features are the lanes here, so that the order of the sums does not depend on their width.
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let mut features = [[0.0; USED]; BLOCK];
        for (place, &dimension) in self.dimensions.iter().enumerate() {
            for point in 0..BLOCK {
                let centred = 2.0 * self.uniform[dimension].0[point] - 1.0;
                features[point][2 * place] = 3_f64.sqrt() * centred;
                features[point][2 * place + 1] = 5_f64.sqrt() * (1.5 * centred * centred - 0.5);
            }
        }
        for row in (0..self.dimensions.len()).chain([DIMENSIONS]) {
            let mut sums = [0.0; USED];
            sums.copy_from_slice(&self.survey.moments[row][..USED]);
            for point in 0..BLOCK {
                let weight = self.weights.0[point] * if row < DIMENSIONS { features[point][2 * row] } else { 1.0 };
                for feature in 0..USED {
                    sums[feature] += weight * features[point][feature];
                }
            }
            self.survey.moments[row][..USED].copy_from_slice(&sums);
        }
    }
}
