//! What turns knobs beside the user and the host, as a document asks for it.

/// The values, from −1 to 1, that an engine offers for turning knobs: its LFOs, say.
pub type Sources = [f32; 64];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Driver {
    /// The position of the parameter with this index.
    Knob(usize),
    /// One of the engine's [`Sources`].
    Engine(usize),
}

/// As the driver goes from 0 to 1, the parameter with the index `target` is read as if turned on by `amount` of
/// its travel.
#[derive(Clone, Copy, Debug)]
pub struct Link {
    pub driver: Driver,
    pub target: usize,
    pub amount: f32,
}

/// In the order of their targets, which is the order of reading.
#[derive(Clone, Debug, Default)]
pub struct Links(Vec<Link>);

impl Links {
    pub fn add(&mut self, link: Link) {
        self.0.insert(self.0.partition_point(|other| other.target <= link.target), link);
    }

    pub fn all(&self) -> &[Link] {
        &self.0
    }
}

impl Link {
    /// Which of the engine's sources drives it, if one does.
    pub fn source(&self) -> Option<usize> {
        if let Driver::Engine(source) = self.driver { Some(source) } else { None }
    }
}

/// Where the engine's sources are taken to be.
#[derive(Clone, Copy)]
pub enum Moved<'a> {
    Not,
    To(&'a Sources),
    /// Wherever each turns its knob up the most.
    Up,
}

impl Moved<'_> {
    /// The share of its travel by which an engine's source turns the link's target.
    pub fn share(self, link: &Link) -> f32 {
        match (self, link.source()) {
            (Self::To(sources), Some(source)) => link.amount * sources[source],
            (Self::Up, Some(_)) => link.amount.abs(),
            _ => 0.0,
        }
    }
}
