//! Gantt charts: a row per machine, a bar per operation, a colour per job.
//!
//! | Module | Job |
//! | --- | --- |
//! | `chart` | [`GanttChart`]: what a chart shows |
//! | `layout` | Where the rows, the lanes and the times are |
//! | `colours` | The colours of jobs, breaks and changeovers |
//! | `tooltips` | What each shape says when the pointer rests on it |
//! | `machines` | The machines' names, breaks and downtime |
//! | `bars` | The work on the machines, with its pauses and changeovers |
//! | `due_dates` | A lane for each job with a due date |
//! | `legend` | What the colours mean |
//! | `svg` | [`image`]: puts these parts together |
//! | `html` | [`page`]: the image in a page that zooms, with `page.css` and `page.js` |

mod bars;
mod chart;
mod colours;
mod due_dates;
mod html;
mod layout;
mod legend;
mod machines;
mod svg;
mod tooltips;

pub use chart::GanttChart;
pub use html::page;
pub use svg::image;
