//! The keys that every lab's worksheet has.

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
    let seconds = |key| Input::number(key, "", Unit::Second).optional().advanced();
    let text = |key| Input::text(key).optional().advanced();
    let mut inputs = vec![text("exclude")];
    if measurement.event().is_some() {
        let source = vec![
            Input::positive("recording", "", Unit::One)
                .whole()
                .optional(),
            Input::text("file").optional(),
        ];
        let rest = vec![
            text("time"),
            Input::choice("time_unit", ["s", "ms", "us"])
                .optional()
                .advanced(),
            Input::positive("rate", "", Unit::Hertz)
                .optional()
                .advanced(),
            Input::positive("alternative", "", Unit::One)
                .whole()
                .repeated(1, 20)
                .optional()
                .advanced(),
            seconds("pick_s"),
            seconds("from_s"),
            seconds("to_s"),
            text("exclude"),
        ];
        inputs = [source, Taking::source_form().inputs, rest].concat();
    }
    Form::new("lab.point", inputs)
}
