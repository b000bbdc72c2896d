//! The flow of fermions, and the signs that their order brings (after Denner, Eck, Hahn and Küblbeck, Nucl. Phys. B387
//! (1992) 467).
//!
//! Every fermion current is a column spinor, whether a fermion or an antifermion enters the next vertex. Where a vertex
//! takes a current as its ψ̄, charge conjugation makes a row of it. So no current has a direction of fermion number,
//! all have the same propagator, and a Majorana fermion can stand at either end of a chain.
//!
//! External fermions anticommute. A current stands for the product of its external fermions in the order of their legs,
//! times a number, so each vertex has the sign of the permutation that sorts the fermions of its inputs. Its open leg
//! is left out of that count: the product ψ̄ ψ of two columns is the same in either order.

use super::{CurrentId, Graph};
use crate::lorentz::Monomial;
use crate::model::LegSet;

/// The sign of the permutation that sorts some groups of fermions, each of which is in order itself.
pub(crate) fn sign_of_order(groups: &[LegSet]) -> f64 {
    let mut earlier = LegSet::default();
    let mut inversions = 0;
    for &group in groups {
        inversions += group.iter().map(|leg| earlier.without(LegSet::all(leg + 1)).len()).sum::<usize>();
        earlier = earlier | group;
    }
    if inversions % 2 == 0 { 1.0 } else { -1.0 }
}

impl Graph {
    /// The sign of one term of a rule, with the `placed` currents on its legs.
    pub fn vertex_sign(&self, structure: &Monomial, placed: &[Option<CurrentId>]) -> f64 {
        let ends: Vec<usize> = structure.chains.iter().flat_map(|chain| chain.ends).collect();
        // A boson has an even number of fermions, so its own place does not matter.
        let bosons = (0..placed.len()).filter(|leg| !ends.contains(leg));
        let inputs = ends.iter().copied().chain(bosons).filter_map(|leg| placed[leg]);
        sign_of_order(&inputs.map(|input| self.currents[input].fermions).collect::<Vec<_>>())
    }

    /// The sign of the product J · K, in which J is the row.
    pub fn closure_sign(&self, current: CurrentId, rest: CurrentId) -> f64 {
        sign_of_order(&[self.currents[current].fermions, self.currents[rest].fermions])
    }
}
