//! What the colours mean, in lines below the plot.

use jssp_charts::{Element, FONT_SIZE, MARGIN, Point, Rectangle, shortened, text_width};
use jssp_common::JobId;
use jssp_common::formats::Shop;

use super::colours;
use super::layout::Layout;
use crate::text::job_name;
use crate::timeline::WIDTH;

/// With more jobs, their colours are too alike for a legend to help.
const MAX_JOBS: usize = 30;
/// The room below the plot for the axis's labels.
const AXIS_ROOM: f64 = 30.0;
const LINE_HEIGHT: f64 = 20.0;
const SWATCH_SIZE: f64 = 12.0;
/// From the left of an entry to its name.
const NAME_OFFSET: f64 = SWATCH_SIZE + 5.0;
const MAX_NAME_WIDTH: f64 = 220.0;
const ENTRY_GAP: f64 = 15.0;

/// A legend that is filled from left to right, and grows downwards.
pub struct Legend {
    pub group: Element,
    /// Where each line begins.
    left: f64,
    /// Where the last line ends.
    right: f64,
    bottom: f64,
}

impl Legend {
    /// A legend of the shop's jobs, or an empty one if they are too many.
    pub fn of_jobs(shop: &Shop, layout: &Layout) -> Self {
        let mut legend = Self {
            group: Element::group().set("class", "legend"),
            left: layout.timeline.across.start,
            // No entry fits here, so the first one begins a line.
            right: WIDTH,
            bottom: layout.bottom() + AXIS_ROOM,
        };
        if shop.instance().job_count() <= MAX_JOBS {
            for job in shop.instance().jobs() {
                legend.add_job(shop, job);
            }
        }
        legend
    }

    pub fn bottom(&self) -> f64 {
        self.bottom
    }

    /// Adds an entry for something other than a job.
    pub fn add(&mut self, name: &str, fill: &str) {
        let entry = self.next_entry(name, fill);
        self.group.add(entry);
    }

    fn add_job(&mut self, shop: &Shop, job: JobId) {
        let entry = self.next_entry(&job_name(shop, job), &colours::of_job(job));
        self.group.add(entry.set("data-job", job.0));
    }

    /// Takes the room for a swatch and a name, and returns the two in a group.
    fn next_entry(&mut self, name: &str, fill: &str) -> Element {
        let name = shortened(name, FONT_SIZE, MAX_NAME_WIDTH);
        let width = NAME_OFFSET + text_width(&name, FONT_SIZE) + ENTRY_GAP;
        if self.right + width > WIDTH - MARGIN {
            self.right = self.left;
            self.bottom += LINE_HEIGHT;
        }
        let x = self.right.round();
        let y = self.bottom - LINE_HEIGHT / 2.0;
        self.right += width;

        let swatch = Rectangle::at(Point::new(x, y - SWATCH_SIZE / 2.0), SWATCH_SIZE, SWATCH_SIZE);
        let mut entry = Element::group();
        entry.add(Element::rectangle(swatch).fill(fill));
        entry.add(Element::text(Point::new(x + NAME_OFFSET, y), name));
        entry
    }
}
