//! The outline of a recording, kept so that drawing six minutes costs no more than drawing one second.

use std::ops::Range;
use std::sync::{Arc, Weak};

use egui::{Color32, Mesh, Painter, Rect};
use shared_dsp::audio::Audio;

const BLOCK: usize = 256;

#[derive(Default)]
pub struct Overview {
    of: Weak<Audio>,
    /// The lowest and highest sample of each block, for each channel.
    blocks: Vec<Vec<(f32, f32)>>,
    peak: f32,
}

fn widen(a: (f32, f32), b: (f32, f32)) -> (f32, f32) {
    (a.0.min(b.0), a.1.max(b.1))
}

fn extremes(samples: &[f32]) -> (f32, f32) {
    samples.iter().map(|&x| (x, x)).reduce(widen).unwrap_or_default()
}

impl Overview {
    /// Rebuilds the overview if `audio` is a different recording. Returns whether it was.
    pub fn update(&mut self, audio: &Arc<Audio>) -> bool {
        let changed = self.of.as_ptr() != Arc::as_ptr(audio);
        if changed {
            self.blocks = audio
                .channels()
                .iter()
                .map(|samples| samples.chunks(BLOCK).map(extremes).collect())
                .collect();
            self.peak =
                self.blocks.iter().flatten().fold(1e-6, |peak: f32, block| peak.max(-block.0).max(block.1));
            self.of = Arc::downgrade(audio);
        }
        changed
    }

    /// The lowest and highest sample in a range of frames, relative to the recording's peak.
    pub fn range(&self, audio: &Audio, channel: usize, frames: Range<f64>) -> (f32, f32) {
        let end = (frames.end as usize + 2).min(audio.frames());
        let start = (frames.start as usize).min(end);
        let (low, high) = match end - start > 4 * BLOCK {
            true => self.blocks[channel][start / BLOCK..end / BLOCK]
                .iter()
                .copied()
                .reduce(widen)
                .unwrap_or_default(),
            false => extremes(&audio.channels()[channel][start..end]),
        };
        (low / self.peak, high / self.peak)
    }

    pub fn paint(
        &self,
        painter: &Painter,
        area: Rect,
        audio: &Audio,
        channel: usize,
        frames: Range<f64>,
        colour: Color32,
    ) {
        let (columns, mut mesh) = (area.width().max(0.0) as usize, Mesh::default());
        let frame =
            |column: usize| frames.start + (frames.end - frames.start) * column as f64 / columns as f64;
        let y = |sample: f32| area.center().y - sample * area.height() / 2.0;
        for column in 0..columns {
            let ((low, high), x) =
                (self.range(audio, channel, frame(column)..frame(column + 1)), area.left() + column as f32);
            mesh.add_colored_rect(Rect::from_x_y_ranges(x..=x + 1.0, y(high) - 0.5..=y(low) + 0.5), colour);
        }
        painter.add(mesh);
    }
}
