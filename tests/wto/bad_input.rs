//! Mistakes get exit status 2, the place and the cure.

use crate::common::*;

/// What follows the two lines `process = 2` and `energy = 190`, or takes their place; and words of the message.
const CARDS: &[(&str, &[&str])] = &[
    ("[beams]\nisrr = 'none'", &["card:4", "beams.isrr", "did you mean `isr`"]),
    ("isr = 'none'", &["did you mean `beams.isr`"]),
    ("model.widths = 'fixd'", &["model.widths", "did you mean `fixed`"]),
    ("process = 'muu- vm~ u d~'", &["process", "did you mean `mu-`"]),
    ("process = 'mu- vm~ u u~'", &["charge"]),
    ("process = 'mu- ve~ u d~'", &["lepton number"]),
    ("process = 'mu- vm~ u s~'", &["model.ckm"]),
    ("process = [2, 'mu- vm u d~']", &["lepton number", "mu- vm u d~"]),
    ("process = [2, 'u d~ vm~ mu-']", &["twice"]),
    ("model.gamma_w = 0", &["W- has no width", "positive"]),
    ("process = 'mu- mu+ > mu- vm~ u d~'", &["beams"]),
    ("process = 37", &["wto list"]),
    (
        "process = 9\ncuts.preset = 'none'\ncuts.mass.1-2.max = 5\ncuts.mass.3-4.min = 5",
        &["mu- (particle 1)", "cuts.mass.1-2.min"],
    ),
    ("process = 13\ncuts.preset = 'none'\ncuts.mass.1-2.min = 5", &["cuts.mass.3-4.min"]),
    ("process = 5\ncuts.theta.1.min = 0", &["e- (particle 1)", "cuts.theta.1.min"]),
    ("process = 'u~ d e+ ve'\ncuts.preset = 'none'", &["e+ (particle 3)", "cuts.theta.3.max"]),
    ("cuts.mass.3-4 = { min = 90, max = 70 }", &["cuts.mass.3-4", "swap"]),
    ("cuts.energy.e-.min = 5", &["has no e-"]),
    ("cuts.energy.5.min = 5", &["1 to 4"]),
    ("cuts.energy.quark.min = 100", &["phase space"]),
    ("cuts.where = 'pt(1) > 100'", &["phase space"]),
    ("cuts.where = 'mas(1,2) > 1'", &["cuts.where", "did you mean `mass`"]),
    ("beams.electron_polarisation = -80", &["beams.electron_polarisation", "-0.8"]),
    ("beams.spread = 0.1", &["0.001"]),
    ("energy = -190", &["energy", "GeV"]),
    ("energy = 0", &["energy"]),
    ("energy = nan", &["energy", "finite"]),
    ("energy = 190,5", &["card:2", "decimal comma"]),
    ("energy = '190 deg'", &["energy", "GeV"]),
    ("energy = { from = 200, to = 160, step = 1 }", &["step"]),
    ("model.mw = inf", &["model.mw", "finite"]),
    ("model.gamma_z = 0", &["model.gamma_z", "positive"]),
    ("model.mw = [80, 95]", &["model.mw", "M_Z"]),
    ("energy = 2000\nmodel = { scheme = 'alpha', alpha_inverse = 'running' }", &["1000"]),
    ("model.widths = 'fermion-loop'", &["model.widths", "CC20"]),
    ("process = 9\ncorrections.coulomb = true", &["corrections.coulomb", "W pair"]),
    ("process = 5\ncorrections.fsr_cone = 5", &["CC11"]),
    ("process = 9\nmodel.lambda_z = 0.1", &["model.lambda_z", "no diagram"]),
    ("diagrams = 'higgs'", &["diagram"]),
    ("integration.shifts = 4", &["points"]),
    ("integration.resonance_map = false", &["invariants"]),
    ("observables.x = { mean = 'energy(1)', bins = 3 }", &["observables.x.bins"]),
    ("observables.x = { density = 'pt(1)', at = 3 }", &["histogram"]),
    ("observables.x = { histogram = 'pt(1)', range = [0, 1], bins = 1e9 }", &["20000"]),
    ("energy = { from = 100, to = 200, step = 1e-9 }", &["limit"]),
    ("energy = { from = 100, to = 200, step = 0.01 }\nmodel.mw = { from = 70, to = 80, step = 0.001 }", &["limit"]),
];

#[test]
fn mistakes_in_cards() {
    let folder = Folder::new();
    for (lines, words) in CARDS {
        let defaults = ["process = 2\n", "energy = 190\n"].into_iter().filter(|line| !lines.starts_with(&line[..7]));
        folder.write("card", defaults.collect::<String>() + lines);
        folder.refuses("wto run card", words);
    }
}

#[test]
fn mistakes_on_the_command_line() {
    let folder = Folder::new();
    folder.refuses("wto run --process 2", &["energy", "required"]);
    folder.refuses("wto run absent.toml", &["absent.toml"]);
    folder.refuses("wto run --process 2 --energy 190 --set beams.isr", &["KEY=VALUE"]);
    folder.refuses("wto run --process 2 --energy 190,5", &["decimal comma"]);
    folder.refuses("WTO_SIMD=mmx wto run --process 2 --energy 190", &["WTO_SIMD", "portable"]);
    folder.refuses("wto events --process 2 --energy '[180, 190]' --count 1 --output e.lhe", &["scan"]);
}

#[test]
fn mistakes_in_momenta_have_their_line() {
    let (folder, good) = (Folder::new(), some_point(190.0));
    let (mut off_shell, mut unbalanced) = (good, good);
    off_shell[3][0] += 1.0;
    unbalanced[3] = good[3].map(|component| 1.1 * component);
    let cases = [
        (line(&off_shell), "off shell"),
        (line(&unbalanced), "balance"),
        (line(&good).replace('.', ","), "decimal comma"),
        (line(&good).replacen("9.5e1", "nan", 1), "finite"),
        ("1 2 3".into(), "24"),
    ];
    for (bad, cause) in cases {
        folder.write("points", line(&good) + "\n" + &bad);
        folder.refuses("wto m2 --process 2 < points", &["line 3", cause]);
    }
}

#[test]
fn oversized_input_is_refused_under_a_memory_cap() {
    let folder = Folder::new();
    let nested = |depth: usize| format!("{}1{}", "(".repeat(depth), ")".repeat(depth));
    folder.write("large.toml", "# comment\n".repeat(200_000));
    folder.write("deep.toml", format!("process = 2\nenergy = 190\nobservables.x.mean = '{}'", nested(2000)));
    folder.write("lists.toml", format!("process = 2\nenergy = {}", "[".repeat(100_000)));
    folder.write("deep.wto", format!("let x = {}", nested(100_000)));
    let cases = [
        ("run large.toml", "limit"),
        ("run /dev/zero", "limit"),
        ("run deep.toml", "limit"),
        ("run lists.toml", "lists.toml:2"),
        ("check deep.wto", "limit"),
        ("m2 --process 2 < /dev/zero", "limit"),
    ];
    for (command, cause) in cases {
        folder.refuses(&format!("ulimit -v 300000 || true; wto --threads 1 {command}"), &[cause]);
    }
}
