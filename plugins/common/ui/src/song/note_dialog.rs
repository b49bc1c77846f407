//! Typing a note's pitch, time, length, velocity and source.

use egui::{Align2, Key, vec2};
use shared_dsp::math::{hz_to_key, key_name, key_to_hz, parse_key_name};
use shared_dsp::song::{BEAT, Measure, Note};

use crate::layout::{cut_bottom, cut_left, cut_right, cut_top};
use crate::{Gui, theme};

const FIELDS: [(&str, &str); 4] = [
    ("Pitch", "A4, Bb2 or 432 Hz"),
    ("Time", "beats from the start, or 1.5 s"),
    ("Length", "beats, such as 1/2, or 250 ms"),
    ("Velocity", "1 to 127"),
];

pub struct NoteDialog {
    index: usize,
    note: Note,
    texts: [String; 4],
    fresh: bool,
    complaint: Option<String>,
}

impl NoteDialog {
    /// For the note at `index` in its measure.
    pub fn new(index: usize, note: Note) -> Self {
        Self { index, note, texts: texts(&note), fresh: true, complaint: None }
    }

    /// The part of the note being edited.
    pub fn part(&self) -> u8 {
        self.note.part
    }

    /// Draws the dialog; call it every frame. It clears `slot` on closing. `sources` names the strings or zones that
    /// can play the note. If it is empty, that choice is hidden and the pitch is rounded to the nearest key.
    pub fn show(slot: &mut Option<Self>, gui: &mut Gui, measure: &mut Measure, bpm: f64, sources: &[String]) {
        let (Some(dialog), mut done) = (slot.as_mut(), false) else { return };
        let height = if sources.is_empty() { 190.0 } else { 224.0 };
        let dismissed = gui.dialog("Note", vec2(420.0, height), |gui, mut area| {
            let mut entered = false;
            for (text, (label, example)) in dialog.texts.iter_mut().zip(FIELDS) {
                let mut row = cut_top(&mut area, 26.0);
                gui.text(cut_left(&mut row, 64.0), Align2::LEFT_CENTER, label, theme::body(), theme::TEXT);
                let field = gui.text_field(cut_left(&mut row, 150.0), label, text, "");
                gui.text(row, Align2::LEFT_CENTER, example, theme::small(), theme::MUTED);
                if !gui.ui.is_sizing_pass() && std::mem::take(&mut dialog.fresh) {
                    gui.focus_all(field.id, text);
                }
                entered |= field.lost_focus() && gui.ui.input(|input| input.key_pressed(Key::Enter));
            }
            if !sources.is_empty() {
                let mut row = cut_top(&mut area, 26.0);
                gui.text(cut_left(&mut row, 64.0), Align2::LEFT_CENTER, "String", theme::body(), theme::TEXT);
                let options = [&["Nearest".into()], sources].concat();
                let current = dialog.note.source.map_or(0, |source| usize::from(source) + 1);
                if let Some(chosen) = gui.dropdown(cut_left(&mut row, 150.0), "String", &options, current, "")
                {
                    dialog.note.source = (chosen as u8).checked_sub(1);
                }
                gui.text(
                    row,
                    Align2::LEFT_CENTER,
                    "the recording it is made from",
                    theme::small(),
                    theme::MUTED,
                );
            }
            let mut foot = cut_bottom(&mut area, theme::ROW);
            gui.text(
                area,
                Align2::LEFT_CENTER,
                dialog.complaint.as_deref().unwrap_or(""),
                theme::small(),
                theme::ERROR,
            );
            entered |= gui.main_button(cut_right(&mut foot, 80.0), "OK", "");
            done = gui.button(cut_right(&mut foot, 80.0), "Cancel", "");
            match entered.then(|| dialog.typed(bpm, measure.ticks())) {
                Some(Ok(note)) => {
                    let note = Note { cents: if sources.is_empty() { 0.0 } else { note.cents }, ..note };
                    measure.notes.get_mut(dialog.index).map(|old| std::mem::replace(old, note));
                    done = true;
                }
                Some(Err(complaint)) => dialog.complaint = Some(complaint),
                None => {}
            }
        });
        slot.take_if(|_| done || dismissed);
    }

    fn typed(&self, bpm: f64, measure_ticks: u32) -> Result<Note, String> {
        // A field that was left alone keeps its value, which its text may have rounded.
        let (mut note, shown) = (self.note, texts(&self.note));
        let changed = |field: usize| Some(self.texts[field].as_str()).filter(|text| *text != shown[field]);
        if let Some(text) = changed(0) {
            let pitch = pitch(text).ok_or("The pitch must be a name from C-1 to G9, or 8 Hz to 12.5 kHz.")?;
            (note.key, note.cents) = (pitch.round() as u8, (1e4 * (pitch - pitch.round())).round() / 100.0);
        }
        if let Some(text) = changed(1) {
            let start = ticks(text, bpm).filter(|&start| start < measure_ticks);
            note.start = start
                .ok_or_else(|| format!("The time must be from 0 to under {} beats.", beats(measure_ticks)))?;
        }
        if let Some(text) = changed(2) {
            note.length = ticks(text, bpm)
                .filter(|&length| length > 0)
                .ok_or("The length must be a number of beats or seconds above 0.")?;
        }
        if let Some(text) = changed(3) {
            note.velocity = text
                .trim()
                .parse()
                .ok()
                .filter(|velocity| (1..128).contains(velocity))
                .ok_or("The velocity must be from 1 to 127.")?;
        }
        Ok(note)
    }
}

fn beats(ticks: u32) -> f64 {
    (f64::from(ticks) / f64::from(BEAT) * 1000.0).round() / 1000.0
}

fn texts(note: &Note) -> [String; 4] {
    let pitch = if note.cents == 0.0 {
        key_name(note.key.into())
    } else {
        format!("{:.2} Hz", key_to_hz(note.pitch()))
    };
    [pitch, beats(note.start).to_string(), beats(note.length).to_string(), note.velocity.to_string()]
}

/// Parses a number or a fraction, and the unit after it.
fn quantity(text: &str) -> Option<(f64, String)> {
    let text = text.trim().to_lowercase().replace(',', ".");
    let (number, unit) = text.split_at(text.find(char::is_alphabetic).unwrap_or(text.len()));
    let (top, bottom) = number.split_once('/').unwrap_or((number, "1"));
    Some((top.trim().parse::<f64>().ok()? / bottom.trim().parse::<f64>().ok()?, unit.into()))
}

/// Parses a note name or a frequency, as a fractional MIDI key.
fn pitch(text: &str) -> Option<f32> {
    let in_hz = || match quantity(text)? {
        (hz, unit) if matches!(&*unit, "" | "hz") => Some(hz_to_key(hz as f32)),
        (khz, unit) => matches!(&*unit, "k" | "khz").then(|| hz_to_key(1000.0 * khz as f32)),
    };
    parse_key_name(text).map(|key| key as f32).or_else(in_hz).filter(|key| (-0.49..127.49).contains(key))
}

fn ticks(text: &str, bpm: f64) -> Option<u32> {
    let (number, unit) = quantity(text)?;
    let beats = match &*unit {
        "" | "b" | "beat" | "beats" => number,
        "bar" | "bars" => 4.0 * number,
        "s" | "sec" | "second" | "seconds" => number * bpm / 60.0,
        "ms" => number * bpm / 60_000.0,
        _ => return None,
    };
    Some((beats * f64::from(BEAT)).round())
        .filter(|ticks| (0.0..=f64::from(Measure::LONGEST)).contains(ticks))
        .map(|ticks| ticks as u32)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn pitches_and_times_read_as_people_type_them() {
        for text in ["A4", " a4 ", "440", "440,0 Hz", "0.44k", "440HZ"] {
            assert_eq!(pitch(text), Some(69.0), "{text}");
        }
        for text in ["0.5", "0,5", "1/2", "1 / 2 beat", "250 ms", "0.25s", "1/8 bar"] {
            assert_eq!(ticks(text, 120.0), Some(BEAT / 2), "{text}");
        }
        assert!(["", "H2", "0", "-440", "C12", "nan", "3 s"].iter().all(|text| pitch(text).is_none()));
        assert!(["", "-1", "1/0", "0/0", "soon", "1e9"].iter().all(|text| ticks(text, 120.0).is_none()));
    }
}
