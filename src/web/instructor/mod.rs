//! The instructor's pages: the group's table, answer keys and the backup.

mod class;
mod labs;

use std::collections::BTreeSet;

use axum::Router;
use axum::extract::Path;
use axum::routing::get;
use minijinja::{Value, context};

use super::{Answer, FileFormat, Instructor, Posted, Site, Visit, data, download_file, printable};
use crate::classroom::{self, Group, Reports, Row, answer_key, parse_day};
use crate::engineering::CALCULATIONS;
use crate::lab::{Labs, moment};
use crate::message::{Lang, Result};
use crate::report::export::Dialect;
use crate::report::html;
use crate::store::{Store, WorkFilter};

/// More rows than this make a page slow and are read in a spreadsheet anyway.
const SHOWN_ROWS: usize = 500;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/instructor", get(page))
        .route("/instructor/print", get(print))
        .route("/instructor/keys/{name}", get(key_page))
        .route("/api/v1/results", get(results))
        .route("/api/v1/keys/{name}", get(key))
        .route("/api/v1/backup", get(backup))
        .merge(class::routes())
        .merge(labs::routes())
}

fn take_filter(query: &mut Posted) -> Result<WorkFilter> {
    let mut day = |name| {
        query
            .take(name)
            .map(|typed| parse_day(&typed).map_err(|error| error.in_field(name)))
            .transpose()
    };
    Ok(WorkFilter {
        from: day("from")?,
        to: day("to")?,
        group: query.take("group"),
        lab: query.take("lab"),
    })
}

/// The file that is asked for in place of JSON, by the last fields of a query.
fn wanted_file(
    mut query: Posted,
    offered: &[&'static str],
    lang: Lang,
) -> Result<Option<FileFormat>> {
    let format = FileFormat::take(&mut query, offered, Dialect::usual_in(lang))?;
    query.finish().map(|()| format)
}

fn row_view(row: &Row, visit: &Visit) -> Value {
    context! {
        group => row.group.as_str(),
        student => row.student.as_str(),
        lab => visit.text(&row.lab.wording.short_title),
        variant => row.variant,
        id => row.id,
        date => row.created.map(|it| visit.text(&moment(it))),
        figures => visit.texts(&row.figures()),
        verdict => visit.text(&row.verdict_label()),
        tone => data(row.tone()),
        flags => visit.texts(&row.flag_labels()),
        score => data(row.score),
        doubts => visit.texts(row.doubts.iter().map(|doubt| &doubt.message)),
    }
}

fn labs_view(labs: &Labs, visit: &Visit) -> Vec<Value> {
    let view = |lab: std::sync::Arc<crate::lab::Lab>| context! { name => &lab.name, title => visit.text(&lab.wording.short_title), variants => lab.variants.len() };
    labs.all().into_iter().map(view).collect()
}

fn known_groups(store: &Store) -> Result<BTreeSet<String>> {
    let mut groups = classroom::class::working_groups(store)?;
    groups.extend(store.class_list()?.into_iter().map(|student| student.group));
    groups.remove("");
    Ok(groups)
}

async fn page(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let filter = take_filter(&mut query)?;
    site.store(move |store| {
        let group = Group::load(store, &filter)?;
        let rows: Vec<Value> = group.rows.iter().take(SHOWN_ROWS).map(|row| row_view(row, &visit)).collect();
        let overview = group.overview();
        let day = |day: Option<chrono::NaiveDate>| day.map(|day| day.to_string()).unwrap_or_default();
        let labs = Labs::load(store.folder());
        let works = store.works(&WorkFilter::default())?.into_iter().map(|work| work.lab);
        let absent: Vec<String> = BTreeSet::from_iter(works).into_iter().filter(|name| labs.find(name).is_err()).collect();
        let calculations = CALCULATIONS.iter().filter(|calculation| !calculation.variants().is_empty() && labs.find(calculation.name).is_err());
        let values = context! {
            rows,
            count => group.rows.len(),
            overview => if overview.parts.is_empty() { Value::UNDEFINED } else { visit.sheet(&overview)? },
            groups => data(known_groups(store)?),
            labs => labs_view(&labs, &visit),
            absent,
            hidden => data(crate::lab::hiding::hidden_labs(store)?),
            calculations => calculations.map(|calculation| context! { name => calculation.name, title => visit.text(&calculation.title()) }).collect::<Vec<_>>(),
            filter => context! {
                group => filter.group.unwrap_or_default(),
                lab => filter.lab.unwrap_or_default(),
                from => day(filter.from),
                to => day(filter.to),
            },
        };
        visit.page("instructor/results.html", values)
    })
    .await
}

async fn print(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let filter = take_filter(&mut query)?;
    site.store(move |store| {
        html(&Group::load(store, &filter)?.printable(), visit.lang).map(printable)
    })
    .await
}

async fn results(_: Instructor, site: Site, visit: Visit, mut query: Posted) -> Answer {
    let filter = take_filter(&mut query)?;
    let reports = match query.take_option("reports", &["html", "docx"])? {
        Some("docx") => Reports::Docx,
        _ => Reports::Html,
    };
    let Some(wanted) = wanted_file(
        query,
        &["csv", "xlsx", "parquet", "html", "zip"],
        visit.lang,
    )?
    else {
        let answer = move |store: &Store| {
            let group = Group::load(store, &filter)?;
            visit.answer(&match visit.accepts_html {
                true => group.printable(),
                false => group.figures(visit.lang),
            })
        };
        return site.store(answer).await;
    };
    let stem = text!("group.file_name").render(visit.lang);
    let name = wanted.name(&[&stem, filter.group.as_deref().unwrap_or_default()]);
    download_file(&site, &name, move |site, path| {
        let store = Store::open(&site.folder)?;
        Group::load(&store, &filter)?.save(
            &store,
            visit.lang,
            wanted.dialect,
            reports,
            path,
            &|_| (),
        )
    })
    .await
}

async fn key_page(_: Instructor, site: Site, visit: Visit, Path(name): Path<String>) -> Answer {
    site.blocking(move |site| {
        html(&answer_key(&name, &site.folder, true)?, visit.lang).map(printable)
    })
    .await
}

async fn key(
    _: Instructor,
    site: Site,
    visit: Visit,
    Path(name): Path<String>,
    query: Posted,
) -> Answer {
    let Some(wanted) = wanted_file(query, &["csv", "xlsx", "html"], visit.lang)? else {
        return site
            .blocking(move |site| visit.answer(&answer_key(&name, &site.folder, false)?))
            .await;
    };
    let file = wanted.name(&[&text!("group.key.answers").render(visit.lang), &name]);
    download_file(&site, &file, move |site, path| {
        classroom::save_key(&name, &site.folder, visit.lang, wanted.dialect, path)
    })
    .await
}

async fn backup(_: Instructor, site: Site) -> Answer {
    let name = format!("udm-{}.zip", chrono::Local::now().format("%Y-%m-%d-%H%M"));
    download_file(&site, &name, |site, path| {
        classroom::save_backup(&Store::open(&site.folder)?, path)
    })
    .await
}
