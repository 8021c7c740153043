//! Users' text in markup: how it is escaped, and how much room it takes.

use std::fmt::{self, Display, Write};

/// Text that stays text in XML and HTML, inside an element or an attribute.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for character in self.0.to_string().chars() {
            match character {
                '&' => f.write_str("&amp;")?,
                '<' => f.write_str("&lt;")?,
                '>' => f.write_str("&gt;")?,
                '"' => f.write_str("&quot;")?,
                '\'' => f.write_str("&#39;")?,
                '\t' | '\n' => f.write_char(' ')?,
                _ if is_unfit_for_markup(character) => f.write_char(char::REPLACEMENT_CHARACTER)?,
                _ => f.write_char(character)?,
            }
        }
        Ok(())
    }
}

/// Whether XML forbids a character, or it would change the direction of the text after it.
fn is_unfit_for_markup(character: char) -> bool {
    let sets_direction = matches!(character, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}');
    let is_noncharacter = matches!(character, '\u{fffe}' | '\u{ffff}');
    character.is_control() || sets_direction || is_noncharacter
}

/// A generous guess at a character's width, as a share of the font size.
fn width_in_ems(character: char) -> f64 {
    const FIRST_EAST_ASIAN: char = '\u{2e80}';
    match character {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '-' | '\'' => 0.38,
        'm' | 'w' | 'M' | 'W' | '@' | FIRST_EAST_ASIAN.. => 1.0,
        _ if character.is_uppercase() => 0.72,
        _ => 0.6,
    }
}

/// A generous guess at the width of `text`. It cannot be measured, as the viewer picks the font.
pub fn text_width(text: &str, font_size: f64) -> f64 {
    font_size * text.chars().map(width_in_ems).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `width`.
pub fn shortened(text: &str, font_size: f64, width: f64) -> String {
    if text_width(text, font_size) <= width {
        return text.to_owned();
    }
    let ellipsis_width = font_size;
    let mut room = width - ellipsis_width;
    let mut kept = String::new();
    for character in text.chars() {
        room -= font_size * width_in_ems(character);
        if room < 0.0 {
            break;
        }
        kept.push(character);
    }
    format!("{}…", kept.trim_end())
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn markup_characters_become_entities() {
        let escaped = Escaped("<a b=\"c\" d='e'>&").to_string();
        assert_eq!(escaped, "&lt;a b=&quot;c&quot; d=&#39;e&#39;&gt;&amp;");
    }

    #[test]
    fn control_characters_are_replaced() {
        assert_eq!(
            Escaped("a\x1b\u{202e}\u{ffff}\tb\nc").to_string(),
            "a\u{fffd}\u{fffd}\u{fffd} b c"
        );
    }

    #[test]
    fn only_text_that_is_too_wide_is_shortened() {
        // A digit is 6 pixels wide at this size, and the ellipsis gets 10.
        assert_eq!(shortened("0123456789", 10.0, 61.0), "0123456789");
        assert_eq!(shortened("0123456789", 10.0, 35.0), "0123…");
        assert_eq!(shortened("0123456789", 10.0, 0.0), "…");
    }
}
