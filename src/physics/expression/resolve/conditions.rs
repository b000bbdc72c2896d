//! Reads conditions. A condition must hold for each case of its `each`, and in each of those for some case of its `any`.

use itertools::Itertools;
use wto_gen::internal::{Expr, ExprKind, Logic, Unit, parse_condition};

use super::{MAX_CASES, Mistake, Reader, Variables};
use crate::physics::expression::{Condition, Expression};

/// Two charges are equal if they are nearer than this.
const SAME: f64 = 1e-9;

impl Reader<'_> {
    /// The parts of a condition that must all hold, each for all cases of its `each`. A part fails by itself if the state
    /// lacks its particles, and the others then still apply.
    pub fn conditions(&mut self, text: &str) -> Result<Vec<Result<Condition, Mistake>>, Mistake> {
        let (mut pending, mut parts) = (vec![self.parsed(text, parse_condition)?], Vec::new());
        while let Some(logic) = pending.pop() {
            match logic {
                Logic::All(inner) => pending.extend(inner.into_iter().rev()),
                Logic::Not(inner) => match *inner {
                    Logic::Any(none) => pending.extend(none.into_iter().rev().map(|own| Logic::Not(own.into()))),
                    other => parts.push(Logic::Not(other.into())),
                },
                other => parts.push(other),
            }
        }
        // The same `any` is the same particle throughout a line.
        let (linked, mut parts): (Vec<_>, Vec<_>) = parts.into_iter().partition(has_any);
        if !linked.is_empty() {
            parts.push(Logic::All(linked));
        }
        Ok(parts.iter().map(|logic| self.cases(|reader| reader.for_any(logic)).map(Condition::All)).collect())
    }

    /// The condition that some case of the `any` in it holds.
    pub(super) fn for_any(&mut self, logic: &Logic) -> Result<Condition, Mistake> {
        let outer = self.any.replace(Variables::default());
        let cases = self.cases_of_any(logic);
        self.any = outer;
        Ok(cases?.into_iter().exactly_one().unwrap_or_else(|cases| Condition::Any(cases.collect())))
    }

    fn cases_of_any(&mut self, logic: &Logic) -> Result<Vec<Condition>, Mistake> {
        let mut cases = Vec::new();
        for _ in 0..MAX_CASES {
            let case = self.condition(logic)?;
            if !cases.contains(&case) {
                cases.push(case);
            }
            if !self.any.as_mut().is_some_and(Variables::advance) {
                return Ok(cases);
            }
        }
        Err(format!("`any` gives more cases than the limit of {MAX_CASES}; split the condition").into())
    }

    fn condition(&mut self, logic: &Logic) -> Result<Condition, Mistake> {
        let comparison = match logic {
            Logic::All(parts) => {
                return parts.iter().map(|part| self.condition(part)).try_collect().map(Condition::All);
            }
            Logic::Any(parts) => {
                return parts.iter().map(|part| self.condition(part)).try_collect().map(Condition::Any);
            }
            Logic::Not(inner) => return self.for_any(inner).map(Condition::negated),
            Logic::Equal(sides) => self.equality(sides),
            Logic::Rising { sides, is_strict } => self.chain(sides, is_strict),
        };
        match comparison {
            Err(Mistake::Unseen(_)) => Ok(Condition::FALSE),
            other => other,
        }
    }

    fn chain(&mut self, sides: &[Expr], is_strict: &[bool]) -> Result<Condition, Mistake> {
        if let [low, _, .., high] = sides
            && low.constant().zip(high.constant()).is_some_and(|(low, high)| low >= high)
        {
            return Err("nothing passes this: its min is not below its max; swap them".into());
        }
        let link = |(pair, &is_strict): (&[Expr], &bool)| {
            let (sides, is_discrete) = self.sides(&pair[0], &pair[1])?;
            Ok(if is_discrete { at_most(sides, if is_strict { -SAME } else { SAME }) } else { Condition::Less(sides) })
        };
        sides.windows(2).zip(is_strict).map(link).try_collect().map(Condition::All)
    }

    fn equality(&mut self, [first, second]: &[Expr; 2]) -> Result<Condition, Mistake> {
        let ([first, second], is_discrete) = self.sides(first, second)?;
        if !is_discrete && [&first, &second].iter().any(|side| side.has(&Expression::is_measured)) {
            return Err(
                "no point has exactly this value; `==` is for charges, so give a window, as in 70 < mass(3,4) < 90"
                    .into(),
            );
        }
        Ok(Condition::All(vec![at_most([first.clone(), second.clone()], SAME), at_most([second, first], SAME)]))
    }

    /// The two sides of a comparison, and whether they take only a few values.
    fn sides(&mut self, low: &Expr, high: &Expr) -> Result<([Expression; 2], bool), Mistake> {
        self.count_work(1)?;
        self.has_read_discrete = false;
        let sides = [self.expression(low)?, self.expression(high)?];
        for (typed, other) in [(low, &sides[1]), (high, &sides[0])] {
            if let Some((_, wanted)) = unit_of(typed).zip(other.unit()).filter(|(given, wanted)| given != wanted) {
                return Err(format!("the units of the two sides differ; give {}", wanted.wanted()).into());
            }
        }
        Expression::difference(sides[0].clone(), sides[1].clone()).flight()?;
        Ok((sides, self.has_read_discrete))
    }
}

/// The first side is at most the second and a `margin`.
fn at_most([low, high]: [Expression; 2], margin: f64) -> Condition {
    Condition::Less(match low {
        Expression::Number(low) => [Expression::Number(low - margin), high],
        low => [low, Expression::difference(high, Expression::Number(-margin))],
    })
}

/// Whether a condition has an `any` of its own. Those under a `not` or in the condition of an `if` belong there.
fn has_any(logic: &Logic) -> bool {
    fn within(expr: &Expr) -> bool {
        match &expr.kind {
            ExprKind::Call(name, arguments) => name.key() == "any" || arguments.iter().any(within),
            ExprKind::Sum(terms) => terms.iter().any(|term| within(&term.1)),
            ExprKind::Product(factors) => factors.iter().any(|factor| within(&factor.1)),
            ExprKind::Power(base, exponent) => within(base) || within(exponent),
            ExprKind::If(_, cases) => cases.iter().any(within),
            _ => false,
        }
    }
    match logic {
        Logic::Rising { sides, .. } => sides.iter().any(within),
        Logic::Equal(sides) => sides.iter().any(within),
        Logic::All(parts) | Logic::Any(parts) => parts.iter().any(has_any),
        Logic::Not(_) => false,
    }
}

/// The unit that was typed.
fn unit_of(expr: &Expr) -> Option<Unit> {
    match &expr.kind {
        ExprKind::Sum(terms) => terms.iter().find_map(|(_, term)| unit_of(term)),
        _ => expr.unit,
    }
}
