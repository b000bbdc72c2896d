//! The compiler, on a small model, on files that must fail, and on mangled ones.

use std::path::Path;

use proptest::prelude::*;
use proptest::test_runner::{Config, RngSeed};
use wto_gen::internal::overlay;
use wto_gen::{Compiled, Error, Source, compile};

const BASE: &str = include_str!("base.wto");

fn with_base(name: &str, text: &str) -> Result<Compiled, Error> {
    compile(vec![Source::new("base.wto", BASE), Source::new(name, text)])
}

#[test]
fn each_mistake_has_its_place_and_a_hint() {
    let files: Vec<_> = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("tests/fail")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path())
        .collect();
    assert!(files.len() > 20);
    for file in files {
        let name = file.file_name().unwrap().to_str().unwrap();
        let message = with_base(name, &std::fs::read_to_string(&file).unwrap())
            .err()
            .unwrap_or_else(|| panic!("{name} compiles"))
            .to_string();
        assert!(message.contains(".wto:") && message.contains("help:"), "{message}");
        insta::assert_snapshot!(name.trim_end_matches(".wto"), message);
    }
}

#[test]
fn a_small_kernel() {
    let files = with_base("empty.wto", "").unwrap().rust_files();
    insta::assert_snapshot!(files.iter().find(|(name, _)| name == "conversion.kernel.rs").unwrap().1);
}

#[test]
fn missing_diagrams_are_named() {
    insta::assert_snapshot!(with_base("empty.wto", "").unwrap().missing_diagrams().concat());
    let rest = "extend family Conversion { helicities (R R, L L, L L) emission(3 4, 1 2, 5 6; A, W+) emission(5 6, 3 4, 1 2; W-, A) }";
    assert_eq!(with_base("rest.wto", rest).unwrap().missing_diagrams(), Vec::<String>::new());
}

#[test]
fn names_that_are_keywords_of_rust_stay_names() {
    let text = "parameter fn = 1 parameter self = 2 vector match { mass = fn, width = self } \
                vertex match -> f f~ for f in charged { left = fn } \
                family mod { states mu- mu+ ta- ta+ helicities (L L, L L, L L) emission(1 2, 3 4, 5 6; match, match) }";
    let files = with_base("a\n*/\"b.wto", text).unwrap().rust_files();
    assert!(files.iter().all(|(_, code)| syn::parse_file(code).is_ok()));
    assert!(files.iter().any(|(name, code)| name == "mod.kernel.rs" && code.contains("let match_34")));
}

#[test]
fn a_mistake_in_a_default_is_reported_unless_it_is_built_in() {
    let mistakes = [
        "let x = typo",
        "extend fermion typo { light_mass = 1 }",
        "vertex A -> ve ve~ { left = typo }",
        "vertex A[mu] A[nu] W+[rho] W-[tau] = typo * metric(mu, nu) * metric(rho, tau)",
        "subset some = with typo",
    ];
    for mistake in mistakes {
        let text = format!("parameter a1 = 1\ndefaults\n{mistake}");
        let lints = with_base("own.wto", &text).unwrap().lints();
        assert_eq!(lints.len(), 1, "{mistake}");
        assert!(["own.wto:3", "`typo`", "left out"].iter().all(|word| lints[0].contains(word)), "{}", lints[0]);

        let sources = overlay(vec![Source::new("base.wto", BASE)], vec![Source::new("built_in.wto", text)]);
        assert_eq!(compile(sources).unwrap().lints(), Vec::<String>::new());
    }
}

#[test]
fn built_in_defaults_give_way_to_own_defaults_and_to_extensions() {
    let defaults = "defaults input gamma_n = 1 extend fermion mu- { light_mass = 0.1 } \
                    extend fermion ta- { light_mass = 1.8 }";
    let built_in = vec![Source::new("base.wto", BASE), Source::new("defaults.wto", defaults)];
    let given = vec![
        Source::new("own.wto", "defaults parameter gamma_n = 2 extend fermion ta- { light_mass = 4 }"),
        Source::new("mass.wto", "extend fermion mu- { light_mass = 3 }"),
    ];
    let compiled = compile(overlay(given, built_in)).unwrap();
    let model = compiled.model();
    let values = model.evaluate_without_widths(&|_, _, _| None);
    let mass = |name| values[model.particles[model.particles.named(name).unwrap()].light_mass.unwrap()].re;
    assert_eq!(values[model.values.named.get_index_of("gamma_n").unwrap()].re, 2.0);
    assert_eq!([mass("mu-"), mass("ta-")], [3.0, 4.0]);
}

proptest! {
    #![proptest_config(Config { cases: 400, rng_seed: RngSeed::Fixed(1), failure_persistence: None, ..Config::default() })]

    #[test]
    fn a_mangled_file_compiles_or_gets_a_message(edits in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), "[ -~é]{0,2}"), 1..4)) {
        let mut words: Vec<String> = BASE.split_inclusive([' ', '\n', '(', ')']).map(Into::into).collect();
        for (place, source, noise) in edits {
            let (place, source) = (place.index(words.len()), source.index(words.len()));
            words[place] = words[source].clone() + &noise;
        }
        match compile(vec![Source::new("mangled.wto", words.concat())]) {
            Ok(compiled) => prop_assert!(!compiled.rust_files().is_empty()),
            Err(error) => prop_assert!(error.to_string().contains("mangled.wto:")),
        }
    }
}
