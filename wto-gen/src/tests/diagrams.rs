//! The diagrams in a graph, and the selection of some.

use itertools::Itertools;

use super::*;
use crate::algebra::currents::RuleKernel;
use crate::graph::Selection;
use crate::model::Helicities;

#[test]
fn every_tree_is_found_once() {
    // A quark line with n gluons has 2, 8, 50 and 428 diagrams, each with a photon or a Z.
    let with_gluons = [("u u~ G", 4), ("u u~ G G", 16), ("u u~ G G G", 100), ("u u~ G G G G", 856)];
    // n photons can stand on the line of the beams in n! orders.
    let with_photons = [("A A", 2), ("A A A", 6), ("A A A A A", 120), ("A A A A A A", 720)];
    // The families have their names from these numbers.
    let families = [("mu- vm~ u d~", 10), ("e- ve~ ve e+", 56), ("e- e+ e- e+", 144)];
    for (finals, count) in [&with_gluons[..], &with_photons, &families].concat() {
        assert_eq!(graph_and_diagrams(&request(finals)).1.len(), count, "{finals}");
    }
}

#[test]
fn a_diagram_has_the_orders_of_its_vertices() {
    let orders =
        graph_and_diagrams(&request("u u~ c c~ G")).1.into_iter().map(|diagram| diagram.orders.gauge_powers()).unique();
    let expected = [[1, 4], [3, 2]];
    assert_eq!(orders.sorted_by_key(|own| own[0]).collect_vec(), expected);
}

#[test]
fn a_subset_selects_the_diagrams_that_it_contains() {
    let model = standard_model();
    for finals in ["b b~ mu- vm~ u d~", "ve ve~ W+ W- H"] {
        let all = graph_and_diagrams(&request(finals)).1;
        let mut proper_parts = 0;
        let written = ["with Z Z:A", "with spacelike W", "without spacelike A:Z", "with timelike t t~"];
        let written = written.map(|text| crate::model::Subset::parse(text, &model.particles).unwrap());
        for subsets in model.subsets.values().chain(&written).cloned().combinations(2) {
            let chosen = Request {
                selection: Selection { subsets: subsets.clone(), ..Selection::default() },
                ..request(finals)
            };
            let found = graph_and_diagrams(&chosen).1.into_iter().map(|diagram| diagram.lines).sorted().collect_vec();
            let is_in = |lines: &Vec<_>| subsets.iter().all(|own| own.contains(lines, &model.particles));
            assert_eq!(found, all.iter().map(|diagram| diagram.lines.clone()).filter(is_in).sorted().collect_vec());
            proper_parts += usize::from((1..all.len()).contains(&found.len()));
        }
        assert!(proper_parts > 2);
    }
}

#[test]
fn helicities_that_are_set_at_run_time_give_the_same_amplitudes() {
    let (model, request) = (standard_model(), request("t t~ Z G"));
    let whole = RuleKernel::new(&request, model);
    let switched = RuleKernel::within(0.0, request.graph(model), &request, model);
    assert_eq!((whole.runs.len(), switched.runs.len()), (1, 24));

    let values = (0..model.values.slots.len()).map(arbitrary).collect_vec();
    let amplitudes = |own: &RuleKernel| {
        let mut amplitudes = Vec::new();
        for &run in &own.runs {
            let constants = own.products(run);
            let leaf = |node: &Node| {
                if let Node::Constant(index) = node { constants[*index].value(&values) } else { arbitrary(node) }
            };
            let numbers = Numbers::new(&own.kernel.program, leaf);
            let sets = own.kernel.sets.iter().zip(&own.kernel.amplitudes);
            amplitudes.extend(sets.map(|(set, flows)| (Helicities(set.0 | run.0), numbers.of(flows[0]))));
        }
        amplitudes.into_iter().sorted_by_key(|&(set, _)| set)
    };
    for ((set, a), (other, b)) in amplitudes(&whole).zip_eq(amplitudes(&switched)) {
        assert_eq!(set, other);
        assert_close(a, b);
    }
}
