//! Applies the tape of a kernel to a block of points. Each step serves several vectors, which pays for decoding it.

use wto_gen::internal::tape::{Function, Load, Step, Tape};

use super::kernel::{Batch, Weight};
use crate::kinematics::Legs;
use crate::simd::{At, Column, Complex, Job, Lanes, Real};

/// The accumulator then takes half of AVX2's registers.
const VECTORS: usize = 4;

type Register<L> = [Complex<L>; VECTORS];

/// The square of a helicity set, and those of its two colour flows.
pub(super) type Squares = [Column; 3];

pub(super) struct Interpret<'a> {
    pub tape: &'a Tape,
    pub batch: Batch<'a>,
    /// Empty, or one for each helicity set.
    pub squares: &'a mut [Squares],
}

impl Interpret<'_> {
    #[inline(always)]
    fn load<L: Lanes>(&self, load: Load, at: At<L>, argument: L) -> Complex<L> {
        let Batch { invariants: block, couplings, .. } = self.batch;
        let (x, column) = (block.at(at), |legs: wto_gen::internal::LegSet| Legs(legs.0).column());
        match load {
            Load::One => x.real(1.0).complex(),
            Load::Invariant(legs) => Real(at.get(&block.s[column(legs)])).complex(),
            Load::Angle(legs) => {
                Complex::new(at.get(&block.angle(column(legs))[0]), at.get(&block.angle(column(legs))[1]))
            }
            Load::Propagator(legs, particle) => {
                let s = Real(at.get(&block.s[column(legs)]));
                match particle {
                    None => Real(s.0.recip()).complex(),
                    Some(particle) if Legs(legs.0).is_timelike() => couplings.pole(particle).timelike(s),
                    Some(particle) => couplings.pole(particle).spacelike(s),
                }
            }
            Load::RealPropagator(legs, particle) => {
                couplings.pole(particle).stable(Real(at.get(&block.s[column(legs)]))).complex()
            }
            Load::Constant(index) => x.complex(couplings.constants[index]),
            Load::Input(first, false) => Real(at.get(block.wave(first))).complex(),
            Load::Input(first, true) => Complex::new(at.get(block.wave(first)), at.get(block.wave(first + 1))),
            Load::Mass(particle) => x.real(couplings.pole(particle).mass()).complex(),
            Load::OverMassSquared(particle) => x.complex(couplings.pole(particle).over_mass_squared()),
            Load::Function(Function::Recip, _, factor) => Real((argument * factor).recip()).complex(),
            Load::Function(Function::Sqrt, _, factor) => Real((argument * factor).sqrt()).complex(),
            Load::Function(Function::Ln, _, factor) => Real((argument * factor).ln()).complex(),
        }
    }
}

impl Job for Interpret<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        let empty: Register<L> = [Complex::new(zero, zero); VECTORS];
        let mut registers = vec![empty; self.tape.registers];
        for first in (0..self.batch.count.div_ceil(L::WIDTH)).step_by(VECTORS) {
            let (mut sum, mut m2) = (empty, [Real(zero); VECTORS]);
            // Closures would be compiled without the instruction set.
            macro_rules! each {
                ($v:ident, $($name:ident)* => $body:expr) => {{
                    $(let $name = &registers[$name as usize];)*
                    for $v in 0..VECTORS {
                        $(let $name = $name[$v];)*
                        $body;
                    }
                }};
            }
            for &step in &self.tape.steps {
                match step {
                    Step::AddProduct(a, b) => each!(v, a b => sum[v] = sum[v].plus_product(a, b)),
                    Step::SubtractProduct(a, b) => each!(v, a b => sum[v] = sum[v].minus_product(a, b)),
                    Step::AddScaledProduct(a, b, by) => each!(v, a b => sum[v] = sum[v].plus_product(scaled(a, by), b)),
                    Step::AddConjugateProduct(a, b, by) => {
                        each!(v, a b => sum[v] = sum[v].plus_product(scaled(a, by), b.conj()))
                    }
                    Step::AddRealProduct(a, b, by) => {
                        each!(v, a b => sum[v] = sum[v].plus_product(scaled(a, by), b.re))
                    }
                    Step::AddReals(a, b, by) => {
                        each!(v, a b => sum[v] = sum[v].plus_product(scaled(a, [by; 2]).re, b.re))
                    }
                    Step::Add(a, factor, is_conjugate) => {
                        let factor = self.tape.factors[factor as usize];
                        let (re, im) =
                            (Real(zero.splat(factor)), Real(zero.splat(if is_conjugate { -factor } else { factor })));
                        each!(v, a => sum[v] = Complex { re: sum[v].re.plus_product(a.re, re), im: sum[v].im.plus_product(a.im, im) });
                    }
                    Step::AddReal(a, factor) => {
                        let factor = Real(zero.splat(self.tape.factors[factor as usize]));
                        each!(v, a => sum[v] = sum[v].plus_product(a.re, factor));
                    }
                    Step::Store(to) => (registers[to as usize], sum) = (sum, empty),
                    Step::Load(to, load) => {
                        let load = self.tape.loads[load as usize];
                        let argument = if let Load::Function(_, from, _) = load { from } else { Tape::ZERO };
                        let mut loaded = empty;
                        each!(v, argument => loaded[v] = self.load(load, At::new(zero, first + v), argument.re.0));
                        registers[to as usize] = loaded;
                    }
                    Step::Square(set, [a, b]) => {
                        let weight: &Weight = &self.batch.couplings.weights[set as usize];
                        each!(v, a b => m2[v] = weight.two_flows(a, b, m2[v]));
                        if let Some([both, one, other]) = self.squares.get_mut(set as usize) {
                            each!(v, a b => {
                                let at = At::new(zero, first + v);
                                at.set(both, weight.two_flows(a, b, Real(zero)).0);
                                at.set(one, a.norm_squared());
                                at.set(other, b.norm_squared());
                            });
                        }
                    }
                }
            }
            for (v, m2) in m2.into_iter().enumerate() {
                At::new(zero, first + v).set(self.batch.m2, m2.0);
            }
        }
    }
}

#[inline(always)]
fn scaled<L: Lanes>(z: Complex<L>, [re, im]: [f32; 2]) -> Complex<L> {
    Complex::new(z.re.0 * f64::from(re), z.im.0 * f64::from(im))
}
