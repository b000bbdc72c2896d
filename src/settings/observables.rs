//! The `[observables]` tables.

use itertools::Itertools;
use wto_gen::internal::{Unit, suggest};
use wto_runtime::Process;

use super::keys::PRECISION;
use super::scan::spaced;
use crate::error::Result;
use crate::input::card::{Card, Entry, Range};
use crate::input::particles::is_four_fermions;
use crate::physics::expression::{Expression, Mistake, Reader, Vocabulary};
use crate::physics::model::numbers::{self, ENERGY};
use crate::physics::observables::{Kind, Observable, pin};

pub(super) const KINDS: [&str; 5] = ["mean", "moment", "histogram", "density", "derivative"];
pub(super) const OPTIONS: [&str; 8] = ["order", "range", "bins", "log", "edges", "at", "precision", "label"];

const MAX_OBSERVABLES: usize = 200;
const MAX_BINS: usize = 20_000;

/// The keys of one observable.
struct Table<'a> {
    entries: Vec<&'a Entry>,
    /// The one that says its kind.
    main: &'a Entry,
}

/// For each case of its `each`, the expression on each of its axes.
type Cases = Vec<Vec<Expression>>;

/// The observables of each process.
pub(super) fn read(card: &Card, processes: &[Process], vocabulary: &Vocabulary) -> Result<Vec<Vec<Observable>>> {
    let mut all = vec![Vec::new(); processes.len()];
    for name in card.under(&["observables"]).into_iter().map(|entry| &entry.path[1]).unique() {
        let table = Table::new(card.under(&["observables", name]))?;
        let precision = table.get("precision");
        if let Some(entry) = precision.filter(|_| card.get("integration.points").is_some()) {
            return Err(entry.error("this does not apply to the fixed rule that `points` asks for; remove one of them"));
        }
        let precision = precision.map(|entry| entry.within(PRECISION)).transpose()?;
        for label in table.get("label").map(Entry::elements).transpose()?.unwrap_or_default() {
            label.text()?;
        }
        let definition = table.entries.iter().map(|entry| (entry.path[2].clone(), serde_json::json!(entry.value)));
        let definition: serde_json::Map<_, _> = definition.collect();
        let cases = table.cases(processes, vocabulary)?;
        let example = cases.iter().flatten().next();
        let units = example.into_iter().flatten().map(|of| of.unit().unwrap_or(Unit::None)).collect_vec();
        for ((own, process), cases) in all.iter_mut().zip(processes).zip(cases) {
            let kind = table.kind(cases, &units, process)?;
            own.push(Observable {
                name: name.clone(),
                kind,
                precision,
                units: units.clone(),
                definition: definition.clone(),
            });
        }
        if all[0].len() > MAX_OBSERVABLES || all[0].iter().map(Observable::bins).sum::<usize>() > MAX_BINS {
            let limit =
                format!("more than the limit of {MAX_OBSERVABLES} observables or {MAX_BINS} bins; split the run");
            return Err(table.entries[0].error(limit));
        }
    }
    Ok(all)
}

impl<'a> Table<'a> {
    fn new(entries: Vec<&'a Entry>) -> Result<Self> {
        let Ok(&main) = entries.iter().filter(|entry| KINDS.contains(&entry.path[2].as_str())).exactly_one() else {
            return Err(entries[0].error(format!("an observable needs exactly one of {}", KINDS.join(", "))));
        };
        let table = Self { entries, main };
        let kind = table.kind_name();
        let options: &[&str] = match kind {
            "mean" | "moment" => &["order"],
            "histogram" if table.get("edges").is_some() => &["edges"],
            "histogram" => &["range", "bins", "log"],
            "density" => &["at"],
            _ => &[],
        };
        let applies =
            |entry: &Entry| [&[kind, "precision", "label"], options].concat().contains(&entry.path[2].as_str());
        match table.entries.iter().find(|entry| !applies(entry)) {
            Some(stray) => Err(stray.error(format!("this does not apply to this {kind}; remove it"))),
            None => Ok(table),
        }
    }

    fn kind_name(&self) -> &'a str {
        &self.main.path[2]
    }

    fn get(&self, key: &str) -> Option<&'a Entry> {
        self.entries.iter().copied().find(|entry| entry.path[2] == key)
    }

    fn needed(&self, key: &str) -> Result<&'a Entry> {
        self.get(key).ok_or_else(|| self.main.error(format!("a {} needs `{key}` too", self.kind_name())))
    }

    /// For each process. One that lacks the particles has no case, and so adds nothing to the observable.
    fn cases(&self, processes: &[Process], vocabulary: &Vocabulary) -> Result<Vec<Cases>> {
        let axes = match self.kind_name() {
            "derivative" => return Ok(vec![Cases::new(); processes.len()]),
            "histogram" => self.main.elements()?,
            _ => vec![self.main.clone()],
        };
        if axes.len() > 2 {
            return Err(self.main.error("a histogram has one expression or two; make several"));
        }
        let texts: Vec<&str> = axes.iter().map(Entry::text).try_collect()?;
        let mut all = Vec::new();
        let mut lack = None;
        for process in processes {
            all.push(match Reader::new(process, vocabulary).expressions(&texts) {
                Ok(cases) => cases,
                Err(Mistake::Absent(cause) | Mistake::Unseen(cause)) if self.kind_name() != "density" => {
                    lack.get_or_insert(cause);
                    Cases::new()
                }
                Err(mistake) => return Err(self.main.error(mistake.cause())),
            });
        }
        lack.filter(|_| all.iter().all(Vec::is_empty)).map_or(Ok(all), |cause| Err(self.main.error(cause)))
    }

    fn kind(&self, cases: Cases, units: &[Unit], process: &Process) -> Result<Kind> {
        Ok(match self.kind_name() {
            kind @ ("mean" | "moment") => {
                let order = self.get("order").map_or(Ok(1), |order| order.whole(0..=100))? as i32;
                if order > 1 && cases.iter().flatten().any(|of| of.has(&Expression::is_decay_length)) {
                    return Err(self
                        .needed("order")?
                        .error("a decay length has no higher moments here; use a histogram"));
                }
                Kind::Moment { of: cases, order, normalised: kind == "mean" }
            }
            "histogram" => {
                let edges = (0..units.len()).map(|axis| self.edges(axis, units)).try_collect()?;
                Kind::Histogram { of: cases, edges }
            }
            "density" if !is_four_fermions(process) => {
                return Err(self
                    .main
                    .error(format!("a density needs four fermions, and {process} is not; use a histogram")));
            }
            "density" => {
                let at = self.needed("at")?.measuring(units[0])?;
                let (pin, jacobian) = pin(&cases.concat(), at).map_err(|cause| self.main.error(cause))?;
                Kind::Density { at, pin, jacobian }
            }
            _ => {
                let (text, numbers) =
                    (self.main.text()?, || [ENERGY].into_iter().chain(numbers::all(process.theory())));
                let hint = suggest(text, numbers().map(|number| number.0));
                let by = numbers().find(|number| number.0.eq_ignore_ascii_case(text));
                Kind::Derivative {
                    by: by.ok_or_else(|| self.main.error(format!("unknown parameter `{text}`; {hint}")))?,
                }
            }
        })
    }

    /// Those of one axis of a histogram. With two axes, a key has a list of two values, or one number or flag for both.
    fn edges(&self, axis: usize, units: &[Unit]) -> Result<Vec<f64>> {
        let own = |entry: &Entry| match entry.value.as_array() {
            Some(pair) if units.len() == 2 && pair.len() == 2 => Ok(entry.with(pair[axis].clone())),
            Some(_) if units.len() == 2 => Err(entry.error("expected a list of two, with one element for each axis")),
            _ => Ok(entry.clone()),
        };
        if let Some(edges) = self.get("edges") {
            return rising(&own(edges)?, units[axis]);
        }
        let range = own(self.needed("range")?)?;
        let expected = if units.len() == 2 { "[[min, max], [min, max]]" } else { "[min, max]" };
        let ends = rising(&range, units[axis]).ok().and_then(|ends| <[f64; 2]>::try_from(ends).ok());
        let ends =
            ends.ok_or_else(|| range.error(format!("expected {expected}, with min below max and decimal points")))?;
        let is_logarithmic = self.get("log").map_or(Ok(false), |log| own(log)?.flag())?;
        if is_logarithmic && ends[0] <= 0.0 {
            return Err(range.error("logarithmic bins need a positive min; raise it"));
        }
        Ok(spaced(ends, own(self.needed("bins")?)?.whole(1..=MAX_BINS as u64)? as usize, is_logarithmic))
    }
}

fn rising(entry: &Entry, unit: Unit) -> Result<Vec<f64>> {
    let values: Vec<f64> = entry
        .elements()?
        .iter()
        .map(|element| element.within(Range::new(-1e100, 1e100, unit, "give a smaller number")))
        .collect::<Result<_>>()?;
    if values.len() > 1 && values.is_sorted_by(|a, b| a < b) {
        Ok(values)
    } else {
        Err(entry.error("expected a list that rises from min to max"))
    }
}
