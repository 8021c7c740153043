//! The colours of jobs, breaks, downtime and changeovers.

use jssp_charts::{Element, Point, Rectangle};
use jssp_common::JobId;

pub const CHANGEOVER: &str = "#3e4c59";
pub const BREAK: &str = "#d9dee5";
/// The background of every other row.
pub const STRIPE: &str = "#f3f5f8";
/// It needs the [`hatching`] among the chart's definitions.
pub const DOWNTIME: &str = "url(#hatch)";

/// The pattern that [`DOWNTIME`] refers to.
pub fn hatching() -> Element {
    const TILE: f64 = 6.0;
    let mut pattern = Element::new("pattern")
        .set("id", "hatch")
        .set("width", TILE)
        .set("height", TILE)
        .set("patternUnits", "userSpaceOnUse")
        .set("patternTransform", "rotate(45)");
    let corner = Point::new(0.0, 0.0);
    pattern.add(Element::rectangle(Rectangle::at(corner, TILE, TILE)).fill("#dde1e6"));
    pattern.add(Element::rectangle(Rectangle::at(corner, TILE / 3.0, TILE)).fill("#7b8794"));
    pattern
}

/// A job's colour, light enough for dark text.
pub fn of_job(job: JobId) -> String {
    /// The first job is blue.
    const FIRST_HUE: f64 = 210.0;
    /// Steps of this many degrees keep the hues of any few consecutive jobs far apart.
    const GOLDEN_ANGLE: f64 = 137.508;
    const SATURATION: f64 = 0.62;
    const LIGHTNESSES: [f64; 3] = [0.74, 0.68, 0.82];

    let hue = FIRST_HUE + GOLDEN_ANGLE * f64::from(job.0);
    let lightness = LIGHTNESSES[job.index() % LIGHTNESSES.len()];
    // This converts HSL to RGB, since not every viewer of SVG knows HSL. It counts the colour wheel
    // in twelfths, and holds for a lightness of at least a half.
    let channel = |offset: f64| {
        let twelfths = (offset + hue / 30.0) % 12.0;
        let darkening = (twelfths - 3.0).min(9.0 - twelfths).clamp(-1.0, 1.0);
        (255.0 * (lightness - SATURATION * (1.0 - lightness) * darkening)).round() as u8
    };
    let red = channel(0.0);
    let green = channel(8.0);
    let blue = channel(4.0);
    format!("#{red:02x}{green:02x}{blue:02x}")
}
