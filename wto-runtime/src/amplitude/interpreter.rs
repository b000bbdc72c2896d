//! Applies the tape of a kernel to a block of points. Each step serves several vectors, which pays for decoding it.

use std::any::Any;
use std::cell::Cell;

use num_complex::Complex64;
use wto_gen::internal::tape::{Function, Load, Step, Tape, form};

use super::kernel::Batch;
use super::outputs::Sums;
use super::part::Squares;
use crate::kinematics::column;
use crate::simd::{At, Complex, Job, Lanes, Real};

#[derive(Clone, Copy)]
#[repr(align(64))]
struct Register<L, const VECTORS: usize>([Complex<L>; VECTORS]);

thread_local! {
    /// Those of the last call. Making them anew for each block would cost a tenth of the time.
    static REGISTERS: Cell<Option<Box<dyn Any>>> = Cell::default();
}

pub(super) struct Interpret<'a> {
    pub tape: &'a Tape,
    pub batch: Batch<'a>,
    /// Empty, or one for each helicity set.
    pub squares: &'a mut [Squares],
    /// Where the outputs go, if the kernel has any.
    pub sums: Sums<'a>,
}

impl Interpret<'_> {
    #[inline(always)]
    fn load<L: Lanes>(&self, load: Load, at: At<L>, argument: L) -> Complex<L> {
        let Batch { invariants: block, couplings, .. } = self.batch;
        match load {
            Load::Number(value) => Real(at.zero.splat(value.get())).complex(),
            Load::Invariant(legs) => Real(at.get(block.square(legs))).complex(),
            Load::Angle(legs) => Complex::new(at.get(&block.angle(legs)[0]), at.get(&block.angle(legs)[1])),
            Load::Propagator(legs, particle) => {
                let s = Real(at.get(block.square(legs)));
                match particle {
                    None => Real(s.0.recip()).complex(),
                    Some(particle) if legs.is_timelike() => {
                        couplings.pole(particle).timelike(block.precise(at, column(legs)))
                    }
                    Some(particle) => couplings.pole(particle).spacelike(s),
                }
            }
            Load::RealPropagator(legs, particle) => {
                couplings.pole(particle).stable(Real(at.get(block.square(legs)))).complex()
            }
            Load::Constant(index) => splat(at, couplings.constants[index]),
            Load::Input(first, false) => Real(at.get(block.component(first))).complex(),
            Load::Input(first, true) => {
                Complex::new(at.get(block.component(first)), at.get(block.component(first + 1)))
            }
            Load::Mass(particle) => Real(at.zero.splat(couplings.pole(particle).mass())).complex(),
            Load::OverMassSquared(particle) => splat(at, couplings.pole(particle).over_mass_squared()),
            Load::Function(Function::Recip, _, factor) => Real((argument * factor.get()).recip()).complex(),
            Load::Function(Function::Sqrt, _, factor) => Real((argument * factor.get()).sqrt()).complex(),
            Load::Function(Function::Ln, _, factor) => Real((argument * factor.get()).ln()).complex(),
        }
    }

    /// Adds the square of a helicity set to the result.
    #[inline(always)]
    fn add_square<L: Lanes>(&mut self, set: usize, at: At<L>, square: Real<L>) {
        at.set(self.batch.m2, at.get(self.batch.m2) + square.0);
        if let Some(squares) = self.squares.get_mut(set) {
            at.set(&mut squares.total, square.0);
        }
    }

    /// Squares the amplitudes of one helicity set, whose colour flows are in some registers.
    #[inline(always)]
    fn square<L: Lanes, const VECTORS: usize>(
        &mut self,
        set: usize,
        flows: &[u32],
        registers: &[Register<L, VECTORS>],
        first: usize,
        zero: L,
    ) {
        let couplings = self.batch.couplings;
        if let [flow, others @ ..] = flows
            && others.len() < 2
        {
            let a = &registers[*flow as usize].0;
            let b = &registers[others.first().copied().unwrap_or(Tape::ZERO) as usize].0;
            for v in 0..VECTORS {
                self.add_square(
                    set,
                    At::new(zero, first + v),
                    couplings.weights[set].two_flows(a[v], b[v], Real(zero)),
                );
            }
        } else {
            let mut amplitudes = Vec::with_capacity(flows.len());
            for v in 0..VECTORS {
                amplitudes.clear();
                for (flow, &register) in flows.iter().enumerate() {
                    if register != Tape::ZERO {
                        amplitudes.push((flow, registers[register as usize].0[v]));
                    }
                }
                self.add_square(set, At::new(zero, first + v), couplings.many_flows(set, &amplitudes, Real(zero)));
            }
        }
        if let Some(squares) = self.squares.get_mut(set) {
            for (column, &register) in squares.flows.iter_mut().zip(flows) {
                for v in 0..VECTORS {
                    At::new(zero, first + v).set(column, registers[register as usize].0[v].norm_squared());
                }
            }
        }
    }
}

impl Job for Interpret<'_> {
    #[inline(always)]
    fn run<L: Lanes>(self, zero: L) {
        // A sum then takes half of the processor's registers, of which AVX-512 has twice as many as the others. The kernels
        // with outputs are those of the loops, which get too few points for eight vectors.
        if L::WIDTH == 8 && self.sums.places.is_empty() { self.apply::<L, 8>(zero) } else { self.apply::<L, 4>(zero) }
    }
}

impl Interpret<'_> {
    /// Each step serves `VECTORS` vectors.
    #[inline(always)]
    fn apply<L: Lanes, const VECTORS: usize>(mut self, zero: L) {
        let (tape, empty) = (self.tape, Register([Real(zero).complex(); VECTORS]));
        let mut kept: Box<Vec<_>> = REGISTERS.take().and_then(|kept| kept.downcast().ok()).unwrap_or_default();
        kept.resize(kept.len().max(tape.registers), empty);
        let registers = &mut kept[..];

        for first in (0..self.batch.count.div_ceil(L::WIDTH)).step_by(VECTORS) {
            let mut operands = tape.operands.iter();
            let mut flows = &tape.amplitudes[..];
            // Closures would be compiled without the instruction set.
            macro_rules! each {
                ($v:ident, $($name:ident)* => $body:expr) => {{
                    $(let $name = &registers[$name as usize].0;)*
                    for $v in 0..VECTORS {
                        $(let $name = $name[$v];)*
                        $body;
                    }
                }};
            }
            // Loops, since a jump through a table is often mispredicted.
            macro_rules! add {
                ($sum:ident, $counts:ident: $($form:literal)*) => {$(
                    for &[a, b] in operands.by_ref().take($counts[$form] as usize) {
                        each!(v, a b => $sum[v] = add_product::<L, $form>($sum[v], a, b));
                    }
                )*};
            }
            for step in &tape.steps {
                match *step {
                    Step::Sum(to, ref counts) => {
                        let mut sum = empty.0;
                        add!(sum, counts: 0 1 2 3 4 5 6 7 8 9);
                        registers[to as usize].0 = sum;
                    }
                    Step::Load(to, load) => {
                        let mut loaded = empty;
                        let argument = if let Load::Function(_, from, _) = load { from } else { Tape::ZERO };
                        each!(v, argument => loaded.0[v] = self.load(load, At::new(zero, first + v), argument.re.0));
                        registers[to as usize] = loaded;
                    }
                    Step::Square(set) => {
                        let own;
                        (own, flows) = flows.split_at(tape.flows);
                        self.square(set, own, registers, first, zero);
                    }
                    Step::Output(from, number) => {
                        each!(v, from => self.sums.add(number as usize, (first + v) * L::WIDTH, from));
                    }
                }
            }
        }
        REGISTERS.set(Some(kept));
    }
}

#[inline(always)]
fn splat<L: Lanes>(at: At<L>, value: Complex64) -> Complex<L> {
    Complex::new(at.zero.splat(value.re), at.zero.splat(value.im))
}

#[inline(always)]
fn add_product<L: Lanes, const FORM: usize>(sum: Complex<L>, a: Complex<L>, b: Complex<L>) -> Complex<L> {
    let a = if FORM & (form::CONJUGATE | form::BOTH_CONJUGATE) != 0 { a.conj() } else { a };
    let b = if FORM & form::BOTH_CONJUGATE != 0 { b.conj() } else { b };
    let a = if FORM & form::MINUS != 0 { a.negated() } else { a };
    if FORM & form::BY_REAL != 0 { sum.plus_product(a, b.re) } else { sum.plus_product(a, b) }
}
