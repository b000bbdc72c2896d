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
    crc: Crc,
}

impl<W: Write> Gzip<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&HEADER)?;
        Ok(Self { out, pending: Vec::new(), crc: Crc::new() })
    }

    /// Compresses and writes so many of the pending bytes.
    fn pack(&mut self, length: usize) -> io::Result<()> {
        let pack = |chunk: &[u8]| {
            let mut crc = Crc::new();
            crc.update(chunk);
            (deflate(chunk), crc)
        };
        for (packed, crc) in self.pending[..length].par_chunks(CHUNK).map(pack).collect::<Vec<_>>() {
            self.crc.combine(&crc);
            self.out.write_all(&packed)?;
        }
        self.pending.drain(..length);
        Ok(())
    }

    pub fn finish(mut self) -> io::Result<()> {
        self.pack(self.pending.len())?;
        self.out.write_all(&[&LAST_BLOCK[..], &self.crc.sum().to_le_bytes(), &self.crc.amount().to_le_bytes()].concat())
    }
}

impl<W: Write> Write for Gzip<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.pending.extend_from_slice(bytes);
        if self.pending.len() >= 2 * CHUNK * rayon::current_num_threads().min(16) {
            self.pack(self.pending.len() / CHUNK * CHUNK)?;
        }
        Ok(bytes.len())
    }

    /// The stream is whole only after [`Self::finish`].
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
