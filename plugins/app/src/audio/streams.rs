//! Opening a device's stream, and noticing that it has stopped.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail};
use cpal::traits::{DeviceTrait, StreamTrait};
use cpal::{BufferSize, ErrorKind, FromSample, Sample, SampleFormat, SizedSample, StreamConfig};
use cpal::{SupportedBufferSize, SupportedStreamConfig, SupportedStreamConfigRange};

use super::devices::{Direction, describe, find};
use super::engine::Shared;
use crate::settings::{AudioSettings, Device};

/// About 5 ms, which feels immediate and which ordinary computers keep up with.
const USUAL_BUFFER: u32 = 256;
/// Some drivers report nothing when their device is unplugged. One that has not called for this long is gone.
const STALL_TIME: Duration = Duration::from_secs(3);
/// The sample formats that are used, best first.
const FORMATS: [SampleFormat; 4] =
    [SampleFormat::F32, SampleFormat::I32, SampleFormat::I24, SampleFormat::I16];

#[derive(Default)]
struct Health {
    calls: AtomicU64,
    failure: OnceLock<String>,
}

pub struct Stream {
    pub device: Device,
    pub rate: u32,
    /// In frames, if the driver tells.
    pub buffer: Option<u32>,
    health: Arc<Health>,
    /// The count of callbacks, and when it was first seen.
    last_call: (u64, Instant),
    _stream: cpal::Stream,
}

impl Stream {
    /// Why the stream has stopped, if it has.
    pub fn failure(&mut self) -> Option<String> {
        let calls = self.health.calls.load(Relaxed);
        if calls != self.last_call.0 {
            self.last_call = (calls, Instant::now());
        }
        let stalled = (self.last_call.1.elapsed() > STALL_TIME).then(|| "it has stopped responding".into());
        self.health.failure.get().cloned().or(stalled)
    }
}

/// Calls a function that is generic in its sample type.
macro_rules! for_format {
    ($format:expr, $build:ident $arguments:tt) => {
        match $format {
            SampleFormat::F32 => $build::<f32> $arguments,
            SampleFormat::I32 => $build::<i32> $arguments,
            SampleFormat::I24 => $build::<cpal::I24> $arguments,
            _ => $build::<i16> $arguments,
        }
    };
}

pub fn open_output(settings: &AudioSettings, shared: &Arc<Shared>) -> Result<Stream> {
    let device = find(settings.output.as_ref(), Direction::Output)?;
    let usual = device.default_output_config()?;
    // JACK's server sets the rate and the buffer for all its clients.
    let is_jack = describe(&device).is_some_and(|device| device.is_jack());
    let rate = settings.rate.filter(|_| !is_jack).unwrap_or(usual.sample_rate());
    let config = best(device.supported_output_configs()?, rate)?;
    start(&device, &config, settings.buffer, |stream, health| {
        for_format!(config.sample_format(), output(&device, stream, shared.clone(), health))
    })
}

/// The frames that are heard go to `sink`. `rate` is the output's.
pub fn open_input(
    settings: &AudioSettings,
    rate: u32,
    mut sink: impl FnMut() -> rtrb::Producer<[f32; 2]>,
) -> Result<Stream> {
    let device = find(settings.input.as_ref(), Direction::Input)?;
    let config = best(device.supported_input_configs()?, rate)?;
    start(&device, &config, settings.buffer, |stream, health| {
        for_format!(config.sample_format(), input(&device, stream, sink(), health))
    })
}

/// Of the configurations that run at `rate`, the one nearest to stereo, in the best format.
fn best(
    offered: impl Iterator<Item = SupportedStreamConfigRange>,
    rate: u32,
) -> Result<SupportedStreamConfig> {
    let rank = |config: &SupportedStreamConfig| {
        let format = FORMATS.iter().position(|&format| format == config.sample_format())?;
        Some((config.channels() < 2, config.channels(), format))
    };
    let usable =
        offered.filter_map(|range| range.try_with_sample_rate(rate)).filter(|config| rank(config).is_some());
    usable.min_by_key(rank).with_context(|| format!("the device does not run at {rate} Hz"))
}

/// Starts a stream with the buffer size that is nearest to the wanted one, or else with the driver's own.
fn start(
    device: &cpal::Device,
    config: &SupportedStreamConfig,
    buffer: Option<u32>,
    mut build: impl FnMut(StreamConfig, Arc<Health>) -> Result<cpal::Stream, cpal::Error>,
) -> Result<Stream> {
    let Some(described) = describe(device) else { bail!("the device has no name") };
    let (wanted, health) = (buffer.unwrap_or(USUAL_BUFFER), Arc::<Health>::default());
    let frames = match *config.buffer_size() {
        SupportedBufferSize::Range { min, max } => wanted.min(max).max(min),
        SupportedBufferSize::Unknown => wanted,
    };
    let mut with = |buffer_size| build(StreamConfig { buffer_size, ..config.config() }, health.clone());
    let stream = with(BufferSize::Fixed(frames)).or_else(|_| with(BufferSize::Default))?;
    stream.play()?;
    let (rate, buffer, last_call) = (config.sample_rate(), stream.buffer_size().ok(), (0, Instant::now()));
    Ok(Stream { device: described, rate, buffer, health, last_call, _stream: stream })
}

fn on_error(health: Arc<Health>) -> impl FnMut(cpal::Error) + Send {
    move |error| {
        if !matches!(error.kind(), ErrorKind::Xrun | ErrorKind::RealtimeDenied | ErrorKind::DeviceChanged) {
            health.failure.get_or_init(|| error.to_string());
        }
    }
}

fn output<T: SizedSample + FromSample<f32>>(
    device: &cpal::Device,
    config: StreamConfig,
    shared: Arc<Shared>,
    health: Arc<Health>,
) -> Result<cpal::Stream, cpal::Error> {
    let (channels, on_error) = (usize::from(config.channels), on_error(health.clone()));
    let play = move |samples: &mut [T], _: &_| {
        health.calls.fetch_add(1, Relaxed);
        samples.fill(T::EQUILIBRIUM);
        let count = samples.len() / channels;
        let mut frames = samples.chunks_exact_mut(channels);
        shared.render(count, |[left, right]| {
            // The plugins may pass full scale, which a device's integers cannot hold.
            let convert = |x: f32| T::from_sample(x.clamp(-1.0, 1.0 - f32::EPSILON));
            match frames.next() {
                Some([mono]) => *mono = convert(left.midpoint(right)),
                Some([first, second, ..]) => (*first, *second) = (convert(left), convert(right)),
                _ => {}
            }
        });
    };
    device.build_output_stream(config, play, on_error, None)
}

fn input<T: SizedSample>(
    device: &cpal::Device,
    config: StreamConfig,
    mut sink: rtrb::Producer<[f32; 2]>,
    health: Arc<Health>,
) -> Result<cpal::Stream, cpal::Error>
where
    f32: FromSample<T>,
{
    let (channels, on_error) = (usize::from(config.channels), on_error(health.clone()));
    let hear = move |samples: &[T], _: &_| {
        health.calls.fetch_add(1, Relaxed);
        for frame in samples.chunks_exact(channels) {
            sink.push([0, 1].map(|side| f32::from_sample(frame[side.min(channels - 1)]))).ok();
        }
    };
    device.build_input_stream(config, hear, on_error, None)
}
