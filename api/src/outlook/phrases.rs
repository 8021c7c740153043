//! The words and numbers that an outlook's summary and its chart share.

use jssp_common::formats::LocalTime;
use jssp_solver::Disturbances;

use super::findings::Outlook;
use crate::text::{date, with_unit};

/// `value`, with as many decimals as would give `scale` four significant figures.
pub fn rounded(value: f64, scale: f64) -> String {
    const MAX_DECIMALS: f64 = 9.0;
    let decimals =
        if scale > 0.0 { (3.0 - scale.log10().floor()).clamp(0.0, MAX_DECIMALS) } else { 0.0 };
    format!("{value:.*}", decimals as usize)
}

/// A share in whole percent, which is 0 or 100 only if it is exactly that.
pub fn percent(share: f64) -> String {
    let is_certain = share == 0.0 || share == 1.0;
    let percent = if is_certain { 100.0 * share } else { (100.0 * share).clamp(1.0, 99.0) };
    format!("{percent:.0}%")
}

/// The disturbances that were simulated.
pub fn disturbances(outlook: &Outlook) -> String {
    let Disturbances { noise, breakdowns, arrival_noise, .. } = outlook.conditions.disturbances;
    let time = |amount| with_unit(&outlook.shop, amount);
    let mut phrases = Vec::new();
    if noise > 0.0 {
        let percent_to_two_decimals = (noise * 1e4).round() / 100.0;
        phrases.push(format!("durations vary by {percent_to_two_decimals}%"));
    }
    if let Some((mean_up, mean_repair)) = breakdowns {
        phrases.push(format!(
            "machines fail after {} and are down for {} on average",
            time(mean_up),
            time(mean_repair)
        ));
    }
    if arrival_noise > 0.0 {
        phrases.push(format!("releases are {} late on average", time(arrival_noise)));
    }
    if phrases.is_empty() { "none".to_owned() } else { phrases.join("; ") }
}

/// A job's completion: a date to the minute if the shop has a start, and otherwise a time.
pub fn completion(outlook: &Outlook, ticks: f64) -> String {
    match outlook.moment(ticks).and_then(nearest_minute) {
        Some(moment) => date(moment),
        None => rounded(ticks * outlook.shop.time_as_f64(1), outlook.makespan.mean),
    }
}

fn nearest_minute(moment: LocalTime) -> Option<LocalTime> {
    LocalTime::from_seconds((moment.seconds() + 30).div_euclid(60) * 60)
}

#[cfg(test)]
mod tests {
    use super::percent;

    #[test]
    fn only_certainty_is_shown_as_0_or_100_percent() {
        assert_eq!([0.0, 0.001, 0.5, 0.999, 1.0].map(percent), ["0%", "1%", "50%", "99%", "100%"]);
    }
}
