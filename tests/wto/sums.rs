//! The observables of sums and classes, and their plots.

use wto::{Measured, Report};

use crate::common::*;

const OBSERVABLES: &str =
    "observables.m={histogram='mass(sum quark)', range=[60, 100], bins=4}; observables.e.mean='energy(sum quark)'";

#[test]
fn the_errors_of_a_sum_are_its_scatter() {
    // Equal states, and states with very different means.
    let settings = format!(
        "process=['mu-:ta- vm~:vt~ q q', 'vm vm~ u u~']; energy=240; integration.points=1000; integration.shifts=12; {OBSERVABLES}"
    );
    let reports: Vec<Report> =
        (1..=40).map(|seed| card(&format!("{settings}; integration.seed={seed}")).run().unwrap()).collect();
    let mean = |report: &Report| report.sums[0].observables.get("e").and_then(Measured::scalar).unwrap();
    let bin = |report: &Report| match report.sums[0].observables.get("m") {
        Some(Measured::Histogram { values_pb, errors_pb, .. }) => (values_pb[2], errors_pb[2]),
        other => panic!("{other:?}"),
    };
    for of in [&mean as &dyn Fn(&Report) -> Number, &bin] {
        let average = reports.iter().map(|report| of(report).0).sum::<f64>() / 40.0;
        let scatter: f64 = reports.iter().map(|report| (of(report).0 - average).powi(2)).sum();
        let claimed: f64 = reports.iter().map(|report| of(report).1.powi(2)).sum();
        assert!((0.65..1.4).contains(&(scatter / claimed).sqrt()), "{}", (scatter / claimed).sqrt());
    }
    let rows = &reports[0].results;
    let moment: f64 = rows.iter().map(|row| row.sigma_pb * scalar(row, "e").0).sum();
    assert_near(mean(&reports[0]).0, moment / reports[0].sums[0].sigma_pb, 1e-12, "the mean");
    assert_near(bin(&reports[0]).0, rows.iter().map(|row| bins(row, "m")[3].0).sum(), 1e-12, "a bin");
}

#[test]
fn a_sum_has_the_monomials_of_all_its_states() {
    let settings = format!(
        "process=['vm vm~ u u~', 'mu- vm~ u d~']; integration.precision=1e-2; model.expand=['lambda_z']; model.lambda_z=0.3; {OBSERVABLES}"
    );
    let report = card(&settings).run().unwrap();
    let sum = &report.sums[0];
    let at_card = |term: &wto::Term| term.powers().map(|(_, power)| 0.3_f64.powi(power as i32)).product::<f64>();
    assert_eq!(sum.expansion.len(), 3);
    assert_near(sum.expansion.iter().map(|term| at_card(term) * term.sigma_pb).sum(), sum.sigma_pb, 1e-9, "σ");
    let moment = |term: &wto::Term| at_card(term) * term.observables.get("e").and_then(Measured::scalar).unwrap().0;
    let mean = sum.observables.get("e").and_then(Measured::scalar).unwrap().0;
    assert_near(sum.expansion.iter().map(moment).sum(), mean * sum.sigma_pb, 1e-9, "the moment");
}

#[test]
fn every_format_has_the_totals() {
    let folder = Folder::new();
    folder.write(
        "card.toml",
        "process = ['l v q q', 'v v q q']\nenergy = 240\nintegration.precision = 3e-2\ndiagrams = 'background'\n\
         observables.m = { histogram = 'mass(sum quark)', range = [60, 100], bins = 4 }",
    );
    let text = folder.ok("wto run card.toml --plot all.svg");
    let starts: Vec<&str> = text.lines().skip(1).take(3).map(|line| &line[..7]).collect();
    assert_eq!(starts, ["l v q q", "v v q q", "sum    "]);
    assert!(
        text.contains("histogram m of the sum") && text.contains("histogram m of v v q q") && text.contains("of row 1")
    );
    assert!(!folder.ok("wto run card.toml --totals").contains("mu-  "));

    let report = json(&folder.ok("wto run card.toml --format json"));
    let of = |own: &serde_json::Value| own["observables"]["m"]["values_pb"][2].as_f64().unwrap();
    assert_near(of(&report["classes"][0]) + of(&report["classes"][1]), of(&report["sums"][0]), 1e-12, "classes");
    assert_eq!(of(&json(&folder.ok("wto run card.toml --totals --format json"))["results"][2]), of(&report["sums"][0]));
    let csv = folder.ok("wto run card.toml --format csv");
    assert!(
        csv.lines().last().unwrap().contains(&of(&report["sums"][0]).to_string()) && csv.contains("sum of v v q q")
    );
    let yoda = folder.ok("wto run card.toml --format yoda");
    assert!(yoda.contains("YODA_HISTO1D_V2 /WTO/sum/m") && yoda.contains("YODA_HISTO1D_V2 /WTO/class1/m"));

    let svg = folder.read("all.svg");
    assert_eq!(svg.matches("<polyline").count(), 3, "the sum and two classes, and no ratio");
    assert!(svg.contains("M(sum quark) (GeV)") && !svg.contains("m: "));
}

#[test]
fn a_logarithmic_axis_ignores_nearly_empty_bins() {
    let folder = Folder::new();
    let mut report = json(&folder.ok(
        "wto run --process 2 --energy 190 --format json --set 'observables.m={histogram=\"mass(3,4)\", range=[70, 90], bins=4}'",
    ));
    let histogram = &mut report["results"][0]["observables"]["m"];
    (histogram["values_pb"], histogram["errors_pb"]) =
        (json("[5e-38, 5e-5, 5, 5e-6]"), json("[1e-40, 1e-7, 1e-3, 4e-6]"));
    folder.write("a.json", report.to_string());
    folder.ok("wto plot a.json --log -o a.svg");
    let svg = folder.read("a.svg");
    let powers =
        svg.split("font-size=\"72%\">−").skip(1).filter_map(|rest| rest.split('<').next()?.parse::<i32>().ok());
    assert_eq!(powers.max(), Some(5));
}

#[test]
fn the_example_analyses_run() {
    let folder = Folder::new();
    for (name, keys, words) in [
        ("five_angles", "", "d²σ"),
        ("higgs_recoil", "", "recoil"),
        ("displaced_lepton", "--set 'model.m_n=[10, 20, 80]'", "crispEdges"),
        ("belle2_tagged", "", "E*(tag) (GeV)"),
    ] {
        let path = repository(&format!("examples/{name}.toml"));
        folder.ok(&format!("wto run '{}' {keys} --precision 3e-2 --plot a.svg", path.display()));
        let svg = folder.read("a.svg");
        assert!(roxmltree::Document::parse(&svg).is_ok() && svg.contains(words) && !svg.contains("NaN"), "{name}");
    }
}
