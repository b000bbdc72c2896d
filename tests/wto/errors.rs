//! Error bars, and runs that miss their precision. `examples/pulls.rs` is the full study.

use rayon::prelude::*;

use crate::common::*;

#[test]
fn pulls_are_those_of_a_standard_normal() {
    let cases = [(2, 1e-2), (5, 1e-3), (9, 5e-3), (20, 2e-3), (28, 1e-2)];
    let mut pulls = Vec::new();
    for (process, precision) in cases {
        let run = |precision: f64, seed: u32| {
            sigma(&format!("process={process}; integration={{precision={precision}, seed={seed}}}"))
        };
        let exact = run(precision / 15.0, 0).0;
        pulls.par_extend(
            (1..=40).into_par_iter().map(|seed| run(precision, seed)).map(|(value, error)| (value - exact) / error),
        );
    }
    let mean = pulls.iter().sum::<f64>() / 200.0;
    let width = (pulls.iter().map(|pull| (pull - mean).powi(2)).sum::<f64>() / 200.0).sqrt();
    let beyond = pulls.iter().filter(|pull| pull.abs() > 3.0).count();
    assert!(mean.abs() < 0.25 && (0.7..1.25).contains(&width) && beyond <= 4, "{mean} {width} {beyond}");
}

#[test]
fn a_missed_precision_is_printed_and_exits_with_3() {
    let outcome = Folder::new()
        .run("wto run --process 2 --energy 190 --precision 1e-7 --set integration.max_points=1e5 --format json");
    let row = &json(&outcome.stdout)["results"][0];
    assert!(outcome.status == 3 && outcome.stderr.contains("precision was not reached"));
    assert!(row["converged"] == false && row["points"].as_u64().unwrap() <= 100_000);
}

#[test]
fn a_hopeless_precision_uses_the_points_that_it_may() {
    for process in [2, 22] {
        let report = card(&format!("process={process}; integration={{precision=1e-9, max_points=3e7}}")).run().unwrap();
        assert!((28_000_000..=30_000_000).contains(&report.results[0].points), "{}", report.results[0].points);
    }
}

#[test]
fn weights_that_are_not_finite_are_counted() {
    let report = card("process=2; cuts.where=sqrt(energy(1) - 30) > 0").run().unwrap();
    assert!(report.results[0].not_finite_points > 0 && report.warnings[0].contains("not finite"));
    assert_agree(number(&report.results[0]), sigma("process=2; cuts.energy.1.min=30"), "the rest");
}

/// A soft pair leaves the other nearly all of the energy, at the very end of its range.
#[test]
fn soft_pairs_are_found_at_once() {
    for (process, heavy) in [("mu- mu+ vt vt~", "3,4"), ("mu- mu+ d d~", "3,4"), ("u u~ ta- ta+", "1,2")] {
        let settings = format!("process={process}; energy=10000; beams.isr=none; integration.max_points=1e6");
        let rows = ["> 0", "> 9900", "< 9900"].map(|cut| row(&format!("{settings}; cuts.where=mass({heavy}) {cut}")));
        assert!(rows.iter().all(|row| row.converged), "{process}");
        assert_agree(weighted([(1.0, number(&rows[1])), (1.0, number(&rows[2]))]), number(&rows[0]), process);
    }
}

/// What a veto leaves of a peak lies at both ends of its map. Each side by itself is a limit of integration.
#[test]
fn a_veto_on_the_resonances_gives_the_sum_of_its_sides() {
    let forms = [
        "abs(mass(1,2) - 100) > 30 and abs(mass(3,4) - 90) > 20",
        "(mass(1,2) < 70 or mass(1,2) > 130) and not abs(mass(3,4) - 90) < 20",
        "(mass(1,2) - 70) * (mass(1,2) - 130) > 0 and (mass(3,4) - 70) * (mass(3,4) - 110) > 0",
    ];
    for process in ["b b~ vm vm~", "mu- vm~ u d~"] {
        let with =
            |cut: &str| sigma(&format!("process={process}; energy=240; cuts.where={cut}; integration.max_points=1e7"));
        let sides = [["< 70", "< 70"], ["< 70", "> 110"], ["> 130", "< 70"]];
        let sum =
            weighted(sides.map(|[first, second]| (1.0, with(&format!("mass(1,2) {first} and mass(3,4) {second}")))));
        forms.into_iter().for_each(|form| assert_agree(with(form), sum, form));
    }
}

#[test]
fn two_light_pairs_converge_far_above_their_masses() {
    for (process, energy) in [("ve ve~ ve ve~", 1000), ("ve ve~ ve ve~", 10_000), ("b b~ ve ve~", 10_000)] {
        let cuts = "cuts.where=mass(1,2) < 60 and mass(3,4) < 60";
        assert!(row(&format!("process={process}; energy={energy}; {cuts}; integration.max_points=2e6")).converged);
    }
}

/// The paper's phase space has the cuts as its limits, and no maps for jets.
#[test]
fn jets_agree_with_the_other_phase_space() {
    for (process, keys) in [
        ("ve ve~ ve ve~", "beams.isr=none"),
        ("mu- vm~ vm mu+", "beams.isr=beta"),
        ("e- ve~ u d~", "beams.isr=beta"),
        ("b b~ ve ve~", "beams.isr=beta"),
        ("mu- ta- mu+ ta+", "cuts.theta.lepton={ min = 50, max = 140 }; cuts.energy.lepton.min=5"),
        ("mu- ta- mu+ ta+", "cuts.theta.lepton={ min = 50, max = 130 }; beams.spread=0.05"),
    ] {
        let settings = format!(
            "process={process}; energy=200; {keys}; cuts.where=mass(1,2) < 30 and mass(3,4) < 30; integration.precision=5e-3"
        );
        assert_agree(sigma(&settings), sigma(&format!("{settings}; integration.phase_space=invariants")), process);
    }
}
