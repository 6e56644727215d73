//! The key that was probably meant.

use crate::message::{Text, fold_lookalikes};

/// `what` is missing: this goes on to the nearest of the `known` names, or else lists them.
pub fn unknown(what: Text, typed: &str, known: &[&str]) -> Text {
    let advice = match nearest(typed, known) {
        Some(meant) if meant.to_lowercase() == typed.to_lowercase() => {
            text!("lab.file.other_case", meant)
        }
        Some(meant) if look(meant) == look(typed) => {
            let mut pairs = typed.chars().zip(meant.chars());
            let (typed, wanted) =
                (pairs.find(|(a, b)| !a.to_lowercase().eq(b.to_lowercase()))).unwrap_or_default();
            text!(
                "lab.file.look_alike",
                meant,
                typed = in_words(typed),
                wanted = in_words(wanted)
            )
        }
        Some(meant) => text!("lab.file.perhaps", meant),
        None if known.is_empty() => return what,
        None => text!(
            "lab.file.known",
            known = Text::join(known.iter().copied(), ", ")
        ),
    };
    what.then("; ").then(advice)
}

fn in_words(sign: char) -> Text {
    match sign {
        '0'..='9' => text!("lab.file.sign.digit", sign),
        'Ͱ'..='Ͽ' => text!("lab.file.sign.greek", sign),
        'Ѐ'..='ӿ' => text!("lab.file.sign.cyrillic", sign),
        _ => text!("lab.file.sign.latin", sign),
    }
}

fn nearest<'a>(typed: &str, known: &[&'a str]) -> Option<&'a str> {
    let length = typed.chars().count();
    if length > 100 {
        return None;
    }
    let bare = |name: &str| look(name).replace('_', "");
    let ranked = known.iter().map(|name| {
        let distance = strsim::osa_distance(&bare(typed), &bare(name));
        // `Т` in Cyrillic is nearer to `T` than to `t`.
        let capitals = typed.chars().zip(name.chars());
        let recased = capitals.filter(|(a, b)| a.is_uppercase() != b.is_uppercase());
        (distance, recased.count(), *name)
    });
    let (distance, _, name) = ranked.min_by_key(|(distance, recased, _)| (*distance, *recased))?;
    (distance <= (length + 1) / 3).then_some(name)
}

/// The same for names that look alike in Latin, Cyrillic and Greek, whatever their case.
fn look(name: &str) -> String {
    let plain = |sign: char| {
        let mut twins = "ΑΒΕΖΗΙΚΜΝΟΡΤΥΧαορνκµϕфФ0"
            .chars()
            .zip("ABEZHIKMNOPTYXaopvkμφφφo".chars());
        twins
            .find(|pair| pair.0 == sign)
            .map_or(sign, |pair| pair.1)
    };
    fold_lookalikes(&name.chars().map(plain).collect::<String>())
}
