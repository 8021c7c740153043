//! Charts as SVG, and pages as HTML. This crate knows nothing of shops or sweeps.
//!
//! Lengths are in pixels, and y points down. Every text is escaped as it is added, so a user's
//! names stay text.
//!
//! ```
//! use jssp_charts::{Axis, Heading, LineChart, Markers, Point, Series, SeriesStyle};
//!
//! let line = vec![Point::new(0.0, 9.0), Point::new(50.0, 4.0)];
//! let chart = LineChart {
//!     heading: Heading::new("Loss").subtitle("One run"),
//!     x_axis: Axis::linear([0.0, 50.0]),
//!     x_title: "Updates",
//!     y_title: "Loss",
//!     series: vec![Series::new("a < b", SeriesStyle::Numbered(0), vec![line])],
//!     markers: Markers::AtTheEnd,
//! };
//! assert!(chart.svg().contains(">a &lt; b<"));
//! ```
//!
//! | Module | Job |
//! | --- | --- |
//! | `text` | [`Escaped`]: text that stays text; [`text_width`] and [`shortened`]: text that fits |
//! | `geometry` | [`Point`], [`Span`] and [`Rectangle`] |
//! | [`colour`] | The colours that all charts share |
//! | `element` | [`Element`]: one SVG shape, text or group |
//! | `canvas` | [`Canvas`]: an SVG document with a [`Heading`] |
//! | `axis` | [`Axis`]: where values go, and which of them get a [`Tick`] |
//! | `page` | [`Page`]: an HTML document that loads nothing else |
//! | `figures` | [`LineChart`], [`IntervalChart`], [`BoxPlot`], [`HeatMap`], [`LinePanels`] and [`BoxPanels`] |

#![warn(missing_docs)]

mod axis;
mod canvas;
pub mod colour;
mod element;
mod figures;
mod geometry;
mod page;
mod text;

pub use axis::{Axis, Tick};
pub use canvas::{Canvas, FONT_SIZE, Heading, MARGIN};
pub use element::{Anchor, Element};
pub use figures::{
    BandPoint, BoxPanels, BoxPlot, BoxRow, BoxSeries, HeatColumn, HeatMap, Interval, IntervalChart,
    IntervalPanel, LineChart, LinePanels, Markers, Panel, PanelTitles, RowLabel, Series,
    SeriesStyle, quantile,
};
pub use geometry::{Point, Rectangle, Span};
pub use page::Page;
pub use text::{Escaped, shortened, text_width};
