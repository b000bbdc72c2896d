//! What must hold at any point, for any state and any inputs.

mod common;

use std::f64::consts::PI;

use common::{amplitude, codes, dot, inputs, random_point, seen_from};
use itertools::Itertools;
use num_complex::Complex64;
use rayon::prelude::*;
use wto_loops::{Inputs, Order, Virtual};

const STATES: [&str; 12] = [
    "ta+ ta-",
    "s s~",
    "ve ve~",
    "e+ e-",
    "c s~ ta- vt~",
    "ve e+ d u~",
    "b b~ b b~",
    "u u~ c c~",
    "ve ve~ ve ve~",
    "vm e- ve~ mu+",
    "e+ u e- u~",
    "b~ vm b vm~",
];

/// Inputs that are far from those of the reference values.
fn other_inputs(seed: u64) -> Inputs {
    let factor = |k: u64| 1.0 + 0.5 * ((7 * seed + k) as f64).sin();
    let w = Complex64::new(4000.0 * factor(0), -150.0 * factor(1));
    let z = Complex64::new(9500.0 * (0.5 + factor(2) / 2.0), -300.0 * factor(3));
    let h = Complex64::new(40000.0 * factor(4), -50.0);
    Inputs { w, z, h, mt: (120.0 * factor(5)).into(), scale: 30.0 * factor(6), ..inputs("") }
}

fn assert_same(a: Virtual, b: Virtual, tolerance: f64, what: &str) {
    let misses = [a.born - b.born, a.finite - b.finite, a.pole - b.pole, a.double_pole - b.double_pole];
    assert!(misses.iter().all(|miss| miss.abs() < tolerance * a.born), "{what}: {a:?} {b:?}");
}

/// Catani's poles over the Born term. `product` gives the product of the charges of two legs, as if both went out.
fn infrared_poles(point: &[[f64; 4]], coupling: f64, scale: f64, product: impl Fn(usize, usize) -> f64) -> [f64; 2] {
    let squares: f64 = (0..point.len()).map(|leg| product(leg, leg)).sum();
    let of_pair = |(i, j): (usize, usize)| 2.0 * product(i, j) * (scale * scale / (2.0 * dot(point[i], point[j]))).ln();
    let logs: f64 = (0..point.len()).tuple_combinations().map(of_pair).sum();
    [logs - 1.5 * squares, -squares].map(|pole| pole * coupling / (2.0 * PI))
}

/// The ultraviolet poles are in the same sum, so this holds only if they cancel.
#[test]
fn the_poles_are_the_infrared_ones() {
    STATES.par_iter().enumerate().for_each(|(seed, process)| {
        let (inputs, codes) = (other_inputs(seed as u64), codes(process));
        let point = random_point(seed as u64, codes.len() - 2, [20.0, 170.0, 800.0][seed % 3]);
        let charge = |leg: usize| {
            let of_particle = [[2.0 / 3.0, -1.0 / 3.0], [0.0, -1.0]][codes[leg].unsigned_abs() as usize / 10]
                [codes[leg].unsigned_abs() as usize % 2];
            of_particle * f64::from(codes[leg].signum()) * if leg < 2 { -1.0 } else { 1.0 }
        };
        let is_quark = |leg: usize| codes[leg].abs() < 10;
        let colour =
            |i: usize, j: usize| f64::from(is_quark(i) && is_quark(j)) * if i == j { 4.0 / 3.0 } else { -4.0 / 3.0 };
        let mut cases = vec![(
            Order::Electroweak,
            infrared_poles(&point, inputs.alpha, inputs.scale, |i, j| charge(i) * charge(j)),
        )];
        if (0..codes.len()).filter(|&leg| is_quark(leg)).count() <= 2 {
            cases.push((Order::Qcd, infrared_poles(&point, inputs.alpha_s, inputs.scale, colour)));
        }
        for (order, [pole, double_pole]) in cases {
            let own = amplitude(process, [0.3, -0.8], &inputs, order).at(&point);
            assert_same(
                own,
                Virtual { pole: pole * own.born, double_pole: double_pole * own.born, ..own },
                1e-9,
                process,
            );
        }
    });
}

#[test]
fn frames_and_orders_of_the_particles_make_no_difference() {
    STATES.par_iter().enumerate().for_each(|(seed, process)| {
        let inputs = other_inputs(100 + seed as u64);
        let point = random_point(100 + seed as u64, codes(process).len() - 2, 300.0);
        let own = amplitude(process, [0.0; 2], &inputs, Order::Electroweak).at(&point);
        let mut other = point.iter().map(|&p| seen_from([3.0, 1.0, -2.0, 0.5], p)).collect_vec();
        other[2..].reverse();
        let reversed = amplitude(&process.split(' ').rev().join(" "), [0.0; 2], &inputs, Order::Electroweak);
        assert_same(own, reversed.at(&other), 1e-8, process);
    });
}

#[test]
fn the_gluon_loop_of_a_quark_pair_is_the_known_one() {
    let (inputs, energy) = (other_inputs(1), 55.0);
    let own = amplitude("d d~", [0.0; 2], &inputs, Order::Qcd).at(&random_point(1, 2, energy));
    let log = 2.0 * (inputs.scale / energy).ln();
    let finite = own.born * inputs.alpha_s * 4.0 / 3.0 / (2.0 * PI) * (PI * PI - 8.0 - 3.0 * log - log * log);
    assert_same(own, Virtual { finite, ..own }, 1e-12, "d d~");
}

/// A Gram determinant of four momenta vanishes there, so no number of digits helps.
#[test]
fn a_point_with_legs_in_one_plane_lies_between_its_neighbours() {
    let point = |[a, b]: [f64; 2]| {
        let finals: [[f64; 3]; 4] = [[30.0, a, 40.0], [-50.0, b, 10.0], [45.0, -a, -20.0], [-25.0, -b, -30.0]];
        let finals = finals.map(|[x, y, z]| [(x * x + y * y + z * z).sqrt(), x, y, z]);
        let beam = finals.iter().map(|p| p[0]).sum::<f64>() / 2.0;
        [&[[beam, 0.0, 0.0, beam], [beam, 0.0, 0.0, -beam]], &finals[..]].concat()
    };
    let amplitude = amplitude("mu- vm~ u d~", [0.0; 2], &inputs(""), Order::Electroweak);
    // All legs are in the plane, or only the beams and two others.
    [0.0, 0.5, 20.0].into_par_iter().for_each(|height| {
        let own = amplitude.at(&point([height, 0.0]));
        let [above, below] = [0.02, -0.02].map(|step| amplitude.at(&point([height + step, 0.7 * step])));
        assert!(own.error < 1e-4 * own.born, "{own:?}");
        let mean = (above.finite / above.born + below.finite / below.born) / 2.0;
        assert_same(own, Virtual { finite: mean * own.born, ..own }, 1e-6, &format!("height {height}"));
    });
}

/// The rounding of the numerators grows towards the beam, and no number of digits in the integrals helps.
#[test]
fn the_error_holds_the_scatter_of_a_very_forward_point() {
    let point = |angle: f64, azimuth: f64| {
        let [x, y, z] = [angle.sin() * azimuth.cos(), angle.sin() * azimuth.sin(), angle.cos()].map(|k| 0.5 * k);
        [[0.5, 0.0, 0.0, -0.5], [0.5, 0.0, 0.0, 0.5], [0.5, x, y, z], [0.5, -x, -y, -z]]
    };
    let bhabha = amplitude("e- e+", [0.0; 2], &inputs(""), Order::Electroweak);
    let values = (0..12).map(|step| bhabha.at(&point(1e-4, f64::from(step)))).collect_vec();
    let (least, most) = values.iter().map(|own| own.finite / own.born).minmax().into_option().unwrap();
    let errors = values.iter().map(|own| own.error / own.born).sorted_by(f64::total_cmp).collect_vec();
    assert!(most - least < 10.0 * errors[6], "{least} {most} {errors:?}");
    assert!(amplitude("mu- mu+", [0.0; 2], &inputs(""), Order::Electroweak).at(&point(0.0, 0.0)).finite.is_nan());
}
