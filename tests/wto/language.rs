//! Majorana fermions, coloured bosons, coupling orders and the shorthands of the diagram language. Each is tested
//! against another way to say the same.

use std::f64::consts::PI;

use crate::common::*;

/// A diagram file, and the setting that lays it over the built-in model.
fn model(text: &str) -> (Folder, String) {
    let folder = Folder::new();
    folder.write("own.wto", text);
    let setting = format!("diagram_files={}", folder.path("own.wto").display());
    (folder, setting)
}

fn m2_with(text: &str, settings: &str) -> f64 {
    let (_folder, file) = model(text);
    m2(&format!("{file}; {settings}"), some_point(190.0))
}

fn row_with(text: &str, settings: &str) -> wto::Row {
    let (_folder, file) = model(text);
    row(&format!("{file}; {settings}"))
}

/// The vertices of a neutral lepton that mixes with the muon's neutrino. `bar` is its ψ̄.
fn mixing(bar: &str, size: &str) -> String {
    format!(
        "vertex W+[mu] {bar} mu- = g / sqrt(2) * {size} * <2| gamma(mu) PL |3>\n\
         vertex Z[mu] {bar} vm = g / (2 * cw) * {size} * <2| gamma(mu) PL |3>\n"
    )
}

fn dirac(width: &str) -> String {
    format!("fermion N N~ {{ pdg = 9900014, mass = 30, width = {width} }}\n{}", mixing("N~", "0.1"))
}

#[test]
fn two_majorana_fermions_of_opposite_masses_are_a_dirac_fermion() {
    let pair = |second: &str| {
        let declared = format!(
            "fermion Na {{ pdg = 9900012, mass = 30, width = 1 }}\nfermion Nb {{ pdg = 9900016, mass = {second}, width = 1 }}\n"
        );
        declared + &mixing("Na", "0.1 / sqrt(2)") + &mixing("Nb", "0.1 / sqrt(2)")
    };
    for process in ["mu- vm~ u d~", "mu- mu+ vm vm~", "vm vm~ vm vm~"] {
        let settings = format!("process={process}; model.gamma_w=2; model.gamma_z=2.5");
        assert_near(m2_with(&pair("-30"), &settings), m2_with(&dirac("1"), &settings), 1e-10, process);
    }
    // Their diagrams that break lepton number cancel.
    let [opposite, equal] = ["-30", "30"].map(|mass| m2_with(&pair(mass), "process=mu+ vm~ d u~"));
    assert!(opposite < 1e-20 * equal, "{opposite} {equal}");
}

#[test]
fn a_negative_mass_is_a_phase_of_the_couplings() {
    let with = |mass: &str, phase: &str| {
        let declared = format!(
            "fermion Na {{ pdg = 9900012, mass = 20, width = width(Na) }}\nfermion Nb {{ pdg = 9900016, mass = {mass}, width = width(Nb) }}\n"
        );
        let both = format!("vertex Z[mu] Nb Na = 0.1 * {phase} * <2| gamma(mu) PL |3> + h.c.\n");
        let text = declared + &mixing("Na", "0.1") + &mixing("Nb", &format!("0.01 * {phase}")) + &both;
        let row = row_with(&text, &format!("process=Na Nb; {FIXED_RULE}"));
        let decayed = row_with(&text, &format!("process=Na Na mu- mu+; {FIXED_RULE}"));
        (row.sigma_pb, decayed.input("particles.Nb.width").unwrap())
    };
    let (negative, turned, plain) = (with("-50", "1"), with("50", "i"), with("50", "1"));
    assert_near(negative.0, turned.0, 1e-9, "σ");
    assert_near(negative.1, turned.1, 1e-9, "the width");
    assert!((negative.0 / plain.0 - 1.0).abs() > 0.01 && (negative.1 / plain.1 - 1.0).abs() > 0.01);
}

const FIXED_RULE: &str = "energy=190; beams.isr=none; integration={points=2000, shifts=4}";

#[test]
fn a_majorana_neutrino_has_twice_the_width_and_decays_to_both_signs() {
    let majorana = format!("fermion N {{ pdg = 9900012, mass = 30, width = width(N) }}\n{}", mixing("N", "0.1"));
    let settings = "energy=91.2; diagrams=with timelike N; cuts.preset=none; integration.precision=2e-3";
    let [right, wrong] =
        ["mu- vm~ u d~", "mu+ vm~ d u~"].map(|own| row_with(&majorana, &format!("process={own}; {settings}")));
    let single = row_with(&dirac("width(N)"), &format!("process=mu- vm~ u d~; {settings}"));
    let width = |row: &wto::Row| row.input("particles.N.width").unwrap();
    assert_near(width(&right), 2.0 * width(&single), 1e-6, "the width");
    assert_agree(number(&right), number(&wrong), "the two signs");
    assert_agree(weighted([(2.0, number(&right))]), number(&single), "half the branching ratio");
}

#[test]
fn a_light_resonance_of_three_fermions_is_found_with_every_seed() {
    for mass in [1.5, 4.0] {
        let text =
            format!("fermion N N~ {{ pdg = 9900014, mass = {mass}, width = width(N) }}\n{}", mixing("N~", "1e-3"));
        let settings = "energy=91.2; cuts.preset=none; model.fermion_masses=true; integration.precision=5e-3";
        let made = row_with(&text, &format!("process=N vm~; {settings}"));
        for seed in 1..4 {
            let decayed = row_with(
                &text,
                &format!("process=mu- vm~ u d~; diagrams=with timelike N; {settings}; integration.seed={seed}"),
            );
            let fields = serde_json::to_value(&decayed).unwrap();
            let ratios = &fields["inputs"]["particles"]["N"]["branching_ratios"];
            let is_wanted = |name: &str| name.split(' ').all(|own| ["mu-", "u", "d~"].contains(&own));
            let ratio = ratios.as_object().unwrap().iter().find(|own| is_wanted(own.0)).unwrap().1.as_f64().unwrap();
            assert_agree(number(&decayed), weighted([(ratio, number(&made))]), &format!("{mass} GeV"));
        }
    }
}

#[test]
fn a_heavy_leptoquark_is_a_contact_term() {
    let leptoquark = "scalar S1 S1~ { pdg = 42, charge = -1/3, colours = 3, mass = 1e9, width = 1 }\n\
                      vertex S1~ u e- = 3e6 * <2| PL |3>";
    // By Fierz's identity.
    let contact = "vertex e+ e- u~ u = (3e6 / 1e9)^2 / 2 * <1| gamma(mu) PL |2> * <3| gamma(mu) PL |4>";
    for process in ["process=u u~ mu- mu+", "process=u u~ u u~", "process=e- u e+ u~"] {
        let with = m2_with(contact, process);
        assert!((with / m2(process, some_point(190.0)) - 1.0).abs() > 1e-3);
        assert_near(m2_with(leptoquark, process), with, 1e-8, process);
    }
}

#[test]
fn a_coloured_scalar_counts_its_colours_and_radiates_gluons() {
    let scalar = |colours: i32| {
        let gluon = if colours == 1 { "" } else { "vertex G[mu] S1 S1~ = gs * (p2 - p3)[mu]" };
        format!(
            "scalar S1 S1~ {{ pdg = 42, charge = 1, colours = {colours}, mass = 50, width = 0 }}\nvertex A[mu] S1 S1~ = e * (p2 - p3)[mu]\n{gluon}"
        )
    };
    let [plain, triplet, antitriplet] =
        [1, 3, -3].map(|colours| row_with(&scalar(colours), &format!("process=S1 S1~; {FIXED_RULE}")).sigma_pb);
    assert_near(triplet, 3.0 * plain, 1e-12, "a triplet");
    assert_near(antitriplet, triplet, 1e-12, "an antitriplet");

    let card = repository("examples/models/leptoquark.wto");
    let row =
        row(&format!("diagram_files={}; process=e- u e+ u~; energy=700; integration.precision=0.1", card.display()));
    let width = row.input("particles.S1.width").unwrap();
    assert_near(width, 2.0 * 0.09 * 300.0 / (16.0 * PI), 1e-4, "the width");
}

#[test]
fn colour_can_be_paired_apart_from_spin() {
    let contact =
        |colour: &str| format!("vertex u~ u d~ d = 1e-3 * ({colour}) * <1| gamma(mu) PL |2> * <3| gamma(mu) PR |4>");
    let [octet, pairings, singlet] =
        ["T(x, 1, 2) * T(x, 3, 4)", "delta(1, 4) * delta(2, 3) / 2 - delta(1, 2) * delta(3, 4) / 6", "1"]
            .map(|colour| m2_with(&contact(colour), "process=u u~ d d~"));
    assert_near(octet, pairings, 1e-12, "Fierz's identity");
    assert!((octet / singlet - 1.0).abs() > 1e-3);
    let heavy = "vector X { pdg = 9000021, colours = 8, mass = 1e7, width = 1 }\n\
                 vertex X[mu] u~ u = -1e5 * <2| gamma(mu) PL |3>\nvertex X[mu] d~ d = 1e6 * <2| gamma(mu) PR |3>";
    assert_near(m2_with(heavy, "process=u u~ d d~"), octet, 1e-7, "a heavy octet");
}

#[test]
fn each_shorthand_is_its_long_form() {
    let doubly = "scalar D++ D-- { pdg = 9900041, charge = 2, mass = 90, width = 2 }\n";
    let cases = [
        ("mu- mu+ b b~", "vertex H mu+ mu- = 0.1 * <2|3>".into(), "vertex H mu+ mu- = 0.1 * <2| (PL + PR) |3>".into()),
        (
            "mu- mu+ b b~",
            "vertex H mu+ mu- = (0.1 + 0.2 * i) * <2| PR |3> + h.c.".into(),
            "vertex H mu+ mu- = <2| (0.1 + 0.2 * i * gamma5) |3>".into(),
        ),
        (
            "mu- mu+ b b~",
            "vertex H Z[mu] Z[nu] = 0.01 * p1[mu] * p2[nu] symmetrised".into(),
            "vertex H Z[mu] Z[nu] = 0.01 * (p1[mu] * p2[nu] + p1[nu] * p3[mu])".into(),
        ),
        (
            "mu- mu+ mu- mu+",
            format!("{doubly}vertex D++ mu- mu- = 0.3 * <2| PL |3> symmetrised"),
            format!("{doubly}vertex D++ mu- mu- = 0.6 * <2| PL |3>"),
        ),
        ("mu- mu+ b b~", "vertex H Z Z *= 1.5".into(), "vertex H Z Z { mass_term += g^2 * vev / (4 * cw2) }".into()),
        ("mu- vm~ u d~", "vertex W+ -> u d~ *= 0.5".into(), "vertex W+ -> u d~ { left += -g / sqrt(8) }".into()),
        (
            "mu- vm~ u d~",
            "vertex W+ -> u d~ *= sin(pi / 6) * tan(atan(2)) * abs(3 + 4 * i) * re(1 + i) * im(i / 5) * cos(pi / 3)"
                .into(),
            "vertex W+ d u~ *= 0.5".to_owned(),
        ),
    ];
    for (process, short, long) in cases {
        let settings = format!("process={process}; model.gamma_h=0.004");
        let value = m2_with(&short, &settings);
        assert!((value / m2(&settings, some_point(190.0)) - 1.0).abs() > 1e-9, "{short}");
        assert_near(value, m2_with(&long, &settings), 1e-11, &short);
    }
    let [scaled, added] = ["vertex H H H *= 3", "vertex H H H = -6 * complex_mh2 / vev"]
        .map(|text| row_with(text, &format!("process=z h h; {FIXED_RULE}; energy=500")).sigma_pb);
    assert_near(scaled, added, 1e-11, "a vertex with a structure of its own");
}

#[test]
fn the_orders_of_the_square_add_up() {
    let text = "parameter c = 2e-5\nvertex e+ e- u~ u = c * <1| gamma(mu) PL |2> * <3| gamma(mu) PL |4> order NP = 1\n\
                vertex Z[mu] u~ u = 1000 * c * <2| gamma(mu) PR |3> order NP = 1, QED = 1";
    let of = |orders: &str| m2_with(text, &format!("process=u u~ u u~; model.gamma_z=2.5; model.orders={orders}"));
    let all = m2_with(text, "process=u u~ u u~; model.gamma_z=2.5");
    assert_near((0..=6).map(|power| of(&format!("NP^2=={power}"))).sum(), all, 1e-11, "all terms");
    assert_near(of("NP=0"), m2("process=u u~ u u~; model.gamma_z=2.5", some_point(190.0)), 1e-11, "no insertion");
    assert_near(of("NP<=1 NP^2==2"), of("NP==1"), 1e-11, "one insertion, squared");
    assert_near(of("NP^2<=1") + of("NP^2>1"), all, 1e-11, "two ranges");
    assert_near(
        of("QCD=0 NP=0"),
        m2("process=u u~ u u~; model.gamma_z=2.5; diagrams=electroweak", some_point(190.0)),
        1e-11,
        "QCD",
    );
}

#[test]
fn what_is_not_supported_is_refused_only_where_it_is_needed() {
    let (folder, _) = model(
        "scalar Gr { pdg = 39, spin = 2, mass = 500, width = 1 }\nvertex Gr mu+ mu- = 1\nvertex Gr Z[mu] Z[nu] = 1\n\
         scalar Six Six~ { pdg = 9000006, colours = 6, charge = 4/3, mass = 500, width = 1 }\nvertex Six~ u u = <2|3>",
    );
    let run = |process: &str| {
        format!("wto run --process '{process}' --energy 240 --precision 0.1 --set diagram_files=own.wto")
    };
    folder.ok(&run("e- ve~ u d~"));
    folder.refuses(&run("mu- mu+ d d~"), &["spin 2", "Gr"]);
    folder.refuses(&run("u u~ u u~"), &["sextets", "Six"]);
}

#[test]
fn a_run_finds_the_mistakes_that_a_check_finds() {
    for (text, cause) in [
        ("extend family CC11 {\n emission(1 2, 3 4, 5 6; G, G)\n}", "charge is not conserved"),
        ("extend family CC11 {\n helicities (R R, R R, R R)\n}", "vanishes"),
        ("class x = x\nsubset s = with spacelike x", "this class has no particle"),
    ] {
        let folder = Folder::new();
        folder.write("x.wto", text);
        folder.refuses("wto check x.wto", &[cause]);
        folder.refuses("wto run --process 2 --energy 190 --set diagram_files=x.wto", &[cause]);
    }
}

#[test]
fn mistakes_name_their_cure() {
    let cases: [(&str, &[&str]); 8] = [
        ("scalar a { pdg = 36, mass = 1, width = 1 }", &["`a`", "`A`", "letter case"]),
        ("parameter G = 1", &["`G`", "`g`", "letter case"]),
        ("vertex H Z[mu] Z[nu] = p1[mu] * p2[nu]", &["symmetrised"]),
        ("vertex H mu+ mu- = <2| PL |3>", &["h.c."]),
        ("vertex H Z Z *= i", &["must be real"]),
        ("vertex H A A *= 2", &["no vertex"]),
        ("vertex Z -> b b~ { left += 1 } order NP = 1", &["structure of its own"]),
        ("vertex G[mu] u~ u = T(1, 3, 2) * <2| gamma(mu) |3>", &["antitriplet"]),
    ];
    for (text, words) in cases {
        model(text).0.refuses("wto check own.wto", words);
    }
    Folder::new()
        .refuses("wto run --process 2 --energy 200 --set 'model.orders=NP<=1'", &["model.orders", "NP", "QED"]);
}
