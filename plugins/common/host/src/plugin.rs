//! The four plugins, by the names that commands know them by.

pub const FORMATS: [&str; 2] = ["clap", "vst3"];

#[derive(Clone, Copy, Debug, PartialEq, Eq, clap::ValueEnum)]
pub enum Plugin {
    MakeMeBetter,
    Piano,
    Synth,
    Sampler,
}

impl Plugin {
    pub const ALL: [Self; 4] = [Self::MakeMeBetter, Self::Piano, Self::Synth, Self::Sampler];

    /// Every plugin in every format.
    pub fn bundles() -> impl Iterator<Item = (Self, &'static str)> {
        Self::ALL.into_iter().flat_map(|plugin| FORMATS.map(|format| (plugin, format)))
    }

    pub fn id(self) -> &'static str {
        ["make-me-better", "piano", "synth", "sampler"][self as usize]
    }

    /// As in `bundler.toml`.
    pub fn bundle_name(self) -> &'static str {
        ["Make Me Better", "Quartet Piano", "Quartet Synth", "Quartet Sampler"][self as usize]
    }

    pub fn file_name(self, format: &str) -> String {
        format!("{}.{format}", self.bundle_name())
    }

    pub fn package(self) -> String {
        format!("quartet-{}", self.id())
    }
}
