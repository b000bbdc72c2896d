//! Reads the functions whose arguments are particles.

use wto_gen::internal::{Expr, ExprKind};

use super::objects::word_of;
use super::{Mistake, Reader, takes};
use crate::input::particles::{self, select};
use crate::physics::expression::measure::MEASURES;
use crate::physics::expression::{Expression, Flight, Frame, Measure, Object, ObjectMeasure, Projection};

const STARS: [(&str, Measure); 2] = [("cos_theta_star", Measure::CosTheta), ("phi_star", Measure::Phi)];
const LENGTHS: [(&str, Projection); 3] = [
    ("decay_length", Projection::Whole),
    ("decay_length_xy", Projection::Transverse),
    ("decay_length_z", Projection::Longitudinal),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    let measures = MEASURES.into_iter().chain(STARS).map(|known| known.0);
    measures.chain(["charge", "in_frame"]).chain(LENGTHS.map(|known| known.0))
}

fn find<T: Copy>(table: &[(&str, T)], name: &str) -> Option<T> {
    table.iter().find(|known| known.0 == name).map(|known| known.1)
}

impl Reader<'_> {
    /// `None` if no such function has this name.
    pub(super) fn quantity(&mut self, name: &str, arguments: &[Expr]) -> Option<Result<Expression, Mistake>> {
        Some(match name {
            "charge" => self.charge(arguments),
            "in_frame" => self.in_frame(arguments),
            _ => match (find(&MEASURES, name), find(&STARS, name), find(&LENGTHS, name)) {
                (Some(measure), ..) => self.measure(name, measure, arguments),
                (_, Some(measure), _) => self.star(name, measure, arguments),
                (.., projection) => {
                    let projection = projection?;
                    self.flight(name, arguments).map(|flight| Expression::DecayLength(flight, projection))
                }
            },
        })
    }

    fn measure(&mut self, name: &str, measure: Measure, arguments: &[Expr]) -> Result<Expression, Mistake> {
        let mut objects = self.objects(name, arguments)?;
        let places = Object::places_of(&objects);
        let is_class_alone = |argument: &Expr| word_of(argument).is_some_and(|word| word.ends_with("visible"));
        match (measure, places.as_deref()) {
            (Measure::Mass, Some([_])) if !is_class_alone(&arguments[0]) => {
                return takes(name, "two particles or more");
            }
            (Measure::Q2(_), Some(&[place])) => {
                let unlike =
                    || format!("`q2` is of a particle like one of the beams, and particle {} is not", place + 1);
                particles::check_q2(&self.process()?)?;
                let beam = particles::beam_of(&self.process()?, place).ok_or_else(|| Mistake::Absent(unlike()))?;
                return Ok(Expression::Measure(Measure::Q2(beam), vec![place]));
            }
            (Measure::Q2(_), _) => return takes(name, "one particle, by its name or its place"),
            (_, Some(&[first, second])) if measure.is_between_two() && objects.len() == 1 => {
                objects = vec![Object::Particles(vec![first]), Object::Particles(vec![second])];
            }
            _ if measure.is_between_two() => {
                let is_bare_class = |(argument, object): (&Expr, &Object)| {
                    matches!(object, Object::Particles(places) if places.len() > 1)
                        && word_of(argument).is_some()
                        && !is_class_alone(argument)
                };
                if objects.len() != 2 || arguments.iter().zip(&objects).any(is_bare_class) {
                    return takes(name, "two particles, or sums such as `sum quark`");
                }
            }
            _ => {}
        }
        let expression = self.measured(measure, objects);
        self.count_work(expression.size())?;
        Ok(expression)
    }

    /// In the present frame, and as a plain [`Expression::Measure`] where that says the same.
    pub(super) fn measured(&self, measure: Measure, objects: Vec<Object>) -> Expression {
        let frame = if measure.is_invariant() { Frame::Laboratory } else { self.frame.clone() };
        if frame == Frame::Laboratory {
            match (measure, &objects[..], Object::places_of(&objects)) {
                (_, _, Some(places)) if !measure.is_between_two() || places.len() == 2 => {
                    return Expression::Measure(measure, places);
                }
                (Measure::Mass, [Object::Recoil(seen)], _) => {
                    return Expression::Measure(Measure::RecoilMass, seen.clone());
                }
                (Measure::Pt, [Object::Recoil(seen)], _) => return Expression::Measure(Measure::Pt, seen.clone()),
                _ => {}
            }
        }
        Expression::ObjectMeasure(ObjectMeasure { measure, objects, frame }.into())
    }

    /// An angle of the first argument in the helicity frame of all of them.
    fn star(&mut self, name: &str, measure: Measure, arguments: &[Expr]) -> Result<Expression, Mistake> {
        let objects = self.objects(name, arguments)?;
        if objects.len() < 2 {
            return takes(name, "a particle, and then the others that its parent decays into");
        }
        // The whole final state has no direction of flight, and keeps the axes of the beams.
        let count = self.process()?.final_count();
        let is_whole = Object::places_of(&objects).is_some_and(|places| places.len() == count);
        let (first, parent) = (objects[0].clone(), Object::sum(objects));
        let frame = if is_whole { Frame::AtRest(parent) } else { Frame::Helicity(parent) };
        Ok(Expression::ObjectMeasure(ObjectMeasure { measure, objects: vec![first], frame }.into()))
    }

    fn in_frame(&mut self, arguments: &[Expr]) -> Result<Expression, Mistake> {
        let [quantity, origin @ ..] = arguments else { return takes("in_frame", "a quantity") };
        if origin.is_empty() {
            return takes(
                "in_frame",
                "a quantity, and then the particles that are at rest, as in in_frame(energy(1), 1, 2)",
            );
        }
        let origin = Object::sum(self.objects("in_frame", origin)?);
        if let Object::Particles(places) = &origin
            && let [place] = places[..]
            && self.process()?.particles()[place].mass.is_none()
        {
            return Err("a light particle has no rest frame here; name two particles or more".into());
        }
        let outer = std::mem::replace(&mut self.frame, Frame::AtRest(origin));
        let expression = self.expression(quantity);
        self.frame = outer;
        expression
    }

    fn charge(&mut self, arguments: &[Expr]) -> Result<Expression, Mistake> {
        let charges: Vec<f64> = self.process()?.particles().iter().map(|particle| particle.charge).collect();
        self.has_read_discrete = true;
        Ok(match Object::sum(self.objects("charge", arguments)?) {
            Object::Particles(places) => Expression::Number(places.iter().map(|&place| charges[place]).sum()),
            object => Expression::Charge(object, charges),
        })
    }

    /// An undecayed particle of the final state; or a resonance by its name, perhaps with its products after it.
    fn flight(&mut self, name: &str, arguments: &[Expr]) -> Result<Flight, Mistake> {
        if self.frame != Frame::Laboratory {
            return Err(format!("`{name}` is measured in the laboratory; take it out of `in_frame`").into());
        }
        let process = self.process()?;
        let all = &process.theory().model().particles;
        let resonance = match &arguments[0].kind {
            ExprKind::Name(word) => particles::named(self.theory, &word.text).filter(|_| {
                arguments.len() > 1 || select(&word.text, &process).is_ok_and(|found| found.places.is_empty())
            }),
            _ => None,
        };
        let products = self.objects(name, &arguments[usize::from(resonance.is_some())..])?;
        match (resonance, Object::places_of(&products)) {
            (Some(particle), Some(products)) => Ok(Flight { particle: all.either(particle.anti), products }),
            (None, Some(products)) if products.len() == 1 => {
                Ok(Flight { particle: all.either(process.particles()[products[0]].anti), products })
            }
            _ => takes(name, "the name of a particle, and then its products if a diagram has two such particles"),
        }
    }
}
