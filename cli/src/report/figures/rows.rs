//! Charts with a row for each policy, the best at the top: intervals, and box plots.

use super::axis::Axis;
use super::canvas::{Canvas, DARK, END, GRID, MARGIN, MIDDLE, TOP, colour, name_width};
use super::{gap_title, subtitle};
use crate::report::comparison::{Comparison, Contender};
use crate::report::interval::Estimate;
use crate::report::ranking::Ranking;

const ROW: f64 = 26.0;
const PANELS_WIDTH: f64 = 780.0;
const GUTTER: f64 = 40.0;

/// The height of a row's middle.
fn level(row: usize) -> f64 {
    TOP + ROW * (row as f64 + 0.5)
}

/// A canvas with the policies' names, and where the room to their right begins.
fn named_rows(titles: [&str; 2], policies: &[&Contender]) -> (Canvas, f64) {
    let left = MARGIN + name_width(policies.iter().map(|policy| &*policy.name)) + 12.0;
    let height = level(policies.len()) + 44.0;
    let mut canvas = Canvas::new(left + PANELS_WIDTH + 2.0 * MARGIN, height, titles);
    for (row, policy) in policies.iter().enumerate() {
        canvas.name((left - 12.0, level(row)), &policy.name, END);
    }
    (canvas, left)
}

fn draw_axis(canvas: &mut Canvas, axis: &Axis, span: (f64, f64), rows: usize) {
    let bottom = TOP + ROW * rows as f64;
    for (value, label) in &axis.ticks {
        let x = axis.place(*value, span);
        let style = if *value == 0.0 { r##"stroke="#999""## } else { GRID };
        canvas.line(&[(x, TOP), (x, bottom + 4.0)], style);
        canvas.text((x, bottom + 15.0), label, MIDDLE);
    }
    canvas.line(&[(span.0, bottom), (span.1, bottom)], DARK);
    canvas.text(((span.0 + span.1) / 2.0, bottom + 38.0), &axis.title, MIDDLE);
}

/// Mean gaps on the left, and the variants' paired differences from the best one on the right.
pub fn intervals(comparison: &Comparison, ranking: &Ranking) -> String {
    let policies: Vec<_> = ranking.rows.iter().map(|row| row.contender).collect();
    let subtitle =
        subtitle(comparison, "95% intervals over seeds and instances, given two of each");
    let (mut canvas, left) = named_rows(["Ranking by mean gap", &subtitle], &policies);
    let rows = ranking.rows.iter().enumerate();
    let gaps: Vec<_> = rows.clone().map(|(position, row)| (position, row.gap)).collect();
    let own = Estimate { mean: 0.0, margin: None };
    // Rules are far from the variants, and would squeeze their differences out of sight.
    let differences = rows
        .filter(|(_, row)| row.contender.variant.is_some())
        .map(|(position, row)| (position, row.behind_best.unwrap_or(own)))
        .collect();
    let behind = "Paired difference from the best variant (points)".to_owned();
    let width = (PANELS_WIDTH - GUTTER) / 2.0;
    for (start, title, estimates) in
        [(left, gap_title(comparison), gaps), (left + width + GUTTER, behind, differences)]
    {
        let ends = |one: &Estimate| [-1.0, 1.0].map(|s| one.mean + s * one.margin.unwrap_or(0.0));
        let axis = Axis::linear(&title, estimates.iter().flat_map(|(_, one)| ends(one)));
        let span = (start, start + width);
        draw_axis(&mut canvas, &axis, span, policies.len());
        for (row, estimate) in estimates {
            let policy = policies[row];
            let style = format!(r#"stroke="{}" stroke-width="2""#, colour(policy.variant));
            canvas.line(&ends(&estimate).map(|end| (axis.place(end, span), level(row))), &style);
            canvas.marker((axis.place(estimate.mean, span), level(row)), policy.variant);
        }
    }
    canvas.finish()
}

pub fn boxes(comparison: &Comparison) -> String {
    let policies = comparison.ranked();
    let subtitle = subtitle(comparison, "Seeds pooled: the least, the quartiles and the greatest");
    let (mut canvas, left) = named_rows(["Gaps on single instances", &subtitle], &policies);
    let summaries: Vec<_> = policies.iter().map(|one| five_numbers(one.gaps.concat())).collect();
    let axis = Axis::linear(&gap_title(comparison), summaries.iter().flatten().copied());
    let span = (left, left + PANELS_WIDTH);
    draw_axis(&mut canvas, &axis, span, policies.len());
    for (row, (summary, policy)) in summaries.iter().zip(&policies).enumerate() {
        let [least, lower, median, upper, greatest] = summary.map(|gap| axis.place(gap, span));
        let (y, colour) = (level(row), colour(policy.variant));
        canvas.line(&[(least, y), (lower, y)], DARK);
        canvas.line(&[(upper, y), (greatest, y)], DARK);
        let fill = if policy.variant.is_some() { colour } else { "#fff" };
        let style = format!(r#"fill="{fill}" fill-opacity=".45" stroke="{colour}""#);
        canvas.rectangle((lower, y - 8.0), (upper - lower, 16.0), &style);
        for (x, reach) in [(least, 4.0), (median, 8.0), (greatest, 4.0)] {
            let style = format!(r#"{DARK} stroke-width="{}""#, reach / 4.0);
            canvas.line(&[(x, y - reach), (x, y + reach)], &style);
        }
    }
    canvas.finish()
}

/// The least value, the three quartiles and the greatest, by linear interpolation.
fn five_numbers(mut values: Vec<f64>) -> [f64; 5] {
    values.sort_by(f64::total_cmp);
    [0.0, 0.25, 0.5, 0.75, 1.0].map(|share| {
        let position = share * (values.len() - 1) as f64;
        let [below, above] = [position.floor(), position.ceil()].map(|at| values[at as usize]);
        below + (above - below) * position.fract()
    })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn quartiles_interpolate_between_values() {
        assert_eq!(five_numbers(vec![4.0, 1.0, 3.0, 2.0]), [1.0, 1.75, 2.5, 3.25, 4.0]);
        assert_eq!(five_numbers(vec![7.0]), [7.0; 5]);
    }
}
