//! The flow and the order of fermions.

use itertools::Itertools;

use super::*;
use crate::algebra::components::{Four, Ring, as_column, as_row};
use crate::algebra::numeric::Numbers as Ring64;
use crate::graph::fermions::sign_of_order;
use crate::model::LegSet;

#[test]
fn each_exchange_of_two_fermions_changes_the_sign() {
    let sign = |groups: &[&[usize]]| sign_of_order(&groups.iter().map(|own| LegSet::of(own.to_vec())).collect_vec());
    assert_eq!(sign(&[&[0], &[1], &[2], &[3]]), 1.0);
    assert_eq!(sign(&[&[0], &[3], &[2], &[1]]), -1.0);
    assert_eq!(sign(&[&[2, 3], &[0, 1]]), 1.0);
    assert_eq!(sign(&[&[1, 3], &[0, 2]]), -1.0);
    assert_eq!(sign(&[&[5, 6, 7], &[0]]), -1.0);
}

#[test]
fn reversing_the_flow_of_a_fermion_changes_the_sign_of_a_gamma_matrix() {
    let four = |seed: usize| -> Four<Complex64> { std::array::from_fn(|k| Some(arbitrary((seed, k)))) };
    let (vector, column) = (four(1), four(2));
    let of_product = as_row::<Ring64>(Ring64.slash(vector, column, false));
    let product_of_row = Ring64.slash(vector, as_row::<Ring64>(column), true);
    for (a, b) in of_product.into_iter().zip(product_of_row) {
        assert_close(a.unwrap(), -b.unwrap());
    }
    assert_eq!(as_column::<Ring64>(as_row::<Ring64>(column)), column);
}

#[test]
fn the_two_channels_of_bhabha_scattering_have_opposite_signs() {
    let (graph, diagrams) = graph_and_diagrams(&request("e- e+"));
    let signs =
        diagrams.iter().map(|own| (own.lines[0].0.is_timelike(), graph.signed_flows(own, standard_model())[0].1));
    assert_eq!(
        signs.sorted_by_key(|own| own.0).collect_vec(),
        [(false, -1.0), (false, -1.0), (true, 1.0), (true, 1.0)]
    );
}

/// The sign must be the parity of the pairing of ψ̄ with ψ, however the graph has split a diagram into currents.
#[test]
fn a_diagram_of_four_fermion_lines_has_the_sign_of_its_pairing() {
    let model = standard_model();
    let (graph, diagrams) = graph_and_diagrams(&request("mu- mu+ mu- mu+ ta- ta+"));
    let is_muon = |species| model.particles[species].pdg == 13;
    let mut seen = [0, 0];
    for diagram in diagrams {
        // A muon line that emits only one boson has both ends at one vertex.
        let muons = LegSet::of(2..6);
        let Some((_, pair)) = graph.vertices(&diagram).find(|&(_, legs)| legs.len() == 2 && muons.includes(legs))
        else {
            assert!(diagram.lines.iter().any(|&(_, species)| is_muon(species)));
            continue;
        };
        let is_crossed = [LegSet::of([2, 5]), LegSet::of([3, 4])].contains(&pair);
        assert_eq!(
            graph.signed_flows(&diagram, model)[0].1,
            if is_crossed { -1.0 } else { 1.0 },
            "{:?}",
            diagram.lines
        );
        seen[usize::from(is_crossed)] += 1;
    }
    assert!(seen[0] == seen[1] && seen[0] > 100, "{seen:?}");
}
