//! Streaming, from a disk that the tests can slow down, stop or break.

use std::ops::Range;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering::SeqCst};
use std::thread;
use std::time::Duration;

use super::*;
use crate::audio::{Audio, AudioFile, FrameReader, ReadError, StreamInfo};
use crate::event::Note;
use crate::random::Random;
use crate::simd::Level;
use crate::time::CONTROL_PERIOD;

const RATE: u32 = 48_000;
const FRAMES: usize = 200_000;
const PRELOAD: usize = 8192;

#[derive(Default)]
struct Disk {
    samples: Vec<f32>,
    delay: Duration,
    is_stalled: AtomicBool,
    is_broken: AtomicBool,
    frames_read: AtomicUsize,
}

impl FrameReader for Arc<Disk> {
    fn info(&self) -> StreamInfo {
        StreamInfo { rate: RATE, frames: self.samples.len(), root: Some(60.0), ..StreamInfo::default() }
    }

    fn read(&mut self, frames: Range<usize>) -> Result<Vec<Vec<f32>>, ReadError> {
        thread::sleep(self.delay);
        while self.is_stalled.load(SeqCst) {
            thread::sleep(Duration::from_millis(1));
        }
        self.frames_read.fetch_add(frames.len(), SeqCst);
        if self.is_broken.load(SeqCst) {
            Err(ReadError::NotAudio)
        } else {
            Ok(vec![self.samples[frames].into()])
        }
    }
}

fn library(pcm: Pcm, shape: &dyn Fn(&mut Region)) -> Library {
    let mut region = Region { keys: [0, 127], velocities: [1, 127], ..Region::default() };
    region.values.push((Target::Envelope(0, Stage::Sustain), 1.0));
    shape(&mut region);
    Library::new(Instrument { regions: vec![region], ..Instrument::default() }, vec![Some(Arc::new(pcm))])
}

/// Calls `test` with a library of which only the start is in memory.
fn with_streamed<T>(
    disk: &Arc<Disk>,
    budget: usize,
    shape: &dyn Fn(&mut Region),
    test: impl FnOnce(&Library) -> T,
) -> T {
    let (again, cache) = (disk.clone(), Arc::new(PageCache::new(budget, 1)));
    let open: Opener = Box::new(move || Ok(Box::new(again.clone())));
    let pcm =
        Pcm::streamed(Box::new(disk.clone()), open, false, std::slice::from_ref(&(0..PRELOAD)), &mut |_| {
            true
        });
    let (library, served) = (library(pcm.unwrap(), shape).streamed_by(cache.clone()), cache.clone());
    let server = thread::spawn(move || served.serve(0));
    let result = test(&library);
    cache.close();
    server.join().unwrap();
    result
}

fn playing(library: &Library, key: u8, is_offline: bool) -> Player {
    let mut player = Player::new(RATE as f32, Level::best(), 1);
    player.set_offline(is_offline);
    player.note_on(library, 0, Note { key, ..Note::default() }, key.into(), 1.0);
    player
}

fn render(player: &mut Player, library: &Library, frames: usize) -> Vec<f32> {
    let mut output = vec![[0.0; 2]; frames];
    output.chunks_mut(CONTROL_PERIOD).for_each(|block| player.add_to(library, 0, (None, 0.0), 0.0, block));
    output.into_iter().map(|frame| frame[0]).collect()
}

fn noise(delay: Duration) -> Arc<Disk> {
    let mut random = Random::new(1);
    Arc::new(Disk {
        samples: (0..FRAMES).map(|_| 0.5 * random.bipolar()).collect(),
        delay,
        ..Disk::default()
    })
}

fn constant() -> Arc<Disk> {
    Arc::new(Disk { samples: vec![0.5; FRAMES], ..Disk::default() })
}

fn largest_step(signal: &[f32]) -> f32 {
    signal.windows(2).map(|pair| (pair[1] - pair[0]).abs()).fold(0.0, f32::max)
}

#[test]
fn an_offline_render_from_a_slow_disk_and_a_tiny_cache_is_identical_to_one_from_memory() {
    let looped = |region: &mut Region| {
        (region.looping, region.loop_span) = (LoopMode::Continuous, [Some(50_000), Some(120_001)])
    };
    let shapes: [&dyn Fn(&mut Region); 6] = [
        &|_| {},
        &|region| region.start = 70_001,
        &|region| region.reverse = true,
        &looped,
        &|region| (looped(region), region.ping_pong = true).0,
        &|region| (looped(region), region.crossfade_frames = 30_000).0,
    ];
    let disk = noise(Duration::from_micros(500));
    let audio = Audio::new(RATE, vec![disk.samples.clone()]);
    let file = AudioFile { audio, root: Some(60.0), sustain_loop: None, notices: Vec::new() };
    for (number, shape) in shapes.into_iter().enumerate() {
        for (key, frames) in [(60, 240_000), (67, 160_000), (108, 30_000), (127, 10_000)] {
            let play = |library: &Library| render(&mut playing(library, key, true), library, frames);
            let wanted = play(&library(Pcm::new(&file, false), shape));
            assert!(wanted[1000..].iter().any(|x| x.abs() > 0.01), "shape {number}, key {key} is silent");
            assert!(with_streamed(&disk, 1 << 16, shape, play) == wanted, "shape {number}, key {key}");
        }
    }
}

#[test]
fn a_voice_whose_disk_stalls_fades_out_without_waiting_and_comes_back() {
    let disk = constant();
    with_streamed(&disk, 1 << 24, &|_| {}, |library| {
        disk.is_stalled.store(true, SeqCst);
        let mut player = playing(library, 60, false);
        let mut output = render(&mut player, library, 2 * PRELOAD);
        disk.is_stalled.store(false, SeqCst);
        let level = output[PRELOAD / 2];
        assert!(level > 0.2 && output[PRELOAD..].iter().all(|&x| x == 0.0));
        assert_eq!((player.take_late_voices() > 0, player.take_late_voices()), (true, 0));
        // Waiting stands in for the time that the disk needs to catch up.
        player.set_offline(true);
        output.extend(render(&mut player, library, PRELOAD));
        assert_eq!(output.last(), Some(&level));
        assert!(largest_step(&output[1000..]) < level / 200.0, "{}", largest_step(&output[1000..]));
    });
}

#[test]
fn a_voice_whose_file_breaks_fades_out_even_offline_and_the_next_note_tries_again() {
    let disk = constant();
    with_streamed(&disk, 1 << 24, &|_| {}, |library| {
        disk.is_broken.store(true, SeqCst);
        let mut player = playing(library, 60, true);
        let output = render(&mut player, library, 2 * PRELOAD);
        assert!(output[2 * PRELOAD - 1] == 0.0 && player.take_late_voices() > 0);
        assert!(largest_step(&output[1000..]) < output[1000] / 200.0);
        disk.is_broken.store(false, SeqCst);
        assert_eq!(render(&mut playing(library, 60, true), library, 2 * PRELOAD).last(), Some(&output[1000]));
    });
}

#[test]
fn only_what_is_played_is_read_and_it_is_kept_only_within_the_budget() {
    let read_again = |budget| {
        let disk = noise(Duration::ZERO);
        with_streamed(&disk, budget, &|_| {}, |library| {
            assert_eq!(disk.frames_read.load(SeqCst), PRELOAD);
            let play = || {
                (render(&mut playing(library, 60, true), library, FRAMES), disk.frames_read.load(SeqCst)).1
            };
            let first = play();
            play() - first
        })
    };
    assert!(read_again(1 << 24) == 0 && read_again(1 << 17) > FRAMES / 2);
}
