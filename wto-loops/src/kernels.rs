//! The kernels of a process as tapes, and the list of its integrals. They depend on no input.

use itertools::Itertools;
use rayon::prelude::*;
use wto_gen::internal::tape::Tape;
use wto_gen::internal::{ColourBasis, Helicities, LoopKernel, LoopLine, Output};
use wto_integrals::{Line, Loops, MONOMIALS, monomial};
use wto_runtime::kernel::Couplings;

use crate::inputs::Values;
use crate::{Error, Process};

/// The place of the rational term among the sums of a point. The coefficients of the numerators follow it.
pub(crate) const RATIONAL: usize = 0;

/// One kernel, ready to run.
pub(crate) struct Code {
    pub tape: Tape,
    /// The slot of the model that each constant is.
    slots: Vec<usize>,
    /// The sum that each output goes to.
    pub places: Vec<usize>,
}

/// All that the amplitudes of a process share, whatever their inputs and polarisations.
pub struct Kernels {
    pub(crate) process: Process,
    /// Those in which the Born amplitude does not vanish.
    pub(crate) sets: Vec<Helicities>,
    pub(crate) colour: ColourBasis,
    /// It gives each flow of each set.
    pub(crate) born: Code,
    /// One for each set.
    pub(crate) numerators: Vec<Code>,
    /// The number of sums that those add to.
    pub(crate) sums: usize,
    pub(crate) loops: Loops,
    /// The slot of each mass in those loops. A massless line has none.
    pub(crate) masses: Vec<Option<usize>>,
}

/// A kernel whose outputs have no places yet.
struct Written {
    tape: Tape,
    slots: Vec<usize>,
    outputs: Vec<Output>,
}

impl Written {
    fn new(LoopKernel { kernel, slots, outputs }: LoopKernel) -> Self {
        Self { tape: Tape::new(&kernel), slots, outputs }
    }

    fn placed(self, place: impl Fn(Output) -> usize) -> Code {
        Code { tape: self.tape, slots: self.slots, places: self.outputs.into_iter().map(place).collect() }
    }
}

impl Code {
    pub fn couplings(&self, values: &Values) -> Couplings {
        Couplings::with_complex_masses(self.slots.iter().map(|&slot| values.slots[slot]).collect(), &values.masses)
    }
}

impl Kernels {
    /// Generates them.
    pub fn new(process: Process) -> Result<Self, Error> {
        let one_loop = process.one_loop()?;
        let written: Vec<Written> =
            one_loop.sets.par_iter().map(|&set| Written::new(one_loop.loop_kernel(set))).collect();

        let mut ranks = vec![None; one_loop.integrals().len()];
        for output in written.iter().flat_map(|own| &own.outputs) {
            if let Output::Numerator { integral, powers } = *output {
                ranks[integral] = ranks[integral].max(Some(powers.iter().sum::<usize>()));
            }
        }
        let masses = one_loop.integrals().iter().flatten().map(|line| line.mass).unique().collect_vec();
        let line = |own: &LoopLine| {
            let mass = masses.iter().position(|&mass| mass == own.mass).expect("all masses are listed");
            Line { legs: own.legs.0.into(), mass }
        };
        let (mut loops, mut starts, mut sums) = (Loops::new(process.incoming.len()), Vec::new(), RATIONAL + 1);
        for (lines, rank) in one_loop.integrals().iter().zip(ranks) {
            starts.push(sums);
            if let Some(rank) = rank {
                loops.add(&lines.iter().map(line).collect_vec(), rank);
                sums += MONOMIALS[rank];
            }
        }

        let place = |output: Output| match output {
            Output::Born { set, flow } => set * one_loop.colour.flows.len() + flow,
            Output::Rational => RATIONAL,
            Output::Numerator { integral, powers } => starts[integral] + monomial(powers),
        };
        let numerators = written.into_iter().map(|own| own.placed(place)).collect();
        let born = Written::new(one_loop.born_kernel()).placed(place);
        Ok(Self { process, sets: one_loop.sets, colour: one_loop.colour, born, numerators, sums, loops, masses })
    }

    /// The real operations that the numerators of a point take.
    pub fn operations(&self) -> usize {
        self.numerators.iter().map(|code| code.tape.operations).sum()
    }

    /// The number of scalar integrals with two to six lines that the reduction meets.
    pub fn scalar_integrals(&self) -> [usize; 5] {
        self.loops.counts()
    }
}
