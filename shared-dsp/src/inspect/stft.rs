//! Power spectra of overlapping frames, under a Hann window.

use std::f32::consts::PI;

use realfft::RealFftPlanner;

pub(super) struct Stft {
    /// In samples.
    pub length: usize,
    pub hop: usize,
    /// The FFT size, which is at least `length`.
    pub size: usize,
}

impl Stft {
    /// Calls `take` with each frame's power spectrum. Frames are centred on sample 0 and every hop after it, and are
    /// zero-padded beyond the ends.
    pub fn each(&self, sound: &[f32], mut take: impl FnMut(&[f32])) {
        let transform = RealFftPlanner::<f32>::new().plan_fft_forward(self.size);
        let (mut frame, mut spectrum) = (transform.make_input_vec(), transform.make_output_vec());
        let hann = |n: usize| (PI * n as f32 / self.length as f32).sin().powi(2);
        let (window, mut power): (Vec<f32>, _) = ((0..self.length).map(hann).collect(), Vec::new());
        for centre in (0..sound.len()).step_by(self.hop.max(1)) {
            let (before, first) =
                ((self.length / 2).saturating_sub(centre), centre.saturating_sub(self.length / 2));
            frame.fill(0.0);
            for ((slot, weight), x) in frame.iter_mut().zip(&window).skip(before).zip(&sound[first..]) {
                *slot = weight * x;
            }
            transform.process(&mut frame, &mut spectrum).expect("the plan made the buffers");
            power.clear();
            power.extend(spectrum.iter().map(|bin| bin.norm_sqr()));
            take(&power);
        }
    }
}
