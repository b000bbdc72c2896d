//! Whatever is typed, the answer is a result or a message. `.ci/fuzz` searches further, and `wto-gen` tests its own.

use proptest::prelude::*;
use proptest::sample::select;
use wto::Card;

use crate::common::*;

fn soup(words: &'static str, most: usize) -> impl Strategy<Value = String> {
    let word = prop_oneof![20 => select(words.split('|').collect::<Vec<_>>()).prop_map(String::from), 1 => "\\PC"];
    prop::collection::vec(word, 0..most).prop_map(|words| words.concat())
}

/// Reading a card for |M|² checks all its keys, and integrates nothing.
fn is_finite_or_explained(card: Result<Card, wto::Error>) -> bool {
    match card.and_then(|card| card.m2(&[some_point(190.0)])) {
        Ok(values) => values[0].is_finite(),
        Err(error) => matches!(error, wto::Error::Input(message) if message.len() > 10),
    }
}

proptest! {
    #![proptest_config(seeded(3000))]

    #[test]
    fn expressions(text in soup("mass(|pt(|angle(|sqrt(|min(|(|)|)|,|1|2|4|0.5|1e999|mu-|d~|quark|mw|+|-|*|/|^|<|>| ", 12)) {
        for key in ["cuts.where", "observables.x.mean", "observables.x.density", "process"] {
            prop_assert!(is_finite_or_explained(card("process=2").set(key, &text).cloned()));
        }
    }

    #[test]
    fn paper_names(text in soup("IOS=|WM=|OCUTS=|AEM(|ITCM=|DIST=|NPTS=|OBIN=|ABP=|'FC'|'SC'|'P'|1|2|7|80.D0|-|)|=|,| | |\n|!|c|&", 12)) {
        let file = format!("IPR=2 RS=190 {text}");
        prop_assert!(is_finite_or_explained(Card::parse(&file)));
    }

    #[test]
    fn cards(text in soup("model|cuts|energy|mw|theta|min|from|observables|.|.|=|=|1|80|1D3|'|\"|\\|[|]|{|}|,|\n|#| ", 12)) {
        let file = format!("process = 2\n{text}");
        prop_assert!(is_finite_or_explained(Card::parse(&file)));
    }
}

proptest! {
    #![proptest_config(seeded(200))]

    #[test]
    fn an_expression_has_the_value_of_its_arithmetic(a in -9.0..9.0_f64, b in 1.0..9.0_f64, c in 1.0..3.0_f64) {
        let text = format!("{a} - {b} / sqrt_s / {c} * 2 - -{c}^2 + max({a}, -mw^-1)");
        let row = row(&format!("process=2; model.mw=80.362; integration={{points=100, shifts=2}}; observables.x.mean={text}"));
        assert_near(scalar(&row, "x").0, a - b / 190.0 / c * 2.0 + c * c + a.max(-1.0 / 80.362), 1e-9, &text);
    }
}
