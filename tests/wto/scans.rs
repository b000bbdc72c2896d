//! Scans and sums, and what survives when one is stopped.

use std::process::{Child, Stdio};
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
    folder.command(&format!("exec {script}")).stdout(Stdio::piped()).stderr(Stdio::piped()).spawn().unwrap()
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
        let output = child.wait_with_output().unwrap();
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
        let output = child.wait_with_output().unwrap();
        (output.status.code() == Some(3)).then(|| String::from_utf8_lossy(&output.stdout).to_lowercase())
    });
    assert!(
        printed.as_ref().is_some_and(|text| text.contains("interrupted") && text.contains("sigma = 0.")),
        "{printed:?}"
    );
}
