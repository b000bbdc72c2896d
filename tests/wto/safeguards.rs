//! Guards for the user's files and memory, and marks on results that could mislead.

use itertools::Itertools;

use crate::common::*;

#[test]
fn no_output_replaces_a_file_that_the_command_reads() {
    let folder = Folder::new();
    folder.ok("mkdir -p cards/models; ln -s cards/models/inner.wto link");
    let card = "process = 2\nenergy = 190\ndiagram_files = ['single', 'models']\nbeams.spectrum = 'lumi'\n\
                observables.e = { histogram = 'energy(1)', range = [0, 90], bins = 3 }";
    let lumi: String = (0..2000).map(|line| format!("{} {}\n", 95.0 - 1e-4 * f64::from(line), 95.0)).collect();
    let files = [
        ("cards/card", card),
        ("cards/single", "parameter first = 1\n"),
        ("cards/models/inner.wto", "parameter second = 1\n"),
        ("cards/lumi", &lumi),
    ];
    files.iter().for_each(|(name, text)| folder.write(name, text));
    let commands = [
        "run cards/card --format json --output",
        "run cards/card --plot",
        "events cards/card --count 1 --output",
        "show 2 --card cards/card --svg",
    ];
    for command in commands {
        for file in ["cards/card", "cards/single", "link", "cards/models/../lumi"] {
            folder.refuses(&format!("wto {command} {file}"), &["overwritten"]);
        }
    }
    files.iter().for_each(|(name, text)| assert_eq!(folder.read(name), *text));
    folder.write("cards/models/old.json", "");
    folder.ok("wto run cards/card --check --output cards/models/old.json");
}

#[test]
fn deep_conditions_need_little_memory_and_keep_their_meaning() {
    let nested =
        |depth: usize, wrap: &dyn Fn(String, i32) -> String| (0..depth as i32).fold("mass(3,4)".to_owned(), wrap);
    let folded = |depth| nested(depth, &|inner, level| format!("abs({inner} - {})", 64.0 / 2_f64.powi(level)));
    let conditions = [
        format!("{} < 1e-7", folded(29)),
        format!("{} < 1", nested(29, &|inner, _| format!("abs({inner})"))),
        format!("{} < 1", nested(29, &|inner, _| format!("({inner} - 2)^2"))),
        format!(
            "{} > 9",
            nested(29, &|inner, level| format!("{}({inner}, pt(1))", ["min", "max"][level as usize % 2]))
        ),
        nested(29, &|inner, level| if level == 0 { "pt(1) > 9".into() } else { format!("not (pt(3) < 9 or {inner})") }),
    ];
    let folder = Folder::new();
    for condition in conditions {
        folder.write("card.toml", format!("process = 2\nenergy = 190\ncuts.where = '{condition}'"));
        let outcome = folder.run("ulimit -v 2000000; ulimit -t 10; wto run card.toml --check --threads 1");
        assert!(outcome.status == 0 || outcome.stderr.contains("no phase space"), "{condition}: {outcome:?}");
    }
    // These 256 windows are more than the bounds keep. A second quantity hides them from the bounds altogether.
    let cut =
        |extra: &str| sigma(&format!("process=2; integration.precision=5e-3; cuts.where={}{extra} < 0.2", folded(8)));
    assert_agree(cut(""), cut(" + 0 * pt(1)"), "many windows");
}

#[test]
fn the_paths_of_a_yoda_file_are_distinct() {
    let folder = Folder::new();
    let observables = "[observables]\n_XSEC.mean = 'pt(1)'\n'-5fXSEC'.mean = 'pt(1)'\n'sum/_XSEC'.mean = 'pt(1)'";
    folder.write("card.toml", observables);
    for rows in ["--process 2 --energy 190", "--process '[2, 5]' --energy '[190, 191]'"] {
        let yoda = folder.ok(&format!("wto run card.toml {rows} --precision 0.05 --format yoda"));
        let paths = yoda.lines().filter(|line| line.starts_with("Path: ")).collect_vec();
        assert!(paths.len() >= 4 && paths.iter().all_unique(), "{paths:?}");
        // The observable has its own path as often as any other, also in scans.
        let count = |ending: &str| paths.iter().filter(|path| path.ends_with(ending)).count();
        assert_eq!(count("/-5fXSEC"), count("/-2d5fXSEC"));
    }
}

#[test]
fn cuts_that_tell_interchangeable_places_apart_get_one_warning() {
    let pairings = "where = 'mass(1,2) > 20 and mass(3,4) > 20 or mass(3,2) > 20 and 20 < mass(1,4)'";
    let cases = [
        ("u u~ u u~", "energy.1.min = 20", Some("cuts.energy.1.min")),
        ("u u~ u u~", "energy.1.min = 20\nenergy.3.min = 21", Some("cuts.energy.3.min")),
        ("u u~ u u~", "mass.1-2.min = 20\nmass.3-4.min = 20", Some("cuts.mass.3-4.min")),
        ("u u~ u u~", "where = ['pt(each quark) > 5', 'energy(1) > energy(3)']", Some("energy(1) > energy(3)")),
        ("mu- mu+ mu- mu+", "cos_theta.2.max = 0.999", Some("cuts.cos_theta.2.max")),
        ("q q q q", "mass.1-2.min = 50", Some("cuts.mass.1-2.min")),
        ("l v q q", "angle.3-lepton.min = 20", Some("cuts.angle.3-lepton.min")),
        ("l v q q", "where = 'pt(4) > 20'", Some("pt(4) > 20")),
        ("u u~ u u~", "energy.1.min = 20\nenergy.3.min = 20", None),
        ("u u~ u u~", "energy.1.min = 20\nwhere = 'energy(3) > 20'", None),
        ("u u~ u u~", "mass.1-3.min = 20\nenergy.u.min = 9", None),
        ("u u~ u u~", "where = ['pt(1) > 9', 'pt(3) > 9', 'abs(pz(1) - pz(3)) * (eta(2) - eta(4))^2 < 90']", None),
        ("u u~ u u~", "where = 'max(max(pt(1), pt(2)), max(pt(4), pt(3))) > 30'", None),
        ("u u~ u u~", pairings, None),
        ("u u~ c c~", "energy.1.min = 20", None),
        ("l v q q", "mass.3-4.min = 50\nenergy.1.min = 20\nenergy.u.min = 9", None),
        ("q q q q", "where = 'mass(each quark, each quark) > 20'", None),
    ];
    let folder = Folder::new();
    for (process, cuts, named) in cases {
        folder.write("card.toml", format!("process = '{process}'\nenergy = 190\n[cuts]\n{cuts}"));
        let outcome = folder.run("wto run card.toml --check");
        assert_eq!(outcome.status, 0, "{cuts}: {outcome:?}");
        let warnings = outcome.stderr.lines().filter(|line| line.contains("interchangeable")).collect_vec();
        assert_eq!(warnings.len(), usize::from(named.is_some()), "{process}, {cuts}: {warnings:?}");
        assert!(named.is_none_or(|cut| warnings[0].contains(cut) && warnings[0].contains("each")), "{warnings:?}");
    }
}

#[test]
fn bins_that_hardly_any_point_reached_are_marked_in_every_format() {
    let tail = "observables.m.histogram=mass(3,4); observables.m.range=[0, 160]; observables.m.bins=40";
    let wide = "observables.w.histogram=theta(1); observables.w.edges=[0, 90, 180]";
    let report = card(&format!("process=2; energy=161; integration.precision=1e-2; {tail}; {wide}")).run().unwrap();
    let written = |format| {
        let mut bytes = Vec::new();
        report.write(format, &mut bytes).unwrap();
        String::from_utf8(bytes).unwrap()
    };
    let observables = &json(&written(wto::Format::Json))["results"][0]["observables"];
    let marked: Vec<usize> = serde_json::from_value(observables["m"]["sparse_bins"].clone()).unwrap();
    // Bin 38 is at 150 GeV, and bin 20 on the peak.
    assert!(marked.contains(&38) && !marked.contains(&20), "{marked:?}");
    assert!(observables["w"].get("sparse_bins").is_none() && report.warnings.is_empty());
    assert_eq!(written(wto::Format::Text).matches("  (few points)\n").count(), marked.len());
    assert!(written(wto::Format::Csv).contains(&format!(",{},", marked.iter().join(" "))));
    assert_eq!(written(wto::Format::Yoda).matches(&format!("SparseBins: {marked:?}\n")).count(), 1);
}

#[test]
fn the_theory_band_says_what_it_leaves_out() {
    let run = "wto run --process 2 --energy '[190, 200]' --precision 0.05 --set corrections.theory_band=true";
    assert_eq!(Folder::new().ok(run).matches("not the whole theory error").count(), 1);
}
