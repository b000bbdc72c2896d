//! Compresses on all threads, into one gzip stream whose bytes do not depend on their number.

use std::io::{self, Write};

use flate2::Crc;
use rayon::prelude::*;

use super::deflate::deflate;

/// Each chunk is compressed by itself.
const CHUNK: usize = 1 << 18;
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255];
pub(super) const LAST_BLOCK: [u8; 2] = [3, 0];

pub(super) struct Gzip<W> {
    out: W,
    pending: Vec<u8>,
    /// Room for the chunks that are compressed at once.
    buffers: Vec<Vec<u8>>,
    crc: Crc,
}

impl<W: Write> Gzip<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&HEADER)?;
        Ok(Self {
            out,
            pending: Vec::new(),
            buffers: vec![Vec::new(); 2 * rayon::current_num_threads().min(16)],
            crc: Crc::new(),
        })
    }

    /// Compresses and writes at most a chunk for each buffer.
    fn pack(&mut self, text: &[u8]) -> io::Result<()> {
        let packed = text.par_chunks(CHUNK).zip(&mut self.buffers).map(|(chunk, buffer)| {
            let mut crc = Crc::new();
            crc.update(chunk);
            (deflate(chunk, buffer), crc)
        });
        for (bytes, crc) in packed.collect::<Vec<_>>() {
            self.crc.combine(&crc);
            self.out.write_all(bytes)?;
        }
        Ok(())
    }

    fn pack_pending(&mut self) -> io::Result<()> {
        let pending = std::mem::take(&mut self.pending);
        self.pack(&pending)?;
        self.pending = pending;
        self.pending.clear();
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.pack_pending()?;
        self.out.write_all(&[&LAST_BLOCK[..], &self.crc.sum().to_le_bytes(), &self.crc.amount().to_le_bytes()].concat())
    }
}

impl<W: Write> Write for Gzip<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let batch = CHUNK * self.buffers.len();
        let taken = &bytes[..bytes.len().min(batch - self.pending.len())];
        if taken.len() == batch {
            self.pack(taken)?;
        } else {
            self.pending.extend_from_slice(taken);
            if self.pending.len() == batch {
                self.pack_pending()?;
            }
        }
        Ok(taken.len())
    }

    /// The stream is whole only after [`Self::finish`].
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
