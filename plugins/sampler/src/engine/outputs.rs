//! Where voices are mixed: the main output, and the auxiliary ones that the host has connected.

use shared_dsp::mixer::VoiceMixer;
use shared_dsp::time::CONTROL_PERIOD;

pub const NAMES: [&str; shared_dsp::multisample::OUTPUTS - 1] = [
    "Out 1", "Out 2", "Out 3", "Out 4", "Out 5", "Out 6", "Out 7", "Out 8", "Out 9", "Out 10", "Out 11",
    "Out 12", "Out 13", "Out 14", "Out 15", "Out 16",
];

pub struct Outputs<'a> {
    pub main: VoiceMixer,
    pub aux: &'a mut [Option<[[f32; CONTROL_PERIOD]; 2]>],
    /// Where the samples that are being mixed begin in the auxiliary buffers.
    pub start: usize,
}

impl Outputs<'_> {
    /// The samples to add to for an auxiliary output, counted from 1, if it is connected.
    #[inline]
    pub fn aux(&mut self, output: u8) -> Option<[&mut [f32]; 2]> {
        let (start, count) = (self.start, self.main.count());
        let buffer = self.aux.get_mut(usize::from(output).checked_sub(1)?)?.as_mut()?;
        Some(buffer.each_mut().map(|side| &mut side[start..start + count]))
    }
}
