//! Who is asking, in which language, and the pages that answer them.

use std::convert::Infallible;

use axum::Json;
use axum::extract::FromRequestParts;
use axum::http::header::{ACCEPT, ACCEPT_LANGUAGE};
use axum::http::request::Parts;
use axum::response::{Html, IntoResponse, Response};
use minijinja::{Value, context};

use super::{Site, cookies, fields, templates};
use crate::message::{Lang, Result, Text};
use crate::report;
use crate::sheet::{Form, Sheet};

pub const LANGUAGE_COOKIE: &str = "udm_lang";

#[derive(Clone)]
pub struct Visit {
    pub lang: Lang,
    /// The instructor has signed in, or no password is set.
    pub is_instructor: bool,
    pub(super) is_signed_in: bool,
    /// The path with its query.
    pub(super) address: String,
    pub accepts_html: bool,
    navigates: bool,
    pub site: Site,
}

impl FromRequestParts<Site> for Visit {
    type Rejection = Infallible;

    async fn from_request_parts(parts: &mut Parts, site: &Site) -> Result<Self, Infallible> {
        Ok(Self::of(parts, site))
    }
}

impl Visit {
    pub(super) fn of(parts: &Parts, site: &Site) -> Self {
        let header = |name| parts.headers.get(name)?.to_str().ok();
        let asked = super::query_value(&parts.uri, "lang").and_then(|tag| Lang::from_tag(&tag));
        let switched = || Lang::from_tag(cookies::read(&parts.headers, LANGUAGE_COOKIE)?);
        let preferred = || header(ACCEPT_LANGUAGE)?.split(',').find_map(Lang::from_tag);
        let is_signed_in = site.sessions.is_signed_in(&parts.headers);
        let address = parts.uri.path_and_query();
        Self {
            lang: asked
                .or_else(switched)
                .or(site.chosen_lang)
                .or_else(preferred)
                .unwrap_or(site.system_lang),
            is_instructor: is_signed_in || !site.password.is_set(),
            is_signed_in,
            address: address.map_or("/", |address| address.as_str()).to_owned(),
            accepts_html: header(ACCEPT).is_some_and(|types| types.starts_with("text/html")),
            navigates: header(ACCEPT).is_some_and(|types| types.contains("application/xhtml")),
            site: site.clone(),
        }
    }

    /// A browser that goes to an address of the API, for a download, still needs pages.
    pub(super) fn is_api(&self) -> bool {
        self.address.starts_with("/api/") && !self.navigates
    }

    pub fn is_on_simulator(&self) -> bool {
        self.site.is_simulated()
    }

    /// Renders a template from `assets/web/templates`, a whole page or a fragment.
    pub fn page(&self, template: &str, values: Value) -> Result<Response> {
        let section = self.address.split(['/', '?']).nth(1).unwrap_or_default();
        let all = context! {
            lang => self.lang.tag(),
            section,
            address => self.address.as_str(),
            is_instructor => self.is_instructor,
            is_signed_in => self.is_signed_in,
            on_simulator => self.is_on_simulator(),
            ..values
        };
        Ok(Html(templates::render(template, all)?).into_response())
    }

    /// A text for a template, with its subscripts set.
    pub fn text(&self, text: &Text) -> Value {
        templates::markup(text, self.lang)
    }

    pub fn texts<'a>(&self, texts: impl IntoIterator<Item = &'a Text>) -> Value {
        texts.into_iter().map(|text| self.text(text)).collect()
    }

    /// Texts for a JSON answer.
    pub fn worded(&self, texts: &[Text]) -> serde_json::Value {
        texts.iter().map(|text| text.render(self.lang)).collect()
    }

    /// For the name of a file; empty if what it holds was measured.
    pub fn simulation_mark(&self, is_simulated: bool) -> String {
        match is_simulated {
            true => text!("data.simulated").render(self.lang),
            false => String::new(),
        }
    }

    pub fn sheet(&self, sheet: &Sheet) -> Result<Value> {
        report::html_fragment(sheet, self.lang).map(Value::from_safe_string)
    }

    /// The fields of a form, holding what was `typed`. The template supplies the `<form>` element
    /// and the buttons.
    pub fn form(&self, form: &Form, typed: &serde_json::Value) -> Result<Value> {
        fields::render(form, typed, self.lang).map(Value::from_safe_string)
    }

    /// A sheet as the API gives it: its figures, or an HTML fragment if that is what is accepted.
    pub fn answer(&self, sheet: &Sheet) -> Result<Response> {
        Ok(match self.accepts_html {
            true => Html(report::html_fragment(sheet, self.lang)?).into_response(),
            false => Json(report::json(sheet, self.lang)).into_response(),
        })
    }
}
