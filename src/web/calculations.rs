//! A page and an API route for every calculation, both made from its declared inputs.

use axum::extract::Path;
use axum::routing::{get, post};
use axum::{Json, Router};
use minijinja::context;
use serde_json::{Map, Value, json};

use super::sheets::Delivery;
use super::{Answer, Posted, Site, Visit, data};
use crate::app::calculations::Layers;
use crate::engineering::{self, CALCULATIONS, Calculation, Headline, Observed, Sweep};
use crate::lab::{BenchFile, hiding};
use crate::message::{Error, Lang, Result};
use crate::quantity::Unit;
use crate::sheet::{Form, Input, Part, Sheet, Values};

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/calculations", get(list_page))
        .route("/calculations/{name}", get(page))
        .route("/api/v1/calculations", get(list))
        .route("/api/v1/calculations/{name}", post(run))
        .route("/api/v1/calculations/{name}/variables", post(variables))
}

/// What may be asked beside the calculation itself.
fn extras_form() -> Form {
    let number = |key| Input::number(key, "", Unit::One);
    let points = number("points").whole().at_least(0.0).optional();
    let uncertainty = number("uncertainty").at_least(0.0).optional();
    let sweep = vec![Input::text("input"), number("from"), number("to"), points];
    let measured = vec![
        Input::text("result").optional(),
        number("value"),
        uncertainty,
    ];
    let groups = [
        Input::group("sweep", sweep),
        Input::group("measured", measured),
    ];
    Form::new("web.calc", groups.map(Input::optional).into())
}

fn take_extras(posted: &mut Posted) -> Value {
    let mut take = |key| posted.0.as_object_mut()?.shift_remove(key);
    json!({"sweep": take("sweep"), "measured": take("measured")})
}

fn sweep_of(values: Values) -> Result<Sweep> {
    Ok(Sweep {
        input: values.text("input")?.to_owned(),
        from: values.number("from")?,
        to: values.number("to")?,
        points: values.optional_number("points").map(|points| points as u32),
    })
}

fn measurement_of(values: Values) -> Result<Observed> {
    Ok(Observed {
        result: values.optional_text("result").map(str::to_owned),
        value: values.number("value")?,
        uncertainty: values.optional_number("uncertainty"),
    })
}

/// The bench's constants, under the example's or a variant's inputs, under those that were given.
fn inputs(
    calculation: &Calculation,
    constants: Map<String, Value>,
    mut posted: Posted,
) -> Result<Value> {
    let layers = Layers {
        constants,
        example: posted.take_flag("example")?,
        file: None,
        variant: posted.take_count("variant")?,
    };
    let mut inputs = layers.merged(calculation)?;
    inputs.extend(posted.0.as_object().cloned().unwrap_or_default());
    Ok(inputs.into())
}

fn described(calculation: &Calculation, lang: Lang) -> Value {
    let results = calculation.headlines.iter().map(|headline| {
        json!({"key": headline.key, "label": headline.unit.heading(headline.label()).render(lang)})
    });
    json!({
        "name": calculation.name,
        "title": calculation.title().render(lang),
        "summary": calculation.summary().render(lang),
        "variants": calculation.variants().len(),
        "example": calculation.example(),
        "results": results.collect::<Value>(),
    })
}

fn sweepable(calculation: &Calculation, given: &Value, lang: Lang) -> Value {
    let variables = calculation.variables(given).into_iter();
    variables
        .map(|it| json!({"path": it.path, "label": it.unit.heading(it.label).render(lang)}))
        .collect()
}

/// On a screen the answer would otherwise lie below the fold, after the inputs and the working.
fn lead_with_results(calculation: &Calculation, sheet: &mut Sheet) {
    let result = |it: &Headline| Some((it.named(), sheet.step(it.key)?.outcome()));
    let results: Vec<_> = calculation.headlines.iter().filter_map(result).collect();
    if results.is_empty() {
        return;
    }
    let mut lead = vec![
        Part::Heading(text!("web.calc.results")),
        Part::Facts(results),
    ];
    if sheet.warnings().next().is_some() {
        lead.push(Part::Paragraph(text!("web.calc.has_warnings")));
    }
    sheet.parts.splice(..0, lead);
}

/// The instructor may use one that is closed to students.
async fn open_calculator(site: &Site, visit: &Visit, name: &str) -> Answer<&'static Calculation> {
    let calculation = engineering::find(name)?;
    if !visit.is_signed_in {
        site.store(|store| hiding::check_calculator(store, calculation.name))
            .await?;
    }
    Ok(calculation)
}

async fn list(visit: Visit) -> Json<Value> {
    Json(
        CALCULATIONS
            .iter()
            .map(|it| described(it, visit.lang))
            .collect(),
    )
}

async fn list_page(visit: Visit) -> Answer {
    let cards = CALCULATIONS.iter().map(|it| {
        context! { name => it.name, title => visit.text(&it.title()), summary => visit.text(&it.summary()) }
    });
    let values = context! { calculations => cards.collect::<Vec<_>>() };
    Ok(visit.page("calculations/list.html", values)?)
}

async fn page(site: Site, visit: Visit, Path(name): Path<String>, mut query: Posted) -> Answer {
    let calculation = open_calculator(&site, &visit, &name).await?;
    site.blocking(move |site| {
        let (variant, is_filled) = (query.0["variant"].clone(), query.0 != json!({}));
        let extras = take_extras(&mut query);
        let constants = BenchFile::load(&site.folder)?.defaults_for(calculation);
        let has_constants = !constants.is_empty();
        let typed = inputs(calculation, constants, query)?;
        let values = context! {
            calculation => data(described(calculation, visit.lang)),
            summary => visit.text(&calculation.summary()),
            fields => visit.form(&calculation.form(), &typed)?,
            variables => data(sweepable(calculation, &typed, visit.lang)),
            variant => data(variant),
            is_filled,
            has_constants,
            ..data(extras)
        };
        visit.page("calculations/one.html", values)
    })
    .await
}

async fn variables(
    visit: Visit,
    Path(name): Path<String>,
    Posted(given): Posted,
) -> Answer<Json<Value>> {
    Ok(Json(sweepable(
        engineering::find(&name)?,
        &given,
        visit.lang,
    )))
}

async fn run(site: Site, visit: Visit, Path(name): Path<String>, mut posted: Posted) -> Answer {
    let calculation = open_calculator(&site, &visit, &name).await?;
    let delivery = Delivery::take(visit, &mut posted)?;
    let extras = take_extras(&mut posted);
    let bench = site.blocking(|site| BenchFile::load(&site.folder)).await?;
    let given = inputs(calculation, bench.defaults_for(calculation), posted)?;
    let mut errors = calculation.form().errors(&given);
    // The swept input needs no value of its own.
    let swept = extras["sweep"]["input"].as_str().unwrap_or_default();
    errors.retain(|error| *error != fault!("form.required").in_field(swept));
    errors.extend(extras_form().errors(&extras));
    Error::if_any(errors)?;
    let extras = extras_form().check(&extras)?;
    let sweep = extras.group("sweep").ok().map(sweep_of).transpose()?;
    let measured = extras
        .group("measured")
        .ok()
        .map(measurement_of)
        .transpose()?;
    let is_file = delivery.is_file();
    let study = move |_: &Site| {
        let mut sheet = calculation.study(&given, sweep.as_ref(), measured.as_ref())?;
        if !is_file {
            lead_with_results(calculation, &mut sheet);
        }
        Ok(sheet)
    };
    delivery.of(&site, study).await
}
