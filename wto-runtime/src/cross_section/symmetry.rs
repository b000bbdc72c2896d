//! The relabellings of the particles that leave a cross section as it is, or turn it into that of another state.
//!
//! Such a relabelling must keep the structure of the amplitude in every model and for every helicity of the beams, and
//! also the cuts. If it includes CP, which exchanges the beams, those must be alike.

use itertools::Itertools;
use wto_gen::internal::Particle;

use super::{Setup, Variation};
use crate::amplitude::{Skeleton, Term};
use crate::kinematics::Relabelling;
use crate::phase_space::CutSet;

/// All that a relabelling must keep.
pub(super) struct Structure<'a> {
    setup: &'a Setup,
    cuts: CutSet,
    skeletons: Vec<Skeleton>,
}

impl<'a> Structure<'a> {
    /// That of some `models` with the beams and the cuts of `setup`.
    pub fn new(setup: &'a Setup, models: &[Variation]) -> Self {
        let polarised = setup.beam_helicities().into_iter().cartesian_product(models);
        let polarised = polarised.map(|(helicities, model)| model.with_helicities(helicities)).collect_vec();
        Self {
            setup,
            cuts: setup.all_cuts(),
            skeletons: polarised.iter().flat_map(Variation::amplitudes).map(Skeleton::of).collect(),
        }
    }

    /// The same with the leading term of each model too, where that is integrated apart. A symmetry of both is one of the rest.
    pub fn of_terms(setup: &'a Setup, models: &[Variation]) -> Self {
        let is_split = |model: &&Variation| setup.splits_terms && model.amplitude.term_names().count() > 1;
        let leading = models.iter().filter(is_split).map(|model| model.term(Term::LEADING));
        Self::new(setup, &models.iter().cloned().chain(leading).collect_vec())
    }

    /// `relabelling` acts on the particles in the order of the process.
    pub fn becomes(&self, other: &Self, relabelling: Relabelling) -> bool {
        let [positive, negative] = self.setup.beams.own_spreads();
        let are_beams_alike =
            positive == negative && self.setup.spectrum.is_empty() && self.setup.beams.rapidity == 0.0;
        (are_beams_alike || !relabelling.mirrored)
            && self.is_worth_a_test(other, relabelling)
            && self.cuts.relabelled(relabelling).is_like(&other.cuts)
            && self.skeletons.len() == other.skeletons.len()
            && self.skeletons.iter().zip(&other.skeletons).all(|(own, theirs)| own.becomes(theirs, relabelling))
    }

    /// Six particles have 1440 relabellings. So beyond four, only those are tested that keep the kind of each particle.
    fn is_worth_a_test(&self, other: &Self, relabelling: Relabelling) -> bool {
        let [own, theirs] = [self, other].map(|structure| structure.setup.amplitude.process.particles());
        let sign = if relabelling.mirrored { -1.0 } else { 1.0 };
        let keeps_kind = |(particle, &place): (&&Particle, &usize)| {
            let image = theirs[place];
            (particle.spin, particle.colours, particle.charge * sign) == (image.spin, image.colours, image.charge)
        };
        own.len() <= 4 || own.iter().zip(&relabelling.places).all(keeps_kind)
    }

    /// Whether it stays as it is under a relabelling of the legs of the kernel.
    pub fn has_symmetry(&self, symmetry: Relabelling) -> bool {
        let to_user = self.setup.amplitude.process.to_user;
        symmetry.is_identity() || self.becomes(self, to_user.inverse().then(symmetry).then(to_user))
    }

    /// The group of those relabellings. Channels that it maps onto each other are integrated once.
    pub fn symmetries(&self) -> Vec<Relabelling> {
        let count = self.setup.amplitude.process.final_count();
        let found = Relabelling::all(count).filter(|&symmetry| self.has_symmetry(symmetry)).collect_vec();
        // Folding needs a group, and rounding might have hidden one of its elements.
        let members: std::collections::HashSet<_> = found.iter().collect();
        let is_closed = found.iter().cartesian_product(&found).all(|(a, b)| members.contains(&a.then(*b)));
        if is_closed { found } else { vec![Relabelling::identity(count)] }
    }
}

/// The structure of one state of a run, to be compared with those of the others.
pub struct Likeness<'a>(Structure<'a>);

impl<'a> Likeness<'a> {
    /// That of the setup's own model.
    pub fn of(setup: &'a Setup) -> Self {
        Self(Structure::new(setup, &[setup.variation()]))
    }

    /// Whether the other state has the same |M|², masses and bounds: in the same order of its particles, or if
    /// `in_any_order`, perhaps only in another one or after CP.
    pub fn is_twin(&self, other: &Self, in_any_order: bool) -> bool {
        let (own, theirs) = (self.0.setup, other.0.setup);
        let mut candidates =
            Relabelling::all(own.amplitude.process.final_count()).take(if in_any_order { usize::MAX } else { 1 });
        own.factor == theirs.factor
            && self.0.cuts.count() == other.0.cuts.count()
            && own.amplitude.diagram_count() == theirs.amplitude.diagram_count()
            && candidates.any(|relabelling| self.0.becomes(&other.0, relabelling))
    }
}
