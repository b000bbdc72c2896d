//! Bounds on the size of an expansion, so that no diagram file can exhaust the memory.

use itertools::Itertools;

use super::{Monomial, Polynomial};
use crate::diagnostic::{Checked, Mistake};
use crate::syntax::Expr;

pub(super) const MAX_MONOMIALS: usize = 2000;
const MAX_FACTORS: usize = 24;
const MAX_SCALAR_SIZE: usize = 20_000;
const MAX_SCALAR_DEPTH: usize = 200;

pub(super) fn multiply(expr: &Expr, left: &[Monomial], right: &[Monomial]) -> Checked<Polynomial> {
    check_size(expr, &[], left.len() * right.len())?;
    let product = left.iter().cartesian_product(right).map(|(left, right)| left.times(right)).collect_vec();
    check_size(expr, &product, product.len())?;
    Ok(product)
}

pub(super) fn check_size(expr: &Expr, monomials: &[Monomial], count: usize) -> Checked<()> {
    let too_large = |monomial: &Monomial| {
        let gammas: usize = monomial.chains.iter().map(|chain| 1 + chain.gammas.len()).sum();
        gammas
            + monomial.matrix.gammas.len()
            + monomial.epsilons.len()
            + monomial.colours.len()
            + monomial.couplings.len() / 4
            + monomial.metrics.len()
            + monomial.scalars.len()
            > MAX_FACTORS
            || monomial.scalars.iter().any(|scalar| scalar.size > MAX_SCALAR_SIZE || scalar.depth > MAX_SCALAR_DEPTH)
    };
    if monomials.iter().any(|monomial| !monomial.factor.is_finite()) {
        return Err(expr.mistake("a factor here is not finite", "look for a division by zero"));
    }
    if count > MAX_MONOMIALS || monomials.iter().any(too_large) { Err(too_long(expr)) } else { Ok(()) }
}

pub(super) fn too_long(expr: &Expr) -> Mistake {
    let message = format!("this expands past the limit of {MAX_MONOMIALS} products of {MAX_FACTORS} factors");
    expr.mistake(message, "split it into several terms")
}
