//! A connection from a source to a target, and the slots that hold one in parameters.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Target {
    /// The voice target with this index, in the routing's part. Each voice uses its own value of the source.
    Voice(usize),
    /// The parameter with this index. It uses the source's value in the part's latest note, and an amount of 1 is its whole range.
    Parameter(usize),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Routing {
    /// The part that the source belongs to.
    pub part: usize,
    /// The source's index in that part.
    pub source: usize,
    pub target: Target,
    /// From −1 to 1.
    pub amount: f32,
}

/// The source or the target of a [`Slot`].
#[derive(Clone, Debug)]
pub enum Selection<T> {
    Fixed(T),
    /// The index of a choice parameter, and the meaning of each choice. `None` switches the slot off.
    Chosen(usize, Vec<Option<T>>),
}

impl<T: Copy> Selection<T> {
    /// The index of the parameter that chooses, if one does.
    pub fn param(&self) -> Option<usize> {
        if let Self::Chosen(index, _) = self { Some(*index) } else { None }
    }

    #[inline]
    fn get(&self, value: impl Fn(usize) -> f32) -> Option<T> {
        match self {
            Self::Fixed(fixed) => Some(*fixed),
            Self::Chosen(index, choices) => *choices.get(value(*index) as usize)?,
        }
    }
}

/// A routing that is stored in parameters, so that a host can automate it.
#[derive(Clone, Debug)]
pub struct Slot {
    pub part: usize,
    pub source: Selection<usize>,
    pub target: Selection<Target>,
    /// The index of the parameter that holds the amount.
    pub amount: usize,
    /// The plain value of that parameter which stands for an amount of 1.
    pub full_amount: f32,
    /// If that parameter is itself a voice target, the target's index.
    pub(super) amount_target: Option<usize>,
    pub(super) can_target_parameter: bool,
}

impl Slot {
    /// The slot's routing, unless it is switched off. `value` gives a parameter's plain value by its index.
    #[inline]
    pub fn routing(&self, value: impl Fn(usize) -> f32) -> Option<Routing> {
        let (source, target) = (self.source.get(&value)?, self.target.get(&value)?);
        Some(Routing { part: self.part, source, target, amount: value(self.amount) / self.full_amount })
    }
}
