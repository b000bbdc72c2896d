//! Numbers as words of a line. Reals have as many digits as it takes to read them back unchanged.

/// Appends a space and an integer.
#[inline]
pub(super) fn integer(number: i64, text: &mut Vec<u8>) {
    text.push(b' ');
    // Most integers of an event have one or two digits, which are pushed faster than a slice is copied.
    for digit in itoa::Buffer::new().format(number).bytes() {
        text.push(digit);
    }
}

/// Appends a space and a real number. Zero, which is a third of the reals of an event, is written as `0`.
pub(super) fn real(number: f64, text: &mut Vec<u8>) {
    if number == 0.0 { word("0", text) } else { word(zmij::Buffer::new().format(number), text) }
}

/// Appends a space and a real number in single precision, which has about seven digits.
pub(super) fn rough(number: f64, text: &mut Vec<u8>) {
    word(zmij::Buffer::new().format(number as f32), text);
}

/// Appends a space and a word.
#[inline]
pub(super) fn word(word: &str, text: &mut Vec<u8>) {
    text.push(b' ');
    text.extend_from_slice(word.as_bytes());
}
