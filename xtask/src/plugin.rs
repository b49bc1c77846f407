//! The four plugins, by the names that commands know them by.

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Plugin {
    MakeMeBetter,
    Piano,
    Synth,
    Sampler,
}

impl Plugin {
    pub const ALL: [Self; 4] = [Self::MakeMeBetter, Self::Piano, Self::Synth, Self::Sampler];

    pub fn id(self) -> &'static str {
        ["make-me-better", "piano", "synth", "sampler"][self as usize]
    }

    /// As in `bundler.toml`.
    pub fn bundle_name(self) -> &'static str {
        ["Make Me Better", "Quartet Piano", "Quartet Synth", "Quartet Sampler"][self as usize]
    }

    pub fn package(self) -> String {
        format!("quartet-{}", self.id())
    }
}
