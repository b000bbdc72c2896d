//! Arithmetic in SIMD lanes, one phase-space point a lane, with the instruction set chosen at run time.
//!
//! Everything between [`Isa::run`] and the lanes must be inlined, or it is compiled without the instruction set.

mod backend;
mod complex;
mod lanes;
pub mod math;
mod single;

pub use complex::{Complex, Factor, Real};
pub use lanes::Lanes;
pub(crate) use lanes::Table;
pub use lanes::Twice;
use lanes::Vector;
pub(crate) use single::Scalar;

/// The number of points that pass through the stages together.
pub const BLOCK: usize = 64;

/// One quantity for each point of a block.
#[derive(Clone, Copy)]
#[repr(align(64))]
pub struct Column(pub [f64; BLOCK]);

impl Default for Column {
    fn default() -> Self {
        Self([0.0; BLOCK])
    }
}

impl Column {
    /// Replaces each value by a function of it and of the other column's.
    #[inline(always)]
    pub fn combine(&mut self, other: &Self, function: impl Fn(f64, f64) -> f64) {
        for point in 0..BLOCK {
            self.0[point] = function(self.0[point], other.0[point]);
        }
    }
}

/// The points of a block that one vector holds.
#[derive(Clone, Copy)]
pub struct At<L> {
    pub zero: L,
    start: usize,
}

impl<L: Lanes> At<L> {
    /// The vector with this number. The remainder spares every load its bounds check.
    #[inline(always)]
    pub fn new(zero: L, vector: usize) -> Self {
        Self { zero, start: vector % (BLOCK / L::WIDTH) * L::WIDTH }
    }

    /// Those that cover the first `count` points, two at a time: for chains of steps that each wait for the last.
    #[inline(always)]
    pub fn interleaved(zero: L, count: usize) -> impl Iterator<Item = At<Twice<L>>> {
        (0..count.div_ceil(2 * L::WIDTH)).map(move |vector| At::new(Twice(zero, zero), vector))
    }

    #[inline(always)]
    pub fn get(self, column: &Column) -> L {
        self.zero.load(&column.0[self.start..self.start + L::WIDTH])
    }

    #[inline(always)]
    pub fn set(self, column: &mut Column, value: L) {
        value.store(&mut column.0[self.start..self.start + L::WIDTH]);
    }
}

/// Work that is written once for all instruction sets.
pub trait Job {
    fn run<L: Lanes>(self, zero: L);
}

/// An instruction set that this machine has.
#[derive(Clone, Copy, Debug)]
pub struct Isa(Tier);

#[derive(Clone, Copy, Debug)]
enum Tier {
    #[cfg(target_arch = "x86_64")]
    Avx512(pulp::x86::V4),
    #[cfg(target_arch = "x86_64")]
    Avx2(pulp::x86::V3),
    Portable,
}

impl Isa {
    /// All that this machine has, the fastest first.
    pub fn available() -> Vec<Self> {
        let tiers = [
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V4::try_new().map(Tier::Avx512),
            #[cfg(target_arch = "x86_64")]
            pulp::x86::V3::try_new().map(Tier::Avx2),
            Some(Tier::Portable),
        ];
        tiers.into_iter().flatten().map(Self).collect()
    }

    /// `avx512`, `avx2` or `portable`.
    pub fn name(self) -> &'static str {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512(_) => "avx512",
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2(_) => "avx2",
            Tier::Portable => "portable",
        }
    }

    #[inline(always)]
    #[doc(hidden)]
    pub fn run(self, job: impl Job) {
        match self.0 {
            #[cfg(target_arch = "x86_64")]
            Tier::Avx512(simd) => simd.vectorize(WithLanes(simd, job)),
            #[cfg(target_arch = "x86_64")]
            Tier::Avx2(simd) => simd.vectorize(WithLanes(simd, job)),
            Tier::Portable => job.run(Vector::zero(pulp::Scalar)),
        }
    }
}

impl Default for Isa {
    /// The fastest.
    fn default() -> Self {
        Self::available()[0]
    }
}

struct WithLanes<S, J>(S, J);

impl<S: backend::Backend, J: Job> pulp::NullaryFnOnce for WithLanes<S, J> {
    type Output = ();

    #[inline(always)]
    fn call(self) {
        // Without an aligned local the stack is not aligned, and vectors that are spilled to it straddle cache lines.
        let aligned = std::mem::MaybeUninit::<Column>::uninit();
        std::hint::black_box(&aligned);
        self.1.run(Vector::zero(self.0));
    }
}
