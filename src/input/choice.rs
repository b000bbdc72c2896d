//! Settings whose value is one of a few names.

/// A setting with a few named values.
pub(crate) trait Choice {
    fn names(&self) -> &'static [&'static str];
    fn name(&self) -> &'static str;
    fn choose(&mut self, index: usize);
}

/// Declares an enum with the names that cards give its values. The first value is the default.
macro_rules! choices {
    ($Type:ident { $First:ident = $first:literal $(, $Other:ident = $other:literal)* $(,)? }) => {
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
        pub(crate) enum $Type {
            #[default]
            $First,
            $($Other),*
        }

        impl $crate::input::Choice for $Type {
            fn names(&self) -> &'static [&'static str] {
                &[$first $(, $other)*]
            }

            fn name(&self) -> &'static str {
                self.names()[*self as usize]
            }

            fn choose(&mut self, index: usize) {
                *self = [Self::$First $(, Self::$Other)*][index];
            }
        }
    };
}
pub(crate) use choices;
