//! Writes small workbooks for the tests.

use std::io::{Cursor, Write};

use zip::write::{SimpleFileOptions, ZipWriter};

const STRINGS: &str = "<sst><si><t>Job</t></si><si><t>Machine</t></si><si><t>Duration</t></si>
    <si><r><t>T</t></r><r><t>&#252;r</t></r><rPh><t>door</t></rPh></si><si><t> Säge </t></si>
    <si><t>Mill</t></si><si><t>Lid €</t></si></sst>";

/// Style 1 is a number, 2 an elapsed time, 3 a time of day and 4 a date.
const STYLES: &str = r#"<styleSheet><numFmts>
    <numFmt numFmtId="164" formatCode="[Red]0.0 &quot;hours&quot;"/>
    <numFmt numFmtId="165" formatCode="[h]:mm"/></numFmts>
    <cellStyleXfs><xf numFmtId="14"/></cellStyleXfs>
    <cellXfs><xf numFmtId="0"/><xf numFmtId="164"/><xf numFmtId="165"/><xf numFmtId="20"/>
    <xf numFmtId="14"/></cellXfs>
    </styleSheet>"#;

/// A path within the archive, and its XML.
pub type Part = (String, String);

/// Lines of cells between commas, as a sheet's rows of text.
pub fn rows(lines: &str) -> String {
    let cell = |text: &str| format!(r#"<c t="str"><v>{text}</v></c>"#);
    let row = |line: &str| format!("<row>{}</row>", line.split(',').map(cell).collect::<String>());
    lines.lines().map(row).collect()
}

/// A workbook of sheets, each with its state and its rows.
pub fn workbook(sheets: &[(&str, &str)]) -> Vec<u8> {
    workbook_with(sheets, |part| part)
}

/// The same, with an `edit` to each part.
pub fn workbook_with(sheets: &[(&str, &str)], edit: impl Fn(Part) -> Part) -> Vec<u8> {
    let mut parts = Vec::new();
    let mut list = String::new();
    let mut links = String::new();
    for (n, (state, rows)) in sheets.iter().enumerate() {
        list += &format!(r#"<sheet name="S{n}" state="{state}" r:id="r{n}"/>"#);
        links += &format!(r#"<Relationship Id="r{n}" Target="worksheets/{n}.xml"/>"#);
        let sheet = format!("<x:worksheet><x:sheetData>{rows}</x:sheetData></x:worksheet>");
        parts.push((format!("xl/worksheets/{n}.xml"), sheet));
    }
    let link =
        |kind, target| format!(r#"<Relationship Id="{kind}" Type="x/{kind}" Target="{target}"/>"#);
    links += &(link("styles", "styles.xml") + &link("sharedStrings", "sharedStrings.xml"));
    let main = link("officeDocument", "xl/workbook.xml");
    parts.extend([
        ("_rels/.rels".into(), format!("<Relationships>{main}</Relationships>")),
        ("xl/workbook.xml".into(), format!("<workbook><sheets>{list}</sheets></workbook>")),
        ("xl/_rels/workbook.xml.rels".into(), format!("<Relationships>{links}</Relationships>")),
        ("xl/sharedStrings.xml".into(), STRINGS.into()),
        ("xl/styles.xml".into(), STYLES.into()),
    ]);
    let mut archive = ZipWriter::new(Cursor::new(Vec::new()));
    for (path, xml) in parts.into_iter().map(edit) {
        archive.start_file(path, SimpleFileOptions::default()).unwrap();
        archive.write_all(xml.as_bytes()).unwrap();
    }
    archive.finish().unwrap().into_inner()
}
