//! Divides the helicity sets of a long kernel among passes over the block. Code that does not fit the processor's
//! instruction cache runs at half the speed, which costs more than to compute the shared values again.

use crate::algebra::kernel::Kernel;
use crate::algebra::program::{Node, Ref};

/// The operations of the longest kernel that is left whole, and of one pass of a longer one.
const WHOLE: usize = 1800;
const PASS: usize = 1500;

/// Roughly, those that some helicity sets take.
fn operations(kernel: &Kernel, sets: impl Iterator<Item = usize>) -> usize {
    let (program, uses) = (&kernel.program, kernel.uses(sets));
    let width = |to: Ref| if program.is_real[to.node] { 1 } else { 2 };
    let is_fused = |to: Ref| uses[to.node] == 1 && matches!(program.nodes[to.node], Node::Product(..));
    let own = |node: &Node| match node {
        &Node::Product(a, b) => width(a) * width(b),
        Node::Sum(terms) => terms[1..].iter().filter(|term| !is_fused(term.0)).map(|term| width(term.0)).sum(),
        Node::Propagator(..) => 7,
        _ => 0,
    };
    program.nodes.iter().zip(&uses).filter(|node| *node.1 > 0).map(|node| own(node.0)).sum()
}

/// The sets of each pass. Those that have most in common come together.
pub(super) fn passes(kernel: &Kernel) -> Vec<Vec<usize>> {
    let mut left: Vec<usize> = (0..kernel.sets.len()).collect();
    if operations(kernel, left.iter().copied()) <= WHOLE {
        return vec![left];
    }
    let mut passes = Vec::new();
    while !left.is_empty() {
        let mut pass = vec![left.remove(0)];
        let first = operations(kernel, pass.iter().copied());
        let with = |pass: &[usize], set: usize| operations(kernel, pass.iter().copied().chain([set]));
        while let Some((size, place)) = left.iter().map(|&set| with(&pass, set)).zip(0..).min()
            && size <= PASS.max(3 * first / 2)
        {
            pass.push(left.remove(place));
        }
        pass.sort_unstable();

        passes.push(pass);
    }
    passes
}
