//! Spinor brackets from the Fierz identity, against the same terms with Dirac matrices in components.

use itertools::Itertools;

use super::*;
use crate::algebra::brackets;
use crate::algebra::components::{Leg, Open, Ring, contract};
use crate::algebra::numeric::Numbers as Ring64;
use crate::lorentz::scope::Scope;
use crate::lorentz::{self, ENDS, Momentum};
use crate::model::Helicities;
use crate::syntax::parse_expression;

/// E, p_x, p_y and p_z of six massless particles. The first two add up to the others.
const MOMENTA: [[f64; 4]; ENDS] = [
    [13.0, 0.0, 0.0, -13.0],
    [13.0, 0.0, 0.0, 13.0],
    [7.0, 2.0, 3.0, 6.0],
    [7.0, 3.0, -6.0, 2.0],
    [3.0, -1.0, 2.0, -2.0],
    [9.0, -4.0, 1.0, -8.0],
];

/// The point above, boosted along z so that momentum is conserved: p⁺, p⁻ and p_x + i p_y of each particle.
fn light_cone(leg: usize) -> (f64, f64, Complex64) {
    let total = |sign: f64| MOMENTA[2..].iter().map(|p| p[0] + sign * p[3]).sum();
    let [e, x, y, z] = MOMENTA[leg];
    match leg {
        0 => (0.0, total(-1.0), Complex64::ZERO),
        1 => (total(1.0), 0.0, Complex64::ZERO),
        _ => (e + z, e - z, Complex64::new(x, y)),
    }
}

/// The two-component spinor in which the brackets of the electron are real.
fn weyl(leg: usize) -> [Complex64; 2] {
    let (plus, minus, across) = light_cone(leg);
    [if leg == 1 { plus.sqrt().into() } else { across.conj() / minus.sqrt() }, minus.sqrt().into()]
}

fn leaf(node: &Node) -> Complex64 {
    let angle = |i: usize, j: usize| weyl(i)[0] * weyl(j)[1] - weyl(i)[1] * weyl(j)[0];
    match *node {
        Node::Angle(i, j) => angle(i, j),
        Node::Invariant(legs) => {
            let (i, j) = legs.iter().collect_tuple().unwrap();
            (angle(i, j).norm_sqr() * if legs.is_timelike() { 1.0 } else { -1.0 }).into()
        }
        _ => panic!("a term has no {node:?}"),
    }
}

fn dirac(leg: usize, set: Helicities) -> Leg<Complex64> {
    let (plus, minus, across) = light_cone(leg);
    let outgoing = if leg < 2 { -1.0 } else { 1.0 };
    let sin = if leg == 0 { minus.sqrt().into() } else { across / plus.sqrt() };
    let halves = [[Some(plus.sqrt().into()), Some(sin)], [None; 2]];
    Leg {
        momentum: [plus.into(), minus.into(), across, across.conj()].map(|entry| Some(entry * outgoing)),
        wave: Ring64.spinor(halves, set.is_right(leg), false, leg.is_multiple_of(2)),
    }
}

#[test]
fn brackets_equal_dirac_matrices() {
    let emission = "<a| gamma(mu) slash(a + c + d) gamma(nu) |b> * <c| gamma(mu) |d> * <e| gamma(nu) |f>";
    let others = [
        "<a| gamma(nu) slash(b + c + d) gamma(mu) |b> * <c| gamma(mu) |d> * <e| gamma(nu) |f>",
        "<a| gamma(mu) |b> * <c| gamma(mu) |d> * <e| slash(a - 2 * c) |f>",
        "<a| gamma(mu) slash(e) gamma(mu) |b> * <c| gamma(nu) |d> * <e| gamma(nu) |f>",
        "<a| gamma(mu) gamma(nu) gamma(rho) |b> * <c| gamma(mu) gamma(nu) gamma(rho) |d> * <e| slash(c) |f>",
        "<a| gamma(mu) gamma(nu) |b> * <c| gamma(nu) slash(e) |d> * <e| gamma(mu) |f> + <a||b> * <c||d> * <e| slash(d) |f>",
        "dot(a + c, e - b) * <a| slash(c) |b> * <c| slash(f) |d> * <e| slash(a) |f>",
    ];
    let ends = ["a", "b", "c", "d", "e", "f"].map(String::from);
    let scope = Scope::new(&ends, (0..ENDS).map(|leg| (ends[leg].clone(), Momentum::of(&[leg]))));
    let expand = |text: &str| lorentz::term::expand(&parse_expression(text).unwrap(), &scope).unwrap();
    for other in others {
        // The two forms differ by the phases of the spinors, so the sum with another term tests the signs.
        let term = [expand(emission), expand(other)].concat();
        let mut not_zero = 0;
        for set in (0..64).map(Helicities) {
            let mut program = Program::new();
            let value = brackets::evaluate(&term, &[0, 1, 2, 3, 4, 5], set, &mut program);
            let in_brackets = Numbers::new(&program, leaf).of(value).norm();
            let legs = (0..ENDS).map(|leg| dirac(leg, set)).collect_vec();
            let products = term.iter().filter_map(|own| contract(&mut Ring64, own, &legs, &[], Open::None));
            let in_components = products.map(|(number, _)| number).sum::<Complex64>().norm();
            assert!((in_brackets - in_components).abs() < 1e-6, "{other} in {set:?}: {in_brackets}, {in_components}");
            not_zero += usize::from(in_brackets > 1.0);
        }
        assert!(not_zero >= 8);
    }
}
