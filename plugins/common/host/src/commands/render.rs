//! `render`: play a built CLAP offline into a WAV file.

use std::io::{BufWriter, IsTerminal, Write};
use std::ops::{ControlFlow, Range};
use std::path::PathBuf;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, bail, ensure};
use indicatif::{ProgressBar, ProgressStyle};
use shared_dsp::audio::{Audio, AudioFile};
use shared_dsp::time::DEFAULT_BPM;
use tempfile::NamedTempFile;

use super::sung_notes;
use crate::midi::{MidiFile, TempoMap};
use crate::whole_file::write_whole;
use crate::{Blocks, Bundle, Heard, HostEvent, Plugin, Processor, Recipe, Stereo, Take};

/// A tail has ended after this long under −90 dBFS. Echoes can leave long gaps.
const QUIET_SECONDS: f64 = 5.5;
const QUIET: f32 = 3.2e-5;
const LONGEST_TAIL_SECONDS: f64 = 60.0;
/// Samples between automation points, whatever the block size.
const AUTOMATION_STEP: usize = 32;
/// A WAV file holds 4 GiB.
pub const MAX_FRAMES: usize = 500_000_000;

#[derive(clap::Args)]
#[command(allow_negative_numbers = true)]
pub struct Options {
    pub plugin: Plugin,
    /// The WAV file to write (stereo, 32-bit float)
    #[arg(short, long, value_name = "OUT.wav")]
    output: Option<PathBuf>,
    /// A MIDI file to play, of format 0 or 1, with its tempo map
    #[arg(long, value_name = "FILE")]
    midi: Option<PathBuf>,
    /// Audio for the main input
    #[arg(long, value_name = "FILE")]
    input: Option<PathBuf>,
    /// Audio for the sidechain
    #[arg(long, value_name = "FILE")]
    sidechain: Option<PathBuf>,
    /// The sample rate in Hz [default: the input's, else 48000]
    #[arg(long, value_parser = within(8000.0, 768_000.0))]
    rate: Option<f64>,
    /// Samples in a block
    #[arg(long, default_value_t = 256, value_parser = clap::value_parser!(u32).range(1..=65_536))]
    block: u32,
    /// The host's tempo; notes from --midi keep their own times [default: the MIDI file's or the song's]
    #[arg(long, value_parser = within(1.0, 1000.0))]
    bpm: Option<f64>,
    /// The exact length [default: that of what is played, and its tail]
    #[arg(long, value_parser = within(0.001, 86_400.0))]
    seconds: Option<f64>,
    /// Move a parameter evenly from one plain value to another over the render; repeatable
    #[arg(long, value_name = "ID=FROM..TO", value_parser = sweep)]
    automate: Vec<[String; 3]>,
    /// A factory or user preset, or a preset file
    #[arg(long, value_name = "NAME|FILE")]
    preset: Option<String>,
    /// The first melody lane; switches to melody mode
    #[arg(long, value_name = "TEXT", allow_hyphen_values = true)]
    melody: Option<String>,
    /// An audio file, a folder of them, or a library (SFZ, SoundFont, Decent Sampler or Bitwig), which replaces the sampler's zones
    #[arg(long, value_name = "FILE", group = "programs")]
    sample: Option<PathBuf>,
    /// One of the DX7 bank's voices or the library's programs, from 1; a library's further banks count on by 128 [default: its first]
    #[arg(long, value_name = "N", requires = "programs", value_parser = clap::value_parser!(u16).range(1..))]
    program: Option<u16>,
    /// A MIDI file for the sequencer, which loops it and follows the host
    #[arg(long, value_name = "FILE.mid")]
    song: Option<PathBuf>,
    /// DX7 voices for the synth's FM part. With no --preset, nothing else sounds and all effects are off
    #[arg(long, value_name = "FILE.syx", group = "programs")]
    dx7: Option<PathBuf>,
    /// A wavetable or a pitched recording for the synth's first oscillator, at its first frame
    #[arg(long, value_name = "FILE")]
    wavetable: Option<PathBuf>,
    /// A Scala scale. With no --keymap, key 60 is its first degree, at 261.63 Hz
    #[arg(long, value_name = "FILE.scl")]
    tuning: Option<PathBuf>,
    /// A Scala keyboard map, for --tuning, or else for the preset's scale or equal temperament
    #[arg(long, value_name = "FILE.kbm")]
    keymap: Option<PathBuf>,
    /// Set a parameter to a plain value, a value with its unit, or a choice; repeatable
    #[arg(long, value_name = "ID=VALUE", value_parser = assignment)]
    set: Vec<(String, String)>,
    /// Write the state as a preset file; needs no -o
    #[arg(long, value_name = "FILE")]
    save_preset: Option<PathBuf>,
    /// First play the input through once, for Make Me Better to learn its notes
    #[arg(long)]
    listen: bool,
    /// Write the notes that --listen has learned, at their times in the input; needs no -o
    #[arg(long, value_name = "FILE.mid", requires = "listen")]
    take_notes: Option<PathBuf>,
    /// Write the notes that Make Me Better sends as it plays, at their times in the input; turns send_notes on; needs no -o
    #[arg(long, value_name = "FILE.mid")]
    notes_out: Option<PathBuf>,
}

impl Options {
    fn outputs(&self) -> impl Iterator<Item = &PathBuf> {
        [&self.output, &self.save_preset, &self.take_notes, &self.notes_out].into_iter().flatten()
    }

    fn check_outputs(&self) -> Result<()> {
        let sources = [
            &self.midi,
            &self.input,
            &self.sidechain,
            &self.sample,
            &self.song,
            &self.dx7,
            &self.wavetable,
            &self.tuning,
            &self.keymap,
        ];
        for output in self.outputs() {
            let is_output = |source: &PathBuf| {
                source.canonicalize().is_ok_and(|source| Some(source) == output.canonicalize().ok())
            };
            ensure!(
                !sources.into_iter().flatten().any(is_output),
                "{} is also read; give another name to write to",
                output.display()
            );
        }
        let extension =
            self.output.as_ref().and_then(|path| path.extension()).unwrap_or_default().to_ascii_lowercase();
        let is_other_format = ["mp3", "flac", "ogg", "aif", "aiff", "m4a", "aac", "caf", "opus"]
            .iter()
            .any(|other| extension == *other);
        ensure!(!is_other_format, "cannot write .{} files; -o takes OUT.wav", extension.display());
        Ok(())
    }

    pub fn recipe(&self) -> Recipe {
        let Self { preset, melody, sample, song, tuning, keymap, set, .. } = self;
        Recipe {
            recordings: None,
            preset: preset.clone(),
            melody: melody.clone(),
            sample: sample.clone(),
            program: self.program,
            song: song.clone(),
            dx7: self.dx7.clone(),
            wavetable: self.wavetable.clone(),
            tuning: tuning.clone(),
            keymap: keymap.clone(),
            set: self
                .notes_out
                .iter()
                .map(|_| ("send_notes".into(), "On".into()))
                .chain(set.clone())
                .collect(),
        }
    }
}

fn within(min: f64, max: f64) -> impl Fn(&str) -> Result<f64, String> + Clone {
    move |text| {
        let value = text.trim().parse().ok().filter(|value| (min..=max).contains(value));
        value.ok_or_else(|| format!("it takes a number from {min} to {max}"))
    }
}

fn assignment(text: &str) -> Result<(String, String), &'static str> {
    text.split_once('=').map(|(id, value)| (id.trim().into(), value.into())).ok_or("it takes ID=VALUE")
}

fn sweep(text: &str) -> Result<[String; 3], &'static str> {
    let parts = assignment(text)
        .ok()
        .and_then(|(id, range)| range.split_once("..").map(|(from, to)| [id, from.into(), to.into()]));
    parts.ok_or("it takes ID=FROM..TO")
}

pub fn render(options: &Options, open: impl FnOnce(Plugin) -> Result<Bundle>) -> Result<()> {
    ensure!(options.outputs().next().is_some(), "nothing to write: give -o OUT.wav or --save-preset FILE");
    options.check_outputs()?;
    let bundle = open(options.plugin)?;
    ensure!(
        bundle.description.audio_input || !options.listen && options.notes_out.is_none(),
        "{} learns and sends no notes; --listen and --notes-out are for: make-me-better",
        options.plugin.id()
    );
    let mut instance = bundle.instance()?;
    let (state, remarks) = bundle.state_into(&options.recipe(), Some(&mut instance))?;
    remarks.iter().for_each(|remark| eprintln!("note: {remark}"));
    let plays = options.output.is_some() || options.notes_out.is_some();
    let mut take = (plays || options.listen).then(|| take(options, &bundle)).transpose()?;
    instance.set_offline()?;
    // Learned notes are found by the song's position, so they need a transport.
    if let Some(take) = take.as_mut().filter(|_| options.listen || state.contains(r#"\"take\":"#)) {
        let tempo = take.tempo.get_or_insert(TempoMap::steady(DEFAULT_BPM)).clone();
        if options.listen {
            sung_notes::listen(&mut instance, take)?;
        }
        if let Some(path) = &options.take_notes {
            sung_notes::write(path, &sung_notes::learned(&instance.save()?, &tempo)?)?;
        }
    }
    if let Some(path) = &options.save_preset {
        write_whole(path, |file| Ok(file.write_all(&instance.save()?)?))?;
    }
    let Some(take) = take.filter(|_| plays) else { return Ok(()) };
    let mut processor = instance.activate(take.rate, take.blocks.longest())?;
    let latency = instance.latency()? as usize;
    let mut playing = Playing {
        take: take.lengthened(latency),
        processor: &mut processor,
        heard: instance.heard.clone(),
        latency,
        frames: 0,
        notes: Vec::new(),
    };
    match &options.output {
        Some(path) => write_whole(path, |file| record(&mut playing, options.seconds.is_none(), file))?,
        None => playing.stream(0..playing.take.frames, |_| ControlFlow::Continue(()))?,
    }
    options.notes_out.as_ref().map_or(Ok(()), |path| sung_notes::write(path, &playing.finish_notes()?))
}

/// A take that is being played, with the plugin's latency taken out of its audio and its notes.
struct Playing<'a> {
    /// It is longer by the latency.
    take: Take,
    processor: &'a mut Processor,
    heard: Arc<Heard>,
    latency: usize,
    /// The frames so far, and the notes that the plugin has sent, with their times in seconds.
    frames: usize,
    notes: Vec<(f64, [u8; 3])>,
}

impl Playing<'_> {
    fn stream(
        &mut self,
        range: Range<usize>,
        mut listen: impl FnMut([&[f32]; 2]) -> ControlFlow<()>,
    ) -> Result<()> {
        self.take.stream(self.processor, range, |audio| {
            let seconds =
                |at: u32| (self.frames + at as usize).saturating_sub(self.latency) as f64 / self.take.rate;
            self.notes
                .extend(self.heard.notes_out.take().into_iter().map(|(at, message)| (seconds(at), message)));
            let early = self.latency.saturating_sub(self.frames).min(audio[0].len());
            self.frames += audio[0].len();
            listen(audio.map(|side| &side[early..]))
        })
    }

    /// Plays on until the last note has ended.
    fn finish_notes(mut self) -> Result<Vec<(f64, [u8; 3])>> {
        self.stream(self.frames..self.frames + self.take.rate as usize / 2, |_| ControlFlow::Continue(()))?;
        Ok(self.notes)
    }
}

pub fn take(options: &Options, bundle: &Bundle) -> Result<Take> {
    let is_effect = bundle.description.audio_input;
    if !is_effect && (options.input.is_some() || options.sidechain.is_some()) {
        bail!("{} has no audio input; --input and --sidechain are for: make-me-better", options.plugin.id());
    }
    let (input, sidechain) = (read_audio(&options.input)?, read_audio(&options.sidechain)?);
    let [midi, song] =
        [&options.midi, &options.song].map(|path| path.as_deref().map(MidiFile::open).transpose());
    let (midi, song) = (midi?, song?);
    let files_tempo = midi.as_ref().or(song.as_ref()).map(|file| file.tempo.clone());
    let signatures = midi.as_ref().or(song.as_ref()).map(|file| file.signatures.clone()).unwrap_or_default();
    // An effect that is given no tempo uses its own.
    let tempo = options
        .bpm
        .map(TempoMap::steady)
        .or(files_tempo)
        .or((!is_effect).then(|| TempoMap::steady(DEFAULT_BPM)));
    let lengths = [
        midi.as_ref().map(|file| file.tempo.seconds(file.beats)),
        song.zip(tempo.as_ref()).map(|(file, tempo)| tempo.seconds(file.beats)),
        input.as_ref().map(|audio| audio.frames() as f64 / f64::from(audio.rate())),
        sidechain.as_ref().map(|audio| audio.frames() as f64 / f64::from(audio.rate())),
    ];
    let seconds = options.seconds.or(lengths.into_iter().flatten().reduce(f64::max));
    let seconds =
        seconds.context("nothing to play: give --midi, --input, --sidechain, --song or --seconds")?;
    let inputs_rate = input.as_ref().or(sidechain.as_ref()).map(|audio| f64::from(audio.rate()));
    let rate = options.rate.or(inputs_rate).unwrap_or(48_000.0).round();
    let mut take = Take {
        blocks: Blocks::Fixed(options.block as usize),
        tempo,
        signatures,
        ..Take::at_rate(rate, seconds)
    };
    ensure!(
        take.frames <= MAX_FRAMES,
        "a WAV file holds at most {:.0} s at this rate, not {seconds:.0}",
        MAX_FRAMES as f64 / rate
    );
    [take.input, take.sidechain] =
        [input, sidechain].map(|audio| audio.map(|audio| at_rate(&audio, rate)).unwrap_or_default());
    for [id, from, to] in &options.automate {
        let mut values: Vec<_> = bundle
            .sweep(id, from, to, take.frames.div_ceil(AUTOMATION_STEP))?
            .into_iter()
            .enumerate()
            .collect();
        values.dedup_by_key(|(_, value)| *value);
        take.events.extend(
            values.into_iter().map(|(step, value)| (step * AUTOMATION_STEP, HostEvent::param(id, value))),
        );
    }
    let messages = midi.into_iter().flat_map(|file| file.messages);
    Ok(messages.fold(take, |take, (seconds, bytes)| take.event(seconds, HostEvent::Midi(bytes))))
}

fn read_audio(path: &Option<PathBuf>) -> Result<Option<Audio>> {
    let Some(path) = path else { return Ok(None) };
    let file = AudioFile::open(path, 3600.0, &mut |_| true)
        .map_err(|error| anyhow!("{} {error}", path.display()))?;
    file.notices.iter().for_each(|notice| eprintln!("note: {} {notice}", path.display()));
    Ok(Some(file.audio))
}

fn at_rate(audio: &Audio, rate: f64) -> Stereo {
    audio.resampled(rate as u32).stereo().map(<[f32]>::to_vec)
}

fn record(playing: &mut Playing, with_tail: bool, file: &mut NamedTempFile) -> Result<()> {
    let format = hound::SampleFormat::Float;
    let spec = hound::WavSpec {
        channels: 2,
        sample_rate: playing.take.rate as u32,
        bits_per_sample: 32,
        sample_format: format,
    };
    let mut wav = hound::WavWriter::new(BufWriter::new(file), spec)?;
    let mut write = |audio: [&[f32]; 2]| {
        audio[0].iter().zip(audio[1]).flat_map(|(&l, &r)| [l, r]).try_for_each(|x| wav.write_sample(x))
    };
    let (mut progress, mut written) = (Progress::new(playing.take.frames - playing.latency), Ok(()));
    playing.stream(0..playing.take.frames, |audio| {
        progress.advance(audio[0].len());
        written = write(audio);
        if written.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
    })?;
    written?;
    if with_tail {
        write(tail(playing)?.each_ref().map(Vec::as_slice))?;
    }
    progress.bar.finish_and_clear();
    Ok(wav.finalize()?)
}

/// Renders the tail after the take, with the transport stopped. A sound that never ends is faded out.
fn tail(playing: &mut Playing) -> Result<Stereo> {
    let (mut tail, mut end) = (Stereo::default(), 0);
    let [longest, quiet, fade] =
        [LONGEST_TAIL_SECONDS, QUIET_SECONDS, 0.1].map(|seconds| (seconds * playing.take.rate) as usize);
    playing.stream(playing.take.frames..playing.take.frames + longest, |audio| {
        let loud = (0..audio[0].len()).rposition(|i| audio[0][i].abs().max(audio[1][i].abs()) > QUIET);
        end = loud.map_or(end, |at| tail[0].len() + at + 1);
        tail.iter_mut().zip(audio).for_each(|(tail, block)| tail.extend_from_slice(block));
        if tail[0].len() > end + quiet { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    for side in &mut tail {
        side.truncate(if end > 0 { end + 2 * fade } else { 0 });
        side.iter_mut().rev().take(fade).enumerate().for_each(|(i, x)| *x *= i as f32 / fade as f32);
    }
    Ok(tail)
}

/// A bar on a terminal; elsewhere, a line every two seconds.
struct Progress {
    bar: ProgressBar,
    last_line: Option<Instant>,
}

impl Progress {
    fn new(frames: usize) -> Self {
        let style = ProgressStyle::with_template("rendering {wide_bar} {percent} %, {eta} left");
        let bar = ProgressBar::new(frames as u64)
            .with_style(style.unwrap_or_else(|_| ProgressStyle::default_bar()));
        Self { bar, last_line: (!std::io::stderr().is_terminal()).then(Instant::now) }
    }

    fn advance(&mut self, frames: usize) {
        self.bar.inc(frames as u64);
        if self.last_line.is_some_and(|last| last.elapsed() > Duration::from_secs(2)) {
            eprintln!("rendering: {} %", 100 * self.bar.position() / self.bar.length().unwrap_or(1));
            self.last_line = Some(Instant::now());
        }
    }
}
