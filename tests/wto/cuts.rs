//! Cuts as people write them.

use itertools::{Itertools, iproduct};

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
    for (quantity, low, high) in [
        ("pt(1)", 20, 50),
        ("q2(1)", 500, 9000),
        ("mass(1,3)", 40, 60),
        ("recoil_mass(3,4)", 70, 90),
        ("recoil_mass(1)", 90, 130),
    ] {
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
fn a_narrow_window_on_a_recoil_is_a_part_of_a_wide_one() {
    for (beams, pair) in iproduct!(["beams.isr=beta", "beams.spread=0.01"], ["1,2", "1,3", "3,4"]) {
        let of = |text: String| {
            sigma(&format!("process=e- ve~ u d~; {beams}; integration.precision=4e-3; cuts.where={text:?}"))
        };
        let recoil = format!("recoil_mass({pair})");
        // Between 95 and 97 GeV the spectrum is nearly straight.
        let (narrow, wide) =
            (of(format!("abs({recoil} - 96) < 0.01")), of(format!("({recoil} - 95) * (97 - {recoil}) > 0")));
        assert_agree((100.0 * narrow.0, 100.0 * narrow.1), wide, &format!("{beams}, {recoil}"));
    }
}

#[test]
fn two_narrow_windows_agree_with_the_other_phase_space() {
    for (first, second) in ["1,2", "1,3", "1,4", "2,3", "2,4", "3,4"].into_iter().tuple_combinations() {
        let windows = format!("cuts.where='abs(mass({first}) - 70) < 1 and abs(mass({second}) - 50) < 1'");
        let [own, other] = ["multichannel", "invariants"].map(|name| {
            sigma(&format!("process=2; {windows}; integration.precision=1e-2; integration.phase_space={name}"))
        });
        assert_agree(own, other, &windows);
    }
}

#[test]
fn a_condition_that_few_points_pass_loses_nothing() {
    for (process, quantity, centre, half) in [
        ("s s~ u u~", "pt(2)", 41.5, 0.5),
        ("s s~ u u~", "mass(1,2)", 32.4, 0.8),
        ("mu- mu+ e- e+", "mass(1,2)", 77.0, 1.0),
    ] {
        let of = |text: &str, seed: u32| {
            sigma(&format!(
                "process={process}; integration.precision=2e-2; integration.seed={seed}; cuts.where={text:?}"
            ))
        };
        let (filter, bound) = (
            format!("({quantity} - {centre}) * ({quantity} - {centre}) < {}", half * half),
            of(&format!("abs({quantity} - {centre}) < {half}"), 0),
        );
        (1..=3).for_each(|seed| assert_agree(of(&filter, seed), bound, &filter));
    }
}

#[test]
fn a_run_in_which_few_points_pass_says_so() {
    for (condition, is_sparse) in [
        ("(mass(1,3) - 59.5) * (60.5 - mass(1,3)) > 0", true),
        ("abs(mass(1,2) - 40) < 1 and abs(pt(3) - 30) < 0.3 and abs(energy(4) - 50) < 0.3", true),
        ("abs(mass(1,3) - 60) < 0.5", false),
        ("(mass(1,3) - 30) * (90 - mass(1,3)) > 0", false),
    ] {
        let report = card(&format!("process=10; integration.precision=0.05; cuts.where={condition:?}")).run().unwrap();
        assert_eq!(report.warnings.iter().any(|warning| warning.contains("missed and")), is_sparse, "{condition}");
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
