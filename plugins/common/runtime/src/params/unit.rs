//! Values as people read and type them.

use shared_dsp::math::{key_name, parse_key_name};

/// A level of this many decibels or fewer is silence.
pub(super) const SILENT_DB: f32 = -60.0;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unit {
    Hertz,
    /// Shown in milliseconds under a second.
    Seconds,
    Decibels,
    /// Decibels, where the lowest value is silence.
    Level,
    /// The plain value 1 is 100 %.
    Percent,
    Semitones,
    Cents,
    Octaves,
    /// A factor.
    Times,
    /// −1 is left and 1 is right.
    Pan,
    /// A MIDI key, shown by its name. Under 0 it reads "Auto".
    Key,
    /// Any other unit, given as the suffix of the number: `" bpm"`, `":1"`, `""`.
    Other(&'static str),
}

impl Unit {
    /// `whole` is for values that move in steps of one.
    pub fn format(self, value: f32, whole: bool) -> String {
        let number = |value: f32, decimals: i32| digits(value, if whole { 0 } else { decimals });
        let signed = |decimals: i32| match number(value, decimals) {
            text if value > 0.0 && text.contains(|c| ('1'..='9').contains(&c)) => format!("+{text}"),
            text => text,
        };
        match self {
            Self::Hertz if value >= 999.95 => format!("{} kHz", digits(value / 1000.0, 2)),
            // Concert pitch needs tenths of a hertz.
            Self::Hertz if value >= 99.95 => format!("{value:.1} Hz"),
            Self::Hertz => format!("{} Hz", number(value, 2)),
            Self::Seconds if value < 0.9995 => format!("{} ms", digits(value * 1000.0, 1)),
            Self::Seconds => format!("{} s", number(value, 2)),
            Self::Level if value < SILENT_DB + 0.05 => "-inf dB".into(),
            Self::Decibels | Self::Level => format!("{} dB", signed(1)),
            Self::Percent => format!(
                "{} %",
                digits(value * 100.0, i32::from(value.abs() < 0.0995 && value.abs() >= 0.0005))
            ),
            Self::Semitones => format!("{} st", signed(2)),
            Self::Cents => format!("{} ct", signed(1)),
            Self::Octaves => format!("{} oct", signed(2)),
            Self::Times => format!("×{}", number(value, 3)),
            Self::Pan => match (value * 100.0).round() as i32 {
                0 => "Centre".into(),
                share => format!("{} {}", if share < 0 { 'L' } else { 'R' }, share.abs()),
            },
            Self::Key if value < -0.5 => "Auto".into(),
            Self::Key => key_name(value.round() as i32),
            Self::Other(suffix) => format!("{}{suffix}", number(value, 2)),
        }
    }

    /// The plain value that typed text stands for. A bare time is in seconds, unless it is over `max`.
    pub fn parse(self, text: &str, max: f32) -> Option<f32> {
        let text = normalise(text);
        match (self, text.as_str()) {
            (Self::Level, "-inf" | "-infdb" | "-∞" | "-∞db" | "off") => return Some(SILENT_DB),
            (Self::Pan, "c" | "centre" | "center") => return Some(0.0),
            (Self::Pan, "l" | "left") => return Some(-1.0),
            (Self::Pan, "r" | "right") => return Some(1.0),
            (Self::Key, "auto") => return Some(-1.0),
            _ => {}
        }
        if let (Self::Key | Self::Hertz, Some(key)) = (self, parse_key_name(&text)) {
            return Some(if self == Self::Key {
                key as f32
            } else {
                shared_dsp::math::key_to_hz(key as f32)
            });
        }
        let is_number = |c: char| c.is_ascii_digit() || "+-.,".contains(c);
        let (prefix, rest) = text.split_at(text.find(is_number)?);
        let (number, suffix) = rest.split_at(rest.find(|c| !is_number(c)).unwrap_or(rest.len()));
        let word = format!("{prefix}{suffix}");
        let value = decimal(number, word.is_empty() && max >= 1000.0 || ["hz", "ms"].contains(&&*word))?;
        let factor = match (self, word.as_str()) {
            (Self::Seconds, "") if value > max => 1e-3,
            (Self::Percent, "" | "%") | (Self::Pan, "" | "%" | "r" | "r%") => 0.01,
            (Self::Pan, "l" | "l%") => -0.01,
            (Self::Hertz, "k" | "khz") => 1e3,
            (Self::Seconds, "m" | "ms" | "msec") => 1e-3,
            (Self::Semitones, "c" | "ct" | "cent" | "cents") | (Self::Times, "%") => 0.01,
            (_, "")
            | (Self::Hertz, "hz")
            | (Self::Seconds, "s" | "sec" | "seconds")
            | (Self::Decibels | Self::Level, "db")
            | (Self::Semitones, "st" | "semi" | "semitone" | "semitones")
            | (Self::Cents, "c" | "ct" | "cent" | "cents")
            | (Self::Octaves, "oct" | "octave" | "octaves")
            | (Self::Times, "x" | "×" | "*") => 1.0,
            (Self::Other(suffix), word) if normalise(suffix).starts_with(word) => 1.0,
            _ => return None,
        };
        Some((f64::from(value) * factor) as f32).filter(|value| value.is_finite())
    }
}

/// Three significant digits, with at most `decimals` after the point, and never "-0".
fn digits(value: f32, decimals: i32) -> String {
    let before_point = [0.9995, 9.995, 99.95].iter().filter(|&&limit| value.abs() >= limit).count() as i32;
    let decimals = decimals.min(3 - before_point);
    let scale = 10f64.powi(decimals);
    format!("{:.*}", decimals as usize, (f64::from(value) * scale).round() / scale + 0.0)
}

/// Lower case, with no spaces or invisible marks, and with ASCII for look-alike digits and dashes.
pub(super) fn normalise(text: &str) -> String {
    let visible = text.chars().filter(|c| !c.is_whitespace() && !['\u{feff}', '\u{200b}'].contains(c));
    let ascii = visible.map(|c| match c {
        '−' | '–' | '—' => '-',
        '！'..='～' => char::from_u32(c as u32 - 0xfee0).unwrap_or(c),
        _ => c,
    });
    ascii.flat_map(char::to_lowercase).collect()
}

/// Parses a number, accepting a decimal comma. If `thousands` is set, "2,000" is two thousand.
fn decimal(number: &str, thousands: bool) -> Option<f32> {
    let plain = match (number.find(','), number.find('.')) {
        (Some(comma), Some(point)) if comma < point => number.replace(',', ""),
        (Some(_), Some(_)) => number.replace('.', "").replace(',', "."),
        (Some(comma), None) if thousands && number.len() == comma + 4 && !number.starts_with(['0', ',']) => {
            number.replace(',', "")
        }
        _ => number.replace(',', "."),
    };
    plain.parse().ok()
}

#[cfg(test)]
mod tests {
    use super::Unit::{self, *};

    #[test]
    fn values_read_as_people_type_them() {
        let cases: [(Unit, &str, f32); 16] = [
            (Hertz, "2k", 2000.0),
            (Hertz, "1,5 kHz", 1500.0),
            (Hertz, "2,000 Hz", 2000.0),
            (Hertz, "A4", 440.0),
            (Seconds, "250 ms", 0.25),
            (Seconds, "250", 0.25),
            (Seconds, "0,5", 0.5),
            (Level, "-6dB", -6.0),
            (Level, "\u{feff}−６ dB\r\n", -6.0),
            (Level, "-inf", -60.0),
            (Percent, "50", 0.5),
            (Pan, "L 30", -0.3),
            (Times, "2x", 2.0),
            (Key, "f#3", 54.0),
            (Other(":1"), "4:1", 4.0),
            (Other(" bpm"), "96 BPM", 96.0),
        ];
        for (unit, text, value) in cases {
            assert_eq!(unit.parse(text, 10.0), Some(value), "{text}");
        }
        for text in ["", "loud", "NaN", "inf", "3 Hz", "1..2", "1e99"] {
            assert_eq!(Decibels.parse(text, 10.0), None, "{text}");
        }
    }

    #[test]
    fn shown_text_reads_back_as_itself() {
        for unit in [Hertz, Seconds, Decibels, Level, Percent, Semitones, Cents, Times, Pan, Other(":1")] {
            for step in 0..40_000 {
                let size = 10f32.powf(step as f32 / 5000.0 - 4.0);
                for value in [size, if matches!(unit, Hertz | Seconds) { 0.0 } else { -size }] {
                    let text = unit.format(value, false);
                    assert_eq!(unit.format(unit.parse(&text, 1e9).unwrap(), false), text, "{value}");
                }
            }
        }
    }
}
