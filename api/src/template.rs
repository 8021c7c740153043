//! A workbook with a filled example of every sheet that a shop can have.

use jssp_common::formats::Field;

use crate::Error;
use crate::workbook::{Writer, unwritable};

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

fn field(text: &str) -> Field<'_> {
    match (text.parse(), text.parse()) {
        _ if text.is_empty() => Field::Blank,
        (Ok(number), _) => Field::Number(number),
        (_, Ok(moment)) if text.contains(':') => Field::Moment(moment),
        (_, Ok(day)) => Field::Date(day),
        _ => Field::Text(text.into()),
    }
}

/// An xlsx workbook with an example of every sheet, which can be solved as it stands.
pub fn template() -> Result<Vec<u8>, Error> {
    let mut writer = Writer::new();
    for (name, text) in SHEETS {
        let mut lines = text.lines().map(|line| line.trim_start().split(';'));
        let titles: Vec<_> = lines.next().into_iter().flatten().map(str::to_owned).collect();
        let rows: Vec<Vec<_>> = lines.map(|cells| cells.map(field).collect()).collect();
        let columns = Vec::from_iter(0..titles.len());
        writer.sheet(name, &titles, &columns, rows.iter()).map_err(unwritable)?;
    }
    writer.finish().map_err(unwritable)
}
