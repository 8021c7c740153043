//! One SVG shape, text or group.

use std::fmt::{self, Display};

use crate::geometry::{Point, Rectangle};
use crate::text::Escaped;

/// Which part of a text is at its point.
#[derive(Clone, Copy, Debug)]
pub enum Anchor {
    /// Its left end. This is the default.
    Start,
    /// Its middle.
    Middle,
    /// Its right end.
    End,
}

/// A coordinate, to as many decimals as it needs but at most `decimals`.
fn rounded(pixels: f64, decimals: i32) -> f64 {
    let scale = 10_f64.powi(decimals);
    // Adding zero turns -0 into 0.
    (pixels * scale).round() / scale + 0.0
}

/// A coordinate that is exact enough for the eye.
fn coarse(pixels: f64) -> f64 {
    rounded(pixels, 1)
}

/// A coordinate that stays exact enough when a page zooms in on it.
fn fine(pixels: f64) -> f64 {
    rounded(pixels, 3)
}

fn point_list(points: &[Point]) -> String {
    let mut pairs = Vec::new();
    for point in points {
        pairs.push(format!("{},{}", coarse(point.x), coarse(point.y)));
    }
    pairs.join(" ")
}

/// An SVG element, which displays as its markup. All values and texts are escaped.
///
/// Set each attribute once only, as XML forbids a repeated one.
#[derive(Clone, Debug)]
#[must_use]
pub struct Element {
    name: &'static str,
    /// The markup of the attributes, each after a space.
    attributes: String,
    /// The markup between the tags.
    content: String,
}

impl Element {
    /// An empty element of any kind.
    pub fn new(name: &'static str) -> Self {
        Self { name, attributes: String::new(), content: String::new() }
    }

    /// An empty group. Its children inherit its colours and its font.
    pub fn group() -> Self {
        Self::new("g")
    }

    /// A filled rectangle.
    pub fn rectangle(Rectangle { x, y }: Rectangle) -> Self {
        Self::new("rect")
            .set("x", fine(x.start))
            .set("y", fine(y.start))
            .set("width", fine(x.length()))
            .set("height", fine(y.length()))
    }

    /// A filled circle.
    pub fn circle(centre: Point, radius: f64) -> Self {
        Self::new("circle").set("cx", coarse(centre.x)).set("cy", coarse(centre.y)).set("r", radius)
    }

    /// Straight lines through the points. They show once they have a [`Self::stroke`].
    pub fn line(points: &[Point]) -> Self {
        Self::new("polyline").set("points", point_list(points)).fill("none")
    }

    /// A filled shape with these corners.
    pub fn polygon(corners: &[Point]) -> Self {
        Self::new("polygon").set("points", point_list(corners))
    }

    /// A shape that `outline`, in SVG's relative path commands, draws from `origin`.
    pub fn path(origin: Point, outline: &str) -> Self {
        Self::new("path").set("d", format!("M{} {}{outline}", coarse(origin.x), coarse(origin.y)))
    }

    /// A line of text whose middle is at the height of `at`.
    pub fn text(at: Point, text: impl Display) -> Self {
        let mut element =
            Self::new("text").set("x", coarse(at.x)).set("y", coarse(at.y)).set("dy", ".35em");
        element.content = Escaped(text).to_string();
        element
    }

    /// A line of text that rises from `at` by an angle.
    pub fn turned_text(at: Point, degrees: u8, text: impl Display) -> Self {
        let rotation = format!("rotate(-{degrees} {} {})", coarse(at.x), coarse(at.y));
        Self::text(at, text).set("transform", rotation)
    }

    /// Adds any attribute.
    pub fn set(mut self, attribute: &'static str, value: impl Display) -> Self {
        self.attributes += &format!(" {attribute}=\"{}\"", Escaped(value));
        self
    }

    /// Sets the colour of a shape's inside, or of a text.
    pub fn fill(self, colour: impl Display) -> Self {
        self.set("fill", colour)
    }

    /// Sets the colour of a line or an outline.
    pub fn stroke(self, colour: impl Display) -> Self {
        self.set("stroke", colour)
    }

    /// Sets the width of a line or an outline.
    pub fn stroke_width(self, width: f64) -> Self {
        self.set("stroke-width", fine(width))
    }

    /// Sets the size of a text, or of a group's texts.
    pub fn font_size(self, size: f64) -> Self {
        self.set("font-size", size)
    }

    /// Makes a text, or a group's texts, bold.
    pub fn bold(self) -> Self {
        self.set("font-weight", "bold")
    }

    /// Aligns a text, or a group's texts.
    pub fn anchor(self, anchor: Anchor) -> Self {
        let value = match anchor {
            Anchor::Start => "start",
            Anchor::Middle => "middle",
            Anchor::End => "end",
        };
        self.set("text-anchor", value)
    }

    /// Adds the lines that a viewer shows when the pointer rests on the element.
    pub fn tooltip(mut self, lines: &[String]) -> Self {
        let lines: Vec<String> = lines.iter().map(|line| Escaped(line).to_string()).collect();
        self.content += &format!("<title>{}</title>", lines.join("\n"));
        self
    }

    /// Adds a child, which is drawn over the earlier ones.
    pub fn add(&mut self, child: Element) {
        if self.content.is_empty() {
            self.content.push('\n');
        }
        self.content += &format!("{child}\n");
    }
}

impl Display for Element {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { name, attributes, content } = self;
        if content.is_empty() {
            write!(f, "<{name}{attributes}/>")
        } else {
            write!(f, "<{name}{attributes}>{content}</{name}>")
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_group_holds_its_children_in_order() {
        let mut group = Element::group().fill("red");
        group.add(Element::rectangle(Rectangle::at(Point::new(1.23456, 2.0), 3.0, 4.5)));
        group.add(Element::circle(Point::new(-0.01, 7.26), 2.0));
        let expected = r#"<g fill="red">
<rect x="1.235" y="2" width="3" height="4.5"/>
<circle cx="0" cy="7.3" r="2"/>
</g>"#;
        assert_eq!(group.to_string(), expected);
    }

    #[test]
    fn attributes_texts_and_tooltips_are_escaped() {
        let text = Element::text(Point::new(0.0, 0.0), "<b>").set("id", "\"");
        assert_eq!(
            text.to_string(),
            r#"<text x="0" y="0" dy=".35em" id="&quot;">&lt;b&gt;</text>"#
        );

        let group = Element::group().tooltip(&["a\nb".to_owned(), "&".to_owned()]);
        assert_eq!(group.to_string(), "<g><title>a b\n&amp;</title></g>");
    }
}
