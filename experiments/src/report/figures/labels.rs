//! The headings, titles and styles that the figures of a comparison share.

use jssp_charts::{Heading, RowLabel, SeriesStyle};

use crate::report::comparison::{Comparison, PolicyGaps};

/// More variants than this get small panels, as their bands or boxes would hide each other.
pub const MAX_OVERLAID: usize = 4;
pub const SIZE_AXIS_TITLE: &str = "Test size (jobs x machines), by number of operations";
pub const BOX_NOTE: &str = "Seeds pooled: the least, the quartiles and the greatest";

/// The subtitle says what the data is, since a figure's file may be seen without the page.
pub fn heading(comparison: &Comparison, title: &str, detail: &str) -> Heading {
    let warning = comparison.warning();
    Heading::new(title).subtitle(format!("{warning}{}. {detail}", comparison.describe_instances()))
}

pub fn gap_axis_title(comparison: &Comparison) -> String {
    format!("Gap to {} (%)", comparison.reference.words())
}

/// A variant looks the same in every figure, and all rules are grey.
pub fn style(policy: &PolicyGaps) -> SeriesStyle {
    match policy.variant {
        Some(variant) => SeriesStyle::Numbered(variant),
        None => SeriesStyle::Baseline,
    }
}

pub fn row_label(policy: &PolicyGaps) -> RowLabel<'_> {
    RowLabel { name: &policy.name, style: style(policy) }
}
