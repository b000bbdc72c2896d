//! A deflate encoder (RFC 1951) for lines of numbers. Digits do not repeat, so it looks for matches only where a word
//! begins. That packs events as tightly as zlib's fast levels do, in a fraction of their time.

use std::collections::VecDeque;

const END_OF_BLOCK: usize = 256;
const WINDOW: usize = 1 << 15;
const SHORTEST_MATCH: usize = 6;
const LONGEST_MATCH: usize = 257;
/// Four codes and the rest of a byte then fit into a word.
const LONGEST_CODE: u32 = 14;
/// The codes are made for every so-manieth phrase.
const SAMPLING: usize = 13;
/// In each byte of a word.
const ONES: u64 = u64::MAX / 255;

/// The start and the end of literal bytes, and then a copy of earlier ones, unless its length is zero.
#[derive(Clone, Copy)]
struct Phrase {
    literals: [u32; 2],
    length: u16,
    distance: u16,
}

/// One block that is not the last, and an empty stored one that ends on a byte. It refers to nothing before `text`.
/// It is written into `bytes`, which can be used again.
pub(super) fn deflate<'a>(text: &[u8], bytes: &'a mut Vec<u8>) -> &'a [u8] {
    let (phrases, mut symbols, mut distances) = (phrases(text), [1; 286], [1; 30]);
    let parts = |&Phrase { literals: [start, end], length, distance }: &Phrase| {
        (&text[start as usize..end as usize], usize::from(length), usize::from(distance))
    };
    for (literals, length, distance) in phrases.iter().step_by(SAMPLING).map(parts) {
        literals.iter().for_each(|&byte| symbols[usize::from(byte)] += 4);
        if length > 0 {
            symbols[length_symbol(length).0] += 4;
            distances[distance_symbol(distance).0] += 4;
        }
    }
    let (symbols, distances) = (huffman(symbols), huffman(distances));

    bytes.resize(bytes.len().max(2 * text.len() + 256), 0);
    let mut out = Bits { bytes, written: 0, pending: 0, count: 0 };
    // Dynamic codes for all symbols; their lengths 0 to 15 take four bits each, and there are no repeats.
    [(0b100, 3), (286 - 257, 5), (30 - 1, 5), (19 - 4, 4), (0, 9)].into_iter().for_each(|field| out.put([field]));
    (0..16).for_each(|_| out.put([(4, 3)]));
    symbols.iter().chain(&distances).for_each(|code| out.put([(code.1.reverse_bits() >> 28, 4)]));
    let pairs = Pairs::new(&symbols);
    for (mut literals, length, distance) in phrases.iter().map(parts) {
        while let Some((fields, rest)) = pairs.first_eight(literals) {
            out.put(fields);
            literals = rest;
        }
        let (fours, rest) = literals.as_chunks::<4>();
        fours.iter().for_each(|four| out.put(four.map(|byte| symbols[usize::from(byte)])));
        out.put([0, 1, 2].map(|place| rest.get(place).map_or((0, 0), |&byte| symbols[usize::from(byte)])));
        if length > 0 {
            let (length, distance) = (length_symbol(length), distance_symbol(distance));
            out.put([symbols[length.0], length.1, distances[distance.0], distance.1]);
        }
    }
    out.put([symbols[END_OF_BLOCK], (0, 3)]);
    out.put([(0, (8 - out.count) % 8), (0xffff_0000, 32)]);
    let written = out.written;
    &bytes[..written]
}

fn phrases(text: &[u8]) -> Vec<Phrase> {
    const SHORTEST: u64 = u64::MAX >> (64 - 8 * SHORTEST_MATCH);
    let word = |place: usize| text.get(place..).and_then(<[u8]>::first_chunk).copied().map(u64::from_le_bytes);
    let (mut phrases, mut seen, mut start, mut place) = (Vec::with_capacity(text.len() / 16), [0_u32; 1 << 12], 0, 0);
    while let Some(ahead) = text.get(place..).and_then(<[u8]>::first_chunk::<24>) {
        let ahead = [0, 1, 2].map(|part| u64::from_le_bytes(ahead.as_chunks().0[part]));
        let hash = (ahead[0] & SHORTEST).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> 52;
        let earlier = std::mem::replace(&mut seen[hash as usize], place as u32) as usize;
        if word(earlier).is_none_or(|old| (old ^ ahead[0]) & SHORTEST != 0)
            || !(1..=WINDOW).contains(&(place - earlier))
        {
            place += to_next_word(ahead);
            continue;
        }
        let mut length = 0;
        while let Some((a, b)) = word(earlier + length).zip(word(place + length)) {
            length += (a ^ b).trailing_zeros() as usize / 8;
            if a != b || length >= LONGEST_MATCH {
                break;
            }
        }
        let length = length.min(LONGEST_MATCH);
        phrases.push(Phrase {
            literals: [start as u32, place as u32],
            length: length as u16,
            distance: (place - earlier) as u16,
        });
        (start, place) = (place + length, place + length);
    }
    phrases.push(Phrase { literals: [start as u32, text.len() as u32], length: 0, distance: 0 });
    phrases
}

/// The bytes up to and with the next space, sign or end of line. It has no branch, as numbers differ in length.
fn to_next_word(ahead: [u64; 3]) -> usize {
    let plain =
        |bytes: u64| (bytes.wrapping_sub(ONES * u64::from(b'.')) & !bytes & ONES << 7).trailing_zeros() as usize / 8;
    let [first, second, third] = ahead.map(plain);
    first + first / 8 * (second + second / 8 * third) + 1
}

/// Bits, the first to be written lowest, and their number.
type Field = (u32, u32);

/// The symbol of a number, where each doubling has 2^`fine` of them, and its further bits.
fn graded(number: usize, fine: u32) -> (usize, Field) {
    let further = (number | 1).ilog2().saturating_sub(fine);
    (((further as usize) << fine) + (number >> further), (number as u32 & ((1 << further) - 1), further))
}

fn length_symbol(length: usize) -> (usize, Field) {
    let (symbol, further) = graded(length - 3, 2);
    (END_OF_BLOCK + 1 + symbol, further)
}

fn distance_symbol(distance: usize) -> (usize, Field) {
    graded(distance - 1, 1)
}

/// The canonical codes for symbols with these positive counts.
fn huffman<const N: usize>(counts: [u64; N]) -> [Field; N] {
    let mut leaves: Vec<(u64, usize)> = counts.into_iter().zip(0..).collect();
    leaves.sort_unstable();
    // Joined nodes come in rising order too, so the least of all is at the front of one of two queues.
    let (mut queues, mut parents) = ([VecDeque::from(leaves), VecDeque::new()], vec![0; 2 * N - 2]);
    for node in N..2 * N - 1 {
        let mut sum = 0;
        for _ in 0..2 {
            let fronts = queues.each_ref().map(|queue| queue.front().map_or(u64::MAX, |front| front.0));
            let (count, child) = queues[usize::from(fronts[1] < fronts[0])].pop_front().expect("two nodes are left");
            (sum, parents[child]) = (sum + count, node);
        }
        queues[1].push_back((sum, node));
    }
    let mut depths = vec![0; 2 * N - 1];
    (0..2 * N - 2).rev().for_each(|node| depths[node] = depths[parents[node]] + 1);
    let (mut codes, mut next): ([Field; N], u32) = (std::array::from_fn(|symbol| (0, depths[symbol])), 0);
    if codes.iter().any(|code| code.1 > LONGEST_CODE) {
        let floor = 2 * counts.iter().min().unwrap_or(&1).max(&(counts.iter().sum::<u64>() >> LONGEST_CODE));
        return huffman(counts.map(|count| count.max(floor)));
    }
    for length in 1..=LONGEST_CODE {
        next <<= 1;
        for code in codes.iter_mut().filter(|code| code.1 == length) {
            (code.0, next) = (next.reverse_bits() >> (32 - length), next + 1);
        }
    }
    codes
}

/// The joint codes of two bytes from ' ' to '?', among which are the digits, the point and the signs.
struct Pairs([Field; 1 << 10]);

impl Pairs {
    fn new(symbols: &[Field; 286]) -> Self {
        Self(std::array::from_fn(|pair| {
            let (first, second) = (symbols[32 + pair % 32], symbols[32 + pair / 32]);
            (first.0 | second.0 << first.1, first.1 + second.1)
        }))
    }

    /// The codes of the first eight bytes, if those are all such and fit into a word; and the rest.
    #[inline(always)]
    fn first_eight<'a>(&self, text: &'a [u8]) -> Option<([Field; 4], &'a [u8])> {
        const LOW_BITS: u64 = u64::MAX / 0xffff * 31;
        let (bytes, rest) = text.split_first_chunk()?;
        let bytes = u64::from_le_bytes(*bytes) ^ (ONES * 32);
        let pairs = bytes & LOW_BITS | bytes >> 3 & LOW_BITS << 5;
        let fields = [0, 16, 32, 48].map(|shift| self.0[(pairs >> shift) as usize % self.0.len()]);
        let bits: u32 = fields.iter().map(|field| field.1).sum();
        (bytes & (ONES * 0xe0) == 0 && bits <= 56).then_some((fields, rest))
    }
}

struct Bits<'a> {
    bytes: &'a mut [u8],
    written: usize,
    pending: u64,
    count: u32,
}

impl Bits<'_> {
    /// At most 56 bits.
    #[inline(always)]
    fn put<const N: usize>(&mut self, fields: [Field; N]) {
        for (bits, count) in fields {
            (self.pending, self.count) = (self.pending | u64::from(bits) << self.count, self.count + count);
        }
        self.bytes[self.written..][..8].copy_from_slice(&self.pending.to_le_bytes());
        self.written += self.count as usize / 8;
        (self.pending, self.count) = (self.pending >> (self.count & !7), self.count % 8);
    }
}

#[cfg(test)]
mod tests {
    use std::io::Read;

    use proptest::prelude::*;

    proptest! {
        #![proptest_config(ProptestConfig { cases: 200, rng_seed: prop::test_runner::RngSeed::Fixed(1), ..Default::default() })]

        /// Words of any bytes, repeated from near and far.
        #[test]
        fn zlib_reads_it_back(
            words in prop::collection::vec((prop_oneof![prop::collection::vec(any::<u8>(), 0..40), prop::collection::vec(b' '..=b'@', 0..40)], 1..40_usize), 1..30),
            order in prop::collection::vec(0..30_usize, 0..400),
        ) {
            let word = |&number: &usize| [words[number % words.len()].0.repeat(words[number % words.len()].1), vec![b' ']].concat();
            let (text, mut back): (Vec<u8>, _) = (order.iter().flat_map(word).collect(), Vec::new());
            let packed = [super::deflate(&text, &mut Vec::new()), &super::super::gzip::LAST_BLOCK].concat();
            flate2::read::DeflateDecoder::new(&packed[..]).read_to_end(&mut back).unwrap();
            prop_assert!(back == text);
        }
    }
}
