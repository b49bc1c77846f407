//! The FM part's page while it plays a DX7 voice.

mod bank;
mod fields;
mod operator;
#[cfg(test)]
mod tests;

use egui::{Align2, Rect};
use quartet_ui::layout::{cells, centred, columns, cut_bottom, cut_right, rows};
use quartet_ui::{Gui, Live, theme};
use shared_dsp::dispatch;
use shared_dsp::fm::OPERATORS;
use shared_dsp::fm::dx7::{Note, NoteControls, Voice};
use shared_dsp::random::Random;
use shared_dsp::simd::Level;

pub use bank::BankPanel;
use fields::{Field, choice, number, stages, switch};

use super::algorithm::{self, Drawing};
use super::panels::KNOB_ROW;
use crate::Synth;
use crate::engine::Settings;
use crate::ids::ID;

const LFO_WAVES: [&str; 6] = ["Triangle", "Saw Down", "Saw Up", "Square", "Sine", "Steps"];

pub fn page(
    gui: &mut Gui,
    live: &Live<Synth>,
    settings: &Settings,
    bank: &mut BankPanel,
    selected: &mut usize,
    area: Rect,
) {
    let mut voice = live.store().data().voice;
    let before = voice;
    let [list, rest] = columns(area, [1.0, 4.3]);
    let [top, bottom] = rows(rest, [1.15, 1.0]);
    let [wiring, own] = columns(top, [1.0, 2.5]);
    self::wiring(gui, wiring, &mut voice, selected);
    let view = live.view().dx7;
    operator::panel(gui, own, &mut voice, selected, view.map(|view| view.stages));
    let [sound, pitch, lfo] = columns(bottom, [1.0, 1.1, 1.4]);
    tone(gui, sound, &voice, view.map_or(settings.fm.1.brightness, |view| view.brightness));
    let area = gui.panel(pitch, "Pitch Envelope");
    stages(gui, area, "Pitch", &mut voice.pitch, None);
    self::lfo(gui, lfo, &mut voice);
    bank.show(gui, live, list, &mut voice);
    if voice != before
        && let Err(cause) = live.store().edit(|document| document.dx7.voice = voice)
    {
        live.store().report_error(format!("The voice is unchanged: {cause}."));
    }
}

fn wiring(gui: &mut Gui, rect: Rect, voice: &mut Voice, selected: &mut usize) {
    let (mut area, mut bar) = gui.panel_with(rect, "Algorithm", None);
    let names = Vec::from_iter((1..=32).map(|number| number.to_string()));
    let help = "How the operators are wired. The bottom row is heard; the others colour it.";
    let list = centred(cut_right(&mut bar, 64.0), 64.0, 20.0);
    if let Some(chosen) = gui.dropdown(list, "DX7 Algorithm", &names, voice.algorithm.into(), help) {
        voice.algorithm = chosen as u8;
    }
    let [feedback, transpose, sync] = columns(cut_bottom(&mut area, fields::HEIGHT), [1.0; 3]);
    let help =
        "Feeds the operator with the loop back into itself, which turns its sine to a saw and then to noise.";
    number(gui, feedback, &mut voice.feedback, Field::new("Feedback", 7, help));
    let field = Field::new("Transpose", 48, "Moves the whole voice, in semitones.");
    number(gui, transpose, &mut voice.transpose, Field { zero: 24, ..field });
    let help =
        "Starts each note's operators in step. Off, the notes of a chord each begin a little differently.";
    switch(gui, sync, &mut voice.key_sync, "Key Sync", help);
    let drawing = Drawing {
        algorithm: voice.routing().algorithm,
        is_silent: voice.operators.map(|operator| operator.level == 0),
        is_fed_back: std::array::from_fn(|n| n == voice.routing().fed && voice.feedback > 0),
    };
    algorithm::diagram(gui, area, &drawing, selected);
}

fn tone(gui: &mut Gui, rect: Rect, voice: &Voice, brightness: f32) {
    let mut area = super::fm::tone_panel(gui, rect);
    gui.row(cut_bottom(&mut area, KNOB_ROW), &[ID.fm.brightness, ID.fm.sweep]);
    let inside = gui.well(area);
    match two_cycles(voice, brightness) {
        Some(wave) => gui.waveform(inside, &wave),
        None => gui.text(inside, Align2::CENTER_CENTER, "No operator is heard", theme::small(), theme::MUTED),
    }
}

/// Renders two cycles of the voice for display, with its envelopes at their peaks.
fn two_cycles(voice: &Voice, brightness: f32) -> Option<Vec<f32>> {
    const RATE: f32 = 48_000.0;
    const KEY: f32 = 54.0;
    const SHOWN: usize = 519;
    let mut steady = *voice;
    (steady.transpose, steady.vibrato, steady.pitch.levels) = (24, 0, [50; 4]);
    for n in 0..OPERATORS {
        let envelope = &mut steady.operators[n].envelope;
        (envelope.rates, envelope.levels) = ([99; 4], [envelope.levels.into_iter().max().unwrap_or(0); 4]);
    }
    let (mut note, mut playing) =
        (Note::new(&steady, KEY, 0.8, None, &mut Random::new(0)), NoteControls::at(KEY));
    playing.brightness = brightness;
    let mut out = [0.0; 2 * SHOWN];
    dispatch!(Level::baseline(), simd => note.render(simd, &playing, RATE, &mut out));
    let peak = out.iter().fold(0.0, |peak, x| x.abs().max(peak));
    (peak > 0.0).then(|| out[SHOWN..].iter().map(|x| 0.85 * x / peak).collect())
}

fn lfo(gui: &mut Gui, rect: Rect, voice: &mut Voice) {
    let area = gui.panel(rect, "The Voice's LFO");
    let mut cells = cells(area, 3, 3, 4.0);
    let mut next = || cells.next().unwrap_or(area);
    choice(
        gui,
        next(),
        &mut voice.lfo_wave,
        "Wave",
        &LFO_WAVES,
        "The path that the LFO takes. Steps is random.",
    );
    for (value, field) in [
        (&mut voice.lfo_speed, Field::new("Speed", 99, "How fast the LFO runs: 35 is a vibrato of 6 Hz.")),
        (&mut voice.lfo_delay, Field::new("Delay", 99, "How long the LFO waits after a key goes down.")),
        (&mut voice.vibrato, Field::new("Pitch Depth", 99, "How much of its pitch range the LFO uses.")),
        (
            &mut voice.vibrato_range,
            Field::new("Pitch Range", 7, "The most that the LFO can move the pitch: 7 is an octave."),
        ),
        (
            &mut voice.tremolo,
            Field::new("Level Depth", 99, "How far the LFO lowers the operators that have LFO turned up."),
        ),
    ] {
        number(gui, next(), value, field);
    }
    switch(gui, next(), &mut voice.lfo_sync, "Restart", "Starts the LFO's cycle with each note.");
}
