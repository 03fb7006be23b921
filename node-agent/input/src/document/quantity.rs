//! Numbers with units.

/// A unit's symbol, and its size in the base unit. With a base of amperes: `Unit("mA", 1e-3)`.
#[derive(Debug, Clone, Copy)]
pub struct Unit(pub &'static str, pub f64);

/// Reads text such as "2.5 mA" as a number of base units.
pub(super) fn parse(text: &str, units: &[Unit]) -> Option<f64> {
    units.iter().find_map(|Unit(symbol, size)| {
        let number: f64 = text.trim().strip_suffix(symbol)?.trim_end().parse().ok()?;
        // Dividing by 1000 is exact where multiplying by 0.001 is not.
        Some(if *size < 1.0 { number / size.recip().round() } else { number * size })
    })
}

/// Reads text such as "1.5s", "1h 30min" or "90".
pub(super) fn parse_seconds(text: &str) -> Option<f64> {
    let text = text.trim();
    if let Some(magnitude) = text.strip_prefix('-') {
        return unsigned_seconds(magnitude).map(|seconds| -seconds);
    }
    unsigned_seconds(text)
}

fn unsigned_seconds(text: &str) -> Option<f64> {
    let plain = parse(
        text,
        &[Unit("", 1.0), Unit("s", 1.0), Unit("ms", 1e-3), Unit("min", 60.0), Unit("h", 3600.0)],
    );
    // humantime reads a capital M as months, which nobody means here.
    plain.or_else(|| {
        humantime::parse_duration(&text.to_lowercase()).ok().map(|span| span.as_secs_f64())
    })
}

/// Formats seconds as a duration in a file, such as "1.5s", to the nearest microsecond.
pub fn format_seconds(seconds: f64) -> String {
    format!("{}s", (seconds * 1e6).round() / 1e6)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn durations_are_read_in_every_documented_form() {
        let cases = [
            ("500ms", 0.5),
            ("2s", 2.0),
            ("5min", 300.0),
            ("1.5 s", 1.5),
            ("1h 30min", 5400.0),
            ("90", 90.0),
            ("-2s", -2.0),
            ("5M", 300.0),
        ];
        for (text, seconds) in cases {
            assert_eq!(parse_seconds(text), Some(seconds), "{text}");
        }
        assert_eq!(parse_seconds("1,5s"), None);
        assert_eq!(parse_seconds("soon"), None);
    }

    #[test]
    fn a_unit_that_ends_in_another_unit_is_recognized() {
        assert_eq!(parse("380mA", &[Unit("A", 1.0), Unit("mA", 1e-3)]), Some(0.38));
    }
}
