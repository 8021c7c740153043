//! An SVG document that is drawn a shape at a time. Lengths are in pixels, and y points down.

use jssp_api::markup::{Escaped, shortened, text_width};

pub type Point = (f64, f64);

pub const FONT: f64 = 12.0;
/// Where the drawing may begin, below the titles.
pub const TOP: f64 = 62.0;
pub const MARGIN: f64 = 16.0;
pub const GRID: &str = r##"stroke="#e4e4e4""##;
pub const DARK: &str = r##"stroke="#222""##;
pub const START: &str = "";
pub const MIDDLE: &str = r#"text-anchor="middle""#;
pub const END: &str = r#"text-anchor="end""#;
const MAX_NAME_WIDTH: f64 = 420.0;

/// Okabe and Ito's colours for colour-blind readers, with a wine red for their faint yellow.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#000000", "#882255"];
/// Paths around the origin. There is one fewer than colours, so 56 variants all look different.
const MARKERS: [&str; 7] = [
    "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0",
    "m-3.5-3.5h7v7h-7z",
    "m0-5l4.5 8h-9z",
    "m0-5l5 5l-5 5l-5-5z",
    "m0 5l4.5-8h-9z",
    "m-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z",
    "m5 0l-8 4.5v-9z",
];

/// A variant's colour is the same in every figure. Rules are grey.
pub fn colour(variant: Option<usize>) -> &'static str {
    variant.map_or("#888888", |variant| COLOURS[variant % COLOURS.len()])
}

/// The room that the longest of `names` gets.
pub fn name_width<'a>(names: impl Iterator<Item = &'a str>) -> f64 {
    names.map(|name| text_width(name, FONT)).fold(0.0, f64::max).min(MAX_NAME_WIDTH)
}

pub struct Canvas(String);

impl Canvas {
    /// It is wider than `width` if the titles need that.
    pub fn new(width: f64, height: f64, [title, subtitle]: [&str; 2]) -> Self {
        let titles = text_width(title, 17.0).max(text_width(subtitle, FONT));
        let (width, height) = (width.max(titles + 2.0 * MARGIN).ceil(), height.ceil());
        let mut canvas = Self(format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" viewBox="0 0 {width} {height}" role="img" aria-label="{}" font-family="sans-serif" font-size="{FONT}" fill="#222">
"##,
            Escaped(title)
        ));
        canvas.rectangle((0.0, 0.0), (width, height), r##"fill="#fff""##);
        canvas.text((MARGIN, 20.0), title, r#"font-size="15" font-weight="bold""#);
        canvas.text((MARGIN, 40.0), subtitle, r##"fill="#555""##);
        canvas
    }

    /// Text whose middle is at the height `y`. Here and below, `style` is attributes.
    pub fn text(&mut self, (x, y): Point, text: &str, style: &str) {
        let text = Escaped(text);
        self.0 += &format!("<text x=\"{x:.1}\" y=\"{y:.1}\" dy=\".35em\" {style}>{text}</text>\n");
    }

    /// Text that rises at an angle.
    pub fn turned_text(&mut self, (x, y): Point, degrees: u8, text: &str, style: &str) {
        self.text(
            (x, y),
            text,
            &format!(r#"{style} transform="rotate(-{degrees} {x:.1} {y:.1})""#),
        );
    }

    /// A policy's name, within the room of [`name_width`].
    pub fn name(&mut self, at: Point, name: &str, style: &str) {
        self.text(at, &shortened(name, FONT, MAX_NAME_WIDTH), style);
    }

    pub fn line(&mut self, points: &[Point], style: &str) {
        let points: Vec<_> = points.iter().map(|(x, y)| format!("{x:.1},{y:.1}")).collect();
        self.0 += &format!("<polyline points=\"{}\" fill=\"none\" {style}/>\n", points.join(" "));
    }

    pub fn rectangle(&mut self, (x, y): Point, (width, height): Point, style: &str) {
        self.0 += &format!(
            "<rect x=\"{x:.1}\" y=\"{y:.1}\" width=\"{width:.1}\" height=\"{height:.1}\" {style}/>\n"
        );
    }

    /// A variant's own shape, so that colour is never all that tells two apart. A rule's is hollow.
    pub fn marker(&mut self, (x, y): Point, variant: Option<usize>) {
        let (shape, colour) = (MARKERS[variant.unwrap_or(0) % MARKERS.len()], colour(variant));
        let (fill, stroke) = if variant.is_some() { (colour, "none") } else { ("#fff", colour) };
        self.0 +=
            &format!("<path d=\"M{x:.1} {y:.1}{shape}\" fill=\"{fill}\" stroke=\"{stroke}\"/>\n");
    }

    pub fn finish(self) -> String {
        self.0 + "</svg>\n"
    }
}
