//! Colour flows, against the Casimir operators of SU(3) and the Fierz and Jacobi identities.

use itertools::Itertools;

use super::*;
use crate::algebra::currents::RuleKernel;
use crate::graph::colour::{collected, through_vertex};
use crate::graph::{ColourBasis, Flow};

/// The sum over colours of the product of two diagrams' colour factors, with their Fermi signs.
fn products(finals: &str, is_wanted: impl Fn(&Diagram) -> bool) -> Vec<Vec<f64>> {
    let (model, request) = (standard_model(), request(finals));
    let (graph, diagrams) = graph_and_diagrams(&request);
    let factors = diagrams.iter().filter(|own| is_wanted(own)).map(|own| graph.signed_flows(own, model)).collect_vec();
    let product = |a: &[(Flow, f64)], b: &[(Flow, f64)]| {
        let overlap = |x, y| ColourBasis::new(vec![x, y], &request.incoming, model).matrix[0][1];
        a.iter().cartesian_product(b).map(|(&(x, first), &(y, second))| first * second * overlap(x, y)).sum()
    };
    factors.iter().map(|a| factors.iter().map(|b| product(a, b)).collect()).collect()
}

/// The different sizes among them, in ninths.
fn ninths(products: &[Vec<f64>]) -> Vec<i32> {
    let exact = |own: &f64| (9.0 * own.abs()).round() as i32;
    assert!(products.concat().iter().all(|own| (f64::from(exact(own)) - 9.0 * own.abs()).abs() < 1e-12));
    products.concat().iter().map(exact).sorted().dedup().collect()
}

#[test]
fn gluons_from_a_quark_line_have_the_casimir_factors() {
    // N C_F = 4
    assert_eq!(ninths(&products("u u~ G", |_| true)), [36]);
    // N C_F (C_F − N/2) = −2/3, N C_F² = 16/3, N² C_F / 2 = 6 and N² C_F = 12
    assert_eq!(ninths(&products("u u~ G G", |_| true)), [6, 48, 54, 108]);
}

#[test]
fn a_gluon_between_two_quark_lines_obeys_the_fierz_identity() {
    // Tr(T^a T^b) Tr(T^a T^b) = 2. An octet does not interfere with a singlet, which has N².
    assert_eq!(ninths(&products("u u~ c c~", |diagram| diagram.orders.gauge_powers()[0] == 2)), [18]);
    assert_eq!(ninths(&products("u u~ c c~", |_| true)), [0, 18, 81]);
    // With identical quarks, Tr(T^a T^b T^a T^b) = −2/3.
    assert_eq!(ninths(&products("u u~ u u~", |diagram| diagram.orders.gauge_powers()[0] == 2)), [6, 18]);
}

#[test]
fn the_structure_constants_of_four_gluons_obey_the_jacobi_identity() {
    let model = standard_model();
    let gluon = model.particles.named("G").unwrap();
    let rule = model.rules.all.iter().find(|rule| rule.legs == [gluon; 4]).unwrap();
    let inputs = (0..4).map(|leg| Some(Flow::external(leg, &model.particles[gluon]))).collect_vec();
    let structures = rule.terms.iter().map(|term| through_vertex(&term.colour, &inputs)).dedup().collect_vec();
    assert!(structures.len() == 3 && structures.iter().all(|flows| flows.len() == 4));
    // f^12x f^34x − f^13x f^24x + f^14x f^23x = 0
    let signed = structures
        .iter()
        .zip([1.0, -1.0, 1.0])
        .flat_map(|(own, sign)| own.iter().map(move |&(flow, factor)| (flow, sign * factor)));
    assert_eq!(collected(signed), []);
}

#[test]
fn a_kernel_has_one_flow_for_each_order_of_its_gluons_and_quark_lines() {
    for (finals, flows) in
        [("mu- mu+", 1), ("u u~ G G", 2), ("u u~ G G G", 6), ("u u~ d d~ G", 4), ("u u~ u u~ d d~", 6)]
    {
        assert_eq!(RuleKernel::new(&request(finals), standard_model()).colour.flows.len(), flows, "{finals}");
    }
}
