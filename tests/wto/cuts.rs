//! Cuts as people write them.

use crate::common::*;

#[test]
fn a_condition_on_one_quantity_is_that_bound() {
    let single_w = "process=e- ve~ u d~; energy=240; cuts.preset=none";
    let cases = [
        ("abs(cos_theta(1)) < 0.5", "cuts.theta.1={ min = 60, max = 120 }"),
        ("0.5 > cos_theta(e-) and cos_theta(1) > -0.5", "cuts.cos_theta.1={ min = -0.5, max = 0.5 }"),
        ("abs(eta(1)) < 0.5493061443340548", "cuts.theta.1={ min = 60, max = 120 }"),
        ("not theta(1) < 100 mrad", "cuts.theta.1.min=0.1 rad"),
        ("pt(each lepton) > 10000 MeV", "cuts.pt.e+-.min=10"),
        ("q2(1) > 100", "cuts.q2.1.min=100"),
    ];
    for (condition, key) in cases {
        assert_agree(
            sigma(&format!("{single_w}; cuts.where={condition:?}")),
            sigma(&format!("{single_w}; {key}")),
            condition,
        );
    }
}

#[test]
fn a_bound_is_what_a_filter_gives() {
    for (quantity, low, high) in
        [("pt(1)", 20, 50), ("q2(1)", 500, 9000), ("mass(1,3)", 40, 60), ("recoil_mass(3,4)", 70, 90)]
    {
        let of = |text: String| sigma(&format!("process=e- ve~ u d~; integration.precision=2e-3; cuts.where={text:?}"));
        assert_agree(
            of(format!("{low} < {quantity} < {high}")),
            of(format!("({quantity} - {low}) * ({high} - {quantity}) > 0")),
            quantity,
        );
    }
}

#[test]
fn a_narrow_window_converges_for_any_pair() {
    for pair in ["1,2", "1,3", "1,4", "2,3", "2,4", "3,4"] {
        row(&format!("process=2; cuts.where='abs(mass({pair}) - 60) < 0.05'; integration.max_points=3e6"));
    }
}

#[test]
fn only_what_is_infinite_is_called_so() {
    let (folder, run) = (Folder::new(), "wto run --process 'e- ve~ u d~' --energy 240 --set cuts.preset=none --set");
    folder.refuses(&format!("{run} 'cuts.where=pt(3) > 10'"), &["infinite"]);
    folder.refuses(&format!("{run} 'cuts.where=pt(1) * energy(3) > 100'"), &["cannot tell"]);
}

#[test]
fn misleading_cuts_keep_their_meaning_with_a_warning() {
    let cases = [
        ("process=2; cuts.where='energy(quark) > 30'", "each"),
        ("process=2; cuts.where='abs(cos_theta(1)) < 0.999'", "preset"),
        ("process=mu- mu+ e- e+; cuts.energy.electron.min=30", "e+-"),
    ];
    for (settings, word) in cases {
        let warnings = card(&format!("{settings}; integration.precision=0.05")).run().unwrap().warnings;
        assert!(warnings.iter().any(|warning| warning.contains(word)), "{settings}: {warnings:?}");
    }
    assert_agree(
        sigma("process=2; cuts.where='energy(each quark) > 30'"),
        sigma("process=2; cuts.energy.quark.min=30"),
        "each",
    );
}

#[test]
fn an_observable_reaches_its_own_precision_in_every_bin() {
    let row =
        row("process=2; observables.w={ histogram = 'mass(3,4)', range = [20, 140], bins = 24, precision = 0.01 }");
    assert!(bins(&row, "w")[1..25].iter().all(|bin| bin.0 > 0.0 && bin.1 <= 0.01 * bin.0));
}
