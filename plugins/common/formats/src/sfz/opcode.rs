//! One `name=value` opcode, with the numbers extracted from its name.

use shared_dsp::math::parse_key_name;

#[derive(Clone, Debug)]
pub struct Opcode {
    /// The name as it was written.
    pub name: String,
    /// The canonical name in lower case, with `#` for each number, as in `lfo#_pitch_oncc#`.
    pub pattern: String,
    pub numbers: Vec<u16>,
    pub value: String,
}

/// Endings and whole names that SFZ's versions spell in several ways.
const ENDINGS: [(&str, &str); 2] = [("chanaft", "_oncc129"), ("polyaft", "_oncc130")];
const SYNONYMS: [(&str, &str); 14] = [
    ("loopmode", "loop_mode"),
    ("loopstart", "loop_start"),
    ("loopend", "loop_end"),
    ("looptype", "loop_type"),
    ("filtype", "fil_type"),
    ("offby", "off_by"),
    ("offmode", "off_mode"),
    ("bendup", "bend_up"),
    ("benddown", "bend_down"),
    ("bendstep", "bend_step"),
    ("rtdecay", "rt_decay"),
    ("polyphony_group", "group"),
    ("pitch", "tune"),
    ("gain", "volume"),
];
/// If one of these precedes `cc` in a name, the opcode is not a controller modulation.
const NOT_MODULATIONS: [&str; 10] =
    ["_on", "lo", "hi", "hd", "real", "set_", "label_", "curve", "smooth", "step"];

fn canonical_name(name: &str) -> String {
    let mut name = name.to_ascii_lowercase();
    if let Some((stem, ending)) = ENDINGS.iter().find_map(|(old, new)| Some((name.strip_suffix(old)?, new)))
        && !matches!(stem, "lo" | "hi")
    {
        name = format!("{}{ending}", stem.trim_end_matches('_'));
    }
    if let Some((owner, quantity)) = name.split_once("_vel2") {
        name = format!("{owner}_{quantity}_oncc131");
    }
    let stem = name.trim_end_matches(|c: char| c.is_ascii_digit());
    if let Some(before) = stem.strip_suffix("cc").filter(|_| stem.len() < name.len())
        && !NOT_MODULATIONS.iter().any(|word| before.ends_with(word))
    {
        name = format!("{}_oncc{}", before.trim_end_matches('_'), &name[stem.len()..]);
    }
    let (base, rest) =
        name.split_at(["_oncc", "_curvecc"].iter().find_map(|word| name.find(word)).unwrap_or(name.len()));
    SYNONYMS
        .iter()
        .find(|(old, _)| *old == base)
        .map_or_else(|| name.clone(), |(_, new)| format!("{new}{rest}"))
}

impl Opcode {
    pub fn new(name: &str, value: &str) -> Self {
        let (mut pattern, mut numbers) = (String::new(), Vec::<u16>::new());
        for letter in canonical_name(name).chars() {
            match (letter.to_digit(10), numbers.last_mut().filter(|_| pattern.ends_with('#'))) {
                (Some(digit), Some(number)) => {
                    *number = number.saturating_mul(10).saturating_add(digit as u16)
                }
                (Some(digit), None) => {
                    numbers.push(digit as u16);
                    pattern.push('#');
                }
                (None, _) => pattern.push(if letter == '#' { '?' } else { letter }),
            }
        }
        Self { name: name.into(), pattern, numbers, value: value.into() }
    }

    /// The number at the start of the value. Like other players, we ignore any text after it.
    pub fn number(&self) -> Option<f64> {
        let is_numeric = |c: char| c.is_ascii_digit() || matches!(c, '+' | '-' | '.');
        let leading = self.value.split(|c| !is_numeric(c)).next()?;
        self.value.parse().or(leading.parse()).ok().filter(|number: &f64| number.abs() < 1e12)
    }

    /// A key by its number or its name, where `c4` is 60.
    pub fn key(&self) -> Option<i32> {
        self.number().map(|number| number as i32).or_else(|| parse_key_name(self.word()))
    }

    pub fn word(&self) -> &str {
        self.value.split_whitespace().next().unwrap_or_default()
    }

    pub fn is(&self, word: &str) -> bool {
        self.word().eq_ignore_ascii_case(word)
    }
}
