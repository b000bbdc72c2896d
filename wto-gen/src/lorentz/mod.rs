//! Lorentz structures as sums of products of fermion chains, metrics and momenta, with the metrics contracted away.
//!
//! The terms of topologies and the expressions of Feynman rules are both expanded into this form.

mod limits;
pub(crate) mod rule;
pub(crate) mod scope;
pub(crate) mod term;

use std::hash::{Hash, Hasher};
use std::sync::Arc;

use itertools::Itertools;

use crate::diagnostic::{Checked, Mistake};
use crate::syntax::{Expr, Name};

/// A topology has so many ends, and a Feynman rule has at most so many legs.
pub(crate) const ENDS: usize = 6;

/// A sum of the momenta of the ends of a topology, or of the legs of a rule, with a coefficient for each.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) struct Momentum(pub [f64; ENDS]);

impl Momentum {
    pub fn of(ends: &[usize]) -> Self {
        Self(std::array::from_fn(|end| f64::from(ends.contains(&end))))
    }

    /// The same momentum with `legs` at the ends of the topology.
    pub fn on(self, legs: &[usize; ENDS]) -> Self {
        let mut moved = [0.0; ENDS];
        legs.iter().zip(self.0).for_each(|(&leg, coefficient)| moved[leg] = coefficient);
        Self(moved)
    }
}

/// A real function of the invariants.
#[derive(Debug, PartialEq)]
pub(crate) enum Scalar {
    Dot(Momentum, Momentum),
    Sum(Vec<(f64, Vec<Shared>)>),
    Inverse(Shared),
    Sqrt(Shared),
    Log(Shared),
}

/// A scalar that several products can hold without a copy.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Shared {
    pub scalar: Arc<Scalar>,
    /// The nodes and the depth of the tree with nothing shared.
    pub size: usize,
    pub depth: usize,
}

impl Shared {
    fn on(&self, legs: &[usize; ENDS]) -> Self {
        let product =
            |(factor, scalars): &(f64, Vec<Self>)| (*factor, scalars.iter().map(|own| own.on(legs)).collect());
        Self::from(match &*self.scalar {
            Scalar::Dot(p, q) => Scalar::Dot(p.on(legs), q.on(legs)),
            Scalar::Sum(terms) => Scalar::Sum(terms.iter().map(product).collect()),
            Scalar::Inverse(operand) => Scalar::Inverse(operand.on(legs)),
            Scalar::Sqrt(operand) => Scalar::Sqrt(operand.on(legs)),
            Scalar::Log(operand) => Scalar::Log(operand.on(legs)),
        })
    }
}

impl From<Scalar> for Shared {
    fn from(scalar: Scalar) -> Self {
        let operands = match &scalar {
            Scalar::Dot(..) => Vec::new(),
            Scalar::Sum(terms) => terms.iter().flat_map(|(_, factors)| factors).collect(),
            Scalar::Inverse(operand) | Scalar::Sqrt(operand) | Scalar::Log(operand) => vec![operand],
        };
        let size = 1 + operands.iter().map(|operand| operand.size).sum::<usize>();
        let depth = 1 + operands.iter().map(|operand| operand.depth).max().unwrap_or(0);
        Self { scalar: Arc::new(scalar), size, depth }
    }
}

/// What a γ matrix, or one side of a metric, is contracted with.
#[derive(Clone, Debug)]
pub(crate) enum Slot {
    Index(Name),
    Momentum(Momentum),
    /// The polarisation of the vector on this leg of a rule.
    Leg(usize),
}

impl PartialEq for Slot {
    fn eq(&self, other: &Self) -> bool {
        match (self, other) {
            (Self::Index(mu), Self::Index(nu)) => mu.key() == nu.key(),
            (Self::Momentum(p), Self::Momentum(q)) => p == q,
            (Self::Leg(a), Self::Leg(b)) => a == b,
            _ => false,
        }
    }
}

/// A tensor of SU(3). Each of its arguments is a leg or a summed index.
#[derive(Clone, Debug, PartialEq)]
pub(crate) enum ColourTensor {
    /// f^abc
    StructureConstant([Slot; 3]),
    /// T^a_ij, as in q̄_i T^a_ij q_j.
    Generator([Slot; 3]),
    /// δ of a triplet and an antitriplet, or of two octets.
    Delta([Slot; 2]),
}

impl ColourTensor {
    pub fn arguments(&self) -> &[Slot] {
        match self {
            Self::StructureConstant(slots) | Self::Generator(slots) => slots,
            Self::Delta(slots) => slots,
        }
    }
}

/// ψ̄ γ … γ P ψ, with ψ̄ at the first end and ψ at the second.
#[derive(Clone, Debug, Default, PartialEq)]
pub(crate) struct Chain {
    pub ends: [usize; 2],
    pub gammas: Vec<Slot>,
    /// The projector at its right end, if any: whether it is the right-handed one.
    pub hand: Option<bool>,
}

impl Chain {
    /// The product of their matrices; `None` if the projectors exclude each other.
    fn times(&self, other: &Self) -> Option<Self> {
        let moved = self.hand.map(|hand| hand != (other.gammas.len() % 2 == 1));
        let gammas = [&self.gammas[..], &other.gammas].concat();
        moved.zip(other.hand).is_none_or(|(a, b)| a == b).then_some(Self {
            gammas,
            hand: moved.or(other.hand),
            ..*self
        })
    }

    pub fn is_unit(&self) -> bool {
        self.gammas.is_empty() && self.hand.is_none()
    }
}

/// One product of a Lorentz structure.
#[derive(Clone, Debug, Default)]
pub(crate) struct Monomial {
    pub factor: f64,
    pub scalars: Vec<Shared>,
    pub chains: Vec<Chain>,
    /// `p[mu]` is a metric with a momentum on one side. Once they are contracted, only those with a leg are left.
    pub metrics: Vec<[Slot; 2]>,
    // The rest occurs only in rules.
    pub epsilons: Vec<[Slot; 4]>,
    pub colours: Vec<ColourTensor>,
    /// Factors that are numbers of the model, each with whether it divides; and the power of i that σ brings.
    pub couplings: Vec<(bool, Expr)>,
    pub imaginary: u8,
    /// Matrices that are not in a chain yet.
    pub(crate) matrix: Chain,
}

pub(crate) type Polynomial = Vec<Monomial>;

pub(crate) fn number(factor: f64) -> Monomial {
    Monomial { factor, ..Monomial::default() }
}

fn scalar(scalar: Scalar) -> Polynomial {
    vec![Monomial { scalars: vec![scalar.into()], ..number(1.0) }]
}

impl Monomial {
    pub fn is_scalar(&self) -> bool {
        let has_tensor = !(self.chains.is_empty() && self.metrics.is_empty() && self.epsilons.is_empty());
        let has_coupling = !self.couplings.is_empty() || self.imaginary != 0;
        !has_tensor && !has_coupling && self.colours.is_empty() && self.matrix.is_unit()
    }

    /// What stands in its γ matrices, metrics and ε tensors.
    pub fn slots(&self) -> impl Iterator<Item = &Slot> {
        let gammas = self.chains.iter().flat_map(|chain| &chain.gammas);
        gammas.chain(self.metrics.iter().flatten()).chain(self.epsilons.iter().flatten())
    }

    /// Whether it depends on momenta.
    pub fn has_momenta(&self) -> bool {
        !self.scalars.is_empty() || self.slots().any(|slot| matches!(slot, Slot::Momentum(_)))
    }

    /// Whether both have the same Lorentz structure, whatever their couplings and colours.
    pub fn has_structure_of(&self, other: &Self) -> bool {
        (self.factor, &self.chains, &self.metrics) == (other.factor, &other.chains, &other.metrics)
            && (&self.epsilons, &self.scalars) == (&other.epsilons, &other.scalars)
    }

    /// A number that those share for which [`Self::has_structure_of`] holds, and few others.
    pub fn structure_hash(&self) -> u64 {
        let mut hasher = rustc_hash::FxHasher::default();
        (self.factor.abs().to_bits(), self.scalars.len()).hash(&mut hasher);
        self.chains.iter().for_each(|chain| (chain.ends, chain.hand).hash(&mut hasher));
        for slot in self.slots() {
            match slot {
                Slot::Leg(leg) => leg.hash(&mut hasher),
                Slot::Momentum(momentum) => momentum.0.map(|coefficient| coefficient as i8).hash(&mut hasher),
                Slot::Index(_) => {}
            }
        }
        hasher.finish()
    }

    /// The number of the structure constants in it, each of which brings an i.
    pub fn structure_constants(&self) -> usize {
        self.colours.iter().filter(|tensor| matches!(tensor, ColourTensor::StructureConstant(_))).count()
    }

    /// The same Lorentz structure with `legs[i]` in the place of leg i.
    pub fn on(&self, legs: &[usize; ENDS]) -> Self {
        let mut moved = self.clone();
        moved.chains.iter_mut().for_each(|chain| chain.ends = chain.ends.map(|end| legs[end]));
        moved.scalars = self.scalars.iter().map(|scalar| scalar.on(legs)).collect();
        for slot in moved.slots_mut() {
            match slot {
                Slot::Leg(leg) => *leg = legs[*leg],
                Slot::Momentum(momentum) => *momentum = momentum.on(legs),
                Slot::Index(_) => {}
            }
        }
        moved
    }

    pub fn times(&self, other: &Self) -> Self {
        let matrix = self.matrix.times(&other.matrix);
        Self {
            factor: if matrix.is_some() { self.factor * other.factor } else { 0.0 },
            scalars: [&self.scalars[..], &other.scalars].concat(),
            chains: [&self.chains[..], &other.chains].concat(),
            metrics: [&self.metrics[..], &other.metrics].concat(),
            epsilons: [&self.epsilons[..], &other.epsilons].concat(),
            colours: [&self.colours[..], &other.colours].concat(),
            couplings: [&self.couplings[..], &other.couplings].concat(),
            imaginary: (self.imaginary + other.imaginary) % 4,
            matrix: matrix.unwrap_or_default(),
        }
    }

    /// Every place in which a Lorentz index can stand.
    pub fn slots_mut(&mut self) -> impl Iterator<Item = &mut Slot> {
        let gammas = self.chains.iter_mut().flat_map(|chain| &mut chain.gammas);
        gammas.chain(self.metrics.iter_mut().flatten()).chain(self.epsilons.iter_mut().flatten())
    }

    pub fn check_indices(&mut self) -> Checked<()> {
        let names =
            self.slots().filter_map(|slot| if let Slot::Index(name) = slot { Some(name.clone()) } else { None });
        let names = names.collect_vec();
        for name in &names {
            let message = match names.iter().filter(|other| other.key() == name.key()).count() {
                1 => format!("free Lorentz index `{}`", name.text),
                2 => continue,
                count => format!("the Lorentz index `{}` stands {count} times in one product", name.text),
            };
            return Err(Mistake::new(name.span, message, "each index must stand exactly twice in each product"));
        }
        Ok(())
    }

    pub fn contract_metrics(&mut self) {
        let is_open = |metric: &[Slot; 2]| metric.iter().any(|slot| matches!(slot, Slot::Index(_)));
        while let Some(place) = self
            .metrics
            .iter()
            .rposition(|metric| is_open(metric) || matches!(metric, [Slot::Momentum(_), Slot::Momentum(_)]))
        {
            match self.metrics.remove(place) {
                [Slot::Momentum(p), Slot::Momentum(q)] => self.scalars.push(Scalar::Dot(p, q).into()),
                [Slot::Index(mu), Slot::Index(nu)] if mu.key() == nu.key() => self.factor *= 4.0,
                [Slot::Index(index), other] | [other, Slot::Index(index)] => {
                    let twin =
                        self.slots_mut().find(|slot| matches!(slot, Slot::Index(name) if name.key() == index.key()));
                    *twin.expect("each index stands twice") = other;
                }
                _ => {}
            }
        }
    }
}
