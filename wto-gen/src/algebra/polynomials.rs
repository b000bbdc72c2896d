//! Polynomials in the four components of a loop momentum q, whose coefficients are the nodes of a program.
//!
//! Equal polynomials are made once, also when they differ by a factor. So a loop with a Z costs no polynomial beyond those
//! of the same loop with a photon.

use indexmap::IndexSet;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::components::{Four, Product, Ring};
use super::program::{Program, Ref, Value};

/// The power of each component of q, in four bits each.
pub(crate) type Powers = u16;

/// A number times a polynomial of a [`Store`].
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) struct Polynomial {
    place: usize,
    /// The bits of the number.
    factor: u64,
}

impl Polynomial {
    pub fn factor(self) -> f64 {
        f64::from_bits(self.factor)
    }

    /// The same with another number.
    pub fn with_factor(self, factor: f64) -> Self {
        Self { factor: factor.to_bits(), ..self }
    }
}

/// The powers of the loop momentum in a term, its coefficient, and the bits of its factor.
type Term = (Powers, Ref, u64);
/// A polynomial times another one, which is given by its place.
type Factors = (Polynomial, usize);

/// The polynomials of one kernel.
pub(crate) struct Store {
    /// The terms of each. The first factor is 1.
    all: IndexSet<Box<[Term]>, FxBuildHasher>,
    /// The sums of products that have been formed.
    known: FxHashMap<Box<[Factors]>, Option<Polynomial>>,
}

impl Store {
    pub fn new() -> Self {
        let one = [(0, Value::ONE.to, 1_f64.to_bits())];
        Self { all: IndexSet::from_iter([one.into()]), known: FxHashMap::default() }
    }

    pub fn terms(&self, polynomial: Polynomial) -> impl Iterator<Item = (Powers, Value)> + Clone {
        let value = move |to, bits| Value { factor: polynomial.factor() * f64::from_bits(bits), to };
        self.all[polynomial.place].iter().map(move |&(powers, to, bits)| (powers, value(to, bits)))
    }

    /// From terms in the order of their powers.
    fn intern(&mut self, terms: &[(Powers, Value)]) -> Option<Polynomial> {
        let lead = terms.first()?.1.factor;
        let terms = terms.iter().map(|&(powers, value)| (powers, value.to, (value.factor / lead).to_bits()));
        Some(Polynomial { place: self.all.insert_full(terms.collect()).0, factor: lead.to_bits() })
    }

    pub fn constant(&mut self, value: Value) -> Polynomial {
        self.intern(&[(0, value)]).expect("there is a term")
    }

    pub fn constants(&mut self, four: Four<Value>) -> Four<Polynomial> {
        four.map(|value| value.map(|value| self.constant(value)))
    }

    /// `sign` q + `offset`
    pub fn momentum(&mut self, sign: f64, offset: Four<Value>) -> Four<Polynomial> {
        std::array::from_fn(|k| {
            let terms =
                offset[k].map(|offset| (0, offset)).into_iter().chain([(1 << (4 * k), Value::ONE.scaled(sign))]);
            self.intern(&terms.collect::<Vec<_>>())
        })
    }
}

pub(crate) fn unpacked(powers: Powers) -> [usize; 4] {
    [0, 1, 2, 3].map(|k| usize::from(powers >> (4 * k) & 15))
}

/// The ring of those polynomials.
pub(crate) struct Polynomials<'a> {
    pub program: &'a mut Program,
    pub store: &'a mut Store,
}

impl Polynomials<'_> {
    fn sum_of_products(&mut self, products: &[(Polynomial, usize)]) -> Option<Polynomial> {
        let mut terms = Vec::new();
        for &(first, second) in products {
            for (a_powers, a) in self.store.terms(first) {
                for (b_powers, b) in self.store.terms(Polynomial { place: second, ..Self::ONE }) {
                    terms.push((a_powers + b_powers, self.program.product(a, b)));
                }
            }
        }
        terms.sort_unstable_by_key(|term| term.0);
        let mut sums = Vec::new();
        for alike in terms.chunk_by(|a, b| a.0 == b.0) {
            let sum = match alike {
                [(_, value)] => Some(*value),
                _ => self.program.sum(alike.iter().map(|term| term.1).collect()),
            };
            sums.extend(sum.map(|sum| (alike[0].0, sum)));
        }
        self.store.intern(&sums)
    }
}

impl Ring for Polynomials<'_> {
    type Number = Polynomial;

    const ONE: Polynomial = Polynomial { place: 0, factor: 1_f64.to_bits() };

    fn times(&mut self, a: Polynomial, b: Polynomial) -> Polynomial {
        self.bilinear([(1.0, Some(a), Some(b))]).expect("a product of polynomials has a term")
    }

    fn add(&mut self, terms: Vec<Polynomial>) -> Option<Polynomial> {
        self.bilinear(terms.into_iter().map(|term| (1.0, Some(term), Some(Self::ONE))))
    }

    fn scale(a: Polynomial, factor: f64) -> Polynomial {
        a.with_factor(a.factor() * factor)
    }

    fn conj(&self, _: Polynomial) -> Polynomial {
        unreachable!("only the spinors of external particles are conjugated")
    }

    /// All products are summed at once, so that none becomes a polynomial of its own.
    fn bilinear(&mut self, terms: impl IntoIterator<Item = Product<Polynomial>>) -> Option<Polynomial> {
        let ordered = |(factor, a, b): Product<Polynomial>| {
            let (a, b) = if a?.place > b?.place { (a?, b?) } else { (b?, a?) };
            Some((Self::scale(a, factor * b.factor()), b.place))
        };
        let mut products: Vec<_> = terms.into_iter().filter_map(ordered).collect();
        if let [(only, 0)] = products[..] {
            return Some(only);
        }
        products.sort_unstable_by_key(|(first, second)| (first.place, *second));
        let lead = products.first()?.0.factor();
        products.iter_mut().for_each(|(first, _)| *first = first.with_factor(first.factor() / lead));
        let sum = match self.store.known.get(&products[..]) {
            Some(&known) => known,
            None => {
                let sum = self.sum_of_products(&products);
                self.store.known.insert(products.into(), sum);
                sum
            }
        };
        sum.map(|sum| Self::scale(sum, lead))
    }
}
