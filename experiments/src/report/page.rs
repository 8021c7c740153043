//! `report.html`: one page that loads nothing else and runs no script.

use jssp_charts::Escaped;

use super::figures::Figure;

pub struct Page {
    pub title: String,
    pub summary: String,
    /// Lines that say what the report lacks.
    pub warnings: Vec<String>,
    /// Lines that say how to read the tables.
    pub notes: Vec<String>,
    pub sections: Vec<Section>,
}

pub struct Section {
    pub title: String,
    pub introduction: &'static str,
    /// A header and its rows. It is empty if the section has no table.
    pub table: Vec<Vec<String>>,
    pub figures: Vec<Figure>,
}

impl Page {
    pub fn new(title: String, summary: String) -> Self {
        Self { title, summary, warnings: Vec::new(), notes: Vec::new(), sections: Vec::new() }
    }

    pub fn html(&self) -> String {
        let mut body =
            format!("<h1>{}</h1>\n<p>{}</p>\n", Escaped(&self.title), Escaped(&self.summary));
        body += &paragraphs("partial", &self.warnings);
        body += &paragraphs("notes", &self.notes);
        if self.sections.len() > 1 {
            body += &self.table_of_contents();
        }
        for (number, section) in self.sections.iter().enumerate() {
            body += &format!("<section id=\"s{number}\">\n{}</section>\n", section.html());
        }
        let style = include_str!("page.css");
        jssp_charts::Page { title: &self.title, style, body: &body, script: None }.html()
    }

    fn table_of_contents(&self) -> String {
        let mut html = "<nav><ul>\n".to_owned();
        for (number, section) in self.sections.iter().enumerate() {
            html += &format!("<li><a href=\"#s{number}\">{}</a></li>\n", Escaped(&section.title));
        }
        html + "</ul></nav>\n"
    }
}

impl Section {
    fn html(&self) -> String {
        let mut html =
            format!("<h2>{}</h2>\n<p>{}</p>\n", Escaped(&self.title), Escaped(self.introduction));
        if !self.table.is_empty() {
            html += &table(&self.table);
        }
        for figure in &self.figures {
            let caption = Escaped(figure.path());
            html +=
                &format!("<figure>\n{}<figcaption>{caption}</figcaption>\n</figure>\n", figure.svg);
        }
        html
    }
}

/// A box with a paragraph for each line, or nothing if there are no lines.
fn paragraphs(class: &str, lines: &[String]) -> String {
    if lines.is_empty() {
        return String::new();
    }
    let mut html = format!("<div class=\"{class}\">\n");
    for line in lines {
        html += &format!("<p>{}</p>\n", Escaped(line));
    }
    html + "</div>\n"
}

/// The first row is the header.
fn table(rows: &[Vec<String>]) -> String {
    let mut html = "<div class=\"wide\"><table>\n".to_owned();
    for (number, row) in rows.iter().enumerate() {
        let tag = if number == 0 { "th" } else { "td" };
        html += "<tr>";
        for cell in row {
            html += &format!("<{tag}>{}</{tag}>", Escaped(cell));
        }
        html += "</tr>\n";
    }
    html + "</table></div>\n"
}
