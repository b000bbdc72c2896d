//! The interference of the loops with the Born amplitude, summed over helicities and colours.

use std::sync::Arc;

use itertools::Itertools;
use num_complex::Complex64;
use wto_integrals::{Laurent, Sum, Unsupported};
use wto_runtime::kernel::Couplings;
use wto_runtime::outputs::{Arguments, Sums};
use wto_runtime::{Collision, Isa, Masses};

use crate::counterterms::Counterterms;
use crate::inputs::{Inputs, Values};
use crate::kernels::{Kernels, RATIONAL};
use crate::kinematics::{Exact, displaced};
use crate::{Error, Virtual, poles};

/// The kernels take so many points in one pass. Fewer take as long.
pub const POINTS_AT_ONCE: usize = 32;
/// If more digits leave an error above this share of the Born term, the neighbours of the point are tried.
const HOPELESS: f64 = 1e-7;
/// The distance to those, as a share of each momentum.
const STEP: f64 = 3e-4;
/// The rounding of the numerators adds about so many times as much to the finite part as it does to the pole.
const FINITE_OVER_POLE: f64 = 10.0;

/// The one-loop amplitude of a process, for some inputs and polarisations.
pub struct LoopAmplitude {
    kernels: Arc<Kernels>,
    inputs: Inputs,
    /// The weight of each helicity set in |M|².
    weights: Vec<f64>,
    born: Couplings,
    /// Those of the kernel of each set.
    numerators: Vec<Couplings>,
    /// With 0 and with 1 for 1/ε.
    counterterms: [Counterterms; 2],
    /// The squared masses of the legs, and those in the loops.
    outer_masses: Vec<f64>,
    inner_masses: Vec<Complex64>,
}

/// What the kernels give at one point. Each term has the conjugate Born amplitude as a factor.
struct Integrand {
    exact: Exact,
    born: f64,
    /// The counterterms and the rational term.
    without_loops: Laurent<f64>,
    /// The rational term, and the coefficients of the numerators.
    sums: Vec<Complex64>,
}

impl LoopAmplitude {
    /// `polarisation` has the mean helicities of the two beams.
    pub fn new(kernels: Arc<Kernels>, polarisation: [f64; 2], inputs: &Inputs) -> Result<Self, Error> {
        let process = &kernels.process;
        let counterterms = [0.0, 1.0].map(|pole| Counterterms::new(&kernels, inputs, pole));
        let [Some(finite), Some(with_pole)] = counterterms else { return Err(Error::Counterterms) };
        let (values, particles) = (Values::new(process.model, inputs, process.order), process.particles());
        let weight = |set: &wto_gen::internal::Helicities| {
            // A right-handed field annihilates a right-handed electron and a left-handed positron.
            let sign = |beam: usize| if set.is_right(beam) != particles[beam].is_anti { 1.0 } else { -1.0 };
            let share = |beam: usize| (1.0 + sign(beam) * polarisation[beam]) / 2.0;
            share(0) * share(1) * process.symmetry_factor()
        };
        let squared = |slot: &Option<usize>| slot.map_or(Complex64::ZERO, |slot| values.slots[slot].powi(2));
        Ok(Self {
            inputs: *inputs,
            weights: kernels.sets.iter().map(weight).collect(),
            born: kernels.born.couplings(&values),
            numerators: kernels.numerators.iter().map(|code| code.couplings(&values)).collect(),
            counterterms: [finite, with_pole],
            outer_masses: process.squared_masses(inputs.h),
            inner_masses: kernels.masses.iter().map(squared).collect(),
            kernels,
        })
    }

    /// At points that are on shell and balance but for rounding. Those whose error may exceed the share `tolerance` of their
    /// Born term are done again with more digits. The result is not finite where two particles are collinear.
    pub fn at(&self, points: &[Collision], tolerance: f64) -> Vec<Virtual> {
        let finish = |integrand: Integrand| {
            let direct = self.integrated(&integrand, tolerance);
            if integrand.exact.is_singular(&self.outer_masses) {
                return Virtual { finite: f64::NAN, error: f64::INFINITY, ..direct };
            }
            if direct.error <= HOPELESS.max(tolerance) * direct.born {
                return direct;
            }
            let between = self.between_neighbours(&integrand, tolerance);
            if between.error < direct.error { between } else { direct }
        };
        points.chunks(POINTS_AT_ONCE).flat_map(|points| self.integrands(points)).map(finish).collect()
    }

    /// The Born term alone.
    pub fn born(&self, point: &Collision) -> f64 {
        let amplitudes = &self.born_amplitudes(&self.arguments(&[*point]), &self.born, 1)[0];
        self.interference(amplitudes, amplitudes, |_| Complex64::ONE).re
    }

    /// The amplitude is smooth where a determinant of its reduction vanishes, as it does for momenta in one plane. So four
    /// points on a line through such a point give its value.
    fn between_neighbours(&self, centre: &Integrand, tolerance: f64) -> Virtual {
        let points = [1.0, -1.0, 2.0, -2.0].map(|steps| displaced(&centre.exact.collision, steps * STEP));
        let neighbours = self.integrands(&points).iter().map(|own| self.integrated(own, tolerance)).collect_vec();
        let mean = |part: fn(&Virtual) -> f64, pair: usize| {
            neighbours[2 * pair..][..2].iter().map(|own| centre.born * part(own) / own.born / 2.0).sum::<f64>()
        };
        let extrapolated = |part: fn(&Virtual) -> f64| (4.0 * mean(part, 0) - mean(part, 1)) / 3.0;
        let curvature = (mean(|own| own.finite, 0) - mean(|own| own.finite, 1)).abs();
        // Neighbours that have left a narrow peak agree with each other, and tell nothing of it.
        let are_near = neighbours.iter().all(|own| (own.born / centre.born - 1.0).abs() < 0.5);
        Virtual {
            born: centre.born,
            finite: extrapolated(|own| own.finite),
            pole: extrapolated(|own| own.pole),
            double_pole: extrapolated(|own| own.double_pole),
            error: if are_near { curvature + 2.0 * mean(|own| own.error, 0) } else { f64::INFINITY },
            has_more_digits: true,
        }
    }

    /// In `f64`, and if that is not enough, in wide numbers.
    fn integrated(&self, integrand: &Integrand, tolerance: f64) -> Virtual {
        let (loops, point, masses) = (&self.kernels.loops, &integrand.exact.point, &self.inner_masses);
        let (numerators, unit) = (&integrand.sums[RATIONAL + 1..], integrand.exact.collision.s_hat().sqrt());
        let allowed = tolerance * integrand.born;
        let quick = self.completed(integrand, loops.sum(numerators, point, masses, unit), unit);
        if quick.error <= allowed {
            return quick;
        }
        // A hundred scalar integrals may each add their error.
        let wide = loops.wide_sum(numerators, point, masses, unit, allowed / 30.0);
        Virtual { has_more_digits: true, ..self.completed(integrand, wide, unit) }
    }

    /// The result from the integrals for μ = `unit`.
    fn completed(&self, integrand: &Integrand, loops: Result<Sum, Unsupported>, unit: f64) -> Virtual {
        let Sum { value, error } = loops.unwrap_or(Sum { value: Laurent::finite(f64::NAN.into()), error: f64::NAN });
        let total = value.at_other_scale(2.0 * (self.inputs.scale / unit).ln()) + integrand.without_loops;
        let [finite, pole, double_pole] = total.parts().map(|part| 2.0 * part.re);
        let (process, born) = (&self.kernels.process, integrand.born);
        // Without a Born amplitude, as for some polarisations, all is zero.
        if born == 0.0 {
            return Virtual { born, finite: 0.0, pole: 0.0, double_pole: 0.0, error: 0.0, has_more_digits: false };
        }
        let product = |i, j| integrand.exact.product(i, j);
        let known = poles::single_pole(&process.particles(), process.order, &self.inputs, product);
        let error = 2.0 * error + known.map_or(0.0, |known| FINITE_OVER_POLE * (pole - known * born).abs());
        let error = if (error + finite).is_nan() { f64::INFINITY } else { error };
        Virtual { born, finite, pole, double_pole, error, has_more_digits: false }
    }

    fn arguments(&self, points: &[Collision]) -> Arguments {
        let masses = Masses { beam: 0.0, finals: self.outer_masses[2..].iter().map(|square| square.sqrt()).collect() };
        Arguments::new(points, &masses, Isa::default())
    }

    /// For each point, each flow of each helicity set.
    fn born_amplitudes(&self, arguments: &Arguments, couplings: &Couplings, count: usize) -> Vec<Vec<Complex64>> {
        let Kernels { born, sets, colour, .. } = &*self.kernels;
        let mut rows = vec![vec![Complex64::ZERO; sets.len() * colour.flows.len()]; count];
        arguments.run(&born.tape, couplings, Sums { rows: &mut rows, places: &born.places, weight: 1.0 });
        rows
    }

    /// The sum over helicities and colours of the conjugate `born` amplitudes times `others`, with a factor on each set.
    fn interference(&self, born: &[Complex64], others: &[Complex64], factor: impl Fn(usize) -> Complex64) -> Complex64 {
        let matrix = &self.kernels.colour.matrix;
        let of_set = |(set, (born, others)): (usize, (&[Complex64], &[Complex64]))| {
            let pairs = (0..matrix.len()).cartesian_product(0..matrix.len());
            let sum: Complex64 = pairs.map(|(a, b)| born[a].conj() * others[b] * matrix[a][b]).sum();
            sum * self.weights[set] * factor(set)
        };
        born.chunks(matrix.len()).zip(others.chunks(matrix.len())).enumerate().map(of_set).sum()
    }

    /// The counterterms at each point, times the conjugate Born amplitudes.
    fn counterterms(&self, own: &Counterterms, arguments: &Arguments, born: &[Vec<Complex64>]) -> Vec<Complex64> {
        let factor = |set: usize| own.factor(self.kernels.sets[set]);
        let mut sums = born.iter().map(|born| self.interference(born, born, factor)).collect_vec();
        for (couplings, weight) in &own.shifted {
            let shifted = self.born_amplitudes(arguments, couplings, born.len());
            for ((sum, born), shifted) in sums.iter_mut().zip(born).zip(shifted) {
                *sum += self.interference(born, &shifted, |_| *weight);
            }
        }
        sums
    }

    /// Runs the kernels on up to [`POINTS_AT_ONCE`] points.
    fn integrands(&self, points: &[Collision]) -> Vec<Integrand> {
        let exact = points.iter().map(|point| Exact::new(point, &self.outer_masses)).collect_vec();
        let arguments = self.arguments(&exact.iter().map(|own| own.collision).collect_vec());
        let born = self.born_amplitudes(&arguments, &self.born, points.len());
        let [finite, with_pole] = self.counterterms.each_ref().map(|own| self.counterterms(own, &arguments, &born));
        let mut rows = vec![vec![Complex64::ZERO; self.kernels.sums]; points.len()];
        for ((code, couplings), &weight) in self.kernels.numerators.iter().zip(&self.numerators).zip(&self.weights) {
            if weight != 0.0 {
                arguments.run(&code.tape, couplings, Sums { rows: &mut rows, places: &code.places, weight });
            }
        }
        let integrand = |(point, (exact, sums)): (usize, (Exact, Vec<Complex64>))| Integrand {
            exact,
            born: self.interference(&born[point], &born[point], |_| Complex64::ONE).re,
            without_loops: Laurent::simple(finite[point] + sums[RATIONAL], with_pole[point] - finite[point]),
            sums,
        };
        exact.into_iter().zip(rows).enumerate().map(integrand).collect()
    }
}
