//! `--gantt`.

use crate::workdir::{WORKSHOP, Workdir, operations};

/// The value of the first attribute `name` in some markup.
fn number(markup: &str, name: &str) -> f64 {
    let (_, rest) = markup.split_once(&format!(" {name}=\"")).unwrap();
    rest.split_once('"').unwrap().0.parse().unwrap()
}

/// The line of each operation's bar.
fn bars(svg: &str) -> Vec<&str> {
    svg.lines().filter(|line| line.starts_with("<rect") && line.contains("data-job")).collect()
}

#[test]
fn each_operation_is_a_bar_at_its_time() {
    let dir = Workdir::new();
    dir.write("stops.csv", "machine,start,end\nMill,1,2\nSaw,500,600\n");
    let solution = dir.solve("shop.csv --downtime stops.csv --gantt chart.svg");
    let svg = dir.read("chart.svg");
    let scale = solution["makespan"].as_f64().unwrap() / number(&svg, "data-length");
    let bars = bars(&svg);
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
    let dir = Workdir::new();
    let names = "job,machine,duration\n=1+1,</svg>&\x1b,5\n<script>,\"\"\" onload='x\",5\n";
    dir.write("<b>.csv", names);
    for (file, own_scripts) in [("chart.svg", 0), ("chart.html", 1)] {
        dir.write("plan.csv", &dir.output(&format!("solve <b>.csv --format csv --gantt {file}")));
        let chart = dir.read(file);
        assert_eq!(chart.matches("<script").count(), own_scripts);
        assert_eq!(chart.matches("</svg>").count(), 1);
        assert!(!chart.contains("<b>") && !chart.contains('\x1b') && !chart.contains("\" onload"));
        assert!(chart.contains(">&lt;script&gt;<") && chart.contains(">=1+1<"));
    }
    assert!(dir.read("plan.csv").contains("\n'=1+1,0,"));
    dir.output("check <b>.csv plan.csv");
    assert!(!dir.output("solve <b>.csv").contains('\x1b'));
}

#[test]
fn a_shop_without_any_work_is_drawn() {
    let dir = Workdir::new();
    dir.write("idle.txt", "1 1\n0 0\n");
    let summary = dir.output("solve idle.txt --gantt chart.svg");
    assert!(summary.contains("machine 0, busy 0% of the time"), "{summary}");
    let svg = dir.read("chart.svg");
    let [bar] = bars(&svg)[..] else { panic!("there is not exactly one bar in {svg}") };
    assert_eq!(number(bar, "x"), number(&svg, "data-left"));
    assert!((0.0..1.0).contains(&number(bar, "width")), "{bar}");
    // The time axis runs from 0 to 1, since one of no length would have no scale.
    assert!(svg.contains(">0</text>") && svg.contains(">1</text>"), "{svg}");
    assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
}

#[test]
fn a_chart_never_replaces_an_input() {
    let dir = Workdir::new();
    dir.write("shop.html", WORKSHOP);
    dir.assert_refused("solve shop.html --gantt ./shop.html", "would overwrite the input");
    assert_eq!(dir.read("shop.html"), WORKSHOP);
}
