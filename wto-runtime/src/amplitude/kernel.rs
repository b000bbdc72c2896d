//! Where generated code meets the runtime. It belongs to `wto-gen` of the same version.

use std::sync::Arc;

use num_complex::Complex64;
use wto_gen::internal::ColourBasis;

use crate::kinematics::InvariantBlock;
pub use crate::kinematics::{Invariants, Precise};
use crate::simd::{At, BLOCK, Column, Job};
pub use crate::simd::{Complex, Factor, Isa, Lanes, Real};

/// A squared matrix element, as a straight-line function of the invariants.
pub trait Kernel {
    /// The weighted sum over helicities and colours.
    fn m2<L: Lanes>(x: Invariants<'_, L>, couplings: &Couplings) -> L;
}

/// All that a kernel takes from the model and the flavours, formed once a run.
#[derive(Clone, Debug, PartialEq)]
pub struct Couplings {
    pub(crate) constants: Vec<Complex64>,
    pub(crate) weights: Vec<Weight>,
    pub(crate) colour: Arc<ColourBasis>,
    /// By particle.
    pub(crate) poles: Arc<[Pole; 256]>,
}

impl Couplings {
    /// The coupling products, and the weight of each helicity set, with lengths that spare the bounds checks.
    #[inline(always)]
    pub fn sized<const C: usize, const H: usize>(&self) -> (&[Complex64; C], &[Weight; H]) {
        self.constants.first_chunk().zip(self.weights.first_chunk()).expect("couplings are made for their kernel")
    }

    /// Adds the square of a helicity set to `sum`, from the amplitudes of those of its colour flows that do not vanish.
    #[inline(always)]
    pub fn many_flows<L: Lanes>(&self, set: usize, amplitudes: &[(usize, Complex<L>)], sum: Real<L>) -> Real<L> {
        let mut square = Real(sum.0.splat(0.0));
        for (place, &(flow, amplitude)) in amplitudes.iter().enumerate() {
            // The matrix is symmetric, so half of its diagonal and all below it give half of the square.
            let row = &self.colour.matrix[flow];
            let mut mixed = amplitude.times(Real(sum.0.splat(row[flow] / 2.0)));
            for &(other, earlier) in &amplitudes[..place] {
                mixed = mixed.plus_product(earlier, Real(sum.0.splat(row[other])));
            }
            square = square.plus_product(amplitude.re, mixed.re).plus_product(amplitude.im, mixed.im);
        }
        sum.plus_product(square, Real(sum.0.splat(2.0 * self.weights[set].factor)))
    }

    /// The propagator of a massive particle.
    #[inline(always)]
    pub fn pole(&self, particle: u8) -> &Pole {
        &self.poles[usize::from(particle)]
    }
}

/// The denominator s − M² + i (constant + slope · s).
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Pole {
    pub(crate) mass: f64,
    pub(crate) mass_squared: f64,
    pub(crate) constant: f64,
    pub(crate) slope: f64,
}

impl Pole {
    /// The propagator at s > 0.
    #[inline(always)]
    pub fn timelike<L: Lanes>(&self, square: Precise<L>) -> Complex<L> {
        let s = square.rounded;
        inverse(square.minus(self.mass_squared), s.mul_add(s.splat(self.slope), s.splat(self.constant)))
    }

    /// That of a particle without a width.
    #[inline(always)]
    pub fn stable<L: Lanes>(&self, Real(s): Real<L>) -> Real<L> {
        Real((s - self.mass_squared).recip())
    }

    /// For the numerator of a fermion.
    #[inline(always)]
    pub fn mass(&self) -> f64 {
        self.mass
    }

    /// For the p p term of a vector. With a real mass here the photon's Ward identity would fail.
    #[inline(always)]
    pub fn over_mass_squared(&self) -> Complex64 {
        Complex64::new(self.mass_squared, -self.constant).inv()
    }

    /// The propagator at s < 0, where a running width vanishes.
    #[inline(always)]
    pub fn spacelike<L: Lanes>(&self, Real(s): Real<L>) -> Complex<L> {
        inverse(s - self.mass_squared, s.splat(self.constant))
    }
}

#[inline(always)]
fn inverse<L: Lanes>(re: L, im: L) -> Complex<L> {
    let z = Complex::new(re, im);
    z.conj().times(Real(z.norm_squared().recip()))
}

/// What the square of a helicity set is multiplied by.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Weight {
    /// For the polarisations of the beams, and for identical particles.
    factor: f64,
    /// The factor times the colour matrix of the first two flows, which are all that most kernels have.
    flows: [f64; 2],
    interference: f64,
}

impl Weight {
    pub(crate) fn new(factor: f64, colour: &ColourBasis) -> Self {
        let entry = |row: usize, column: usize| colour.matrix.get(row).map_or(0.0, |own| own[column]);
        Self { factor: 1.0, flows: [entry(0, 0), entry(1, 1)], interference: entry(1, 0) }.times(factor)
    }

    pub(crate) fn times(self, factor: f64) -> Self {
        let flows = self.flows.map(|flow| flow * factor);
        Self { factor: self.factor * factor, flows, interference: self.interference * factor }
    }

    /// Adds the square of an amplitude to `sum`.
    #[inline(always)]
    pub fn one_flow<L: Lanes>(&self, flow: usize, amplitude: Complex<L>, sum: Real<L>) -> Real<L> {
        Real(amplitude.norm_squared().mul_add(sum.0.splat(self.flows[flow]), sum.0))
    }

    /// Adds the square of an amplitude with both colour flows to `sum`.
    #[inline(always)]
    pub fn two_flows<L: Lanes>(&self, first: Complex<L>, second: Complex<L>, sum: Real<L>) -> Real<L> {
        let overlap = first.re.times(second.re).plus_product(first.im, second.im);
        let sum = sum.plus_product(overlap, Real(sum.0.splat(2.0 * self.interference)));
        self.one_flow(0, first, self.one_flow(1, second, sum))
    }
}

/// The points for one call of a kernel, and the column to which it adds its results.
pub struct Batch<'a> {
    pub(crate) invariants: &'a InvariantBlock,
    pub(crate) count: usize,
    pub(crate) couplings: &'a Couplings,
    pub(crate) m2: &'a mut Column,
}

/// Adds the squares of the helicity sets that a kernel has, unless none of them counts.
#[inline(always)]
pub fn add<K: Kernel>(isa: Isa, batch: &mut Batch<'_>, sets: &[usize]) {
    if sets.iter().any(|&set| batch.couplings.weights[set] != Weight::default()) {
        isa.run(Run::<K>(Batch { m2: batch.m2, ..*batch }, std::marker::PhantomData));
    }
}

struct Run<'a, K>(Batch<'a>, std::marker::PhantomData<K>);

impl<K: Kernel> Job for Run<'_, K> {
    #[inline(always)]
    fn run<L: Lanes>(self, _: L) {
        let Batch { invariants, count, couplings, m2 } = self.0;
        // A local column cannot overlap the inputs, and whole vectors leave no remainder to be done lane by lane.
        let mut results = Column::default();
        let x = invariants.at(At::new(L::Single::default(), 0));
        for point in 0..count.next_multiple_of(8).min(BLOCK) {
            let at = At::new(L::Single::default(), point);
            at.set(&mut results, K::m2(x.moved_to(at), couplings));
        }
        m2.combine(&results, |sum, own| sum + own);
    }
}
