//! The catalogue, and the diagrams of a process in words and drawings.

mod drawing;
mod layout;
mod loops;
mod ring;
mod svg;

use std::io::{Result, Write};

use itertools::Itertools;
pub(crate) use loops::Loops;
pub(crate) use svg::svg;
use wto_gen::internal::{Diagram, Hub, Kernel, Line, Lines, Listed, Options, Particle, Species};
use wto_runtime::{Amplitude, Process, Theory};

use crate::output::text::table;

pub(crate) fn list(theory: &'static Theory, out: &mut dyn Write) -> Result<()> {
    let line = |(number, process): (u32, Process)| {
        vec![number.to_string(), process.to_string(), process.family().into(), process.diagram_count().to_string()]
    };
    let heading = ["number", "final state", "family", "diagrams"].map(String::from).to_vec();
    table(&[heading].into_iter().chain(theory.catalogue().map(line)).collect::<Vec<_>>(), out)
}

/// The name of the particle on a leg of the kernel.
fn leg_name(process: &Process, leg: usize) -> &'static str {
    match process.legs().0[leg] {
        beam @ (0 | 1) => &process.beams()[beam].name,
        leg => &process.particles()[leg - 2].name,
    }
}

/// A particle of the kernel's diagrams, as it is in the process.
fn inner(process: &Process, species: Species) -> &'static Particle {
    let particles = &process.theory().model().particles;
    let is_mirrored = process.legs().1;
    &particles[if is_mirrored { particles[species].anti } else { species }]
}

/// How cards name the particle on a leg of the kernel: a final one by its place, and a beam by its name.
fn leg_label(process: &Process, leg: usize) -> String {
    match process.legs().0[leg] {
        0 | 1 => leg_name(process, leg).into(),
        leg => (leg - 1).to_string(),
    }
}

/// As in `(e+ 1 3)`.
fn legs_label(process: &Process, legs: impl IntoIterator<Item = usize>) -> String {
    let in_order = legs.into_iter().sorted_by_key(|&leg| process.legs().0[leg]);
    format!("({})", in_order.map(|leg| leg_label(process, leg)).join(" "))
}

/// The family of an amplitude with the bits of its subsets, if any of its diagrams come from there.
fn family(amplitude: &Amplitude) -> Option<(Listed<'static>, u64)> {
    amplitude.process().listed().zip(amplitude.family_subsets())
}

/// The lines of each diagram that an amplitude has from its family.
fn listed_lines(amplitude: &Amplitude) -> Vec<Lines> {
    family(amplitude)
        .iter()
        .flat_map(|&(listed, subsets)| listed.diagrams(subsets))
        .map(|(_, own)| own.lines.clone())
        .collect()
}

/// The diagrams that an amplitude has from the Feynman rules, and not from its family.
fn from_rules(amplitude: &Amplitude) -> Vec<&Diagram> {
    let process = amplitude.process();
    let listed = listed_lines(amplitude);
    let all = amplitude.rule_kernel().into_iter().flat_map(|kernel| kernel.diagrams(process.theory().model()));
    all.filter(|diagram| diagram.has_own_vertex || !listed.contains(&diagram.lines)).collect()
}

/// The plain kernel of the family, and that from the rules.
pub(crate) fn code(amplitude: &Amplitude) -> String {
    let model = amplitude.process().theory().model();
    let of_family = family(amplitude).map(|(listed, _)| &listed.family.kernel(Options::default(), model).kernel);
    let of_rules = amplitude.rule_kernel().map(|own| &own.kernel);
    of_family.into_iter().chain(of_rules).map(|kernel| kernel.code(model)).join("\n")
}

fn cost(kernel: &Kernel, theory: &Theory) -> String {
    let (operations, divisions) = kernel.operations(theory.model());
    format!("{operations} operations, of which {divisions} are divisions or functions")
}

fn diagrams(count: usize) -> String {
    format!("{count} diagram{}", if count == 1 { "" } else { "s" })
}

pub(crate) fn describe(amplitude: &Amplitude, out: &mut dyn Write) -> Result<()> {
    let process = &amplitude.process();
    let listed_count = listed_lines(amplitude).len();
    let further = from_rules(amplitude);
    let of_family =
        family(amplitude).map(|(listed, _)| format!("{} of the family {}", diagrams(listed_count), listed.family.name));
    let of_rules = (!further.is_empty()).then(|| format!("{} from the Feynman rules", diagrams(further.len())));
    let [positive, negative] = process.beams().map(|beam| &beam.name);
    writeln!(out, "{positive} {negative} -> {process}: {}", of_family.into_iter().chain(of_rules).join(", and "))?;
    let places = process
        .particles()
        .into_iter()
        .zip(1..)
        .map(|(particle, place)| format!("{place} = {}", particle.name))
        .join(", ");
    let image = if process.legs().1 { " (the CP image of the declared state)" } else { "" };
    writeln!(out, "particles: {places}{image}\n")?;
    if let Some((listed, subsets)) = family(amplitude) {
        describe_family(listed, subsets, process, out)?;
        if !further.is_empty() {
            writeln!(out)?;
        }
    }
    let rows = further.iter().zip(listed_count + 1..).map(|(diagram, number)| row(diagram, number, process));
    table(&rows.collect_vec(), out)?;
    let Some(rules) = amplitude.rule_kernel() else { return Ok(()) };
    let sets = rules.kernel.sets.len();
    let runs = if rules.runs.len() > 1 { format!(" in each of {} runs", rules.runs.len()) } else { String::new() };
    let how = if process.theory().is_compiled(&rules.kernel) { "compiled" } else { "interpreted" };
    writeln!(out, "\ngenerated kernel for {sets} helicity sets{runs}, {how}: {}", cost(&rules.kernel, process.theory()))
}

/// One diagram from the rules, as a row of a table.
fn row(diagram: &Diagram, number: usize, process: &Process) -> Vec<String> {
    let line =
        |&(legs, species): &Line| format!("{} -> {}", inner(process, species).name, legs_label(process, legs.iter()));
    let [strong, _] = diagram.orders.gauge_powers();
    let strong = (strong > 0).then(|| format!("gs^{strong}"));
    let own = diagram.has_own_vertex.then(|| "with a vertex of its own structure".into());
    vec![number.to_string(), diagram.lines.iter().map(line).join(", "), strong.into_iter().chain(own).join(", ")]
}

fn describe_family(listed: Listed, subsets: u64, process: &Process, out: &mut dyn Write) -> Result<()> {
    let pair = |legs: [usize; 2]| legs_label(process, legs);
    let mut rows = Vec::new();
    for (diagram, realisation) in listed.diagrams(subsets) {
        let hub = match (diagram.tree.hub, realisation.inner) {
            (Hub::Line(line), Some(fermion)) => format!("line {} via {}", pair(line), inner(process, fermion).name),
            _ => "vertex".into(),
        };
        let branch =
            |&(boson, line): &(Species, [usize; 2])| format!("{} -> {}", inner(process, boson).name, pair(line));
        let branches = diagram.tree.branches.iter().map(branch).join(", ");
        let topology = listed.model.topologies[diagram.topology].name.clone();
        rows.push(vec![(rows.len() + 1).to_string(), topology, hub, branches, diagram.source.clone()]);
    }
    table(&rows, out)?;
    let legs = (0..process.final_count() + 2).map(|leg| leg_label(process, leg)).join(" ");
    writeln!(out, "\nthe legs 1 to 6 of the diagram file and of the kernel are: {legs}")?;
    writeln!(out, "helicity sets of the family, as the chirality of the field on each of those legs:")?;
    let plain = &listed.family.kernel(Options::default(), listed.model).kernel;
    for sets in plain.sets.chunks(10) {
        writeln!(out, "  {}", sets.iter().map(|&set| plain.label(set)).join(" "))?;
    }
    writeln!(out)?;
    for own in listed.family.kernels(listed.model) {
        let options: String = own.options.iter().map(|option| format!(" + {option}")).collect();
        writeln!(out, "kernel{options}: {}", cost(&own.kernel, process.theory()))?;
    }
    Ok(())
}
