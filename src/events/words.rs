//! Numbers as words of a line. Reals have as many digits as it takes to read them back unchanged.

/// Most integers of an event are of one or two digits, and a third of its reals are zero, so these take a short way.
#[inline(always)]
pub(super) fn integer(number: i64, text: &mut Vec<u8>) {
    let digit = |value: i64| b'0' + value.unsigned_abs() as u8;
    match number {
        0..10 => text.extend([b' ', digit(number)]),
        -9..0 => text.extend([b' ', b'-', digit(number)]),
        10..100 => text.extend([b' ', digit(number / 10), digit(number % 10)]),
        -99..-9 => text.extend([b' ', b'-', digit(number / 10), digit(number % 10)]),
        _ => long_integer(number, text),
    }
}

fn long_integer(number: i64, text: &mut Vec<u8>) {
    word(itoa::Buffer::new().format(number), text);
}

pub(super) fn real(number: f64, text: &mut Vec<u8>) {
    if number == 0.0 { integer(0, text) } else { word(zmij::Buffer::new().format(number), text) }
}

/// With seven digits.
pub(super) fn rough(number: f64, text: &mut Vec<u8>) {
    word(zmij::Buffer::new().format(number as f32), text);
}

/// Most reals are copied as two parts of fixed lengths that overlap, which spares a call.
#[inline]
pub(super) fn word(word: &str, text: &mut Vec<u8>) {
    let (word, end) = (word.as_bytes(), text.len() + 1 + word.len());
    text.push(b' ');
    match (word.first_chunk::<16>(), word.last_chunk::<8>()) {
        (Some(first), Some(last)) if word.len() <= 24 => {
            text.extend(first);
            text.truncate(end - 8);
            text.extend(last);
        }
        _ => text.extend(word),
    }
}
