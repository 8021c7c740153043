//! What tells one series from another: its colour, its marker and its name.

use crate::canvas::FONT_SIZE;
use crate::colour::{INK, WHITE};
use crate::element::Element;
use crate::geometry::Point;
use crate::text::{shortened, text_width};

const MAX_NAME_WIDTH: f64 = 420.0;

/// Okabe and Ito's colours for colour-blind readers, with a wine red for their faint yellow.
const COLOURS: [&str; 8] =
    ["#0072b2", "#e69f00", "#009e73", "#d55e00", "#56b4e9", "#cc79a7", "#000000", "#882255"];
const GREY: &str = "#888888";

const CIRCLE: &str = "m-4 0a4 4 0 1 0 8 0a4 4 0 1 0-8 0";
const SQUARE: &str = "m-3.5-3.5h7v7h-7z";
const TRIANGLE_UP: &str = "m0-5l4.5 8h-9z";
const DIAMOND: &str = "m0-5l5 5l-5 5l-5-5z";
const TRIANGLE_DOWN: &str = "m0 5l4.5-8h-9z";
const CROSS: &str = "m-1.5-5h3v3.5h3.5v3h-3.5v3.5h-3v-3.5h-3.5v-3h3.5z";
const TRIANGLE_RIGHT: &str = "m5 0l-8 4.5v-9z";
/// There is one shape fewer than there are colours, so that 56 series all look different.
const SHAPES: [&str; 7] =
    [CIRCLE, SQUARE, TRIANGLE_UP, DIAMOND, TRIANGLE_DOWN, CROSS, TRIANGLE_RIGHT];

/// How a series looks. The same style looks the same in every figure.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum SeriesStyle {
    /// The colour and the marker with this number, counted from 0.
    Numbered(usize),
    /// Grey, dashed and hollow, for what the other series are compared with.
    Baseline,
    /// Dark, dotted and with tiny markers, for a series that every panel repeats.
    Guide,
}

impl SeriesStyle {
    pub(super) fn colour(self) -> &'static str {
        match self {
            Self::Numbered(number) => COLOURS[number % COLOURS.len()],
            Self::Baseline => GREY,
            Self::Guide => INK,
        }
    }

    /// The series' own shape, so that colour is never all that tells two series apart.
    pub(super) fn marker(self, at: Point) -> Element {
        match self {
            Self::Numbered(number) => {
                Element::path(at, SHAPES[number % SHAPES.len()]).fill(self.colour())
            }
            Self::Baseline => Element::path(at, CIRCLE).fill(WHITE).stroke(GREY),
            Self::Guide => Element::circle(at, 1.5).fill(INK),
        }
    }
}

/// The room that the longest of `names` gets.
pub(super) fn name_room<'a>(names: impl IntoIterator<Item = &'a str>) -> f64 {
    let widths = names.into_iter().map(|name| text_width(name, FONT_SIZE));
    widths.fold(0.0, f64::max).min(MAX_NAME_WIDTH)
}

/// A name that fits in its [`name_room`].
pub(super) fn name_text(at: Point, name: &str) -> Element {
    Element::text(at, shortened(name, FONT_SIZE, MAX_NAME_WIDTH))
}
