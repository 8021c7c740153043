//! An SVG document. It has no script and no style sheet, so that any viewer shows it.

use std::fmt::Display;

use crate::colour::{FAINT_INK, INK, WHITE};
use crate::element::Element;
use crate::geometry::{Point, Rectangle};
use crate::text::{shortened, text_width};

/// The size of text that sets no other.
pub const FONT_SIZE: f64 = 12.0;
/// The blank space at a canvas's sides.
pub const MARGIN: f64 = 24.0;

const TITLE_SIZE: f64 = 18.0;
/// The title is bold, which makes it as wide as plain text of this size.
const TITLE_SIZE_AS_PLAIN: f64 = 19.0;
const TITLE_Y: f64 = 24.0;
const SUBTITLE_SIZE: f64 = 13.0;
const SUBTITLE_SPACING: f64 = 20.0;

/// The lines at the top of a canvas.
#[derive(Clone, Debug)]
pub struct Heading {
    title: String,
    subtitles: Vec<String>,
}

impl Heading {
    /// A title alone.
    pub fn new(title: impl Into<String>) -> Self {
        Self { title: title.into(), subtitles: Vec::new() }
    }

    /// Adds a smaller line below the others.
    #[must_use]
    pub fn subtitle(mut self, line: impl Into<String>) -> Self {
        self.subtitles.push(line.into());
        self
    }

    /// The height at which the drawing may begin.
    pub fn bottom(&self) -> f64 {
        TITLE_Y + SUBTITLE_SPACING * (self.subtitles.len() + 1) as f64
    }

    /// The width of a canvas that shows every line whole.
    pub fn width(&self) -> f64 {
        let mut widest = text_width(&self.title, TITLE_SIZE_AS_PLAIN);
        for line in &self.subtitles {
            widest = widest.max(text_width(line, SUBTITLE_SIZE));
        }
        widest.ceil() + 2.0 * MARGIN
    }
}

/// An SVG document that is drawn an element at a time.
pub struct Canvas {
    root: Element,
}

impl Canvas {
    /// A white canvas with a heading, whose lines are cut short if they do not fit.
    pub fn new(width: f64, height: f64, heading: &Heading) -> Self {
        Self::described(&heading.title, width, height, heading)
    }

    /// The same as [`Self::new`], but a screen reader says `description` in place of the title.
    pub fn described(description: &str, width: f64, height: f64, heading: &Heading) -> Self {
        let width = width.ceil();
        let height = height.ceil();
        let mut root = Element::new("svg")
            .set("xmlns", "http://www.w3.org/2000/svg")
            .set("width", width)
            .set("height", height)
            .set("viewBox", format!("0 0 {width} {height}"))
            .set("role", "img")
            .set("aria-label", description)
            .set("font-family", "Helvetica, Arial, sans-serif")
            .font_size(FONT_SIZE)
            .fill(INK);
        root.add(
            Element::rectangle(Rectangle::at(Point::new(0.0, 0.0), width, height)).fill(WHITE),
        );

        let room = width - 2.0 * MARGIN;
        let mut at = Point::new(MARGIN, TITLE_Y);
        let title = shortened(&heading.title, TITLE_SIZE_AS_PLAIN, room);
        root.add(Element::text(at, title).font_size(TITLE_SIZE).bold());
        for line in &heading.subtitles {
            at.y += SUBTITLE_SPACING;
            let line = shortened(line, SUBTITLE_SIZE, room);
            root.add(Element::text(at, line).font_size(SUBTITLE_SIZE).fill(FAINT_INK));
        }
        Self { root }
    }

    /// Adds an attribute to the `svg` element, such as a `data-` value for a page's script.
    #[must_use]
    pub fn set(self, attribute: &'static str, value: impl Display) -> Self {
        Self { root: self.root.set(attribute, value) }
    }

    /// Draws an element over the earlier ones.
    pub fn add(&mut self, element: Element) {
        self.root.add(element);
    }

    /// The document's markup.
    pub fn finish(self) -> String {
        format!("{}\n", self.root)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_heading_is_whole_at_its_own_width_and_shortened_below_it() {
        let heading = Heading::new("Title").subtitle("A subtitle that is wider than the title");
        assert!(!Canvas::new(heading.width(), 100.0, &heading).finish().contains('…'));
        assert!(Canvas::new(heading.width() - 2.0, 100.0, &heading).finish().contains('…'));
    }
}
