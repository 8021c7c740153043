//! The report's figures. Each file here picks the numbers, and `jssp_charts` draws them.
//!
//! To add a figure of the test results, copy `boxes.rs`, declare it below, and give it a line in
//! [`FIGURES`]. It is then drawn for each suite and reference. To add a learning curve, give it an
//! entry in `learning_curves::MEASURES`.
//!
//! | Module | Job |
//! | --- | --- |
//! | `intervals` | Each policy's mean gap, with its confidence interval |
//! | `heat_map` | Training variants by test sizes |
//! | `by_size`, `by_ratio` | Mean gaps by test size, and by jobs per machine |
//! | `by_training_ratio` | Mean gaps by the jobs per machine of training |
//! | `boxes`, `distributions` | Box plots of the gaps on single instances: all of them, and by size |
//! | `learning_curves` | What runs logged while they trained |
//! | `figure` | [`Figure`]: a drawing and its file |
//! | `labels` | The headings, titles and styles that the figures share |
//! | `mean_gap_lines` | The line charts that `by_size` and `by_ratio` share |
//! | `banded_line` | A line in the band of its intervals |

mod banded_line;
mod boxes;
mod by_ratio;
mod by_size;
mod by_training_ratio;
mod distributions;
mod figure;
mod heat_map;
mod intervals;
mod labels;
mod learning_curves;
mod mean_gap_lines;

use super::ranking::Ranking;
pub use figure::{FOLDER, Figure};
pub use learning_curves::LearningCurves;

struct FigureKind {
    /// The end of its files' names.
    name: &'static str,
    /// Returns an SVG document, unless the figure has nothing to show for this ranking.
    draw: fn(&Ranking) -> Option<String>,
}

/// The figures of each ranking, in the order of the page.
const FIGURES: &[FigureKind] = &[
    FigureKind { name: "ranking", draw: |ranking| Some(intervals::draw(ranking)) },
    FigureKind { name: "by-training-ratio", draw: by_training_ratio::draw },
    FigureKind { name: "boxes", draw: |ranking| Some(boxes::draw(ranking)) },
    FigureKind { name: "distributions", draw: |ranking| Some(distributions::draw(ranking)) },
    FigureKind { name: "by-size", draw: |ranking| Some(by_size::lines(ranking).overlaid()) },
    FigureKind { name: "by-size-panels", draw: |ranking| by_size::lines(ranking).panels() },
    FigureKind { name: "by-ratio", draw: |ranking| Some(by_ratio::lines(ranking).overlaid()) },
    FigureKind { name: "by-ratio-panels", draw: |ranking| by_ratio::lines(ranking).panels() },
    FigureKind { name: "heat-map", draw: |ranking| Some(heat_map::draw(ranking)) },
];

/// Draws each of the [`FIGURES`], with a name such as `taillard-best-known-boxes`.
pub fn of_ranking(ranking: &Ranking) -> Vec<Figure> {
    let mut figures = Vec::new();
    for kind in FIGURES {
        if let Some(svg) = (kind.draw)(ranking) {
            figures.push(Figure { name: ranking.comparison.file_name(kind.name), svg });
        }
    }
    figures
}
