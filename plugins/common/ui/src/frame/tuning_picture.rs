//! A tuning as a picture: each key's pitch over the semitones of equal temperament.

use egui::{Align2, Rect, Role, Stroke, pos2, vec2};
use shared_dsp::math::{key_name, key_to_hz};
use shared_dsp::tuning::Tuning;

use crate::layout::{cut_bottom, cut_top};
use crate::{Gui, theme};

/// An octave from middle C, and a little on either side.
const PITCHES: [f32; 2] = [59.4, 72.6];
/// The room that a note's labels need.
const LABEL_WIDTH: f32 = 21.0;

/// `shift` is the concert pitch's offset in semitones. Bit `n` of `sounding` is set while key `n` sounds.
pub(super) fn show(gui: &mut Gui, rect: Rect, tuning: &Tuning, shift: f32, sounding: u128) {
    let mut area = gui.well(rect);
    let (keys, names) = (cut_top(&mut area, 16.0), cut_bottom(&mut area, 16.0));
    let cents_row = cut_bottom(&mut area, 8.0);
    let x_of = |pitch: f32| egui::remap(pitch, PITCHES[0]..=PITCHES[1], area.left()..=area.right());
    let cell = |row: Rect, x: f32| Rect::from_center_size(pos2(x, row.center().y), vec2(48.0, 16.0));
    for semitone in 60..=72_u8 {
        let x = x_of(semitone.into());
        gui.painter().vline(x, area.y_range(), Stroke::new(1.0, theme::HOVERED));
        gui.text(
            cell(names, x),
            Align2::CENTER_CENTER,
            &key_name(semitone.into()),
            theme::small(),
            theme::MUTED,
        );
    }

    let played = (0..128).filter(|&key| tuning.plays(key)).map(|key| (key, tuning.pitch(key.into())));
    let mut notes: Vec<_> = played.filter(|(_, pitch)| (PITCHES[0]..=PITCHES[1]).contains(pitch)).collect();
    notes.sort_by(|a, b| a.1.total_cmp(&b.1));
    let cents = |pitch: f32| (100.0 * (pitch - pitch.round())).round() as i32;
    let mut free_from = f32::MIN;
    for &(key, pitch) in &notes {
        let (x, colour) = (x_of(pitch), if sounding >> key & 1 == 1 { theme::TEXT } else { gui.accent });
        gui.painter().vline(x, area.shrink(8.0).y_range(), Stroke::new(2.0, colour));
        gui.painter().circle_filled(pos2(x, area.top() + 8.0), 3.5, colour);
        if x >= free_from {
            let off = if cents(pitch) == 0 { "0".into() } else { format!("{:+}", cents(pitch)) };
            gui.text(cell(keys, x), Align2::CENTER_CENTER, &key.to_string(), theme::tiny(), theme::MUTED);
            gui.text(cell(cents_row, x), Align2::CENTER_CENTER, &off, theme::tiny(), colour);
            free_from = x + LABEL_WIDTH;
        }
    }

    let response = gui.sense(rect, Role::Image, "Pitches of the keys", "", false);
    let distance = |pitch: f32| response.hover_pos().map_or(0.0, |at| (x_of(pitch) - at.x).abs());
    let nearest = notes.iter().min_by(|a, b| distance(a.1).total_cmp(&distance(b.1)));
    let help = nearest.map_or_else(
        || "No key sounds in the octave above middle C.".into(),
        |&(key, pitch)| {
            let (hz, name) = (key_to_hz(pitch + shift), key_name(pitch.round() as i32));
            format!(
                "Key {key} sounds at {hz:.2} Hz, {:+} cents from the {name} of equal temperament.",
                cents(pitch)
            )
        },
    );
    gui.explain(&response, &help);
}
