//! The editor. The first tab has the input status and the melodies or pitch correction; the second has the learned notes,
//! and the third the signal path.

mod capture;
mod hints;
mod input_status;
mod lane;
mod notes;
mod steps;
#[cfg(test)]
mod tests;
mod timing;
mod tone;
mod trace;
mod tune;

use std::ops::RangeInclusive;

use egui::{Align2, Color32, Rect};
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_left, cut_right, cut_top, rows};
use quartet_ui::{Gui, Live, Pages, Task, theme};

use crate::MakeMeBetter;
use crate::engine::{MELODIES, Notes};
use crate::ids::ID;

#[derive(Default)]
pub struct VoicePages {
    lanes: [lane::LaneEditor; MELODIES],
    trace: trace::TraceView,
    notes: notes::NotesPage,
    loading: Option<Task>,
}

impl Pages<MakeMeBetter> for VoicePages {
    const ACCENT: Color32 = Color32::from_rgb(0xff, 0x7e, 0xb6);
    const TABS: &[&str] = &["Sing", "Notes", "Sound"];
    const GUIDE: &[(&str, &str)] = &[
        (
            "Sing one note",
            "Put this on a track that your microphone plays through, wear headphones, and sing \"aah\". You will hear a tune in your own voice.",
        ),
        (
            "Change the tune",
            "Type 1 to 8 for the notes of the scale, x for a rest and - to hold. Or drag the steps up and down. Fill more lanes for harmony.",
        ),
        ("Or play it", "Switch Notes to MIDI and hold a chord while you sing: each key is one more of you."),
        (
            "Or sing in tune",
            "Choose Tune and sing a song. Take the key that it suggests, and switch on voices for a harmony.",
        ),
        (
            "Fix a note",
            "On the Notes page, turn on Listen and play the song. Then drag any note to where it should be.",
        ),
        (
            "Rest your voice",
            "Freeze holds the sound that you are making. Record keeps up to ten seconds in the project, to play later.",
        ),
    ];
    const KEYBOARD: Option<RangeInclusive<u8>> = Some(36..=96);

    fn show(&mut self, gui: &mut Gui, live: &mut Live<MakeMeBetter>, tab: usize, area: Rect) {
        timing::show(gui, live);
        match tab {
            0 => self.sing(gui, live, area),
            1 => self.notes.show(gui, live, area),
            _ => sound(gui, live, area),
        }
        if let Some(job) = capture::offer_target(gui, live) {
            self.loading = Some(job);
            gui.turn_to(0);
        }
    }
}

impl VoicePages {
    fn sing(&mut self, gui: &mut Gui, live: &mut Live<MakeMeBetter>, mut area: Rect) {
        let mut top = cut_top(&mut area, 196.0);
        let (voice, capture) = (cut_right(&mut top, 216.0), cut_right(&mut top, 196.0));
        self.trace.show(gui, live, top);
        capture::show(gui, live, capture, &mut self.loading);
        let (inside, bar) = gui.panel_with(voice, "Voice", None);
        gui.latch(bar.with_min_x(bar.right() - 70.0), ID.freeze, "Freeze");
        let [upper, lower] = rows(inside, [1.0, 1.0]);
        gui.grid(upper, 3, &[ID.mix, ID.formant, ID.glide]);
        let (notes, [vibrato, humanise, spread]) = (live.settings().notes, columns(lower, [1.0; 3]));
        gui.control(vibrato, ID.vibrato);
        gui.control(humanise, ID.humanise);
        gui.dimmed(notes == Notes::Sung, |gui| gui.control(spread, ID.spread));

        let (inside, mut bar) = gui.panel_with(area, "Mode", None);
        modes(gui, cut_left(&mut bar, 196.0));
        if notes == Notes::Sung {
            return tune::show(gui, live, bar, inside);
        }
        gui.dimmed(notes == Notes::Midi, |gui| {
            key_and_clock(gui, live, bar);
            for (index, (lane, row)) in self.lanes.iter_mut().zip(cells(inside, 1, MELODIES, 6.0)).enumerate()
            {
                lane.show(gui, live, index, row);
            }
        });
    }
}

/// Shows Melody, MIDI and Tune as one choice, though Tune is a separate switch that overrides the other two.
fn modes(gui: &mut Gui, mut rect: Rect) {
    let tune = rect.with_min_x(rect.right() - 64.0);
    rect.max.x = tune.left() - 2.0;
    if gui.is_on(ID.tune.on) {
        let choices = [("Melody", "Sings the written melodies."), ("MIDI", "Sings the keys that you play.")];
        for (index, (cell, (text, help))) in cells(rect, 2, 1, 2.0).zip(choices).enumerate() {
            if gui.toggle(cell, text, false, help) {
                gui.set(ID.notes, index as f32);
                gui.set(ID.tune.on, 0.0);
            }
        }
    } else {
        gui.segments(rect, ID.notes);
    }
    gui.latch(tune, ID.tune.on, "Tune");
}

/// The melodies' key and clock, along a title bar.
fn key_and_clock(gui: &mut Gui, live: &Live<MakeMeBetter>, mut bar: Rect) {
    let label = |gui: &mut Gui, bar: &mut Rect, text: &str| {
        gui.text(cut_right(bar, 38.0), Align2::RIGHT_CENTER, text, theme::small(), theme::MUTED);
    };
    let tempo = cut_right(&mut bar, 136.0);
    match live.view().host_bpm {
        Some(bpm) => gui.text(
            tempo,
            Align2::LEFT_CENTER,
            &format!("{bpm:.1} bpm, from the host"),
            theme::small(),
            theme::TEXT,
        ),
        None => gui.bar(tempo, ID.tempo),
    }
    gui.claim(ID.tempo);
    label(gui, &mut bar, "Tempo");
    for (id, width) in [(ID.start, 88.0), (ID.step, 94.0), (ID.scale, 130.0), (ID.key, 92.0)] {
        gui.selector(cut_right(&mut bar, width), id);
        let text = gui.spec(id).label;
        label(gui, &mut bar, text);
    }
}

fn sound(gui: &mut Gui, live: &Live<MakeMeBetter>, mut area: Rect) {
    let settings = live.settings();
    let [input, voice] = columns(cut_top(&mut area, 136.0), [7.9, 4.3]);
    let (mut inside, mut bar) = gui.panel_with(input, "Input", None);
    for (id, text) in
        [(ID.hold_best, "Hold Best"), (ID.settle, "Wait for Note"), (ID.ignore_room, "Ignore Room")]
    {
        gui.latch(cut_right(&mut bar, 104.0), id, text);
    }
    let mut knobs = centred(cut_right(&mut inside, 320.0), 320.0, 86.0);
    gui.grid(centred(inside, inside.width(), 86.0), 3, &[ID.source, ID.channel, ID.range]);
    let evening = cut_right(&mut knobs, 74.0);
    gui.grid(knobs, 3, &[ID.gate, ID.rumble, ID.consonants]);
    gui.dimmed(settings.notes == Notes::Sung, |gui| gui.control(evening, ID.evening));
    let inside = gui.panel(voice, "Voice");
    gui.row(inside, &[ID.formant, ID.glide, ID.vibrato, ID.humanise, ID.spread]);

    let [keys, mix, reverb] = columns(cut_bottom(&mut area, 136.0), [7.2, 1.5, 3.5]);
    let inside = gui.panel(keys, "MIDI Notes");
    gui.dimmed(settings.notes == Notes::Melody, |gui| {
        gui.grid(inside, 5, &[ID.attack, ID.release, ID.velocity, ID.bend_range, ID.mpe]);
    });
    let inside = gui.panel(mix, "Mix");
    gui.control(inside, ID.mix);
    let inside = gui.panel(reverb, "Reverb");
    gui.grid(inside, 3, &[ID.reverb.mix, ID.reverb.decay, ID.reverb.damping]);

    let [drive, filter, shape] = columns(area, [1.3, 5.9, 5.0]);
    let inside = gui.panel(drive, "Distortion");
    gui.control(centred(inside, inside.width(), 100.0), ID.drive);
    tone::filter(gui, live, filter);
    tone::shape(gui, &settings, live.view().progress, shape);
}
