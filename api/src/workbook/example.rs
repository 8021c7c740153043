//! A workbook with a filled example of every sheet that a shop can have.

use jssp_common::formats::Field;

use super::writer::Writer;
use crate::error::Error;

/// Each sheet's name and its rows, with a semicolon between cells.
const SHEETS: [(&str, &str); 9] = [
    (
        "Read me",
        "Sheet;What it holds
        Routings;A row for each step of a product. Duration = setup + quantity x time per piece. \
        L1|L2 offers a choice of machines, and - is a step on no machine
        Orders;What to make, how many, and by when. Predecessors are orders that must be complete first
        Machines;How many there are of each machine. One is the default
        Changeovers;The time that a machine needs between two families. A blank machine means all
        Shifts;When machines work. A blank machine means all. Work pauses outside the shifts
        Holidays;Days without work
        Downtime;Stops, around which no work is split
        Settings;When the plan starts
        To plan;jssp solve shop.xlsx --objective tardiness --time-limit 5s --out plan.xlsx
        To simplify;Delete any sheet but the routings, and any column that you do not need",
    ),
    (
        "Routings",
        "Product;Step;Description;Machine;Setup (min);Time per piece (min);Wait (min);Family
        Shaft;10;Cut to length;Saw;10;1.5;;
        Shaft;20;Turn;Lathe;30;9;;
        Shaft;30;Mill the keyway;Mill|Machining centre;20;4;;
        Frame;10;Cut to length;Saw;15;4;;
        Frame;20;Weld;Welding;20;18;;
        Frame;30;Paint;Paint;10;5;240;grey
        Housing;10;Mill;Machining centre;45;12;;
        Housing;20;Bore;Lathe;25;6;;
        Housing;30;Paint;Paint;10;3;240;red
        Gearbox;10;Assemble;Bench;15;14;;
        Gearbox;20;Paint;Paint;10;4;240;grey",
    ),
    (
        "Orders",
        "Order;Product;Quantity;Release date;Due date;Weight;Predecessors;Customer
        WO-101;Shaft;40;;2026-03-03;1;;Stock
        WO-102;Housing;20;;2026-03-04;1;;Stock
        WO-103;Gearbox;20;;2026-03-09;3;WO-101, WO-102;North yard
        WO-104;Frame;25;;2026-03-05;2;;South yard
        WO-105;Shaft;60;2026-03-03;2026-03-06;1;;South yard
        WO-106;Housing;30;2026-03-04;2026-03-10;1;;North yard",
    ),
    ("Machines", "Machine;Count\nLathe;2\nBench;1"),
    ("Changeovers", "Machine;From;To;Time (min)\nPaint;grey;red;20\nPaint;red;grey;45"),
    (
        "Shifts",
        "Machine;Days;Start;End
        ;Mon-Thu;06:00;14:30
        ;Fri;06:00;12:00
        Machining centre;Mon-Thu;22:00;06:00",
    ),
    ("Holidays", "Date;Reason\n2026-03-05;Stocktaking"),
    ("Downtime", "Machine;Start;End;Reason\nSaw;2026-03-03 10:00;2026-03-03 12:00;New blade"),
    ("Settings", "Setting;Value\nStart;2026-03-02 06:00"),
];

/// A cell of the example as a number or a date if it reads as one, and otherwise as text.
fn field(text: &str) -> Field<'_> {
    if text.is_empty() {
        Field::Blank
    } else if let Ok(number) = text.parse() {
        Field::Number(number)
    } else if let Ok(moment) = text.parse() {
        let has_time_of_day = text.contains(':');
        if has_time_of_day { Field::Moment(moment) } else { Field::Date(moment) }
    } else {
        Field::Text(text.into())
    }
}

/// An xlsx workbook with an example of every sheet, which can be solved as it stands.
pub fn template() -> Result<Vec<u8>, Error> {
    let mut writer = Writer::new();
    for (name, text) in SHEETS {
        let mut lines = text.lines().map(str::trim_start);
        let header = lines.next().unwrap_or_default();
        let titles: Vec<String> = header.split(';').map(str::to_owned).collect();
        let mut rows = Vec::new();
        for line in lines {
            rows.push(line.split(';').map(field).collect());
        }
        writer.add_table(name, &titles, &rows)?;
    }
    writer.finish()
}
