//! Each figure puts its marks where its own ticks say that their values are.

use jssp_charts::{
    Axis, BandPoint, BoxPanels, BoxPlot, BoxRow, BoxSeries, Heading, HeatColumn, HeatMap, Interval,
    IntervalChart, IntervalPanel, LineChart, LinePanels, Markers, Panel, PanelTitles, Point,
    RowLabel, Series, SeriesStyle,
};

const FIRST_COLOUR: &str = "#0072b2";

/// The one line of `svg` that holds `part`. Each element has a line of its own.
fn element<'a>(svg: &'a str, part: &str) -> &'a str {
    let found: Vec<&str> = svg.lines().filter(|line| line.contains(part)).collect();
    assert_eq!(found.len(), 1, "{part} in {svg}");
    found[0]
}

fn number(element: &str, attribute: &str) -> f64 {
    let (_, rest) = element.split_once(&format!(" {attribute}=\"")).unwrap();
    rest.split_once('"').unwrap().0.parse().unwrap()
}

/// Where the one text that reads `text` is.
fn place_of(svg: &str, text: &str) -> Point {
    let text = element(svg, &format!(">{text}</text>"));
    Point::new(number(text, "x"), number(text, "y"))
}

fn first_row(name: &str) -> RowLabel<'_> {
    RowLabel { name, style: SeriesStyle::Numbered(0) }
}

fn line_chart(text: &str, line: Vec<Point>, markers: Markers) -> String {
    let chart = LineChart {
        heading: Heading::new(text).subtitle(text),
        x_axis: Axis::categories(["left", "right"].map(str::to_owned)),
        x_title: text,
        y_title: text,
        series: vec![Series::new(text, SeriesStyle::Numbered(0), vec![line])],
        markers,
    };
    chart.svg()
}

fn interval_chart(text: &str, interval: Option<Interval>) -> String {
    let panels = vec![IntervalPanel { axis_title: text, intervals: vec![interval] }];
    IntervalChart { heading: Heading::new("Title"), rows: vec![first_row(text)], panels }.svg()
}

fn box_plot(text: &str, values: Vec<f64>) -> String {
    let rows = vec![BoxRow { label: first_row(text), values }];
    BoxPlot { heading: Heading::new("Title"), axis_title: text, rows }.svg()
}

fn heat_map(text: &str, columns: &[[f64; 2]]) -> String {
    let column = |values: &[f64; 2]| HeatColumn { label: text.to_owned(), values: values.to_vec() };
    let map = HeatMap {
        heading: Heading::new(text),
        row_title: text,
        row_names: vec![text, text],
        column_title: text,
        columns: columns.iter().map(column).collect(),
        key_text: text,
    };
    map.svg()
}

fn titles(text: &str) -> PanelTitles<'_> {
    PanelTitles { heading: Heading::new("Title"), x_title: text, y_title: text }
}

/// A panel for each of `names`, with a flat line and a baseline over these categories.
fn line_panels(names: &[&str], categories: Vec<String>) -> String {
    let mut panels = Vec::new();
    for &name in names {
        let flat = |y| vec![vec![Point::new(0.0, y), Point::new(1.0, y)]];
        let own = Series::new(name, SeriesStyle::Numbered(0), flat(10.0));
        let baseline = Series::new("rule", SeriesStyle::Baseline, flat(40.0));
        panels.push(Panel { title: name, series: vec![own, baseline] });
    }
    let x_axis = Axis::categories(categories);
    LinePanels { titles: titles("axis"), x_axis, panels, markers: Markers::AtTheEnd }.svg()
}

fn box_panel(text: &str, groups: Vec<Vec<f64>>) -> String {
    let series = vec![BoxSeries { label: first_row(text), groups }];
    let categories = vec!["left".to_owned(), "right".to_owned()];
    BoxPanels { titles: titles(text), categories, panels: vec![Panel { title: text, series }] }
        .svg()
}

#[test]
fn a_band_runs_along_its_ends_and_the_axis_holds_them() {
    let mut series = Series::new("a", SeriesStyle::Numbered(0), vec![vec![Point::new(0.0, 20.0)]]);
    let band =
        [BandPoint { x: 0.0, low: 10.0, high: 30.0 }, BandPoint { x: 1.0, low: 25.0, high: 40.0 }];
    series.bands.push(band.to_vec());
    let chart = LineChart {
        heading: Heading::new("Title"),
        x_axis: Axis::categories(["left", "right"].map(str::to_owned)),
        x_title: "x",
        y_title: "y",
        series: vec![series],
        markers: Markers::AtTheEnd,
    };
    let svg = chart.svg();
    let corner = |(x, y)| format!("{},{}", place_of(&svg, x).x, place_of(&svg, y).y);
    let corners = [("left", "30"), ("right", "40"), ("right", "25"), ("left", "10")].map(corner);
    assert!(element(&svg, "<polygon").contains(&corners.join(" ")), "{svg}");
}

#[test]
fn panels_fill_rows_and_share_their_axes_and_one_legend() {
    let svg = line_panels(&["a", "b", "c", "d", "e"], vec!["left".to_owned(), "right".to_owned()]);
    assert_eq!(place_of(&svg, "a").y, place_of(&svg, "c").y);
    assert_eq!(place_of(&svg, "a").x, place_of(&svg, "d").x);
    assert!(place_of(&svg, "d").y > place_of(&svg, "a").y);
    assert!(place_of(&svg, "rule").y < place_of(&svg, "a").y);
    assert_eq!(svg.matches(">40</text>").count(), 5);
}

#[test]
fn crowded_labels_are_turned_and_then_thinned() {
    let with_labels = |count: usize| {
        line_panels(&["a", "b", "c"], (0..count).map(|index| format!("size {index}")).collect())
    };
    let in_one_panel = |svg: &str, part: &str| {
        svg.lines().filter(|line| line.contains(">size ") && line.contains(part)).count() / 3
    };
    assert_eq!(in_one_panel(&with_labels(3), "rotate"), 0);
    assert_eq!(in_one_panel(&with_labels(12), "rotate(-45"), 12);
    assert_eq!(in_one_panel(&with_labels(24), "rotate(-45"), 24);
    assert_eq!(in_one_panel(&with_labels(36), "rotate(-90"), 36);
    assert_eq!(in_one_panel(&with_labels(60), "rotate(-90"), 30);
}

#[test]
fn panels_widen_for_a_long_title() {
    let long = "20x20 reward.shaping=bound reward.terminal=makespan";
    let svg = line_panels(&["a", "b", long], vec!["left".to_owned(), "right".to_owned()]);
    assert_eq!(place_of(&svg, long).x, place_of(&svg, "a").x);
}

#[test]
fn an_upright_box_spans_the_quartiles_above_its_category() {
    let svg = box_panel("a", vec![Vec::new(), vec![40.0, 15.0, 10.0, 30.0, 20.0]]);
    let body = element(&svg, "fill-opacity");
    let top = number(body, "y");
    assert!((top - place_of(&svg, "30").y).abs() < 0.1);
    assert!((top + number(body, "height") - place_of(&svg, "15").y).abs() < 0.1);
    let middle = number(body, "x") + number(body, "width") / 2.0;
    assert!((middle - place_of(&svg, "right").x).abs() < 0.1);
}

#[test]
fn a_line_runs_through_the_ticks_of_its_values() {
    let svg =
        line_chart("a", vec![Point::new(0.0, 10.0), Point::new(1.0, 40.0)], Markers::AtTheEnd);
    let from = format!("{},{}", place_of(&svg, "left").x, place_of(&svg, "10").y);
    let to = format!("{},{}", place_of(&svg, "right").x, place_of(&svg, "40").y);
    assert!(element(&svg, &format!("points=\"{from} {to}\"")).contains(FIRST_COLOUR));
    assert!(place_of(&svg, "40").y < place_of(&svg, "10").y);
}

#[test]
fn only_a_short_line_has_a_marker_at_every_point() {
    let markers_on_line = |points: usize, markers| {
        let svg = line_chart("a", vec![Point::new(0.0, 1.0); points], markers);
        let in_legend = 1;
        svg.matches("<path").count() - in_legend
    };
    assert_eq!(markers_on_line(30, Markers::AtEveryPoint), 30);
    assert_eq!(markers_on_line(31, Markers::AtEveryPoint), 1);
    assert_eq!(markers_on_line(30, Markers::AtTheEnd), 1);
}

#[test]
fn an_interval_reaches_its_margin_to_both_sides_of_its_marker() {
    let svg = interval_chart("a", Some(Interval { mean: 25.0, margin: 15.0 }));
    let marker = element(&svg, "<path");
    assert!(marker.contains(&format!("d=\"M{} ", place_of(&svg, "25").x)), "{marker}");
    let line = element(&svg, &format!("stroke=\"{FIRST_COLOUR}\""));
    assert!(line.contains(&format!("\"{},", place_of(&svg, "10").x)), "{line}");
    assert!(line.contains(&format!(" {},", place_of(&svg, "40").x)), "{line}");
}

#[test]
fn a_box_spans_the_quartiles() {
    let svg = box_plot("a", vec![40.0, 15.0, 10.0, 30.0, 20.0]);
    let body = element(&svg, "fill-opacity");
    let left = number(body, "x");
    assert!((left - place_of(&svg, "15").x).abs() < 0.1);
    assert!((left + number(body, "width") - place_of(&svg, "30").x).abs() < 0.1);
}

#[test]
fn a_heat_map_compares_cells_within_their_column() {
    let svg = heat_map("behind", &[[1.0, 5.0], [51.0, 50.0]]);
    assert!(element(&svg, ">1.0<").contains("bold"));
    assert!(element(&svg, ">50.0<").contains("bold"));
    assert!(element(&svg, ">5.0<").contains("#fff"));
    assert!(!element(&svg, ">51.0<").contains("#fff"));
    assert!(svg.contains(">4.0 behind<"));
}

#[test]
fn every_text_is_escaped() {
    let text = "<b>\"";
    let figures = [
        line_chart(text, Vec::new(), Markers::AtTheEnd),
        interval_chart(text, None),
        box_plot(text, vec![1.0]),
        box_panel(text, vec![vec![1.0]]),
        line_panels(&[text], vec![text.to_owned()]),
        heat_map(text, &[[1.0, 2.0]]),
    ];
    for svg in figures {
        assert!(svg.contains("&lt;b&gt;&quot;") && !svg.contains("<b>"), "{svg}");
    }
}

#[test]
fn figures_of_equal_values_or_of_none_have_finite_coordinates() {
    let figures = [
        line_chart("a", Vec::new(), Markers::AtEveryPoint),
        line_chart("a", vec![Point::new(0.0, 3.0)], Markers::AtEveryPoint),
        interval_chart("a", Some(Interval { mean: 0.0, margin: 0.0 })),
        box_plot("a", Vec::new()),
        box_plot("a", vec![2.0, 2.0]),
        box_panel("a", Vec::new()),
        line_panels(&[], Vec::new()),
        heat_map("a", &[]),
        heat_map("a", &[[2.0, 2.0]]),
    ];
    for svg in figures {
        assert!(!svg.contains("NaN") && !svg.contains("inf"), "{svg}");
    }
}
