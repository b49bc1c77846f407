//! Parses the number at the start of a line.
//!
//! Anything after a number is a comment. But text that looks like more of the number, as in `701,955` or `3:2`, is
//! rejected, because ignoring it would silently give a different pitch.

const NO_PITCH: &str = "is neither cents (701.955) nor a ratio (3/2)";
const COMMA: &str = "has a comma in its number; write decimals with a full stop";
/// More digits than these add nothing to an `f64`.
const SIGNIFICANT_DIGITS: usize = 18;

fn digits(text: &str) -> (&str, &str) {
    text.split_at(text.bytes().take_while(u8::is_ascii_digit).count())
}

fn starts_with_digit(text: &str) -> bool {
    !digits(text).0.is_empty()
}

/// Word processors turn a hyphen into a minus or a dash.
fn sign(text: &str) -> (f64, &str) {
    match text.strip_prefix(['-', '−', '–']) {
        Some(rest) => (-1.0, rest),
        None => (1.0, text.strip_prefix('+').unwrap_or(text)),
    }
}

/// Returns the value, whether it has a decimal point or an exponent, and the text after it.
fn decimal(text: &str) -> Option<(f64, bool, &str)> {
    let (sign, unsigned) = sign(text);
    let after_whole = digits(unsigned).1;
    let mut rest = after_whole.strip_prefix('.').map_or(after_whole, |fraction| digits(fraction).1);
    let exponent = rest.strip_prefix(['e', 'E']).map(|rest| rest.strip_prefix(['+', '-']).unwrap_or(rest));
    if let Some(exponent) = exponent.filter(|exponent| starts_with_digit(exponent)) {
        rest = digits(exponent).1;
    }
    let value: f64 = unsigned[..unsigned.len() - rest.len()].parse().ok()?;
    Some((sign * value, rest.len() < after_whole.len(), rest))
}

/// Rejects the text after a number unless it is a comment. `otherwise` is the error for anything except a comma.
fn check_end(rest: &str, otherwise: &'static str) -> Result<(), &'static str> {
    let goes_on = |marks: &[char]| rest.strip_prefix(marks).is_some_and(starts_with_digit);
    let operand = rest.trim_start().strip_prefix(['/', '\\', ':', '^', '*']).map(str::trim_start);
    let is_formula = operand.is_some_and(|operand| starts_with_digit(operand.trim_start_matches(['(', '*'])));
    if goes_on(&[',']) {
        Err(COMMA)
    } else if is_formula || goes_on(&['.', '\'', '_']) {
        Err(otherwise)
    } else {
        Ok(())
    }
}

/// Parses a whole number. Here and below, the error is a phrase that follows the quoted line.
pub(super) fn whole(text: &str) -> Result<i32, &'static str> {
    const CAUSE: &str = "is not a whole number";
    let (value, _, rest) = decimal(text).filter(|(value, ..)| value.fract() == 0.0).ok_or(CAUSE)?;
    check_end(rest, CAUSE)?;
    i32::try_from(value as i64).map_err(|_| "is too large a number")
}

/// Whether the line holds only digits, optionally followed by a `!` comment.
pub(super) fn is_bare_count(text: &str) -> bool {
    let (count, rest) = digits(text);
    !count.is_empty() && rest.trim_start().chars().next().is_none_or(|next| next == '!')
}

pub(super) fn hertz(text: &str) -> Result<f64, &'static str> {
    const CAUSE: &str = "is not a frequency above 0 Hz";
    let (hz, _, rest) = decimal(text).filter(|(hz, ..)| hz.is_finite() && *hz > 0.0).ok_or(CAUSE)?;
    check_end(rest, CAUSE).map(|()| hz)
}

/// The base-2 logarithm of a whole number with any number of digits.
fn log2(digits: &str) -> Option<f64> {
    let digits = digits.trim_start_matches('0');
    let (head, tail) = digits.split_at(digits.len().min(SIGNIFICANT_DIGITS));
    Some(head.parse::<f64>().ok()?.log2() + tail.len() as f64 * std::f64::consts::LOG2_10)
}

/// Parses a pitch and returns it in cents. It may be written as cents (with a decimal point or the word "cents"), as
/// steps of an equal temperament (`7\19`), or as a ratio, whose `/1` may be left out.
pub(super) fn pitch(text: &str) -> Result<f64, &'static str> {
    const NO_RATIO: &str = "is no ratio, since both of its numbers must be above zero";
    let (value, has_point, rest) = decimal(text).ok_or(NO_PITCH)?;
    let unit = rest.trim_start().split(|c: char| !c.is_alphabetic() && c != '¢').next().unwrap_or("");
    let says_cents = ["cent", "cents", "¢"].iter().any(|word| unit.eq_ignore_ascii_case(word));
    // Two slashes begin a comment.
    let under = |mark| {
        let after = rest.trim_start().strip_prefix(mark).filter(|after: &&str| !after.starts_with('/'))?;
        Some(digits(after.trim_start()))
    };
    let (cents, rest) = if has_point || says_cents {
        (value, rest)
    } else if let Some((steps, rest)) = under('\\') {
        (1200.0 * value / steps.parse::<f64>().map_err(|_| NO_PITCH)?, rest)
    } else {
        let (denominator, rest) = under('/').unwrap_or(("1", rest));
        let octaves = log2(digits(sign(text).1).0).zip(log2(denominator)).filter(|_| value > 0.0);
        (octaves.map(|(over, under)| 1200.0 * (over - under)).ok_or(NO_RATIO)?, rest)
    };
    check_end(rest, NO_PITCH)?;
    if cents.is_finite() { Ok(cents) } else { Err(NO_PITCH) }
}
