//! A whole model, such as one from a UFO folder, has its own inputs. The numbers of the Standard Model that cuts,
//! corrections and events need are read off its particles and vertices.

use std::f64::consts::PI;

use super::decays::{Decays, GLUON, PHOTON};
use super::numbers::*;
use super::{Context, Derived, Model, Parameters, Preset};

pub(super) fn derive(settings: &Model, context: Context) -> Derived {
    let model = context.theory.model();
    let given = |name: &str, _, _| settings.given.0.iter().find(|own| own.0.0 == name).map(|own| own.1);
    let values = model.evaluate_holding(&given, &settings.held.widths);
    let value = |slot: Option<usize>| slot.map_or(0.0, |slot| values[slot].re.abs());
    let find = |pdg: i32| model.particles.with_code(pdg);

    // What the model lacks keeps its usual value, which serves only to judge approximations.
    let usual = STANDARD.iter().map(|own| (own.number, Preset::Pdg.value(own.number).unwrap_or(0.0)));
    let mut numbers = Parameters(usual.collect());
    for (pdg, [mass, width]) in POLES {
        let Some(particle) = find(pdg).map(|own| &model.particles[own]) else { continue };
        numbers.set(mass, value(particle.mass));
        numbers.set(width, value(particle.width));
    }
    for particle in &model.particles.all {
        let mass = mass_of(particle.pdg).zip(Some(value(particle.light_mass)).filter(|&mass| mass > 0.0));
        mass.into_iter().for_each(|(number, mass)| numbers.set(number, mass));
    }
    let alpha = |boson: i32, fermion: i32| {
        let coupling = model.gauge_coupling(find(boson)?, find(fermion)?, &values)?;
        Some(coupling.powi(2) / (4.0 * PI))
    };
    alpha(PHOTON, 11).into_iter().for_each(|alpha| numbers.set(ALPHA_INVERSE, alpha.recip()));
    alpha(GLUON, 2).into_iter().for_each(|alpha| numbers.set(ALPHA_S, alpha));

    let none = || Decays(Vec::new());
    Derived { numbers, unconverted: Parameters::default(), vectors: [none(), none()], higgs: Ok(none()) }
}
