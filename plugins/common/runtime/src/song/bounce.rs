//! Renders a song to audio.

use shared_dsp::audio::Audio;
use shared_dsp::song::{self, BEAT};
use shared_dsp::time::{CONTROL_PERIOD, Transport};

use super::Composer;
use crate::offline::Offline;
use crate::state::Patch;

/// The longest export in stereo frames: half an hour at 48 kHz, which takes 0.7 GB.
const MAX_FRAMES: f64 = 86_400_000.0;
const LONGEST_TAIL_SECONDS: f64 = 30.0;
/// A tail has ended after a second under −90 dBFS.
const QUIET: f32 = 3e-5;

/// Renders the song once at `bpm`, with its tail. If `as_loop` is set, the result has exactly the song's length, and
/// the tail is mixed into its start. `progress` cancels by returning false.
pub fn bounce<P: Composer>(
    mut patch: Patch<P>,
    rate: f32,
    bpm: f64,
    as_loop: bool,
    progress: &mut dyn FnMut(f32) -> bool,
) -> Result<Audio, String> {
    let song = P::song_mut(&mut patch.document);
    (song.looping, song.follow_host, song.bpm) = (false, false, bpm);
    let timeline = song.timeline();
    let ticks = timeline.notes().iter().map(song::Note::end).fold(timeline.ticks(), u32::max);
    let frames = f64::from(ticks) / f64::from(BEAT) * 60.0 / bpm * f64::from(rate);
    if frames > MAX_FRAMES {
        return Err(format!("it lasts over {:.0} minutes", MAX_FRAMES / f64::from(rate) / 60.0));
    }
    let mut instance = Offline::new(patch, rate)?;
    instance.send(P::command(song::Command::Play(0)));

    let (mut channels, mut last_heard) = (vec![Vec::new(); 2], frames.ceil() as usize);
    let longest = (frames + LONGEST_TAIL_SECONDS * f64::from(rate)) as usize;
    for start in (0..longest).step_by(CONTROL_PERIOD) {
        if start > last_heard + rate as usize {
            break;
        }
        if start % (256 * CONTROL_PERIOD) == 0 && !progress((start as f64 / frames) as f32) {
            return Err("it was cancelled".into());
        }
        let beat = start as f64 / f64::from(rate) * bpm / 60.0;
        let transport = Transport { playing: true, bpm: Some(bpm), beat: Some(beat), loop_beats: None };
        let broke_down = || format!("its sound broke down after {:.1} s", start as f32 / rate);
        let block = instance.render(transport, &[]).ok_or_else(broke_down)?;
        channels.iter_mut().zip(block).for_each(|(channel, block)| channel.extend(block));
        if block.as_flattened().iter().any(|x| x.abs() > QUIET) {
            last_heard = last_heard.max(start + CONTROL_PERIOD);
        }
    }
    channels.iter_mut().for_each(|channel| channel.truncate(last_heard));
    if as_loop {
        let length = (f64::from(timeline.ticks()) / f64::from(BEAT) * 60.0 / bpm * f64::from(rate))
            .round()
            .max(1.0) as usize;
        for channel in &mut channels {
            (length..channel.len()).for_each(|at| channel[at % length] += channel[at]);
            channel.resize(length, 0.0);
        }
    }
    Ok(Audio::new(rate as u32, channels))
}
