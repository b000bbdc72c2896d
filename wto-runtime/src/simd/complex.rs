//! Real and complex numbers in lanes, with the fused operations that generated code is made of.

use super::Lanes;

/// A real number in each lane.
#[derive(Clone, Copy)]
pub struct Real<L>(pub L);

/// A complex number in each lane.
#[derive(Clone, Copy)]
pub struct Complex<L> {
    /// The real part.
    pub re: Real<L>,
    /// The imaginary part.
    pub im: Real<L>,
}

/// Multiplication by a `B`, alone or onto a sum.
pub trait Factor<B, L>: Copy {
    /// Real if both factors are.
    type Product;
    /// The product.
    fn times(self, other: B) -> Self::Product;
    /// The product plus `sum`.
    fn onto(self, other: B, sum: Complex<L>) -> Complex<L>;
    /// Minus `self`.
    fn opposite(self) -> Self;
}

#[allow(missing_docs)]
impl<L: Lanes> Real<L> {
    #[inline(always)]
    pub fn negated(self) -> Self {
        Self(-self.0)
    }

    #[inline(always)]
    pub fn complex(self) -> Complex<L> {
        Complex::new(self.0, self.0.splat(0.0))
    }

    #[inline(always)]
    pub fn plus(self, other: Self) -> Self {
        Self(self.0 + other.0)
    }

    #[inline(always)]
    pub fn minus(self, other: Self) -> Self {
        Self(self.0 - other.0)
    }

    #[inline(always)]
    pub fn plus_product(self, a: Self, b: Self) -> Self {
        Self(a.0.mul_add(b.0, self.0))
    }

    #[inline(always)]
    pub fn minus_product(self, a: Self, b: Self) -> Self {
        Self((-a.0).mul_add(b.0, self.0))
    }
}

#[allow(missing_docs)]
impl<L: Lanes> Complex<L> {
    #[inline(always)]
    pub(crate) fn new(re: L, im: L) -> Self {
        Self { re: Real(re), im: Real(im) }
    }

    #[inline(always)]
    pub(crate) fn norm_squared(self) -> L {
        self.re.times(self.re).plus_product(self.im, self.im).0
    }

    #[inline(always)]
    pub fn conj(self) -> Self {
        Self { re: self.re, im: self.im.negated() }
    }

    #[inline(always)]
    pub fn negated(self) -> Self {
        Self { re: self.re.negated(), im: self.im.negated() }
    }

    /// The optimiser drops the multiplication by one.
    #[inline(always)]
    pub fn plus(self, other: impl Factor<Real<L>, L>) -> Self {
        other.onto(Real(self.re.0.splat(1.0)), self)
    }

    #[inline(always)]
    pub fn minus(self, other: impl Factor<Real<L>, L>) -> Self {
        self.plus(other.opposite())
    }

    #[inline(always)]
    pub fn plus_product<B>(self, a: impl Factor<B, L>, b: B) -> Self {
        a.onto(b, self)
    }

    #[inline(always)]
    pub fn minus_product<B>(self, a: impl Factor<B, L>, b: B) -> Self {
        a.opposite().onto(b, self)
    }
}

macro_rules! factor {
    ($A:ident * $B:ident = $Product:ident, |$a:ident, $b:ident| $times:expr, |$sum:ident| $onto:expr) => {
        impl<L: Lanes> Factor<$B<L>, L> for $A<L> {
            type Product = $Product<L>;

            #[inline(always)]
            fn times(self, $b: $B<L>) -> $Product<L> {
                let $a = self;
                $times
            }

            #[inline(always)]
            fn onto(self, $b: $B<L>, $sum: Complex<L>) -> Complex<L> {
                let $a = self;
                $onto
            }

            #[inline(always)]
            fn opposite(self) -> Self {
                self.negated()
            }
        }
    };
}

factor!(Real * Real = Real, |a, b| Real(a.0 * b.0), |sum| Complex { re: sum.re.plus_product(a, b), im: sum.im });
factor!(Real * Complex = Complex, |a, b| b.times(a), |sum| b.onto(a, sum));
factor!(Complex * Real = Complex, |a, b| Complex::new(a.re.0 * b.0, a.im.0 * b.0), |sum| Complex {
    re: sum.re.plus_product(a.re, b),
    im: sum.im.plus_product(a.im, b)
});
factor!(
    Complex * Complex = Complex,
    |a, b| Complex {
        re: Real(a.re.0 * b.re.0).minus_product(a.im, b.im),
        im: Real(a.re.0 * b.im.0).plus_product(a.im, b.re)
    },
    |sum| Complex {
        re: sum.re.plus_product(a.re, b.re).minus_product(a.im, b.im),
        im: sum.im.plus_product(a.re, b.im).plus_product(a.im, b.re)
    }
);
