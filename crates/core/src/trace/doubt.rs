//! A reason not to trust a value, which travels with it to every output.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};
use serde_json::{Value, json};

use super::Span;
use crate::message::{Lang, Text};

/// Serde gives its stored form, in both languages; a reader gets [`json`](Self::json).
#[derive(Debug, Clone, PartialEq, Serialize, Deserialize)]
pub struct Doubt {
    /// A stable name for programs, in snake case.
    pub kind: Cow<'static, str>,
    #[serde(with = "Text")]
    pub message: Text,
    /// The place of the reading that it is about; without one it is about them all.
    pub span: Option<Span>,
}

impl Doubt {
    pub fn new(kind: &'static str, message: Text) -> Self {
        Self {
            kind: kind.into(),
            message,
            span: None,
        }
    }

    pub fn at(self, span: Span) -> Self {
        Self {
            span: Some(span),
            ..self
        }
    }

    /// Whether it bears on the reading taken over this span.
    pub fn concerns(&self, reading: Span) -> bool {
        self.span.is_none_or(|span| span.overlaps(reading))
    }

    pub fn json(&self, lang: Lang) -> Value {
        json!({"kind": self.kind, "message": self.message.render(lang), "span": self.span})
    }

    pub fn all_json(doubts: &[Self], lang: Lang) -> Value {
        doubts.iter().map(|doubt| doubt.json(lang)).collect()
    }
}
