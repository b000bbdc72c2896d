//! What one iteration of the pilot stage has seen of one cell.

use super::Map;
use super::map::BINS;
use crate::Integrand;
use crate::integrand::Workspace;
use crate::phase_space::{Cube, DIMENSIONS};
use crate::simd::{BLOCK, Column, Job, Lanes};

/// The first two Legendre polynomials of each coordinate.
const FEATURES: usize = (2 * DIMENSIONS).next_multiple_of(8);

#[derive(Clone)]
pub(super) struct Survey {
    pub points: f64,
    sum: f64,
    pub square: f64,
    fourth_power: f64,
    /// The squared weights by the channel that has its share of each point, and by the bin of each coordinate.
    pub overlaps: Vec<f64>,
    pub squares: [[f64; BINS]; DIMENSIONS],
    /// The sums of the weight times a coordinate, or in the last row times 1, times each feature.
    moments: [[f64; FEATURES]; DIMENSIONS + 1],
}

impl Survey {
    pub fn new(channels: usize) -> Self {
        let (squares, moments) = Default::default();
        let overlaps = vec![0.0; channels];
        Self { points: 0.0, sum: 0.0, square: 0.0, fourth_power: 0.0, overlaps, squares, moments }
    }

    /// Adds the points of another survey, with their weights times `scale`.
    pub fn add(&mut self, other: &Self, scale: f64) {
        let add = |sums: &mut [f64], others: &[f64], factor: f64| {
            sums.iter_mut().zip(others).for_each(|(sum, other)| *sum += factor * other)
        };
        let square = scale * scale;
        self.points += other.points;
        self.sum += scale * other.sum;
        self.square += square * other.square;
        self.fourth_power += square * square * other.fourth_power;
        add(&mut self.overlaps, &other.overlaps, square);
        add(self.squares.as_flattened_mut(), other.squares.as_flattened(), square);
        add(self.moments.as_flattened_mut(), other.moments.as_flattened(), scale);
    }

    /// Adds an evaluated block.
    pub fn record(&mut self, integrand: &Integrand, work: &Workspace) {
        let mut weights = Column::default();
        for point in (0..work.points.count).filter(|&point| work.values.0[point].is_finite()) {
            let (weight, origin) = (work.values.0[point], work.points.origin[point]);
            let square = weight * weight;
            weights.0[origin] = weight;
            self.sum += weight;
            self.square += square;
            self.fourth_power += square * square;
            for (overlap, class) in self.overlaps.iter_mut().zip(&work.shares.classes) {
                *overlap += square * class.0[point] * work.shares.scale.0[point];
            }
            for &dimension in &integrand.dimensions {
                self.squares[dimension][Map::bin(work.uniform[dimension].0[origin])] += square;
            }
        }
        let job =
            Moments { survey: self, dimensions: &integrand.dimensions, uniform: &work.uniform, weights: &weights };
        integrand.setup.amplitude.isa.run(job);
    }

    pub fn mean(&self) -> f64 {
        self.sum / self.points
    }

    /// The standard deviation of one point.
    pub fn deviation(&self) -> f64 {
        (self.square / self.points - self.mean().powi(2)).max(0.0).sqrt()
    }

    /// How far to follow the histograms, given the effective number of points in them.
    pub fn trust(&self) -> f64 {
        let effective = self.square * self.square / self.fourth_power;
        (effective / (effective + 2.0 * BINS as f64)).max(0.3)
    }

    /// The sum of the squared correlations of a coordinate with the others, which no product of maps can remove.
    pub fn entanglement(&self, dimension: usize) -> f64 {
        let (plain, own) = (&self.moments[DIMENSIONS], &self.moments[dimension]);
        let covariance = |feature: usize| (own[feature] - plain[2 * dimension] * plain[feature] / self.sum) / self.sum;
        (0..FEATURES).filter(|feature| feature / 2 != dimension).map(|feature| covariance(feature).powi(2)).sum()
    }
}

struct Moments<'a> {
    survey: &'a mut Survey,
    dimensions: &'a [usize],
    uniform: &'a Cube,
    weights: &'a Column,
}

impl Job for Moments<'_> {
    /// The features are the lanes here, so that the order of the sums does not depend on their width.
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let mut features = [[0.0; FEATURES]; BLOCK];
        for &dimension in self.dimensions {
            for point in 0..BLOCK {
                let centred = 2.0 * self.uniform[dimension].0[point] - 1.0;
                features[point][2 * dimension] = 3_f64.sqrt() * centred;
                features[point][2 * dimension + 1] = 5_f64.sqrt() * (1.5 * centred * centred - 0.5);
            }
        }
        for &row in self.dimensions.iter().chain(&[DIMENSIONS]) {
            let mut sums = self.survey.moments[row];
            for point in 0..BLOCK {
                let weight = self.weights.0[point] * if row < DIMENSIONS { features[point][2 * row] } else { 1.0 };
                for feature in 0..FEATURES {
                    sums[feature] += weight * features[point][feature];
                }
            }
            self.survey.moments[row] = sums;
        }
    }
}
