//! Operators for pulp's vectors.

use std::ops::{Add, Div, Mul, Neg, Sub};

use pulp::bytemuck::{cast_slice, cast_slice_mut, pod_read_unaligned};

use super::backend::Backend;

/// As many values as four of the widest vectors hold.
pub type Table = [f64; 32];

/// Several `f64`s that compute as one. A value also proves that its instruction set is there, so new ones are made
/// from old ones.
pub trait Lanes:
    'static
    + Copy
    + Add<Output = Self>
    + Sub<Output = Self>
    + Mul<Output = Self>
    + Div<Output = Self>
    + Neg<Output = Self>
    + Add<f64, Output = Self>
    + Sub<f64, Output = Self>
    + Mul<f64, Output = Self>
{
    /// The number of lanes.
    const WIDTH: usize;
    /// One lane that rounds in the same way.
    type Single: Lanes + Default;

    /// `value` in every lane.
    fn splat(self, value: f64) -> Self;
    /// Reads exactly [`Self::WIDTH`] values.
    fn load(self, values: &[f64]) -> Self;
    /// Writes exactly [`Self::WIDTH`] values.
    fn store(self, values: &mut [f64]);
    /// `self * factor + term`, fused where the processor can.
    fn mul_add(self, factor: Self, term: Self) -> Self;
    /// The square root.
    fn sqrt(self) -> Self;
    /// The absolute value.
    fn abs(self) -> Self;
    /// `then` where `self < limit`, else `otherwise`; so `otherwise` for NaN.
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self;
    /// Changes the bits of each lane.
    fn map_bits(self, change: impl Fn(u64) -> u64 + Copy) -> Self;

    /// The entry of `table` that the lowest bits of each lane name.
    fn look_up(self, table: &Table) -> Self;

    /// The smaller one; `self` if either is NaN.
    #[inline(always)]
    fn min(self, other: Self) -> Self {
        other.if_below(self, other, self)
    }

    /// The larger one; `self` if either is NaN.
    #[inline(always)]
    fn max(self, other: Self) -> Self {
        self.if_below(other, other, self)
    }

    /// One over the square root. Like [`Self::recip`], it may give NaN for zero and infinity.
    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        self.sqrt().recip()
    }

    /// One over `self`.
    #[inline(always)]
    fn recip(self) -> Self {
        self.splat(1.0) / self
    }

    /// The natural logarithm of a positive, normal number.
    #[inline(always)]
    fn ln(self) -> Self {
        super::math::ln(self)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Vector<S: Backend>(S, S::f64s);

impl<S: Backend> Vector<S> {
    #[inline(always)]
    pub fn zero(simd: S) -> Self {
        Self(simd, simd.splat_f64s(0.0))
    }
}

/// Two vectors side by side. Phase space is one long chain of dependent steps, and this fills the waits.
#[derive(Clone, Copy)]
pub struct Twice<L>(pub L, pub L);

macro_rules! operator {
    ($Trait:ident, $method:ident, $simd:ident) => {
        impl<S: Backend> $Trait for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0, self.0.$simd(self.1, other.1))
            }
        }

        impl<S: Backend> $Trait<f64> for Vector<S> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }

        impl<L: Lanes> $Trait for Twice<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: Self) -> Self {
                Self(self.0.$method(other.0), self.1.$method(other.1))
            }
        }

        impl<L: Lanes> $Trait<f64> for Twice<L> {
            type Output = Self;
            #[inline(always)]
            fn $method(self, other: f64) -> Self {
                self.$method(self.splat(other))
            }
        }
    };
}

operator!(Add, add, add_f64s);
operator!(Sub, sub, sub_f64s);
operator!(Mul, mul, mul_f64s);
operator!(Div, div, div_f64s);

impl<S: Backend> Neg for Vector<S> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(self.0, self.0.neg_f64s(self.1))
    }
}

impl<L: Lanes> Neg for Twice<L> {
    type Output = Self;
    #[inline(always)]
    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

impl<S: Backend> Lanes for Vector<S> {
    const WIDTH: usize = S::F64_LANES;
    type Single = S::Single;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0, self.0.splat_f64s(value))
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(self.0, pod_read_unaligned(cast_slice(values)))
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        values.copy_from_slice(cast_slice(std::slice::from_ref(&self.1)));
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0, self.0.mul_add_e_f64s(self.1, factor.1, term.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        match self.0.rough_inverses(self.1) {
            Some(_) => self * (self + 1e-300).inverse_sqrt(),
            None => Self(self.0, self.0.sqrt_f64s(self.1)),
        }
    }

    #[inline(always)]
    fn recip(self) -> Self {
        let Some([rough, _]) = self.0.rough_inverses(self.1) else { return self.splat(1.0) / self };
        // 1/x = r / (1 − e), with e = 1 − x r, to third order.
        let rough = Self(self.0, rough);
        let error = (-self).mul_add(rough, self.splat(1.0));
        let better = rough.mul_add(error, rough);
        better.mul_add(error * error, better)
    }

    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        let Some([_, rough]) = self.0.rough_inverses(self.1) else { return self.sqrt().recip() };
        // 1/√x = r / √(1 − e), with e = 1 − x r², to third order.
        let rough = Self(self.0, rough);
        let error = (-self * rough).mul_add(rough, self.splat(1.0));
        let series = error.mul_add(self.splat(5.0 / 16.0), self.splat(3.0 / 8.0)).mul_add(error, self.splat(0.5));
        (rough * error).mul_add(series, rough)
    }

    #[inline(always)]
    fn look_up(self, table: &Table) -> Self {
        Self(self.0, self.0.look_up(table, self.1))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0, self.0.abs_f64s(self.1))
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0, self.0.lesser(other.1, self.1))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0, self.0.greater(other.1, self.1))
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0, self.0.select_f64s(self.0.less_than_f64s(self.1, limit.1), then.1, otherwise.1))
    }

    #[inline(always)]
    fn map_bits(mut self, change: impl Fn(u64) -> u64 + Copy) -> Self {
        for bits in cast_slice_mut::<_, u64>(std::slice::from_mut(&mut self.1)) {
            *bits = change(*bits);
        }
        self
    }
}

impl<L: Lanes> Lanes for Twice<L> {
    const WIDTH: usize = 2 * L::WIDTH;
    type Single = L::Single;

    #[inline(always)]
    fn splat(self, value: f64) -> Self {
        Self(self.0.splat(value), self.0.splat(value))
    }

    #[inline(always)]
    fn load(self, values: &[f64]) -> Self {
        Self(self.0.load(&values[..L::WIDTH]), self.0.load(&values[L::WIDTH..]))
    }

    #[inline(always)]
    fn store(self, values: &mut [f64]) {
        self.0.store(&mut values[..L::WIDTH]);
        self.1.store(&mut values[L::WIDTH..]);
    }

    #[inline(always)]
    fn mul_add(self, factor: Self, term: Self) -> Self {
        Self(self.0.mul_add(factor.0, term.0), self.1.mul_add(factor.1, term.1))
    }

    #[inline(always)]
    fn sqrt(self) -> Self {
        Self(self.0.sqrt(), self.1.sqrt())
    }

    #[inline(always)]
    fn recip(self) -> Self {
        Self(self.0.recip(), self.1.recip())
    }

    #[inline(always)]
    fn inverse_sqrt(self) -> Self {
        Self(self.0.inverse_sqrt(), self.1.inverse_sqrt())
    }

    #[inline(always)]
    fn look_up(self, table: &Table) -> Self {
        Self(self.0.look_up(table), self.1.look_up(table))
    }

    #[inline(always)]
    fn abs(self) -> Self {
        Self(self.0.abs(), self.1.abs())
    }

    #[inline(always)]
    fn min(self, other: Self) -> Self {
        Self(self.0.min(other.0), self.1.min(other.1))
    }

    #[inline(always)]
    fn max(self, other: Self) -> Self {
        Self(self.0.max(other.0), self.1.max(other.1))
    }

    #[inline(always)]
    fn if_below(self, limit: Self, then: Self, otherwise: Self) -> Self {
        Self(self.0.if_below(limit.0, then.0, otherwise.0), self.1.if_below(limit.1, then.1, otherwise.1))
    }

    #[inline(always)]
    fn map_bits(self, change: impl Fn(u64) -> u64 + Copy) -> Self {
        Self(self.0.map_bits(change), self.1.map_bits(change))
    }
}
