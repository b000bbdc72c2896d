//! The colour structure of a vertex, in the colour-flow basis (Maltoni, Paul, Stelzer and Willenbrock, hep-ph/0209271).
//!
//! An octet is the matrix A = A^a T^a, with Tr(T^a T^b) = δ^ab / 2. So it has a colour like a quark and an anticolour
//! like an antiquark, and every colour structure is a sum of products of δ's, each of which links the colour of one
//! incoming leg with the anticolour of another:
//!
//! | structure | as matrices |
//! |---|---|
//! | q̄ T^a q A^a | q̄ A q |
//! | A^a B^a | 2 Tr(A B) |
//! | f^abc A^a B^b C^c | −2i Tr(A B C) + 2i Tr(B A C) |

use itertools::Itertools;

use crate::lorentz::{Monomial, Slot};

/// A factor times δ's. Each link is a leg with a colour, and the leg whose anticolour it joins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Links {
    pub factor: f64,
    pub links: Vec<[usize; 2]>,
}

/// A sum of such products. The i of each structure constant belongs to the coupling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColourStructure(pub Vec<Links>);

/// A factor times traces, each of a product of octets.
type Traces = (f64, Vec<Vec<Slot>>);

impl ColourStructure {
    /// The colour of one product of a rule, whose legs have these numbers of colours. Colour runs along each chain.
    /// `Err` says what cannot be joined.
    pub fn of(monomial: &Monomial, colours: &[u8]) -> Result<Self, &'static str> {
        if monomial.chains.iter().any(|chain| colours[chain.ends[0]] != colours[chain.ends[1]]) {
            return Err("colour runs along each chain, so join quarks with quarks");
        }
        let quark_lines = monomial.chains.iter().map(|chain| chain.ends).filter(|ends| colours[ends[0]] == 3);
        let quark_lines = quark_lines.collect_vec();
        let octets = colours.iter().positions(|&count| count == 8).collect_vec();
        let along_lines = quark_lines.iter().map(|&[antiquark, quark]| [quark, antiquark]).collect_vec();
        let single = |factor, links| Ok(Self(vec![Links { factor, links }]));
        match (&octets[..], &quark_lines[..]) {
            _ if !monomial.structure_constants.is_empty() => {
                let mut structure = Self::of_structure_constants(&monomial.structure_constants, &octets)?;
                structure.0.iter_mut().for_each(|product| product.links.extend(&along_lines));
                Ok(structure)
            }
            ([], _) => single(1.0, along_lines),
            (&[octet], &[[antiquark, quark]]) => single(1.0, vec![[quark, octet], [octet, antiquark]]),
            (&[a, b], []) => single(2.0, vec![[a, b], [b, a]]),
            _ => Err("one octet couples to one quark line, two octets to each other, and more through f(1, 2, 3)"),
        }
    }

    fn of_structure_constants(constants: &[[Slot; 3]], octets: &[usize]) -> Result<Self, &'static str> {
        let arguments = || constants.iter().flatten();
        let legs = arguments().filter_map(|slot| if let Slot::Leg(leg) = slot { Some(*leg) } else { None });
        if legs.sorted().ne(octets.iter().copied()) {
            return Err("the arguments of f must name each octet once, and no other leg");
        }
        let indices = arguments().filter(|slot| matches!(slot, Slot::Index(_))).collect_vec();
        let mut products: Vec<Traces> = vec![(1.0, Vec::new())];
        for [a, b, c] in constants {
            let orders = [(-2.0, [a, b, c]), (2.0, [b, a, c])];
            let extended = products.iter().cartesian_product(orders).map(|((factor, traces), (own, order))| {
                (factor * own, [&traces[..], &[order.map(Slot::clone).into()]].concat())
            });
            products = extended.collect();
        }
        for (place, index) in indices.iter().enumerate() {
            if !indices[..place].contains(index) {
                products.iter_mut().try_for_each(|product| sum_over(index, product))?;
            }
        }
        Ok(Self(products.into_iter().map(|(factor, traces)| Links { factor, links: links_of(&traces) }).collect()))
    }

    /// In the conjugate vertex each colour is an anticolour.
    pub fn conjugate(&self) -> Self {
        let reversed = |product: &Links| Links {
            factor: product.factor,
            links: product.links.iter().map(|&[from, to]| [to, from]).collect(),
        };
        Self(self.0.iter().map(reversed).collect())
    }
}

/// Tr(A T^x) Tr(B T^x) = Tr(A B) / 2. The further term −Tr A Tr B / 6 cancels between the two orders of each f.
fn sum_over(index: &Slot, (factor, traces): &mut Traces) -> Result<(), &'static str> {
    const MISPLACED: &str = "a summed colour index stands in two different f's, and these form no loop";
    let mut joined = Vec::new();
    for _ in 0..2 {
        let mut trace = traces.remove(traces.iter().position(|trace| trace.contains(index)).ok_or(MISPLACED)?);
        let place = trace.iter().position(|slot| slot == index).ok_or(MISPLACED)?;
        trace.rotate_left(place);
        joined.extend(trace.into_iter().skip(1));
    }
    traces.push(joined);
    *factor /= 2.0;
    if traces.iter().any(|trace| trace.contains(index)) { Err(MISPLACED) } else { Ok(()) }
}

/// In a product of matrices, the colour of each joins the anticolour of the one on its left.
fn links_of(traces: &[Vec<Slot>]) -> Vec<[usize; 2]> {
    let neighbours = traces.iter().flat_map(|trace| trace.iter().circular_tuple_windows());
    let link = |pair| if let (&Slot::Leg(left), &Slot::Leg(right)) = pair { Some([right, left]) } else { None };
    neighbours.filter_map(link).collect()
}
