//! The numerators of the loops, as polynomials in the loop momentum q (van Hameren, arXiv:0905.1005).
//!
//! Along a walk, a matrix leads from the components of the cut line to those of the present one. Each vertex and each
//! propagator multiplies it by a matrix that is linear in q.

use itertools::Itertools;
use num_complex::Complex64;
use wto_integrals::{HIGHEST_RANK, MONOMIALS, Numerator, RAISED, Vector};

use crate::propagator::{self, Entry};
use crate::trees::Waves;
use crate::walks::{Insertion, Walk, Walks};

/// A loop of six lines has a matrix before and after each propagator.
const DEEPEST: usize = 2 * 6;

/// A polynomial that keeps its degree, since most are short or zero.
#[derive(Clone, Copy)]
struct Polynomial {
    /// `None` for zero.
    degree: Option<usize>,
    /// Those beyond the degree mean nothing.
    coefficients: Numerator,
}

impl Polynomial {
    const ZERO: Self = Self { degree: None, coefficients: [Complex64::ZERO; MONOMIALS[HIGHEST_RANK]] };

    fn length(&self) -> usize {
        self.degree.map_or(0, |degree| MONOMIALS[degree])
    }

    /// Adds another, times the factor of an entry and its component of q.
    #[inline]
    fn add(&mut self, other: &Self, entry: &Entry) {
        let Some(degree) = other.degree.map(|degree| degree + usize::from(entry.momentum.is_some())) else { return };
        if self.degree < Some(degree) {
            let length = self.length();
            self.coefficients[length..MONOMIALS[degree]].fill(Complex64::ZERO);
            self.degree = Some(degree);
        }
        let terms = &other.coefficients[..other.length()];
        match entry.momentum {
            None => self.coefficients.iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * entry.factor),
            Some(k) => {
                RAISED.iter().zip(terms).for_each(|(raised, term)| self.coefficients[raised[k]] += term * entry.factor)
            }
        }
    }
}

/// The row is the component of the present line, and the column that of the cut one.
type Matrix = [[Polynomial; 4]; 4];

/// Calls `visit` with the terms of a matrix that is linear in q + `offset`, as those of one that is linear in q.
fn shifted(entries: &[Entry], offset: &Vector<f64>, mut visit: impl FnMut(&Entry)) {
    let mut constants = [[Complex64::ZERO; 4]; 4];
    for entry in entries {
        constants[entry.row][entry.column] += entry.at(offset);
        if entry.momentum.is_some() {
            visit(entry);
        }
    }
    for (row, column) in
        (0..4).cartesian_product(0..4).filter(|&(row, column)| constants[row][column] != Complex64::ZERO)
    {
        visit(&Entry { row, column, momentum: None, factor: constants[row][column] });
    }
}

/// Returns whether the product is other than zero.
fn multiply(entries: &[Entry], offset: &Vector<f64>, matrix: &Matrix, product: &mut Matrix) -> bool {
    product.as_flattened_mut().iter_mut().for_each(|polynomial| polynomial.degree = None);
    shifted(entries, offset, |entry| {
        product[entry.row].iter_mut().zip(&matrix[entry.column]).for_each(|(sum, term)| sum.add(term, entry));
    });
    product.as_flattened().iter().any(|polynomial| polynomial.degree.is_some())
}

/// An insertion as a matrix that is linear in the momentum of the line which enters it.
fn matrix_of(insertion: &Insertion, waves: &Waves<'_>) -> Vec<Entry> {
    // That momentum ℓ comes in on the last leg of a vertex, and −ℓ less that of the currents on the first. The four
    // components of ℓ have the first places here, and the term without ℓ the fifth.
    let mut dense = [[[Complex64::ZERO; 5]; 4]; 4];
    for junction in &insertion.junctions {
        let last = junction.currents.len() + 1;
        for (component, value) in waves.terms(junction) {
            let terms = &mut dense[component.waves[0]][component.waves[last]];
            match component.momenta[..] {
                [] => terms[4] += value,
                [(0, k)] => {
                    terms[k] -= value;
                    terms[4] -= value * waves.momentum(insertion.legs)[k];
                }
                [(leg, k)] if leg == last => terms[k] += value,
                [(leg, k)] => terms[4] += value * waves.momentum_on(junction, leg)[k],
                _ => unreachable!("a renormalisable vertex is linear in the momenta"),
            }
        }
    }
    let entry = |(row, column, k): (usize, usize, usize)| Entry {
        row,
        column,
        momentum: (k < 4).then_some(k),
        factor: dense[row][column][k],
    };
    itertools::iproduct!(0..4, 0..4, 0..5).map(entry).filter(|entry| entry.factor != Complex64::ZERO).collect()
}

struct Walker<'a> {
    walks: &'a Walks,
    waves: &'a Waves<'a>,
    /// Those of the insertions, each made when it is first met.
    matrices: Vec<std::cell::OnceCell<Vec<Entry>>>,
    /// By species.
    propagators: Vec<Vec<Entry>>,
    weight: Complex64,
}

/// Adds the numerators for one set of helicities, times a weight.
pub(crate) fn add(walks: &Walks, waves: &Waves<'_>, weight: Complex64, numerators: &mut [Numerator]) {
    let particles = waves.numbers.model.particles.all.iter().enumerate();
    let mass = |species: usize| waves.numbers.couplings.mass(wto_gen::internal::Species(species));
    let propagators =
        particles.map(|(species, particle)| propagator::numerator(particle.spin, mass(species))).collect();
    let walker =
        Walker { walks, waves, matrices: vec![Default::default(); walks.insertions.len()], propagators, weight };
    let mut stack = vec![[[Polynomial::ZERO; 4]; 4]; DEEPEST];
    for k in 0..4 {
        stack[0][k][k].degree = Some(0);
        stack[0][k][k].coefficients[0] = Complex64::ONE;
    }
    walks.starts.iter().for_each(|walk| walker.follow(walk, &mut stack, numerators));
}

impl Walker<'_> {
    fn matrix(&self, insertion: usize) -> &[Entry] {
        self.matrices[insertion].get_or_init(|| matrix_of(&self.walks.insertions[insertion], self.waves))
    }

    /// The first matrix of the stack leads up to the line of the walk. The others are room for what follows.
    fn follow(&self, walk: &Walk, stack: &mut [Matrix], numerators: &mut [Numerator]) {
        let [before, after, rest @ ..] = stack else { unreachable!("the stack has room for six lines") };
        let offset = self.waves.momentum(walk.legs);
        multiply(&self.propagators[walk.field.species.0], offset, before, after);
        if let Some(closing) = &walk.closing {
            let mut trace = Polynomial::ZERO;
            shifted(self.matrix(closing.insertion), offset, |entry| trace.add(&after[entry.column][entry.row], entry));
            let (weight, terms) = (self.weight * closing.factor, &trace.coefficients[..trace.length()]);
            numerators[closing.integral].iter_mut().zip(terms).for_each(|(sum, term)| *sum += term * weight);
        }
        for (insertion, further) in &walk.further {
            if multiply(self.matrix(*insertion), offset, after, &mut rest[0]) {
                self.follow(further, rest, numerators);
            }
        }
    }
}
