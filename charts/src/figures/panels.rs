//! The frame of a figure with a small plot for each panel. The plots have the same axes.

use super::plot::{LabelLayout, Plot};
use super::rows::RowLabel;
use super::series::{SeriesStyle, name_room, name_text};
use crate::axis::Axis;
use crate::canvas::{Canvas, FONT_SIZE, Heading, MARGIN};
use crate::element::{Anchor, Element};
use crate::geometry::{Point, Span};
use crate::text::{shortened, text_width};

/// The room that the columns share.
const ACROSS: Span = Span::new(40.0, 1000.0);
/// The room for the labels of a plot's y axis.
const Y_LABEL_ROOM: f64 = 44.0;
const PANEL_TITLE_HEIGHT: f64 = 24.0;
/// A panel's title is bold, which makes it as wide as plain text of this size.
const PANEL_TITLE_SIZE_AS_PLAIN: f64 = FONT_SIZE + 0.5;
/// The height of a plot if there is one row of them, and if there are more.
const TALL_PLOT: f64 = 300.0;
const LOW_PLOT: f64 = 170.0;
const ROW_GAP: f64 = 8.0;
const LEGEND_ROW_HEIGHT: f64 = 20.0;
const SAMPLE_WIDTH: f64 = 28.0;
/// From the left of a legend's entry to its name, and from its name to the next entry.
const NAME_OFFSET: f64 = SAMPLE_WIDTH + 8.0;
const ENTRY_GAP: f64 = 16.0;

/// The texts around a figure's panels.
#[derive(Clone, Debug)]
pub struct PanelTitles<'a> {
    /// The lines at the top.
    pub heading: Heading,
    /// What x measures.
    pub x_title: &'a str,
    /// What y measures.
    pub y_title: &'a str,
}

/// One small plot.
#[derive(Clone, Debug)]
pub struct Panel<'a, S> {
    /// What stands above it. A series of this name gets no entry in the legend.
    pub title: &'a str,
    /// What it shows.
    pub series: Vec<S>,
}

/// Panels of any kind of series `S`.
pub(super) struct PanelFrame<'a, S> {
    pub titles: &'a PanelTitles<'a>,
    pub x_axis: &'a Axis,
    pub y_axis: &'a Axis,
    pub max_columns: usize,
    pub panels: &'a [Panel<'a, S>],
    pub label_of: fn(&'a S) -> RowLabel<'a>,
    /// Draws what stands for a style in the legend, along a span and at a height.
    pub draw_sample: fn(&mut Canvas, SeriesStyle, Span, f64),
}

struct LegendEntry<'a> {
    label: RowLabel<'a>,
    /// The middle of its left side.
    at: Point,
}

impl<'a, S> PanelFrame<'a, S> {
    /// The whole document, in which `draw_panel` draws each panel's series.
    pub fn svg(&self, draw_panel: impl Fn(&mut Canvas, &Plot, &[S])) -> String {
        let PanelTitles { heading, x_title, y_title } = self.titles;
        let legend = self.legend();
        let top =
            legend.last().map_or(heading.bottom(), |last| last.at.y + LEGEND_ROW_HEIGHT / 2.0);
        let rows = self.panels.len().div_ceil(self.columns_that_fit()).max(1);
        // Four panels make two rows of two, and not one of three and one of one.
        let columns = self.panels.len().div_ceil(rows).max(1);
        let column_width = ACROSS.length() / columns as f64;
        let plot_width = column_width - Y_LABEL_ROOM;
        let plot_height = if rows == 1 { TALL_PLOT } else { LOW_PLOT };
        let label_height = LabelLayout::of(self.x_axis, plot_width).height();
        let row_height = PANEL_TITLE_HEIGHT + plot_height + label_height + ROW_GAP;
        let down = Span::new(top, top + row_height * rows as f64);

        let x_title_at = Point::new(ACROSS.middle(), down.end + ROW_GAP);
        let width = heading.width().max(ACROSS.end + MARGIN);
        let mut canvas = Canvas::new(width, x_title_at.y + MARGIN, heading);
        canvas.add(Element::text(x_title_at, x_title).anchor(Anchor::Middle));
        let y_title_at = Point::new(MARGIN + 4.0, down.middle());
        canvas.add(Element::turned_text(y_title_at, 90, y_title).anchor(Anchor::Middle));
        for LegendEntry { label, at } in legend {
            (self.draw_sample)(
                &mut canvas,
                label.style,
                Span::new(at.x, at.x + SAMPLE_WIDTH),
                at.y,
            );
            canvas.add(name_text(Point::new(at.x + NAME_OFFSET, at.y), label.name));
        }

        for (index, panel) in self.panels.iter().enumerate() {
            let left = ACROSS.start + column_width * (index % columns) as f64 + Y_LABEL_ROOM;
            let plot_top = top + row_height * (index / columns) as f64 + PANEL_TITLE_HEIGHT;
            let plot = Plot {
                x_axis: self.x_axis,
                y_axis: self.y_axis,
                across: Span::new(left, left + plot_width),
                upward: Span::new(plot_top + plot_height, plot_top),
            };
            let title = shortened(panel.title, PANEL_TITLE_SIZE_AS_PLAIN, plot_width);
            let title_at = Point::new(left, plot_top - PANEL_TITLE_HEIGHT / 2.0);
            canvas.add(Element::text(title_at, title).bold());
            plot.draw_axes(&mut canvas);
            draw_panel(&mut canvas, &plot, &panel.series);
        }
        canvas.finish()
    }

    /// The panels are wider if their labels would stand upright, or their titles be cut short.
    fn columns_that_fit(&self) -> usize {
        let plot_width = ACROSS.length() / self.max_columns as f64 - Y_LABEL_ROOM;
        let is_too_wide =
            |panel: &Panel<S>| text_width(panel.title, PANEL_TITLE_SIZE_AS_PLAIN) > plot_width;
        let is_crowded = LabelLayout::of(self.x_axis, plot_width).is_upright()
            || self.panels.iter().any(is_too_wide);
        if is_crowded { (self.max_columns - 1).max(1) } else { self.max_columns }
    }

    /// Each series that no panel's title names, once, in rows below the heading.
    fn legend(&self) -> Vec<LegendEntry<'a>> {
        let mut entries: Vec<LegendEntry> = Vec::new();
        let mut at = Point::new(MARGIN, self.titles.heading.bottom() + LEGEND_ROW_HEIGHT / 4.0);
        for panel in self.panels {
            for label in panel.series.iter().map(self.label_of) {
                if label.name == panel.title || entries.iter().any(|known| known.label == label) {
                    continue;
                }
                let width = NAME_OFFSET + name_room([label.name]);
                if at.x + width > ACROSS.end {
                    at = Point::new(MARGIN, at.y + LEGEND_ROW_HEIGHT);
                }
                entries.push(LegendEntry { label, at });
                at.x += width + ENTRY_GAP;
            }
        }
        entries
    }
}
