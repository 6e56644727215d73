//! Every input that a slip of units could spoil has a usual range, which holds the book's tasks.

use crate::engineering::CALCULATIONS;
use crate::message::Lang;
use crate::sheet::{Input, InputKind};

fn unranged(inputs: &[Input]) -> Vec<String> {
    let of = |input: &Input| match &input.kind {
        InputKind::Number(_, limits) if limits.usual.is_none() && !limits.whole => {
            vec![input.key.to_string()]
        }
        InputKind::List { item, .. } => unranged(std::slice::from_ref(item)),
        InputKind::Group(inputs) => unranged(inputs),
        _ => Vec::new(),
    };
    inputs.iter().flat_map(of).collect()
}

#[test]
fn every_quantity_has_a_usual_range() {
    let mut forms: Vec<_> = CALCULATIONS.iter().map(|it| it.form()).collect();
    for lab in super::labs() {
        let (_, setup) = lab.example_set_up().unwrap();
        forms.extend(lab.measurements.iter().map(|it| it.conditions_form(&setup)));
        forms.extend([lab.form, lab.constants]);
    }
    let lacking = forms.iter().flat_map(|form| unranged(&form.inputs));
    assert_eq!(lacking.collect::<Vec<_>>(), [""; 0]);
}

#[test]
fn the_examples_and_variants_are_usual() {
    let mut warnings = Vec::new();
    for calculation in CALCULATIONS {
        for variant in calculation
            .variants()
            .iter()
            .chain([&serde_json::json!({})])
        {
            let given = super::overlaid(calculation.example(), variant);
            let values = calculation.form().check(&given).unwrap();
            warnings.extend(values.warnings.iter().map(|it| it.render(Lang::En)));
        }
    }
    assert_eq!(warnings, [""; 0]);
}
