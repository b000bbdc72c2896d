//! Written-out rules must be Hermitian together with their conjugates, and treat identical particles alike.

use indexmap::IndexMap;
use itertools::Itertools;
use num_complex::Complex64;

use crate::algebra::numeric;
use crate::diagnostic::Mistake;
use crate::model::{Model, Origin, Rule};

/// The mistakes of the rules that `is_checked` accepts. `pairs` has each value, and what it is in a conjugate vertex.
pub(super) fn mistakes(model: &Model, pairs: &[[Complex64; 2]], is_checked: impl Fn(&Rule) -> bool) -> Vec<Mistake> {
    let (values, conjugates): (Vec<_>, Vec<_>) = pairs.iter().map(|pair| (pair[0], pair[1])).unzip();
    let is_checked = |rule: &&Rule| rule.unsupported.is_none() && is_checked(rule);
    let mut mistakes = Vec::new();

    let paired = model.rules.with_declared_conjugates.iter().map(|&rule| &model.rules.all[rule]).filter(is_checked);
    let groups = grouped(paired, |rule| (rule.particles(), rule.span.file));
    for ((particles, file), rules) in &groups {
        let reversed = rules.iter().map(|rule| rule.reversed(model)).collect_vec();
        let Some(declared) = groups.get(&(reversed[0].particles(), *file)) else { continue };
        if !numeric::are_equal([(declared, &values), (&reversed.iter().collect_vec(), &conjugates)], model) {
            let (message, hint) = match *particles == reversed[0].particles() {
                true => (
                    "this vertex is its own conjugate, but is not Hermitian",
                    "leave out the i of the Feynman rule; each momentum brings a −i; or end it with `+ h.c.`",
                ),
                false => (
                    "this vertex is not the conjugate of the one with its antiparticles",
                    "remove one of them: it follows from the other",
                ),
            };
            mistakes.push(Mistake::new(rules[0].span, message, hint));
        }
    }

    let with_twins =
        model.rules.all.iter().filter(|rule| rule.origin != Origin::Named && !rule.legs.iter().all_unique());
    for rules in grouped(with_twins.filter(is_checked), |rule| (rule.particles(), rule.origin)).values() {
        if let Some(twin) = numeric::asymmetry(rules, model, &values) {
            let message = format!("this vertex does not treat its two `{}` alike", model.particles[twin].name);
            let hint = "end it with `symmetrised`, which adds the terms with the two exchanged; the sign for fermions is automatic";
            mistakes.push(Mistake::new(rules[0].span, message, hint));
        }
    }
    mistakes
}

fn grouped<'a, K: std::hash::Hash + Eq>(
    rules: impl Iterator<Item = &'a Rule>,
    key: impl Fn(&Rule) -> K,
) -> IndexMap<K, Vec<&'a Rule>> {
    let mut groups: IndexMap<K, Vec<&Rule>> = IndexMap::new();
    rules.for_each(|rule| groups.entry(key(rule)).or_default().push(rule));
    groups
}
