//! The argument of a kernel: the squared momenta of all propagators, and either spinor brackets or the components of
//! momenta and spinors.

use num_complex::Complex64;
use wto_gen::internal::{MAX_LEGS, columns};

use super::brackets::FillBrackets;
use super::components::FillComponents;
use super::{LegSet, Masses, Needs, Points};
use crate::simd::{At, BLOCK, Column, Complex, Isa, Lanes, Real};

/// The pairs of six legs.
pub(super) const BRACKETS: usize = 15;
/// The possible propagators of six legs. Those of four and five legs are among them.
pub(super) const SIX_LEG_SQUARES: usize = square_count(6);
const SIX_LEG_COMPONENTS: usize = columns::count(6);

/// The number of possible propagators of a process with so many legs.
const fn square_count(legs: usize) -> usize {
    (1 << (legs - 1)) - legs - 1
}

/// The column of each propagator. The pairs of six legs come first, then their triples, and then the propagators that
/// only seven and only eight legs have. So a column does not depend on the number of legs.
const COLUMNS: [u8; 1 << MAX_LEGS] = {
    let mut columns = [u8::MAX; 1 << MAX_LEGS];
    let mut next = 0;
    let mut count = 6;
    while count <= MAX_LEGS {
        let mut size = 2;
        while size <= count / 2 {
            let mut bits = 0;
            while bits < 1 << count {
                let legs = LegSet(bits as u8);
                if legs.len() == size && legs.shorter_side(count).0 == legs.0 && columns[bits] == u8::MAX {
                    columns[bits] = next;
                    next += 1;
                }
                bits += 1;
            }
            size += 1;
        }
        count += 1;
    }
    columns
};

/// The column of the squared momentum of a propagator, which is named by its [shorter side](LegSet::shorter_side).
#[inline(always)]
pub(crate) const fn column(legs: LegSet) -> usize {
    COLUMNS[legs.0 as usize] as usize
}

/// The column of the legs that the digits of `number` name, counted from 1.
const fn column_of_digits(mut number: usize) -> usize {
    let mut bits = 0;
    while number > 0 {
        bits |= 1 << (number % 10 - 1);
        number /= 10;
    }
    column(LegSet(bits))
}

/// All that kernels take from a block of points. It allocates only the columns that its points need, when it is filled.
#[derive(Default)]
pub(crate) struct InvariantBlock {
    /// The squares of sums of outgoing momenta, by [`column`].
    pub s: Vec<Column>,
    /// What rounding has taken from those squares. It is known, and matters, only on a very narrow peak.
    residues: Vec<Column>,
    /// The legs that have residues.
    on_peaks: Vec<LegSet>,
    /// The spinor brackets, if the points have six massless legs.
    angle: [[Column; 2]; BRACKETS],
    /// The momenta and spinors of [`columns`]; empty unless a kernel takes them.
    components: Vec<Column>,
}

/// A squared mass as the sum of two numbers, so that s − M² keeps its digits on a peak of any width.
#[derive(Clone, Copy, Default)]
pub struct Precise<L> {
    pub(crate) rounded: L,
    pub(crate) residue: L,
}

impl<L: Lanes> Precise<L> {
    /// s − M²
    #[inline(always)]
    pub(crate) fn minus(self, mass_squared: f64) -> L {
        (self.rounded - mass_squared) + self.residue
    }
}

/// The squared mass of some legs, as the sampler of a very narrow peak has drawn it.
pub(crate) type OnPeak = (LegSet, Precise<f64>);

static NO_COMPONENTS: [Column; SIX_LEG_COMPONENTS] = [Column([0.0; BLOCK]); SIX_LEG_COMPONENTS];

/// The columns of a kind, of which those that six legs have can be read without a check of bounds.
#[derive(Clone, Copy)]
struct Columns<'a, const N: usize> {
    first: &'a [Column; N],
    all: &'a [Column],
}

impl<'a, const N: usize> Columns<'a, N> {
    #[inline(always)]
    fn new(all: &'a [Column]) -> Self {
        Self { first: all.first_chunk().expect("the block has been filled"), all }
    }

    #[inline(always)]
    fn get(self, column: usize) -> &'a Column {
        if column < N { &self.first[column] } else { &self.all[column] }
    }
}

/// The invariants of the points in one vector. Legs are digits: 1 the positive beam, 2 the negative one, and the final
/// particles from 3 on.
#[derive(Clone, Copy)]
pub struct Invariants<'a, L> {
    s: Columns<'a, SIX_LEG_SQUARES>,
    residues: Columns<'a, SIX_LEG_SQUARES>,
    angle: &'a [[Column; 2]; BRACKETS],
    components: Columns<'a, SIX_LEG_COMPONENTS>,
    at: At<L>,
}

impl<L: Lanes> Invariants<'_, L> {
    /// The same block, at another vector.
    #[inline(always)]
    pub(crate) fn moved_to(self, at: At<L>) -> Self {
        Self { at, ..self }
    }

    /// The squared momentum of the legs on the shorter side of a propagator.
    #[inline(always)]
    pub fn s<const LEGS: usize>(self) -> Real<L> {
        Real(self.at.get(self.s.get(const { column_of_digits(LEGS) })))
    }

    /// The same for the propagator of a resonance.
    #[inline(always)]
    pub fn precise_s<const LEGS: usize>(self) -> Precise<L> {
        let residue = self.at.get(self.residues.get(const { column_of_digits(LEGS) }));
        Precise { rounded: self.s::<LEGS>().0, residue }
    }

    /// The spinor bracket ⟨ij⟩, for i < j. Those of the electron are real.
    #[inline(always)]
    pub fn angle<const LEGS: usize>(self) -> Complex<L> {
        let [re, im] = &self.angle[const { column_of_digits(LEGS) }];
        Complex::new(self.at.get(re), self.at.get(im))
    }

    /// A component of a momentum or a spinor.
    #[inline(always)]
    pub fn input<const COLUMN: usize>(self) -> Real<L> {
        Real(self.at.get(self.components.get(COLUMN)))
    }

    /// A complex component, whose imaginary part is in the next column.
    #[inline(always)]
    pub fn complex_input<const COLUMN: usize>(self) -> Complex<L> {
        Complex::new(self.at.get(self.components.get(COLUMN)), self.at.get(self.components.get(COLUMN + 1)))
    }

    /// A real constant.
    #[inline(always)]
    pub fn real(self, value: f64) -> Real<L> {
        Real(self.at.zero.splat(value))
    }

    /// A complex constant.
    #[inline(always)]
    pub fn complex(self, value: Complex64) -> Complex<L> {
        Complex { re: self.real(value.re), im: self.real(value.im) }
    }
}

impl InvariantBlock {
    /// The argument of a compiled kernel.
    #[inline(always)]
    pub fn at<L>(&self, at: At<L>) -> Invariants<'_, L> {
        Invariants {
            s: Columns::new(&self.s),
            residues: Columns::new(&self.residues),
            angle: &self.angle,
            components: Columns::new(if self.components.is_empty() { &NO_COMPONENTS } else { &self.components }),
            at,
        }
    }

    /// Forms the squared momenta of all propagators, and what else the kernels need, for legs with these masses.
    ///
    /// The brackets of massive legs are those of massless ones in nearly the same directions.
    pub fn fill(&mut self, points: &Points, masses: &Masses, needs: &Needs, isa: Isa) {
        let finals = points.finals.len();
        let legs = (finals + 2).max(6);
        self.s.resize(square_count(legs), Column::default());
        for legs in self.on_peaks.drain(..) {
            self.residues[column(legs)] = Column::default();
        }
        self.residues.resize(square_count(legs), Column::default());

        assert_eq!(masses.finals.len(), finals, "each final particle has a mass");
        let brackets_give_squares = finals == 4 && !masses.any();
        if brackets_give_squares || needs.brackets {
            let s = self.s.first_chunk_mut().expect("there are columns for six legs");
            isa.run(FillBrackets { s, angle: &mut self.angle, points });
        }
        if needs.legs {
            self.components.resize(columns::count(legs), Column::default());
        }
        if needs.legs || !brackets_give_squares {
            let squares = (!brackets_give_squares).then_some(&mut self.s[..]);
            isa.run(FillComponents { squares, components: &mut self.components, needs, points, masses });
        }
    }

    /// The squared momentum of a propagator.
    #[inline(always)]
    pub fn square(&self, legs: LegSet) -> &Column {
        &self.s[column(legs)]
    }

    #[inline(always)]
    pub fn precise<L: Lanes>(&self, at: At<L>, column: usize) -> Precise<L> {
        Precise { rounded: at.get(&self.s[column]), residue: at.get(&self.residues[column]) }
    }

    /// Replaces a squared mass that the momenta give by the one that was drawn.
    pub fn set_on_peak(&mut self, point: usize, (legs, square): OnPeak) {
        if !self.on_peaks.contains(&legs) {
            self.on_peaks.push(legs);
        }
        self.s[column(legs)].0[point] = square.rounded;
        self.residues[column(legs)].0[point] = square.residue;
    }

    /// The squared masses of a point that were replaced.
    pub fn on_peaks(&self, point: usize) -> impl Iterator<Item = OnPeak> {
        let square =
            move |column: usize| Precise { rounded: self.s[column].0[point], residue: self.residues[column].0[point] };
        self.on_peaks.iter().map(move |&legs| (legs, square(column(legs))))
    }

    /// The real and the imaginary part of the spinor bracket of two legs.
    #[inline(always)]
    pub fn angle(&self, legs: LegSet) -> &[Column; 2] {
        &self.angle[column(legs)]
    }

    /// One of the [`columns`] of momenta and spinors.
    #[inline(always)]
    pub fn component(&self, column: usize) -> &Column {
        &self.components[column]
    }
}
