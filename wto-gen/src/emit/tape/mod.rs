//! The second back end: the expression graph as a list of steps, which the runtime applies to blocks of points.
#![allow(missing_docs)]

mod registers;
mod writer;

use std::hash::{Hash, Hasher};

use crate::algebra::kernel::Kernel;
use crate::model::LegSet;

/// A place for a complex number in each lane.
pub type Register = u32;

/// What a register can be loaded with.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Load {
    Number(f64),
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
    Function(Function, Register, f64),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Function {
    Recip,
    Sqrt,
    Ln,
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

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Step {
    /// The sum of so many products of each form, whose factors are the next of [`Tape::operands`].
    Sum(Register, [u32; form::COUNT]),
    Load(Register, Load),
    /// Adds the square of a helicity set to the result. Its colour flows that vanish have the register [`Tape::ZERO`].
    Square(usize, [Register; 2]),
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Tape {
    pub steps: Vec<Step>,
    pub operands: Vec<[Register; 2]>,
    pub registers: usize,
    /// Real operations a point, with a fused multiply-add as one.
    pub operations: usize,
}

/// A step with its operands. Task n writes the register n + 1.
struct Task {
    step: Step,
    operands: Vec<[Register; 2]>,
}

impl Tape {
    /// No step writes to it.
    pub const ZERO: Register = 0;

    pub fn new(kernel: &Kernel) -> Self {
        let (tasks, operations) = writer::write(kernel);
        Self { operations, ..registers::allocate(tasks) }
    }

    /// The same for tapes that compute the same, in every build.
    pub fn fingerprint(&self) -> u64 {
        struct Fnv(u64);
        impl Hasher for Fnv {
            fn finish(&self) -> u64 {
                self.0
            }

            fn write(&mut self, bytes: &[u8]) {
                self.0 =
                    bytes.iter().fold(self.0, |hash, &byte| (hash ^ u64::from(byte)).wrapping_mul(0x100_0000_01b3));
            }
        }
        let mut hasher = Fnv(0xcbf2_9ce4_8422_2325);
        format!("{self:?}").hash(&mut hasher);
        hasher.finish()
    }
}
