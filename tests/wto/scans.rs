//! Scans and sums, and what survives when one is stopped.

use std::process::Child;
use std::time::Duration;

use crate::common::*;

#[test]
fn a_scan_has_a_row_for_each_point_and_process() {
    let report =
        card("process=[1, 'u d~ mu- vm~']; energy={from=160, to=200, step=20}; model.mw=[80, 81]").run().unwrap();
    assert_eq!((report.results.len(), report.sums.len()), (12, 6));
    for row in &report.results {
        let alone =
            format!("process={}; energy={}; model.mw={}", row.process, row.energy, row.input("model.mw").unwrap());
        assert_agree(number(row), sigma(&format!("{alone}; integration.seed=5")), &alone);
    }
    for sum in &report.sums {
        let total = weighted(sum.rows.iter().map(|&row| (1.0, number(&report.results[row]))));
        assert_near(sum.sigma_pb, total.0, 1e-14, "sum");
        assert_near(sum.error_pb, total.1, 1e-14, "error");
    }
}

#[test]
fn neighbouring_rows_are_far_smoother_than_their_errors() {
    // With cuts, single points that cross them leave small steps.
    let scan = rows("process=2; cuts.preset=none; energy={from=161, to=161.1, step=0.01}");
    for rows in scan.windows(3) {
        assert!((rows[0].sigma_pb - 2.0 * rows[1].sigma_pb + rows[2].sigma_pb).abs() < 0.1 * rows[1].error_pb);
    }
}

#[test]
fn rows_across_a_threshold_share_one_lattice() {
    for seed in 1..=4 {
        let energies = "energy={from=154, to=163, step=1}";
        let scan = rows(&format!("process=2; cuts.preset=none; beams.isr=none; {energies}; integration.seed={seed}"));
        assert!(scan.iter().all(|row| row.points == scan[0].points && row.converged), "seed {seed}");
    }
}

#[test]
fn rows_that_share_an_integral_have_true_errors() {
    let settings = "process=2; energy=161; cuts.preset=none";
    let exact = sigma(&format!("{settings}; model.mw=80.56; model.gamma_w=2.2; integration.precision=1e-4")).0;
    let pull = |seed| {
        let scan = rows(&format!(
            "{settings}; model.mw=[80.16, 80.36, 80.56]; model.gamma_w=[2, 2.1, 2.2]; integration.seed={seed}"
        ));
        assert!(scan.iter().all(|row| row.converged && row.points == scan[0].points));
        (scan[8].sigma_pb - exact) / scan[8].error_pb
    };
    let spread = ((1..=20).map(|seed| pull(seed).powi(2)).sum::<f64>() / 20.0).sqrt();
    assert!((0.5..1.5).contains(&spread), "{spread}");
}

const SCAN: &str = "wto run --process 2 --energy '{from=170, to=199, step=1}' --precision 3e-4 --threads 1";

fn start(folder: &Folder, script: &str) -> Child {
    folder.start(&format!("exec {script}"))
}

fn wait_for(condition: impl Fn() -> bool) {
    assert!((0..60_000).any(|_| condition() || {
        std::thread::sleep(Duration::from_millis(1));
        false
    }));
}

#[test]
fn a_stopped_or_killed_scan_resumes_to_the_same_bits() {
    let expected = Folder::new().ok(&format!("{SCAN} --format json"));
    for signal in ["INT", "KILL"] {
        let (folder, command) = (Folder::new(), format!("{SCAN} --output scan.json"));
        folder.write("scan.json", "an earlier result");
        let child = start(&folder, &command);
        wait_for(|| {
            folder.names().iter().any(|name| name.ends_with(".partial") && folder.read(name).lines().count() > 3)
        });
        folder.ok(&format!("kill -{signal} {}", child.id()));
        let output = finished(child, 120);
        if signal == "INT" {
            assert!(
                output.status.code() == Some(3)
                    && json(&String::from_utf8_lossy(&output.stdout))["interrupted"] == true
            );
        }
        assert_eq!(folder.read("scan.json"), "an earlier result");
        assert!(folder.run(&command).stderr.contains("resuming"));
        assert!(folder.read("scan.json") == expected && folder.names() == ["scan.json"]);
    }
}

#[test]
fn ctrl_c_prints_the_estimate_so_far() {
    let folder = Folder::new();
    // Before the first estimate there is nothing to print, and a busy machine may need longer to get there.
    let printed = [2, 8, 32].into_iter().find_map(|seconds| {
        let child = start(&folder, "wto run --process 2 --energy 190 --precision 1e-9");
        folder.ok(&format!("sleep {seconds}; kill -INT {}", child.id()));
        let output = finished(child, 120);
        (output.status.code() == Some(3)).then(|| String::from_utf8_lossy(&output.stdout).to_lowercase())
    });
    assert!(
        printed.as_ref().is_some_and(|text| text.contains("interrupted") && text.contains("sigma = 0.")),
        "{printed:?}"
    );
}

#[test]
fn a_scan_of_any_number_gives_the_rows_of_single_runs() {
    for (key, values, further) in [
        ("beams.electron_polarisation", ["0", "0.1", "1"], "process=e- ve~ u d~"),
        ("beams.positron_polarisation", ["-0.3", "0", "0.3"], "process=2; energy=250; beams.spectrum=ilc250"),
        ("beams.spread", ["0", "0.001", "0.01"], "process=mu- mu+; energy=91.2"),
        ("cuts.energy.quark.min", ["40", "3", "20"], "process=l v u d~"),
        ("cuts.cos_theta.1.max", ["0", "0.5", "0.9"], "process=2"),
        ("define.window", ["1", "5", "50"], "process=2; cuts.where='abs(mass(3,4) - mw) < window'"),
        ("define.mixing", ["0", "30", "90"], "process=2; model.lambda_z='sin(mixing)'"),
    ] {
        let settings = format!("{further}; integration.precision=5e-3");
        let report = card(&format!("{settings}; {key}=[{}]", values.join(", "))).run().unwrap();
        assert_eq!(report.scanned, [key]);
        for (point, value) in report.results.chunks(report.results.len() / 3).zip(values) {
            assert_eq!(point[0].input(key), value.parse().ok());
            assert_agree(number(&point[0]), sigma(&format!("{settings}; {key}={value}")), &format!("{key} = {value}"));
        }
    }
}

#[test]
fn ranges_may_be_logarithmic_and_cuts_may_close_a_row() {
    let report = card("process=2; integration.precision=0.1; cuts.mass.3-4.min={from=2, to=2000, points=4, log=true}")
        .run()
        .unwrap();
    let values: Vec<_> =
        report.results.iter().map(|row| (row.input("cuts.mass.3-4.min").unwrap(), row.sigma_pb > 0.0)).collect();
    assert_eq!(values, [(2.0, true), (20.0, true), (200.0, false), (2000.0, false)]);
    assert_warned(&report.warnings, &["no point passes", "1 more rows"]);
    for (range, words) in [
        ("{from=0, to=1, points=3, log=true}", "zero"),
        ("{from=1, to=2, step=1, log=true}", "`points`"),
        ("{from=1, to=2}", "either"),
    ] {
        assert!(card(&format!("process=2; model.lambda_z={range}")).run().unwrap_err().to_string().contains(words));
    }
}

#[test]
fn a_tied_number_follows_in_scans_expansions_and_derivatives() {
    let tie = "process=2; energy=240; integration.precision=3e-3; model.delta_kappa_z='delta_g1_z - 0.29 * delta_kappa_gamma'";
    let direct = sigma(
        "process=2; energy=240; model.delta_kappa_gamma=1; model.delta_kappa_z=-0.29; integration.precision=3e-3",
    );
    let scan = rows(&format!("{tie}; model.delta_kappa_gamma=[0, 1]"));
    assert_eq!(scan[1].input("model.delta_kappa_z"), Some(-0.29));
    assert_agree(number(&scan[1]), direct, "a scan");
    let expanded =
        row(&format!("{tie}; model.expand=['delta_kappa_gamma']; observables.d.derivative=delta_kappa_gamma"));
    let sum = expanded.expansion.iter().fold((0.0, 0.0), |sum, term| (sum.0 + term.sigma_pb, sum.1 + term.error_pb));
    assert_agree(sum, direct, "an expansion");
    assert_agree(
        scalar(&expanded, "d"),
        (expanded.expansion[1].sigma_pb, expanded.expansion[1].error_pb),
        "a derivative",
    );
    assert_eq!(
        row("process=2; integration.precision=0.1; model.mz='mw / 0.88'; model.mw=79.2").input("model.mz"),
        Some(79.2 / 0.88)
    );

    for (settings, words) in [
        ("model.lambda_z='lambda_gamma'; model.lambda_gamma='2 * lambda_z'", "depends on itself"),
        ("model.mw='40 * gamma_w'", "computed from it"),
        ("model.mw='-mz'", "lies outside"),
        ("model.mw='pt(1)'", "cannot depend on the particles"),
        ("model.lambda_z='lambda_gamma'; model.expand=['lambda_z']", "is tied"),
    ] {
        let error = card(&format!("process=2; {settings}")).run().unwrap_err().to_string();
        assert!(error.contains(words), "{settings}: {error}");
    }
}
