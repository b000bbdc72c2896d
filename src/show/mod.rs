//! The catalogue, and the diagrams of a process in words and drawings.

mod layout;
mod svg;

use std::io::{Result, Write};

pub(crate) use svg::svg;
use wto_runtime::Process;
use wto_runtime::tables::Particle;

use crate::output::text::table;
use crate::theory::THEORY;

pub(crate) fn list(out: &mut dyn Write) -> Result<()> {
    let line = |(number, process): (u32, Process)| {
        vec![number.to_string(), process.to_string(), process.family().into(), process.diagram_count().to_string()]
    };
    let heading = ["number", "final state", "family", "diagrams"].map(String::from).to_vec();
    table(&[heading].into_iter().chain(THEORY.catalogue().map(line)).collect::<Vec<_>>(), out)
}

/// The name of the particle on a leg of the kernel.
fn leg_name(process: &Process, leg: usize) -> &'static str {
    match process.legs().0[leg] {
        0 => "e+",
        1 => "e-",
        leg => process.particles()[leg - 2].name,
    }
}

/// A particle of the kernel's diagrams, as it is in the process.
fn inner(process: &Process, particle: usize) -> &'static Particle {
    &THEORY.particles[if process.legs().1 { THEORY.particles[particle].anti } else { particle }]
}

pub(crate) fn describe(process: &Process, out: &mut dyn Write) -> Result<()> {
    let (family, state) = process.tables();
    writeln!(out, "e+ e- -> {process}: {} diagrams of the family {}", process.diagram_count(), family.name)?;
    let legs: Vec<String> = (0..6).map(|leg| format!("{} = {}", leg + 1, leg_name(process, leg))).collect();
    writeln!(
        out,
        "legs: {}{}\n",
        legs.join(", "),
        if process.legs().1 { " (the CP image of the declared state)" } else { "" }
    )?;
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
    for variant in family.variants {
        let options: String = variant.options.iter().map(|option| format!(" + {option}")).collect();
        writeln!(
            out,
            "kernel{options}: {} operations, of which {} are divisions or functions",
            variant.operations, variant.divisions
        )?;
    }
    Ok(())
}
