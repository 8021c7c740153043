//! `--gantt`.

use crate::{Desk, operations};

/// The value of the first attribute `name` in some markup.
fn number(markup: &str, name: &str) -> f64 {
    let (_, rest) = markup.split_once(&format!(" {name}=\"")).unwrap();
    rest.split_once('"').unwrap().0.parse().unwrap()
}

#[test]
fn each_operation_is_a_bar_at_its_time() {
    let desk = Desk::new();
    desk.write("stops.csv", "machine,start,end\nMill,1,2\nSaw,500,600\n");
    let solution = desk.solve("shop.csv --downtime stops.csv --gantt chart.svg");
    let svg = desk.read("chart.svg");
    let scale = solution["makespan"].as_f64().unwrap() / number(&svg, "data-length");
    let bars: Vec<_> =
        svg.lines().filter(|l| l.starts_with("<rect") && l.contains("data-job")).collect();
    assert_eq!(bars.len(), operations(&solution).len());
    for (bar, operation) in bars.iter().zip(operations(&solution)) {
        let start = scale * (number(bar, "x") - number(&svg, "data-left"));
        assert!((start - operation["start"].as_f64().unwrap()).abs() < 1e-3, "{bar}");
        let end = start + scale * number(bar, "width");
        assert!((end - operation["end"].as_f64().unwrap()).abs() < 1e-3, "{bar}");
    }
    assert_eq!(svg.matches("<title>Downtime").count(), 1);
    assert!(svg.contains("<title>Downtime\nMill\n1 to 2 (1 h)</title>"));
}

#[test]
fn names_stay_text_in_charts_and_spreadsheets() {
    let desk = Desk::new();
    let names = "job,machine,duration\n=1+1,</svg>&\x1b,5\n<script>,\"\"\" onload='x\",5\n";
    desk.write("<b>.csv", names);
    for (file, own_scripts) in [("chart.svg", 0), ("chart.html", 1)] {
        desk.write("plan.csv", &desk.output(&format!("solve <b>.csv --format csv --gantt {file}")));
        let chart = desk.read(file);
        assert_eq!(chart.matches("<script").count(), own_scripts);
        assert_eq!(chart.matches("</svg>").count(), 1);
        assert!(!chart.contains("<b>") && !chart.contains('\x1b') && !chart.contains("\" onload"));
        assert!(chart.contains(">&lt;script&gt;<") && chart.contains(">=1+1<"));
    }
    assert!(desk.read("plan.csv").contains("\n'=1+1,0,"));
    desk.output("check <b>.csv plan.csv");
    assert!(!desk.output("solve <b>.csv").contains('\x1b'));
}

#[test]
fn a_shop_without_any_work_is_drawn() {
    let desk = Desk::new();
    desk.write("idle.txt", "1 1\n0 0\n");
    let summary = desk.output("solve idle.txt --gantt chart.svg");
    assert!(!(summary + &desk.read("chart.svg")).contains("NaN"));
}

#[test]
fn a_chart_never_replaces_an_input() {
    let desk = Desk::new();
    desk.write("shop.html", crate::WORKSHOP);
    desk.assert_refused("solve shop.html --gantt ./shop.html", "would overwrite the input");
    assert_eq!(desk.read("shop.html"), crate::WORKSHOP);
}
