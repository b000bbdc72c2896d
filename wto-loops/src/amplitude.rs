//! The interference of the loops with the Born amplitude, summed over helicities and colours.

use itertools::Itertools;
use num_complex::Complex64;
use wto_gen::Compiled;
use wto_gen::internal::Spin;
use wto_integrals::{Laurent, Loops, MONOMIALS, Numerator, Point, Real, Wide};

use crate::counterterms::Counterterms;
use crate::inputs::{Couplings, Inputs, Order};
use crate::trees::{Numbers, Trees, Wave};
use crate::vertices::{Field, Vertices};
use crate::walks::{Integrals, Walks};
use crate::{Error, MARKER, Virtual, kinematics, numerators};

/// A point whose two evaluations differ by more than this share of the Born term is done again with more digits.
const DOUBTFUL: f64 = 3e-10;
/// If more digits leave an error above this share, the neighbours of the point are tried.
const HOPELESS: f64 = 1e-7;
/// The distance to those, as a share of each momentum.
const STEP: f64 = 3e-4;
/// The same for a point that differs only in its rounding.
const TWIN: f64 = 1e-14;
/// The unit of energy of the second evaluation, over that of the first. It has no short binary form.
const OTHER_UNIT: f64 = 0.737;
const COLOURS: f64 = 3.0;
const HIGGS: i32 = 25;

/// The diagrams for one way of joining the quarks to the antiquarks.
struct Flow {
    trees: Trees,
    walks: Walks,
}

/// The one-loop amplitude of a process.
pub struct LoopAmplitude {
    rules: Compiled,
    couplings: Couplings,
    scale: f64,
    squared_masses: Vec<f64>,
    flows: Vec<Flow>,
    integrals: Integrals,
    /// With 0 and with 1 for 1/ε.
    counterterms: [Counterterms; 2],
    /// The bits of the legs that come in with positive helicity, and the weight of that set in |M|².
    helicities: Vec<(usize, f64)>,
    quark_pairs: usize,
}

/// The sums over helicities and colours, each of an amplitude times the conjugate Born one.
struct Sums {
    born: f64,
    /// The counterterms and the rational terms.
    without_loops: Laurent<f64>,
    numerators: Vec<Numerator>,
}

impl LoopAmplitude {
    /// `rules` is the text of the model for loops. `codes` are the PDG codes of the two beams, which have a
    /// `polarisation`, and then of the final particles.
    pub fn new(
        rules: &str,
        codes: &[i32],
        polarisation: [f64; 2],
        inputs: &Inputs,
        order: Order,
    ) -> Result<Self, Error> {
        let rules = Compiled::read(vec![wto_gen::Source::new("standard_model.wto", rules)])
            .map_err(|cause| Error::Rules(cause.to_string()))?;
        let model = rules.model();
        let is_massless_fermion = |code: &i32| matches!(code.abs(), 1..=5 | 11..=16);
        let (fermions, others): (Vec<i32>, Vec<i32>) = codes.iter().copied().partition(is_massless_fermion);
        if !matches!((fermions.len(), &others[..]), (4 | 6, []) | (4, [HIGGS])) {
            return Err(Error::State);
        }
        let with_code = |code: i32| {
            model.particles.all.iter().position(|particle| particle.pdg == code).map(wto_gen::internal::Species)
        };
        let incoming = |(leg, &code): (usize, &i32)| {
            with_code(code).map(|own| if leg < 2 { own } else { model.particles[own].anti })
        };
        let external = codes.iter().enumerate().map(incoming).collect::<Option<Vec<_>>>().ok_or(Error::State)?;
        let marker =
            Field::colourless(with_code(MARKER).ok_or_else(|| Error::Rules("they have no rational terms".into()))?);
        let particles = external.iter().map(|&species| &model.particles[species]).collect_vec();

        let counterterms = [0.0, 1.0].map(|pole| Counterterms::new(&particles, model, inputs, order, pole));
        if !counterterms.iter().all(Counterterms::are_finite) {
            return Err(Error::Counterterms);
        }
        let couplings = Couplings::new(model, inputs, order);
        let vertices = Vertices::new(model, &couplings.slots);
        let mut integrals = Integrals { loops: Loops::new(codes.len()), squared_masses: Vec::new() };
        // With another colour on each quark line, the amplitude is the coefficient of that one flow.
        let quarks = particles.iter().positions(|particle| particle.has_colour()).collect_vec();
        let antiquarks = particles.iter().positions(|particle| particle.has_anticolour());
        let flow = |partners: Vec<usize>| {
            let mut fields = external.iter().copied().map(Field::colourless).collect_vec();
            for (colour, (&quark, partner)) in quarks.iter().zip(partners).enumerate() {
                (fields[quark].colour, fields[partner].colour) = (colour, colour);
            }
            let trees = Trees::new(&fields, marker, &vertices, model);
            Flow { walks: Walks::new(&trees, &vertices, (model, &couplings), order, &mut integrals), trees }
        };
        let flows = antiquarks.permutations(quarks.len()).map(flow).collect_vec();
        if !flows.iter().any(|flow| flow.trees.has_born()) {
            return Err(Error::NoBorn);
        }

        let identical: usize =
            codes[2..].iter().counts().into_values().map(|count| (1..=count).product::<usize>()).product();
        let of_beam = |set: usize, beam: usize| {
            (1.0 + if set >> beam & 1 == 1 { polarisation[beam] } else { -polarisation[beam] }) / 2.0
        };
        let scalars: usize =
            particles.iter().positions(|particle| particle.spin == Spin::Scalar).map(|leg| 1 << leg).sum();
        let sets = (0..1 << codes.len()).filter(|set| set & scalars == 0);
        let helicities = sets
            .map(|set| (set, of_beam(set, 0) * of_beam(set, 1) / identical as f64))
            .filter(|set| set.1 > 0.0)
            .collect();
        let squared_masses = codes.iter().map(|&code| if code == HIGGS { inputs.h.re } else { 0.0 }).collect();
        let quark_pairs = quarks.len();
        Ok(Self {
            rules,
            couplings,
            scale: inputs.scale,
            squared_masses,
            flows,
            integrals,
            counterterms,
            helicities,
            quark_pairs,
        })
    }

    /// At E, p_x, p_y and p_z of the beams and the final particles, which are on shell and balance but for rounding.
    /// The result is not finite where two of them are collinear.
    pub fn at(&self, momenta: &[[f64; 4]]) -> Virtual {
        let direct = self.direct(momenta);
        if kinematics::is_singular(momenta) {
            return Virtual { finite: f64::NAN, error: f64::INFINITY, ..direct };
        }
        if direct.error <= HOPELESS * direct.born {
            return direct;
        }
        let between = self.between_neighbours(momenta, direct.born);
        if between.error < direct.error { between } else { direct }
    }

    /// The amplitude is smooth where a determinant of its reduction vanishes, as it does for momenta in one plane. So four
    /// points on a line through such a point give its value.
    fn between_neighbours(&self, momenta: &[[f64; 4]], born: f64) -> Virtual {
        let neighbours = [1.0, -1.0, 2.0, -2.0].map(|steps| self.direct(&kinematics::displaced(momenta, steps * STEP)));
        let mean = |part: fn(&Virtual) -> f64, pair: usize| {
            neighbours[2 * pair..][..2].iter().map(|own| born * part(own) / own.born / 2.0).sum::<f64>()
        };
        let extrapolated = |part: fn(&Virtual) -> f64| (4.0 * mean(part, 0) - mean(part, 1)) / 3.0;
        let curvature = (mean(|own| own.finite, 0) - mean(|own| own.finite, 1)).abs();
        Virtual {
            born,
            finite: extrapolated(|own| own.finite),
            pole: extrapolated(|own| own.pole),
            double_pole: extrapolated(|own| own.double_pole),
            error: curvature + 2.0 * mean(|own| own.error, 0),
            has_more_digits: true,
        }
    }

    fn direct(&self, momenta: &[[f64; 4]]) -> Virtual {
        let point = kinematics::exact(momenta, &self.squared_masses);
        let (sums, energy) = (self.sums(&point.in_units(1.0)), point.squares[0b11].rounded().sqrt());
        let [first, second] = [1.0, OTHER_UNIT].map(|unit| self.integrated::<f64>(&sums, &point, unit * energy));
        let quick = with_error(first, second);
        if quick.error <= DOUBTFUL * quick.born {
            return quick;
        }
        // The numerators stay in `f64`. A point that is all but the same rounds them anew, and so shows their error too.
        let twin = kinematics::exact(&kinematics::displaced(momenta, TWIN), &self.squared_masses);
        let second = self.integrated::<Wide>(&self.sums(&twin.in_units(1.0)), &twin, OTHER_UNIT * energy);
        Virtual { has_more_digits: true, ..with_error(self.integrated::<Wide>(&sums, &point, energy), second) }
    }

    /// The Born term alone.
    pub fn born(&self, momenta: &[[f64; 4]]) -> f64 {
        let point = kinematics::exact(momenta, &self.squared_masses).in_units(1.0);
        let of_set = |&(set, weight): &(usize, f64)| {
            let born = self.born_flows(&self.external(set, &point), &self.couplings, &point);
            weight * self.conjugated(&born).iter().zip(born).map(|(conjugate, born)| (conjugate * born).re).sum::<f64>()
        };
        self.helicities.iter().map(of_set).sum()
    }

    /// The result with the integrals in one kind of number, and without an error.
    fn integrated<T: Real>(&self, sums: &Sums, point: &Point<Wide>, unit: f64) -> Virtual {
        let loops = self.integrals.loops.sum::<T>(&sums.numerators, point, &self.integrals.squared_masses, unit);
        let loops = loops.unwrap_or(Laurent::finite(f64::NAN.into())).at_other_scale(2.0 * (self.scale / unit).ln());
        let [finite, pole, double_pole] = (loops + sums.without_loops).parts().map(|part| 2.0 * part.re);
        Virtual { born: sums.born, finite, pole, double_pole, error: 0.0, has_more_digits: false }
    }

    fn external(&self, helicities: usize, point: &Point<f64>) -> Vec<Wave> {
        let wave = |(leg, &squared_mass): (usize, &f64)| match squared_mass > 0.0 {
            true => [1.0, 0.0, 0.0, 0.0].map(Complex64::from),
            false => kinematics::spinors(&point.momenta[1 << leg])[helicities >> leg & 1],
        };
        self.squared_masses.iter().enumerate().map(wave).collect()
    }

    fn born_flows(&self, external: &[Wave], couplings: &Couplings, point: &Point<f64>) -> Vec<Complex64> {
        let numbers = Numbers { model: self.rules.model(), couplings, point };
        self.flows.iter().map(|flow| flow.trees.waves(external, numbers, true).born()).collect()
    }

    /// What multiplies each flow in the sum over colours. Two different flows of four quarks close one loop of colour.
    fn conjugated(&self, flows: &[Complex64]) -> Vec<Complex64> {
        let total: Complex64 = flows.iter().sum();
        flows
            .iter()
            .map(|flow| (COLOURS.powi(self.quark_pairs as i32) * flow + COLOURS * (total - flow)).conj())
            .collect()
    }

    fn sums(&self, point: &Point<f64>) -> Sums {
        let mut numerators =
            vec![[Complex64::ZERO; MONOMIALS[wto_integrals::HIGHEST_RANK]]; self.integrals.loops.count()];
        let (mut born, mut rational, mut counterterms) = (0.0, Complex64::ZERO, [Complex64::ZERO; 2]);
        for &(set, weight) in &self.helicities {
            let external = self.external(set, point);
            let flows = self.born_flows(&external, &self.couplings, point);
            if flows.iter().all(|flow| *flow == Complex64::ZERO) {
                continue;
            }
            let weights = self.conjugated(&flows).into_iter().map(|conjugate| conjugate * weight).collect_vec();
            let interference =
                |flows: &[Complex64]| flows.iter().zip(&weights).map(|(flow, weight)| flow * weight).sum::<Complex64>();
            born += interference(&flows).re;
            for (sum, own) in counterterms.iter_mut().zip(&self.counterterms) {
                let shifted = own
                    .shifted
                    .iter()
                    .map(|(couplings, weight)| weight * interference(&self.born_flows(&external, couplings, point)));
                *sum += own.factor(set) * interference(&flows) + shifted.sum::<Complex64>();
            }
            for (flow, &weight) in self.flows.iter().zip(&weights) {
                let waves = flow.trees.waves(
                    &external,
                    Numbers { model: self.rules.model(), couplings: &self.couplings, point },
                    false,
                );
                rational += weight * waves.rational();
                numerators::add(&flow.walks, &waves, weight, &mut numerators);
            }
        }
        Sums {
            born,
            without_loops: Laurent::simple(counterterms[0] + rational, counterterms[1] - counterterms[0]),
            numerators,
        }
    }
}

/// The first of two evaluations, with their difference as its error.
fn with_error(first: Virtual, second: Virtual) -> Virtual {
    let misses =
        [first.finite / first.born - second.finite / second.born, first.pole / first.born - second.pole / second.born];
    let error = match misses[0].hypot(misses[1]) * first.born {
        // Without a Born amplitude, as for some polarisations, all is zero.
        _ if first.born == 0.0 && first.finite == 0.0 => 0.0,
        error if error.is_nan() => f64::INFINITY,
        error => error,
    };
    Virtual { error, ..first }
}
