//! The same input, as different editors save it and different people type it.

use crate::common::*;

/// Each text has `\u{b0}` in a comment.
fn encodings(text: &str) -> Vec<Vec<u8>> {
    let utf16 =
        |bytes: fn(u16) -> [u8; 2], mark: &str| (mark.to_owned() + text).encode_utf16().flat_map(bytes).collect();
    vec![
        format!("\u{feff}{text}").into(),
        utf16(u16::to_le_bytes, "\u{feff}"),
        utf16(u16::to_be_bytes, "\u{feff}"),
        utf16(u16::to_le_bytes, ""),
        text.chars().map(|c| c as u8).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace(' ', "\t").into(),
        format!("\n\n{}", text.replace('\n', "  \n\n")).into(),
        text.trim_end().into(),
        text.to_uppercase().into(),
        text.to_lowercase().into(),
        text.replace("e-1", "D-1").replace("e1", "d+01").into(),
    ]
}

fn assert_same_in_all_forms(text: &str, command: &str) {
    let folder = Folder::new();
    folder.write("input", text);
    let expected = folder.ok(command);
    for (form, bytes) in encodings(text).into_iter().enumerate() {
        folder.write("input", bytes);
        assert_eq!(folder.ok(command), expected, "form {form}");
    }
}

#[test]
fn cards() {
    let card = "# 10\u{b0} from the beam\nprocess = 'mu- vm~ u d~'\nenergy = 19.5e1\n[model]\npreset = \"wto\"\nMW = 80.4\n\
        [corrections]\ncoulomb = true\n[cuts]\ntheta.lepton.min = 20\nenergy.u.min = 9\n[integration]\nprecision = 1e-1\n";
    assert_same_in_all_forms(card, "wto run input --format json");
}

#[test]
fn files_in_the_papers_names() {
    let file = "! 10\u{b0}\nIPR = 2, RS=19.0e1 NPTS = 1\nOCUTS = 'FC'  AEM(1) = 5e-1\nIOSF = 2\n";
    assert_same_in_all_forms(file, "wto run input --format json");
}

#[test]
fn momenta() {
    assert_same_in_all_forms(
        &format!("# 90\u{b0}\n{}", line(&some_point(190.0)).repeat(2)),
        "wto m2 --process 5 < input",
    );
}

#[test]
fn diagram_files() {
    let text = format!("# 90\u{b0}\nparameter small = 2e-1\n{}", read("examples/qed/diagrams/qed.wto"));
    assert_same_in_all_forms(&text, "wto check --alone input");
    let operations = |bytes: &[u8]| {
        let compiled =
            wto_gen::compile(vec![wto_gen::Source::new("qed.wto", wto_gen::internal::decode(bytes))]).unwrap();
        let code: String = compiled.rust_files().into_iter().map(|file| file.1.to_lowercase()).collect();
        code.lines().filter(|line| line.trim_start().starts_with("let ")).map(str::to_owned).collect::<Vec<_>>()
    };
    let expected = operations(text.as_bytes());
    assert!(expected.len() > 100 && encodings(&text).iter().all(|bytes| operations(bytes) == expected));
}

#[test]
fn spellings_of_particles() {
    let spellings = [
        "2",
        "e+ e- > mu- vm~ u d~",
        "e+e- -> mu-, vm~, u, d~",
        "e1, E1 => e2, N2, u, D",
        "mu- numubar u dbar",
        "mu^- \\bar{\\nu}_{\\mu} u \\bar{d}",
        "μ⁻ ν̄_μ u d̄",
        "13 -14 2 -1",
        "-11 11 > 13,-14,2,-1",
        "[13, -14, 2, -1]",
        "['mu-', 'vm~', 'u', 'd~']",
        "MU- VM~ U D~",
    ];
    let point = [some_point(190.0)];
    for spelling in spellings {
        let ours = card("")
            .set("process", spelling)
            .and_then(|card| card.m2(&point))
            .unwrap_or_else(|error| panic!("{spelling}: {error}"));
        assert_eq!(ours, [m2("process=mu- vm~ u d~", point[0])], "{spelling}");
    }
}
