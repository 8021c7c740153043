//! A range of values, and its ticks.

use crate::geometry::Span;

/// A labelled value on an axis.
#[derive(Clone, Debug, PartialEq)]
pub struct Tick {
    /// Where it is, in the axis's values.
    pub value: f64,
    /// What is written there.
    pub label: String,
}

/// A range of values that is never empty, and its ticks.
#[derive(Clone, Debug)]
pub struct Axis {
    pub(super) range: Span,
    pub(super) ticks: Vec<Tick>,
}

impl Axis {
    /// The ticks, from the lowest value.
    pub fn ticks(&self) -> &[Tick] {
        &self.ticks
    }

    /// The coordinate of `value`, if the axis is drawn along `pixels`.
    pub fn position(&self, value: f64, pixels: Span) -> f64 {
        pixels.start + pixels.length() * (value - self.range.start) / self.range.length()
    }

    /// The labels, with a bar between each two.
    #[cfg(test)]
    pub(super) fn labels(&self) -> String {
        let labels: Vec<&str> = self.ticks.iter().map(|tick| tick.label.as_str()).collect();
        labels.join("|")
    }
}
