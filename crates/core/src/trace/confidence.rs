//! How sure a driver or a file format is that some bytes are its own.

#[derive(Debug, Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Confidence {
    No,
    /// Nothing rules them out.
    Possible,
    /// They have the right shape.
    Likely,
    /// A mark or a checksum proves it.
    Certain,
}

impl Confidence {
    pub fn only_if(self, holds: bool) -> Self {
        if holds { self } else { Self::No }
    }

    /// The surest of `candidates`, and of equals the first.
    pub fn surest<T>(candidates: &[T], judge: impl Fn(&T) -> Self) -> Option<&T> {
        let judged = candidates.iter().rev().map(|it| (judge(it), it));
        let (confidence, surest) = judged.max_by_key(|(confidence, _)| *confidence)?;
        (confidence > Self::No).then_some(surest)
    }
}
