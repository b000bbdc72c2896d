//! The catalogue, and the diagrams of a process in words and drawings.

mod layout;
mod svg;

use std::io::{Result, Write};

use itertools::Itertools;
pub(crate) use svg::svg;
use wto_gen::internal::{Found, Kernel, LegSet, Species};
use wto_runtime::tables::Particle;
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
        beam @ (0 | 1) => process.beams()[beam].name,
        leg => process.particles()[leg - 2].name,
    }
}

/// A particle of the kernel's diagrams, as it is in the process.
fn inner(process: &Process, particle: usize) -> &'static Particle {
    let all = process.theory().particles;
    &all[if process.legs().1 { all[particle].anti } else { particle }]
}

/// The diagrams that an amplitude has from the Feynman rules, and not from its family.
fn generated(amplitude: &Amplitude) -> Vec<&Found> {
    let all = amplitude.generated().flat_map(|(generated, _)| &generated.diagrams).filter(|found| found.is_further);
    let (model, written) = (amplitude.process().theory().model(), amplitude.process().listed_lines());
    all.filter(|found| found.is_new(model, &written)).collect()
}

/// The plain kernel of the family, and the generated ones.
pub(crate) fn code(amplitude: &Amplitude) -> String {
    let (process, theory) = (amplitude.process(), amplitude.process().theory());
    let kernels = process.tables().map(|(family, _)| theory.kernel(family.name, 0)).into_iter();
    kernels
        .chain(amplitude.generated().map(|(generated, _)| generated.kernel()))
        .map(|kernel| kernel.code(theory.model()))
        .join("\n")
}

fn cost(kernel: &Kernel, theory: &Theory) -> String {
    let (operations, divisions) = kernel.operations(theory.model());
    format!("{operations} operations, of which {divisions} are divisions or functions")
}

pub(crate) fn describe(amplitude: &Amplitude, out: &mut dyn Write) -> Result<()> {
    let (process, further) = (&amplitude.process(), generated(amplitude));
    let of_family = process
        .tables()
        .map(|(family, state)| format!("{} diagrams of the family {}", state.graphs.len(), family.name));
    let of_rules = (!further.is_empty()).then(|| format!("{} diagrams from the Feynman rules", further.len()));
    let [positive, negative] = process.beams().map(|beam| beam.name);
    writeln!(out, "{positive} {negative} -> {process}: {}", of_family.into_iter().chain(of_rules).join(", and "))?;
    let legs: Vec<String> = (0..6).map(|leg| format!("{} = {}", leg + 1, leg_name(process, leg))).collect();
    writeln!(
        out,
        "legs: {}{}\n",
        legs.join(", "),
        if process.legs().1 { " (the CP image of the declared state)" } else { "" }
    )?;
    describe_family(process, out)?;
    let line = |&(legs, species): &(LegSet, Species)| {
        format!("{} -> ({})", inner(process, species.0).name, legs.label().chars().join(" "))
    };
    let row = |(found, number): (&&Found, usize)| {
        vec![
            number.to_string(),
            found.lines.iter().map(line).join(", "),
            if found.has_own_vertex { "with a vertex of its own structure" } else { "" }.into(),
        ]
    };
    if process.tables().is_some() && !further.is_empty() {
        writeln!(out)?;
    }
    table(&further.iter().zip(process.listed_lines().len() + 1..).map(row).collect_vec(), out)?;
    for (generated, is_compiled) in amplitude.generated() {
        let (sets, how) = (generated.sets().len(), if is_compiled { "compiled" } else { "interpreted" });
        writeln!(
            out,
            "\ngenerated kernel for {sets} helicity sets, {how}: {}",
            cost(generated.kernel(), process.theory())
        )?;
    }
    Ok(())
}

fn describe_family(process: &Process, out: &mut dyn Write) -> Result<()> {
    let Some((family, state)) = process.tables() else { return Ok(()) };
    let pair = |[a, b]: [usize; 2]| format!("({} {})", a + 1, b + 1);
    let lines = state.graphs.iter().zip(1..).map(|(&(diagram, _, fermion), number): (_, usize)| {
        let diagram = &family.diagrams[diagram];
        let hub = diagram.emitter.zip(fermion).map_or("vertex".into(), |(line, fermion)| {
            format!("line {} via {}", pair(line), inner(process, fermion).name)
        });
        let branches: Vec<String> = diagram
            .branches
            .iter()
            .map(|&(boson, line)| format!("{} -> {}", inner(process, boson).name, pair(line)))
            .collect();
        vec![number.to_string(), diagram.topology.into(), hub, branches.join(", "), diagram.source.into()]
    });
    table(&lines.collect::<Vec<_>>(), out)?;
    writeln!(out, "\nhelicity sets of the family, as the chirality of the field on each leg:")?;
    family.helicities.chunks(10).try_for_each(|sets| writeln!(out, "  {}", sets.join(" ")))?;
    writeln!(out)?;
    for (index, variant) in family.variants.iter().enumerate() {
        let options: String = variant.options.iter().map(|option| format!(" + {option}")).collect();
        writeln!(out, "kernel{options}: {}", cost(process.theory().kernel(family.name, index), process.theory()))?;
    }
    Ok(())
}
