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
//!
//! A summed octet index goes by the Fierz identity T^x_ij T^x_kl = (δ_il δ_kj − δ_ij δ_kl / 3) / 2.

use itertools::Itertools;

use super::Particle;
use crate::lorentz::{ColourTensor, Monomial, Slot};

/// A factor times δ's. Each link is a leg with a colour, and the leg whose anticolour it joins.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct Links {
    pub factor: f64,
    pub links: Vec<[usize; 2]>,
}

/// A sum of such products. The i of each structure constant belongs to the coupling.
#[derive(Clone, Debug, PartialEq)]
pub(crate) struct ColourStructure(pub Vec<Links>);

/// An end of a link: a leg, or an index that is still to be summed. A link runs from a colour to an anticolour.
#[derive(Clone, PartialEq)]
enum Port {
    Leg(usize),
    /// A summed octet index, and whether this is the second of its two places.
    Octet(String, bool),
    /// A summed triplet index.
    Triplet(String),
}

/// A factor times links, in which indices are still to be summed.
type Product = (f64, Vec<[Port; 2]>);

impl ColourStructure {
    /// The colour of one product of a rule with these incoming legs. `Err` says what cannot be joined.
    pub fn of(monomial: &Monomial, legs: &[&Particle]) -> Result<Self, &'static str> {
        let mut products: Vec<Product> = vec![(1.0, Vec::new())];
        let mut octet_indices = Vec::new();
        for tensor in monomial.colours.iter().chain(&implied(monomial, legs)?) {
            let own = links(tensor, legs, &mut octet_indices)?;
            let times = |(a, b): (&Product, &Product)| (a.0 * b.0, [&a.1[..], &b.1].concat());
            products = products.iter().cartesian_product(&own).map(times).collect();
        }
        check_ports(&products[0].1, legs)?;
        for index in octet_indices.into_iter().unique() {
            // The trace of the Fierz identity cancels between the two orders of an f.
            let is_in_f = |tensor: &ColourTensor| {
                let is_index = |slot: &Slot| matches!(slot, Slot::Index(name) if name.key() == index);
                matches!(tensor, ColourTensor::StructureConstant(slots) if slots.iter().any(is_index))
            };
            let terms = if monomial.colours.iter().any(is_in_f) { 1 } else { 2 };
            products = products.into_iter().flat_map(|own| fierz(own, &index).into_iter().take(terms)).collect();
        }
        let mut sum: Vec<Links> = Vec::new();
        for product in products.into_iter().map(between_legs) {
            match sum.iter_mut().find(|known| known.links == product.links) {
                Some(known) => known.factor += product.factor,
                None => sum.push(product),
            }
        }
        // An octet has no trace.
        sum.retain(|product| product.factor.abs() > 1e-12 && product.links.iter().all(|link| link[0] != link[1]));
        Ok(Self(sum))
    }

    /// In the conjugate vertex each colour is an anticolour.
    pub fn conjugate(&self) -> Self {
        self.with_links(|[from, to]| [to, from])
    }

    /// The same with `legs[i]` in the place of leg i.
    pub fn on(&self, legs: &[usize]) -> Self {
        self.with_links(|link| link.map(|leg| legs[leg]))
    }

    fn with_links(&self, change: impl Fn([usize; 2]) -> [usize; 2]) -> Self {
        let changed = |product: &Links| Links {
            factor: product.factor,
            links: product.links.iter().map(|&link| change(link)).sorted().collect(),
        };
        Self(self.0.iter().map(changed).collect())
    }
}

/// The tensors of the coloured legs that a product does not name.
fn implied(monomial: &Monomial, legs: &[&Particle]) -> Result<Vec<ColourTensor>, &'static str> {
    let is_named = |leg: usize| monomial.colours.iter().any(|tensor| tensor.arguments().contains(&Slot::Leg(leg)));
    let left =
        |colours: u8| (0..legs.len()).filter(|&leg| legs[leg].colours == colours && !is_named(leg)).collect_vec();
    let (triplets, octets) = (left(3), left(8));
    let mut lines: Vec<[usize; 2]> = match triplets[..] {
        [a, b] => vec![[a, b]],
        _ => monomial.chains.iter().map(|chain| chain.ends).filter(|ends| triplets.contains(&ends[0])).collect(),
    };
    lines.iter_mut().for_each(|line| line.sort_by_key(|&leg| legs[leg].has_colour()));
    let is_line = |&[a, b]: &[usize; 2]| {
        legs[a].has_anticolour() && legs[b].has_colour() && triplets.contains(&a) && triplets.contains(&b)
    };
    if 2 * lines.len() != triplets.len() || !lines.iter().all(is_line) {
        return Err("join each incoming triplet with an antitriplet, by a chain or as in delta(1, 2)");
    }
    let along_lines = lines.iter().map(|line| ColourTensor::Delta(line.map(Slot::Leg)));
    match (&octets[..], &lines[..]) {
        ([], _) => Ok(along_lines.collect()),
        (&[octet], &[[i, j]]) => Ok(vec![ColourTensor::Generator([octet, i, j].map(Slot::Leg))]),
        (&[a, b], []) => Ok(vec![ColourTensor::Delta([a, b].map(Slot::Leg))]),
        _ => Err(
            "one octet couples to one line, and two octets to each other; write others with T(3, 1, 2) or f(1, 2, 3)",
        ),
    }
}

/// One tensor as a sum of links. `octet_indices` gathers each place of a summed octet index.
fn links(
    tensor: &ColourTensor,
    legs: &[&Particle],
    octet_indices: &mut Vec<String>,
) -> Result<Vec<Product>, &'static str> {
    let mut port = |slot: &Slot, colours: u8| match slot {
        Slot::Leg(leg) if legs[*leg].colours == colours => Ok(Port::Leg(*leg)),
        Slot::Index(name) if colours == 3 => Ok(Port::Triplet(name.key())),
        Slot::Index(name) => {
            let is_second = octet_indices.contains(&name.key());
            octet_indices.push(name.key());
            Ok(Port::Octet(name.key(), is_second))
        }
        _ => Err("f takes three octets, T an octet, an antitriplet and a triplet, and delta two legs of the same kind"),
    };
    // In a product of matrices, the colour of each joins the anticolour of the one on its left.
    let trace = |ports: &[&Port]| {
        ports.iter().circular_tuple_windows().map(|(&left, &right)| [right.clone(), left.clone()]).collect()
    };
    Ok(match tensor {
        ColourTensor::StructureConstant([a, b, c]) => {
            let (a, b, c) = (port(a, 8)?, port(b, 8)?, port(c, 8)?);
            vec![(-2.0, trace(&[&a, &b, &c])), (2.0, trace(&[&b, &a, &c]))]
        }
        ColourTensor::Generator([a, i, j]) => {
            let octet = port(a, 8)?;
            vec![(1.0, vec![[port(j, 3)?, octet.clone()], [octet, port(i, 3)?]])]
        }
        ColourTensor::Delta([a @ Slot::Leg(first), b @ Slot::Leg(_)]) => match legs[*first] {
            particle if particle.colours == 8 => vec![(2.0, trace(&[&port(a, 8)?, &port(b, 8)?]))],
            particle if particle.has_colour() => vec![(1.0, vec![[port(a, 3)?, port(b, 3)?]])],
            _ => vec![(1.0, vec![[port(b, 3)?, port(a, 3)?]])],
        },
        ColourTensor::Delta(_) => return Err("the arguments of delta are legs"),
    })
}

/// Each colour and each anticolour must be linked once.
fn check_ports(links: &[[Port; 2]], legs: &[&Particle]) -> Result<(), &'static str> {
    let count = |port: &Port, end: usize| links.iter().filter(|link| link[end] == *port).count();
    let is_sound = |port: &Port| match port {
        Port::Leg(leg) => {
            [count(port, 0), count(port, 1)] == [legs[*leg].has_colour(), legs[*leg].has_anticolour()].map(usize::from)
        }
        Port::Triplet(_) => count(port, 0) == 1 && count(port, 1) == 1,
        Port::Octet(index, _) => [false, true].iter().all(|&place| count(&Port::Octet(index.clone(), place), 0) == 1),
    };
    match links.iter().flatten().all(is_sound) {
        true => Ok(()),
        false => Err("name each leg once and each summed index twice; in T(a, i, j), i is the incoming antitriplet"),
    }
}

/// The two terms of the sum over an octet index. In the first, a colour that reaches one place goes on from the other.
fn fierz((factor, links): Product, index: &str) -> [Product; 2] {
    let mut crossed = links.clone();
    for [from, _] in &mut crossed {
        match from {
            Port::Octet(name, place) if name == index => *place = !*place,
            _ => {}
        }
    }
    [(factor / 2.0, crossed), (-factor / 6.0, links)]
}

/// Follows each colour through the summed indices. A closed loop counts three colours.
fn between_legs((mut factor, mut links): Product) -> Links {
    while let Some(place) = links.iter().position(|link| !matches!(link[0], Port::Leg(_))) {
        let [index, to] = links.swap_remove(place);
        match links.iter_mut().find(|link| link[1] == index) {
            Some(before) => before[1] = to,
            None => factor *= 3.0,
        }
    }
    let legs = |link: &[Port; 2]| if let [Port::Leg(from), Port::Leg(to)] = link { Some([*from, *to]) } else { None };
    Links { factor, links: links.iter().filter_map(legs).sorted().collect() }
}
