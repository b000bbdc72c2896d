//! The keys of `[cuts]`.

use itertools::Itertools;
use wto_gen::internal::{Spin, Unit};
use wto_runtime::{Bounds, CutSet, Process, pairs};

use super::{Acceptance, CutPreset, Requirement};
use crate::error::Result;
use crate::input::card::{ANGLE, COSINE, Card, Entry, Range};
use crate::input::particles::{
    Breadth, Selection, beam_of, both_charges, check_q2, is_lepton, is_parton, is_photon, select,
};
use crate::physics::expression::{Condition, Expression, Measure, Mistake, Reader, Vocabulary};

const ENERGY: Range = Range::new(0.0, 1e9, Unit::GeV, "give GeV");

/// What a key can bound, and the values that it takes.
pub(crate) const QUANTITIES: [(&str, Range); 7] = [
    ("energy", ENERGY),
    ("theta", ANGLE),
    ("cos_theta", COSINE),
    ("pt", ENERGY),
    ("q2", Range::new(0.0, 1e18, Unit::GeV2, "give minus the square of the momentum transfer, in GeV^2")),
    ("mass", ENERGY),
    ("angle", ANGLE),
];

const HELICITY: Range = Range::new(-1.0, 1.0, Unit::None, "give -1 or 1, or 0 for a longitudinal vector");

/// The values that a cut with this dotted key takes.
pub(crate) fn range_of_key(key: &str) -> Option<Range> {
    let quantity = key.strip_prefix("cuts.")?.split('.').next()?;
    QUANTITIES.into_iter().chain([("helicity", HELICITY)]).find(|known| known.0 == quantity).map(|known| known.1)
}

/// The canonical cuts of the LEP2 workshop. A gluon is cut as a quark. Undecayed heavy particles are left uncut, but for
/// their angle from a photon.
pub(crate) fn canonical(process: &Process) -> CutSet {
    let particles = process.particles();
    let mut cuts = CutSet::open(particles.len());
    for (place, particle) in particles.iter().enumerate() {
        if is_lepton(particle) || is_photon(particle) {
            (cuts.energy[place].min, cuts.theta[place]) = (1.0, Bounds { min: 10.0, max: 170.0 });
        } else if is_parton(particle) {
            cuts.energy[place].min = 3.0;
        }
    }
    for (index, pair) in pairs(particles.len()).enumerate() {
        let pair = pair.map(|place| particles[place]);
        let can_radiate = pair.into_iter().any(is_photon) && pair.iter().any(|particle| particle.charge != 0.0);
        if pair.into_iter().all(is_parton) {
            cuts.mass[index].min = 5.0;
        } else if can_radiate || pair.into_iter().all(|particle| is_parton(particle) || is_lepton(particle)) {
            cuts.angle[index].min = 5.0;
        }
    }
    cuts
}

/// The bounds that are in force, under their keys.
pub(crate) fn listed(cuts: &CutSet) -> Vec<(String, f64)> {
    let singles =
        [("energy", &cuts.energy), ("theta", &cuts.theta), ("pt", &cuts.pt), ("q2", &cuts.q2[0]), ("q2", &cuts.q2[1])];
    let singles = singles
        .into_iter()
        .flat_map(|(name, all)| all.iter().zip(1..).map(move |(bounds, place)| (name, place.to_string(), bounds)));
    let pairs = [("mass", &cuts.mass), ("angle", &cuts.angle)].into_iter().flat_map(|(name, all)| {
        all.iter().zip(pairs(cuts.count())).map(move |(bounds, [i, j])| (name, format!("{}-{}", i + 1, j + 1), bounds))
    });
    let ends = singles.chain(pairs).flat_map(|(name, label, bounds)| {
        let top = if ["theta", "angle"].contains(&name) { 180.0 } else { f64::INFINITY };
        let ends =
            [("min", bounds.min, 0.0), ("max", bounds.max, top)].into_iter().filter(|(_, value, open)| value != open);
        ends.map(move |(end, value, _)| (format!("cuts.{name}.{label}.{end}"), value))
    });
    ends.collect()
}

/// Both ends of all bounds that a key can set, each as an inequality.
pub(crate) fn as_conditions(cuts: &CutSet) -> Vec<Condition> {
    let quantities: [(Measure, &[Bounds]); 7] = [
        (Measure::Energy, &cuts.energy),
        (Measure::Theta, &cuts.theta),
        (Measure::Pt, &cuts.pt),
        (Measure::Q2(0), &cuts.q2[0]),
        (Measure::Q2(1), &cuts.q2[1]),
        (Measure::Mass, &cuts.mass),
        (Measure::Angle, &cuts.angle),
    ];
    let mut conditions = Vec::new();
    for (measure, all) in quantities {
        for (target, &bounds) in all.iter().enumerate() {
            conditions.extend([false, true].map(|is_max| inequality(measure, cuts.count(), target, bounds, is_max)));
        }
    }
    conditions
}

/// One end of a bound. The `target` is a place, or for a mass or an angle the number of a pair, among
/// `count` particles.
fn inequality(measure: Measure, count: usize, target: usize, bounds: Bounds, is_max: bool) -> Condition {
    let places = if matches!(measure, Measure::Mass | Measure::Angle) {
        pairs(count).nth(target).into_iter().flatten().collect()
    } else {
        vec![target]
    };
    let quantity = Expression::Measure(measure, places);
    Condition::Less(match is_max {
        true => [quantity, Expression::Number(bounds.max)],
        false => [Expression::Number(bounds.min), quantity],
    })
}

/// The keys and the lines of `where` that name a place, each with its name in the card and with what is in force.
pub(crate) fn by_place(card: &Card, process: &Process, acceptance: &Acceptance) -> Result<Vec<(String, Condition)>> {
    let mut cuts = acceptance.bounds.clone();
    let mut found = Vec::new();
    for key in Key::all(card, process)?.iter().filter(|key| key.selection.breadth == Breadth::Place) {
        for &target in &key.selection.places {
            let bounds = *key.bounds(&mut cuts, target, process);
            found.push((
                key.entry.key(),
                inequality(key.measure(target, process), cuts.count(), target, bounds, key.is_max),
            ));
        }
    }
    for requirement in acceptance.requirements.iter().filter(|requirement| requirement.is_by_place) {
        found.push((format!("cuts.where `{}`", requirement.text), requirement.condition.clone()));
    }
    Ok(found)
}

/// One bound of the card.
struct Key<'a> {
    entry: &'a Entry,
    /// With `cos_theta` turned into `theta`.
    quantity: &'a str,
    is_max: bool,
    value: f64,
    selection: Selection,
}

impl<'a> Key<'a> {
    fn all(card: &'a Card, process: &Process) -> Result<Vec<Self>> {
        let entries = QUANTITIES
            .iter()
            .flat_map(|(name, range)| card.under(&["cuts", name]).into_iter().map(|entry| (entry, *range)));
        entries.map(|(entry, range)| Self::new(entry, range, process)).collect()
    }

    fn new(entry: &'a Entry, range: Range, process: &Process) -> Result<Self> {
        let (quantity, is_max) = (entry.path[1].as_str(), entry.path[3] == "max");
        let is_infinite = entry.value.as_str().is_some_and(|text| text.trim_start_matches('+') == "inf");
        let value = if is_max && is_infinite && range.high > 180.0 { f64::INFINITY } else { entry.within(range)? };
        let mut selection = targets(entry, process).map_err(|cause| entry.error(cause))?;
        if quantity == "q2" {
            check_q2(process).map_err(|cause| entry.error(cause))?;
        }
        selection.places.retain(|&place| quantity != "q2" || beam_of(process, place).is_some());
        Ok(match quantity {
            "cos_theta" => {
                Self { entry, quantity: "theta", is_max: !is_max, value: value.acos().to_degrees(), selection }
            }
            _ => Self { entry, quantity, is_max, value, selection },
        })
    }

    fn rank(&self) -> (bool, u8) {
        (self.entry.is_override, self.selection.narrowness)
    }

    fn measure(&self, place: usize, process: &Process) -> Measure {
        match self.quantity {
            "energy" => Measure::Energy,
            "theta" => Measure::Theta,
            "pt" => Measure::Pt,
            "q2" => Measure::Q2(beam_of(process, place).unwrap_or_default()),
            "mass" => Measure::Mass,
            _ => Measure::Angle,
        }
    }

    fn bounds<'c>(&self, cuts: &'c mut CutSet, place: usize, process: &Process) -> &'c mut Bounds {
        match self.quantity {
            "energy" => &mut cuts.energy[place],
            "theta" => &mut cuts.theta[place],
            "pt" => &mut cuts.pt[place],
            "q2" => &mut cuts.q2[beam_of(process, place).unwrap_or_default()][place],
            "mass" => &mut cuts.mass[place],
            _ => &mut cuts.angle[place],
        }
    }
}

/// The particles, or the pairs, that the key of a cut names.
fn targets(entry: &Entry, process: &Process) -> Result<Selection, String> {
    let word = entry.path[2].as_str();
    if !["mass", "angle"].contains(&entry.path[1].as_str()) {
        return select(word, process);
    }
    // Names hold hyphens too, as in `mu--mu+`.
    let splits = word.match_indices(['-', ',', ' ']).take(8);
    let readings =
        splits.map(|(at, _)| Ok((select(word[..at].trim(), process)?, select(word[at + 1..].trim(), process)?)));
    let unpaired = || Err("this cut is on a pair; name two particles, as in 3-4 or lepton-quark".to_owned());
    let (first, second) = readings.min_by_key(Result::is_err).unwrap_or_else(unpaired)?;
    let fits = |[i, j]: [usize; 2]| first.places.contains(&i) && second.places.contains(&j);
    let places = pairs(process.final_count()).positions(|[i, j]| fits([i, j]) || fits([j, i])).collect();
    let is_by_place = [first.breadth, second.breadth].contains(&Breadth::Place);
    Ok(Selection {
        places,
        narrowness: first.narrowness + second.narrowness,
        breadth: if is_by_place { Breadth::Place } else { Breadth::Class },
        leaves_out: None,
    })
}

/// Refuses a cut that finds its particles in none of the processes.
pub(crate) fn check_targets(card: &Card, processes: &[Process], vocabulary: &Vocabulary) -> Result<()> {
    for entry in card.under(&["cuts", "helicity"]) {
        if processes.iter().all(|process| select(&entry.path[2], process).is_ok_and(|found| found.places.is_empty())) {
            return Err(entry
                .error(format!("{} has no {}; remove the cut, or name its particles", processes[0], entry.path[2])));
        }
    }
    let keys: Vec<Vec<Key>> = processes.iter().map(|process| Key::all(card, process)).collect::<Result<_>>()?;
    if let Some(idle) = (0..keys[0].len()).find(|&key| keys.iter().all(|keys| keys[key].selection.places.is_empty())) {
        let Key { entry, quantity, .. } = keys[0][idle];
        let like = if quantity == "q2" { " that is like one of the beams" } else { "" };
        return Err(entry
            .error(format!("{} has no {}{like}; remove the cut, or name its particles", processes[0], entry.path[2])));
    }
    for entry in card.value("cuts.where", Entry::elements)?.unwrap_or_default() {
        let read = |process| {
            Reader::new(process, vocabulary).conditions(entry.text()?).map_err(|mistake| entry.error(mistake.cause()))
        };
        let mut parts: Vec<_> = processes.iter().map(read).collect::<Result<_>>()?;
        let idle = (0..parts[0].len()).find(|&part| parts.iter().all(|parts| parts[part].is_err()));
        if let Some(Err(mistake)) = idle.map(|part| parts[0].remove(part)) {
            return Err(entry.error(mistake.cause()));
        }
    }
    Ok(())
}

/// The bounds of the preset with those of the keys over them, and those keys.
fn bounds<'a>(card: &'a Card, process: &Process, preset: CutPreset) -> Result<(CutSet, Vec<Key<'a>>)> {
    let mut cuts = if preset == CutPreset::None { CutSet::open(process.final_count()) } else { canonical(process) };
    let mut keys = Key::all(card, process)?;
    // Of two keys of one rank, such as an angle and its cosine, the tighter comes last.
    let tightness = |key: &Key| if key.is_max { -key.value } else { key.value };
    keys.sort_by(|a, b| a.rank().cmp(&b.rank()).then(tightness(a).total_cmp(&tightness(b))));
    for key in &keys {
        for &place in &key.selection.places {
            let bounds = key.bounds(&mut cuts, place, process);
            *(if key.is_max { &mut bounds.max } else { &mut bounds.min }) = key.value;
        }
    }
    Ok((cuts, keys))
}

/// The place and the helicity of each particle that `cuts.helicity` names. The narrower key wins.
fn helicities(card: &Card, process: &Process) -> Result<Vec<(usize, i8)>> {
    let mut chosen = Vec::new();
    for entry in card.under(&["cuts", "helicity"]) {
        let selection = select(&entry.path[2], process).map_err(|cause| entry.error(cause))?;
        let helicity = entry.within(HELICITY)?;
        for &place in &selection.places {
            let particle = process.particles()[place];
            let allowed: &[f64] = match particle.spin {
                Spin::Scalar => {
                    return Err(entry.error(format!("{} is a scalar, and has no helicity; remove it", particle.name)));
                }
                Spin::Vector if particle.mass.is_some() => &[-1.0, 0.0, 1.0],
                _ => &[-1.0, 1.0],
            };
            if !allowed.contains(&helicity) {
                return Err(entry.error(format!(
                    "{} has the helicities {}; give one of those",
                    particle.name,
                    allowed.iter().join(", ")
                )));
            }
            chosen.push((selection.narrowness, place, helicity as i8));
        }
    }
    Ok(chosen.into_iter().sorted().rev().map(|(_, place, helicity)| (place, helicity)).unique_by(|own| own.0).collect())
}

/// Reads the bounds and the helicities again, after a key of the card has changed.
pub(super) fn read_again(card: &Card, process: &Process, acceptance: &mut Acceptance) -> Result<()> {
    (acceptance.bounds, acceptance.helicities) =
        (bounds(card, process, acceptance.preset)?.0, helicities(card, process)?);
    Ok(())
}

/// Fills in all but the preset.
pub(crate) fn read(card: &Card, process: &Process, vocabulary: &Vocabulary, acceptance: &mut Acceptance) -> Result<()> {
    let entries = card.under(&["cuts"]).into_iter().cloned().collect();
    acceptance.source = Some((Card { entries, ..Card::default() }.into(), *process));
    let keys;
    (acceptance.bounds, keys) = bounds(card, process, acceptance.preset)?;
    acceptance.helicities = helicities(card, process)?;
    let cuts = &mut acceptance.bounds;
    for key in keys.iter().rev() {
        let mut all = key.selection.places.iter().map(|&place| *key.bounds(cuts, place, process));
        if let Some(Bounds { min, max }) = all.find(|bounds| bounds.min >= bounds.max) {
            let cause = format!("the min, {min}, is not below the max, {max}, which leaves no phase space");
            return Err(key.entry.error(format!("{cause}; swap them, or set both")));
        }
        let covers =
            |place| keys.iter().any(|other| other.quantity == key.quantity && other.selection.places.contains(&place));
        if let Some(place) = key.selection.leaves_out.filter(|&place| !covers(place)) {
            let (path, left_out) = (&key.entry.path, process.particles()[place]);
            let cure = format!("cuts.{}.\"{}\".{}", path[1], both_charges(left_out), path[3]);
            acceptance.warnings.push(one_sided(&key.entry.key(), &path[2], left_out.name.as_str(), &cure));
        }
    }
    for entry in card.value("cuts.where", Entry::elements)?.unwrap_or_default() {
        read_requirement(&entry, process, vocabulary, acceptance)?;
    }
    Ok(())
}

fn one_sided(key: &str, word: &str, left_out: &str, cure: &str) -> String {
    format!("{key}: `{word}` is the particle alone, so {left_out} is not cut; for both charges write {cure}")
}

fn read_requirement(
    entry: &Entry,
    process: &Process,
    vocabulary: &Vocabulary,
    acceptance: &mut Acceptance,
) -> Result<()> {
    let (text, mut reader, mut parts) = (entry.text()?, Reader::new(process, vocabulary), Vec::new());
    for part in reader.conditions(text).map_err(|mistake| entry.error(mistake.cause()))? {
        match part {
            Ok(condition) => parts.push(condition),
            Err(Mistake::Absent(_)) => {}
            Err(Mistake::Unseen(_)) => parts.push(Condition::FALSE),
            Err(Mistake::Wrong(cause)) => return Err(entry.error(cause)),
        }
    }
    acceptance.warnings.extend(reader.summed.iter().map(|(measure, class)| {
        format!(
            "cuts.where: {measure}({class}) is that of their summed momentum; write {measure}(each {class}) to cut on \
             every one, or {measure}(sum {class}) to keep this"
        )
    }));
    for (measure, word) in &reader.one_sided {
        if let Some(left_out) = select(word, process).ok().and_then(|selection| selection.leaves_out) {
            let left_out = process.particles()[left_out];
            let cure = format!("{measure}(each {})", both_charges(left_out));
            acceptance.warnings.push(one_sided("cuts.where", word, left_out.name.as_str(), &cure));
        }
    }
    acceptance.requirements.push(Requirement {
        text: text.into(),
        place: entry.place.clone(),
        condition: Condition::All(parts),
        is_by_place: reader.has_read_a_place,
    });
    Ok(())
}
