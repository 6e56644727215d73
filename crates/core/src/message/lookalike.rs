//! Names typed on either keyboard layout.

/// Lower-cases a name and spells Cyrillic letters that look Latin as Latin, so that `Рх`, `PX`
/// and `px` compare equal. For comparing only: the result is not fit to show.
pub fn fold_lookalikes(name: &str) -> String {
    const CYRILLIC: &str = "авеёкмнорстух";
    const LATIN: &str = "abeekmhopctyx";
    let latin = |letter: char| {
        let pair = CYRILLIC
            .chars()
            .zip(LATIN.chars())
            .find(|pair| pair.0 == letter);
        pair.map_or(letter, |pair| pair.1)
    };
    name.trim().to_lowercase().chars().map(latin).collect()
}

/// A Russian word with any Latin twins of its letters put right, as in `мc` or `кH`.
pub fn in_one_alphabet(word: &str) -> String {
    const LATIN: &str = "aceopxyHkKmMP";
    const CYRILLIC: &str = "асеорхуНкКмМР";
    let is_russian = word.contains(|sign| ('А'..='я').contains(&sign));
    let russian = |sign: char| {
        let twin = LATIN.chars().zip(CYRILLIC.chars()).find(|it| it.0 == sign);
        twin.filter(|_| is_russian).map_or(sign, |it| it.1)
    };
    word.chars().map(russian).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn both_layouts_fold_to_one_spelling() {
        assert_eq!(fold_lookalikes(" СМ1-СМ2"), fold_lookalikes("cm1-CM2"));
        assert_eq!(fold_lookalikes("Ру"), "py");
        assert_ne!(fold_lookalikes("Н"), fold_lookalikes("N"));
    }
}
