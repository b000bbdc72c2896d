use itertools::{Itertools, iproduct};
use num_complex::Complex64;
use wto_gen::internal::columns;

use super::*;
use crate::simd::Isa;

const ELECTRON: f64 = 0.000_511;

/// Massless legs, and light and heavy ones, for each number of final particles.
fn all_masses() -> impl Iterator<Item = Masses> {
    let mixed = [ELECTRON, 91.0, 0.0, 4.8, ELECTRON, 0.0];
    let massive = move |count, beam| Masses { beam, finals: mixed.into_iter().take(count).collect() };
    (2..=MAX_FINALS).flat_map(move |count| [Masses::zero(count), massive(count, 0.0), massive(count, ELECTRON)])
}

fn filled(point: &Collision, masses: &Masses, isa: Isa) -> InvariantBlock {
    let mut points = Points::new(point.finals.len());
    points.count = 1;
    points.set_collision(0, point);
    let mut block = InvariantBlock::default();
    block.fill(&points, masses, &Needs::COMPONENTS, isa);
    block
}

/// The physical momenta of all legs, for a point in its rest frame.
fn momenta(point: &Collision, masses: &Masses) -> Vec<Momentum> {
    let e = point.beams[0];
    let z = (e * e - masses.beam * masses.beam).sqrt();
    [[e, 0.0, 0.0, -z], [e, 0.0, 0.0, z]].map(Momentum::from).into_iter().chain(point.finals).collect()
}

fn on_shell(mass: f64, [x, y, z]: [f64; 3]) -> Momentum {
    Momentum { e: (mass * mass + x * x + y * y + z * z).sqrt(), x, y, z }
}

/// The point at which the `given` particles have these momenta, and further massless ones share the rest of `energy`.
fn completed(given: &[Momentum], count: usize, energy: f64) -> Collision {
    let rest = Momentum::from([energy, 0.0, 0.0, 0.0]) + given.iter().copied().sum::<Momentum>() * -1.0;
    let others = Masses::zero(count - given.len()).generic_point(0, rest.mass()).finals.map(|q| q.boosted_by(rest));
    Collision { beams: [energy / 2.0; 2], photons: [0.0; 2], finals: given.iter().copied().chain(others).collect() }
}

fn square(block: &InvariantBlock, legs: &[usize], finals: usize) -> f64 {
    block.square(LegSet::of(legs.iter().copied()).shorter_side(finals + 2)).0[0]
}

fn assert_close(value: f64, exact: f64, tolerance: f64, what: impl std::fmt::Debug) {
    assert!((value - exact).abs() <= tolerance, "{value} is not {exact}: {what:?}");
}

/// Compares all momenta, squares and spinors with their plain definitions.
fn assert_all_columns(point: &Collision, masses: &Masses) {
    let (momenta, energy) = (momenta(point, masses), point.s_hat().sqrt());
    for block in Isa::available().into_iter().map(|isa| filled(point, masses, isa)) {
        for legs in LegSet::shorter_sides(momenta.len()) {
            let p: Momentum = legs.iter().map(|leg| momenta[leg] * if leg < 2 { -1.0 } else { 1.0 }).sum();
            for (offset, exact) in [p.e + p.z, p.e - p.z, p.x, p.y].into_iter().enumerate() {
                let value = block.component(columns::momentum(legs) + offset).0[0];
                assert_close(value, exact, 1e-13 * energy, (legs, offset, masses));
            }
            if legs.len() > 1 {
                assert_close(block.square(legs).0[0], p.dot(p), 1e-13 * energy * energy, (legs, masses));
            }
        }
        for (leg, half) in iproduct!(0..momenta.len(), 0..2) {
            let [cos, re, im] = [0, 1, 2].map(|offset| block.component(columns::spinor(leg, half) + offset).0[0]);
            let (q, sin) = (momenta[leg], Complex64::new(re, im));
            let omega_squared = cos * cos + sin.norm_sqr();
            let exact = if half == 0 { q.e + q.length() } else { q.e - q.length() };
            assert_close(omega_squared, exact, 1e-13 * energy, (leg, half, masses));
            // ω² times the direction of the spin.
            let spin = [2.0 * cos * sin.re, 2.0 * cos * sin.im, cos * cos - sin.norm_sqr()];
            for (spin, component) in spin.into_iter().zip([q.x, q.y, q.z]) {
                let tolerance = 1e-13 * energy * omega_squared;
                assert_close(spin * q.length(), omega_squared * component, tolerance, (leg, half, masses));
            }
        }
    }
}

#[test]
fn generic_points_are_on_shell_and_conserve_momentum() {
    for (masses, number) in iproduct!(all_masses(), 0..3) {
        let point = masses.generic_point(number, 240.0);
        let total: Momentum = point.finals.into_iter().sum();
        assert_close(total.e, 240.0, 1e-11, masses);
        assert_close(total.length(), 0.0, 1e-11, masses);
        for (q, mass) in point.finals.into_iter().zip(masses.finals) {
            assert_close(q.dot(q), mass * mass, 1e-9, masses);
        }
    }
}

#[test]
fn each_propagator_has_a_column_of_its_own() {
    for count in 4..=8 {
        let columns = LegSet::shorter_sides(count).filter(|legs| legs.len() > 1).map(column).collect_vec();
        assert_eq!(columns.len(), (1 << (count - 1)) - count - 1);
        assert!(columns.iter().all_unique() && columns.iter().all(|&column| column < columns.len().max(25)));
    }
}

#[test]
fn columns_have_the_momenta_squares_and_spinors_of_any_number_of_legs() {
    for (masses, number) in iproduct!(all_masses(), 0..3) {
        assert_all_columns(&masses.generic_point(number, 240.0), &masses);
    }
}

#[test]
fn a_particle_may_be_at_rest_or_exactly_along_a_beam() {
    let special = [(125.0, 0.0), (125.0, 30.0), (125.0, -30.0), (0.0, 30.0), (0.0, -30.0), (ELECTRON, -30.0)];
    for ((mass, z), count, beam) in iproduct!(special, 3..=MAX_FINALS, [0.0, ELECTRON]) {
        let mut masses = Masses { beam, ..Masses::zero(count) };
        masses.finals[0] = mass;
        assert_all_columns(&completed(&[on_shell(mass, [0.0, 0.0, z])], count, 240.0), &masses);
    }
}

/// −t when a beam goes on with the share `x` of its E + |p|, at a squared transverse momentum `across`,
/// and with the squared mass m² + `excess`.
fn virtuality(mass: f64, x: f64, across: f64, excess: f64) -> f64 {
    (across + (1.0 - x) * excess + (mass * (1.0 - x)).powi(2)) / x
}

#[test]
fn t_keeps_its_digits_at_a_forward_electron() {
    for (count, mass, beam, pt) in iproduct!(3..=MAX_FINALS, [0.0, ELECTRON], 0..2, [1e-3, 1e-9]) {
        let electron = on_shell(mass, [pt, 0.0, if beam == 1 { 119.0 } else { -119.0 }]);
        let mut masses = Masses { beam: mass, ..Masses::zero(count) };
        masses.finals[0] = mass;
        let block = filled(&completed(&[electron], count, 240.0), &masses, Isa::default());
        let x = (electron.e + 119.0) / (120.0 + (120.0 * 120.0 - mass * mass).sqrt());
        let exact = virtuality(mass, x, pt * pt, 0.0);
        assert_close(-square(&block, &[beam, 2], count), exact, 1e-11 * exact, (count, mass, beam, pt));
    }
}

#[test]
fn t_keeps_its_digits_in_elastic_scattering() {
    for (mass, pt) in iproduct!([0.0, ELECTRON], [1e-3, 1e-9]) {
        let momentum_squared: f64 = 120.0 * 120.0 - mass * mass;
        let z = (momentum_squared - pt * pt).sqrt();
        let finals = [on_shell(mass, [pt, 0.0, z]), on_shell(mass, [-pt, 0.0, -z])].into();
        let point = Collision { beams: [120.0; 2], photons: [0.0; 2], finals };
        let block = filled(&point, &Masses { beam: mass, finals: [mass; 2].into() }, Isa::default());
        let exact = 2.0 * pt * pt / (1.0 + z / momentum_squared.sqrt());
        assert_close(-square(&block, &[1, 2], 2), exact, 1e-11 * exact, (mass, pt));
    }
}

#[test]
fn a_forward_electron_with_a_collinear_photon_keeps_its_mass_and_its_t() {
    // Six massless legs take their squares from the spinor brackets instead.
    let has_no_brackets = |&(count, mass, _): &(usize, f64, usize)| count > 4 || mass > 0.0;
    for (count, mass, beam) in iproduct!(4..=MAX_FINALS, [0.0, ELECTRON], 0..2).filter(has_no_brackets) {
        let side = if beam == 1 { 1.0 } else { -1.0 };
        let electron = on_shell(mass, [3e-7, 0.0, 80.0 * side]);
        let photon = on_shell(0.0, [-1e-7, 0.0, 39.0 * side]);
        let mut masses = Masses { beam: mass, ..Masses::zero(count) };
        masses.finals[0] = mass;
        let block = filled(&completed(&[electron, photon], count, 240.0), &masses, Isa::default());

        let (a, b) = (electron.e + 80.0, photon.e + 39.0);
        let excess = ((electron.x * b - photon.x * a).powi(2) + (mass * b).powi(2)) / (a * b);
        assert_close(square(&block, &[2, 3], count), mass * mass + excess, 1e-12 * excess, (count, mass, beam));
        let x = (a + b) / (120.0 + (120.0 * 120.0 - mass * mass).sqrt());
        let exact = virtuality(mass, x, (electron.x + photon.x).powi(2), excess);
        assert_close(-square(&block, &[beam, 2, 3], count), exact, 1e-11 * exact, (count, mass, beam));
    }
}

#[test]
fn nearly_collinear_particles_keep_their_mass() {
    for count in 5..=MAX_FINALS {
        let angles = [1.0, 1.0 + 1e-5, 1.0 + 3e-5_f64];
        let jet = angles.map(|angle| on_shell(0.0, [20.0 * angle.sin(), 0.0, 20.0 * angle.cos()]));
        let block = filled(&completed(&jet, count, 240.0), &Masses::zero(count), Isa::default());
        let exact: f64 = angles.iter().tuple_combinations().map(|(a, b)| (40.0 * ((a - b) / 2.0).sin()).powi(2)).sum();
        assert_close(square(&block, &[2, 3, 4], count), exact, 1e-9 * exact, count);
    }
}

#[test]
fn a_point_in_any_frame_is_brought_onto_the_axis() {
    let frame = Momentum::from([3.0, 1.0, -2.0, 0.5]);
    for masses in all_masses() {
        let given = momenta(&masses.generic_point(1, 240.0), &masses);
        let point = Collision::from_momenta(&given.iter().map(|p| p.boosted_by(frame)).collect_vec());
        for (old, new) in given.iter().zip(momenta(&point, &masses)) {
            assert_close(new.e, old.e, 1e-10, masses);
            assert_close(new.z, old.z, 1e-10, masses);
        }
        assert_eq!(point.event().map(Collision::from), Some(point).filter(|_| masses.finals.len() == 4));
    }
}

#[test]
fn a_relabelled_point_has_the_relabelled_invariants() {
    for count in 2..=MAX_FINALS {
        let masses = Masses::zero(count);
        let point = masses.generic_point(0, 10.0);
        let block = filled(&point, &masses, Isa::default());
        for relabelling in Relabelling::all(count).step_by(1 + count * count / 2) {
            assert!(relabelling.then(relabelling.inverse()).is_identity());
            let image = filled(&relabelling.apply(&point), &masses, Isa::default());
            for legs in LegSet::shorter_sides(count + 2).filter(|legs| legs.len() > 1) {
                let moved = image.square(relabelling.propagator(legs)).0[0];
                assert_close(moved, block.square(legs).0[0], 1e-12, (relabelling, legs));
            }
        }
    }
}

#[test]
fn pairs_are_numbered_in_their_order() {
    assert!(pairs(4).eq(PAIRS));
    for count in 2..=MAX_FINALS {
        assert!(pairs(count).map(|[i, j]| pair_number(count, j, i)).eq(0..count * (count - 1) / 2));
    }
}
