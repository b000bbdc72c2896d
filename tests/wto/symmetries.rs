//! Properties that |M|² has whatever its value.

use proptest::prelude::*;
use wto::Momenta;
use wto_runtime::Momentum;

use crate::common::*;

fn names(process: &str) -> Vec<String> {
    let from_catalogue = wto::theory::THEORY.catalogue().find(|entry| entry.0.to_string() == process);
    from_catalogue.map_or(process.into(), |entry| entry.1.to_string()).split(' ').map(Into::into).collect()
}

fn conjugate(name: &str) -> String {
    match name.split_at(name.len() - 1) {
        (stem, "-") => format!("{stem}+"),
        (stem, "+") => format!("{stem}-"),
        (stem, "~") => stem.into(),
        _ => format!("{name}~"),
    }
}

proptest! {
    #![proptest_config(seeded(12))]

    #[test]
    fn lorentz_invariance(point in points(300.0), boosts in prop::array::uniform2(prop::array::uniform3(-0.55..0.55))) {
        // Two boosts make a rotation too.
        let frames = boosts.map(|[x, y, z]| Momentum { e: 1.0, x, y, z });
        let moved = point.map(|p| components(Momentum::from(p).boosted_by(frames[0]).boosted_by(frames[1])));
        for process in FAMILIES {
            let settings = format!("process={process}");
            assert_near(m2(&settings, moved), m2(&settings, point), 1e-9, process);
        }
    }

    #[test]
    fn any_order_of_the_particles(point in points(300.0), order in Just([0, 1, 2, 3]).prop_shuffle()) {
        for process in FAMILIES {
            let (names, mut moved) = (names(process), point);
            (0..4).for_each(|place| moved[2 + place] = point[2 + order[place]]);
            let reordered = order.map(|place: usize| names[place].as_str()).join(" ");
            assert_near(m2(&format!("process={reordered}"), moved), m2(&format!("process={process}"), point), 1e-10, &reordered);
        }
    }

    #[test]
    fn exchange_of_identical_particles(point in points(300.0), first in 2..4_usize) {
        let mut exchanged = point;
        exchanged.swap(first, first + 2);
        for process in ["26", "27", "28", "29", "35", "36", "b b~ b b~"] {
            let settings = format!("process={process}");
            assert_near(m2(&settings, exchanged), m2(&settings, point), 1e-10, process);
        }
    }

    #[test]
    fn cp(point in points(300.0), electron in -1.0..1.0, positron in -1.0..1.0) {
        let mut image = point.map(|[e, x, y, z]| [e, -x, -y, -z]);
        image.swap(0, 1);
        let polarised = |process: &str, electron: f64, positron: f64| {
            format!("process={process}; beams.electron_polarisation={electron}; beams.positron_polarisation={positron}")
        };
        for process in FAMILIES {
            let anti = names(process).iter().map(|name| conjugate(name)).collect::<Vec<_>>().join(" ");
            let original = m2(&polarised(process, electron, positron), point);
            assert_near(m2(&polarised(&anti, -positron, -electron), image), original, 1e-10, process);
        }
    }

    /// W pairs fall as 1/s times a constant, and grow as s if the triple vertex is not that of the gauge theory.
    #[test]
    fn gauge_cancellations_at_10_tev(cos in -0.8..0.8, decays in prop::array::uniform2(prop::array::uniform3(0.2..1.0))) {
        let growth = |settings: &str| m2(settings, w_pair(1e4, cos, decays)) / m2(settings, w_pair(2e3, cos, decays));
        for process in ["process=2", "process=5"] {
            prop_assert!((0.3..3.0).contains(&growth(process)), "{}", growth(process));
            let broken = growth(&format!("{process}; model.delta_kappa_gamma=0.5"));
            prop_assert!(broken > 50.0, "{broken}");
        }
    }

    /// The photon's Ward identity leaves 1/θ² of the 1/θ⁴ of its squared propagator.
    #[test]
    fn ward_identity_for_a_forward_electron(fraction in 0.2..0.6, vectors in prop::array::uniform3(prop::array::uniform3(-1.0..1.0))) {
        let growth = |widths: &str| {
            let settings = format!("process=5; model.preset=wto; model.widths={widths}");
            m2(&settings, forward(1e-6, fraction, vectors)) / m2(&settings, forward(1e-5, fraction, vectors))
        };
        for widths in ["fixed", "complex-mass", "fermion-loop"] {
            assert_near(growth(widths), 100.0, 1e-2, widths);
        }
        prop_assert!(growth("running") > 1000.0, "{}", growth("running"));
    }
}

fn beams(energy: f64) -> [Momentum; 2] {
    [-1.0, 1.0].map(|z| Momentum { e: 1.0, x: 0.0, y: 0.0, z } * (energy / 2.0))
}

fn w_pair(energy: f64, cos: f64, decays: [[f64; 3]; 2]) -> Momenta {
    let (mass, sin) = (80.4_f64, (1.0 - cos * cos).sqrt());
    let p = (energy * energy / 4.0 - mass * mass).sqrt();
    let daughter = |w: usize, side: f64| {
        let (along, [x, y, z]) = ([p, -p][w], decays[w].map(|component| side * component));
        let at_rest = Momentum { e: (x * x + y * y + z * z).sqrt(), x, y, z };
        (at_rest * (mass / 2.0 / at_rest.e)).boosted_by(Momentum {
            e: energy / 2.0,
            x: along * sin,
            y: 0.0,
            z: along * cos,
        })
    };
    let [positron, electron] = beams(energy);
    [positron, electron, daughter(0, 1.0), daughter(0, -1.0), daughter(1, 1.0), daughter(1, -1.0)].map(components)
}

fn forward(angle: f64, fraction: f64, vectors: [[f64; 3]; 3]) -> Momenta {
    let [positron, electron] = beams(190.0);
    let scattered = Momentum { e: 1.0, x: angle.sin(), y: 0.0, z: angle.cos() } * (95.0 * fraction);
    let rest = positron + electron + scattered * -1.0;
    let raw = vectors.map(|[x, y, z]| Momentum { e: (x * x + y * y + z * z).sqrt(), x, y, z });
    let total: Momentum = raw.into_iter().sum();
    let [a, b, c] = raw.map(|q| (q.seen_from(total) * (rest.mass() / total.mass())).boosted_by(rest));
    [positron, electron, scattered, a, b, c].map(components)
}
