//! A power law or a polynomial from a pasted or uploaded table.

use axum::extract::DefaultBodyLimit;
use axum::routing::{get, post};
use axum::{Json, Router};
use minijinja::context;
use serde::Deserialize;
use serde_json::{Value, json};

use super::limits::{MOST_FITTED, UPLOAD_BYTES};
use super::reading::{self, table_inputs};
use super::sheets::Delivery;
use super::{Answer, Site, Upload, Visit};
use crate::app::fits::{self, Law};
use crate::fit::Method;
use crate::quantity::Unit;
use crate::sheet::{Form, Input};

const POLYNOMIAL: &str = "poly";
const MOST_FACTORS: usize = 64;

pub fn routes() -> Router<Site> {
    Router::new()
        .route("/api/v1/fit", post(solve))
        .route("/api/v1/fit/columns", post(columns))
        .layer(DefaultBodyLimit::max(UPLOAD_BYTES))
        .route("/fit", get(page))
}

#[derive(Deserialize)]
struct Asked {
    y: String,
    x: Vec<String>,
    method: String,
    degree: usize,
    /// One value for each factor.
    predict: Option<Vec<f64>>,
}

fn form() -> Form {
    let methods = Method::ALL
        .map(Method::name)
        .into_iter()
        .chain([POLYNOMIAL]);
    let inputs = vec![
        Input::text("y"),
        Input::text("x").repeated(1, MOST_FACTORS),
        Input::choice("method", methods).default(Method::default().name()),
        Input::positive("degree", "", Unit::One).whole().default(1),
        Input::number("predict", "", Unit::One)
            .repeated(1, MOST_FACTORS)
            .optional(),
    ];
    Form::new("web.fit", inputs)
}

async fn page(visit: Visit) -> Answer {
    let fields = visit.form(&reading::form(table_inputs()), &Value::Null)?;
    Ok(visit.page("fit.html", context! { reading_fields => fields })?)
}

/// What the reader makes of the table, for choosing its columns.
async fn columns(site: Site, visit: Visit, mut upload: Upload) -> Answer<Json<Value>> {
    site.blocking(move |_| {
        let table = upload.table()?;
        let columns = table.channels.iter().zip(&table.columns).map(|(channel, column)| {
            json!({"name": channel.name, "heading": channel.heading().render(visit.lang), "numeric": column.is_numeric()})
        });
        Ok(Json(json!({
            "columns": columns.collect::<Value>(),
            "rows": table.lines.len(),
            "notes": visit.worded(&table.remarks.notes),
            "warnings": visit.worded(&table.remarks.warnings),
        })))
    })
    .await
}

async fn solve(site: Site, visit: Visit, mut upload: Upload) -> Answer {
    let lang = visit.lang;
    let delivery = Delivery::take(visit, &mut upload.fields)?;
    let work = move |_: &Site| {
        let table = upload.table()?;
        let asked: Asked = upload.take(&form())?;
        upload.fields.finish()?;
        let method = Method::from_name(&asked.method);
        let terms = method.map_or(asked.degree, |_| asked.x.len());
        let most = MOST_FITTED / (1 + terms.min(MOST_FACTORS));
        if table.lines.len() > most {
            return Err(fault!("web.fit.too_long", most));
        }
        let degree = asked.degree;
        let law = method.map_or(Law::Polynomial { degree }, Law::Power);
        let fit = fits::solve(&table, &asked.y, &asked.x, law)?;
        let source = match upload.name.is_empty() {
            true => text!("web.fit.pasted").render(lang),
            false => upload.name,
        };
        fits::sheet(&fit, &table, &source, asked.predict.as_slice())
    };
    delivery.of(&site, work).await
}
