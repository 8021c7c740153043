//! The colours that all charts share.

/// Text and outlines.
pub const INK: &str = "#1f2933";
/// Subtitles, and other text of less weight.
pub const FAINT_INK: &str = "#5f6b7a";
/// The lines at an axis's ticks.
pub const GRID: &str = "#d5dae1";
/// The background.
pub const WHITE: &str = "#fff";
