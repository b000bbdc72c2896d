//! Final states, and the kernels that serve them.

use itertools::Itertools;

use crate::Error;
use crate::amplitude::tables::{Family, Particle, State, Theory};
use crate::kinematics::Relabelling;

/// e⁺e⁻ → four fermions, in the order in which the user named them.
#[derive(Clone, Copy)]
pub struct Process {
    pub(crate) theory: &'static Theory,
    pub(crate) family: &'static Family,
    pub(crate) state: &'static State,
    pub(crate) particles: [usize; 4],
    /// From the kernel's legs to the user's. A state that only its charge conjugate declares is mirrored: CP relates them.
    pub(crate) to_user: Relabelling,
}

impl Theory {
    /// The process with these four particles, named as in the diagram files.
    pub fn process(&'static self, names: [&str; 4]) -> Result<Process, Error> {
        let particles =
            names.iter().filter_map(|name| self.particles.iter().position(|p| p.name == *name)).collect_array();
        particles.and_then(|particles| self.find(particles)).ok_or_else(|| Error::UnknownProcess(names.join(" ")))
    }

    /// The numbered processes.
    pub fn catalogue(&'static self) -> impl Iterator<Item = (u32, Process)> {
        self.catalogue.iter().filter_map(|&(number, particles)| Some((number, self.find(particles)?)))
    }

    fn find(&'static self, particles: [usize; 4]) -> Option<Process> {
        let states = self.families.iter().flat_map(|&family| family.states.iter().map(move |state| (family, state)));
        [false, true].into_iter().cartesian_product(states).find_map(|(mirrored, (family, state))| {
            let mut free = particles.map(Some);
            let places = state.particles.iter().map_while(|&particle| {
                let wanted = if mirrored { self.particles[particle].anti } else { particle };
                free.iter().position(|&candidate| candidate == Some(wanted)).inspect(|&place| free[place] = None)
            });
            Some(Process {
                theory: self,
                family,
                state,
                particles,
                to_user: Relabelling { places: places.collect_array()?, mirrored },
            })
        })
    }
}

impl Process {
    /// The name of its family in the diagram files.
    pub fn family(&self) -> &'static str {
        self.family.name
    }

    /// The number of its Feynman diagrams.
    pub fn diagram_count(&self) -> usize {
        self.state.graphs.len()
    }

    #[doc(hidden)]
    pub fn theory(&self) -> &'static Theory {
        self.theory
    }

    /// The positive beam and the negative one.
    #[doc(hidden)]
    pub fn beams(&self) -> [&'static Particle; 2] {
        [self.theory.particles[self.theory.beam].anti, self.theory.beam].map(|beam| &self.theory.particles[beam])
    }

    /// Whether its family has a kernel for an option of the diagram files.
    #[doc(hidden)]
    pub fn has_option(&self, option: &str) -> bool {
        self.family.variants.iter().any(|variant| variant.options.contains(&option))
    }

    #[doc(hidden)]
    pub fn particles(&self) -> [&'static Particle; 4] {
        self.particles.map(|particle| &self.theory.particles[particle])
    }

    #[doc(hidden)]
    pub fn tables(&self) -> (&'static Family, &'static State) {
        (self.family, self.state)
    }

    /// The user's number for each leg of the kernel, and whether the kernel serves the charge conjugate.
    #[doc(hidden)]
    pub fn legs(&self) -> ([usize; 6], bool) {
        (std::array::from_fn(|leg| self.to_user.leg(leg)), self.to_user.mirrored)
    }

    /// 0, 1 or 2.
    pub(crate) fn quark_lines(&self) -> i32 {
        self.particles().iter().filter(|particle| particle.colours == 3).count() as i32 / 2
    }
}

impl std::fmt::Display for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        f.pad(&self.particles().map(|particle| particle.name).join(" "))
    }
}

impl std::fmt::Debug for Process {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        std::fmt::Display::fmt(self, f)
    }
}
