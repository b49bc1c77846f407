//! The arpeggiator's settings.

pub const MAX_STEPS: usize = 16;
pub const MAX_OCTAVES: usize = 4;

/// The order in which the held keys are played, through each octave in turn.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Order {
    #[default]
    Up,
    Down,
    /// Neither the top nor the bottom note is played twice.
    UpDown,
    AsPlayed,
    /// With three or more notes, the same note never plays twice in a row.
    Random,
    /// All keys at once.
    Chord,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum StepKind {
    /// The next note of the order.
    #[default]
    Note,
    /// The previous note continues.
    Tie,
    /// Silence. The note order does not advance.
    Rest,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Step {
    pub kind: StepKind,
    /// A factor on the key's velocity.
    pub velocity: f32,
}

#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Settings {
    pub on: bool,
    pub order: Order,
    /// 1 to [`MAX_OCTAVES`].
    pub octaves: usize,
    /// The length of a step.
    pub beats: f32,
    /// The fraction of its last step for which a note sounds. At 1, the note ends just after the next one starts.
    pub gate: f32,
    /// The first step's fraction of each pair of steps, from 0.5 (straight) to 0.75.
    pub swing: f32,
    /// Whether keys stay in the pattern until another chord is played.
    pub latch: bool,
    pub steps: [Step; MAX_STEPS],
    /// How many of the steps are played: 1 to [`MAX_STEPS`].
    pub length: usize,
    /// A channel that bypasses the arpeggiator, such as a drum channel.
    pub spared_channel: Option<u8>,
    /// Whether the first channel is an MPE master channel, as in
    /// [`VoiceAllocator::set_bend`](crate::voices::VoiceAllocator::set_bend).
    pub mpe: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            on: false,
            order: Order::Up,
            octaves: 1,
            beats: 0.25,
            gate: 0.6,
            swing: 0.5,
            latch: false,
            steps: [Step { kind: StepKind::Note, velocity: 1.0 }; MAX_STEPS],
            length: MAX_STEPS,
            spared_channel: None,
            mpe: false,
        }
    }
}

impl Settings {
    /// Whether the keys of a channel go into the pattern.
    pub(super) fn arpeggiates(&self, channel: u8) -> bool {
        self.on && self.spared_channel != Some(channel)
    }

    fn pattern(&self) -> &[Step] {
        &self.steps[..self.length.clamp(1, MAX_STEPS)]
    }

    /// The index in the pattern of a step. Steps are numbered from the song's start.
    pub(super) fn place(&self, number: i64) -> usize {
        number.rem_euclid(self.pattern().len() as i64) as usize
    }

    pub(super) fn step(&self, number: i64) -> Step {
        self.steps[self.place(number)]
    }

    /// Counts the steps that start a note, from the song's start up to and including this step.
    pub(super) fn notes_until(&self, number: i64) -> i64 {
        let notes = |steps: &[Step]| steps.iter().filter(|step| step.kind == StepKind::Note).count() as i64;
        let pattern = self.pattern();
        number.div_euclid(pattern.len() as i64) * notes(pattern) + notes(&pattern[..=self.place(number)])
    }
}
