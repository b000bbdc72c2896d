//! Diagram files that a card lays over the built-in ones.

use crate::common::*;

fn with_file(text: &str) -> Folder {
    let folder = Folder::new();
    folder.write("own.wto", text);
    folder
}

fn m2_with(text: &str, settings: &str) -> f64 {
    let folder = with_file(text);
    m2(&format!("diagram_files={}; {settings}", folder.path("own.wto").display()), some_point(190.0))
}

#[test]
fn the_gallery_is_checked_and_runs() {
    for name in [
        "heavy_neutral_lepton",
        "triple_gauge",
        "four_fermion",
        "charged_scalar",
        "higgs_vector_vector",
        "majorana_neutrino",
        "leptoquark",
    ] {
        let card = repository(&format!("examples/models/{name}.toml")).display().to_string();
        let report = json(
            &Folder::new().ok(&format!("wto check '{card}' >&2; wto run '{card}' --precision 1e-2 --format json")),
        );
        let [plain, changed] = [0, 1].map(|row| &report["results"][row]);
        assert_ne!(plain["observables"], changed["observables"]);
        assert_eq!(plain["inputs"]["diagram_files"][0], format!("{name}.wto"));
    }
    Folder::new().ok(&format!("wto check '{}'", repository("examples/models").display()));
}

#[test]
fn check_refuses_silent_mistakes_and_points_into_the_file() {
    let scalar = "scalar S+ S- { pdg = 37, charge = 1, mass = 100, width = 1 }\nvertex S+ vt~ ta- = <2| PR |3>\n";
    let cases = [
        ("parameter x = 0\nvertex Z W- W+ { kapa = x }".to_owned(), "kapa"),
        ("vector X { pdg = 23, mass = 100, width = 1 }".into(), "23"),
        ("vector X { pdg = 32, mass = 100, width = 0 }".into(), "width"),
        ("vertex Z -> b b~ { left = 0.1 }".into(), "+="),
        ("vertex Z[mu] e- e- = <2| gamma(mu) |3>".into(), "charge is not conserved"),
        (scalar.into(), "Ward"),
        (format!("{scalar}vertex A[mu] S+ S- = -e * (p2 - p3)[mu]"), "Ward"),
    ];
    for (text, word) in cases {
        with_file(&text).refuses("wto check own.wto", &["own.wto:", word]);
    }
    with_file(&format!("{scalar}vertex A[mu] S+ S- = e * (p2 - p3)[mu]")).ok("wto check own.wto");
}

#[test]
fn a_vertex_means_the_same_however_it_is_written() {
    let process = "process=b b~ mu- mu+";
    let shifted = m2_with("vertex Z -> b b~ { right += 0.2 }", process);
    assert!((shifted / m2(process, some_point(190.0)) - 1.0).abs() > 1e-3);
    for rule in
        ["vertex Z[mu] b~ b = 0.2 * <2| gamma(mu) PR |3>", "vertex b Z[nu] b~ = 0.1 * <3| gamma(nu) (1 + gamma5) |1>"]
    {
        assert_near(m2_with(rule, process), shifted, 1e-11, rule);
    }
    let lepton =
        "fermion N N~ { pdg = 9900012, charge = 0, mass = 50, width = 1 }\nvertex W+ -> N mu+ { left = 0.1 }\n";
    let [implied, written] = ["", "vertex W- -> mu- N~ { left = 0.1 }"]
        .map(|conjugate| m2_with(&format!("{lepton}{conjugate}"), "process=mu- mu+ ve ve~"));
    assert_near(implied, written, 1e-12, "the conjugate");
}

#[test]
fn a_declaration_wins_over_a_default() {
    let own = "parameter mmu = 0.3\nvertex H -> mu- mu+ { left = mmu / vev, right = mmu / vev }";
    let settings = "process=mu- mu+ u u~; diagrams=higgs; model.gamma_h=0.004; model.yukawa_mc=0";
    assert_near(
        m2_with(own, settings),
        m2(&format!("{settings}; model.yukawa_mmu=0.3"), some_point(190.0)),
        1e-11,
        "mmu",
    );
}

#[test]
fn a_computed_width_follows_the_couplings_and_a_small_one_is_warned_of() {
    let model = |width: &str| {
        format!(
            "parameter k = 0.1\nvector X {{ pdg = 32, mass = 100, width = {width} }}\nvertex X -> f f~ for f in e- mu- {{ left = k, right = k }}"
        )
    };
    let exact = 2.0 * 0.3 * 0.3 * 100.0 / (12.0 * std::f64::consts::PI);
    let [computed, given] = ["width(X)".into(), exact.to_string()]
        .map(|width| m2_with(&model(&width), "process=mu- mu+ u u~; model.k=0.3"));
    assert_near(computed, given, 1e-11, "the width");
    let run = "wto run --process 'mu- mu+ u u~' --energy 240 --precision 0.1 --set diagram_files=own.wto";
    assert!(with_file(&model("0.001")).run(run).stderr.contains("below the sum of its decays"));
}

/// On its peak σ tends to production times branching ratio, whatever the width.
#[test]
fn a_very_narrow_resonance_is_found() {
    let folder = with_file(
        "parameter k = 1\nvector X { pdg = 32, mass = 60, width = width(X) }\nvertex X -> f f~ for f in e- ta- { left = k }",
    );
    let settings = format!(
        "process=ta- ta+ vm vm~; diagram_files={}; cuts.mass.1-2.min=59.99; cuts.mass.1-2.max=60.01",
        folder.path("own.wto").display()
    );
    let of = |k: f64| {
        weighted([
            (k.powi(-2), sigma(&format!("{settings}; model.k={k}"))),
            (-k.powi(-2), sigma(&format!("{settings}; model.k=1e-9"))),
        ])
    };
    assert_agree(of(6e-4), of(2e-3), "σ over k²");
}

#[test]
fn an_empty_file_is_not_the_standard_model() {
    with_file("\n").refuses("wto run --process 2 --energy 190 --set diagram_files=own.wto", &["own.wto is empty"]);
}

#[test]
fn shards_merge_without_the_files() {
    let folder = with_file("vertex Z -> u u~ { right += 0.2 }");
    let run =
        "wto run --process 2 --energy 190 --set diagram_files=own.wto --set integration.points=5000 --format json";
    let whole = folder.ok(run);
    assert_eq!(
        folder.ok(&format!(
            "for i in 0 1; do {run} --shard $i/2 -o $i.json; done; rm own.wto; wto merge 0.json 1.json --format json"
        )),
        whole
    );
}

#[test]
fn quark_mixing_is_asked_for_by_name_and_is_unitary() {
    Folder::new().refuses("wto run --process 'mu- vm~ u s~' --energy 190", &["model.ckm"]);
    let settings = "diagrams=cc03; model.gamma_w=2";
    let mixed = ["d~", "s~", "b~"]
        .map(|quark| m2(&format!("process=mu- vm~ c {quark}; model.ckm=standard; {settings}"), some_point(190.0)));
    assert_near(
        mixed.iter().sum(),
        m2(&format!("process=mu- vm~ c s~; {settings}"), some_point(190.0)),
        1e-11,
        "Σ |V|²",
    );
}

#[test]
fn only_a_copy_replaces_a_built_in_file() {
    for name in ["anomalous", "higgs", "model", "flavour"] {
        let folder = Folder::new();
        folder.write(&format!("{name}.wto"), "parameter own = 1");
        let settings = "process=ve ve~ b b~; model.lambda_z=0.3";
        let with_file = format!("{settings}; diagram_files={}", folder.path(&format!("{name}.wto")).display());
        assert_near(m2(&with_file, some_point(190.0)), m2(settings, some_point(190.0)), 1e-12, name);
    }
}
