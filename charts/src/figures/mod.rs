//! General figures. Each is a struct of data, and its `svg` method returns a whole document.
//!
//! | Module | Job |
//! | --- | --- |
//! | `series` | [`SeriesStyle`]: a series' colour and marker; the room for its name |
//! | `plot` | A rectangle with two axes, whose labels do not overlap |
//! | `panels` | The frame of a figure with a small plot for each [`Panel`] |
//! | `lines` | [`LineChart`] and [`LinePanels`] |
//! | `rows` | The frame of a figure with a named row for each series |
//! | `intervals` | [`IntervalChart`]: a mean and its interval in each row |
//! | `box_plot` | [`BoxPlot`]: the quartiles of some values in each row |
//! | `box_panels` | [`BoxPanels`]: upright boxes, side by side in each category |
//! | `heat_map` | [`HeatMap`]: a table of shaded numbers |

mod box_panels;
mod box_plot;
mod heat_map;
mod intervals;
mod lines;
mod panels;
mod plot;
mod rows;
mod series;

pub use box_panels::{BoxPanels, BoxSeries};
pub use box_plot::{BoxPlot, BoxRow, quantile};
pub use heat_map::{HeatColumn, HeatMap};
pub use intervals::{Interval, IntervalChart, IntervalPanel};
pub use lines::{BandPoint, LineChart, LinePanels, Markers, Series};
pub use panels::{Panel, PanelTitles};
pub use rows::RowLabel;
pub use series::SeriesStyle;
