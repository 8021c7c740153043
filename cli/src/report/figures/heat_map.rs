//! Training variants by test sizes. Sizes differ far more than variants do, so a cell prints its
//! gap and is shaded by how far that is behind the best of its column.

use super::canvas::{Canvas, END, MARGIN, MIDDLE, START, TOP, name_width};
use super::{ratio, subtitle};
use crate::report::comparison::Comparison;

const CELL_HEIGHT: f64 = 28.0;
const MIN_CELL_WIDTH: f64 = 42.0;
const KEY_STEPS: u8 = 10;
const KEY_STEP_WIDTH: f64 = 14.0;

/// One hue from light to dark, which reads the same in any colour vision. `share` is from 0 to 1.
fn shade(share: f64) -> String {
    let [red, green, blue] = [(247.0, 8.0), (251.0, 69.0), (255.0, 148.0)]
        .map(|(light, dark): (f64, f64)| (light + (dark - light) * share).round() as u8);
    format!(r##"fill="#{red:02x}{green:02x}{blue:02x}""##)
}

pub fn draw(comparison: &Comparison) -> String {
    let variants: Vec<_> = comparison.variants().collect();
    let mut sizes: Vec<_> = comparison.sizes.iter().collect();
    sizes.sort_by(|a, b| ratio(*a.0).total_cmp(&ratio(*b.0)));
    let columns: Vec<Vec<_>> = sizes
        .iter()
        .map(|(_, instances)| variants.iter().map(|one| one.mean_on(instances)).collect())
        .collect();
    let best = |column: &[f64]| column.iter().copied().fold(f64::INFINITY, f64::min);
    let behind = columns.iter().flat_map(|column| column.iter().map(|gap| gap - best(column)));
    // A floor keeps differences too small to print from looking large.
    let furthest = behind.fold(0.1, f64::max);

    let left = MARGIN + 24.0 + name_width(variants.iter().map(|one| &*one.name)) + 8.0;
    let cell_width = (720.0 / sizes.len() as f64).clamp(MIN_CELL_WIDTH, 120.0);
    let right = left + cell_width * sizes.len() as f64;
    let bottom = TOP + CELL_HEIGHT * variants.len() as f64;
    let title = format!("Mean gap to {} (%)", comparison.reference.words());
    let subtitle = subtitle(comparison, "Each variant over its seeds; a column's best is in bold");
    let (key, key_text) = (left + 14.0, format!("{furthest:.1} points behind the column's best"));
    let key_end = key + KEY_STEP_WIDTH * f64::from(KEY_STEPS + 1) + 6.0;
    let width = right.max(key_end + name_width([&*key_text].into_iter())) + MARGIN;
    let mut canvas = Canvas::new(width, bottom + 108.0, [&title, &subtitle]);
    let top = |row: usize| TOP + CELL_HEIGHT * row as f64;
    for (row, variant) in variants.iter().enumerate() {
        canvas.name((left - 8.0, top(row) + CELL_HEIGHT / 2.0), &variant.name, END);
    }
    for (position, ((size, _), column)) in sizes.iter().zip(&columns).enumerate() {
        let x = left + cell_width * position as f64;
        let middle = x + cell_width / 2.0;
        for (row, gap) in column.iter().enumerate() {
            let share = (gap - best(column)) / furthest;
            canvas.rectangle((x, top(row)), (cell_width - 1.0, CELL_HEIGHT - 1.0), &shade(share));
            let emphasis = match share {
                0.0 => r#"font-weight="bold""#,
                0.65.. => r##"fill="#fff""##,
                _ => "",
            };
            let centre = (middle, top(row) + CELL_HEIGHT / 2.0);
            canvas.text(centre, &format!("{gap:.1}"), &format!("{MIDDLE} {emphasis}"));
        }
        canvas.turned_text((middle + 4.0, bottom + 10.0), 45, &size.to_string(), END);
    }
    canvas.turned_text((MARGIN + 4.0, (TOP + bottom) / 2.0), 90, "Training", MIDDLE);
    canvas.text((left, bottom + 60.0), "Test size (jobs x machines), by jobs per machine", START);

    let y = bottom + 86.0;
    canvas.text((left, y), "0", START);
    for step in (0..=KEY_STEPS).map(f64::from) {
        let corner = (key + KEY_STEP_WIDTH * step, y - 6.0);
        canvas.rectangle(corner, (KEY_STEP_WIDTH, 12.0), &shade(step / f64::from(KEY_STEPS)));
    }
    canvas.text((key_end, y), &key_text, START);
    canvas.finish()
}
