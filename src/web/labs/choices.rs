//! A take's plot with its alternatives as buttons, for `labs/choices.html`.

use minijinja::{Value, context};

use crate::lab::{LabWork, Offer, Take};
use crate::message::Result;
use crate::report;
use crate::sheet::{Part, Plot};
use crate::store::Store;
use crate::web::Visit;

/// Each offer comes with the route that takes it, below the work's own.
pub fn view<'a>(
    visit: &Visit,
    take: &Take,
    plot: Plot,
    offers: impl IntoIterator<Item = (String, Offer<'a>)>,
) -> Result<Value> {
    let locate = report::locator(&plot, visit.lang);
    let button = |(route, offer): (String, Offer<'_>)| {
        let percent =
            |(left, top): (f64, f64)| [left, top].map(|share| format!("{:.2}%", 100.0 * share));
        context! {
            route,
            number => offer.number,
            words => offer.describe(take).render(visit.lang),
            place => offer.place().and_then(&locate).map(percent).map(Vec::from),
        }
    };
    Ok(context! {
        offers => offers.into_iter().map(button).collect::<Value>(),
        caption => visit.text(&plot.caption),
        svg => Value::from_safe_string(report::svg(&Part::Plot(plot), visit.lang)?),
    })
}

/// The accepted takes that are in doubt, or whose choice can still be changed.
pub fn questions(store: &Store, visit: &Visit, work: &LabWork) -> Result<Value> {
    let mut views = Vec::new();
    for question in work.questions() {
        let take = question.take;
        let Some(recording) = take.recording(store)? else {
            continue;
        };
        let plot = work.plot(store, take, &recording)?;
        let route = |(point, offer)| (format!("points/{point}/alternative"), offer);

        views.push(context! {
            doubts => visit.texts(question.doubts.iter().map(|doubt| &doubt.message)),
            ..view(visit, take, plot, question.offers.into_iter().map(route))?
        });
    }
    Ok(views.into())
}
