//! Numbers as words of a line. Reals have as many digits as it takes to read them back unchanged.

use wto_runtime::Momentum;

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
    if number == 0.0 { text.extend(b" 0") } else { word(zmij::Buffer::new().format(number), text) }
}

/// Appends p_x, p_y, p_z, E and the mass, each after a space.
pub(super) fn momentum_and_mass(p: Momentum, mass: f64, text: &mut Vec<u8>) {
    real(p.x, text);
    real(p.y, text);
    if p.e > 0.0 && p.e == p.z.abs() {
        // The beams and their photons are half of an event, and one conversion serves for their p_z and their E.
        let mut buffer = zmij::Buffer::new();
        let z = buffer.format(p.z);
        word(z, text);
        word(z.trim_start_matches('-'), text);
    } else {
        real(p.z, text);
        real(p.e, text);
    }
    real(mass, text);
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
