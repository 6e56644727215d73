//! The keys that every lab's worksheet has.

use crate::import::TimeOptions;
use crate::lab::{Measurement, Taking};
use crate::quantity::Unit;
use crate::sheet::{Form, Input};

/// The keys at the top of a worksheet.
pub fn worksheet_form() -> Form {
    let inputs = vec![
        Input::text("student").optional(),
        Input::text("students").repeated(1, 100).optional(),
        Input::text("group").optional(),
        Input::count("variant", "", 1).at_most(1000.0).optional(),
        Input::text("bench_file").optional(),
        Input::text("conclusion").optional(),
        Input::text("replies").repeated(0, 100).optional(),
        Input::flag("simulated"),
    ];
    Form::new("lab.worksheet", inputs)
}

/// The keys of a `[[point]]` that say where its values are, besides typed ones.
pub fn point_form(measurement: &Measurement) -> Form {
    let seconds = |key| Input::number(key, "", Unit::Second);
    let whole = |key| Input::positive(key, "", Unit::One).whole();
    let seldom = |input: Input| input.optional().advanced();
    let mut inputs = Vec::new();
    if measurement.event().is_some() {
        inputs.extend([whole("recording"), Input::text("file")].map(Input::optional));
        inputs.extend(Taking::source_form().inputs);
        inputs.extend(TimeOptions::inputs().map(seldom));
        inputs.push(seldom(whole("alternative").repeated(1, 20)));
        inputs.extend(["pick_s", "from_s", "to_s"].map(seconds).map(seldom));
    }
    inputs.push(seldom(Input::text("exclude")));
    Form::new("lab.point", inputs)
}
