//! |M|² and diagram counts against MadGraph.

use serde_json::Value;
use wto::Momenta;

use crate::common::*;

const HIGGS: &str = "model.mh=125; model.gamma_h=0.004; model.yukawa_mb=2.9";

fn processes(file: &str) -> Vec<(String, Value)> {
    let processes = json(&read(&format!("tests/reference/{file}")))["processes"].as_array().unwrap().clone();
    let names =
        |process: &Value| serde_json::from_value::<Vec<String>>(process["final_state"].clone()).unwrap().join(" ");
    processes.into_iter().map(|process| (names(&process), process)).collect()
}

fn momenta(point: &Value) -> Momenta {
    serde_json::from_value(point["p"].clone()).unwrap()
}

fn tolerance(point: &Value) -> f64 {
    if point["kind"].as_str().unwrap().contains("small_angle") { 1e-8 } else { 1e-10 }
}

/// Returns how many numbers were compared.
fn compare(file: &str, field: &str, settings: &str) -> usize {
    let mut count = 0;
    for (state, process) in processes(file) {
        for point in process["points"].as_array().unwrap() {
            let Some(expected) = point[field].as_f64() else { continue };
            let ours = m2(&format!("process={state}; {FIXED}; {settings}"), momenta(point));
            assert_near(ours, expected, tolerance(point), &format!("{state}, {field}, {}", point["kind"]));
            count += 1;
        }
    }
    count
}

#[test]
fn all_states_agree() {
    let fields = [
        ("fixed", ""),
        ("complex_mass", "model.widths=complex-mass"),
        ("fixed_no_gluon", "diagrams=electroweak"),
        ("fixed_eL", "beams.electron_polarisation=-1"),
        ("fixed_eR", "beams.electron_polarisation=1"),
    ];
    for (field, settings) in fields {
        assert!(compare("matrix_elements.json", field, &format!("diagrams=background; {settings}")) > 10, "{field}");
    }
}

#[test]
fn higgs_signal_and_background_agree() {
    for field in ["higgs", "background"] {
        assert!(compare("matrix_elements_higgs.json", field, &format!("{HIGGS}; diagrams={field}")) > 10);
    }
}

#[test]
fn diagram_counts_and_the_catalogue_agree() {
    let count = |process: &Value, subset: &str| {
        let settings =
            format!("process={}; model.preset=wto; diagrams={subset}; integration.points=1000", process["ipr"]);
        let row = row(&settings);
        (row.process.clone(), row.input("diagram_count").unwrap())
    };
    let number = |process: &Value, key: &str| process[key].as_f64().unwrap();
    let all = processes("matrix_elements.json");
    assert_eq!(all.len(), 36);
    for (state, process) in all {
        assert_eq!(
            count(&process, "background"),
            (state, number(&process, "diagrams_ew") + number(&process, "diagrams_qcd"))
        );
    }
    for (state, process) in processes("matrix_elements_higgs.json") {
        assert_eq!(count(&process, "higgs"), (state, number(&process, "higgs_diagrams")));
    }
}

#[test]
fn the_program_agrees_on_every_instruction_set() {
    let (folder, options) = (Folder::new(), FIXED.replace("model", "--set model").replace(';', ""));
    for (state, process) in processes("matrix_elements.json") {
        let points = process["points"].as_array().unwrap();
        folder.write("points", points.iter().map(|point| line(&momenta(point))).collect::<String>());
        for isa in wto_runtime::Isa::available() {
            let output = folder.ok(&format!(
                "WTO_SIMD={} wto m2 --process '{state}' {options} --set diagrams=background < points",
                isa.name()
            ));
            assert_eq!(output.lines().count(), points.len());
            for (ours, point) in output.lines().zip(points) {
                assert_near(ours.parse().unwrap(), point["fixed"].as_f64().unwrap(), tolerance(point), &state);
            }
        }
    }
}
