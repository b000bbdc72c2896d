//! The ways to split |M|² into a cheap leading [`Term`] and a small rest. Each split is exact.

use itertools::Itertools;
use wto_gen::internal::{Gauge, Lines, Listed, Options, Request, Spin};

use super::{Assembly, Kernels};
use crate::Error;
use crate::amplitude::part::{Part, Spins};
use crate::amplitude::propagator::LineReader;
use crate::amplitude::theory::FromRules;
use crate::amplitude::{Amplitude, Propagator, Term};

/// Drawing a point takes about as long as so many operations of the interpreter.
const SAMPLING: f64 = 2000.0;
/// Flips are split off only if that makes a point of the leading term so many times cheaper.
const LEAST_GAIN: f64 = 1.5;

/// The time of a point, in operations.
fn time(parts: &[Part]) -> f64 {
    SAMPLING + parts.iter().map(|part| part.recipe.code.tape.operations as f64).sum::<f64>()
}

impl Assembly<'_> {
    /// With masses, most helicity sets need a flip of chirality, which m²/s suppresses nearly everywhere. The sets that
    /// massless fermions have are then the leading term, with a smaller kernel of their own. Both terms keep all masses, and
    /// different sets do not interfere, so their sum is exact. `None` if that would save too little.
    pub(super) fn split_off_flips(&self, whole: &Amplitude, gauge: Gauge) -> Option<Vec<Term>> {
        let theory = self.process.theory;
        // Two photons from the beams make pairs near their threshold, where flips are not small.
        let photon = theory.model().particles.photon().map(|photon| photon.0);
        let is_from_beam = |line: &&Propagator| !line.legs.is_timelike() && line.particle == photon;
        let has_two_photons = whole.diagrams.iter().any(|lines| lines.iter().filter(is_from_beam).count() > 1);
        if !self.physics.fermion_masses || !self.physics.final_helicities.is_empty() || has_two_photons {
            return None;
        }
        let massless = theory.rule_kernel(Request { with_masses: false, with_defaults: false, ..self.request() });
        let sets = &massless.rules.kernel.sets;
        if sets.is_empty() || massless.rules.runs.len() > 1 {
            return None;
        }
        let kernel = theory.rule_kernel(Request { gauge, only_sets: Some(sets.clone()), ..self.request() });
        let (leading, mut flips) = (self.parts(&kernel, &Spins::of(self.physics)), whole.parts.clone());
        flips.iter_mut().for_each(|part| part.give_up(sets));
        let cost = time(&flips) / time(&leading);
        let have_weights = [&leading, &flips].iter().all(|parts| !parts.iter().all(Part::is_idle));
        (have_weights && cost > LEAST_GAIN).then(|| {
            vec![
                Term::new(Term::LEADING, leading, whole.diagrams.clone()),
                Term { cost, ..Term::new("flips", flips, whole.diagrams.clone()) },
            ]
        })
    }

    /// The leading term is the family's massless kernel, at the points and with the propagators that the masses give.
    /// The other term is the massive kernel less that one, so the sum is exact however rough the leading term is.
    pub(super) fn split_off_masses(&self, listed: Listed<'static>, whole: &Amplitude) -> Result<Vec<Term>, Error> {
        let options = listed.needed_options(self.subsets, &self.numbers.values);
        let massless = Request { with_masses: false, with_defaults: false, ..self.request() };
        let leading = self.family_kernels(listed, options, None)?;
        // Diagrams that the family lacks need not be small.
        if leading.parts.iter().all(Part::is_idle)
            || self.process.theory.supplement(listed, options, massless).is_some()
        {
            return Ok(Vec::new());
        }
        let cost = time(&whole.parts) / time(&leading.parts);
        let [leading, rest] = self.leading_and_rest(leading, "masses", whole)?;
        Ok(vec![leading, Term { cost, ..rest }])
    }

    /// The Yukawa couplings among the defaults are dear to compute and have few peaks, so they are a term apart.
    pub(super) fn split_off_yukawas(
        &self,
        listed: Listed<'static>,
        options: Options,
        supplement: &FromRules,
        whole: &Amplitude,
    ) -> Result<Vec<Term>, Error> {
        let model = self.numbers.model;
        let with_defaults = supplement.rules.diagrams(model).iter().filter(|diagram| diagram.has_default_vertex);
        let yukawas = with_defaults.map(|diagram| diagram.lines.clone()).collect_vec();
        let has_scalar = |lines: &Lines| lines.iter().any(|&(_, own)| model.particles[own].spin == Spin::Scalar);
        if yukawas.is_empty() || !yukawas.iter().all(has_scalar) {
            return Ok(Vec::new());
        }
        let others =
            self.process.theory.supplement(listed, options, Request { with_defaults: false, ..self.request() });
        let leading = self.family_kernels(listed, options, others.as_ref())?;
        let [leading, rest] = self.leading_and_rest(leading, "yukawa", whole)?;
        let diagrams = LineReader::new(&self.process, &self.numbers).diagrams(&yukawas)?;
        Ok(vec![leading, Term { diagrams, ..rest }])
    }

    /// Some kernels as the leading term, and what the `whole` has beyond them.
    fn leading_and_rest(&self, leading: Kernels, name: &str, whole: &Amplitude) -> Result<[Term; 2], Error> {
        let subtracted = leading.parts.iter().cloned().map(Part::negated);
        let rest = Term::new(name, whole.parts.iter().cloned().chain(subtracted).collect(), whole.diagrams.clone());
        let diagrams = LineReader::new(&self.process, &self.numbers).diagrams(&leading.diagrams)?;
        Ok([Term::new(Term::LEADING, leading.parts, diagrams), rest])
    }
}
