//! Reads the arguments that stand for particles: places, names and classes, and the choices that a detector makes.

use itertools::Itertools;
use wto_gen::internal::{Expr, ExprKind};

use super::{Mistake, Reader, takes};
use crate::input::particles::{Breadth, anti, select};
use crate::physics::expression::object::Candidate;
use crate::physics::expression::{Binary, Expression, Measure, Object};

pub(super) const WORDS: [&str; 6] = ["visible", "invisible", "missing", "all", "cms", "anti"];
pub(super) const FUNCTIONS: [&str; 6] = ["sum", "by_energy", "by_pt", "nearest", "pairing", "others"];

/// The functions that are plainly of the sum of a class.
const OF_SUMS: [&str; 8] = ["mass", "recoil_mass", "angle", "delta_phi", "delta_r", "charge", "in_frame", "sum"];
/// The most parts that the choices of one expression may have.
const MAX_WORK: usize = 100_000;
/// Of two pairs that are to have the same mass, the one that is nearer to it comes first. This excess weight decides so.
const TIE_BREAK: f64 = 1e-9;

/// A place or a name, if the argument is no more than that.
pub(super) fn word_of(argument: &Expr) -> Option<String> {
    match &argument.kind {
        ExprKind::Name(name) => Some(name.text.clone()),
        ExprKind::Number(place) => Some(place.to_string()),
        _ => None,
    }
}

/// What is to be made of each set of places that some objects can be.
type Choice<'c, 'a> = &'c dyn Fn(&mut Reader<'a>, Vec<usize>) -> Result<Object, Mistake>;

impl Object {
    /// The places of all objects, sorted, unless one of them is chosen point by point.
    pub(super) fn places_of(objects: &[Self]) -> Option<Vec<usize>> {
        let places =
            objects.iter().map(|object| if let Self::Particles(places) = object { Some(places.clone()) } else { None });
        Some(places.collect::<Option<Vec<_>>>()?.into_iter().flatten().sorted().collect())
    }

    /// Whether some point can have a particle in both. The process has `count` final particles.
    fn can_overlap(&self, other: &Self, count: usize) -> bool {
        let unseen = |seen: &[usize]| Self::Particles((0..count).filter(|place| !seen.contains(place)).collect());
        match (self, other) {
            (Self::Particles(own), Self::Particles(theirs)) => own.iter().any(|place| theirs.contains(place)),
            (Self::Recoil(seen), other) | (other, Self::Recoil(seen)) => unseen(seen).can_overlap(other, count),
            (Self::Sum(parts), other) | (other, Self::Sum(parts)) => {
                parts.iter().any(|part| part.can_overlap(other, count))
            }
            // With the same scores, equal ranks pick the same candidate, and different ranks different ones.
            (Self::Picked { candidates: own, rank }, Self::Picked { candidates: theirs, rank: their_rank })
                if own.iter().map(|own| &own.score).eq(theirs.iter().map(|own| &own.score)) =>
            {
                let choices = (0..own.len()).cartesian_product(0..own.len());
                let mut possible = choices.filter(|(a, b)| (a == b) == (rank == their_rank));
                possible.any(|(a, b)| own[a].object.can_overlap(&theirs[b].object, count))
            }
            (Self::Picked { candidates, .. }, other) | (other, Self::Picked { candidates, .. }) => {
                candidates.iter().any(|own| own.object.can_overlap(other, count))
            }
        }
    }

    pub(super) fn sum(objects: Vec<Self>) -> Self {
        match Self::places_of(&objects) {
            Some(places) => Self::Particles(places),
            None => objects.into_iter().exactly_one().unwrap_or_else(|parts| Self::Sum(parts.collect())),
        }
    }
}

impl<'a> Reader<'a> {
    /// One object for each argument of a function.
    pub(super) fn objects(&mut self, function: &str, arguments: &[Expr]) -> Result<Vec<Object>, Mistake> {
        let mut objects = Vec::new();
        // The quantifier and the word of each `each` and `any` so far.
        let mut variables: Vec<(String, String)> = Vec::new();
        for argument in arguments {
            objects.push(match &argument.kind {
                ExprKind::Call(name, inner) if ["each", "any"].contains(&name.key().as_str()) => {
                    let Some(word) = inner.iter().exactly_one().ok().and_then(word_of) else {
                        return takes(&name.key(), "a name or a class");
                    };
                    let variable = (name.key(), word);
                    let rank = variables.iter().filter(|other| **other == variable).count();
                    let place = self.variable(&variable.0, &variable.1, rank)?;
                    variables.push(variable);
                    Object::Particles(vec![place])
                }
                ExprKind::Call(name, inner) if FUNCTIONS.contains(&name.key().as_str()) => {
                    self.chosen(&name.key(), inner)?
                }
                _ => self.by_word(function, argument, arguments.len() == 1)?,
            });
        }
        let fixed = objects.iter().filter_map(|object| Object::places_of(std::slice::from_ref(object)));
        if !variables.is_empty() && !fixed.flatten().all_unique() {
            if variables.iter().any(|(quantifier, _)| quantifier == "any") {
                return Err(Mistake::Unseen("`any` is a particle that is named already".into()));
            }
            self.repeats = true;
            return Ok(objects);
        }
        // An angle may be between a sum and one of its parts.
        let is_sum = !["angle", "delta_phi", "delta_r"].contains(&function);
        let count = self.process()?.final_count();
        if objects.iter().tuple_combinations().any(|(a, b)| a == b || is_sum && a.can_overlap(b, count)) {
            return Err(
                "a particle stands twice in one sum, or can; remove one, or write `others(CLASS, PARTICLE)`".into()
            );
        }
        Ok(objects)
    }

    fn variable(&mut self, quantifier: &str, word: &str, rank: usize) -> Result<usize, Mistake> {
        let places = self.members(word)?;
        let lacking = format!("{} has no {word}", self.process()?);
        match (quantifier, &mut self.any) {
            ("each", _) if places.is_empty() => Err(Mistake::Absent(lacking)),
            ("each", _) => Ok(self.each.place(word, rank, places)),
            (_, None) => {
                Err(format!("`any {word}` belongs in a condition; write `each {word}`, or by_pt({word}, 1)").into())
            }
            _ if places.is_empty() => Err(Mistake::Unseen(lacking)),
            (_, Some(any)) => Ok(any.place(word, rank, places)),
        }
    }

    /// The places of a name or a class, of which there may be none.
    fn members(&mut self, word: &str) -> Result<Vec<usize>, Mistake> {
        let process = self.process()?;
        let is_invisible = |place: &usize| self.vocabulary.is_invisible(process.particles()[*place]);
        let all = 0..process.final_count();
        match (select(word, &process), word.to_lowercase().as_str()) {
            (Ok(selection), _) => {
                self.has_read_a_place |= selection.breadth == Breadth::Place;
                Ok(selection.places)
            }
            (_, "visible") => Ok(all.filter(|place| !is_invisible(place)).collect()),
            (_, "invisible") => Ok(all.filter(is_invisible).collect()),
            (_, "all") => Ok(all.collect()),
            (Err(cause), _) => Err(cause.into()),
        }
    }

    /// An argument that is a single word. It `is_alone` if the function has no other.
    fn by_word(&mut self, function: &str, argument: &Expr, is_alone: bool) -> Result<Object, Mistake> {
        let process = self.process()?;
        let count = process.final_count();
        let expected =
            || format!("expected particles here: places from 1 to {count}, names or classes, with commas between");
        let word = word_of(argument).ok_or_else(expected)?;
        let Ok(selection) = select(&word, &process) else {
            return Ok(match word.to_lowercase().as_str() {
                "missing" => Object::Recoil(self.members("visible")?),
                "cms" => Object::Recoil(Vec::new()),
                _ => Object::Particles(self.members(&word)?),
            });
        };
        self.has_read_a_place |= selection.breadth == Breadth::Place;
        match &selection.places[..] {
            [] => return Err(Mistake::Absent(format!("{process} has no {word}"))),
            _ if function == "sum" => {}
            [_, _, ..] if selection.breadth == Breadth::Name => {
                let cure =
                    format!("name one by its place, or write `each {word}`, `sum {word}` or by_energy({word}, 1)");
                return Err(format!("{process} has more than one {word}; {cure}").into());
            }
            [_, _, ..] if is_alone && !OF_SUMS.contains(&function) => self.summed.push((function.into(), word)),
            _ if is_alone && selection.leaves_out.is_some() => self.one_sided.push((function.into(), word)),
            _ => {}
        }
        Ok(Object::Particles(selection.places))
    }

    /// The particles among which a function chooses.
    fn pool(&mut self, argument: &Expr) -> Result<Object, Mistake> {
        match word_of(argument) {
            Some(word) => self.members(&word).map(Object::Particles),
            None => self.objects("sum", std::slice::from_ref(argument)).map(Object::sum),
        }
    }

    fn chosen(&mut self, function: &str, arguments: &[Expr]) -> Result<Object, Mistake> {
        let ordinal = |expr: &Expr| {
            expr.constant().filter(|n| (1.0..=6.0).contains(n) && n.fract() == 0.0).map(|n| n as usize - 1)
        };
        match (function, arguments) {
            ("sum", _) => self.objects(function, arguments).map(Object::sum),
            ("by_energy" | "by_pt", [pool, rest @ ..]) => {
                let Some(rank) = rest.iter().at_most_one().ok().and_then(|rank| rank.map_or(Some(0), ordinal)) else {
                    return takes(function, "a class, and a rank from 1 to 6");
                };
                let measure = if function == "by_pt" { Measure::Pt } else { Measure::Energy };
                let pool = self.pool(pool)?;
                self.for_each_choice(&[pool], Vec::new(), &|reader, places| reader.ranked(measure, places, rank))
            }
            ("others", [pool, taken @ ..]) if !taken.is_empty() => {
                let (pool, taken) = (self.pool(pool)?, self.objects("sum", taken)?);
                self.for_each_choice(&[pool], Vec::new(), &|reader, all| {
                    reader.for_each_choice(&taken, Vec::new(), &|reader, taken| {
                        let rest = all.iter().copied().filter(|place| !taken.contains(place)).collect_vec();
                        if rest.is_empty() { Err(reader.too_few("others")) } else { Ok(Object::Particles(rest)) }
                    })
                })
            }
            ("nearest", [mass, members @ ..]) if (2..=6).contains(&members.len()) => self.nearest(mass, members),
            ("pairing", [pool, masses @ .., last])
                if ordinal(last).is_some_and(|pair| pair < masses.len()) && masses.len() > 1 =>
            {
                let masses: Vec<Expression> = masses.iter().map(|mass| self.expression(mass)).try_collect()?;
                let (pool, wanted) = (self.pool(pool)?, ordinal(last).unwrap_or_default());
                self.for_each_choice(&[pool], Vec::new(), &|reader, places| reader.pairing(&places, &masses, wanted))
            }
            ("nearest", _) => takes(function, "a mass and two classes or more, as in nearest(mz, lepton, anti)"),
            ("pairing", _) => takes(
                function,
                "a class, a mass for each pair, and which pair to give, as in pairing(quark, mz, mh, 2)",
            ),
            _ => takes(function, "a class and the particles to leave out, as in others(quark, by_energy(quark, 1))"),
        }
    }

    fn too_few(&self, function: &str) -> Mistake {
        self.process().map_or_else(
            |wrong| wrong,
            |process| Mistake::Unseen(format!("{process} has too few particles for this `{function}`")),
        )
    }

    /// The object that `choice` makes of the places that the `objects` turn out to be, together with those `so_far`.
    /// For `by_pt(others(quark, by_energy(quark, 1)))` that is one choice by p_T for each quark that can be the hardest.
    fn for_each_choice(
        &mut self,
        objects: &[Object],
        so_far: Vec<usize>,
        choice: Choice<'_, 'a>,
    ) -> Result<Object, Mistake> {
        self.count_work(1)?;
        let Some((first, rest)) = objects.split_first() else { return choice(self, so_far) };
        match first {
            Object::Particles(places) => self.for_each_choice(rest, [&so_far[..], places].concat(), choice),
            Object::Sum(parts) => self.for_each_choice(&[parts, rest].concat(), so_far, choice),
            Object::Recoil(_) => Err("`missing` and `cms` hold no particles to choose from; name a class".into()),
            Object::Picked { candidates, rank } => {
                let mut chosen = Vec::new();
                for Candidate { object, score } in candidates {
                    self.count_work(score.size())?;
                    let objects = [std::slice::from_ref(object), rest].concat();
                    chosen.push(Candidate {
                        object: self.for_each_choice(&objects, so_far.clone(), choice)?,
                        score: score.clone(),
                    });
                }
                Ok(Object::Picked { candidates: chosen, rank: *rank })
            }
        }
    }

    pub(super) fn count_work(&mut self, more: usize) -> Result<(), Mistake> {
        self.work += more;
        if self.work > MAX_WORK {
            Err(format!("its choices have more parts than the limit of {MAX_WORK}; nest fewer").into())
        } else {
            Ok(())
        }
    }

    fn picked(&mut self, function: &str, mut candidates: Vec<Candidate>, rank: usize) -> Result<Object, Mistake> {
        self.count_work(candidates.iter().map(|candidate| candidate.score.size()).sum())?;
        match candidates.len() {
            count if count <= rank => Err(self.too_few(function)),
            1 => Ok(candidates.remove(0).object),
            _ => Ok(Object::Picked { candidates, rank }),
        }
    }

    fn ranked(&mut self, measure: Measure, places: Vec<usize>, rank: usize) -> Result<Object, Mistake> {
        let single = places.into_iter().map(|place| Object::Particles(vec![place]));
        let candidates =
            single.map(|object| Candidate { score: self.measured(measure, vec![object.clone()]), object }).collect();
        self.picked(if measure == Measure::Pt { "by_pt" } else { "by_energy" }, candidates, rank)
    }

    /// One particle from each of some classes, such that their mass is nearest to a value. `anti` is the antiparticle
    /// of the one before it.
    fn nearest(&mut self, mass: &Expr, members: &[Expr]) -> Result<Object, Mistake> {
        let (mass, particles) = (self.expression(mass)?, self.process()?.particles());
        let mut groups = vec![Vec::<usize>::new()];
        for (number, member) in members.iter().enumerate() {
            let Some(word) = word_of(member) else { return takes("nearest", "a mass, and then names or classes") };
            let is_anti = number > 0 && word.eq_ignore_ascii_case("anti");
            let places = self.members(if is_anti { "all" } else { &word })?;
            let fits = |(group, place): &(Vec<usize>, usize)| {
                let is_partner = || particles[*place].name == anti(self.theory, particles[group[number - 1]]).name;
                !group.contains(place) && (!is_anti || is_partner())
            };
            let longer = groups.into_iter().cartesian_product(places).filter(fits);
            groups = longer.map(|(group, place)| [group, vec![place]].concat()).collect();
        }
        let groups = groups.into_iter().map(|group| group.into_iter().sorted().collect_vec()).unique();
        let candidate = |places: Vec<usize>| Candidate {
            score: Expression::Sum(vec![(-1.0, squared_distance(&places, &mass))]),
            object: Object::Particles(places),
        };
        self.picked("nearest", groups.map(candidate).collect(), 0)
    }

    /// The `wanted` one of the pairs whose masses have the least sum of squared distances from the `masses`.
    fn pairing(&mut self, places: &[usize], masses: &[Expression], wanted: usize) -> Result<Object, Mistake> {
        let orders = places.iter().copied().permutations(2 * masses.len());
        let candidate = |order: Vec<usize>| {
            let weight = |pair: usize| -1.0 - TIE_BREAK * (masses.len() - pair) as f64;
            let terms = order.chunks(2).zip(masses).enumerate().map(|(pair, (places, mass))| {
                (
                    1.0,
                    Expression::Product(vec![
                        (false, Expression::Number(weight(pair))),
                        (false, squared_distance(places, mass)),
                    ]),
                )
            });
            Candidate {
                score: Expression::Sum(terms.collect()),
                object: Object::Particles(order[2 * wanted..][..2].into()),
            }
        };
        self.picked("pairing", orders.filter(|order| order.chunks(2).all(<[_]>::is_sorted)).map(candidate).collect(), 0)
    }
}

/// (m − `mass`)² for the mass m of some particles.
fn squared_distance(places: &[usize], mass: &Expression) -> Expression {
    let distance = Expression::difference(Expression::Measure(Measure::Mass, places.into()), mass.clone());
    Expression::Binary(Binary::Power, [distance, Expression::Number(2.0)].into())
}
