//! The Les Houches event file (hep-ph/0609017), with the further weights of its third version (arXiv:1405.1067).

use std::io::{Result, Write};

use super::words::{integer, momentum_and_mass, real, rough};
use super::{Writer, showers, slha};
use crate::output::escaped;
use crate::run::events::{Counts, Entry, Generator, Record, Role};

pub(super) struct LesHouches<'a>(pub &'a Generator);

impl Writer for LesHouches<'_> {
    fn header(&self, count: u64, out: &mut dyn Write) -> Result<()> {
        let generator = self.0;
        let rows = &generator.report.results;
        writeln!(out, "<LesHouchesEvents version=\"3.0\">\n<header>\n<wto version=\"{}\">", env!("CARGO_PKG_VERSION"))?;
        rows.iter().try_for_each(|row| writeln!(out, "{}", escaped(row.inputs.text()).replace("&quot;", "\"")))?;
        writeln!(out, "</wto>\n<pythia_settings>\n{}\n</pythia_settings>", showers::pythia(generator).join("\n"))?;
        writeln!(out, "<herwig_settings>\n{}\n</herwig_settings>", showers::HERWIG)?;
        slha::write(&generator.new_particles, out)?;
        if !generator.settings.weights.is_empty() {
            writeln!(out, "<initrwgt>\n<weightgroup name=\"model\" combine=\"none\">")?;
            for (name, numbers) in &generator.settings.weights {
                let numbers: Vec<String> =
                    numbers.0.iter().map(|(number, value)| format!("{}={value}", number.0)).collect();
                // Herwig splits this line at its spaces to find the name.
                writeln!(out, "<weight id=\"{name}\"> {} </weight>", numbers.join(" "))?;
            }
            writeln!(out, "</weightgroup>\n</initrwgt>")?;
        }
        let recipe = &generator.first().recipe;
        let [second, first] = recipe.beam_codes;
        // Herwig drops an event whose beam has more energy than is declared here.
        let [positive, negative] = recipe.collider.highest;
        writeln!(out, "</header>\n<init>\n{first} {second} {negative:e} {positive:e} 0 0 0 0 3 {}", rows.len())?;
        rows.iter()
            .zip(1..)
            .try_for_each(|(row, number)| writeln!(out, "{:e} {:e} 1.0 {number}", row.sigma_pb, row.error_pb))?;
        // Delphes takes the cross section from this tag alone.
        let sigma = generator.sigma().0;
        writeln!(out, "<xsecinfo neve=\"{count}\" totxsec=\"{sigma:e}\"/>")?;
        writeln!(out, "</init>")
    }

    fn footer(&self, counts: &Counts, out: &mut dyn Write) -> Result<()> {
        let warnings: String = counts.warnings().iter().map(|warning| format!("warning: {warning}\n")).collect();
        writeln!(out, "<!--\n{counts}{warnings}-->\n</LesHouchesEvents>")
    }

    fn event(&self, record: &Record, _: u64, text: &mut Vec<u8>) {
        text.extend(b"<event>\n");
        [record.entries.len(), record.process].into_iter().for_each(|number| integer(number as i64, text));
        text.extend(b" 1.0");
        record.scales.into_iter().for_each(|scale| rough(scale, text));
        text.push(b'\n');
        for &Entry { code, role, mother, colours, momentum, mass, helicity, lifetime } in &record.entries {
            let mothers = if mother > 0 { [mother as i64; 2] } else { [1, 2] };
            let (status, mothers) = match role {
                Role::Beam => (-1, [0; 2]),
                Role::Resonance => (2, mothers),
                Role::Final => (1, mothers),
            };
            for number in [code.into(), status, mothers[0], mothers[1], colours[0].into(), colours[1].into()] {
                integer(number, text);
            }
            momentum_and_mass(momentum, mass, text);
            real(lifetime, text);
            integer(helicity.unwrap_or(Entry::NO_HELICITY).into(), text);
            text.push(b'\n');
        }
        if !record.weights.is_empty() {
            text.extend(b"<rwgt>\n");
            for ((name, _), &weight) in self.0.settings.weights.iter().zip(&record.weights) {
                text.extend([b"<wgt id=\"", name.as_bytes(), b"\">"].concat());
                real(weight, text);
                text.extend(b" </wgt>\n");
            }
            text.extend(b"</rwgt>\n");
        }
        text.extend(b"</event>\n");
    }
}
