//! The sum of all loops at one point, and its rounding error.
//!
//! The numerators are reduced from the hexagons down, which leaves one coefficient for each scalar integral. A small Gram
//! determinant makes some coefficients large, and their terms then cancel. So the sizes of the terms tell the error.

use itertools::Itertools;
use num_complex::{Complex, Complex64};

use super::frame::Frame;
use super::monomials::{MONOMIALS, Polynomial, of_degree, shift};
use super::reduction::{Reduction, Remainder};
use super::{Entry, Loops, Point, Reference};
use crate::laurent::Laurent;
use crate::real::{Real, Wide, real, size};
use crate::scalar::{Bubble, Polygon, Unsupported};

/// The rounding error of a coefficient, in units of the last digit of its largest term. It is so large since terms with
/// powers of q may have cancelled before. With less, `examples/loop_stability.rs` finds errors that the estimate misses.
const ROUNDINGS: f64 = 300.0;

/// The value of some loops.
#[derive(Clone, Copy, Debug)]
pub struct Sum {
    /// For the μ that is the unit of energy.
    pub value: Laurent<f64>,
    /// An estimate of what rounding has added to it, for exact numerators.
    pub error: f64,
}

/// A point and the squared masses, in units of μ.
struct Scaled<T> {
    point: Point<T>,
    masses: Vec<Complex<T>>,
}

/// What the reduction leaves of a loop with up to four lines.
struct Term<T> {
    entry: usize,
    /// The first multiplies the scalar integral. A bubble has the others too.
    coefficients: [Complex<T>; 4],
    /// The sum of the sizes of all that was added to them.
    magnitude: f64,
}

/// The numerator of each entry, as the reduction hands them down.
struct Numerators<'a, T> {
    point: &'a Point<T>,
    /// Where the coefficients of each entry start, and where the last end.
    starts: Vec<usize>,
    coefficients: Vec<Complex<T>>,
    magnitudes: Vec<f64>,
}

impl Loops {
    /// The sum over all loops of the integral of its numerator. `numerators` has the coefficient of each monomial up to
    /// the rank, loop after loop in the order in which they were added. `unit` is μ, and should be near the energies.
    pub fn sum(
        &self,
        numerators: &[Complex64],
        point: &Point<Wide>,
        squared_masses: &[Complex64],
        unit: f64,
    ) -> Result<Sum, Unsupported> {
        let scaled = Scaled::<f64>::new(point, squared_masses, unit);
        let (terms, rational) = self.reduce(numerators, &scaled, unit)?;
        add_up(rational, terms.iter().map(|term| Ok(term.times(scaled.integrals(&self.entries[term.entry])?))))
    }

    /// The same in wide numbers. A scalar integral gets those only if it would add more than `tolerance` without them.
    pub fn wide_sum(
        &self,
        numerators: &[Complex64],
        point: &Point<Wide>,
        squared_masses: &[Complex64],
        unit: f64,
        tolerance: f64,
    ) -> Result<Sum, Unsupported> {
        let (quick, wide) = (Scaled::<f64>::new(point, squared_masses, unit), Scaled::new(point, squared_masses, unit));
        let (terms, rational) = self.reduce::<Wide>(numerators, &wide, unit)?;
        let evaluate = |term: &Term<Wide>| {
            let entry = &self.entries[term.entry];
            let rough = quick.integrals(entry).map(|(values, error)| term.times((values.map(Laurent::widened), error)));
            rough
                .ok()
                .filter(|(_, error)| *error < tolerance)
                .map_or_else(|| Ok(term.times(wide.integrals(entry)?)), Ok)
        };
        add_up(rational, terms.iter().map(evaluate))
    }

    /// The terms, and the rational part.
    fn reduce<T: Real>(
        &self,
        given: &[Complex64],
        scaled: &Scaled<T>,
        unit: f64,
    ) -> Result<(Vec<Term<T>>, Complex<T>), Unsupported> {
        let mut numerators = self.numerators(given, &scaled.point, unit);
        let mut frames: Vec<Option<Frame<T>>> = self.frames.iter().map(|_| None).collect();
        let (mut terms, mut rational) = (Vec::new(), real(0.0));
        for (place, entry) in self.entries.iter().enumerate().rev() {
            let Some(rank) = entry.rank else { continue };
            let (reduction, mut numerator) = (scaled.reduction(entry), numerators.of(place));
            let mut term = Term { entry: place, coefficients: [real(0.0); 4], magnitude: numerators.magnitudes[place] };
            if entry.lines.len() == 2 {
                terms.push(Term { coefficients: reduction.of_bubble(&numerator), ..term });
                continue;
            }
            let mut rest = Remainder::zero();
            for degree in (1..=rank).rev() {
                let frame = match &mut frames[entry.frame] {
                    Some(known) => known,
                    empty => empty.insert(Frame::new(&self.frames[entry.frame], &scaled.point)?),
                };
                reduction.lower(degree, frame, &mut numerator, &mut rest);
            }
            rational = rational + rest.rational;
            if entry.lines.len() > 4 {
                reduction.distribute(numerator[0], &mut rest);
            } else {
                term.coefficients[0] = numerator[0];
                terms.push(term);
            }
            if let Some(rank) = entry.pinched_rank() {
                entry.pinched.iter().zip(&mut rest.pinched).for_each(|(to, own)| numerators.add(*to, own, rank));
            }
        }
        Ok((terms, rational))
    }

    /// The numerators that are given, in units of μ and on their entries.
    fn numerators<'a, T: Real>(&self, given: &[Complex64], point: &'a Point<T>, unit: f64) -> Numerators<'a, T> {
        let mut starts = vec![0];
        for entry in &self.entries {
            starts.push(starts[starts.len() - 1] + entry.rank.map_or(0, |rank| MONOMIALS[rank]));
        }
        let coefficients = vec![real(0.0); starts[self.entries.len()]];
        let mut numerators = Numerators { point, starts, coefficients, magnitudes: vec![0.0; self.entries.len()] };
        let mut given = given.iter();
        let mut own: Polynomial<T> = [real(0.0); 35];
        for &(reference, rank) in &self.wanted {
            let dimension = 4 - 2 * self.entries[reference.entry].lines.len() as i32;
            for degree in 0..=rank {
                let factor = unit.powi(dimension + degree as i32);
                for (monomial, coefficient) in of_degree(degree).zip(given.by_ref()) {
                    own[monomial] = Complex::new((coefficient.re * factor).into(), (coefficient.im * factor).into());
                }
            }
            numerators.add(reference, &mut own, rank);
        }
        numerators
    }
}

impl<T: Real> Numerators<'_, T> {
    fn of(&self, entry: usize) -> Polynomial<T> {
        let own = &self.coefficients[self.starts[entry]..self.starts[entry + 1]];
        let mut polynomial = [real(0.0); 35];
        polynomial[..own.len()].copy_from_slice(own);
        polynomial
    }

    /// Writes a polynomial in the loop momentum of an entry, and adds it to that entry.
    fn add(&mut self, to: Reference, polynomial: &mut [Complex<T>], rank: usize) {
        let polynomial = &mut polynomial[..MONOMIALS[rank]];
        if to.origin != 0 {
            shift(polynomial, rank, &self.point.momenta[to.origin]);
        }
        if to.is_reflected {
            (1..=rank).step_by(2).flat_map(of_degree).for_each(|monomial| polynomial[monomial] = -polynomial[monomial]);
        }
        self.magnitudes[to.entry] += size(polynomial[0]);
        for (sum, own) in self.coefficients[self.starts[to.entry]..].iter_mut().zip(polynomial) {
            *sum = *sum + *own;
        }
    }
}

impl<T: Real> Scaled<T> {
    fn new(point: &Point<Wide>, squared_masses: &[Complex64], unit: f64) -> Self {
        let scaled = |part: f64| T::of(Wide::from(part) / (Wide::from(unit) * Wide::from(unit)));
        let masses = squared_masses.iter().map(|mass| Complex::new(scaled(mass.re), scaled(mass.im))).collect_vec();
        Self { point: point.in_units(unit), masses }
    }

    fn reduction<'a>(&'a self, entry: &'a Entry) -> Reduction<'a, T> {
        Reduction { lines: &entry.lines, masses: &self.masses, point: &self.point }
    }

    /// What the coefficients of a [`Term`] multiply, and the rounding error of each.
    fn integrals(&self, entry: &Entry) -> Result<([Laurent<T>; 4], f64), Unsupported> {
        let (own, count) = (self.reduction(entry), entry.lines.len());
        let masses: [Complex<T>; 4] = std::array::from_fn(|line| own.mass(line % count));
        let polygon = Polygon::of(&masses[..count], |j, k| own.invariant(j, k));
        let mut values = [Laurent::finite(real(0.0)); 4];
        if count == 2 {
            let Bubble { b0, b1, b11, b00 } = Bubble::new([masses[0], masses[1]], own.invariant(0, 1));
            values = [b0, b1, b11, b00];
        } else {
            values[0] = polygon.integral()?;
        }
        Ok((values, polygon.rounding(values[0])))
    }
}

impl<T: Real> Term<T> {
    /// Its value and its error, from its integrals and theirs.
    fn times(&self, (integrals, error): ([Laurent<T>; 4], f64)) -> (Laurent<T>, f64) {
        let used = || self.coefficients.into_iter().zip(integrals).filter(|(coefficient, _)| size(*coefficient) != 0.0);
        let coefficient: f64 = used().map(|(coefficient, _)| size(coefficient)).sum();
        let of_coefficient = ROUNDINGS * T::EPSILON * (self.magnitude + coefficient) * integrals[0].size();
        (used().map(|(coefficient, integral)| integral * coefficient).sum(), coefficient * error + of_coefficient)
    }
}

fn add_up<T: Real>(
    rational: Complex<T>,
    terms: impl Iterator<Item = Result<(Laurent<T>, f64), Unsupported>>,
) -> Result<Sum, Unsupported> {
    let (mut sum, mut variance) = (Laurent::finite(rational), 0.0);
    for term in terms {
        let (value, error) = term?;
        sum = sum + value;
        variance += error * error;
    }
    Ok(Sum { value: sum.rounded(), error: variance.sqrt() })
}
