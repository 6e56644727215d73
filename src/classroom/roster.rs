//! Reads a list of students as a dean's office or an instructor saves it.

use std::collections::BTreeSet;
use std::sync::Arc;

use super::class::tidy;
use crate::lab::{Lab, Labs};
use crate::message::{Error, Lang, Result};
use crate::quantity::parse_number;
use crate::store::Student;

const MOST_STUDENTS: usize = 5000;
const LONGEST_NAME: usize = 200;

/// Which cells of a row hold what.
#[derive(Default)]
struct Columns {
    names: Vec<usize>,
    group: Option<usize>,
    /// Each with its lab, if its heading names one.
    variants: Vec<(usize, Option<String>)>,
}

impl Columns {
    fn of_header(cells: &[String], labs: &[Arc<Lab>]) -> Option<Self> {
        const NAMES: [&str; 7] = [
            "фио",
            "фамилия",
            "имя",
            "отчество",
            "name",
            "surname",
            "patronymic",
        ];
        // Beside any other word, as in `Student One`, these are a name and not a heading.
        const PERSONS: [&str; 4] = ["студент", "студента", "обучающийся", "student"];
        const ENDINGS: [&str; 3] = ["ка", "аяся", "s"];
        let mut columns = Self::default();
        for (index, cell) in cells.iter().enumerate() {
            let cell = cell.to_lowercase();
            let words: Vec<&str> = cell
                .split(|sign: char| !sign.is_alphanumeric())
                .filter(|word| !word.is_empty())
                .collect();
            let has = |known: &[&str]| words.iter().any(|word| known.contains(word));
            let is_person = has(&PERSONS)
                && (words.iter()).all(|word| PERSONS.contains(word) || ENDINGS.contains(word));
            let is_lab = |lab: &&Arc<Lab>| {
                let titles = [Lang::En, Lang::Ru].map(|lang| lab.wording.short_title.render(lang));
                cell == lab.name.to_lowercase()
                    || titles.iter().any(|title| title.to_lowercase() == cell)
            };
            if let Some(lab) = labs.iter().find(is_lab) {
                columns.variants.push((index, Some(lab.name.clone())));
            } else if cell.contains(|sign: char| sign.is_ascii_digit())
                || has(&["id", "номер", "email", "список", "list"]) && !has(&["группы"])
            {
                continue;
            } else if has(&["группа", "группы", "group"]) {
                columns.group = Some(index);
            } else if has(&["вариант", "варианта", "variant"]) {
                columns.variants.push((index, None));
            } else if has(&NAMES)
                || words.starts_with(&["ф", "и"])
                || is_person
                || has(&PERSONS) && has(&["ф"])
            {
                columns.names.push(index);
            }
        }
        (!columns.names.is_empty()).then_some(columns)
    }

    /// Without a header: perhaps a running number, then the name in one cell or several, and then
    /// the group, which has a digit in it.
    fn of_bare_row(cells: &[String]) -> Self {
        let has_digit = |index: &usize| cells[*index].contains(|sign: char| sign.is_ascii_digit());
        let mut filled = (0..cells.len())
            .filter(|&index| !cells[index].is_empty())
            .skip_while(|&index| !cells[index].contains(char::is_alphabetic));
        let first = filled.next();
        let names = first
            .into_iter()
            .chain(filled.clone().take_while(|index| !has_digit(index)).take(2))
            .collect();
        Self {
            names,
            group: filled.find(has_digit),
            variants: Vec::new(),
        }
    }
}

/// A line such as `Группа 101` or `Список группы МТ-21`, which names the group of those below it.
fn group_title(cells: &[String]) -> Option<String> {
    let line = cells.join(" ");
    let words: Vec<&str> = line.split_whitespace().collect();
    let is_group = |word: &&str| {
        ["группа", "группы", "group"].contains(&word.to_lowercase().trim_end_matches(':'))
    };
    let name = words
        .iter()
        .take(3)
        .position(is_group)
        .map(|at| words[at + 1..].join(" "))?;
    Some(name.trim_start_matches(['№', ' ']).to_owned()).filter(|name| !name.is_empty())
}

/// A total or a signature under the list. Beside a name, as in `Иванов; староста`, it is a remark.
fn is_footer(cells: &[String], columns: &Columns) -> bool {
    const WORDS: &str = "итого всего количество кол-во число численность number \
        староста куратор декан преподаватель секретарь \
        зав заведующий зам директор ассистент доцент профессор методист \
        подпись дата примечание средний average total count signature date instructor";
    let opening = cells.iter().find(|cell| !cell.is_empty());
    let name = columns.names.first().and_then(|&index| cells.get(index));
    opening.into_iter().chain(name).any(|cell| {
        let first = cell
            .split([' ', ':', '.', ','])
            .next()
            .unwrap_or_default()
            .to_lowercase();
        WORDS.split(' ').any(|word| word == first) || cell.contains("___")
    })
}

/// A count or a remark in the column of names. Under numbered students, an unnumbered line is a
/// name only if it is written as one.
fn is_remark(name: &str, lacks_number: bool) -> bool {
    name.starts_with(|sign: char| sign.is_ascii_digit()) && name.contains(' ')
        || name.contains(':')
        || lacks_number
            && name
                .split(' ')
                .take(2)
                .any(|word| word.starts_with(char::is_lowercase))
}

/// Two titles, one heading of names twice, or with no header two full names, in one row.
fn has_lists_side_by_side(cells: &[String], is_bare: bool) -> bool {
    let twice = |test: &dyn Fn(&String) -> bool| cells.iter().filter(|it| test(it)).count() > 1;
    let is_full_name = |cell: &String| {
        cell.contains(' ')
            && !cell.contains(|sign: char| sign.is_ascii_digit())
            && cell
                .split_whitespace()
                .all(|word| word.starts_with(char::is_uppercase))
    };
    let names = Columns::of_header(cells, &[]).unwrap_or_default().names;
    let headings: BTreeSet<&String> = names.iter().map(|&index| &cells[index]).collect();
    twice(&|cell| group_title(std::slice::from_ref(cell)).is_some())
        || headings.len() < names.len()
        || is_bare && twice(&is_full_name)
}

/// A header that has a group or a variant, where no heading of names was found.
fn is_nameless_header(cells: &[String]) -> bool {
    let has = |known: [&str; 2], cell: &String| known.contains(&&*cell.to_lowercase());
    let last = cells.iter().rfind(|cell| !cell.is_empty());
    // `Группа; МТ` is a title, and so does not end with the word.
    !cells.concat().contains(|sign: char| sign.is_ascii_digit())
        && (last.is_some_and(|cell| has(["группа", "group"], cell))
            || cells.iter().any(|cell| has(["вариант", "variant"], cell)))
}

/// `group` outranks what the file says. A column headed "Variant" is for `lab`.
pub fn parse(
    rows: &[(u32, Vec<String>)],
    labs: &Labs,
    group: Option<&str>,
    lab: Option<&str>,
) -> Result<Vec<Student>> {
    let header = rows
        .iter()
        .take(20)
        .enumerate()
        .find_map(|(at, row)| Some((at, Columns::of_header(&row.1, &labs.all())?)));
    let (mut students, mut titled, mut is_numbered) = (Vec::new(), None, false);
    for (at, (line, cells)) in rows.iter().enumerate() {
        let place = |error: Error| error.within(text!("group.class.line", line = *line));
        let bare = Columns::of_bare_row(cells);
        if is_footer(cells, header.as_ref().map_or(&bare, |header| &header.1)) {
            continue;
        }
        if has_lists_side_by_side(cells, header.is_none()) {
            return Err(place(fault!("group.class.side_by_side")));
        }
        if header.is_none() && is_nameless_header(cells) {
            return Err(place(fault!("group.class.no_name_column")));
        }
        // The header may be repeated, or merged over two rows.
        if header.as_ref().is_some_and(|(first, columns)| {
            (columns.names.iter()).all(|&index| cells.get(index) == rows[*first].1.get(index))
        }) {
            continue;
        }
        if let Some(title) = group_title(cells) {
            titled = Some(title);
            continue;
        }
        let columns = match &header {
            Some((first, _)) if at < *first => continue,
            Some((_, columns)) => columns,
            None => &bare,
        };
        // Our own CSV puts an apostrophe before what looks like a formula.
        let cell = |index: &usize| {
            cells
                .get(*index)
                .map_or("", |cell| cell.strip_prefix('\'').unwrap_or(cell))
        };
        let name = tidy(&columns.names.iter().map(cell).collect::<Vec<_>>().join(" "));
        let numbered = name
            .split_once(['.', ')'])
            .filter(|(number, _)| number.parse::<u16>().is_ok());
        let name = numbered.map_or(name.as_str(), |(_, rest)| rest.trim());
        let has_number = numbered.is_some() || parse_number(cell(&0)).is_some();
        let lacks_number = is_numbered && !has_number;
        if name.is_empty()
            || name.parse::<u16>().is_ok()
            || !has_number && is_remark(name, lacks_number)
        {
            continue;
        }
        is_numbered |= has_number;
        let own = columns
            .group
            .as_ref()
            .map(cell)
            .filter(|group| !group.is_empty());
        let group = group
            .or(own)
            .or(titled.as_deref())
            .map(tidy)
            .ok_or_else(|| place(fault!("group.class.no_group")))?;
        if name.chars().count().max(group.chars().count()) > LONGEST_NAME {
            return Err(place(fault!("lab.too_long", longest = LONGEST_NAME)));
        }
        let mut student = Student {
            name: name.to_owned(),
            group,
            ..Student::default()
        };
        for (index, own_lab) in columns
            .variants
            .iter()
            .filter(|(index, _)| !cell(index).is_empty())
        {
            let lab = own_lab
                .as_deref()
                .or(lab)
                .ok_or_else(|| place(fault!("group.class.which_lab")))?;
            let number = parse_number(cell(index))
                .and_then(|number| number.to_string().parse().ok())
                .ok_or_else(|| place(fault!("form.not_number", typed = cell(index))))?;
            let lab = labs.find(lab)?;
            lab.variant(Some(number)).map_err(place)?;
            student.variants.insert(lab.name.clone(), number);
        }
        students.push(student);
    }
    match students.len() {
        0 => Err(fault!("group.class.no_names")),
        1..=MOST_STUDENTS => Ok(students),
        _ => Err(fault!("group.class.too_many", most = MOST_STUDENTS)),
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::import;

    fn parsed(text: &str, group: Option<&str>) -> Result<Vec<String>> {
        let rows = import::read_cells(text.as_bytes(), &import::Options::default())?;
        let spelled = |student: Student| {
            format!(
                "{}/{}/{:?}",
                student.group,
                student.name,
                student.variants.get("tap")
            )
        };
        Ok(parse(&rows, &Labs::default(), group, Some("tap"))?
            .into_iter()
            .map(spelled)
            .collect())
    }

    #[test]
    fn a_list_is_read_in_its_usual_shapes() {
        for (text, group) in [
            ("Студент 1\nСтудент  2\n", Some("1.10")),
            ("Список группы 1.10\n\n1. Студент 1\n2) Студент 2\n", None),
            ("1\tСтудент 1\t1.10\n2\tСтудент 2\t1.10\n", None),
            (
                "Ведомость;;\n№ п/п;Ф.И.О. студента;Номер группы\n1;Студент 1;1.10\n2;Студент 2;1.10\n",
                None,
            ),
            (
                "Группа,Фамилия,Имя,Student ID\n1.10,Студент,1,77\n1.10,Студент,2,78\n",
                None,
            ),
        ] {
            assert_eq!(
                parsed(text, group).unwrap(),
                ["1.10/Студент 1/None", "1.10/Студент 2/None"],
                "{text}"
            );
        }
        assert_eq!(
            parsed("Name,Variant\nStudent 1,3\n", Some("A")).unwrap(),
            ["A/Student 1/Some(3)"]
        );
    }

    #[test]
    fn what_surrounds_a_list_is_no_student() {
        let text = "ФИО;Вариант;Примечание\n\"Student\n1\";2.0;староста\n\nКуратор группы Орлов;;\nВСЕГО: 1;;\n";
        assert_eq!(parsed(text, Some("A")).unwrap(), ["A/Student 1/Some(2)"]);
        let text = "№;ФИО\n1;Student 1\n;Student 2\n;2 чел.\n;Явка: 2\n;Начальник учебного отдела\n;«___» ____ 2026\n";
        assert_eq!(parsed(text, Some("A")).unwrap().len(), 2);
        for (text, cause) in [
            ("№;ФИО;№;ФИО\n1;Орлов;1;Ким\n", "side by side"),
            ("Ann Lee;Bob Ray\n", "side by side"),
            ("Слушатель;Группа\nОрлов;7\n", "no column of names"),
            ("ФИО;Вариант\nОрлов;1,5\n", "1,5"),
        ] {
            let error = parsed(text, Some("A")).unwrap_err().to_string();
            assert!(error.contains(cause), "{error}");
        }
    }

    #[test]
    fn a_first_name_that_opens_with_a_headings_word_is_kept() {
        let listed = parsed("Студент Первый\nСтудент Второй\n", Some("A")).unwrap();
        assert_eq!(listed, ["A/Студент Первый/None", "A/Студент Второй/None"]);
        for heading in ["Студент", "Студент(ка)", "Студент (Ф.И.О.)", "Student name"]
        {
            let listed = parsed(&format!("{heading}\nStudent 1\n"), Some("A")).unwrap();
            assert_eq!(listed, ["A/Student 1/None"], "{heading}");
        }
    }

    #[test]
    fn a_missing_group_or_an_impossible_variant_names_its_line() {
        assert!(
            parsed("\nStudent 1\n", None)
                .unwrap_err()
                .to_string()
                .starts_with("line 2")
        );
        assert!(
            parsed("Name,Variant\nStudent 1,999\n", Some("A"))
                .unwrap_err()
                .to_string()
                .starts_with("line 2")
        );
    }
}
