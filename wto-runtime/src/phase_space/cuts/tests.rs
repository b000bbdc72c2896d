use itertools::iproduct;

use super::*;
use crate::kinematics::{Collision, MAX_FINALS, Momentum, Points};
use crate::phase_space::Selection;
use crate::simd::Isa;

const ENERGY: f64 = 240.0;

fn passes(point: &Collision, cuts: &CutSet) -> bool {
    let mut points = Points::new(cuts.count());
    points.count = 1;
    points.weight.0[0] = 1.0;
    points.set_collision(0, point);
    Selection::new(cuts).apply(&mut points, Isa::default());
    points.weight.0[0] == 1.0
}

fn degrees(p: Momentum, q: Momentum) -> f64 {
    p.direction().dot3(q.direction()).clamp(-1.0, 1.0).acos().to_degrees()
}

/// Cuts that leave a narrow window around each quantity of one point.
fn around(point: &Collision, masses: Masses) -> CutSet {
    let window = |value: f64| Bounds { min: 0.999 * value, max: 1.001 * value };
    let mut cuts = CutSet::open(point.finals.len()).on(masses);
    for (place, &q) in point.finals.iter().enumerate() {
        cuts.energy[place] = window(q.e);
        cuts.theta[place] = window(degrees(q, [0.0, 0.0, 0.0, 1.0].into()));
        cuts.pt[place] = window(q.x.hypot(q.y));
    }
    for (pair, [i, j]) in pairs(cuts.count()).enumerate() {
        cuts.mass[pair] = window((point.finals[i] + point.finals[j]).mass());
        cuts.angle[pair] = window(degrees(point.finals[i], point.finals[j])).and(Bounds::ANGLE);
    }
    cuts
}

/// A point of each number of particles, without and with masses, and the narrow cuts around it.
fn cases() -> impl Iterator<Item = (Collision, CutSet)> {
    iproduct!(2..=MAX_FINALS, [0.0, 3.0]).map(|(count, unit)| {
        let masses = Masses { beam: 0.0, finals: (0..count).map(|place| unit * place as f64).collect() };
        let point = masses.generic_point(1, ENERGY);
        (point, around(&point, masses))
    })
}

#[test]
fn each_particle_and_each_pair_is_cut() {
    for (point, cuts) in cases() {
        assert!(passes(&point, &cuts) && passes(&point, &cuts.implied(ENERGY)), "{cuts:?}");
        let open = CutSet::open(cuts.count()).on(cuts.masses);
        for (number, (narrow, wide)) in cuts.clone().bounds().zip(open.clone().bounds()).enumerate() {
            let mut beside = open.clone();
            beside.bounds().nth(number).unwrap().max = narrow.min;
            assert!(narrow == wide || !passes(&point, &beside), "{beside:?}");
        }
    }
}

#[test]
fn relabelled_cuts_pass_the_relabelled_point() {
    for (point, cuts) in cases() {
        for relabelling in Relabelling::all(cuts.count()).step_by(7) {
            let image = cuts.relabelled(relabelling);
            assert!(passes(&relabelling.apply(&point), &image), "{relabelling:?}");
            assert!(image.relabelled(relabelling.inverse()).is_like(&cuts));
            assert_eq!(image.is_like(&cuts), relabelling.is_identity(), "{relabelling:?}");
        }
    }
}

#[test]
fn the_threshold_follows_from_the_masses_and_from_the_cuts() {
    for (_, cuts) in cases() {
        let share = cuts.threshold() / (ENERGY * ENERGY);
        assert!((0.99..=1.0).contains(&share), "{share}: {cuts:?}");
        let of_masses = CutSet::open(cuts.count()).on(cuts.masses).threshold().sqrt();
        assert!((of_masses - cuts.masses.finals.iter().sum::<f64>()).abs() < 1e-12, "{cuts:?}");
    }
}
