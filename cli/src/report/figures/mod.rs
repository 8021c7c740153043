//! The report's charts, each a whole SVG document.
//!
//! | Module | Job |
//! | --- | --- |
//! | `canvas` | Shapes, text and each policy's colour and marker |
//! | `axis` | Where values go, and which get a tick |
//! | `lines` | Learning curves, and gaps by test size and by ratio |
//! | `rows` | A row for each policy: intervals and box plots |
//! | `heat_map` | Training variants by test sizes |

mod axis;
mod canvas;
mod heat_map;
mod lines;
mod rows;

use jssp_common::Size;

use super::comparison::Comparison;
use super::ranking::Ranking;
pub use lines::{Series, learning_curves};

pub struct Figure {
    /// Its file's name, without the extension.
    pub name: String,
    pub svg: String,
}

pub fn of_comparison(comparison: &Comparison, ranking: &Ranking) -> Vec<Figure> {
    let figure = |(kind, svg)| Figure {
        name: format!("{}-{}-{kind}", comparison.suite, comparison.reference.name()),
        svg,
    };
    let all = [
        ("ranking", rows::intervals(comparison, ranking)),
        ("heat-map", heat_map::draw(comparison)),
        ("by-size", lines::by_size(comparison)),
        ("by-ratio", lines::by_ratio(comparison)),
        ("boxes", rows::boxes(comparison)),
    ];
    all.map(figure).into()
}

/// What a figure must say of its data when it is seen without the page.
fn subtitle(comparison: &Comparison, detail: &str) -> String {
    let partial = if comparison.is_partial { "PARTIAL SWEEP. " } else { "" };
    format!("{partial}{}. {detail}", comparison.instances())
}

fn gap_title(comparison: &Comparison) -> String {
    format!("Gap to {} (%)", comparison.reference.words())
}

/// Jobs per machine.
fn ratio(size: Size) -> f64 {
    size.jobs() as f64 / size.machines() as f64
}
