//! Mistakes that need not stop a build: `wto check` refuses them, and a build or a run warns of them.

use itertools::Itertools;
use num_complex::Complex64;

use super::rules;
use crate::diagnostic::{Checked, Mistake};
use crate::family::Family;
use crate::model::{Model, Rule, generic, vertices};
use crate::syntax::Spin;
use crate::text::suggest;

/// Beyond so many legs, the check of an imported model's vertices would take longer than most runs.
const MOST_CHECKED_LEGS: usize = 4;

/// Each slot, and what it is in a conjugate vertex, where no parameter is zero.
fn generic_values(model: &Model) -> Vec<[Complex64; 2]> {
    // Copies of the first release's model have the widths in their couplings as a plain i, which is no mistake.
    let adjust =
        |name: &str, kind, default| Some(if name == "complex_mass" { 0.0 } else { generic(name, kind, default) });
    // What a particle decays into depends on the card, so a computed width is no mistake of a file.
    model.values.evaluate(&adjust, &|_| 1.0)
}

/// The lints. What no earlier release took, and what is plainly wrong, is an error.
pub(crate) fn lints(model: &Model, families: &[Family]) -> Checked<Vec<Mistake>> {
    let pairs = generic_values(model);
    if let Some(mistake) = rules::mistakes(model, &pairs, |rule| !model.is_in_whole_file(rule.span)).into_iter().next()
    {
        return Err(mistake);
    }
    let lints =
        unused_couplings(model, families).chain(unequal_conjugates(model, &pairs)).chain(particles(model, &pairs));
    Ok(lints.unique_by(|lint| (lint.span.file, lint.span.start)).collect())
}

/// The rules of a whole model stop no run, since a public one must work as it is.
pub(crate) fn lints_of_whole_model(model: &Model) -> Vec<Mistake> {
    let is_checked = |rule: &Rule| model.is_in_whole_file(rule.span) && rule.legs.len() <= MOST_CHECKED_LEGS;
    if model.is_whole() { rules::mistakes(model, &generic_values(model), is_checked) } else { Vec::new() }
}

fn unused_couplings(model: &Model, families: &[Family]) -> impl Iterator<Item = Mistake> {
    let used = model
        .topologies
        .iter()
        .flat_map(|topology| &topology.terms)
        .filter_map(|term| term.coupling.as_ref())
        .unique()
        .collect_vec();
    let is_listed = |slot: usize| {
        let diagrams = families.iter().flat_map(|family| family.try_listing(model)).flat_map(|own| &own.diagrams);
        let realisations = diagrams.flat_map(|diagram| diagram.realisations.iter().flatten());
        realisations.flat_map(|own| &own.vertices).any(|&vertex| model.vertices.all[vertex].values().contains(&slot))
    };
    model.rules.opaque.iter().filter_map(move |(slot, name)| {
        let hint = match used.contains(&name) {
            false => suggest(name, &used),
            true if is_listed(*slot) => return None,
            true => "its term does not fit these particles; write the vertex with a structure of its own".into(),
        };
        Some(Mistake::new(
            model.vertices.spans[slot],
            format!("no term uses the coupling `{name}`, so it has no effect"),
            hint,
        ))
    })
}

fn unequal_conjugates(model: &Model, pairs: &[[Complex64; 2]]) -> impl Iterator<Item = Mistake> {
    let of_fermions = model.vertices.all.iter().filter(|(key, _)| model.particles[key[1]].spin == Spin::Fermion);
    of_fermions.flat_map(|(key, vertex)| vertex.iter().map(move |coupling| (*key, coupling))).filter_map(
        |(key, (name, &slot))| {
            let (other_key, other_name) = vertices::conjugate(key, name, &model.particles);
            let other = *model.vertices.all.get(&other_key)?.get(other_name)?;
            let message =
                format!("this coupling is not the conjugate of `{other_name}` of {}", model.particles.names(other_key));
            let hint = if other == slot { "make it real" } else { "remove one of them: it follows from the other" };
            let differs =
                (pairs[slot][1] - pairs[other][0]).norm() > 1e-9 * pairs[slot][0].norm().max(pairs[other][0].norm());
            (differs && other <= slot).then(|| Mistake::new(model.vertices.spans[&slot], message, hint))
        },
    )
}

fn particles(model: &Model, pairs: &[[Complex64; 2]]) -> impl Iterator<Item = Mistake> {
    let all = &model.particles.all;
    all.iter().enumerate().filter(|(_, particle)| !particle.is_anti).flat_map(move |(index, particle)| {
        let twin = all[..index].iter().find(|other| other.pdg == particle.pdg && particle.pdg != 0).map(|twin| {
            let message =
                format!("`{}` has the PDG code of `{}`, so events would confuse them", particle.name, twin.name);
            (
                message,
                format!(
                    "write `pdg = {}`",
                    (9_900_001..).find(|&code| all.iter().all(|other| other.pdg != code)).unwrap_or(0)
                ),
            )
        });
        // A computed width may be zero at the default parameters alone, and a run says so if it matters.
        let is_computed = model.computed_widths().contains(&crate::model::Species(index));
        // A whole model may have stable particles, and the program sets a width that comes from the defaults.
        let is_stable = !is_computed
            && !model.is_in_whole_file(particle.span)
            && particle.width.is_some_and(|slot| pairs[slot][0].re <= 0.0 && !model.is_default_input(slot));
        let pole = is_stable.then(|| {
            let message =
                format!("the width of `{}` is not positive, so its pole lies on the real axis", particle.name);
            (message, format!("give a positive one, or write `width = width({})` if it decays", particle.name))
        });
        let all =
            twin.into_iter().chain(pole).reduce(|a, b| (format!("{}; and {}", a.0, b.0), format!("{}; {}", a.1, b.1)));
        all.map(|(message, hint)| Mistake::new(particle.span, message, hint))
    })
}
