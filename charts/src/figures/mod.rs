//! General figures. Each is a struct of data, and its `svg` method returns a whole document.
//!
//! | Module | Job |
//! | --- | --- |
//! | `series` | [`SeriesStyle`]: a series' colour and marker; the room for its name |
//! | `lines` | [`LineChart`] |
//! | `rows` | The frame of a figure with a named row for each series |
//! | `intervals` | [`IntervalChart`]: a mean and its interval in each row |
//! | `box_plot` | [`BoxPlot`]: the quartiles of some values in each row |
//! | `heat_map` | [`HeatMap`]: a table of shaded numbers |

mod box_plot;
mod heat_map;
mod intervals;
mod lines;
mod rows;
mod series;

pub use box_plot::{BoxPlot, BoxRow, quantile};
pub use heat_map::{HeatColumn, HeatMap};
pub use intervals::{Interval, IntervalChart, IntervalPanel};
pub use lines::{LineChart, Markers, Series};
pub use rows::RowLabel;
pub use series::SeriesStyle;
