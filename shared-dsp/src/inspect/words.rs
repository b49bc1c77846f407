//! Splits a file's name into words and numbers.

/// A run of letters or of digits.
#[derive(Debug)]
pub(super) struct Word {
    /// In lower case.
    pub text: String,
    /// The separator between this word and the previous one.
    pub gap: String,
}

impl Word {
    pub fn number(&self) -> Option<u32> {
        self.text.parse().ok()
    }

    pub fn is_any(&self, words: &[&str]) -> bool {
        words.contains(&self.text.as_str())
    }
}

/// Words end at punctuation, between letters and digits, and at camel-case boundaries as in `OpenHat` and `HHOpen`.
pub(super) fn split(name: &str) -> Vec<Word> {
    let chars: Vec<char> = name.chars().collect();
    let (mut words, mut gap) = (Vec::<Word>::new(), String::new());
    for (at, &here) in chars.iter().enumerate() {
        if !here.is_alphanumeric() {
            gap.push(here);
            continue;
        }
        let goes_on = |before: char| {
            let opens_word = chars.get(at + 1).is_some_and(|next| next.is_lowercase());
            let is_hump = here.is_uppercase() && (before.is_lowercase() || opens_word);
            before.is_numeric() == here.is_numeric() && !is_hump
        };
        match words.last_mut() {
            Some(word) if gap.is_empty() && goes_on(chars[at - 1]) => word.text.extend(here.to_lowercase()),
            _ => words.push(Word { text: here.to_lowercase().collect(), gap: std::mem::take(&mut gap) }),
        }
    }
    words
}

/// The number that follows one of the `labels`, as in `rr2` and `take 2`.
pub(super) fn labelled(words: &[Word], labels: &[&str]) -> Option<u32> {
    words.windows(2).filter(|pair| pair[0].is_any(labels)).find_map(|pair| pair[1].number())
}
