//! Line charts: learning curves, and mean gaps by test size and by job-to-machine ratio.

use super::axis::Axis;
use super::canvas::{
    Canvas, DARK, END, GRID, MARGIN, MIDDLE, Point, START, TOP, colour, name_width,
};
use super::{gap_title, ratio, subtitle};
use crate::report::comparison::Comparison;

const LEFT: f64 = 72.0;
const RIGHT: f64 = 760.0;
const BOTTOM: f64 = TOP + 340.0;
const LEGEND_ROW: f64 = 20.0;
/// A line with more points has a marker only at its end.
const MAX_MARKERS: usize = 30;

/// The lines that share an entry of the legend.
pub struct Series<'a> {
    pub name: &'a str,
    /// None for a rule.
    pub variant: Option<usize>,
    pub lines: Vec<Vec<Point>>,
}

fn points<'a>(series: &'a [Series]) -> impl Iterator<Item = &'a Point> {
    series.iter().flat_map(|series| &series.lines).flatten()
}

pub fn learning_curves(titles: [&str; 2], measure: &str, series: &[Series]) -> String {
    let x = Axis::linear("Transitions", points(series).map(|point| point.0).chain([0.0]));
    draw(titles, &x, measure, series, 1)
}

pub fn by_size(comparison: &Comparison) -> String {
    let mut sizes: Vec<_> = comparison.sizes.iter().collect();
    sizes.sort_by_key(|(size, _)| size.operations());
    let labels = sizes.iter().map(|(size, _)| size.to_string());
    let x = Axis::categories("Test size (jobs x machines), by number of operations", labels);
    let groups = sizes.iter().enumerate().map(|(n, (_, instances))| (n as f64, instances.to_vec()));
    mean_gaps(comparison, "Mean gap by test size", &x, &groups.collect::<Vec<_>>())
}

pub fn by_ratio(comparison: &Comparison) -> String {
    let mut sizes: Vec<_> =
        comparison.sizes.iter().map(|(&size, instances)| (ratio(size).log2(), instances)).collect();
    sizes.sort_by(|a, b| a.0.total_cmp(&b.0));
    let groups: Vec<_> = sizes
        .chunk_by(|a, b| a.0 == b.0)
        .map(|same| (same[0].0, same.iter().flat_map(|size| size.1).copied().collect()))
        .collect();
    let x = Axis::doublings("Jobs per machine of the test instances", sizes.iter().map(|s| s.0));
    mean_gaps(comparison, "Mean gap by job-to-machine ratio", &x, &groups)
}

/// The variants and the best rule. Each group is a place on `x` and the instances there.
fn mean_gaps(
    comparison: &Comparison,
    title: &str,
    x: &Axis,
    groups: &[(f64, Vec<usize>)],
) -> String {
    let best_rule = comparison.ranked().into_iter().find(|one| one.variant.is_none());
    let series = comparison.variants().chain(best_rule).map(|contender| Series {
        name: &contender.name,
        variant: contender.variant,
        lines: vec![groups.iter().map(|(x, group)| (*x, contender.mean_on(group))).collect()],
    });
    let beside = if best_rule.is_some() { ", beside the best rule" } else { "" };
    let subtitle = subtitle(comparison, &format!("Each variant over its seeds{beside}"));
    draw([title, &subtitle], x, &gap_title(comparison), &series.collect::<Vec<_>>(), MAX_MARKERS)
}

fn draw(titles: [&str; 2], x: &Axis, measure: &str, series: &[Series], markers: usize) -> String {
    let y = Axis::linear(measure, points(series).map(|point| point.1));
    let (across, up) = (|at| x.place(at, (LEFT, RIGHT)), |at| y.place(at, (BOTTOM, TOP)));
    let x_title = BOTTOM + if x.is_crowded { 60.0 } else { 38.0 };
    let width = RIGHT + 54.0 + name_width(series.iter().map(|series| series.name)) + MARGIN;
    let height = x_title.max(TOP + LEGEND_ROW * series.len() as f64) + MARGIN;
    let mut canvas = Canvas::new(width, height, titles);
    for (value, label) in &y.ticks {
        canvas.line(&[(LEFT, up(*value)), (RIGHT, up(*value))], GRID);
        canvas.text((LEFT - 8.0, up(*value)), label, END);
    }
    for (value, label) in &x.ticks {
        canvas.line(&[(across(*value), TOP), (across(*value), BOTTOM + 4.0)], GRID);
        match x.is_crowded {
            true => canvas.turned_text((across(*value), BOTTOM + 10.0), 45, label, END),
            false => canvas.text((across(*value), BOTTOM + 15.0), label, MIDDLE),
        }
    }
    canvas.line(&[(LEFT, TOP), (LEFT, BOTTOM), (RIGHT, BOTTOM)], DARK);
    canvas.text(((LEFT + RIGHT) / 2.0, x_title), &x.title, MIDDLE);
    canvas.turned_text((MARGIN + 4.0, (TOP + BOTTOM) / 2.0), 90, &y.title, MIDDLE);
    for (row, Series { name, variant, lines }) in series.iter().enumerate() {
        let dashes = if variant.is_some() { "none" } else { "5 4" };
        let style = format!(
            r#"stroke="{}" stroke-width="1.5" stroke-dasharray="{dashes}" stroke-linejoin="round""#,
            colour(*variant)
        );
        for line in lines {
            let line: Vec<_> = line.iter().map(|&(x, y)| (across(x), up(y))).collect();
            canvas.line(&line, &style);
            let unmarked = if line.len() <= markers { 0 } else { line.len() - 1 };
            line[unmarked..].iter().for_each(|&point| canvas.marker(point, *variant));
        }
        let level = TOP + LEGEND_ROW * (row as f64 + 0.5);
        canvas.line(&[(RIGHT + 18.0, level), (RIGHT + 46.0, level)], &style);
        canvas.marker((RIGHT + 32.0, level), *variant);
        canvas.name((RIGHT + 54.0, level), name, START);
    }
    canvas.finish()
}
