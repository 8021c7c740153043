//! The drawing in a page that zooms and follows a job. No user's text goes into its script, which
//! reads what it needs from the markup.

use jssp_charts::{Escaped, Page};

use super::chart::GanttChart;
use super::svg::image;

/// The chart as an HTML document.
pub fn page(chart: &GanttChart) -> String {
    let mut options = String::new();
    for job in chart.shop.instance().jobs() {
        let name = Escaped(chart.shop.job(job));
        options += &format!("<option value=\"{}\">{name}</option>\n", job.0);
    }
    let image = image(chart);
    // The script shows the controls, which would do nothing without it.
    let body = format!(
        r#"<nav hidden>
<button id="zoom-in">Zoom in</button>
<button id="zoom-out">Zoom out</button>
<button id="fit">Show all</button>
<label>Highlight <select id="job"><option value="">no job</option>
{options}</select></label>
<span>Click a bar to follow its job. Ctrl + wheel or + and − zoom; dragging or ← and → move.</span>
</nav>
{image}<div id="details" role="tooltip" hidden></div>
"#
    );
    let style = include_str!("page.css");
    let script = Some(include_str!("page.js"));
    Page { title: chart.title, style, body: &body, script }.html()
}
