//! The labs whose working the instructor shows only after the student has answered.

use std::collections::BTreeSet;

use crate::message::Result;
use crate::store::Store;

const SETTING: &str = "hidden_labs";
/// The calculators that would do a lab's calculation.
const CALCULATORS: [(&str, &[&str]); 4] = [
    ("magnet", &["grinding", "clamp"]),
    ("tap", &["tap"]),
    ("holder", &["holder-compliance", "runout-chain"]),
    ("modular", &["holder-compliance", "runout-chain"]),
];

pub fn hidden_labs(store: &Store) -> Result<BTreeSet<String>> {
    Ok(store.setting(SETTING)?.unwrap_or_default())
}

/// Changes one lab, and gives those that are hidden then.
pub fn set_hidden(store: &Store, lab: &str, is_hidden: bool) -> Result<BTreeSet<String>> {
    let (mut labs, name) = (
        hidden_labs(store)?,
        &super::Labs::load(store.folder()).find(lab)?.name,
    );
    match is_hidden {
        true => labs.insert(name.clone()),
        false => labs.remove(name),
    };
    store.set_setting(SETTING, &labs)?;
    Ok(labs)
}

/// Refuses a calculation that would give a hidden lab's working away.
pub fn check_calculator(store: &Store, calculation: &str) -> Result<()> {
    let hidden = hidden_labs(store)?;
    let gives_away =
        |(lab, own): &(&str, &[&str])| own.contains(&calculation) && hidden.contains(*lab);
    match CALCULATORS.into_iter().find(gives_away) {
        Some((lab, _)) => Err(fault!("marking.calculator_closed", lab).conflict()),
        None => Ok(()),
    }
}
