//! What a Gantt chart shows.

use jssp_common::formats::Shop;
use jssp_common::{Schedule, Time};

/// A feasible schedule with its titles.
pub struct GanttChart<'a> {
    pub shop: &'a Shop,
    pub schedule: &'a Schedule,
    pub title: &'a str,
    pub subtitle: &'a str,
    /// The moment of re-planning. What starts before it is drawn paler.
    pub now: Option<Time>,
}
