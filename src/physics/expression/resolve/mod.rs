//! From expressions as typed to expressions of one process: names become places, and `each` and `any` are unrolled.
//!
//! To unroll them, the reader reads the same expression again and again. Its [`Variables`] count through the particles
//! like the wheels of an odometer, and each reading gives one case.

mod conditions;
mod objects;
mod quantities;

use wto_gen::internal::{Expr, ExprKind, parse_expression, suggest};
use wto_runtime::{Process, Theory};

use super::{Binary, Expression, Frame, Measure, Unary, Vocabulary};
use crate::physics::model::numbers::{self, SQRT_S};

const MAX_CASES: usize = 256;

const UNARY: [(&str, Unary); 7] = [
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("log", Unary::Log),
    ("exp", Unary::Exp),
    ("cos", Unary::Cos),
    ("sin", Unary::Sin),
    ("acos", Unary::Acos),
];
const BINARY: [(&str, Binary); 4] =
    [("min", Binary::Min), ("max", Binary::Max), ("chebyshev", Binary::Chebyshev), ("atan2", Binary::Atan2)];
const OF_BEAMS: [(&str, Measure); 2] = [("photon_energy", Measure::PhotonEnergy), ("sqrt_s_hat", Measure::SqrtSHat)];

/// Why an expression cannot be read.
#[derive(Debug)]
pub(crate) enum Mistake {
    /// The process lacks a particle that is named, which another process of a sum may have. A cut then does not apply.
    Absent(String),
    /// The process has nothing that a detector could choose, as for `any photon` without photons. A cut then fails.
    Unseen(String),
    Wrong(String),
}

impl<T: Into<String>> From<T> for Mistake {
    fn from(cause: T) -> Self {
        Self::Wrong(cause.into())
    }
}

impl Mistake {
    pub fn cause(self) -> String {
        let (Self::Absent(cause) | Self::Unseen(cause) | Self::Wrong(cause)) = self;
        cause
    }
}

/// One `each` or `any`. Those with the same word and the same rank within their brackets stand for the same particle.
struct Variable {
    word: String,
    rank: usize,
    places: Vec<usize>,
    current: usize,
}

#[derive(Default)]
struct Variables(Vec<Variable>);

impl Variables {
    /// The place that a variable has in the present case.
    fn place(&mut self, word: &str, rank: usize, places: Vec<usize>) -> usize {
        let known = self.0.iter().position(|known| known.word == word && known.rank == rank);
        let index = known.unwrap_or_else(|| {
            self.0.push(Variable { word: word.into(), rank, places, current: 0 });
            self.0.len() - 1
        });
        self.0[index].places[self.0[index].current]
    }

    /// Goes on to the next case, and tells whether there is one.
    fn advance(&mut self) -> bool {
        self.0.iter_mut().any(|variable| {
            variable.current = (variable.current + 1) % variable.places.len();
            variable.current != 0
        })
    }
}

pub(crate) struct Reader<'a> {
    theory: &'static Theory,
    /// `None` for a formula of numbers alone.
    process: Option<Process>,
    vocabulary: &'a Vocabulary,
    each: Variables,
    /// `None` outside a condition.
    any: Option<Variables>,
    frame: Frame,
    /// Whether the present case of `each` names a particle twice, and so does not count.
    repeats: bool,
    /// Whether something was read that takes only a few values, so that it matters whether an inequality is strict.
    has_read_discrete: bool,
    /// How many parts it has made. Nested choices multiply them.
    work: usize,
    /// The measures and classes that were summed without `sum`.
    pub summed: Vec<(String, String)>,
    /// The measures and names that stood for a particle, but not for its antiparticle.
    pub one_sided: Vec<(String, String)>,
    /// Whether any particle was named by its place in the process.
    pub has_read_a_place: bool,
}

impl<'a> Reader<'a> {
    pub fn new(process: &Process, vocabulary: &'a Vocabulary) -> Self {
        Self { process: Some(*process), ..Self::of_numbers(process.theory(), vocabulary) }
    }

    /// Reads formulas that name no particle.
    pub fn of_numbers(theory: &'static Theory, vocabulary: &'a Vocabulary) -> Self {
        Self {
            theory,
            process: None,
            vocabulary,
            each: Variables::default(),
            any: None,
            frame: Frame::Laboratory,
            repeats: false,
            has_read_discrete: false,
            work: 0,
            summed: Vec::new(),
            one_sided: Vec::new(),
            has_read_a_place: false,
        }
    }

    /// Whether a word has a meaning in expressions already.
    pub fn knows(theory: &'static Theory, word: &str) -> bool {
        let words = ["pi", "each", "any", "and", "or", "not"]
            .into_iter()
            .chain(objects::WORDS)
            .chain(OF_BEAMS.map(|own| own.0));
        let numbers = numbers::readable(theory).chain([SQRT_S]).map(|number| number.0);
        functions().chain(words).chain(numbers).any(|known| known == word)
    }

    /// For each case of their `each`, these expressions.
    pub fn expressions(&mut self, texts: &[&str]) -> Result<Vec<Vec<Expression>>, Mistake> {
        let parsed: Vec<Expr> =
            texts.iter().map(|text| self.parsed(text, parse_expression)).collect::<Result<_, _>>()?;
        let cases: Vec<Vec<_>> = self.cases(|reader| parsed.iter().map(|expr| reader.expression(expr)).collect())?;
        cases.iter().flatten().try_for_each(|expression| expression.flight().map(drop))?;
        Ok(cases)
    }

    fn parsed<T>(&self, text: &str, parse: fn(&str) -> Result<T, wto_gen::internal::Mistake>) -> Result<T, Mistake> {
        let text = self.vocabulary.expanded(text)?;
        parse(&text).map_err(|mistake| format!("{} in `{text:.60}`; {}", mistake.message, mistake.hint).into())
    }

    fn process(&self) -> Result<Process, Mistake> {
        self.process.ok_or_else(|| "a number of the model cannot depend on the particles; use other numbers".into())
    }

    fn cases<T: PartialEq>(&mut self, read: impl Fn(&mut Self) -> Result<T, Mistake>) -> Result<Vec<T>, Mistake> {
        self.each = Variables::default();
        let mut cases = Vec::new();
        for _ in 0..MAX_CASES {
            self.repeats = false;
            let case = read(self)?;
            if !self.repeats && !cases.contains(&case) {
                cases.push(case);
            }
            if !self.each.advance() {
                return match cases.is_empty() {
                    true => Err(Mistake::Absent(format!("{} has too few particles for these `each`", self.process()?))),
                    false => Ok(cases),
                };
            }
        }
        Err(format!("`each` gives more cases than the limit of {MAX_CASES}; split the expression").into())
    }

    fn expression(&mut self, expr: &Expr) -> Result<Expression, Mistake> {
        if let Some(value) = expr.constant() {
            return if value.is_finite() {
                Ok(Expression::Number(value))
            } else {
                Err("a number in it is not finite".into())
            };
        }
        Ok(match &expr.kind {
            ExprKind::Name(name) => self.name(&name.key())?,
            ExprKind::Sum(terms) => Expression::Sum(self.operands(terms)?),
            ExprKind::Product(factors) => Expression::Product(self.operands(factors)?),
            ExprKind::Power(base, exponent) => {
                Expression::Binary(Binary::Power, [self.expression(base)?, self.expression(exponent)?].into())
            }
            ExprKind::Call(name, arguments) => self.call(&name.key(), arguments)?,
            ExprKind::If(logic, cases) => {
                let condition = self.for_any(logic)?;
                self.has_read_discrete = true;
                // The case that a state never takes may name particles that it lacks.
                let has_parameter = condition.has(&|part| matches!(part, Expression::Parameter(_)));
                match condition.with_values(&Default::default()).constant().filter(|_| !has_parameter) {
                    Some(holds) => self.expression(&cases[usize::from(!holds)])?,
                    None => Expression::If(
                        condition.into(),
                        [self.expression(&cases[0])?, self.expression(&cases[1])?].into(),
                    ),
                }
            }
            _ => return Err("Lorentz indices and chains belong in diagram files".into()),
        })
    }

    fn name(&self, key: &str) -> Result<Expression, Mistake> {
        if key == "pi" {
            return Ok(Expression::Number(std::f64::consts::PI));
        }
        if let Some(&(_, measure)) = OF_BEAMS.iter().find(|known| known.0 == key) {
            return self.process().map(|_| Expression::Measure(measure, Vec::new()));
        }
        let numbers = || {
            [SQRT_S].into_iter().chain(numbers::readable(self.theory)).chain(self.vocabulary.constants.iter().copied())
        };
        let defined = self.vocabulary.definitions.iter().map(|(name, _)| name.as_str());
        let of_beams = OF_BEAMS.iter().map(|known| known.0).filter(|_| self.process.is_some());
        let names = of_beams.chain(numbers().map(|number| number.short())).chain(defined);
        let unknown = || format!("unknown name `{key:.30}`; {}", suggest(key, names));
        Ok(Expression::Parameter(numbers().find(|number| number.short() == key).ok_or_else(unknown)?))
    }

    fn operands<T: Copy>(&mut self, operands: &[(T, Expr)]) -> Result<Vec<(T, Expression)>, Mistake> {
        operands.iter().map(|(mark, operand)| Ok((*mark, self.expression(operand)?))).collect()
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Result<Expression, Mistake> {
        if let Some(&(_, function)) = UNARY.iter().find(|known| known.0 == name) {
            let [argument] = arguments else { return takes(name, "one argument; decimals need a point") };
            return Ok(Expression::Unary(function, self.expression(argument)?.into()));
        }
        if let Some(&(_, function)) = BINARY.iter().find(|known| known.0 == name) {
            let [first, second] = arguments else { return takes(name, "two arguments; decimals need a point") };
            return Ok(Expression::Binary(function, [self.expression(first)?, self.expression(second)?].into()));
        }
        if objects::FUNCTIONS.contains(&name) {
            return Err(format!("`{name}` gives particles, and no number; measure them, as in pt({name}(...))").into());
        }
        self.quantity(name, arguments)
            .unwrap_or_else(|| Err(format!("unknown function `{name:.30}`; {}", suggest(name, functions())).into()))
    }
}

fn functions() -> impl Iterator<Item = &'static str> {
    quantities::names()
        .chain(UNARY.map(|known| known.0))
        .chain(BINARY.map(|known| known.0))
        .chain(["if"])
        .chain(objects::FUNCTIONS)
}

fn takes<T>(function: &str, what: &str) -> Result<T, Mistake> {
    Err(format!("`{function}` takes {what}").into())
}
