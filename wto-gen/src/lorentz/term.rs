//! The term of a topology: the Lorentz structure of a whole diagram with three fermion lines.

use itertools::Itertools;

use super::scope::Scope;
use super::{Polynomial, Slot};
use crate::diagnostic::Checked;
use crate::syntax::Expr;

/// Each slashed momentum is summed over several legs, so the number of brackets grows as a power of this.
const MAX_SLASHES: usize = 6;

/// Expands a term, which must be a Lorentz scalar with one chain for each line.
pub(crate) fn expand(expr: &Expr, scope: &Scope) -> Checked<Polynomial> {
    let mut polynomial = scope.expand(expr)?;
    for monomial in &mut polynomial {
        monomial.check_indices()?;
        if monomial.chains.iter().map(|chain| chain.ends).sorted().ne([[0, 1], [2, 3], [4, 5]]) {
            return Err(expr.mistake(
                "this term does not have one chain for each line",
                "each product needs all three <a| ... |b>",
            ));
        }
        monomial.contract_metrics();
        let slashes = monomial.slots().filter(|slot| matches!(slot, Slot::Momentum(_))).count();
        if slashes > MAX_SLASHES {
            return Err(expr
                .mistake(format!("more momenta in the chains than the limit of {MAX_SLASHES}"), "simplify the term"));
        }
    }
    Ok(polynomial)
}
