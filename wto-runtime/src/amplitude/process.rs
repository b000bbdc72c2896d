//! Final states, and the order in which their kernels have the particles.

use itertools::Itertools;
use wto_gen::internal::{Helicities, Helicity, Listed, Particle, Request, Species, Spin};

use super::Theory;
use crate::Error;
use crate::kinematics::{Finals, MAX_FINALS, Relabelling};

/// Two beams and their final particles, in the order in which the user named them.
#[derive(Clone, Copy)]
pub struct Process {
    pub(crate) theory: &'static Theory,
    /// `None` if no family has it.
    pub(crate) listed: Option<Listed<'static>>,
    /// The positive and the negative one, or the first and the second of two alike.
    beams: [Species; 2],
    pub(crate) particles: Finals<Species>,
    /// From the kernel's legs to the user's. A state that only its charge conjugate declares is mirrored: CP relates them.
    pub(crate) to_user: Relabelling,
}

impl Theory {
    /// The process with these four particles, named as in the diagram files.
    pub fn process(&'static self, names: [&str; 4]) -> Result<Process, Error> {
        self.process_from(self.beam().map_or("", |beam| &beam.name), &names)
    }

    /// The process with two to six final particles, from a beam of this fermion and one of its antifermion.
    #[doc(hidden)]
    pub fn process_from(&'static self, beam: &str, names: &[&str]) -> Result<Process, Error> {
        let particles = &self.model().particles;
        let anti = particles.named(beam).map_or("", |beam| &particles[particles[beam].anti].name);
        self.collision([anti, beam], names)
    }

    /// The same from any two beams of fermions with the same mass.
    #[doc(hidden)]
    pub fn collision(&'static self, beams: [&str; 2], names: &[&str]) -> Result<Process, Error> {
        let particles = &self.model().particles;
        let look_up = || {
            let [first, second] =
                beams.map(|beam| particles.named(beam).filter(|&beam| particles[beam].spin == Spin::Fermion));
            let beams =
                Some([first?, second?]).filter(|beams| particles.either(beams[0]) == particles.either(beams[1]))?;
            let names = Some(names).filter(|names| (2..=MAX_FINALS).contains(&names.len()))?;
            self.find(names.iter().map(|name| particles.named(name)).collect::<Option<_>>()?, beams)
        };
        look_up().ok_or_else(|| Error::UnknownProcess(names.join(" ")))
    }

    /// The beams that the families are written for.
    pub(super) fn usual_beams(&self) -> Option<[Species; 2]> {
        let particles = &self.model().particles;
        particles.electron.map(|beam| [particles[beam].anti, beam])
    }

    /// The numbered processes.
    pub fn catalogue(&'static self) -> impl Iterator<Item = (u32, Process)> {
        let beams = self.usual_beams();
        let numbered = self.compiled().catalogue().iter();
        numbered
            .filter_map(move |(number, finals)| Some((*number, self.find(finals.iter().copied().collect(), beams?)?)))
    }

    /// `None` if no family has the state, and the vertices allow no diagram.
    pub(super) fn find(&'static self, particles: Finals<Species>, beams: [Species; 2]) -> Option<Process> {
        let model = self.model();
        let process =
            Process { theory: self, listed: None, beams, particles, to_user: Relabelling::identity(particles.len()) };
        process.as_listed().or_else(|| {
            let unlisted = Some(process.unlisted()).filter(|own| model.particles.conserves_charge(own.incoming()))?;
            unlisted.full_request().has_diagrams(model).then_some(unlisted)
        })
    }
}

impl Process {
    /// The name of its family in the diagram files, or `generated`.
    pub fn family(&self) -> &'static str {
        self.listed.map_or("generated", |listed| &listed.family.name)
    }

    /// The number of its Feynman diagrams: those that its family lists, or else all that the vertices allow.
    pub fn diagram_count(&self) -> usize {
        match self.listed {
            Some(listed) => listed.diagrams(0).count(),
            None => self.theory.rule_kernel(self.full_request()).rules.diagrams(self.theory.model()).len(),
        }
    }

    /// The request for the diagrams of all vertices, whatever the values of their couplings.
    fn full_request(&self) -> Request {
        Request::new(self.incoming(), vec![true; self.theory.model().values.slots.len()])
    }

    /// The same process as a state of a family, or else as the charge conjugate of one.
    fn as_listed(self) -> Option<Self> {
        let particles = &self.theory.model().particles;
        let finals: [Species; 4] = self.particles.to_array()?;
        let beam = Some(self.beams[1]).filter(|&beam| self.beams[0] == particles[beam].anti)?;
        let states = self.theory.compiled().states_from(beam);
        [false, true].into_iter().cartesian_product(states).find_map(|(mirrored, listed)| {
            let mut free = finals.map(Some);
            let mut places = [0; 4];
            for (place, own) in places.iter_mut().zip(listed.finals()) {
                let wanted = if mirrored { particles[own].anti } else { own };
                *place = free.iter().position(|&candidate| candidate == Some(wanted))?;
                free[*place] = None;
            }
            let to_user = Relabelling { places: places.into(), mirrored };
            listed.family.is_usable(listed.model).then_some(Self { listed: Some(listed), to_user, ..self })
        })
    }

    /// The same process in the order of a kernel from the Feynman rules, which is never mirrored.
    pub(super) fn unlisted(self) -> Self {
        let places = self.theory.model().particles.kernel_order(&self.particles).into_iter().collect();
        Self { listed: None, to_user: Relabelling { places, mirrored: false }, ..self }
    }

    /// The particle that enters on each leg of the kernel. For a final particle that is its antiparticle.
    #[doc(hidden)]
    pub fn incoming(&self) -> Vec<Species> {
        let anti = |species: Species| self.theory.model().particles[species].anti;
        let finals = self.to_user.places.iter().map(|&place| self.particles[place]);
        let finals = finals.map(|own| if self.to_user.mirrored { own } else { anti(own) });
        self.beams.into_iter().chain(finals).collect()
    }

    /// The helicity that a set of the kernel means for the particle on one of its legs: ±1, or 0 for a longitudinal vector.
    pub(crate) fn helicity(&self, set: Helicities, leg: usize) -> i8 {
        let user_leg = self.to_user.leg(leg);
        let particles = &self.theory.model().particles;
        let is_antifermion = match user_leg.checked_sub(2).map(|place| self.particles[place]) {
            None => particles[self.beams[user_leg]].is_anti,
            // A final Majorana fermion enters the kernel as a fermion, and so leaves it as an antifermion does.
            Some(own) => particles[own].spin == Spin::Fermion && !particles[particles[own].anti].is_anti,
        };
        // The set has the chirality of a fermion's field, and a right-handed field has left-handed antifermions. CP turns
        // an antifermion of the kernel into a fermion of the opposite helicity, so fermions need no more than that.
        match set.of(leg) {
            Helicity::Longitudinal => 0,
            _ if set.is_right(leg) != is_antifermion => 1,
            _ => -1,
        }
    }

    #[doc(hidden)]
    pub fn theory(&self) -> &'static Theory {
        self.theory
    }

    /// The positive beam and the negative one, or the first and the second of two alike.
    #[doc(hidden)]
    pub fn beams(&self) -> [&'static Particle; 2] {
        self.beams.map(|beam| &self.theory.model().particles[beam])
    }

    /// Whether its family has a kernel for an option of the diagram files.
    #[doc(hidden)]
    pub fn has_option(&self, option: &str) -> bool {
        self.listed.is_some_and(|listed| listed.family.listing(listed.model).options.iter().any(|own| own == option))
    }

    /// Whether a particle can be a timelike line in its diagrams.
    #[doc(hidden)]
    pub fn can_produce(&self, species: Species) -> bool {
        let model = self.theory.model();
        let is_own = |other: Species| model.particles.either(other) == model.particles.either(species);
        let lines = match self.listed {
            Some(listed) => listed.diagrams(0).flat_map(|(_, own)| own.lines.clone()).collect(),
            None => self.full_request().lines(model),
        };
        lines.into_iter().any(|(legs, own)| legs.is_timelike() && is_own(own))
    }

    #[doc(hidden)]
    pub fn particles(&self) -> Vec<&'static Particle> {
        self.particles.iter().map(|&particle| &self.theory.model().particles[particle]).collect()
    }

    /// The number of final particles.
    #[doc(hidden)]
    pub fn final_count(&self) -> usize {
        self.particles.len()
    }

    /// Its state in its family.
    #[doc(hidden)]
    pub fn listed(&self) -> Option<Listed<'static>> {
        self.listed
    }

    /// The user's number for each leg of the kernel, and whether the kernel serves the charge conjugate.
    #[doc(hidden)]
    pub fn legs(&self) -> (Vec<usize>, bool) {
        ((0..self.to_user.leg_count()).map(|leg| self.to_user.leg(leg)).collect(), self.to_user.mirrored)
    }
}

impl std::fmt::Display for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.particles().iter().map(|particle| &particle.name).join(" "))
    }
}

impl std::fmt::Debug for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
