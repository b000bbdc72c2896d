//! Final states, and the kernels that serve them.

use itertools::Itertools;
use wto_gen::internal::{Extent, Gauge, Request, Species};

use super::listed::Listed;
use crate::Error;
use crate::amplitude::tables::{Family, Particle, Spin, State, Theory};
use crate::kinematics::{Finals, MAX_FINALS, Relabelling};

/// Two beams and their final particles, in the order in which the user named them.
#[derive(Clone, Copy)]
pub struct Process {
    pub(crate) theory: &'static Theory,
    /// `None` if no family has it.
    pub(crate) listed: Option<Listed>,
    /// The negative one.
    beam: usize,
    pub(crate) particles: Finals<usize>,
    /// From the kernel's legs to the user's. A state that only its charge conjugate declares is mirrored: CP relates them.
    pub(crate) to_user: Relabelling,
}

impl Theory {
    /// The process with these four particles, named as in the diagram files.
    pub fn process(&'static self, names: [&str; 4]) -> Result<Process, Error> {
        self.process_from(self.particles[self.beam].name, &names)
    }

    /// The process with two to six final particles, from a beam of this fermion and one of its antifermion.
    #[doc(hidden)]
    pub fn process_from(&'static self, beam: &str, names: &[&str]) -> Result<Process, Error> {
        let fermion = |name: &str| self.particles.iter().position(|p| p.name == name && p.spin == Spin::Fermion);
        let particles = (names.len() <= MAX_FINALS).then(|| names.iter().copied().map(fermion).collect::<Option<_>>());
        particles
            .flatten()
            .zip(fermion(beam))
            .and_then(|(particles, beam)| self.find(particles, beam))
            .ok_or_else(|| Error::UnknownProcess(names.join(" ")))
    }

    /// The numbered processes.
    pub fn catalogue(&'static self) -> impl Iterator<Item = (u32, Process)> {
        self.catalogue.iter().filter_map(|&(number, particles)| Some((number, self.find(particles.into(), self.beam)?)))
    }

    pub(super) fn find(&'static self, particles: Finals<usize>, beam: usize) -> Option<Process> {
        if particles.len() != 4 {
            return None;
        }
        self.listed(particles).filter(|_| beam == self.beam).or_else(|| {
            let declared = particles.iter().map(|&particle| &self.model().particles.all[particle]).collect_vec();
            let charge: f64 = declared.iter().map(|particle| particle.charge).sum();
            let process = Process {
                theory: self,
                listed: None,
                beam,
                particles,
                to_user: Relabelling::identity(particles.len()),
            };
            let is_balanced = charge.abs() < 1e-9 && declared.iter().filter(|particle| particle.is_anti).count() == 2;
            is_balanced.then(|| process.unlisted()).filter(|process| process.diagram_count() > 0)
        })
    }

    fn listed(&'static self, particles: Finals<usize>) -> Option<Process> {
        let states = self.families.iter().flat_map(|&family| family.states.iter().map(move |state| (family, state)));
        [false, true].into_iter().cartesian_product(states).find_map(|(mirrored, (family, state))| {
            let mut free = particles.map(Some);
            let places = state.particles.iter().map_while(|&particle| {
                let wanted = if mirrored { self.particles[particle].anti } else { particle };
                free.iter().position(|&candidate| candidate == Some(wanted)).inspect(|&place| free[place] = None)
            });
            Some(Process {
                theory: self,
                listed: Some(Listed { family, state }),
                beam: self.beam,
                particles,
                to_user: Relabelling { places: places.collect_array::<4>()?.into(), mirrored },
            })
        })
    }
}

impl Process {
    /// The lines inside each diagram that its family lists.
    #[doc(hidden)]
    pub fn listed_lines(&self) -> Vec<wto_gen::internal::Lines> {
        self.listed.iter().flat_map(|listed| listed.state.graphs.iter().map(|graph| listed.lines(graph))).collect()
    }

    /// The name of its family in the diagram files, or `generated`.
    pub fn family(&self) -> &'static str {
        self.listed.map_or("generated", |listed| listed.family.name)
    }

    /// The number of its Feynman diagrams: those that its family lists, or else all that the vertices allow.
    pub fn diagram_count(&self) -> usize {
        self.listed.map_or_else(
            || {
                let (flavours, active) = (self.flavours(), vec![true; self.theory.model().values.slots.len()]);
                let (gauge, extent) = (Gauge::Feynman, Extent::All);
                let request = Request {
                    flavours,
                    active,
                    with_defaults: true,
                    with_masses: false,
                    gauge,
                    subsets: 0,
                    only: None,
                    extent,
                };
                self.theory.generate(request).0.diagrams.len()
            },
            |listed| listed.state.graphs.len(),
        )
    }

    /// The same process with its legs in the order of a generated kernel: leptons before quarks, and never mirrored.
    pub(super) fn unlisted(self) -> Self {
        let declared = |place: &usize| &self.theory.model().particles.all[self.particles[*place]];
        let mut order = [0, 1, 2, 3];
        order.sort_by_key(|place| (declared(place).is_anti, declared(place).colours, declared(place).pdg.abs()));
        Self {
            listed: None,
            to_user: Relabelling { places: [0, 2, 1, 3].map(|rank| order[rank]).into(), mirrored: false },
            ..self
        }
    }

    /// The fermion whose field is on each leg of the kernel.
    pub(super) fn flavours(&self) -> [Species; 6] {
        std::array::from_fn(|leg| {
            let Some(place) = leg.checked_sub(2) else { return Species(self.beam) };
            let particle = self.particles[self.to_user.places[place]];
            Species(if (leg % 2 == 1) != self.to_user.mirrored {
                self.theory.particles[particle].anti
            } else {
                particle
            })
        })
    }

    #[doc(hidden)]
    pub fn theory(&self) -> &'static Theory {
        self.theory
    }

    /// The positive beam and the negative one.
    #[doc(hidden)]
    pub fn beams(&self) -> [&'static Particle; 2] {
        [self.theory.particles[self.beam].anti, self.beam].map(|beam| &self.theory.particles[beam])
    }

    /// Whether its family has a kernel for an option of the diagram files.
    #[doc(hidden)]
    pub fn has_option(&self, option: &str) -> bool {
        self.listed.iter().flat_map(|listed| listed.family.variants).any(|variant| variant.options.contains(&option))
    }

    #[doc(hidden)]
    pub fn particles(&self) -> Vec<&'static Particle> {
        self.particles.iter().map(|&particle| &self.theory.particles[particle]).collect()
    }

    /// The number of final particles.
    #[doc(hidden)]
    pub fn final_count(&self) -> usize {
        self.particles.len()
    }

    #[doc(hidden)]
    pub fn tables(&self) -> Option<(&'static Family, &'static State)> {
        self.listed.map(|listed| (listed.family, listed.state))
    }

    /// The user's number for each leg of the kernel, and whether the kernel serves the charge conjugate.
    #[doc(hidden)]
    pub fn legs(&self) -> (Vec<usize>, bool) {
        ((0..self.to_user.leg_count()).map(|leg| self.to_user.leg(leg)).collect(), self.to_user.mirrored)
    }

    /// 0, 1 or 2.
    pub(crate) fn quark_lines(&self) -> i32 {
        self.particles().iter().filter(|particle| particle.colours == 3).count() as i32 / 2
    }
}

impl std::fmt::Display for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.particles().iter().map(|particle| particle.name).join(" "))
    }
}

impl std::fmt::Debug for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
