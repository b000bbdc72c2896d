//! Lays out the text of an imported model.

/// Lines are broken before they pass this many characters, where they can be.
const WIDTH: usize = 120;

#[derive(Default)]
pub(super) struct Text(pub String);

impl Text {
    pub fn comment(&mut self, words: &str) {
        self.0 += &format!("# {}\n", words.replace(char::is_control, " "));
    }

    /// A declaration, broken before its operators if it is long.
    pub fn line(&mut self, declaration: &str) {
        let (mut rest, mut room) = (declaration, WIDTH);
        while rest.len() > room && rest.is_ascii() && !rest.contains('#') {
            let last = |signs: [&str; 2]| {
                signs.iter().filter_map(|sign| rest[..room].rfind(sign)).max().filter(|&place| place > 0)
            };
            let Some(place) = last([" + ", " - "]).filter(|&place| place > room / 3).or(last([" * ", " / "])) else {
                break;
            };
            self.0.extend([&rest[..place], "\n   "]);
            (rest, room) = (&rest[place..], WIDTH - 3);
        }
        self.0.extend([rest, "\n"]);
    }

    /// Nothing, if there are no declarations.
    pub fn section(&mut self, title: &str, declarations: impl IntoIterator<Item = impl AsRef<str>>) {
        for (place, declaration) in declarations.into_iter().enumerate() {
            if place == 0 {
                self.0.push('\n');
                self.comment(title);
            }
            self.line(declaration.as_ref());
        }
    }

    /// Returns where it begins.
    pub fn vertex(&mut self, rule: &str, orders: &str) -> usize {
        let start = self.0.len();
        self.line(rule);
        self.0.pop();
        let last_line = self.0.rsplit('\n').next().map_or(0, str::len);
        self.0 += if last_line + orders.len() + "  order ".len() > WIDTH { "\n    " } else { "  " };
        self.0 += &format!("order {orders}\n");
        start
    }
}
