//! Lorentz structures in components, for numbers and for expression graphs alike.
//!
//! A vector is (v⁺, v⁻, v_x + i v_y, v_x − i v_y), and a spinor has its left-handed half first. Then p̸ is made of the
//! light-cone components themselves, and nothing cancels along the beams. A component that is `None` is zero.

use itertools::Itertools;

use super::tensor::{Chain, Momentum, Monomial, Scalar, Shared, Slot};

pub(crate) type Four<N> = [Option<N>; 4];

/// What a structure can be evaluated in.
pub(crate) trait Ring: Sized {
    type Number: Copy;

    const ONE: Self::Number;

    fn times(&mut self, a: Self::Number, b: Self::Number) -> Self::Number;
    fn add(&mut self, terms: Vec<Self::Number>) -> Option<Self::Number>;
    fn scale(a: Self::Number, factor: f64) -> Self::Number;
    fn conj(&self, a: Self::Number) -> Self::Number;

    /// Σ factor · a · b
    fn bilinear(&mut self, terms: impl IntoIterator<Item = Product<Self::Number>>) -> Option<Self::Number> {
        let products =
            terms.into_iter().filter_map(|(factor, a, b)| Some(Self::scale(self.times(a?, b?), factor))).collect();
        self.add(products)
    }

    /// Σ coefficient · vector
    fn combination(&mut self, parts: &[(Self::Number, Four<Self::Number>)]) -> Four<Self::Number> {
        std::array::from_fn(|k| {
            self.bilinear(parts.iter().map(|(coefficient, four)| (1.0, Some(*coefficient), four[k])))
        })
    }

    fn dot(&mut self, a: Four<Self::Number>, b: Four<Self::Number>) -> Option<Self::Number> {
        self.bilinear(DUAL.iter().zip(a).map(|(&(k, factor), a)| (factor.recip(), a, b[k])))
    }

    /// v̸ times a column, or a row times v̸.
    fn slash(&mut self, vector: Four<Self::Number>, spinor: Four<Self::Number>, is_row: bool) -> Four<Self::Number> {
        std::array::from_fn(|k| {
            let entries = SLASH
                .iter()
                .map(|&(row, column, v, sign)| if is_row { (column, row, v, sign) } else { (row, column, v, sign) });
            self.bilinear(
                entries.filter(|entry| entry.0 == k).map(|(_, other, v, sign)| (sign, vector[v], spinor[other])),
            )
        })
    }

    /// u or v, or as a row ū or v̄, from ω cos(θ/2) and ω sin(θ/2) e^(iφ) for ω = √(E + |p|) and √(E − |p|). Its larger
    /// half has the chirality `is_right`.
    fn spinor(
        &self,
        halves: [[Option<Self::Number>; 2]; 2],
        is_right: bool,
        is_v: bool,
        is_row: bool,
    ) -> Four<Self::Number> {
        let [large, small] =
            halves.map(
                |[cos, sin]| {
                    if is_right { [cos, sin] } else { [sin.map(|sin| Self::scale(self.conj(sin), -1.0)), cos] }
                },
            );
        let small = small.map(|entry| entry.map(|entry| Self::scale(entry, if is_v { -1.0 } else { 1.0 })));
        let [first, second] = if is_right != is_row { [small, large] } else { [large, small] };
        [first[0], first[1], second[0], second[1]]
            .map(|entry| entry.map(|entry| if is_row { self.conj(entry) } else { entry }))
    }
}

pub(crate) type Product<N> = (f64, Option<N>, Option<N>);

/// For each component, the one that the metric pairs it with, and the inverse metric.
pub(crate) const DUAL: [(usize, f64); 4] = [(1, 2.0), (0, 2.0), (3, -2.0), (2, -2.0)];

/// The entries of v̸: row, column, component of v, sign.
const SLASH: [(usize, usize, usize, f64); 8] = [
    (0, 2, 1, 1.0),
    (0, 3, 3, -1.0),
    (1, 2, 2, -1.0),
    (1, 3, 0, 1.0),
    (2, 0, 0, 1.0),
    (2, 1, 3, 1.0),
    (3, 0, 2, 1.0),
    (3, 1, 1, 1.0),
];

/// A leg of a rule: its incoming momentum, and its spinor, polarisation, or in the first place its number.
#[derive(Clone, Copy)]
pub(crate) struct Leg<N> {
    pub momentum: Four<N>,
    pub wave: Four<N>,
}

/// The leg that is left open, if any.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(crate) enum Open {
    /// Also for a scalar.
    None,
    Vector(usize),
    Fermion(usize),
}

/// A structure on its legs. `scalars` are the legs of spin 0 that are not open. The result is the vector or the spinor
/// of the open leg, or in the first place a number.
pub(crate) fn contract<R: Ring>(
    ring: &mut R,
    structure: &Monomial,
    legs: &[Leg<R::Number>],
    scalars: &[usize],
    open: Open,
) -> Four<R::Number> {
    let mut legs = legs.to_vec();
    let Open::Vector(leg) = open else {
        return Contraction { ring, structure, legs: &legs, indices: Vec::new() }.summed(scalars, open);
    };
    std::array::from_fn(|k| {
        legs[leg].wave = dual::<R>(k);
        Contraction { ring, structure, legs: &legs, indices: Vec::new() }.summed(scalars, open)[0]
    })
}

/// The vector whose product with another is that one's component `k`.
fn dual<R: Ring>(k: usize) -> Four<R::Number> {
    std::array::from_fn(|place| (place == DUAL[k].0).then(|| R::scale(R::ONE, DUAL[k].1)))
}

struct Contraction<'a, R: Ring> {
    ring: &'a mut R,
    structure: &'a Monomial,
    legs: &'a [Leg<R::Number>],
    /// Each summed index with its present component, and whether its first place has been passed.
    indices: Vec<(String, usize, bool)>,
}

impl<R: Ring> Contraction<'_, R> {
    fn summed(&mut self, scalars: &[usize], open: Open) -> Four<R::Number> {
        let slots = self
            .structure
            .chains
            .iter()
            .flat_map(|chain| &chain.gammas)
            .chain(self.structure.epsilons.iter().flatten());
        let names = slots
            .filter_map(|slot| if let Slot::Index(name) = slot { Some(name.key()) } else { None })
            .unique()
            .collect_vec();
        let mut parts = Vec::new();
        for case in 0..1_usize << (2 * names.len()) {
            self.indices =
                names.iter().enumerate().map(|(place, name)| (name.clone(), case >> (2 * place) & 3, false)).collect();
            parts.extend(self.product(scalars, open));
        }
        self.ring.combination(&parts)
    }

    /// A number, times the spinor of the open leg or a one.
    fn product(&mut self, scalars: &[usize], open: Open) -> Option<(R::Number, Four<R::Number>)> {
        let (structure, mut factors, mut rest) = (self.structure, Vec::new(), [Some(R::ONE), None, None, None]);
        for chain in &structure.chains {
            match chain.ends.map(|end| open == Open::Fermion(end)) {
                [false, false] => {
                    let (row, column) = (self.legs[chain.ends[0]].wave, self.along(chain, false));
                    factors.push(self.ring.bilinear(row.into_iter().zip(column).map(|(a, b)| (1.0, a, b)))?);
                }
                [_, is_row] => rest = self.along(chain, is_row),
            }
        }
        for [a, b] in &structure.metrics {
            let (a, b) = (self.vector(a), self.vector(b));
            factors.push(self.ring.dot(a, b)?);
        }
        for slots in &structure.epsilons {
            let vectors = slots.each_ref().map(|slot| self.vector(slot));
            factors.push(self.determinant(vectors)?);
        }
        for factor in &structure.scalars {
            factors.push(self.scalar(factor)?);
        }
        for &leg in scalars {
            factors.push(self.legs[leg].wave[0]?);
        }
        Some((
            factors
                .into_iter()
                .fold(R::scale(R::ONE, structure.factor), |product, factor| self.ring.times(product, factor)),
            rest,
        ))
    }

    /// The matrices of a chain applied to its column, or to its row.
    fn along(&mut self, chain: &Chain, is_row: bool) -> Four<R::Number> {
        let projected = |spinor: Four<R::Number>| {
            std::array::from_fn(|k| spinor[k].filter(|_| chain.hand.is_none_or(|right| right == (k >= 2))))
        };
        let vectors = chain.gammas.iter().map(|slot| self.vector(slot)).collect_vec();
        if is_row {
            projected(
                vectors
                    .into_iter()
                    .fold(self.legs[chain.ends[0]].wave, |row, vector| self.ring.slash(vector, row, true)),
            )
        } else {
            vectors.into_iter().rfold(projected(self.legs[chain.ends[1]].wave), |column, vector| {
                self.ring.slash(vector, column, false)
            })
        }
    }

    fn vector(&mut self, slot: &Slot) -> Four<R::Number> {
        match slot {
            Slot::Leg(leg) => self.legs[*leg].wave,
            Slot::Momentum(momentum) => self.momentum(*momentum),
            Slot::Index(name) => {
                let (_, k, is_second) =
                    self.indices.iter_mut().find(|index| index.0 == name.key()).expect("all indices are summed");
                if std::mem::replace(is_second, true) {
                    dual::<R>(*k)
                } else {
                    std::array::from_fn(|place| (place == *k).then_some(R::ONE))
                }
            }
        }
    }

    fn momentum(&mut self, Momentum(coefficients): Momentum) -> Four<R::Number> {
        let parts = coefficients.iter().zip(self.legs).filter(|part| *part.0 != 0.0);
        self.ring
            .combination(&parts.map(|(&coefficient, leg)| (R::scale(R::ONE, coefficient), leg.momentum)).collect_vec())
    }

    fn scalar(&mut self, shared: &Shared) -> Option<R::Number> {
        match &*shared.scalar {
            Scalar::Dot(p, q) => {
                let (p, q) = (self.momentum(*p), self.momentum(*q));
                self.ring.dot(p, q)
            }
            Scalar::Sum(terms) => {
                let product = |(factor, scalars): &(f64, Vec<Shared>)| {
                    scalars.iter().try_fold(R::scale(R::ONE, *factor), |product, own| {
                        self.scalar(own).map(|own| self.ring.times(product, own))
                    })
                };
                let products = terms.iter().filter_map(product).collect();
                self.ring.add(products)
            }
            _ => unreachable!("a rule is a polynomial"),
        }
    }

    /// i ε(a, b, c, d) with ε₀₁₂₃ = 1, by the minors of the first two and the last two.
    fn determinant(&mut self, [a, b, c, d]: [Four<R::Number>; 4]) -> Option<R::Number> {
        let splits = [([0, 1], [2, 3], 1.0), ([0, 2], [1, 3], -1.0), ([0, 3], [1, 2], 1.0)];
        let mut terms = Vec::new();
        for (first, second, sign) in
            splits.into_iter().flat_map(|(first, second, sign)| [(first, second, sign), (second, first, sign)])
        {
            let mut minor = |p: Four<R::Number>, q: Four<R::Number>, [i, j]: [usize; 2]| {
                self.ring.bilinear([(1.0, p[i], q[j]), (-1.0, p[j], q[i])])
            };
            terms.push((sign / 4.0, minor(a, b, first), minor(c, d, second)));
        }
        self.ring.bilinear(terms)
    }
}

/// The sign of a pairing of rows with columns, against the one that keeps both in order.
pub(crate) fn pairing_sign<T: Ord + Copy>(pairs: impl IntoIterator<Item = [T; 2]>) -> f64 {
    let inversions = pairs.into_iter().sorted().tuple_combinations().filter(|(a, b)| a[1] > b[1]).count();
    if inversions % 2 == 0 { 1.0 } else { -1.0 }
}
