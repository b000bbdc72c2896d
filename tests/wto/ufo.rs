//! UFO models, on the small one of `examples/ufo`. `.ci/ufo_values.py` runs the public ones.

use proptest::prelude::*;
use proptest::sample::select;

use crate::common::*;

const FILES: [&str; 7] = [
    "particles.py",
    "parameters.py",
    "vertices.py",
    "couplings.py",
    "lorentz.py",
    "coupling_orders.py",
    "restrict_default.dat",
];
/// The inputs of the small model, as the built-in one takes them.
const BUILT_IN: &str =
    "model={widths='fixed', mw=80.379, mz=91.1876, gamma_w=2.085, gamma_z=2.4952}; diagrams=background";

fn toy() -> String {
    format!("model.ufo={}", repository("examples/ufo/toy").display())
}

/// A copy of the small model in `toy`, in which `edit` has changed each file.
fn edited(edit: impl Fn(&str, String) -> String) -> Folder {
    let folder = Folder::new();
    std::fs::create_dir(folder.path("toy")).unwrap();
    FILES
        .iter()
        .for_each(|name| folder.write(&format!("toy/{name}"), edit(name, read(&format!("examples/ufo/toy/{name}")))));
    folder
}

fn with_added(additions: &[(&str, &str)]) -> Folder {
    edited(|name, text| text + additions.iter().find(|own| own.0 == name).map_or("", |own| own.1))
}

fn run(process: &str) -> String {
    format!("wto run --process '{process}' --energy 200 --precision 0.05 --set model.ufo=toy")
}

#[test]
fn its_standard_model_is_the_built_in_one() {
    for process in ["mu- vm~ u d~", "e- ve~ u d~", "u u~ d d~", "e- e+ e- e+", "13 -13 12 -12"] {
        let [own, built_in] =
            [&toy(), BUILT_IN].map(|model| m2(&format!("process={process}; {model}"), some_point(190.0)));
        assert_near(own, built_in, 1e-11, process);
    }
    for settings in ["process=mu- vm~ u d~; energy=200", "process=u u~ g; energy=91"] {
        assert_agree(sigma(&format!("{settings}; {}", toy())), sigma(&format!("{settings}; {BUILT_IN}")), settings);
    }
}

#[test]
fn the_imported_file_gives_the_same_and_can_be_edited() {
    let folder = edited(|_, text| text);
    folder.write("card.dat", read("examples/ufo/majorana.dat"));
    folder.ok("wto import toy --param-card card.dat > toy.wto && wto check toy.wto");
    let sigma = |model: &str| {
        let report =
            folder.ok(&format!("wto run --process 'mu+ vm~ d u~' --energy 91 --precision 0.01 --format json {model}"));
        json(&report)["results"][0]["sigma_pb"].as_f64().unwrap()
    };
    let direct = sigma("--set model.ufo=toy --set model.param_card=card.dat");
    assert_eq!(sigma("--set diagram_files=toy.wto"), direct);
    folder.write("half.wto", "vertex Z N vm *= 0.5");
    folder.write("edited.wto", folder.read("toy.wto") + "vertex Z N vm *= 0.5");
    let half = sigma("--set diagram_files=edited.wto");
    assert_eq!(sigma("--set model.ufo=toy --set model.param_card=card.dat --set diagram_files=half.wto"), half);
    assert!(half < 0.5 * direct);
    folder.refuses(&format!("{} --set diagram_files=toy.wto", run("u u~")), &["two files are whole models"]);
    folder
        .refuses("wto run --process 'u u~' --energy 91 --set diagram_files=toy.wto --set model.wz=auto", &["width(X)"]);
}

#[test]
fn a_key_wins_over_the_card_and_that_over_the_restriction() {
    let folder = edited(|_, text| text);
    folder.write(
        "card.dat",
        "block mass\n 23 9.2D1 # not the comment: MW\n 25 125\nBLOCK QNUMBERS 9\n 1 0\nDECAY 23 auto\n 1.0 2 1 -1\n",
    );
    let inputs = |more: &str| {
        let report = json(&folder.ok(&format!("{} --format json {more}", run("mu- mu+"))));
        let model = &report["results"][0]["inputs"]["model"];
        (["mmu", "mz", "wz"].map(|name| model[name].as_f64().unwrap()), report["warnings"].to_string())
    };
    assert_eq!(inputs("").0, [0.0, 91.1876, 2.4952]);
    assert_eq!(inputs("--set model.restriction=none").0[0], 0.10566);
    let ([_, mass, width], warnings) = inputs("--set model.param_card=card.dat");
    assert!(mass == 92.0 && (0.5..1.5).contains(&width), "{width}");
    assert!(warnings.contains("does not set Gf, aS, MW"), "{warnings}");
    assert_eq!(inputs("--set model.param_card=card.dat --set model.MZ=90 --set model.WZ=2").0[1..], [90.0, 2.0]);
    assert_eq!(inputs("--set model.MZ=92 --set model.WZ=auto").0[2], width);
}

#[test]
fn coefficients_can_be_scanned_and_expanded_in() {
    let settings = format!("process=u u~; energy=240; cuts.mass.1-2.min=200; {}", toy());
    let scan = rows(&format!("{settings}; model.clq=[-1, 0, 1]"));
    let slope = weighted([(0.5, number(&scan[2])), (-0.5, number(&scan[0]))]);
    let linear = sigma(&format!("{settings}; model.clq=1; model.orders=NP^2==1"));
    assert!(linear.0 < 0.0);
    assert_agree(linear, slope, "the term of first order");
    let fields = serde_json::to_value(row(&format!("{settings}; model.expand=NP; model.orders=NP^2<=1"))).unwrap();
    let [constant, term] = &fields["expansion"].as_array().unwrap()[..] else { panic!("{fields}") };
    assert_eq!([&constant["powers"], &term["powers"]].map(ToString::to_string), ["{}", r#"{"clq":1}"#]);
    assert_agree((term["sigma_pb"].as_f64().unwrap(), term["error_pb"].as_f64().unwrap()), linear, "the expansion");

    // Alone, the interference has no diagram where its coefficient is zero.
    let fields = serde_json::to_value(row(&format!("{settings}; model.expand=clq; model.orders=NP^2==1"))).unwrap();
    let term = fields["expansion"].as_array().unwrap().last().unwrap();
    assert_agree((term["sigma_pb"].as_f64().unwrap(), term["error_pb"].as_f64().unwrap()), linear, "that term alone");

    let fit = card(&format!("{settings}; model.orders=NP<=1")).fit(&Default::default()).unwrap();
    let moved = fit.at(&[("model.clq", 1.0)], &Default::default()).unwrap();
    assert_agree(number(&moved.results[0]), number(&scan[2]), "a fit");
}

#[test]
fn an_interference_that_vanishes_ends_and_has_no_events() {
    let settings = "--set model.cWtil=1 --set 'model.orders=NP^2==1' --set model.WW=0 --set model.WZ=0";
    let folder = edited(|_, text| text);
    let row = &json(&folder.ok(&format!("{} {settings} --format json", run("W+ W- a"))))["results"][0];
    assert!(row["sigma_pb"].as_f64().unwrap().abs() < 4.0 * row["error_pb"].as_f64().unwrap() + 1e-15, "{row}");
    folder.refuses(
        &format!(
            "{} --count 5 --output events.lhe --set model.clq=1 --set 'model.orders=NP^2==1'",
            run("u u~").replace("run", "events")
        ),
        &["negative"],
    );
}

#[test]
fn events_have_the_majorana_neutrino_as_a_mother() {
    let card = repository("examples/ufo/majorana.dat");
    let script = format!(
        "wto events --process 'mu+ vm~ d u~' --energy 91 --precision 0.02 --count 20 --set {} --set model.param_card={} \
         --output events.lhe && cat events.lhe",
        toy(),
        card.display()
    );
    let events = Folder::new().ok(&script);
    assert_eq!(events.lines().filter(|line| line.trim_start().starts_with("9900012 2 ")).count(), 20, "{events}");
    assert!(events.contains("QNUMBERS 9900012"));
}

#[test]
fn widths_that_break_gauge_invariance_are_warned_of() {
    let warnings = |more: &str| {
        let settings = format!(
            "process=e- ve~ W+; energy=500; integration.precision=0.02; cuts.theta.1.min=0.1; cuts.mass.1-2.min=120; model.fermion_masses=false; {}{more}",
            toy()
        );
        card(&settings).run().unwrap().warnings.join("\n")
    };
    assert!(warnings("").contains("break gauge invariance"));
    assert!(!warnings("; model.ww=0").contains("break gauge invariance"));
    assert_eq!(card(&format!("process=mu- vm~ u d~; energy=3000; {}", toy())).run().unwrap().warnings, [""; 0]);
    let radiating = card(&format!("process=W+ W- a; energy=500; integration.precision=0.02; {}", toy()));
    assert!(radiating.run().unwrap().warnings.join("\n").contains("break gauge invariance"));
}

#[test]
fn a_width_far_from_the_decays_is_warned_of() {
    let warnings = |width: &str| {
        let model = format!("{}; model.mn=20; model.vmun=0.01; model.wn={width}", toy());
        card(&format!("process=mu+ vm~ d u~; energy=91; integration.precision=0.05; {model}")).run().unwrap().warnings
    };
    for (width, word) in [("1", "far above"), ("1e-12", "below")] {
        assert!(warnings(width).iter().any(|text| text.starts_with("model.wn") && text.contains(word)), "{width}");
    }
    assert!(warnings("auto").iter().all(|text| !text.contains("width")));
}

#[test]
fn a_cut_keeps_a_massive_beam_from_decaying_into_massless_quarks() {
    let folder = edited(|_, text| text);
    let script =
        format!("{} --set model.restriction=none --set beams.particle=mu --set cuts.preset=none", run("mu- vm~ u d~"));
    folder.refuses(&script, &["a beam can decay", "least mass"]);
    folder.ok(&format!("{script} --set cuts.mass.3-4.min=45 --set cuts.mass.2-3.min=1 --set cuts.mass.2-4.min=1"));
}

#[test]
fn python_3_and_names_that_differ_by_case_are_read() {
    let folder = edited(|name, text| match name {
        "particles.py" => {
            let text = text.replace(
                "import parameters as Param",
                "from . import parameters as Param\n\"\"\"A text\nof two lines\"\"\"",
            );
            text.replace("name = 'N', antiname = 'N'", "name = 'A', antiname = 'A'")
                + "u.counterterm = {(1,0,0):CTParam.x.value}\n"
        }
        "lorentz.py" => format!("try:\n   import form_factors as ForFac\nexcept ImportError:\n   pass\n{text}"),
        _ => text.replace('\n', "\r\n"),
    });
    let shown = folder.ok("wto show A vm~ a --set model.ufo=toy --set model.VmuN=0.1");
    assert!(shown.contains("1 = A, 2 = vm~, 3 = a"), "{shown}");
}

#[test]
fn an_unsupported_vertex_stops_only_the_processes_that_need_it() {
    let folder = with_added(&[
        (
            "lorentz.py",
            "FF = Lorentz(name = 'FF', spins = [2, 2, 3], structure = 'Gamma(3,2,1)*MyFormFactor(P(-1,3)**2)')",
        ),
        (
            "vertices.py",
            "V = Vertex(name = 'V', particles = [P.d__tilde__, P.d, P.Z], color = ['Identity(1,2)'], lorentz = [L.FF], couplings = {(0,0):C.GC_1})",
        ),
    ]);
    folder.ok(&run("u u~"));
    folder.refuses(&run("d d~"), &["form factors", "Z"]);
}

#[test]
fn what_cannot_be_read_is_refused_with_its_place() {
    let lines = |name: &str| read(&format!("examples/ufo/toy/{name}")).lines().count();
    let vertex = |particles: &str| {
        format!(
            "V = Vertex(name = 'V', particles = [{particles}], color = ['1'], lorentz = [L.FFV], couplings = {{(0,0):C.GC_1}})"
        )
    };
    let cases = [
        ("particles.py", "for x in range(3):\n    pass".into(), "as data"),
        (
            "particles.py",
            "X = Particle(pdg_code = 7, name = 'x', antiname = 'x', spin = 1, color = 1, charge = 0, mass = Param.MX)"
                .into(),
            "MX",
        ),
        ("particles.py", "import os; os.getcwd()".into(), "as data"),
        ("vertices.py", vertex("P.e__plus__, P.e__minus__, P.nothing"), "nothing"),
        ("vertices.py", vertex("P.e__plus__, P.ve, P.Z"), "charge is not conserved"),
        ("restrict_default.dat", " 23 ninety".to_owned(), "ninety"),
    ];
    for (name, addition, word) in cases {
        with_added(&[(name, &addition)]).refuses(&run("u u~"), &[&format!("{name}:{}", lines(name) + 1), word]);
    }
    let folder = edited(|_, text| text.replace("cmath.acos(cw)", "polylog(2, cw)"));
    folder.refuses(&run("u u~"), &["parameters.py:", "polylog"]);

    let folder = edited(|_, text| text);
    for (setting, words) in [
        ("model.gamma_w=2", &["model.ww"][..]),
        ("model.sw2=0.2", &["follows from"]),
        ("model.scheme=alpha", &["built-in model"]),
        ("model.widths=complex-mass", &["fixed"]),
        ("model.restriction=massles", &["default"]),
        ("model.MZ=auto", &["no width"]),
        ("model.Lambda=0 --set model.clq=1", &["not finite"]),
        ("model.ufo=.", &["particles.py"]),
    ] {
        folder.refuses(&format!("{} --set {setting}", run("u u~")), words);
    }
}

proptest! {
    #![proptest_config(seeded(400))]

    #[test]
    fn a_damaged_model_gives_a_number_or_a_message(
        file in select(&FILES[..]),
        place in 0.0..1.0_f64,
        length in 0..6_usize,
        new in select(vec!["", "(", ")", "'", ",", "-1", "0", "7", "1e999", "**", "P(1,2)*", "Gamma(-1,1,2)*", "\n", "é", "[", "/0", "\\"]),
    ) {
        let folder = edited(|name, mut text| {
            let start = (place * (text.len() - length) as f64) as usize;
            if name == file {
                text.replace_range(start..start + length, new);
            }
            text
        });
        let settings = format!("process=mu- vm~ u d~; model.ufo={}", folder.path("toy").display());
        match card(&settings).m2(&[some_point(190.0)]) {
            Ok(values) => prop_assert!(values[0].is_finite()),
            Err(error) => prop_assert!(matches!(error, wto::Error::Input(message) if message.len() > 10)),
        }
    }
}
