//! `report.html`: one page that loads nothing else and runs no script.

use std::fmt::{self, Display};

use jssp_api::markup::Escaped;

use super::figures::Figure;

pub struct Page {
    pub title: String,
    pub summary: String,
    /// What is missing, a line each.
    pub shortfall: Vec<String>,
    /// How to read the tables.
    pub notes: Vec<String>,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub title: String,
    pub introduction: &'static str,
    /// A header and rows, or nothing.
    pub table: Vec<Vec<String>>,
    pub figures: Vec<Figure>,
}

impl Display for Page {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(
            f,
            r#"<!DOCTYPE html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<title>{title}</title>
<style>
{style}</style>
</head>
<body>
<h1>{title}</h1>
<p>{summary}</p>"#,
            title = Escaped(&self.title),
            style = include_str!("page.css"),
            summary = Escaped(&self.summary),
        )?;
        for (class, lines) in [("partial", &self.shortfall), ("notes", &self.notes)] {
            if !lines.is_empty() {
                writeln!(f, r#"<div class="{class}">"#)?;
                lines.iter().try_for_each(|line| writeln!(f, "<p>{}</p>", Escaped(line)))?;
                writeln!(f, "</div>")?;
            }
        }
        if self.sections.len() > 1 {
            writeln!(f, "<nav><ul>")?;
            for (number, Section { title, .. }) in self.sections.iter().enumerate() {
                writeln!(f, r##"<li><a href="#s{number}">{}</a></li>"##, Escaped(title))?;
            }
            writeln!(f, "</ul></nav>")?;
        }
        for (number, section) in self.sections.iter().enumerate() {
            writeln!(f, "<section id=\"s{number}\">\n{section}</section>")?;
        }
        writeln!(f, "</body>\n</html>")
    }
}

impl Display for Section {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        writeln!(f, "<h2>{}</h2>\n<p>{}</p>", Escaped(&self.title), Escaped(self.introduction))?;
        if !self.table.is_empty() {
            writeln!(f, r#"<div class="wide"><table>"#)?;
            for (number, row) in self.table.iter().enumerate() {
                let tag = if number == 0 { "th" } else { "td" };
                write!(f, "<tr>")?;
                row.iter().try_for_each(|cell| write!(f, "<{tag}>{}</{tag}>", Escaped(cell)))?;
                writeln!(f, "</tr>")?;
            }
            writeln!(f, "</table></div>")?;
        }
        self.figures.iter().try_for_each(|Figure { name, svg }| {
            let caption = format!("{}/{name}.svg", super::FIGURES);
            writeln!(f, "<figure>\n{svg}<figcaption>{}</figcaption>\n</figure>", Escaped(caption))
        })
    }
}
