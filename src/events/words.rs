//! Numbers as words of a line. Reals have as many digits as it takes to read them back unchanged.

/// Most integers of an event are one digit, and a third of its reals are zero, so these take a short way.
pub(super) fn integer(number: i64, text: &mut Vec<u8>) {
    match number {
        0..10 => text.extend([b' ', b'0' + number as u8]),
        -9..0 => text.extend([b' ', b'-', b'0' + -number as u8]),
        _ => word(itoa::Buffer::new().format(number), text),
    }
}

pub(super) fn real(number: f64, text: &mut Vec<u8>) {
    if number == 0.0 { integer(0, text) } else { word(zmij::Buffer::new().format(number), text) }
}

/// With seven digits.
pub(super) fn rough(number: f64, text: &mut Vec<u8>) {
    word(zmij::Buffer::new().format(number as f32), text);
}

pub(super) fn word(word: &str, text: &mut Vec<u8>) {
    text.push(b' ');
    text.extend(word.as_bytes());
}
