//! The drawing in a page that loads nothing else. No user's text goes into its script, which reads
//! what it needs from the markup.

use std::fmt::{self, Display};

use super::Chart;
use super::svg::Drawing;
use crate::markup::Escaped;

pub struct Page<'a>(pub &'a Chart<'a>);

impl Display for Page<'_> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self(chart) = self;
        writeln!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'; script-src 'unsafe-inline'">
<title>{}</title>
<style>
{}</style>
</head>
<body>
<nav hidden>
<button id="zoom-in">Zoom in</button>
<button id="zoom-out">Zoom out</button>
<button id="fit">Show all</button>
<label>Highlight <select id="job"><option value="">no job</option>"#,
            Escaped(chart.title),
            include_str!("page.css"),
        )?;
        for job in chart.shop.instance().jobs() {
            writeln!(f, r#"<option value="{}">{}</option>"#, job.0, Escaped(chart.shop.job(job)))?;
        }
        writeln!(
            f,
            r#"</select></label>
<span>Click a bar to follow its job. Ctrl + wheel or + and − zoom; dragging or ← and → move.</span>
</nav>
{}<div id="details" role="tooltip" hidden></div>
<script>
{}</script>
</body>
</html>"#,
            Drawing::new(chart),
            include_str!("page.js"),
        )
    }
}
