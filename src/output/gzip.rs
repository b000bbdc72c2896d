//! Compresses on all threads, into one gzip stream whose bytes do not depend on the number of threads.
//!
//! The text is cut into chunks of a fixed size, and `flate2` compresses each chunk by itself. A sync flush ends each
//! chunk on a whole byte, so the chunks join into one deflate stream (RFC 1951) inside one gzip member (RFC 1952).
//! Some readers of event files stop after the first member, so a member for each chunk would not do.

use std::io::{self, Write};

use flate2::write::DeflateEncoder;
use flate2::{Compression, Crc};
use rayon::prelude::*;

/// The bytes of text in a chunk. Larger chunks pack a little better, but take more memory for each thread.
const CHUNK: usize = 1 << 18;
/// The fastest level of compression. Level 2 makes event files a third smaller, but compresses 1.7 times more slowly.
const LEVEL: Compression = Compression::new(1);
/// A gzip header without a file name or a time, so that the same text gives the same file.
const HEADER: [u8; 10] = [0x1f, 0x8b, 8, 0, 0, 0, 0, 0, 4, 255];

pub(super) struct Gzip<W> {
    out: W,
    /// The text that has not been compressed yet.
    pending: Vec<u8>,
    /// The bytes of text that are compressed at once, which are a whole number of chunks.
    batch: usize,
    /// The checksum and the length of the text that has been compressed.
    crc: Crc,
}

impl<W: Write> Gzip<W> {
    pub fn new(mut out: W) -> io::Result<Self> {
        out.write_all(&HEADER)?;
        let batch = CHUNK * 2 * rayon::current_num_threads().min(16);
        Ok(Self { out, pending: Vec::new(), batch, crc: Crc::new() })
    }

    /// Compresses the pending text in parallel, and writes its chunks in order.
    fn write_pending(&mut self) -> io::Result<()> {
        let chunks: Vec<Chunk> = self.pending.par_chunks(CHUNK).map(Chunk::compress).collect::<io::Result<_>>()?;
        for chunk in chunks {
            self.crc.combine(&chunk.crc);
            self.out.write_all(&chunk.bytes)?;
        }
        self.pending.clear();
        Ok(())
    }

    /// Writes the rest of the text, an empty block that is marked as the last, and the gzip trailer.
    pub fn finish(mut self) -> io::Result<()> {
        self.write_pending()?;
        DeflateEncoder::new(&mut self.out, LEVEL).finish()?;
        self.out.write_all(&self.crc.sum().to_le_bytes())?;
        self.out.write_all(&self.crc.amount().to_le_bytes())
    }
}

impl<W: Write> Write for Gzip<W> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let taken = bytes.len().min(self.batch - self.pending.len());
        self.pending.extend_from_slice(&bytes[..taken]);
        if self.pending.len() == self.batch {
            self.write_pending()?;
        }
        Ok(taken)
    }

    /// The stream is whole only after [`Self::finish`].
    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// Deflate blocks that refer to no earlier text and end on a whole byte, with the checksum of their text.
struct Chunk {
    bytes: Vec<u8>,
    crc: Crc,
}

impl Chunk {
    fn compress(text: &[u8]) -> io::Result<Self> {
        let mut encoder = DeflateEncoder::new(Vec::with_capacity(text.len()), LEVEL);
        encoder.write_all(text)?;
        encoder.flush()?;
        // The bytes are taken from the unfinished encoder, because finishing would mark a block as the last.
        let bytes = std::mem::take(encoder.get_mut());
        let mut crc = Crc::new();
        crc.update(text);
        Ok(Self { bytes, crc })
    }
}

#[cfg(test)]
mod tests {
    use std::io::{Read, Write};

    use super::{CHUNK, Gzip};

    fn compressed(text: &[u8], threads: usize, piece: usize) -> Vec<u8> {
        let pool = rayon::ThreadPoolBuilder::new().num_threads(threads).build().unwrap();
        let mut bytes = Vec::new();
        pool.install(|| {
            let mut gzip = Gzip::new(&mut bytes).unwrap();
            text.chunks(piece).for_each(|piece| gzip.write_all(piece).unwrap());
            gzip.finish().unwrap();
        });
        bytes
    }

    #[test]
    fn one_member_holds_the_whole_text_whatever_the_threads_and_the_writes() {
        let numbers: String = (1..100_000).map(|number| format!("{} ", f64::from(number).sqrt())).collect();
        for length in [0, 1, CHUNK - 1, CHUNK, 2 * CHUNK, 2 * CHUNK + 1, 6 * CHUNK + 7] {
            let text = &numbers.as_bytes()[..length];
            let bytes = compressed(text, 1, 1000);
            assert!(bytes == compressed(text, 3, usize::MAX), "{length} bytes");

            // This decoder reads only the first member, and checks its checksum and its length.
            let mut back = Vec::new();
            flate2::read::GzDecoder::new(&bytes[..]).read_to_end(&mut back).unwrap();
            assert!(back == text, "{length} bytes");
        }
    }
}
