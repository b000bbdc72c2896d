//! The scalar integrals against another program's values, and against their own symmetries.

use itertools::Itertools;
use num_complex::{Complex, Complex64};
use proptest::prelude::*;
use serde_json::Value;
use wto_integrals::{Bubble, Laurent, Polygon, Real, Unsupported, Wide, dilogarithm};

/// The lines between which the invariants of a reference value lie.
const LEGS: [&[(usize, usize)]; 4] =
    [&[], &[(0, 1)], &[(0, 1), (1, 2), (0, 2)], &[(0, 1), (1, 2), (2, 3), (0, 3), (0, 2), (1, 3)]];

fn widened<T: Real>(z: Complex64) -> Complex<T> {
    Complex::new(z.re.into(), z.im.into())
}

fn rounded<T: Real>(z: Complex<T>) -> Complex64 {
    Complex::new(z.re.rounded(), z.im.rounded())
}

fn integral<T: Real>(masses: &[Complex<T>], invariant: impl Fn(usize, usize) -> T) -> Result<Laurent<T>, Unsupported> {
    match *masses {
        [a] => Polygon::new([a], invariant),
        [a, b] => Polygon::new([a, b], invariant),
        [a, b, c] => Polygon::new([a, b, c], invariant),
        _ => Polygon::new([0, 1, 2, 3].map(|line| masses[line]), invariant),
    }
    .integral()
}

/// The largest error of each reference value, in every order of its lines.
fn errors<T: Real>() -> Vec<(f64, String)> {
    let file: Value = serde_json::from_str(include_str!("scalar_integrals.json")).unwrap();
    let complex = |pair: &Value| Complex64::new(pair[0].as_f64().unwrap_or(0.0), pair[1].as_f64().unwrap_or(0.0));
    let unit = file["mu"].as_f64().unwrap().powi(2);
    let error = |row: &Value| {
        let names = row["masses"].as_str().unwrap().chars();
        let masses =
            names.map(|name| widened::<T>(complex(&file["mass2"][name.to_string()])) / T::from(unit)).collect_vec();
        let invariant = |j: usize, k: usize| {
            let place = LEGS[masses.len() - 1].iter().position(|&leg| leg == (j.min(k), j.max(k))).unwrap();
            T::from(row["p2"][place].as_f64().unwrap()) / T::from(unit)
        };
        let expected = ["finite", "pole1", "pole2"].map(|part| complex(&row[part]));
        let size = expected.iter().map(|part| part.norm()).fold(f64::MIN_POSITIVE, f64::max);
        let in_order = |order: Vec<usize>| {
            let own = order.iter().map(|&line| masses[line]).collect_vec();
            let value = match row["type"] == "dB0" {
                true => {
                    Bubble::slope([own[0], own[1]], invariant(0, 1)).map(|slope| Laurent::finite(slope / T::from(unit)))
                }
                false => integral(&own, |j, k| invariant(order[j], order[k])),
            };
            let parts = value.unwrap_or_else(|cause| panic!("{row}: {cause}")).parts().map(rounded);
            let misses = parts
                .iter()
                .zip(expected)
                .map(|(own, expected)| (own * unit.powi(2 - masses.len() as i32) - expected).norm());
            misses.fold(0.0, f64::max) / size
        };
        ((0..masses.len()).permutations(masses.len()).map(in_order).fold(0.0, f64::max), row.to_string())
    };
    file["integrals"].as_array().unwrap().iter().map(error).collect()
}

#[test]
fn wide_numbers_meet_every_reference_value_to_its_last_digits() {
    let wrong = errors::<Wide>().into_iter().filter(|own| own.0 > 1e-14).collect_vec();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn plain_numbers_lose_few_digits() {
    let wrong = errors::<f64>().into_iter().filter(|own| own.0 > 1e-10).collect_vec();
    assert!(wrong.is_empty(), "{wrong:#?}");
}

#[test]
fn the_dilogarithm_has_its_known_values_to_thirty_digits() {
    let [one, two, five, ten] = [1.0, 2.0, 5.0, 10.0].map(Wide::from);
    let (zeta, golden) = (Wide::PI * Wide::PI / Wide::from(6.0), (five.root() - one) / two);
    let log = |x: Wide| <Wide as Real>::log(x.into()).re;
    let cases = [
        (-one, -zeta / two),
        (one / two, (zeta - log(two) * log(two)) / two),
        (golden, Wide::PI * Wide::PI / ten - log(golden) * log(golden)),
        (-golden - one, -Wide::PI * Wide::PI / ten - log(golden) * log(golden)),
        (two, zeta + zeta / two),
    ];
    for (x, expected) in cases {
        assert!((dilogarithm(Complex::from(x)).re - expected).rounded().abs() < 1e-29, "{x:?}");
    }
    // On the unit circle the series converges most slowly.
    let sixth = Complex::new(one, Wide::from(3.0).root()) / two;
    assert!((dilogarithm(sixth).re - zeta / Wide::from(6.0)).rounded().abs() < 1e-29);
    assert!((dilogarithm(rounded(sixth)).im - 1.014_941_606_409_653_6).abs() < 1e-15);
}

#[test]
fn what_no_formula_covers_is_named() {
    let (zero, one) = (Complex64::ZERO, Complex64::ONE);
    assert_eq!(integral(&[zero, one, one], |j, _| if j == 0 { 1.0 } else { 5.0 }), Err(Unsupported::MassiveSoft));
    assert_eq!(integral(&[one; 4], |j, k| (j + k) as f64), Err(Unsupported::GeneralBox));
    assert_eq!(integral(&[one; 3], |_, _| -1.0), Err(Unsupported::SpacelikePlane));
}

/// The offsets of a box whose first two legs are light-like and incoming, and whose others have these masses.
fn invariants([first, second]: [f64; 2], cos: f64) -> [[f64; 4]; 4] {
    let s = (first + second + 1.0).powi(2);
    let [a, b] = [first * first, second * second];
    let t = (a + b - s + cos * ((s - a - b).powi(2) - 4.0 * a * b).sqrt()) / 2.0;
    [[0.0, 0.0, s, b], [0.0, 0.0, 0.0, t], [s, 0.0, 0.0, a], [b, t, a, 0.0]]
}

proptest! {
    #![proptest_config(ProptestConfig { cases: 300, rng_seed: proptest::test_runner::RngSeed::Fixed(1), failure_persistence: None, ..Default::default() })]

    /// Each order of the lines takes another route, with other roots on other sides of the cuts.
    #[test]
    fn a_box_does_not_depend_on_the_order_of_its_lines(
        masses in prop::array::uniform4(prop::sample::select(vec![(0.0, 0.0), (0.0, 0.0), (0.65, -0.017), (0.83, -0.023), (3.0, 0.0)])),
        legs in prop::array::uniform2(prop_oneof![Just(0.0), 0.1..4.0]),
        cos in -0.99..0.99,
    ) {
        let (masses, s) = (masses.map(|(re, im)| Complex64::new(re, im)), invariants(legs, cos));
        let in_order = |order: Vec<usize>| integral(&order.iter().map(|&line| masses[line]).collect_vec(), |j, k| s[order[j]][order[k]]).unwrap();
        let values = (0..4).permutations(4).map(in_order).collect_vec();
        for value in &values {
            prop_assert!((value.finite - values[0].finite).norm() < 1e-9 * values[0].finite.norm(), "{value:?} {:?}", values[0]);
        }
    }
}
