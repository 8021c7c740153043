//! `report.html`: one page that loads nothing else and runs no script.

use jssp_charts::Escaped;

use super::figures::Figure;
use super::tables::Table;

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
    pub tables: Vec<Table>,
    pub figures: Vec<Figure>,
    /// The numbers behind the figures, which show when the reader asks for them.
    pub folded_tables: Vec<Table>,
}

impl Page {
    pub fn new(title: String, summary: String) -> Self {
        Self { title, summary, warnings: Vec::new(), notes: Vec::new(), sections: Vec::new() }
    }

    pub fn html(&self) -> String {
        let mut body = format!("<h1>{}</h1>\n", Escaped(&self.title));
        for line in self.summary.lines() {
            body += &format!("<p>{}</p>\n", Escaped(line));
        }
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
    /// A section without tables or figures.
    pub fn new(title: impl Into<String>, introduction: &'static str) -> Self {
        let title = title.into();
        Self {
            title,
            introduction,
            tables: Vec::new(),
            figures: Vec::new(),
            folded_tables: Vec::new(),
        }
    }

    fn html(&self) -> String {
        let mut html =
            format!("<h2>{}</h2>\n<p>{}</p>\n", Escaped(&self.title), Escaped(self.introduction));
        for table in &self.tables {
            html += &table_html(table);
        }
        for figure in &self.figures {
            let caption = Escaped(figure.path());
            html +=
                &format!("<figure>\n{}<figcaption>{caption}</figcaption>\n</figure>\n", figure.svg);
        }
        for table in &self.folded_tables {
            let summary = format!("<summary>{}</summary>", Escaped(&table.caption));
            html += &format!("<details>{summary}\n{}</details>\n", table_html(table));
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

/// A table with its caption, and links to its files.
fn table_html(table: &Table) -> String {
    let mut html = "<div class=\"wide\"><table>\n<tr>".to_owned();
    for column in &table.columns {
        html += &format!("<th>{}</th>", Escaped(&column.title));
    }
    html += "</tr>\n";
    for row in &table.rows {
        html += "<tr>";
        for cell in row {
            let class = if cell.is_best() { " class=\"best\"" } else { "" };
            html += &format!("<td{class}>{}</td>", Escaped(cell.text()));
        }
        html += "</tr>\n";
    }
    let caption = Escaped(&table.caption);
    let csv = Escaped(table.path("csv"));
    let latex = Escaped(table.path("tex"));
    let links = format!("<a href=\"{csv}\">CSV</a>, <a href=\"{latex}\">LaTeX</a>");
    html + &format!("</table></div>\n<p class=\"caption\">{caption} {links}</p>\n")
}

/// Whether the markup of a page shows or links to the file at `path`, from the page's directory.
pub fn refers_to(html: &str, path: &str) -> bool {
    html.contains(&format!("<figcaption>{path}<")) || html.contains(&format!("<a href=\"{path}\">"))
}
