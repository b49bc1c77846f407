//! The scales that need no file. Each is written out as a Scala text, and kept in the project like any other.

use shared_dsp::piano::Temperament;

use super::choice::ScalaText;

/// The simplest ratios of the primes 2, 3 and 5.
const JUST: [&str; 12] =
    ["16/15", "9/8", "6/5", "5/4", "4/3", "45/32", "3/2", "8/5", "5/3", "9/5", "15/8", "2/1"];

#[derive(Clone, Copy)]
enum Notes {
    Ratios(&'static [&'static str]),
    Tempered(Temperament),
    /// This many equal divisions of a frequency ratio.
    Equal(u32, f64),
}

#[derive(Clone, Copy)]
pub struct BuiltIn {
    pub name: &'static str,
    description: &'static str,
    notes: Notes,
}

const fn scale(name: &'static str, notes: Notes, description: &'static str) -> BuiltIn {
    BuiltIn { name, description, notes }
}

pub const BUILT_IN: [BuiltIn; 10] = [
    scale("Just", Notes::Ratios(&JUST), "Pure chords on C, F and G, and rough ones in far keys"),
    scale("Pythagorean", Notes::Tempered(Temperament::Pythagorean), "Pure fifths and wide thirds"),
    scale("Quarter-comma meantone", Notes::Tempered(Temperament::Meantone), "Pure thirds, and a wolf on G#"),
    scale(
        "Werckmeister III",
        Notes::Tempered(Temperament::Werckmeister),
        "Every key playable, each its own colour",
    ),
    scale(
        "Kirnberger III",
        Notes::Tempered(Temperament::Kirnberger),
        "Every key playable, and a pure third on C",
    ),
    scale("Vallotti", Notes::Tempered(Temperament::Vallotti), "Every key playable, with mild differences"),
    scale("19 equal", Notes::Equal(19, 2.0), "Nearly pure minor thirds"),
    scale("24 equal", Notes::Equal(24, 2.0), "Quarter tones"),
    scale("31 equal", Notes::Equal(31, 2.0), "Meantone with no wolf"),
    scale("Bohlen-Pierce", Notes::Equal(13, 3.0), "Thirteen equal steps to the twelfth, and no octaves"),
];

impl BuiltIn {
    pub fn text(&self) -> ScalaText {
        let cents = |cents: f64| format!("{cents:.4}");
        let notes: Vec<String> = match self.notes {
            Notes::Ratios(ratios) => ratios.iter().map(|&ratio| ratio.into()).collect(),
            Notes::Tempered(temperament) => (1..=12)
                .map(|step| cents(f64::from(100 * step) + f64::from(temperament.cents(step))))
                .collect(),
            Notes::Equal(steps, ratio) => (1..=steps)
                .map(|step| cents(1200.0 * ratio.log2() * f64::from(step) / f64::from(steps)))
                .collect(),
        };
        let text = format!("{}\n{}\n{}\n", self.description, notes.len(), notes.join("\n"));
        ScalaText { name: self.name.into(), text }
    }
}
