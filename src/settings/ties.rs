//! Numbers of `[model]` that are formulas of others, as in `delta_kappa_z = "delta_g1_z - 0.29 * delta_kappa_gamma"`.

use wto_gen::internal::{number, parse_expression, quantity};
use wto_runtime::Theory;

use super::Options;
use super::scan::{is_running, range_of};
use crate::error::{Error, Result};
use crate::input::card::{Card, Entry};
use crate::physics::expression::{Expression, Reader};
use crate::physics::model::numbers::{self, Number, SQRT_S};
use crate::physics::model::{Context, Parameters};

#[derive(Clone, Debug)]
struct Tie {
    number: Number,
    formula: Expression,
    source: Entry,
}

/// The ties of a card. Each comes after those that it uses.
#[derive(Clone, Default)]
pub(crate) struct Ties {
    all: Vec<Tie>,
    theory: Option<&'static Theory>,
    /// Why the tied numbers have no proper value at present.
    failure: Option<String>,
}

impl std::fmt::Debug for Ties {
    fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        self.all.fmt(f)
    }
}

/// Whether the value of a number of the model is a formula.
pub(super) fn is_formula(entry: &Entry) -> bool {
    let is_formula = |text: &str| number(text).is_none() && quantity(text).is_none() && parse_expression(text).is_ok();
    entry.text().is_ok_and(is_formula) && !is_running(entry)
}

impl Tie {
    fn uses(&self, number: Number) -> bool {
        self.formula.has(&|part| *part == Expression::Parameter(number))
    }
}

impl Ties {
    pub(super) fn read(card: &Card, theory: &'static Theory, options: &Options) -> Result<Self> {
        let mut pending = Vec::new();
        for number in numbers::all(theory) {
            let Some(entry) = card.get(&number.key()).filter(|entry| is_formula(entry)) else { continue };
            let cases = Reader::of_numbers(theory, &options.vocabulary).expressions(&[entry.text()?]);
            let wrong =
                |cause: String| entry.error(format!("expected a number, or a formula of other numbers: {cause}"));
            let formula = cases.map_err(|mistake| wrong(mistake.cause()))?.remove(0).remove(0);
            pending.push(Tie { number, formula, source: entry.clone() });
        }
        let mut all = Vec::new();
        while let Some(first) = pending.first() {
            let free = pending.iter().position(|tie| !pending.iter().any(|other| tie.uses(other.number)));
            let circular =
                || first.source.error("this formula depends on itself, at once or through others; give a number");
            all.push(pending.remove(free.ok_or_else(circular)?));
        }
        Ok(Self { all, theory: Some(theory), failure: None })
    }

    /// The tied numbers, each with its formula as typed.
    pub fn formulas(&self) -> impl Iterator<Item = (Number, &str)> {
        self.all.iter().map(|tie| (tie.number, tie.source.text().unwrap_or_default()))
    }

    pub fn has(&self, number: Number) -> bool {
        self.all.iter().any(|tie| tie.number == number)
    }

    /// A number that gets a value of its own follows no other.
    pub(super) fn release(&mut self, number: Number) {
        self.all.retain(|tie| tie.number != number);
    }

    pub(super) fn check(&self) -> Result<()> {
        self.failure.clone().map_or(Ok(()), |cause| Err(Error::Input(cause)))
    }
}

/// Gives the tied numbers the values that follow from the others.
pub(super) fn follow(options: &mut Options) {
    if let (Some(theory), false) = (options.ties.theory, options.ties.all.is_empty()) {
        options.ties.failure = tie_up(options, theory).err().map(|error| error.to_string());
    }
}

fn tie_up(options: &mut Options, theory: &'static Theory) -> Result<()> {
    let ties = options.ties.all.clone();
    ties.iter().for_each(|tie| options.model.given.remove(&[tie.number]));
    for tie in &ties {
        let value = tie.source.with(value(tie, options, theory)?.into()).within(range_of(tie.number, theory))?;
        options.model.given.set(tie.number, value);
    }
    // A formula may use a computed number, such as a width, as long as that does not depend on it in turn.
    for tie in &ties {
        if value(tie, options, theory)? != options.model.given[tie.number] {
            return Err(tie.source.error("its formula uses a number that is computed from it; give that number too"));
        }
    }
    Ok(())
}

fn value(tie: &Tie, options: &Options, theory: &'static Theory) -> Result<f64> {
    let mut known =
        Parameters([&options.model.given.0[..], &options.constants.0, &[(SQRT_S, options.energy)]].concat());
    if tie.formula.has(&|part| matches!(part, Expression::Parameter(number) if known.get(*number).is_none())) {
        let naive_qcd = options.corrections.naive_qcd;
        let derived = options.model.derive(Context {
            theory,
            energy: options.energy,
            naive_qcd,
            on_every_pair: naive_qcd,
            nlo: options.corrections.nlo,
        })?;
        let inputs = options.model.inputs(&derived.numbers, theory);
        let model = theory.model();
        let values = model.evaluate(&|name, _, _| inputs.iter().find(|input| input.0 == name).map(|input| input.1));
        let defaults =
            numbers::declared(theory).filter_map(|own| Some((own, values[model.values.named.get_index_of(own.0)?].re)));
        known.0.extend(defaults.chain(derived.unconverted.0).chain(derived.numbers.0));
    }
    Ok(tie.formula.with_values(&known).at_value(0.0))
}
