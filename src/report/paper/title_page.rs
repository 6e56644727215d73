//! A cover as the lines of a title page.

use serde::Serialize;

use crate::message::{Lang, Text};
use crate::report::view::lines_of;
use crate::sheet::Cover;

#[derive(Serialize)]
pub struct TitlePage {
    institution: Vec<String>,
    subject: String,
    details: Vec<String>,
    /// A role and a name, with room to sign between them.
    signers: Vec<[String; 2]>,
    authors: String,
    imprint: String,
    stamp: Option<String>,
}

impl TitlePage {
    pub fn new(cover: &Cover, lang: Lang) -> Self {
        let place = &cover.institution;
        let given = |words: &str| Some(Text::from(words)).filter(|_| !words.is_empty());
        let details = [
            given(&place.course).map(|course| text!("report.cover.in_course", course)),
            (cover.variant).map(|number| text!("report.cover.variant").then(" ").then(number)),
            Some(text!("report.cover.work").then(" ").then(&cover.begun)),
        ];
        let role = given(&cover.group).map_or(text!("report.cover.student"), |group| {
            text!("report.cover.student_of", group)
        });
        let students = (cover.students.iter()).map(|name| [role.render(lang), name.clone()]);
        let instructor = [
            text!("report.cover.instructor").render(lang),
            place.instructor.clone(),
        ];
        Self {
            institution: [lines_of(&place.university), lines_of(&place.department)].concat(),
            subject: cover.subject.render(lang),
            details: (details.iter().flatten().map(|line| line.render(lang))).collect(),
            signers: students.chain([instructor]).collect(),
            authors: cover.students.join("; "),
            imprint: format!("{} {}", place.city, cover.year).trim().to_owned(),
            stamp: cover.stamp.as_ref().map(|stamp| stamp.render(lang)),
        }
    }
}
