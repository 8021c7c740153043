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
//! | `boxes` | Box plots of the gaps on single instances |
//! | `learning_curves` | What runs logged while they trained |
//! | `figure` | [`Figure`]: a drawing and its file |
//! | `labels` | The headings, titles and styles that the figures share |
//! | `mean_gap_lines` | The line chart that `by_size` and `by_ratio` share |

mod boxes;
mod by_ratio;
mod by_size;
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
    /// Returns an SVG document.
    draw: fn(&Ranking) -> String,
}

/// The figures of each ranking, in the order of the page.
const FIGURES: &[FigureKind] = &[
    FigureKind { name: "ranking", draw: intervals::draw },
    FigureKind { name: "heat-map", draw: heat_map::draw },
    FigureKind { name: "by-size", draw: by_size::draw },
    FigureKind { name: "by-ratio", draw: by_ratio::draw },
    FigureKind { name: "boxes", draw: boxes::draw },
];

/// Draws each of the [`FIGURES`], with a name such as `taillard-best-known-boxes`.
pub fn of_ranking(ranking: &Ranking) -> Vec<Figure> {
    let comparison = ranking.comparison;
    let mut figures = Vec::new();
    for kind in FIGURES {
        let name = format!("{}-{}-{}", comparison.suite, comparison.reference.name(), kind.name);
        figures.push(Figure { name, svg: (kind.draw)(ranking) });
    }
    figures
}
