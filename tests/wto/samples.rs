//! The samples of today's experiments: high energies, masses, classes, and polynomials for fits.

use crate::common::*;

const MASSIVE: &str = "model.fermion_masses=true; beams.isr=none; cuts.preset=none; diagrams=background";

fn table(name: &str) -> Vec<Vec<String>> {
    let text = read(&format!("tests/reference/cross_sections_{name}.csv"));
    text.lines().skip(1).map(|line| line.split(',').map(String::from).collect()).collect()
}

fn reproduce(name: &str, settings: &str) {
    for line in table(name) {
        let own = format!("process={}; energy={}; {}", line[0], line[1], line[2].replace(' ', ";"));
        let ours = sigma(&format!("{FIXED}; {settings}; integration.precision=2e-3; {own}"));
        assert_agree(ours, (line[3].parse().unwrap(), line[4].parse().unwrap()), &own);
    }
}

#[test]
fn far_from_lep2() {
    reproduce("far", "");
}

#[test]
fn with_masses_and_no_cuts() {
    reproduce("massive", MASSIVE);
}

#[test]
fn the_classes_of_the_cepc_samples() {
    let model = "model.mw=80.419; model.mz=91.1882; model.gamma_w=2.049; model.gamma_z=2.443; model.gmu=1.16639e-5; model.widths=fixed";
    for line in table("classes") {
        let cuts = [("quark", "mass.quark-quark.min=10"), ("e-", "q2.e+-.min=100")];
        let has = |kind: &str| {
            line[0].split([' ', ':']).any(|name| name == kind || kind == "quark" && ["q", "u", "d"].contains(&name))
        };
        let cuts: String = cuts.iter().filter(|cut| has(cut.0)).map(|cut| format!("; cuts.{}", cut.1)).collect();
        let report = card(&format!(
            "process={}; energy=240; {model}; diagrams=['electroweak', 'background']; cuts.preset=none{cuts}",
            line[0]
        ))
        .run()
        .unwrap();
        let sum = &report.sums[0];
        assert!(sum.error_pb <= 1e-3 * sum.sigma_pb, "{}", line[0]);
        assert_near(1e3 * sum.sigma_pb, line[1].parse().unwrap(), 6e-3, &line[0]);
    }
}

#[test]
fn a_class_is_the_sum_of_its_states() {
    let report = card("process=l- v u d~").run().unwrap();
    let names: Vec<_> = report.results.iter().map(|row| row.process.as_str()).collect();
    assert_eq!(names, ["e- ve~ u d~", "mu- vm~ u d~", "ta- vt~ u d~"]);
    let apart = weighted(names.iter().map(|name| (1.0, sigma(&format!("process={name}; integration.seed=2")))));
    assert_agree((report.sums[0].sigma_pb, report.sums[0].error_pb), apart, "the sum");

    // Equal states share their integral, and so their error.
    let twins = card("process=mu-:ta- v u d~; cuts.preset=none").run().unwrap();
    assert_eq!(number(&twins.results[0]), number(&twins.results[1]));
    assert_near(twins.sums[0].error_pb, 2.0 * twins.results[0].error_pb, 1e-12, "the error");
}

#[test]
fn each_class_of_the_table_has_the_precision() {
    let report = json(
        &Folder::new().ok(&format!("wto run '{}' --format json", repository("examples/higgs_factory.toml").display())),
    );
    let classes = report["classes"].as_array().unwrap();
    assert_eq!(classes.len(), 7);
    assert!(
        classes.iter().all(|class| class["error_pb"].as_f64().unwrap() <= 1e-3 * class["sigma_pb"].as_f64().unwrap()),
        "{classes:?}"
    );
}

#[test]
fn an_expansion_is_sigma_and_its_bins_at_other_values() {
    let settings = "process=2; energy=240; observables.angle={ histogram = 'cos_theta(1,2)', edges = [-1, 0, 1] }";
    let expanded = row(&format!("{settings}; model.expand=['lambda_z', 'delta_kappa_gamma']"));
    assert_eq!(expanded.expansion.len(), 6);
    let factor = |term: &wto::Term| {
        term.powers()
            .map(|(name, power)| if name == "lambda_z" { 0.7_f64 } else { -1.3 }.powi(power as i32))
            .product::<f64>()
    };
    let direct = row(&format!("{settings}; model.lambda_z=0.7; model.delta_kappa_gamma=-1.3"));
    assert_agree(
        weighted(expanded.expansion.iter().map(|term| (factor(term), (term.sigma_pb, term.error_pb)))),
        number(&direct),
        "σ",
    );
    let backward = |term: &wto::Term| match term.observables.get("angle") {
        Some(wto::Measured::Histogram { values_pb, errors_pb, .. }) => (factor(term), (values_pb[0], errors_pb[0])),
        _ => panic!("no histogram"),
    };
    assert_agree(weighted(expanded.expansion.iter().map(backward)), bins(&direct, "angle")[1], "a bin");
    Folder::new().refuses("wto run --process 2 --energy 190 --set model.expand=mw", &["no polynomial in mw"]);
}

#[test]
fn a_fit_is_smooth_in_its_parameters() {
    let watch = wto::Watch::default();
    let fit = card("process=2; energy=162; integration.precision=3e-3").fit(&watch).unwrap();
    let [low, middle, high] =
        [80.398, 80.4, 80.402].map(|mw| fit.at(&[("model.mw", mw)], &watch).unwrap().results.remove(0));
    assert!(
        (low.sigma_pb + high.sigma_pb - 2.0 * middle.sigma_pb).abs() < 0.1 * middle.error_pb
            && high.sigma_pb < low.sigma_pb
    );
    assert_agree(number(&middle), sigma("process=2; energy=162; model.mw=80.4"), "σ");
}

#[test]
fn masses_say_what_they_cannot_do() {
    let (folder, run) =
        (Folder::new(), "wto run --set model.fermion_masses=true --set cuts.preset=none --precision 0.03");
    folder.refuses(
        &format!("{run} --process 'e- ve~ u d~' --energy 190 --set model.widths=running"),
        &["running widths"],
    );
    folder.refuses(&format!("{run} --process 'e- e+ mu- mu+' --energy 190 --set model.me=0"), &["pole open"]);
    folder.refuses(
        &format!("{run} --process 'e- e+ vm vm~' --energy 190 --set beams.particle=mu"),
        &["a beam can decay"],
    );
    folder.refuses("wto run --process 'e- ve~ u d~' --energy 190 --set cuts.preset=none", &["model.fermion_masses"]);
    folder.write("odd.wto", "vertex A W- W+ { gauge += 0.01 }");
    folder.refuses(
        &format!("{run} --process 'e- ve~ u d~' --energy 190 --set diagram_files=odd.wto"),
        &["Ward identity"],
    );
    let warned = |arguments: &str, words: &str| {
        assert!(folder.run(&format!("{run} {arguments}")).stderr.contains(words), "{arguments}")
    };
    warned("--process 'ta- ta+ ta- ta+' --energy 7", "its σ is 0");
    warned("--process 'e- e+ u u~' --energy 190", "hadron physics");
    warned("--process 'e- e+ mu- mu+' --energy 190", "real_photon_alpha");
}

#[test]
fn real_photons_couple_with_thomsons_alpha() {
    let settings =
        format!("process=e- e+ mu- mu+; {FIXED}; {MASSIVE}; cuts.q2.e+-.max=1e-8; integration.precision=5e-3");
    let scaled = weighted([((130.972_f64 / 137.036).powi(4), sigma(&settings))]);
    assert_agree(sigma(&format!("{settings}; corrections.real_photon_alpha=true")), scaled, "α⁴");
}
