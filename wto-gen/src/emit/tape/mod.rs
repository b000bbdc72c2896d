//! The second back end: the expression graph as a list of steps, which the runtime applies to blocks of points.
#![allow(missing_docs)]

mod registers;
mod writer;

use std::hash::{Hash, Hasher};

use crate::algebra::kernel::Kernel;
pub use crate::algebra::program::Function;
use crate::model::LegSet;

/// A place for a complex number in each lane.
pub type Register = u32;

/// A real number that is compared and hashed by its bits.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub struct Number(u64);

impl Number {
    fn new(value: f64) -> Self {
        Self(value.to_bits())
    }

    #[inline(always)]
    pub fn get(self) -> f64 {
        f64::from_bits(self.0)
    }
}

/// What a register can be loaded with.
#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Load {
    Number(Number),
    Invariant(LegSet),
    Angle(LegSet),
    /// Of a particle, if it has a mass.
    Propagator(LegSet, Option<u8>),
    /// The same for one without a width.
    RealPropagator(LegSet, u8),
    Constant(usize),
    /// A column, and whether the next is its imaginary part.
    Input(usize, bool),
    Mass(u8),
    OverMassSquared(u8),
    /// Of the real part of a register, times a factor.
    Function(Function, Register, Number),
}

/// The products in a sum come in several forms, so that signs cost nothing. These are the bits of a form: the product is
/// subtracted, its first factor is conjugated, its second is real; or, with none of the last two, both are conjugated.
pub mod form {
    pub const MINUS: usize = 1;
    pub const CONJUGATE: usize = 2;
    pub const BY_REAL: usize = 4;
    pub const BOTH_CONJUGATE: usize = 8;
    pub const COUNT: usize = 10;
}

#[derive(Clone, Copy, Debug, PartialEq, Hash)]
pub enum Step {
    /// The sum of so many products of each form, whose factors are the next of [`Tape::operands`].
    Sum(Register, [u32; form::COUNT]),
    Load(Register, Load),
    /// Adds the square of a helicity set to the result. Its colour flows are the next of [`Tape::amplitudes`].
    Square(usize),
    /// Gives a register out, as the output with this number.
    Output(Register, u32),
}

#[derive(Clone, Debug, Default, PartialEq, Hash)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub operands: Vec<[Register; 2]>,
    /// For each square, the register of each colour flow. A flow that vanishes has [`Tape::ZERO`].
    pub amplitudes: Vec<Register>,
    pub flows: usize,
    pub registers: usize,
    /// The numbers of the kernel's constants and of its helicity sets.
    pub constants: usize,
    sets: usize,
    /// Real operations a point, with a fused multiply-add as one.
    pub operations: usize,
}

/// A step with its operands. Task n writes the register n + 1.
struct Task {
    step: Step,
    operands: Vec<[Register; 2]>,
    amplitudes: Vec<Register>,
}

impl Tape {
    /// No step writes to it.
    pub const ZERO: Register = 0;

    pub fn new(kernel: &Kernel) -> Self {
        let (tasks, operations) = writer::write(kernel);
        let flows = kernel.amplitudes.first().map_or(0, Vec::len);
        Self {
            operations,
            flows,
            constants: kernel.constant_count(),
            sets: kernel.sets.len(),
            ..registers::allocate(tasks)
        }
    }

    /// The same for tapes that compute the same, in every build.
    pub fn fingerprint(&self) -> u64 {
        let mut hasher = Fnv(0xcbf2_9ce4_8422_2325);
        self.hash(&mut hasher);
        hasher.finish()
    }
}

/// The hash of Fowler, Noll and Vo. Unlike that of the standard library, it is the same in a build script and in the
/// program that is built.
struct Fnv(u64);

impl Hasher for Fnv {
    fn finish(&self) -> u64 {
        self.0
    }

    fn write(&mut self, bytes: &[u8]) {
        self.0 = bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
    }

    // A build script may run on another kind of machine than the program.
    fn write_usize(&mut self, value: usize) {
        self.write(&(value as u64).to_le_bytes());
    }
}
