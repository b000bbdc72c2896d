//! One lane, in which kernels are written for the compiler's loop vectoriser.
//!
//! A kernel is straight-line code on columns, which is all that the vectoriser needs. Written with intrinsics, the
//! kernels take eight times as long to compile, and the largest run a third slower.

use std::ops::{Add, Div, Mul, Neg, Sub};

use super::lanes::{Lanes, Table};

#[derive(Clone, Copy, Default)]
pub(crate) struct Single<const FUSED: bool>(f64);

/// A plain number, for functions that are written for lanes.
pub(crate) type Scalar = Single<false>;

impl Scalar {
    pub fn new(value: f64) -> Self {
        Self(value)
    }

    pub fn value(self) -> f64 {
        self.0
    }
}

macro_rules! operator {
    ($($Trait:ident $method:ident),*) => {$(
        impl<const FUSED: bool> $Trait for Single<FUSED> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0))
            }
        }

        impl<const FUSED: bool> $Trait<f64> for Single<FUSED> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                Self(self.0.$method(other))
            }
        }
    )*};
}

operator!(Add add, Sub sub, Mul mul, Div div);

impl<const FUSED: bool> Neg for Single<FUSED> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0)
    }
}

impl<const FUSED: bool> Lanes for Single<FUSED> {
    const WIDTH: usize = 1;
    type Single = Self;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(value)
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(values[0])
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values[0] = self.0;
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(if FUSED { self.0.mul_add(factor.0, term.0) } else { self.0 * factor.0 + term.0 })
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt())
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs())
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        if self.0 < limit.0 { then } else { otherwise }
    }

    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64 + Copy) -> Self {
        Self(f64::from_bits(change(self.0.to_bits())))
    }

    #[inline(always)]
    fn look_up(self, table: &Table) -> Self {
        Self(table[self.0.to_bits() as usize % table.len()])
    }
}
