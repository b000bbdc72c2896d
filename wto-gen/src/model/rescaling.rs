//! `vertex H Z Z *= kappa`: a factor on all that the files declare for some particles, and on its conjugate.

use std::cell::Cell;

use itertools::Itertools;

use super::{Formula, Particles, Species, Values, generic};
use crate::diagnostic::{Checked, Mistake, Span};
use crate::syntax::Declarations;

struct Factor {
    /// Incoming and sorted.
    legs: Vec<Species>,
    slot: usize,
    /// The place of its declaration among all rescalings.
    declaration: usize,
}

pub(crate) struct Rescalings {
    factors: Vec<Factor>,
    /// For each declaration, its place and whether it has met a vertex.
    declarations: Vec<(Span, Cell<bool>)>,
}

impl Rescalings {
    pub fn new(declared: &Declarations, particles: &Particles, values: &mut Values) -> Checked<Self> {
        let mut factors = Vec::new();
        for (declaration, own) in declared.rescalings.iter().enumerate() {
            for binding in particles.bindings(&own.ranges, own.span)? {
                let mut legs: Vec<Species> =
                    own.particles.iter().map(|name| particles.bound(name, &binding)).try_collect()?;
                if own.has_arrow {
                    // The particles after the arrow go out, so their antiparticles come in.
                    legs[1..].iter_mut().for_each(|leg| *leg = particles[*leg].anti);
                }
                legs.sort();
                let slot = values.add(&own.factor, &|property, name| particles.property(property, name, &binding))?;
                let conjugate = legs.iter().map(|&leg| particles[leg].anti).sorted().collect_vec();
                if conjugate != legs {
                    let slot = values.push(Formula::Slot(slot).hermitian(), own.span)?;
                    factors.push(Factor { legs: conjugate, slot, declaration });
                } else if let [factor, conjugate] = values.evaluate(&|a, b, c| Some(generic(a, b, c)), &|_| 1.0)[slot]
                    && (factor - conjugate).norm() > 1e-9 * factor.norm()
                {
                    let hint = "a term that breaks CP needs a vertex of its own";
                    return Err(Mistake::new(
                        own.span,
                        "this vertex is its own conjugate, so its factor must be real",
                        hint,
                    ));
                }
                factors.push(Factor { legs, slot, declaration });
            }
        }
        // The cases of one declaration may name a vertex and its conjugate, which gets the factor only once.
        let factors = factors.into_iter().unique_by(|factor| (factor.legs.clone(), factor.declaration)).collect();
        Ok(Self { factors, declarations: declared.rescalings.iter().map(|own| (own.span, Cell::new(false))).collect() })
    }

    /// The slot of a coupling of these incoming particles, times their factors.
    pub fn apply(&self, legs: &[Species], mut slot: usize, values: &mut Values) -> Checked<usize> {
        for factor in self.factors.iter().filter(|factor| factor.legs.iter().eq(legs.iter().sorted())) {
            let (span, is_used) = &self.declarations[factor.declaration];
            is_used.set(true);
            slot = values.push(Formula::Slot(slot).times(Formula::Slot(factor.slot)), *span)?;
        }
        Ok(slot)
    }

    /// Refuses one that has met no vertex.
    pub fn check(&self) -> Checked<()> {
        let hint = "without an arrow all particles are incoming, as in `vertex H b b~ *= kappa_b`";
        match self.declarations.iter().find(|own| !own.1.get()) {
            Some(&(span, _)) => Err(Mistake::new(span, "the model has no vertex of these particles to rescale", hint)),
            None => Ok(()),
        }
    }
}
