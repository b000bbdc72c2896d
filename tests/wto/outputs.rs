//! The formats, the drawings, and output that cannot be written.

use crate::common::*;

const NAME: &str = "a<b> & \"c\",\nEND d";

fn folder() -> Folder {
    let folder = Folder::new();
    let observable =
        format!("[observables.{NAME:?}]\nhistogram = 'mass(3,4)'\nrange = [70, 90]\nbins = 4\nlabel = {NAME:?}");
    folder.write("card.toml", format!("process = 2\nenergy = [180, 190]\nintegration.precision = 1e-2\n{observable}"));
    folder
}

#[test]
fn all_formats_hold_the_same_numbers_and_names_stay_text() {
    let folder = folder();
    folder.ok("wto run card.toml -o r.json --plot r.svg; wto run card.toml -o r.csv; wto run card.toml -o r.yoda; wto plot r.json -o again.svg");
    let row = &json(&folder.read("r.json"))["results"][1];
    let histogram = &row["observables"][NAME];
    assert_eq!(histogram["edges"], json("[70.0, 75.0, 80.0, 85.0, 90.0]"));

    let mut table = csv::Reader::from_path(folder.path("r.csv")).unwrap();
    let records: Vec<std::collections::HashMap<String, String>> = table.deserialize().map(Result::unwrap).collect();
    let cell = |column: &str| records[1][column].parse::<f64>().ok();
    assert_eq!([cell("sigma_pb"), cell("model.mw")], [row["sigma_pb"].as_f64(), row["inputs"]["model"]["mw"].as_f64()]);
    assert_eq!(cell(&format!("observables.{NAME}.values_pb.2")), histogram["values_pb"][2].as_f64());

    let yoda = folder.read("r.yoda");
    let count = |start: &str| yoda.lines().filter(|line| line.starts_with(start)).count();
    assert_eq!((count("BEGIN YODA_HISTO1D"), count("BEGIN")), (2, count("END")));
    assert!(yoda.contains(&format!("{:e}", histogram["values_pb"][2].as_f64().unwrap())));

    let svg = folder.read("r.svg");
    let drawing = roxmltree::Document::parse(&svg).unwrap();
    let has = |words: &str| drawing.descendants().any(|node| node.text().is_some_and(|text| text.contains(words)));
    assert!(has("a<b> & \"c\"") && has("GeV") && has("pb") && svg == folder.read("again.svg"));
}

#[test]
fn the_text_gives_the_result_first() {
    let text = Folder::new().ok("wto run --process 2 --energy 190");
    assert!(text.starts_with("sigma = 0."));
    assert!(
        ["scheme = gmu", "widths = complex-mass", "sin2_theta", "theta.1.min = 10"]
            .iter()
            .all(|words| text.contains(words))
    );
}

#[test]
fn every_process_is_listed_and_drawn() {
    let folder = Folder::new();
    let list = folder.ok("wto list");
    assert!(list.lines().any(|line| line.split_whitespace().eq("35 e- e+ e- e+ NC144 144".split(' '))));
    for process in FAMILIES {
        folder.ok(&format!("wto show {process} --svg d.svg"));
        assert!(roxmltree::Document::parse(&folder.read("d.svg")).unwrap().descendants().count() > 100);
    }
}

#[test]
fn a_closed_pipe_is_quiet() {
    let outcome = folder().run("(wto events --process 2 --energy 190 --count 1e6 -o -; echo $? >&2) | head -c 10");
    assert_eq!(outcome.stderr, "0\n");
}

#[test]
fn a_full_disk_leaves_the_old_file_and_loses_no_result() {
    let folder = folder();
    folder.write("old", "kept");
    let outcome = folder.run("ulimit -f 1; wto run card.toml --energy 190 --format json --output old");
    assert!(outcome.status == 1 && outcome.stderr.contains("cannot write") && json(&outcome.stdout)["format"] == 1);
    assert_eq!(folder.run("ulimit -f 1; wto events card.toml --energy 190 --count 100 --output old").status, 1);
    assert!(folder.read("old") == "kept" && folder.names() == ["card.toml", "old"]);
}

#[test]
fn an_output_is_checked_before_the_run() {
    let folder = folder();
    folder.refuses("wto run card.toml --output card.toml", &["overwritten"]);
    folder.refuses("wto run card.toml --output absent/result.json", &["folder"]);
    folder.refuses("wto run card.toml --plot plot.png", &[".svg"]);
    folder.refuses("wto run --process 2 --energy 190 --plot plot.svg", &["--plot"]);
}
