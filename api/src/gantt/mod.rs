//! Gantt charts: a row per machine, a bar per operation, a colour per job.
//!
//! | Module | Job |
//! | --- | --- |
//! | `svg` | The drawing: its frame, downtime and legend |
//! | `bars` | The work on the machines, with its pauses and changeovers |
//! | `axis`, `dates` | The axis of time, and its marks in dates |
//! | `due_dates` | A lane for each job with a due date |
//! | `page` | The drawing in a self-contained page, with `page.css` and `page.js` |

pub mod axis;
mod bars;
mod dates;
mod due_dates;
mod page;
mod svg;

use jssp_common::formats::Shop;
use jssp_common::{Schedule, Time};
pub use svg::{FAINT_INK, INK, MARGIN, RED, WIDTH, job_name, machine_name};

/// What a chart shows.
pub struct Chart<'a> {
    pub shop: &'a Shop,
    pub schedule: &'a Schedule,
    pub title: &'a str,
    pub subtitle: &'a str,
    /// The moment of re-planning. What starts before it is drawn paler.
    pub now: Option<Time>,
}

impl Chart<'_> {
    pub fn image(&self) -> String {
        svg::Drawing::new(self).to_string()
    }

    pub fn page(&self) -> String {
        page::Page(self).to_string()
    }
}
