//! The capture's panel: its waveform, and the buttons that record and play it.

use egui::{Align2, Rect, Stroke};
use quartet_runtime::state::files::file_name;
use quartet_ui::layout::{centred, columns, cut_bottom, cut_left, point};
use quartet_ui::{FileKind, Gui, Job, Live, theme};

use crate::MakeMeBetter;
use crate::document::load_capture;
use crate::engine::{CAPTURE_SECONDS, Command};
use crate::ids::ID;

/// Makes the whole window a drop target for an audio file. Returns the job that loads a dropped file.
pub fn offer_target(gui: &mut Gui, live: &Live<MakeMeBetter>) -> Option<Job> {
    let path = gui.file_target(gui.anywhere(), FileKind::AUDIO, "Drop to make this the capture")?;
    Some(Job::start(format!("Loading {}", file_name(&path)), live, move |project, progress| {
        load_capture(project, &path, progress).map_err(|error| format!("{error}. The capture is unchanged."))
    }))
}

pub fn show(gui: &mut Gui, live: &mut Live<MakeMeBetter>, rect: Rect, loading: &mut Option<Job>) {
    let mut inside = gui.panel(rect, "Capture");
    let (capture, view) = (live.store().document().capture.clone(), live.view());
    let (recorded, position) = (view.recorded_seconds, view.replay_position);
    let playing = recorded.is_none() && (position.is_some() || view.step.is_some() || view.is_droning);
    let can_play = capture.is_some() || view.is_frozen;

    let mut trigger = cut_bottom(&mut inside, theme::ROW);
    gui.text(cut_left(&mut trigger, 62.0), Align2::LEFT_CENTER, "Play From", theme::small(), theme::MUTED);
    gui.dimmed(capture.is_none(), |gui| gui.selector(trigger, ID.trigger));
    let [record, play] = columns(cut_bottom(&mut inside, theme::ROW), [1.0, 1.0]);
    let help = "Records the next ten seconds of your voice into the project. Click again to end it sooner.";
    if gui.toggle(record, "Record", recorded.is_some(), help) {
        live.send(if recorded.is_some() { Command::Stop } else { Command::Record });
    }
    let (text, command, help) = match playing {
        true => ("Stop", Command::Stop, "Stops the capture and the melody."),
        false => {
            ("Play", Command::Play, "Plays the capture in place of your voice, or else the frozen sound.")
        }
    };
    if gui.dimmed(!can_play && !playing, |gui| gui.toggle(play, text, position.is_some(), help)) {
        live.send(command);
    }

    if Job::show(loading, gui, centred(inside, inside.width(), theme::ROW)) {
        return;
    }
    let area = gui.well(inside);
    let say = |gui: &Gui, text: &str, colour| {
        gui.paragraph(area, Align2::CENTER_CENTER, text, theme::small(), colour)
    };
    match (recorded, capture) {
        (Some(0.0), _) => say(gui, "Sing now. Recording begins with your voice.", gui.accent),
        (Some(seconds), _) => {
            let done = area.with_max_x(point(area, seconds / CAPTURE_SECONDS, 0.0).x);
            gui.painter().rect_filled(done, 2.0, gui.accent.gamma_multiply(0.3));
            say(gui, &format!("Recording: {seconds:.1} of 10 s"), theme::TEXT);
        }
        (None, None) => {
            say(gui, "Record a note or drop a file, and play it with no microphone.", theme::MUTED)
        }
        (None, Some(audio)) => {
            gui.waveform(area, &audio.channels()[0]);
            if let Some(position) = position {
                let x = point(area, (position / audio.frames() as f64) as f32, 0.0).x;
                gui.painter().vline(x, area.y_range(), Stroke::new(1.0, theme::TEXT));
            }
            gui.text(
                area,
                Align2::RIGHT_BOTTOM,
                &format!("{:.1} s", audio.seconds()),
                theme::tiny(),
                theme::MUTED,
            );
        }
    }
}
