//! The defaults give the field's numbers, and a word where they cannot.

use crate::common::*;

#[test]
fn the_schemes_of_widths_agree_at_the_threshold() {
    let of = |widths: &str| sigma(&format!("process=2; energy=161; model.widths={widths}")).0;
    assert_near(of("complex-mass"), of("running"), 5e-3, "σ");
}

#[test]
fn the_higgs_boson_has_its_width_and_branching_ratios() {
    let row = row("process=mu- mu+ b b~; energy=240; diagrams=higgs; cuts.preset=none; model.mh=125");
    for (key, expected) in
        [("model.gamma_h", 4.1e-3), ("higgs_branching_ratios.bb", 0.581), ("higgs_branching_ratios.tautau", 0.0626)]
    {
        assert_near(row.input(key).unwrap_or_else(|| panic!("{key}")), expected, 0.03, key);
    }
    assert_near(row.sigma_pb, 3.94e-3, 0.02, "the FCC-ee samples");
}

#[test]
fn results_outside_their_validity_are_warned_of() {
    let cases = [
        ("process=ta- ta+ ta- ta+; energy=6", "fermion_masses"),
        ("process=mu- mu+ ta- ta+; energy=91.2", "cuts.mass.3-4.min"),
        ("process=mu- mu+ b b~; energy=240; model.gamma_h=4.1", "branching ratios"),
        ("process=2; model.gamma_w=1", "more than 1"),
        ("process=2; energy=3000; model.widths=running", "complex-mass"),
        ("process=2; energy=3000; model.preset=wto", "complex-mass"),
        ("process=2; beams.spread=0.038", "fraction"),
    ];
    for (settings, word) in cases {
        let warnings = card(&format!("{settings}; integration.precision=0.03")).run().unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(word)), "{settings}: {warnings:?}");
    }
    assert_eq!(card("process=2; energy=[161, 240, 3000]; integration.precision=0.03").run().unwrap().warnings, [""; 0]);
}
