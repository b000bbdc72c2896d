//! Lorentz structures in components, for numbers and for expression graphs alike.
//!
//! A vector is (v⁺, v⁻, v_x + i v_y, v_x − i v_y), and a spinor has its left-handed half first. Then p̸ is made of the
//! light-cone components themselves, and nothing cancels along the beams. A component that is `None` is zero.

use itertools::Itertools;

use crate::lorentz::{Chain, Momentum, Monomial, Scalar, Shared, Slot};
use crate::syntax::Spin;

pub(crate) type Four<N> = [Option<N>; 4];

/// A coefficient times a vector or a spinor.
pub(crate) type Part<N> = (N, Four<N>);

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
        let mut products = terms.into_iter().filter_map(|(factor, a, b)| Some(Self::scale(self.times(a?, b?), factor)));
        // Most sums have at most one term, and so need no list.
        let first = products.next()?;
        let Some(second) = products.next() else { return Some(first) };
        let all = [first, second].into_iter().chain(products).collect();
        self.add(all)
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

    fn row_times_column(&mut self, row: Four<Self::Number>, column: Four<Self::Number>) -> Option<Self::Number> {
        self.bilinear(row.into_iter().zip(column).map(|(a, b)| (1.0, a, b)))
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

/// ψᵀ C: the row that stands for the same fermion as a column, with its flow reversed. The row of v̸ ψ is minus the row
/// of ψ times v̸.
pub(crate) fn as_row<R: Ring>([a, b, c, d]: Four<R::Number>) -> Four<R::Number> {
    let minus = |entry: Option<R::Number>| entry.map(|entry| R::scale(entry, -1.0));
    [b, minus(a), minus(d), c]
}

/// The inverse of [`as_row`].
pub(crate) fn as_column<R: Ring>(row: Four<R::Number>) -> Four<R::Number> {
    as_row::<R>(row).map(|entry| entry.map(|entry| R::scale(entry, -1.0)))
}

/// A factor times two numbers.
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
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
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

/// A structure on its legs; `None` if it vanishes. `scalars` are the legs of spin 0 that are not open. The result is a
/// coefficient, times the vector or the spinor of the open leg or else a one.
pub(crate) fn contract<R: Ring>(
    ring: &mut R,
    structure: &Monomial,
    legs: &[Leg<R::Number>],
    scalars: &[usize],
    open: Open,
) -> Option<Part<R::Number>> {
    Contraction { ring, structure, legs, scalars, open, indices: Vec::new() }.summed()
}

/// [`contract`] for a vertex whose fermions enter and leave as columns. `spins` are those of its legs.
pub(crate) fn through_vertex<R: Ring>(
    ring: &mut R,
    structure: &Monomial,
    spins: &[Spin],
    mut legs: Vec<Leg<R::Number>>,
    open_leg: Option<usize>,
) -> Option<Part<R::Number>> {
    let scalars = (0..legs.len()).filter(|&leg| Some(leg) != open_leg && spins[leg] == Spin::Scalar).collect_vec();
    let open = match open_leg {
        Some(leg) if spins[leg] == Spin::Vector => Open::Vector(leg),
        Some(leg) if spins[leg] == Spin::Fermion => Open::Fermion(leg),
        _ => Open::None,
    };
    for row in structure.chains.iter().map(|chain| chain.ends[0]) {
        legs[row].wave = as_row::<R>(legs[row].wave);
    }
    let (coefficient, four) = contract(ring, structure, &legs, &scalars, open)?;
    let is_row = structure.chains.iter().any(|chain| open == Open::Fermion(chain.ends[1]));
    Some((coefficient, if is_row { as_column::<R>(four) } else { four }))
}

/// The vector whose product with another is that one's component `k`.
pub(crate) fn dual<R: Ring>(k: usize) -> Four<R::Number> {
    std::array::from_fn(|place| (place == DUAL[k].0).then(|| R::scale(R::ONE, DUAL[k].1)))
}

struct Contraction<'a, R: Ring> {
    ring: &'a mut R,
    structure: &'a Monomial,
    legs: &'a [Leg<R::Number>],
    scalars: &'a [usize],
    open: Open,
    /// Each summed index with its present component, and whether its first place has been passed.
    indices: Vec<(String, usize, bool)>,
}

impl<R: Ring> Contraction<'_, R> {
    /// The sum over the indices that join chains and ε tensors.
    fn summed(&mut self) -> Option<Part<R::Number>> {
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
        if names.is_empty() {
            return self.product();
        }
        let mut parts = Vec::new();
        for case in 0..1_usize << (2 * names.len()) {
            self.indices =
                names.iter().enumerate().map(|(place, name)| (name.clone(), case >> (2 * place) & 3, false)).collect();
            parts.extend(self.product());
        }
        match self.open {
            Open::None => Some((self.ring.add(parts.iter().map(|part| part.0).collect())?, Self::UNIT)),
            _ => Some((R::ONE, self.ring.combination(&parts))).filter(|(_, four)| four.iter().any(Option::is_some)),
        }
    }

    const UNIT: Four<R::Number> = [Some(R::ONE), None, None, None];

    /// The product of all factors, for the present components of the summed indices.
    fn product(&mut self) -> Option<Part<R::Number>> {
        let (structure, legs) = (self.structure, self.legs);
        let mut result = (R::scale(R::ONE, structure.factor), Self::UNIT);
        for chain in &structure.chains {
            let [row, column] = chain.ends.map(|end| legs[end].wave);
            let gammas = self.vectors(&chain.gammas);
            match chain.ends.map(|end| self.open == Open::Fermion(end)) {
                [true, _] => result.1 = along(self.ring, chain, &gammas, column, false),
                [_, true] => result.1 = along(self.ring, chain, &gammas, row, true),
                _ => self.multiply(&mut result, &chain.gammas, gammas, |ring, gammas| {
                    let column = along(ring, chain, gammas, column, false);
                    ring.row_times_column(row, column)
                })?,
            }
        }
        for slots in &structure.metrics {
            let [a, b] = slots.each_ref().map(|slot| self.vector(slot));
            match slots.each_ref().map(|slot| self.is_open(slot)) {
                [true, _] => result.1 = b,
                [_, true] => result.1 = a,
                _ => self.multiply(&mut result, &[], Vec::new(), |ring, _| ring.dot(a, b))?,
            }
        }
        for slots in &structure.epsilons {
            let vectors = self.vectors(slots);
            self.multiply(&mut result, slots, vectors, |ring, own| {
                determinant(ring, [own[0], own[1], own[2], own[3]])
            })?;
        }
        for factor in &structure.scalars {
            let factor = self.scalar(factor)?;
            result.0 = self.ring.times(result.0, factor);
        }
        for &leg in self.scalars {
            result.0 = self.ring.times(result.0, legs[leg].wave[0]?);
        }
        result.1.iter().any(Option::is_some).then_some(result)
    }

    fn is_open(&self, slot: &Slot) -> bool {
        matches!(*slot, Slot::Leg(leg) if self.open == Open::Vector(leg))
    }

    /// Multiplies `result` by a linear function of the `vectors` in some slots. If one slot is open, that makes a vector.
    fn multiply(
        &mut self,
        result: &mut Part<R::Number>,
        slots: &[Slot],
        mut vectors: Vec<Four<R::Number>>,
        function: impl Fn(&mut R, &[Four<R::Number>]) -> Option<R::Number>,
    ) -> Option<()> {
        if let Some(open) = slots.iter().position(|slot| self.is_open(slot)) {
            result.1 = std::array::from_fn(|k| {
                vectors[open] = dual::<R>(k);
                function(self.ring, &vectors)
            });
        } else {
            let factor = function(self.ring, &vectors)?;
            result.0 = self.ring.times(result.0, factor);
        }
        Some(())
    }

    fn vectors(&mut self, slots: &[Slot]) -> Vec<Four<R::Number>> {
        slots.iter().map(|slot| self.vector(slot)).collect()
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
}

/// The matrices of a chain, with these vectors in its γ's, applied to its column or to its row.
fn along<R: Ring>(
    ring: &mut R,
    chain: &Chain,
    gammas: &[Four<R::Number>],
    spinor: Four<R::Number>,
    is_row: bool,
) -> Four<R::Number> {
    let projected = |spinor: Four<R::Number>| {
        std::array::from_fn(|k| spinor[k].filter(|_| chain.hand.is_none_or(|right| right == (k >= 2))))
    };
    if is_row {
        projected(gammas.iter().fold(spinor, |row, &vector| ring.slash(vector, row, true)))
    } else {
        gammas.iter().rfold(projected(spinor), |column, &vector| ring.slash(vector, column, false))
    }
}

/// i ε(a, b, c, d) with ε₀₁₂₃ = 1, by the minors of the first two and the last two.
fn determinant<R: Ring>(ring: &mut R, [a, b, c, d]: [Four<R::Number>; 4]) -> Option<R::Number> {
    let splits = [([0, 1], [2, 3], 1.0), ([0, 2], [1, 3], -1.0), ([0, 3], [1, 2], 1.0)];
    let mut terms = Vec::new();
    for (first, second, sign) in
        splits.into_iter().flat_map(|(first, second, sign)| [(first, second, sign), (second, first, sign)])
    {
        let mut minor = |p: Four<R::Number>, q: Four<R::Number>, [i, j]: [usize; 2]| {
            ring.bilinear([(1.0, p[i], q[j]), (-1.0, p[j], q[i])])
        };
        terms.push((sign / 4.0, minor(a, b, first), minor(c, d, second)));
    }
    ring.bilinear(terms)
}
