//! Runs the commands and cards that the README and the manual show.

use std::path::Path;

use proptest::prelude::*;

use crate::common::*;
use crate::dirac::{DEFAULTS, compiled, slow_m2};

/// The language, the file name that follows it, and the text of each fenced block.
fn blocks(page: &str) -> Vec<(String, Option<String>, String)> {
    let text = read(page);
    let block = |block: &str| {
        let (heading, body) = block.split_once('\n').unwrap();
        let (language, name) =
            heading.split_once(' ').map_or((heading, None), |(language, name)| (language, Some(name)));
        (language.to_owned(), name.map(Into::into), body.to_owned())
    };
    text.split("```").skip(1).step_by(2).map(block).collect()
}

/// Named blocks are written to their files, cards are run, and diagrams must stand in the files that are compiled.
/// A shell block with a name is not run, which is how the README shows a rebuild. Returns what each other shell
/// block has printed.
fn replay(page: &str, folder: &Folder, prelude: &str) -> Vec<String> {
    let (ci, mut printed) = (read(".ci/run"), Vec::new());
    for (language, name, body) in blocks(page) {
        match (language.as_str(), name) {
            (_, Some(name)) => folder.write(&name, &body),
            ("sh", None) => {
                let ours = body
                    .lines()
                    .filter(|line| !ci.lines().any(|run| Some(run) == line.split(" #").next().map(str::trim)));
                let script = ours.collect::<Vec<_>>().join("\n");
                printed.push(folder.ok(&format!("{prelude}\n{script}")));
            }
            ("toml", None) => {
                folder.write("shown.toml", format!("process = 2\nenergy = 190\n{body}"));
                folder.ok("wto run shown.toml");
            }
            ("wto", None) => {
                let files = ["diagrams", "examples/models"]
                    .into_iter()
                    .flat_map(|folder| repository(folder).read_dir().unwrap());
                let files = files.map(|file| file.unwrap().path()).filter(|path| path.is_file());
                let all: String = files.map(|path| std::fs::read_to_string(path).unwrap()).collect();
                body.lines().for_each(|line| assert!(all.contains(line), "{page}: no diagram file has `{line}`"));
            }
            // pytest runs the Python, and the README's diff has a test of its own.
            (other, None) => assert!(["text", "python", "diff"].contains(&other), "{page}"),
        }
    }
    printed
}

#[test]
fn every_page_works() {
    let pages =
        repository("docs").read_dir().unwrap().map(|entry| format!("docs/{}", entry.unwrap().file_name().display()));
    for page in pages.filter(|page| page.ends_with(".md") && page != "docs/tutorial.md").chain(["README.md".into()]) {
        let folder = Folder::new();
        folder.ok(&format!("ln -s '{0}/examples' '{0}/diagrams' .", repository("").display()));
        replay(&page, &folder, r#"cargo() { test "$1 $2 $3" = "run --release --"; shift 3; wto "$@"; }"#);
        for link in read(&page)
            .split("](")
            .skip(1)
            .filter_map(|rest| rest.split([')', '#']).next())
            .filter(|link| !link.contains("://"))
        {
            assert!(repository(&page).parent().unwrap().join(link).exists(), "{page} links to {link}");
        }
    }
}

#[test]
fn the_card_of_init_shows_the_defaults_and_its_comments_work() {
    let folder = Folder::new();
    assert_eq!(folder.ok("wto init > card.toml; wto run card.toml"), folder.ok("wto run --process 2 --energy 190"));
    let uncommented =
        |line: &str| line.strip_prefix("# ").filter(|rest| rest.contains(" = ")).unwrap_or(line).to_owned() + "\n";
    folder.write("all.toml", folder.read("card.toml").lines().map(uncommented).collect::<String>());
    folder.write("zprime.wto", "vector Zp { pdg = 32, mass = 150, width = 2 }");
    folder.ok("wto run all.toml --precision 1e-2");
    assert!(folder.ok("wto --version").contains(wto_runtime::Isa::default().name()));
}

#[test]
fn the_manual_has_the_table_of_keys() {
    assert!(
        read("docs/keys.md").contains(&Folder::new().ok("wto keys")),
        "paste the output of `wto keys` into docs/keys.md"
    );
}

/// The interpreter stands in for the README's rebuild. The test of the tutorial compares the two.
#[test]
fn the_z_prime_of_the_readme_changes_the_snapshot_and_sigma() {
    let folder = Folder::new();
    let blocks = blocks("README.md");
    let body = |wanted: &str| blocks.iter().find(|(language, ..)| language == wanted).unwrap().2.clone();
    folder.write("zprime.wto", body("wto"));
    let old = read("tests/wto/snapshots/wto__generated__the_diagrams_of_single_w.snap");
    let new = folder.ok("wto show e- ve~ u d~ --set diagram_files=zprime.wto");
    for line in body("diff").lines() {
        let (sign, text) = line.split_at(1);
        assert_eq!((old.contains(text), new.contains(text)), (sign == "-", sign == "+"), "{line}");
    }
    for (option, femtobarn) in [("", "11.4"), ("--set diagram_files=zprime.wto", "32")] {
        assert!(read("README.md").contains(&format!(" {femtobarn} fb")));
        let report = json(&folder.ok(&format!("wto run --process 'mu- mu+ u u~' --energy 365 --format json {option}")));
        let sigma = report["results"][0]["sigma_pb"].as_f64().unwrap();
        assert_near(1e3 * sigma, femtobarn.parse().unwrap(), 1e-2, option);
    }
}

/// Builds a copy of the project, which takes about a minute.
#[test]
fn the_tutorial_adds_a_z_prime_without_any_rust() {
    let (folder, root) = (Folder::new(), repository(""));
    let (target, built) = (
        Path::new(env!("CARGO_TARGET_TMPDIR")).join("tutorial"),
        Path::new(env!("CARGO_TARGET_TMPDIR")).with_file_name("release"),
    );
    folder.ok(&format!(
        "for name in Cargo.toml Cargo.lock build.rs benches diagrams examples python src wto-gen wto-integrals wto-loops wto-runtime; do cp -Rp '{root}'/$name .; done
        mkdir tests; cp -Rp '{root}'/tests/user_crate tests
        if [ ! -d '{target}' ]; then
            mkdir -p '{target}/release'
            for part in deps build .fingerprint; do cp -Rp '{built}'/$part '{target}/release' || true; done
        fi
        ln -s '{target}' target",
        root = root.display(), target = target.display(), built = built.display(),
    ));
    // Optimising the kernels would take longer than all that they compute here.
    folder.ok("mkdir .cargo; echo profile.release.package.wto.opt-level = 1 > .cargo/config.toml");
    folder.ok("cp examples/models/four_fermion.wto diagrams");
    replay("docs/tutorial.md", &folder, "unset CARGO_TARGET_DIR");

    let report: wto::Report = serde_json::from_str(&folder.read("zprime.json")).unwrap();
    let bins = bins(&report.results[0], "pair_mass");
    let peak = (1..bins.len() - 1).max_by(|&a, &b| bins[a].0.total_cmp(&bins[b].0)).unwrap();
    assert!((20..=21).contains(&peak) && bins[peak].0 > 10.0 * bins[5].0, "{bins:?}");

    let (compiled, given) =
        (compiled(folder.path("diagrams")), [("m_zp", 170.0), ("g_zp_left", 0.5), ("g_zp_right", -0.4)]);
    let options: String =
        DEFAULTS.iter().chain(&given).map(|(name, value)| format!(" --set model.{name}={value}")).collect();
    let interpreter = "wto m2 --set \"diagram_files=['zprime.wto', 'diagrams/four_fermion.wto']\"";
    assert!(folder.ok("target/release/wto show 2").contains("sets, compiled"));
    proptest!(seeded(2), |(point in points(300.0))| {
        folder.write("point", line(&point));
        for process in ["mu- mu+ u u~", "e- ve~ u d~", "d d~ e- e+", "u u~ u u~"] {
            let ours = folder.ok(&format!("target/release/wto m2 --process '{process}' {options} < point")).trim().parse().unwrap();
            assert_near(ours, slow_m2(&compiled, process, &given, point), 1e-10, process);

            let [built, interpreted] = ["target/release/wto m2", interpreter].map(|program| {
                folder.ok(&format!("{program} --process '{process}' {options} --set model.c_qe=1e-4 < point")).trim().parse().unwrap()
            });
            assert_near(interpreted, built, 1e-12, process);
        }
    });
}
