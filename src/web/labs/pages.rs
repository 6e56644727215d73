//! The pages of a lab work, other than the one for measuring.

use axum::response::{Redirect, Response};
use minijinja::{Value, context};

use super::visit::WorkVisit;
use crate::lab::{self, Flag, LabWork, Summary, Verdict, moment};
use crate::message::{Digits, Result, Text, fold_lookalikes};
use crate::report;
use crate::sheet::{Marked, Part, Sheet};
use crate::store::{Store, WorkFilter};
use crate::web::{Answer, Posted, Site, Visit, data, printable};

const MOST_LISTED: usize = 15;

/// The labs to begin, and works to go on with. The list shows no results, which are the instructor's.
pub async fn list(site: Site, visit: Visit, mut query: Posted) -> Answer {
    let labs = site.labs().await?;
    let chosen = query.take("lab").map(|name| labs.find(&name)).transpose()?;
    let search = query.take("search").unwrap_or_default();
    site.store(move |store| {
        let wanted = fold_lookalikes(&search);
        let works = store.works(&WorkFilter::default())?;
        let found = works.iter().rev().filter(|work| fold_lookalikes(&format!("{} {}", work.student, work.group)).contains(&wanted));
        let rows = found.take(MOST_LISTED).map(|work| {
            let lab = LabWork::load(store, work.id).map(|loaded| loaded.lab);
            let title = lab.map_or(Value::from(work.lab.as_str()), |lab| visit.text(&lab.wording.title));
            context! { work => data(work), title, date => visit.text(&moment(work.created)) }
        });
        let card = |lab: &std::sync::Arc<lab::Lab>| {
            context! { name => &lab.name, title => visit.text(&lab.wording.title), aim => visit.text(&lab.wording.aim), variants => lab.variants.len() }
        };
        let class = if visit.is_instructor { store.class_list()? } else { Vec::new() };
        let values = context! {
            labs => labs.all().iter().map(card).collect::<Value>(),
            faults => labs.faults().filter(|_| visit.is_instructor).map(|fault| visit.text(&fault)).collect::<Value>(),
            chosen => chosen.as_ref().map(card),
            works => rows.collect::<Value>(),
            search => search.as_str(),
            class => data(&class),
        };
        visit.page(if chosen.is_some() { "labs/begin.html" } else { "labs/list.html" }, values)
    })
    .await
}

pub async fn resume(at: WorkVisit) -> Answer<Redirect> {
    at.read(|_, _, work| {
        let step = if work.points().is_empty() && work.attempt.is_none() {
            "inputs"
        } else if work.attempt.is_some() || !is_measured(&work)? {
            "measure"
        } else {
            "report"
        };
        Ok(Redirect::to(&format!("/labs/{}/{step}", work.work.id)))
    })
    .await
}

fn is_measured(work: &LabWork) -> Result<bool> {
    Ok(work.setup.is_some() && work.shortfall()?.is_empty())
}

/// A step's page inside the frame that all of them share.
fn step_page(visit: &Visit, work: &LabWork, step: &str, values: Value) -> Result<Response> {
    let is_measured = is_measured(work)?;
    let done = context! {
        inputs => work.setup.is_some() && !work.is_withheld(),
        setup => !work.points().is_empty(),
        measure => is_measured,
        compare => is_measured && work.summary().is_ok_and(|summary| summary.verdict() != Verdict::Incomplete),
        report => !work.conclusion.is_empty(),
    };
    let frame = context! { work => data(&work.work), title => visit.text(&work.lab.wording.title), step, done, ..values };
    visit.page(&format!("labs/{step}.html"), frame)
}

/// Without what goes without saying: the page's own banner tells of the simulator, and the example's
/// constants are the simulator's.
fn warnings(visit: &Visit, summary: &Summary) -> Value {
    let needless = [
        (Flag::Simulated, visit.is_on_simulator()),
        (Flag::ExampleBench, summary.flags.contains(&Flag::Simulated)),
    ]
    .map(|(flag, is_needless)| flag.warning().filter(|_| is_needless));
    let is_needed = |warning: &&Text| !needless.iter().flatten().any(|it| it == *warning);
    let doubts = summary.doubts.iter().map(|doubt| &doubt.message);
    visit.texts(summary.warnings.iter().filter(is_needed).chain(doubts))
}

fn inputs_page(visit: &Visit, work: &LabWork) -> Result<Response> {
    let typed = match &work.setup {
        Some(setup) => setup.inputs.json(),
        None => work.lab.variant(work.work.variant)?,
    };
    let sheet = work.setup.as_ref().map(|_| visit.sheet(&work.reasoning()?));
    let answer = |mark: Marked| {
        let [label, outcome, slip] = LabWork::wording_of(&mark).map(|words| visit.text(&words));
        context! {
            key => mark.key.as_str(),
            given => mark.given.map(|given| Text::Number(given, Digits::AtMost(12)).render(visit.lang)),
            unit => visit.text(&mark.step.unit.into()),
            outcome => data(mark.outcome),
            label, words => outcome, slip,
        }
    };
    let values = context! {
        fields => visit.form(&work.lab.form, &typed)?,
        sheet => sheet.transpose()?,
        answers => work.marks()?.into_iter().map(answer).collect::<Value>(),
        score => work.score()?.map(|score| visit.text(&score.into())),
        is_withheld => work.is_withheld(),
        warnings => warnings(visit, &work.summary()?),
    };
    step_page(visit, work, "inputs", values)
}

/// Any later step of a work that has no inputs yet, or whose working is withheld, shows the inputs.
pub async fn later_step(
    at: WorkVisit,
    step: &'static str,
    values: impl FnOnce(&Visit, &Store, &LabWork) -> Result<Value> + Send + 'static,
) -> Answer {
    at.read(move |visit, store, work| match work.setup {
        Some(_) if !work.is_withheld() => {
            step_page(visit, &work, step, values(visit, store, &work)?)
        }
        _ => inputs_page(visit, &work),
    })
    .await
}

pub async fn inputs(at: WorkVisit) -> Answer {
    at.read(|visit, _, work| inputs_page(visit, &work)).await
}

pub async fn preparation(at: WorkVisit) -> Answer {
    later_step(at, "setup", |visit, _, work| {
        let setup = work.ready_setup()?;
        let lines = work.lab.wording.preparation.render(visit.lang).lines().map(Value::from).collect::<Value>();
        // A condition that the calculation supplies, such as the chuck's gap, is what to set.
        let first = work.lab.measurement(None)?.conditions_form(setup);
        let to_set = first.check(&serde_json::json!({})).ok().filter(|values| values.json() != serde_json::json!({}));
        let mut scheme = Sheet::new(Text::empty());
        scheme.parts.extend(work.lab.scheme(setup));
        let scheme = (!scheme.parts.is_empty()).then(|| visit.sheet(&scheme)).transpose()?;
        Ok(context! { lines, scheme, to_set => to_set.map(|values| visit.text(&values.in_brief(&first))) })
    })
    .await
}

pub async fn comparison(at: WorkVisit) -> Answer {
    later_step(at, "compare", |visit, _, work| {
        let (summary, mut sheet) = work.compared()?;
        // A lone verdict comes first, so that it is seen without scrolling.
        if summary.comparisons.len() == 1 {
            sheet.parts.sort_by_key(|part| !matches!(part, Part::Verdict { .. }));
        }
        Ok(context! { sheet => visit.sheet(&sheet)?, warnings => warnings(visit, &summary), verdicts => verdicts(visit, &summary) })
    })
    .await
}

fn verdicts(visit: &Visit, summary: &Summary) -> Value {
    let rows = summary.comparisons.iter().map(|comparison| {
        let [calculated, measured, deviation] = comparison
            .figures()
            .map(|figure| figure.map(|figure| visit.text(&figure)));
        context! {
            label => visit.text(&comparison.label),
            calculated,
            measured,
            deviation,
            verdict => visit.text(&comparison.verdict.label()),
            tone => data(comparison.verdict.tone()),
        }
    });
    rows.collect()
}

pub async fn conclusion(at: WorkVisit) -> Answer {
    later_step(at, "report", |visit, _, work| {
        let summary = work.summary()?;
        let questions = work.lab.wording.questions.iter().enumerate().map(|(index, question)| {
            context! { text => visit.text(question), reply => work.replies.get(index).map_or("", String::as_str) }
        });
        Ok(context! { conclusion => work.conclusion.as_str(), questions => questions.collect::<Value>(), warnings => warnings(visit, &summary), verdicts => verdicts(visit, &summary) })
    })
    .await
}

pub async fn print(at: WorkVisit) -> Answer {
    at.read(|visit, store, work| {
        report::html(&work.report(store, visit.lang)?, visit.lang).map(printable)
    })
    .await
}
