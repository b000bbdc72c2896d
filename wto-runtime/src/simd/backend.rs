//! What differs between instruction sets, beyond pulp's common operations.

use pulp::Simd;
use pulp::bytemuck::cast_slice_mut;

use super::lanes::{Lanes, Table};
use super::single::Single;

pub(super) trait Backend: Simd {
    /// One lane, with fused multiply-adds if this set has them.
    type Single: Lanes + Default;

    /// 1/x and 1/√x to 14 bits, where refining those beats the divider.
    #[inline(always)]
    fn rough_inverses(self, _: Self::f64s) -> Option<[Self::f64s; 2]> {
        None
    }

    /// `a` if it is smaller, else `b`; so `b` for NaN.
    #[inline(always)]
    fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.select_f64s(self.less_than_f64s(a, b), a, b)
    }

    /// Likewise if it is larger.
    #[inline(always)]
    fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        self.select_f64s(self.less_than_f64s(b, a), a, b)
    }

    /// The entry of `table` that the lowest bits of each lane name.
    #[inline(always)]
    fn look_up(self, table: &Table, mut index: Self::f64s) -> Self::f64s {
        for lane in cast_slice_mut::<_, f64>(std::slice::from_mut(&mut index)) {
            *lane = table[lane.to_bits() as usize % table.len()];
        }
        index
    }
}

impl Backend for pulp::Scalar {
    type Single = Single<{ cfg!(target_arch = "aarch64") }>;
}

#[cfg(target_arch = "x86_64")]
impl Backend for pulp::x86::V3 {
    type Single = Single<true>;

    #[inline(always)]
    fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx._mm256_min_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx._mm256_max_pd(pulp::cast(a), pulp::cast(b)))
    }
}

#[cfg(target_arch = "x86_64")]
impl Backend for pulp::x86::V4 {
    type Single = Single<true>;

    #[inline(always)]
    fn lesser(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512f._mm512_min_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn greater(self, a: Self::f64s, b: Self::f64s) -> Self::f64s {
        pulp::cast(self.avx512f._mm512_max_pd(pulp::cast(a), pulp::cast(b)))
    }

    #[inline(always)]
    fn rough_inverses(self, x: Self::f64s) -> Option<[Self::f64s; 2]> {
        Some(pulp::cast([self.avx512f._mm512_rcp14_pd(pulp::cast(x)), self.avx512f._mm512_rsqrt14_pd(pulp::cast(x))]))
    }

    #[inline(always)]
    fn look_up(self, table: &Table, index: Self::f64s) -> Self::f64s {
        let ([a, b, c, d], index, set) = (pulp::cast(*table), pulp::cast(index), self.avx512f);
        let (low, high) = (set._mm512_permutex2var_pd(a, index, b), set._mm512_permutex2var_pd(c, index, d));
        pulp::cast(set._mm512_mask_blend_pd(set._mm512_test_epi64_mask(index, set._mm512_set1_epi64(16)), low, high))
    }
}
