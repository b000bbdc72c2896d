//! Divides a Python file into its statements, and tells which of them hold no data.

/// The bytes of a text that are outside its strings and comments, each with its place.
pub(super) fn code(text: &str) -> impl Iterator<Item = (usize, u8)> {
    let bytes = text.as_bytes();
    let mut place = 0;
    std::iter::from_fn(move || {
        loop {
            let (start, rest) = (place, bytes.get(place..)?);
            place += match *rest.first()? {
                b'#' => rest.iter().position(|&byte| byte == b'\n').unwrap_or(rest.len()),
                b'\'' | b'"' => string_length(rest),
                // A backslash joins two lines.
                b'\\' => 2,
                byte => {
                    place += 1;
                    return Some((start, byte));
                }
            };
        }
    })
}

/// The length of the string that a text begins with. One that is not closed ends with its line.
fn string_length(text: &[u8]) -> usize {
    let quote = &text[..if text.starts_with(&[text[0]; 3]) { 3 } else { 1 }];
    let mut place = quote.len();
    while place < text.len() && (quote.len() == 3 || text[place] != b'\n') {
        if text[place..].starts_with(quote) {
            return place + quote.len();
        }
        place += if text[place] == b'\\' { 2 } else { 1 };
    }
    place
}

/// The statements, each with the number of its first line. A block that is indented belongs to the line above it.
pub(super) fn split(text: &str) -> Vec<(usize, &str)> {
    let (mut starts, mut depth) = (vec![0], 0_usize);
    for (place, byte) in code(text) {
        match byte {
            b'(' | b'[' | b'{' => depth += 1,
            b')' | b']' | b'}' => depth = depth.saturating_sub(1),
            b'\n' if depth == 0 && !text[place + 1..].starts_with([' ', '\t', '\n', '#']) => starts.push(place + 1),
            _ => {}
        }
    }
    starts.push(text.len());
    let mut line = 1;
    let numbered = |ends: &[usize]| {
        let (first, statement) = (line, &text[ends[0]..ends[1]]);
        line += statement.matches('\n').count();
        (first, statement)
    };
    starts.windows(2).map(numbered).collect()
}

/// Imports and what guards them, comments, texts for the reader, and the counterterms of a model for loops.
pub(super) fn is_skipped(statement: &str) -> bool {
    let code: String =
        code(statement).map(|(_, byte)| char::from(byte)).skip_while(char::is_ascii_whitespace).take(200).collect();
    let first = code.split([' ', ':', '=', '\n', '\t']).next().unwrap_or_default();
    let only_imports = || !code.contains(['=', '(']);
    match first {
        "" => true,
        "import" | "from" => !code.contains(';'),
        "try" | "except" => only_imports(),
        _ => first.starts_with("__") || first.ends_with(".counterterm") || first.ends_with(".loop_particles"),
    }
}
