//! The names by which flags and files pick one of a fixed set of things.

/// A name that is not one of the choices.
#[derive(Clone, Debug, PartialEq, Eq, thiserror::Error)]
#[error("unknown {kind} `{name}`; choose from {}", choices.join(", "))]
pub struct UnknownName {
    kind: &'static str,
    name: String,
    choices: Vec<&'static str>,
}

/// The error for a `name` that is none of the `choices` of its `kind`.
pub fn unknown_name(kind: &'static str, name: &str, choices: Vec<&'static str>) -> UnknownName {
    UnknownName { kind, name: name.to_owned(), choices }
}

/// Defines an enum that prints, parses and serialises as the given names.
#[doc(hidden)]
#[macro_export]
macro_rules! named_enum {
    ($(#[$doc:meta])* $type:ident, $kind:literal {
        $($(#[$variant_doc:meta])* $variant:ident = $name:literal,)+
    }) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
        #[non_exhaustive]
        pub enum $type {
            $($(#[$variant_doc])* #[serde(rename = $name)] $variant,)+
        }

        impl $type {
            /// Every choice.
            pub const ALL: &[Self] = &[$(Self::$variant),+];

            /// Its name in flags and files.
            pub fn name(self) -> &'static str {
                match self {
                    $(Self::$variant => $name,)+
                }
            }
        }

        impl From<$type> for &'static str {
            fn from(choice: $type) -> Self {
                choice.name()
            }
        }

        impl std::fmt::Display for $type {
            fn fmt(&self, f: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
                f.pad(self.name())
            }
        }

        impl std::str::FromStr for $type {
            type Err = $crate::UnknownName;

            fn from_str(name: &str) -> Result<Self, Self::Err> {
                let found = Self::ALL.iter().find(|choice| choice.name() == name);
                let unknown = || $crate::internal::unknown_name($kind, name, vec![$($name),+]);
                found.copied().ok_or_else(unknown)
            }
        }
    };
}
