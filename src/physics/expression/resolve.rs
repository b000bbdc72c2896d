//! From expressions as typed to expressions of one process: names become places, and `each` is unrolled.

use wto_gen::internal::{Expr, ExprKind, Logic, parse_condition, parse_expression, suggest};
use wto_runtime::Process;

use super::measure::MEASURES;
use super::{Binary, Condition, Expression, Measure, Unary};
use crate::input::particles::{self, Breadth, select};
use crate::physics::model::numbers::{self, SQRT_S};

const MAX_LENGTH: usize = 10_000;
const MAX_CASES: usize = 256;

const UNARY: [(&str, Unary); 6] = [
    ("sqrt", Unary::Sqrt),
    ("abs", Unary::Abs),
    ("log", Unary::Log),
    ("exp", Unary::Exp),
    ("cos", Unary::Cos),
    ("sin", Unary::Sin),
];
const BINARY: [(&str, Binary); 3] = [("min", Binary::Min), ("max", Binary::Max), ("chebyshev", Binary::Chebyshev)];

/// Why an expression cannot be read.
#[derive(Debug)]
pub(crate) enum Mistake {
    /// The process lacks a particle, which another process of a sum may have.
    Absent(String),
    Wrong(String),
}

impl<T: Into<String>> From<T> for Mistake {
    fn from(cause: T) -> Self {
        Self::Wrong(cause.into())
    }
}

impl Mistake {
    pub fn cause(self) -> String {
        let (Self::Absent(cause) | Self::Wrong(cause)) = self;
        cause
    }
}

/// One `each`. Those with the same word and the same rank within their brackets stand for the same particle.
struct Variable {
    word: String,
    rank: usize,
    places: Vec<usize>,
    current: usize,
}

pub(crate) struct Reader<'a> {
    process: &'a Process,
    variables: Vec<Variable>,
    /// Whether the present case names a particle twice, and so does not count.
    repeats: bool,
    /// The measures and classes that were summed without `sum`.
    pub summed: Vec<(String, String)>,
    /// The measures and names that stood for a particle, but not for its antiparticle.
    pub one_sided: Vec<(String, String)>,
    /// Whether any particle was named by its place in the process.
    pub has_read_a_place: bool,
}

impl<'a> Reader<'a> {
    pub fn new(process: &'a Process) -> Self {
        Self {
            process,
            variables: Vec::new(),
            repeats: false,
            summed: Vec::new(),
            one_sided: Vec::new(),
            has_read_a_place: false,
        }
    }

    /// An expression, once for each case of its `each`.
    pub fn expressions(&mut self, text: &str) -> Result<Vec<Expression>, Mistake> {
        let parsed = parsed(text, parse_expression)?;
        self.cases(|reader| reader.expression(&parsed))
    }

    /// The parts of a condition that must all hold, each for all cases of its `each`.
    pub fn conditions(&mut self, text: &str) -> Result<Vec<Result<Condition, Mistake>>, Mistake> {
        let (mut pending, mut parts) = (vec![parsed(text, parse_condition)?], Vec::new());
        while let Some(logic) = pending.pop() {
            match logic {
                Logic::Any(inner) if inner.len() == 1 => pending.extend(inner),
                Logic::All(inner) if !is_chain(&inner) => pending.extend(inner.into_iter().rev()),
                logic => parts.push(self.cases(|reader| reader.condition(&logic)).map(Condition::All)),
            }
        }
        Ok(parts)
    }

    fn cases<T: PartialEq>(&mut self, read: impl Fn(&mut Self) -> Result<T, Mistake>) -> Result<Vec<T>, Mistake> {
        self.variables.clear();
        let mut cases = Vec::new();
        for _ in 0..MAX_CASES {
            self.repeats = false;
            let case = read(self)?;
            if !self.repeats && !cases.contains(&case) {
                cases.push(case);
            }
            let turn = |variable: &mut Variable| {
                variable.current = (variable.current + 1) % variable.places.len();
                variable.current != 0
            };
            if !self.variables.iter_mut().any(turn) {
                let few = || Mistake::Absent(format!("{} has too few particles for these `each`", self.process));
                return if cases.is_empty() { Err(few()) } else { Ok(cases) };
            }
        }
        Err(format!("`each` gives more cases than the limit of {MAX_CASES}; split the expression").into())
    }

    fn condition(&mut self, logic: &Logic) -> Result<Condition, Mistake> {
        let mut all = |parts: &[Logic]| parts.iter().map(|part| self.condition(part)).collect::<Result<Vec<_>, _>>();
        match logic {
            Logic::All(parts) => {
                if let [Logic::Less(low, _), .., Logic::Less(_, high)] = &parts[..]
                    && is_chain(parts)
                    && low.constant().zip(high.constant()).is_some_and(|(low, high)| low >= high)
                {
                    return Err("nothing passes this: its min is not below its max; swap them".into());
                }
                all(parts).map(Condition::All)
            }
            Logic::Any(parts) => all(parts).map(Condition::Any),
            Logic::Less(low, high) => {
                let sides = [self.expression(low)?, self.expression(high)?];
                for (typed, other) in [(low, &sides[1]), (high, &sides[0])] {
                    if let Some((_, wanted)) =
                        unit_of(typed).zip(other.unit()).filter(|(given, wanted)| given != wanted)
                    {
                        return Err(format!("the units of the two sides differ; give {}", wanted.wanted()).into());
                    }
                }
                Ok(Condition::Less(sides))
            }
        }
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
            ExprKind::Name(name) => match name.key().as_str() {
                "photon_energy" => Expression::Measure(Measure::PhotonEnergy, Vec::new()),
                "sqrt_s_hat" => Expression::Measure(Measure::SqrtSHat, Vec::new()),
                "pi" => Expression::Number(std::f64::consts::PI),
                key => {
                    let known = || [SQRT_S].into_iter().chain(numbers::all(self.process.theory()));
                    let names = ["photon_energy", "sqrt_s_hat"].into_iter().chain(known().map(|number| number.0));
                    let unknown = || format!("unknown name `{:.30}`; {}", name.text, suggest(key, names));
                    Expression::Parameter(known().find(|number| number.0 == key).ok_or_else(unknown)?)
                }
            },
            ExprKind::Sum(terms) => Expression::Sum(self.operands(terms)?),
            ExprKind::Product(factors) => Expression::Product(self.operands(factors)?),
            ExprKind::Power(base, exponent) => {
                Expression::Binary(Binary::Power, [self.expression(base)?, self.expression(exponent)?].into())
            }
            ExprKind::Call(name, arguments) => self.call(&name.key(), arguments)?,
            _ => return Err("Lorentz indices and chains belong in diagram files".into()),
        })
    }

    fn operands<T: Copy>(&mut self, operands: &[(T, Expr)]) -> Result<Vec<(T, Expression)>, Mistake> {
        operands.iter().map(|(mark, operand)| Ok((*mark, self.expression(operand)?))).collect()
    }

    fn call(&mut self, name: &str, arguments: &[Expr]) -> Result<Expression, Mistake> {
        let takes = |count: &str| Err(format!("`{name}` takes {count}; decimals need a point").into());
        if let Some(&(_, measure)) = MEASURES.iter().find(|known| known.0 == name) {
            let places = self.places(name, arguments)?;
            return match (measure, &places[..]) {
                (Measure::Mass, [_]) => takes("two particles or more"),
                (Measure::Q2(_), &[place]) => {
                    let beam = particles::beam_of(self.process, place).ok_or_else(|| {
                        Mistake::Absent(format!(
                            "`q2` is of a particle like one of the beams, and particle {} is not",
                            place + 1
                        ))
                    })?;
                    Ok(Expression::Measure(Measure::Q2(beam), places))
                }
                (Measure::Q2(_), _) => takes("one particle"),
                _ if measure.is_between_two() && places.len() != 2 => takes("two particles"),
                _ => Ok(Expression::Measure(measure, places)),
            };
        }
        if let Some(&(_, function)) = UNARY.iter().find(|known| known.0 == name) {
            let [argument] = arguments else { return takes("one argument") };
            return Ok(Expression::Unary(function, self.expression(argument)?.into()));
        }
        if let Some(&(_, function)) = BINARY.iter().find(|known| known.0 == name) {
            let [first, second] = arguments else { return takes("two arguments") };
            return Ok(Expression::Binary(function, [self.expression(first)?, self.expression(second)?].into()));
        }
        let known = [&MEASURES.map(|known| known.0)[..], &UNARY.map(|known| known.0), &BINARY.map(|known| known.0)];
        Err(format!("unknown function `{name:.30}`; {}", suggest(name, known.concat())).into())
    }

    /// The particles that the arguments of a measure name, sorted.
    fn places(&mut self, measure: &str, arguments: &[Expr]) -> Result<Vec<usize>, Mistake> {
        let (process, mut places, mut each) = (self.process, Vec::new(), Vec::new());
        for argument in arguments {
            let (quantifier, word) = quantified(argument).ok_or_else(|| {
                format!(
                    "expected particles here: places from 1 to {}, names or classes, with commas between",
                    process.final_count()
                )
            })?;
            let selection = select(&word, process)?;
            self.has_read_a_place |= selection.breadth == Breadth::Place;
            let is_alone = arguments.len() == 1;
            match (quantifier.as_str(), &selection.places[..]) {
                (_, []) => return Err(Mistake::Absent(format!("{process} has no {word}"))),
                ("each", _) => {
                    let rank = each.iter().filter(|other| **other == word).count();
                    places.push(self.variable(&word, rank, selection.places));
                    each.push(word);
                    continue;
                }
                ("", [_, _, ..]) if selection.breadth == Breadth::Name => {
                    let cure = format!("name one by its place, or write `each {word}` or `sum {word}`");
                    return Err(format!("{process} has more than one {word}; {cure}").into());
                }
                ("", [_, _, ..])
                    if is_alone && !["mass", "recoil_mass", "angle", "delta_phi", "delta_r"].contains(&measure) =>
                {
                    self.summed.push((measure.into(), word));
                }
                _ if is_alone && selection.leaves_out.is_some() => self.one_sided.push((measure.into(), word)),
                _ => {}
            }
            places.extend(selection.places);
        }
        places.sort_unstable();
        match places.windows(2).any(|pair| pair[0] == pair[1]) {
            true if each.is_empty() => return Err("a particle stands twice in one sum; remove one".into()),
            repeats => self.repeats |= repeats,
        }
        Ok(places)
    }

    fn variable(&mut self, word: &str, rank: usize, places: Vec<usize>) -> usize {
        let known = self.variables.iter().position(|known| known.word == word && known.rank == rank);
        let index = known.unwrap_or_else(|| {
            self.variables.push(Variable { word: word.into(), rank, places, current: 0 });
            self.variables.len() - 1
        });
        self.variables[index].places[self.variables[index].current]
    }
}

fn parsed<T>(text: &str, parse: fn(&str) -> Result<T, wto_gen::internal::Mistake>) -> Result<T, Mistake> {
    if text.len() > MAX_LENGTH {
        return Err(format!("the expression is longer than the limit of {MAX_LENGTH} characters; shorten it").into());
    }
    parse(text).map_err(|mistake| format!("{} in `{text:.60}`; {}", mistake.message, mistake.hint).into())
}

/// Whether the parts are the links of one chain of inequalities.
fn is_chain(parts: &[Logic]) -> bool {
    parts.iter().all(|part| matches!(part, Logic::Less(..)))
}

/// `each`, `sum` or nothing, and the word after it.
fn quantified(argument: &Expr) -> Option<(String, String)> {
    match &argument.kind {
        ExprKind::Name(name) => Some((String::new(), name.text.clone())),
        ExprKind::Number(place) => Some((String::new(), place.to_string())),
        ExprKind::Call(name, inner) if ["each", "sum"].contains(&name.key().as_str()) && inner.len() == 1 => {
            Some((name.key(), quantified(&inner[0])?.1))
        }
        _ => None,
    }
}

/// The unit that was typed.
fn unit_of(expr: &Expr) -> Option<wto_gen::internal::Unit> {
    match &expr.kind {
        ExprKind::Sum(terms) => terms.iter().find_map(|(_, term)| unit_of(term)),
        _ => expr.unit,
    }
}
