//! Text from a file, as a message shows it.

/// A file's text as a message shows it: in backticks, short, and harmless to a terminal.
pub(crate) fn quoted(text: &str) -> String {
    const SHOWN: usize = 60;
    let shown: String = text.chars().take(SHOWN).map(visible).collect();
    let more = if text.chars().nth(SHOWN).is_some() { "…" } else { "" };
    format!("`{shown}{more}`")
}

/// The character itself, or a stand-in if a terminal would obey it or XML forbids it.
pub(crate) fn visible(character: char) -> char {
    match character {
        '\t' | '\n' => ' ',
        // The marks that change the direction of text, and the two noncharacters of XML.
        '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}' => '\u{fffd}',
        _ if character.is_control() => '\u{fffd}',
        _ => character,
    }
}

/// The first dozen of some names in backticks, and how many more there are. It is none without names.
pub(crate) fn listed<'a>(mut names: impl Iterator<Item = &'a str>) -> Option<String> {
    const LISTED: usize = 12;
    let listed = names.by_ref().take(LISTED).map(quoted).collect::<Vec<_>>().join(", ");
    match names.count() {
        _ if listed.is_empty() => None,
        0 => Some(listed),
        more => Some(format!("{listed} and {more} more")),
    }
}

/// The note that lists a file's unused columns or keys, if there are any.
pub(crate) fn not_using<'a>(names: impl Iterator<Item = &'a str>) -> Option<String> {
    listed(names).map(|names| format!("not using {names}"))
}
