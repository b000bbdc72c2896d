//! `wto m2 --loop`. The amplitudes themselves are tested in `wto-loops`.

use crate::common::*;

const REFERENCE_INPUTS: &str = "[model]\nmass_convention = 'propagator'\nmw = 80.358\ngamma_w = 2.084\nmz = 91.1535\n\
                                gamma_z = 2.4943\nmh = 125\nmt = 173\ngmu = 1.1663787e-5\nalpha_s = 0.118\n";

fn numbers(text: &str) -> Vec<f64> {
    text.split_whitespace().map(|word| word.parse().unwrap()).collect()
}

#[test]
fn a_card_reaches_the_values_of_recola() {
    let file = json(&read("wto-loops/tests/recola.json"));
    let folder = Folder::new();
    for (process, order) in
        [("b b~", "ew"), ("mu- vm~ u d~", "qcd"), ("d u~ u d~", "ew"), ("mu- mu+ b b~", "ew"), ("mu- mu+ h", "ew")]
    {
        let point = file["points"].as_array().unwrap().iter().find(|point| point["process"] == process).unwrap();
        folder.write(
            "card.toml",
            format!("{REFERENCE_INPUTS}{}", if process.ends_with('h') { "" } else { "gamma_h = 0.00407" }),
        );
        folder.write("point", point["p"].to_string());
        let command = format!("wto m2 card.toml --process '{process}' --loop {order} --scale 100 < point");
        let own = numbers(&folder.ok(&format!("{command} && {command} --set beams.electron_polarisation=-1")));
        let loops = &point[order];
        let expected = [
            &point["born"],
            &loops["finite"],
            &loops["pole1"],
            &loops["pole2"],
            &point["born_eL"],
            &loops["finite_eL"],
        ];
        assert_eq!(own.len(), 8);
        for (value, expected) in own.iter().zip(expected) {
            assert!((value - expected.as_f64().unwrap()).abs() < 1e-8 * own[0], "{process}: {own:?} {point}");
        }
    }
}

#[test]
fn the_born_term_is_that_without_loops_for_any_beams_and_inputs() {
    let folder = Folder::new();
    folder.write("point", line(&some_point(300.0)));
    for settings in [
        "--process 'e- ve~ u d~' --set beams.positron_polarisation=0.6 --set model.mw=70",
        "--process 'u u~ u u~' --set diagrams=electroweak",
        "--process 'mu- vm~ ve e+' --set beams.particle=mu --set model.yukawa_mmu=0 --set model.mass_convention=running-width",
    ] {
        let own = numbers(&folder.ok(&format!("wto m2 {settings} < point && wto m2 {settings} --loop ew < point")));
        assert_near(own[1], own[0], 1e-11, settings);
    }
}

#[test]
fn what_the_born_term_lacks_is_warned_of() {
    let warnings = |process: &str| {
        card(&format!("process={process}")).loops(&[some_point(200.0)].concat(), 6, "ew", None).unwrap().1
    };
    assert_warned(&warnings("mu- mu+ b b~"), &["model.yukawa_mb", "Higgs peak"]);
    assert_warned(&warnings("u u~ d d~"), &["gluon"]);
    assert_eq!(warnings("mu- vm~ u d~"), [""; 0]);
}

#[test]
fn what_is_out_of_reach_is_refused_by_name() {
    let (folder, toy) = (Folder::new(), repository("examples/ufo/toy"));
    for (arguments, words) in [
        ("--process 2 --loop ew --set model.fermion_masses=true", "model.fermion_masses"),
        ("--process 2 --loop ew --set model.widths=fixed", "model.widths"),
        ("--process 2 --loop ew --set model.scheme=alpha", "model.scheme"),
        ("--process 2 --loop ew --set model.ckm=standard", "model.ckm"),
        ("--process 2 --loop ew --set model.lambda_z=0.1", "model.lambda_z"),
        ("--process 2 --loop ew --set diagrams=cc03", "diagrams"),
        ("--process 2 --loop ew --set model.gamma_w=1e-6", "model.gamma_w"),
        ("--process 'vm vm~ h' --loop ew --set model.mh=346 --set model.mt=173", "threshold"),
        ("--process 2 --loop ew --set model.mz=91 --set model.mt=45.5", "threshold"),
        ("--process 2 --loop ew --scale 0", "scale"),
        (&format!("--process 'u u~' --loop ew --set model.ufo={}", toy.display()), "model.ufo"),
        ("--process 'W+ W-' --loop ew", "no loops for"),
        ("--process 't t~' --loop qcd", "no loops for"),
        ("--process 'mu- mu+ a' --loop ew", "no loops for"),
        ("--process 'mu- mu+ h' --loop ew --set model.gamma_h=0.004", "model.gamma_h"),
        ("--process 'u u~ d d~' --loop qcd", "gluons at tree level"),
        ("--process 'u u~ d d~' --loop qcd --set diagrams=electroweak", "gluons at tree level"),
    ] {
        folder.refuses(&format!("wto m2 {arguments} < /dev/null"), &[words]);
    }
}

#[test]
fn the_kernels_of_a_gluon_loop() {
    insta::assert_snapshot!(Folder::new().ok("wto show u u~ --loop qcd --code"));
}

#[test]
fn the_loop_diagrams_are_counted_and_drawn() {
    let folder = Folder::new();
    insta::assert_snapshot!(folder.ok("wto show --loop mu- vm~ u d~ && wto show u d~ s c~ --loop qcd"));
    // A gluon corrects the vertex of the photon or that of the Z.
    assert!(folder.ok("wto show u u~ --loop qcd").contains(": 2 diagrams"));
    let count = folder.ok("wto show 'mu- mu+ h' --loop --svg loops.svg");
    let svg = folder.read("loops.svg");
    let drawn = roxmltree::Document::parse(&svg).unwrap().descendants().filter(|node| node.has_tag_name("g")).count();
    assert!(count.contains(&format!(": {drawn} diagrams")) && !svg.contains("NaN"), "{count}");
    folder.refuses("wto show t t~ --loop", &["no loops for"]);
    folder.refuses("wto show u u~ d d~ --loop qcd", &["gluons at tree level"]);
}
