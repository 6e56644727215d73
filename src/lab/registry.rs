//! The labs that the program knows, in the order in which they are offered.

use std::sync::{Arc, LazyLock};

use super::{Lab, course};
use crate::message::{ErrorKind, Result, Text};

static REGISTRY: LazyLock<Vec<Arc<Lab>>> = LazyLock::new(|| course::labs().map(Arc::new).collect());

/// Callers share the labs and borrow nothing from the registry, which is free to change.
pub fn all() -> Vec<Arc<Lab>> {
    REGISTRY.clone()
}

pub fn find(name: &str) -> Result<Arc<Lab>> {
    let found = REGISTRY.iter().find(|lab| lab.name == name);
    found.cloned().ok_or_else(|| {
        let known = Text::join(REGISTRY.iter().map(|lab| &lab.name), ", ");
        fault!("lab.unknown", name = name, known = known).of_kind(ErrorKind::NotFound)
    })
}
