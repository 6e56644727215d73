//! Every command that the README and the docs show must be one that the program takes.

use std::path::Path;

use clap::Parser;
use clap::error::ErrorKind;

use super::CommandLine;

/// The commands of a page, and whether each is a whole line of a code block.
fn commands(page: &str) -> Vec<(String, bool)> {
    let mut found = Vec::new();
    for (at, part) in page.replace("\\\n", " ").split("```").enumerate() {
        let is_block = at % 2 == 1;
        let spans: Vec<&str> = match is_block {
            true => part.lines().flat_map(|line| line.split("&& ")).collect(),
            false => part.split('`').skip(1).step_by(2).collect(),
        };
        let spans = spans
            .into_iter()
            .map(|span| span.trim_start_matches(['$', '.', '/', ' ']));
        found.extend(
            spans
                .filter(|span| span.starts_with("udm "))
                .map(|it| (it.to_owned(), is_block)),
        );
    }
    found
}

/// A shell's words, up to a comment or a redirection. Of `a|b` the first is taken, and the
/// brackets round an optional part are dropped.
fn words(command: &str) -> Vec<String> {
    let (mut words, mut quote) = (vec![String::new()], None);
    for sign in command.chars() {
        match (sign, quote) {
            ('"' | '\'', None) => quote = Some(sign),
            (_, Some(open)) if sign == open => quote = None,
            (' ' | '\n', None) => words.push(String::new()),
            ('[' | ']' | '…', None) => {}
            _ => words.last_mut().unwrap().push(sign),
        }
    }
    let words = words.iter().filter(|word| !word.is_empty());
    let own = words.take_while(|word| !word.starts_with(['#', '>', '|', '\\', '&', ';']));
    own.map(|word| word.split(['|', '\\']).next().unwrap().to_owned())
        .collect()
}

/// Why the program would not take it. In running text, parts may be left out or stand for a value.
fn refusal(command: &str, is_whole: bool) -> Option<String> {
    let stand_in = |word: String| match word.chars().all(|sign| sign.is_ascii_uppercase()) {
        true => "1".to_owned(),
        false => word,
    };
    let words = words(command);
    let has_stand_ins = words.iter().any(|word| stand_in(word.clone()) != *word);
    let error = CommandLine::try_parse_from(words.into_iter().map(stand_in)).err()?;
    let is_excused = match error.kind() {
        ErrorKind::DisplayHelp | ErrorKind::DisplayVersion => true,
        ErrorKind::InvalidValue | ErrorKind::ValueValidation if has_stand_ins => true,
        ErrorKind::InvalidValue => !is_whole && error.to_string().contains("none was supplied"),
        ErrorKind::MissingRequiredArgument
        | ErrorKind::MissingSubcommand
        | ErrorKind::DisplayHelpOnMissingArgumentOrSubcommand => !is_whole,
        _ => false,
    };
    (!is_excused).then(|| error.to_string().lines().take(2).collect())
}

#[test]
fn every_command_in_the_manual_parses() {
    let root = Path::new(env!("CARGO_MANIFEST_DIR"));
    let docs = root
        .join("docs")
        .read_dir()
        .unwrap()
        .map(|entry| entry.unwrap().path());
    let pages = docs.chain([root.join("README.md")]);
    let (mut count, mut wrong) = (0, Vec::new());
    for page in pages.filter(|page| page.extension().is_some_and(|it| it == "md")) {
        for (command, is_whole) in commands(&std::fs::read_to_string(&page).unwrap()) {
            count += 1;
            let cause = refusal(&command, is_whole);
            wrong.extend(cause.map(|cause| format!("{}: {command}\n  {cause}", page.display())));
        }
    }
    assert!(
        count > 50 && wrong.is_empty(),
        "of {count}:\n{}",
        wrong.join("\n")
    );
    assert!(refusal("udm import FILE --colour red", false).is_some());
    assert!(refusal("udm export 1", true).is_some());
}
