//! Runs the kernels that give complex numbers, and not squares: those of the loops.

use std::sync::Arc;

use num_complex::Complex64;
use wto_gen::internal::ColourBasis;
use wto_gen::internal::tape::Tape;

use super::interpreter::Interpret;
use super::kernel::{Batch, Couplings, Invariants, Pole};
use crate::kinematics::{Collision, InvariantBlock, Masses, Needs, Points};
use crate::simd::{At, Column, Complex, Isa, Lanes};

/// The most lanes that a vector has.
const WIDEST: usize = 8;

/// What a kernel takes from up to a block of points.
pub struct Arguments {
    invariants: InvariantBlock,
    count: usize,
    isa: Isa,
}

/// Some sums for each point, to which the outputs of a kernel are added.
#[derive(Default)]
pub struct Sums<'a> {
    /// The sums of one point after those of another.
    pub rows: &'a mut [Vec<Complex64>],
    /// The sum that each output goes to.
    pub places: &'a [usize],
    /// A factor on all outputs.
    pub weight: f64,
}

impl Sums<'_> {
    /// Adds an output for the points from `first` on.
    #[inline(always)]
    pub(super) fn add<L: Lanes>(&mut self, output: usize, first: usize, value: Complex<L>) {
        let (mut re, mut im) = ([0.0; WIDEST], [0.0; WIDEST]);
        (value.re.0 * self.weight).store(&mut re[..L::WIDTH]);
        (value.im.0 * self.weight).store(&mut im[..L::WIDTH]);
        let place = self.places[output];
        for (lane, row) in self.rows.iter_mut().skip(first).take(L::WIDTH).enumerate() {
            row[place] += Complex64::new(re[lane], im[lane]);
        }
    }
}

impl Arguments {
    /// For points whose legs have these masses.
    pub fn new(collisions: &[Collision], masses: &Masses, isa: Isa) -> Self {
        let mut points = Points { count: collisions.len(), ..Points::new(masses.finals.len()) };
        collisions.iter().enumerate().for_each(|(point, own)| points.set_collision(point, own));
        let mut invariants = InvariantBlock::default();
        invariants.fill(&points, masses, &Needs::COMPONENTS, isa);
        Self { invariants, count: collisions.len(), isa }
    }

    /// Adds the outputs of a kernel to some sums.
    pub fn run(&self, tape: &Tape, couplings: &Couplings, sums: Sums<'_>) {
        let batch = Batch { invariants: &self.invariants, count: self.count, couplings, m2: &mut Column::default() };
        self.isa.run(Interpret { tape, batch, squares: &mut [], sums });
    }

    /// The argument of a kernel that is compiled, for the first points.
    pub fn first<L: Lanes>(&self, zero: L) -> Invariants<'_, L> {
        self.invariants.at(At::new(zero, 0))
    }
}

impl Couplings {
    /// For a kernel with outputs, from its constants and the complex mass of each particle.
    pub fn with_complex_masses(constants: Vec<Complex64>, masses: &[Complex64]) -> Self {
        let pole = |mass: &Complex64| {
            let square = mass * mass;
            Pole { mass: mass.re, mass_squared: square.re, constant: -square.im, slope: 0.0 }
        };
        let poles = Arc::new(std::array::from_fn(|particle| masses.get(particle).map(pole).unwrap_or_default()));
        let colour = ColourBasis { flows: Vec::new(), matrix: Vec::new() }.into();
        Self { constants, weights: Vec::new(), colour, poles }
    }
}
