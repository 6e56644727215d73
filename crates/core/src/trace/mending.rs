//! Turns what a person plainly means into TOML, and keeps every line where it is.

/// Whether «these» and “these” may stand for straight quotes.
#[derive(Clone, Copy, PartialEq)]
pub enum Quotes {
    Straight,
    Typographic,
}

/// Quotes the keys that are not Latin, such as `α = 30`, and takes out what Word and old programs
/// leave: no-break spaces and bare carriage returns. A fence copied from a manual becomes a remark.
pub fn mend_toml(text: &str, quotes: Quotes) -> String {
    let text = (text.replace("\r\n", "\n").replace('\r', "\n")).replace('\u{a0}', " ");
    let (mut mended, mut rest) = (String::with_capacity(text.len()), text.as_str());
    while let Some(sign) = rest.chars().next() {
        let typographic = (quotes == Quotes::Typographic).then(|| typographic(rest));
        if let Some((inner, after)) = typographic.flatten() {
            mended += &serde_json::Value::from(inner).to_string();
            rest = after;
            continue;
        }
        if rest.starts_with("```") {
            mended.push('#');
        }
        let length = match sign {
            '`' if mended.ends_with('#') => rest.find('\n'),
            '#' => rest.find('\n'),
            '"' | '\'' => string_length(rest, sign),
            _ if is_in_key(sign) => rest.find(|sign| !is_in_key(sign)),
            _ => Some(sign.len_utf8()),
        };
        let (token, after) = rest.split_at(length.unwrap_or(rest.len()));
        let is_key = is_in_key(sign) && after.trim_start_matches([' ', '\t']).starts_with('=');
        match is_key && !token.is_ascii() {
            true => mended.extend(["\"", token, "\""]),
            false => mended += token,
        }
        rest = after;
    }
    mended
}

fn is_in_key(sign: char) -> bool {
    sign.is_alphanumeric() || "_-′".contains(sign)
}

/// With its quotes. One that is not closed ends with its line.
fn string_length(text: &str, quote: char) -> Option<usize> {
    let triple = quote.to_string().repeat(3);
    let mark = &triple[..if text.starts_with(&triple) { 3 } else { 1 }];
    let mut signs = text.char_indices().skip(mark.len());
    while let Some((at, sign)) = signs.next() {
        match sign {
            '\\' if quote == '"' => _ = signs.next(),
            '\n' if mark.len() == 1 => return Some(at),
            _ if text[at..].starts_with(mark) => return Some(at + mark.len()),
            _ => {}
        }
    }
    None
}

/// The words in the typographic quotes that `text` opens with, and what follows them.
fn typographic(text: &str) -> Option<(&str, &str)> {
    const LONGEST: usize = 4000;
    let inner = text.strip_prefix(['«', '“', '”', '„', '‘'])?;
    let mut depth = 0;
    for (at, sign) in inner.char_indices().take(LONGEST) {
        let after = &inner[at + sign.len_utf8()..];
        let ends_value = || {
            let next = after.chars().find(|sign| !" \t".contains(*sign));
            next.is_none_or(|next| "\n#,]}=".contains(next))
        };
        match sign {
            '\n' => break,
            '«' => depth += 1,
            '»' if depth > 0 => depth -= 1,
            '»' | '”' | '“' | '’' | '"' if ends_value() => {
                return Some((&inner[..at], after));
            }
            _ => {}
        }
    }
    None
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keys_and_quotes_are_mended_outside_strings_and_comments_only() {
        let typed = "α_1 = 30 # β = «1\r\nx = { Ж = 1, t = “a \"b\" c” }\r\
                     q = [«Тиски «А», новые», „два“]\ns = \"γ = «2», \\\" δ = 3\"\n\
                     m = '''\nε = «4»\n'''\n";
        let meant = "'α_1' = 30\nx = { 'Ж' = 1, t = 'a \"b\" c' }\n\
                     q = ['Тиски «А», новые', 'два']\ns = 'γ = «2», \" δ = 3'\nm = \"ε = «4»\\n\"";
        let mended = mend_toml(typed, Quotes::Typographic);
        assert_eq!(mended.parse::<toml::Table>(), meant.parse());
        assert_eq!(mended.lines().count(), 7);
    }
}
