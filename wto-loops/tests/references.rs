//! The amplitudes against Recola's.

mod common;

use itertools::Itertools;
use rayon::prelude::*;
use serde_json::Value;
use wto_loops::Order;

/// The points of a process at which a value misses Recola's by more than 1e-8 of the Born term and ten times its error.
fn misses(process: &str, points: &[&Value], (name, order): (&str, Order), electron: f64) -> Vec<String> {
    let amplitude = common::amplitude(process, [0.0, electron], &common::inputs(process), order);
    let miss = |point: &&Value| {
        let own = amplitude.at(&serde_json::from_value::<Vec<[f64; 4]>>(point["p"].clone()).unwrap());
        let pairs = match electron == 0.0 {
            true => vec![
                (own.born, &point["born"]),
                (own.finite, &point[name]["finite"]),
                (own.pole, &point[name]["pole1"]),
                (own.double_pole, &point[name]["pole2"]),
            ],
            false => vec![(own.born, &point["born_eL"]), (own.finite, &point[name]["finite_eL"])],
        };
        let misses =
            pairs.iter().map(|(value, expected)| (value - expected.as_f64().unwrap()).abs() / own.born).collect_vec();
        let tolerance = (10.0 * point[name]["error_over_born"].as_f64().unwrap()).max(1e-8);
        (!misses.iter().all(|miss| *miss < tolerance))
            .then(|| format!("{process}, {name}, {}, P = {electron}: {misses:?}", point["kind"]))
    };
    points.iter().filter_map(miss).collect()
}

#[test]
fn every_value_of_recola_is_met() {
    let file: Value = serde_json::from_str(include_str!("recola.json")).unwrap();
    let processes =
        file["points"].as_array().unwrap().iter().into_group_map_by(|point| point["process"].as_str().unwrap());
    let cases = itertools::iproduct!(&processes, [("ew", Order::Electroweak), ("qcd", Order::Qcd)], [0.0, -1.0]);
    let cases = cases.filter(|((_, points), (name, _), _)| points[0].get(name).is_some()).collect_vec();
    assert_eq!(cases.len(), 2 * (24 + 8));
    let wrong: Vec<String> = cases
        .into_par_iter()
        .flat_map_iter(|((process, points), order, electron)| misses(process, points, order, electron))
        .collect();
    assert!(wrong.is_empty(), "{wrong:#?}");
}
