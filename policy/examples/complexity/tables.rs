//! The results as Markdown.

use crate::fit::{Exponent, exponent};
use crate::measurement::{Measurement, Series};

pub fn print_exponents(all: &[Series]) {
    let names: Vec<&str> = all.iter().map(|series| series.name.as_str()).collect();
    println!("| Exponent, and its 95% interval | {} |", names.join(" | "));
    println!("| --- |{}", " ---: |".repeat(all.len()));
    print_exponent_row("Edges of the paper's graph", all, |shop| shop.edges as f64);
    print_exponent_row("Edges of the disjunctive graph", all, |shop| shop.disjunctive_edges as f64);
    print_exponent_row("Time, in full", all, |shop| shop.full.seconds);
    print_exponent_row("Time, with reuse", all, |shop| shop.reusing.seconds);
    print_exponent_row("Memory, in full", all, |shop| shop.full.bytes as f64);
    print_exponent_row("Memory, with reuse", all, |shop| shop.reusing.bytes as f64);
}

fn print_exponent_row(title: &str, all: &[Series], quantity: fn(&Measurement) -> f64) {
    print!("| {title} |");
    for Series { shops, .. } in all {
        let operations: Vec<f64> = shops.iter().map(|shop| shop.size.operations() as f64).collect();
        let values: Vec<f64> = shops.iter().map(quantity).collect();
        let Exponent { value, margin } = exponent(&operations, &values);
        print!(" {value:.2} ({:.2} to {:.2}) |", value - margin, value + margin);
    }
    println!();
}

pub fn print_measurements(series: &Series) {
    println!(
        "\n| Shop, {} | Operations | Edges | Disjunctive edges | µs in full | ns per operation \
         | µs with reuse | The same, in a whole pass | MB in full | MB with reuse |",
        series.name
    );
    println!("| --- |{}", " ---: |".repeat(9));
    let microseconds = |seconds: f64| with_commas((1e6 * seconds).round() as usize);
    let megabytes = |bytes: u64| format!("{:.1}", bytes as f64 / 1e6);
    for shop in &series.shops {
        let operations = shop.size.operations();
        let cells = [
            shop.size.to_string(),
            with_commas(operations),
            with_commas(shop.edges),
            with_commas(shop.disjunctive_edges),
            microseconds(shop.full.seconds),
            format!("{:.0}", 1e9 * shop.full.seconds / operations as f64),
            microseconds(shop.reusing.seconds),
            shop.whole_pass_seconds.map(microseconds).unwrap_or_default(),
            megabytes(shop.full.bytes),
            megabytes(shop.reusing.bytes),
        ];
        println!("| {} |", cells.join(" | "));
    }
}

fn with_commas(number: usize) -> String {
    if number < 1000 {
        return number.to_string();
    }
    format!("{},{:03}", with_commas(number / 1000), number % 1000)
}
