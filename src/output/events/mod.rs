//! Event files, in the Les Houches format and in that of HepMC3.

mod hepmc;
mod lhe;
mod showers;
mod slha;
mod words;

use std::io::{self, Write};
use std::ops::Range;
use std::sync::atomic::Ordering;

use rayon::prelude::*;

use crate::run::Watch;
use crate::run::events::{CHUNK, Counts, Generator, LightLeptons, Record, Stream};
use hepmc::HepMc;
use lhe::LesHouches;

/// A form in which events can be written.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum EventFormat {
    LesHouches,
    HepMc,
}

/// Makes the text of an event file in one format.
trait Writer: Sync {
    /// The start of a file that is to have `count` events.
    fn header(&self, count: u64, out: &mut dyn Write) -> io::Result<()>;
    /// Appends the event that has this number in the sample.
    fn event(&self, record: &Record, number: u64, text: &mut Vec<u8>);
    fn footer(&self, counts: &Counts, out: &mut dyn Write) -> io::Result<()>;
}

impl Generator {
    /// Writes the events with these numbers. If the watch stops the run, the file is complete but has fewer events.
    pub fn write(
        &self,
        numbers: Range<u64>,
        format: EventFormat,
        watch: &Watch,
        out: &mut dyn Write,
    ) -> io::Result<Counts> {
        let (writer, leptons): (Box<dyn Writer>, _) = match format {
            EventFormat::LesHouches => (Box::new(LesHouches(self)), LightLeptons::LeftToShower),
            EventFormat::HepMc => {
                (Box::new(HepMc::new(self, &watch.monitor).map_err(io::Error::other)?), LightLeptons::OnShell)
            }
        };
        let stream = Stream::new(self, leptons).map_err(io::Error::other)?;
        let mut counts = Counts::default();
        writer.header(numbers.end - numbers.start, out)?;
        let (chunks, at_once) =
            (numbers.start / CHUNK..numbers.end.div_ceil(CHUNK), rayon::current_num_threads().min(16) as u64);
        let format = |(text, chunk): (&mut Vec<u8>, u64)| {
            text.clear();
            stream.chunk(chunk, &numbers, &watch.monitor, |number, record| writer.event(record, number, text))
        };
        let mut texts = vec![Vec::new(); at_once as usize];
        for first in chunks.clone().step_by(at_once as usize).take_while(|_| !watch.monitor.is_stopped()) {
            let work: Vec<_> = texts.iter_mut().zip(first..chunks.end).collect();
            let parts: Vec<_> = work.into_par_iter().map(format).collect();
            for (part, text) in parts.into_iter().zip(&texts) {
                let own = part.map_err(io::Error::other)?;
                out.write_all(text)?;
                counts.add(own);
            }
            watch.items_done.store(counts.events as usize, Ordering::Relaxed);
        }
        writer.footer(&counts, out).map(|()| counts)
    }
}
