//! The input status: the sung note with its tuning, or a description of the input when it has no pitch.

use egui::{Align2, Rect, Role, vec2};
use quartet_ui::layout::cut_bottom;
use quartet_ui::{Gui, theme};
use shared_dsp::math::key_name;
use shared_dsp::psola::InputClass;

use crate::engine::{Bus, View};

/// Returns the status text, and advice to go with it.
fn describe(view: &View) -> (String, &'static str) {
    let (words, advice) = match (view.heard, view.sung_key) {
        _ if view.is_clipping => {
            ("Clipping", "The input reaches full scale. Turn the microphone down, or step back.")
        }
        (_, Some(key)) => {
            let cents = (100.0 * (key - key.round())).round() as i32;
            return (format!("{cents:+} cents").replace('-', "−"), "The note that you are singing.");
        }
        _ if view.is_frozen => ("Frozen", "The voices sing from the frozen sound."),
        _ if view.holding => ("Holding", "The voices sing on from your last note."),
        (InputClass::TooQuiet, _) => ("Too quiet", "Sing closer, turn the microphone up, or lower Gate."),
        (InputClass::Hum, _) => {
            ("Only hum", "Mains hum is coming in, and no voice. Ignore Room leaves it out.")
        }
        (InputClass::Noise, _) => {
            ("Only noise", "The room is coming in, and no voice. Ignore Room leaves it out.")
        }
        (InputClass::Nothing, _) => ("Silence", "Nothing is coming in."),
        _ => ("No pitch", "There is sound, but no note: breath, noise, or several notes at once."),
    };
    (words.into(), advice)
}

pub fn show(gui: &mut Gui, view: &View, mut rect: Rect) {
    let source = match (view.replay_position, view.bus) {
        (Some(_), _) => "Capture",
        (None, Bus::Main) => "Main input",
        (None, Bus::Sidechain) => "Sidechain",
    };
    gui.text(cut_bottom(&mut rect, 12.0), Align2::CENTER_CENTER, source, theme::small(), theme::MUTED);
    gui.meter(cut_bottom(&mut rect, 6.0), &[view.input_rms]);
    let (name, (words, advice)) = (view.sung_key.map(|key| key_name(key.round() as i32)), describe(view));
    gui.sense(
        rect,
        Role::Label,
        &format!("Detected note: {}, {words}", name.as_deref().unwrap_or("none")),
        advice,
        false,
    );
    let area = gui.well(rect);
    let colour = if view.is_clipping { theme::ERROR } else { theme::TEXT };
    let Some(name) = name else {
        return gui.text(area, Align2::CENTER_CENTER, &words, theme::bold(14.0), colour);
    };
    gui.text(area.translate(vec2(0.0, -10.0)), Align2::CENTER_CENTER, &name, theme::bold(34.0), colour);
    let colour = if view.is_clipping { colour } else { theme::MUTED };
    gui.text(area.translate(vec2(0.0, 24.0)), Align2::CENTER_CENTER, &words, theme::small(), colour);
}
