//! Users' text and jobs' colours, as markup takes them.

use std::fmt::{self, Display, Write};

use jssp_common::JobId;
use jssp_common::formats::Label;

/// Text that stays text in XML and HTML, inside an element or an attribute.
pub struct Escaped<T>(pub T);

impl<T: Display> Display for Escaped<T> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        // A label displays without the control characters that XML forbids.
        Label::Name(&self.0.to_string()).to_string().chars().try_for_each(|c| match c {
            '&' => f.write_str("&amp;"),
            '<' => f.write_str("&lt;"),
            '>' => f.write_str("&gt;"),
            '"' => f.write_str("&quot;"),
            '\'' => f.write_str("&#39;"),
            _ => f.write_char(c),
        })
    }
}

/// A generous guess at the width of `text`, as the viewer picks the font.
pub fn text_width(text: &str, font_size: f64) -> f64 {
    let ems = |character| match character {
        'i' | 'j' | 'l' | 't' | 'f' | 'r' | ' ' | '.' | ',' | '-' | '\'' => 0.38,
        'm' | 'w' | 'M' | 'W' | '@' | '\u{2e80}'.. => 1.0,
        _ if character.is_uppercase() => 0.72,
        _ => 0.6,
    };
    font_size * text.chars().map(ems).sum::<f64>()
}

/// `text`, cut short with an ellipsis if it is wider than `width`.
pub fn shortened(text: &str, font_size: f64, width: f64) -> String {
    if text_width(text, font_size) <= width {
        return text.to_owned();
    }
    let mut room = width - font_size;
    let fits = |character: &char| {
        room -= text_width(character.encode_utf8(&mut [0; 4]), font_size);
        room >= 0.0
    };
    text.chars().take_while(fits).collect::<String>().trim_end().to_owned() + "…"
}

/// A job's colour, light enough for dark text. Neighbours differ by the golden angle in hue.
pub(crate) struct Colour(pub JobId);

impl Display for Colour {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let hue = 210.0 + 137.508 * f64::from(self.0.0);
        let lightness = [0.74, 0.68, 0.82][self.0.index() % 3];
        let channel = |offset: f64| {
            let sector = (offset + hue / 30.0) % 12.0;
            let wave = (sector - 3.0).min(9.0 - sector).clamp(-1.0, 1.0);
            (255.0 * (lightness - 0.62 * (1.0 - lightness) * wave)).round() as u8
        };
        write!(f, "#{:02x}{:02x}{:02x}", channel(0.0), channel(8.0), channel(4.0))
    }
}
