//! Writes the output to a WAV file, on a thread of its own.

use std::fs::File;
use std::io::BufWriter;
use std::path::{Path, PathBuf};
use std::thread::JoinHandle;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow, ensure};
use hound::{SampleFormat, WavSpec, WavWriter};
use quartet_host::commands::render::MAX_FRAMES;
use rtrb::{Consumer, Producer, RingBuffer};

/// The disk may stall for this long before frames are lost.
const BUFFER_SECONDS: usize = 10;
const WRITE_INTERVAL: Duration = Duration::from_millis(100);

pub struct Recorder {
    pub path: PathBuf,
    pub start: Instant,
    thread: JoinHandle<Result<()>>,
}

impl Recorder {
    /// Creates "NAME 1.wav" in `folder`, or the first such file that does not exist yet. It takes the frames that are pushed
    /// into the producer, until that is dropped.
    pub fn start(folder: &Path, name: &str, rate: u32) -> Result<(Self, Producer<[f32; 2]>)> {
        std::fs::create_dir_all(folder).with_context(|| format!("cannot create {}", folder.display()))?;
        let path = (1..)
            .map(|number| folder.join(format!("{name} {number}.wav")))
            .find(|path| !path.exists())
            .unwrap_or_default();
        let file = File::create_new(&path).with_context(|| format!("cannot create {}", path.display()))?;
        let spec = WavSpec {
            channels: 2,
            sample_rate: rate,
            bits_per_sample: 32,
            sample_format: SampleFormat::Float,
        };
        let wav = WavWriter::new(BufWriter::new(file), spec)?;
        let (producer, consumer) = RingBuffer::new(BUFFER_SECONDS * rate as usize);
        Ok((
            Self { path, start: Instant::now(), thread: std::thread::spawn(|| write(consumer, wav)) },
            producer,
        ))
    }

    /// Whether writing has stopped by itself, which is always an error.
    pub fn has_failed(&self) -> bool {
        self.thread.is_finished()
    }

    /// Waits for the file to be complete. Drop the producer first.
    pub fn finish(self) -> Result<()> {
        self.thread.join().map_err(|_| anyhow!("the recorder crashed"))?
    }
}

fn write(mut frames: Consumer<[f32; 2]>, mut wav: WavWriter<BufWriter<File>>) -> Result<()> {
    loop {
        let is_last = frames.is_abandoned();
        while let Ok(frame) = frames.pop() {
            ensure!((wav.duration() as usize) < MAX_FRAMES, "a WAV file holds no more");
            frame.into_iter().try_for_each(|sample| wav.write_sample(sample))?;
        }
        // This updates the header too, so the file can be played even if the app is killed.
        wav.flush()?;
        if is_last {
            return Ok(());
        }
        std::thread::sleep(WRITE_INTERVAL);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_frame_is_written_and_no_recording_replaces_another() {
        let folder = tempfile::tempdir().unwrap();
        for number in [1, 2] {
            let (recorder, mut frames) = Recorder::start(folder.path(), "Take", 8000).unwrap();
            (0..number * 1000).for_each(|_| frames.push([0.25, -2.0]).unwrap());
            drop(frames);
            recorder.finish().unwrap();
        }
        for number in [1, 2] {
            let wav = hound::WavReader::open(folder.path().join(format!("Take {number}.wav"))).unwrap();
            assert_eq!(
                Vec::from_iter(wav.into_samples::<f32>().flatten()),
                [0.25, -2.0].repeat(number * 1000)
            );
        }
    }
}
