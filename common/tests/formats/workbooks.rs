//! Workbooks in the xlsx format.

use crate::reading::{assert_refused, routes, shop};
use crate::tables::ROUTES;
use crate::xlsx::{Part, rows, workbook, workbook_with};

/// The shop of [`ROUTES`], below a caption, with the shared strings of every test workbook.
pub const SHEET: &str = r#"<row r="1"><c r="A1" t="inlineStr"><is><t>Week 12</t></is></c></row>
    <row r="3"><c r="B3" t="s"><v>0</v></c><c t="s"><v>1</v></c><c t="s"><v>2</v></c>
        <c r="AA3" t="str"><f>"rel"&amp;"ease"</f><v>release</v></c></row>
    <row><c r="B4" t="s"><v>3</v></c><c t="s"><v>4</v></c><c s="1"><v>1.5</v></c>
        <c><v>7</v></c><c r="AA4"><f>1+1</f><v>2</v></c></row>
    <row r="5"><c r="B5" t="s"><v>3</v></c><c t="s"><v>5</v></c><c><v>1.9999999999999998</v></c></row>
    <row r="6"><c r="B6" s="2"/></row>
    <row r="7"><c r="B7" t="s"><v>6</v></c><c t="s"><v>5</v></c><c><v>2.5E-1</v></c></row>
    <row r="8"><c r="B8" t="s"><v>6</v></c><c t="s"><v>4</v></c><c t="str"><v>1200</v></c></row>"#;

#[test]
fn the_visible_sheet_with_the_header_is_read() {
    let bytes = workbook(&[("visible", ""), ("hidden", SHEET), ("visible", SHEET)]);
    assert_eq!(routes(&bytes), ROUTES);
    assert_eq!(shop(bytes).notes()[0], "the sheet `S2`");
    assert_refused(
        workbook(&[("visible", SHEET); 2]),
        "the file has 2 sheets of operations: `S0`, `S1`",
    );
}

#[test]
fn cells_that_would_be_misread_are_refused() {
    for (from, to, expected) in [
        (r#"s="1""#, r#"s="2""#, "is a time of day or a duration"),
        (r#"s="1""#, r#"s="3""#, "is a time of day or a duration"),
        ("<f>1+1</f><v>2</v>", "<f>1+1</f><v/>", "row 4: the release is a formula with no result"),
        (r#""str"><v>1200"#, r#""e"><v>#REF!"#, "row 8: the duration is a formula's error"),
        ("<v>6</v>", "<v>60</v>", "damaged"),
        ("AA4", "ZZZZZZZZZZ4", "outside the sheet"),
    ] {
        assert_refused(workbook(&[("visible", &SHEET.replace(from, to))]), expected);
    }
    assert_refused(&workbook(&[("visible", SHEET)])[..500], "damaged");
    assert_refused(b"\xd0\xcf\x11\xe0", "an old or a password-protected workbook");
}

#[test]
fn a_workbook_that_inflates_without_end_is_refused() {
    let mut bytes = workbook(&[("visible", &" ".repeat(2 << 20))]);
    assert_refused(&bytes, "inflates beyond the limit");
    // The first entry of the central directory now claims to inflate to 100 bytes.
    let entry = bytes.windows(4).position(|window| window == b"PK\x01\x02").unwrap();
    bytes[entry + 24..entry + 28].copy_from_slice(&100u32.to_le_bytes());
    assert_refused(&bytes, "damaged");
}

#[test]
fn a_shop_its_downtime_and_its_schedule_can_share_a_workbook() {
    let plan = rows("job,operation,machine,start,end\nTür,1,Mill,4,6");
    let stops = rows("machine,start,end\nMill,0,1");
    let bytes = workbook(&[("visible", SHEET), ("visible", &plan), ("visible", &stops)]);
    let mut shop = shop(&bytes);
    shop.parse_downtime(&bytes, "file").unwrap();
    assert_eq!(shop.time(shop.instance().downtime()[0].end).to_string(), "1");
    assert_eq!(shop.parse_schedule(&bytes, "file").unwrap().placements()[0].operation, 1);
}

#[test]
fn parts_are_found_through_the_relationships_whatever_they_are_called() {
    let clock = SHEET.replace(r#"s="1""#, r#"s="2""#);
    for (old, new) in [
        ("workbook.xml", "book2.xml"),
        ("workbook.xml", "Main.XML"),
        ("styles.xml", "formats.xml"),
        ("styles.xml", "theme/s.xml"),
        ("sharedStrings.xml", "texts.xml"),
    ] {
        let rename = |(path, xml): Part| (path.replace(old, new), xml.replace(old, new));
        assert_eq!(routes(workbook_with(&[("visible", SHEET)], rename)), ROUTES);
        assert_refused(workbook_with(&[("visible", &clock)], rename), "36:00");
    }
}

#[test]
fn formulas_that_were_never_calculated_are_refused() {
    let sheet = rows("job,machine,duration\nA,Saw,3\nA,Mill,?");
    let placeholder = r#"<c t="str"><v>?</v></c>"#;
    for (cell, flag) in [("<c><f>2*2</f><v>0</v></c>", "true"), ("<c><f>2*2</f></c>", "0")] {
        let ending = format!(r#"<calcPr fullCalcOnLoad="{flag}"/></workbook>"#);
        let edit = |(path, xml): Part| (path, xml.replace("</workbook>", &ending));
        assert_refused(
            workbook_with(&[("visible", &sheet.replace(placeholder, cell))], edit),
            "formula",
        );
    }
}

#[test]
fn escapes_in_names_are_undone_once() {
    for (saved, name) in
        [("A_x005F_x0041_", "A_x0041_"), ("A_x0020_B", "A B"), ("A_x12_", "A_x12_")]
    {
        let sheet = rows(&format!("job,machine,duration\n{saved},Saw,3"));
        assert_eq!(routes(workbook(&[("visible", &sheet)])), format!("{name}: Saw 3"));
    }
}

#[test]
fn a_sheet_of_machines_and_one_of_times_make_one_shop() {
    for [machines, times] in [
        ["Machines,Op 1,Op 2\nA,Saw,Mill\nB,Mill,Saw", "Times,Op 1,Op 2\nA,4,2\nB,3,1"],
        ["Routing,1,2\nA,Saw,Mill\nB,Mill,Saw", "Processing time,1,2\nA,4,2\nB,3,1"],
    ] {
        let bytes = workbook(&[("visible", &rows(times)), ("visible", &rows(machines))]);
        assert_eq!(routes(bytes), "A: Saw 4, Mill 2; B: Mill 3, Saw 1");
    }
}
