//! Writes the Lorentz and the colour structures of a UFO model in the diagram language.
//!
//! UFO's particles and momenta are outgoing, and wto's are incoming, so each momentum changes its sign. Both put ψ̄
//! first, and both have ε₀₁₂₃ = +1. UFO's σ is half of wto's.

use itertools::Itertools;

use super::formula::fraction;
use super::python::Value;

/// The indices of the vectors on the legs.
pub(super) const INDICES: [&str; 6] = ["mu", "nu", "rho", "tau", "kappa", "lambda"];
/// With more products, or more factors in one, a rule would pass the limits of the language.
const MAX_PRODUCTS: usize = 500;
const MAX_FACTORS: usize = 16;

/// What wto cannot compute in a structure, as a name of the language.
pub(super) type Lack = String;

/// A tensor of UFO with its indices. The positive ones are legs, and the negative ones are summed.
type Tensor<'a> = (&'a str, Vec<i32>);

#[derive(Clone)]
struct Product<'a> {
    factor: f64,
    powers_of_i: usize,
    tensors: Vec<Tensor<'a>>,
}

fn lack<T>(what: &str) -> Result<T, Lack> {
    Err(what.into())
}

fn number<'a>(factor: f64) -> Vec<Product<'a>> {
    vec![Product { factor, powers_of_i: 0, tensors: Vec::new() }]
}

fn times<'a>(left: &[Product<'a>], right: &[Product<'a>]) -> Result<Vec<Product<'a>>, Lack> {
    let longest = |side: &[Product]| side.iter().map(|own| own.tensors.len()).max().unwrap_or(0);
    if left.len() * right.len() > MAX_PRODUCTS || longest(left) + longest(right) > MAX_FACTORS {
        return lack("structures_of_this_size");
    }
    let product = |(a, b): (&Product<'a>, &Product<'a>)| Product {
        factor: a.factor * b.factor,
        powers_of_i: a.powers_of_i + b.powers_of_i,
        tensors: [&a.tensors[..], &b.tensors].concat(),
    };
    Ok(left.iter().cartesian_product(right).map(product).collect())
}

fn expanded(value: &Value) -> Result<Vec<Product<'_>>, Lack> {
    if let Some(factor) = value.number() {
        return Ok(number(factor));
    }
    match value {
        _ if *value == Value::imaginary_unit() => {
            Ok(vec![Product { factor: 1.0, powers_of_i: 1, tensors: Vec::new() }])
        }
        Value::Sum(terms) => {
            let signed =
                terms.iter().map(|(minus, term)| times(&number(if *minus { -1.0 } else { 1.0 }), &expanded(term)?));
            times(&number(1.0), &signed.flatten_ok().collect::<Result<Vec<_>, _>>()?)
        }
        Value::Product(factors) => {
            factors.iter().try_fold(number(1.0), |product, (divides, factor)| match factor.number() {
                Some(below) if *divides && below != 0.0 => times(&product, &number(1.0 / below)),
                _ if *divides => lack("form_factors"),
                _ => times(&product, &expanded(factor)?),
            })
        }
        Value::Power(base, exponent) => match exponent.whole() {
            Some(power @ 0..=8) => (0..power).try_fold(number(1.0), |product, _| times(&product, &expanded(base)?)),
            _ => lack("form_factors"),
        },
        Value::Call(name, arguments) => {
            match arguments.iter().map(|own| own.1.whole().filter(|&index| index != 0)).collect() {
                Some(indices) => Ok(vec![Product { factor: 1.0, powers_of_i: 0, tensors: vec![(name, indices)] }]),
                None => lack("form_factors"),
            }
        }
        _ => lack("form_factors"),
    }
}

/// A sum of products, each given as its number, its power of i and its other factors. It is empty if it is 1, and else
/// can stand as a factor.
fn sum(products: Vec<(f64, usize, Vec<String>)>) -> Result<String, Lack> {
    let mut text = String::new();
    let count = products.len();
    for (factor, powers_of_i, factors) in products {
        if !factor.is_finite() {
            return lack("structures_of_this_size");
        }
        let is_negative = (factor < 0.0) != (powers_of_i % 4 >= 2);
        let size = (factor.abs() != 1.0 || factors.is_empty()).then(|| fraction(factor.abs()));
        let all = size.into_iter().chain((powers_of_i % 2 == 1).then(|| "i".into())).chain(factors).join(" * ");
        text += [["", "-"], [" + ", " - "]][usize::from(!text.is_empty())][usize::from(is_negative)];
        text += &all;
    }
    Ok(match &*text {
        "1" => String::new(),
        _ if count > 1 || text.starts_with('-') => format!("({text})"),
        _ => text,
    })
}

/// A colour structure of so many legs.
pub(super) fn colour(value: &Value, legs: usize) -> Result<String, Lack> {
    let index = |&index: &i32| if index > 0 { index.to_string() } else { format!("c{}", -index) };
    let tensor = |(name, indices): &Tensor| match (*name, &indices[..]) {
        _ if indices.iter().any(|&index| index > legs as i32) => lack("such_indices"),
        ("Identity", &[i, j]) if i > 0 && j > 0 => Ok(format!("delta({})", indices.iter().join(", "))),
        ("T" | "f", [_, _, _]) => Ok(format!("{name}({})", indices.iter().map(index).join(", "))),
        _ => Err(format!("the_colour_tensor_{}", super::names::plain(name))),
    };
    let product =
        |own: Product| Ok((own.factor, own.powers_of_i, own.tensors.iter().map(tensor).collect::<Result<_, Lack>>()?));
    sum(expanded(value)?.into_iter().map(product).collect::<Result<_, Lack>>()?)
}

/// A Lorentz structure of so many legs.
pub(super) fn lorentz(value: &Value, legs: usize) -> Result<String, Lack> {
    sum(expanded(value)?.into_iter().map(|product| Factors::of(product, legs)).try_collect()?)
}

/// The factors of one product, as they are being written.
struct Factors<'a> {
    legs: usize,
    /// The tensors that are still to be written.
    left: Vec<Tensor<'a>>,
    factor: f64,
}

impl<'a> Factors<'a> {
    fn of(product: Product<'a>, legs: usize) -> Result<(f64, usize, Vec<String>), Lack> {
        let is_leg = |&index: &i32| index <= legs as i32;
        if legs > INDICES.len() {
            return lack("more_than_six_legs");
        } else if !product.tensors.iter().flat_map(|tensor| &tensor.1).all(is_leg) {
            return lack("such_indices");
        }
        let momenta = product.tensors.iter().filter(|tensor| ["P", "PSlash"].contains(&tensor.0)).count();
        let sign = if momenta % 2 == 1 { -1.0 } else { 1.0 };
        let mut own = Self { legs, left: product.tensors, factor: product.factor * sign };
        let mut written = Vec::new();
        while let Some(start) = own.left.iter().filter_map(spinor_indices).find(|ends| ends[0] > 0) {
            written.push(own.chain(start[0])?);
        }
        // Momenta come last, since the other tensors take those that they are contracted with.
        own.left.sort_by_key(|tensor| tensor.0 == "P");
        while !own.left.is_empty() {
            let tensor = own.left.remove(0);
            written.push(own.bosonic(&tensor)?);
        }
        Ok((own.factor, product.powers_of_i, written))
    }

    fn momentum(&self, leg: i32) -> Result<String, Lack> {
        if (1..=self.legs as i32).contains(&leg) { Ok(format!("p{leg}")) } else { lack("such_indices") }
    }

    /// Takes the momentum that has a summed index, if there is one.
    fn take_momentum(&mut self, index: i32) -> Result<Option<String>, Lack> {
        let place =
            self.left.iter().position(|(name, own)| *name == "P" && own.len() == 2 && own[0] == index && index < 0);
        place.map(|place| self.left.remove(place)).map(|tensor| self.momentum(tensor.1[1])).transpose()
    }

    /// A Lorentz index, or the momentum that it is contracted with.
    fn slot(&mut self, index: i32) -> Result<String, Lack> {
        Ok(self.take_momentum(index)?.unwrap_or_else(|| index_name(index)))
    }

    /// Follows the spinor indices from the leg of a ψ̄.
    fn chain(&mut self, bra: i32) -> Result<String, Lack> {
        let (mut matrices, mut end) = (String::new(), bra);
        loop {
            let place = self.left.iter().position(|tensor| spinor_indices(tensor).is_some_and(|ends| ends[0] == end));
            let (name, indices) = self.left.remove(place.ok_or("such_spinor_indices")?);
            matrices += &match (name, &indices[..]) {
                ("Gamma", &[mu, _, _]) => match self.take_momentum(mu)? {
                    Some(momentum) => format!(" slash({momentum})"),
                    None => format!(" gamma({})", index_name(mu)),
                },
                ("Sigma", &[mu, nu, _, _]) => {
                    self.factor /= 2.0;
                    format!(" sigma({}, {})", self.slot(mu)?, self.slot(nu)?)
                }
                ("PSlash", &[_, _, leg]) => format!(" slash({})", self.momentum(leg)?),
                ("ProjM", _) => " PL".into(),
                ("ProjP", _) => " PR".into(),
                ("Gamma5", _) => " gamma5".into(),
                _ => String::new(),
            };
            end = spinor_indices(&(name, indices)).map_or(bra, |ends| ends[1]);
            if end > 0 {
                return Ok(if matrices.is_empty() {
                    format!("<{bra}|{end}>")
                } else {
                    format!("<{bra}|{matrices} |{end}>")
                });
            }
        }
    }

    fn bosonic(&mut self, (name, indices): &Tensor) -> Result<String, Lack> {
        Ok(match (*name, &indices[..]) {
            ("Metric", &[mu, nu]) => format!("metric({}, {})", index_name(mu), index_name(nu)),
            ("Epsilon", [_, _, _, _]) => {
                let slots: Vec<String> = indices.iter().map(|&index| self.slot(index)).try_collect()?;
                format!("epsilon({})", slots.join(", "))
            }
            ("P", &[mu, leg]) => match self.take_momentum(mu)? {
                Some(other) => format!("dot({}, {other})", self.momentum(leg)?),
                None => format!("{}[{}]", self.momentum(leg)?, index_name(mu)),
            },
            _ => return Err(format!("the_tensor_{}_in_this_place", super::names::plain(name))),
        })
    }
}

fn index_name(index: i32) -> String {
    if index > 0 { INDICES[index as usize - 1].into() } else { format!("k{}", -index) }
}

/// Those of a Dirac matrix.
fn spinor_indices((name, indices): &Tensor) -> Option<[i32; 2]> {
    match (*name, &indices[..]) {
        ("Gamma", &[_, i, j]) | ("Sigma", &[_, _, i, j]) | ("PSlash", &[i, j, _]) => Some([i, j]),
        ("ProjM" | "ProjP" | "Gamma5" | "Identity", &[i, j]) => Some([i, j]),
        _ => None,
    }
}
