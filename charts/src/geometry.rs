//! Places and extents on a canvas.

/// A place on a canvas, or a pair of values in a line chart.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Point {
    /// Across.
    pub x: f64,
    /// Down on a canvas, and up in a line chart.
    pub y: f64,
}

impl Point {
    /// The point with these coordinates.
    pub const fn new(x: f64, y: f64) -> Self {
        Self { x, y }
    }
}

/// A stretch of one coordinate. An axis that points up has its `end` below its `start` in value.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Span {
    /// Where it begins.
    pub start: f64,
    /// Where it ends.
    pub end: f64,
}

impl Span {
    /// The span from `start` to `end`.
    pub const fn new(start: f64, end: f64) -> Self {
        Self { start, end }
    }

    /// The span of this length with its middle at `middle`.
    pub fn around(middle: f64, length: f64) -> Self {
        Self::new(middle - length / 2.0, middle + length / 2.0)
    }

    /// From the start to the end.
    pub fn length(self) -> f64 {
        self.end - self.start
    }

    /// Halfway along.
    pub fn middle(self) -> f64 {
        (self.start + self.end) / 2.0
    }

    /// The part around the middle that has this `share` of the length.
    pub fn middle_part(self, share: f64) -> Self {
        Self::around(self.middle(), share * self.length())
    }
}

/// An upright rectangle.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Rectangle {
    /// From left to right.
    pub x: Span,
    /// From top to bottom.
    pub y: Span,
}

impl Rectangle {
    /// The rectangle of this size with its top left corner at `corner`.
    pub fn at(corner: Point, width: f64, height: f64) -> Self {
        Self { x: Span::new(corner.x, corner.x + width), y: Span::new(corner.y, corner.y + height) }
    }
}
