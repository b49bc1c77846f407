//! The fade-out of a stolen voice: rendered all at once, and mixed into the sound that follows.

use shared_dsp::math::smoothstep;
use shared_dsp::time::CONTROL_PERIOD;

const FRAMES: usize = 6 * CONTROL_PERIOD;

pub struct StealFade {
    frames: [[f32; 2]; FRAMES],
    played: usize,
}

impl Default for StealFade {
    fn default() -> Self {
        Self { frames: [[0.0; 2]; FRAMES], played: FRAMES }
    }
}

impl StealFade {
    /// Renders the fade-out with `render`, and adds whatever remains of an earlier one.
    pub fn catch(&mut self, mut render: impl FnMut(&mut [[f32; 2]])) {
        let mut frames = [[0.0; 2]; FRAMES];
        frames.chunks_mut(CONTROL_PERIOD).for_each(&mut render);
        for (n, frame) in frames.iter_mut().enumerate() {
            *frame = frame.map(|x| x * smoothstep(1.0 - n as f32 / FRAMES as f32));
        }
        self.mix_into(&mut frames);
        *self = Self { frames, played: 0 };
    }

    pub fn mix_into(&mut self, output: &mut [[f32; 2]]) {
        for (output, frame) in output.iter_mut().zip(&self.frames[self.played..]) {
            *output = [output[0] + frame[0], output[1] + frame[1]];
        }
        self.played = (self.played + output.len()).min(FRAMES);
    }

    pub fn is_over(&self) -> bool {
        self.played == FRAMES
    }

    pub fn clear(&mut self) {
        self.played = FRAMES;
    }
}
