//! Decides which field of a line is which channel, and which is the time.

use super::shape::{Shape, Slot};
use super::tokens::{names_unit, text};
use crate::device::Settings;
use crate::device::choice::{ChannelChoice, Picks, axis, is_time, named};
use crate::message::{Result, fold_lookalikes};
use crate::quantity::{TimeUnit, Unit};
use crate::trace::{AXES, Channel, find_channel};

/// What other makers call Px, Py, Pz and M.
const OTHER_AXIS_NAMES: [&str; 4] = ["Fx", "Fy", "Fz", "Mz"];

/// What the user has said about the columns.
pub struct Wishes {
    choices: Vec<ChannelChoice>,
    time: Option<String>,
    time_unit: Option<TimeUnit>,
    has_rate: bool,
}

pub struct Layout {
    pub picks: Picks,
    /// The time's place, and its unit if anything names one.
    pub time: Option<(usize, Option<TimeUnit>)>,
    /// The line has just the columns that were expected, so one such line settles the matter.
    pub is_expected: bool,
    pub uses_header: bool,
}

pub fn axis_of(label: &str) -> Option<usize> {
    let is_it = |name: &&str| fold_lookalikes(name) == fold_lookalikes(label);
    axis(label).or_else(|| OTHER_AXIS_NAMES.iter().position(is_it))
}

pub fn names_known_columns(header: &[String]) -> bool {
    let is_known = |column: Channel| axis_of(&column.name).is_some() || is_time(&column.name);
    header.iter().map(|name| labelled(name)).any(is_known)
}

pub fn names_axes(header: &[String]) -> bool {
    let is_axis = |name: &&String| axis_of(&labelled(name).name).is_some();
    header.iter().filter(is_axis).count() > 1
}

/// Of several words, as in `Force Py`, one that names an axis or the time stands for all.
fn labelled(label: &str) -> Channel {
    let whole = named(label.trim_start_matches(['#', '>']));
    let is_known = |word: &&str| axis_of(word).is_some() || is_time(word);
    let Some(known) = whole.name.split(' ').find(is_known) else {
        return whole;
    };
    let unit = (whole
        .name
        .split(' ')
        .skip_while(|word| *word != known)
        .skip(1))
    .find_map(Unit::parse);
    Channel::new(
        named(known).name,
        unit.map_or(whole.unit.as_str(), |unit| unit.symbol()),
    )
}

/// A name and unit for each slot, from its label or the header, and from a unit after it.
fn columns(shape: &Shape, header: &[String]) -> Vec<Channel> {
    let column = |(at, slot): (usize, &Slot)| match slot {
        Slot::Number(label) if !label.is_empty() => labelled(&text(label)),
        Slot::Number(_) if header.len() == shape.slots.len() => labelled(&header[at]),
        _ => Channel::new("", ""),
    };
    let mut columns: Vec<Channel> = shape.slots.iter().enumerate().map(column).collect();
    for (column, next) in columns.iter_mut().zip(&shape.slots[1..]) {
        if let Slot::Unit(word) = next {
            let word = text(word);
            let unit = Unit::parse(&word).map_or(&*word, |unit| unit.symbol());
            column.unit = unit.to_owned();
        }
    }
    columns
}

fn unit_of_time(column: &Channel) -> Option<TimeUnit> {
    let has_unit = Unit::parse(&column.unit).is_some();
    TimeUnit::parse(if has_unit { &column.unit } else { &column.name })
}

impl Wishes {
    pub fn new(settings: &Settings) -> Result<Self> {
        Ok(Self {
            choices: ChannelChoice::parse_all(&settings.channels)?,
            time: settings.time.clone(),
            time_unit: settings.time_unit,
            has_rate: settings.rate_hz.is_some(),
        })
    }

    pub fn has_channels(&self) -> bool {
        !self.choices.is_empty()
    }

    pub fn layout(&self, shape: &Shape, header: &[String]) -> Result<Layout> {
        let columns = columns(shape, header);
        let is_number = |at: &usize| matches!(shape.slots[*at], Slot::Number(_));
        let mut places: Vec<usize> = (0..columns.len()).filter(is_number).collect();
        let find = |wanted: &str| match find_column(&columns, wanted)? {
            place if is_number(&place) => Ok(place),
            _ => Err(fault!("device.column_not_number", column = wanted)),
        };
        let is_clock = |channel: &Channel| match &self.time {
            Some(name) => named(name).name == channel.name,
            None => is_time(&channel.name) || ["ms", "µs", "us"].contains(&channel.unit.as_str()),
        };
        let clock_is_chosen = self
            .choices
            .iter()
            .filter_map(|choice| choice.channel.as_ref())
            .any(is_clock);
        let mut time = match &self.time {
            _ if clock_is_chosen => None,
            Some(wanted) => Some(find(wanted).map_err(|error| error.in_field("time"))?),
            None if is_open_scale(shape) => Some(0),
            None => places
                .iter()
                .copied()
                .find(|&place| is_clock(&columns[place])),
        };
        // A list that names every column names the clock's too.
        if self.choices.len() != places.len() {
            places.retain(|&place| Some(place) != time);
        }
        // Each value may come with a time of its own.
        if self.choices.is_empty() && self.time.is_none() {
            places.retain(|&place| !is_time(&columns[place].name));
        }
        let (mut picked, is_expected) = match self.choices.is_empty() {
            true => unaided(&columns, &places)?,
            false => self.chosen(&columns, &places, find)?,
        };
        for (channel, place) in picked
            .iter_mut()
            .filter(|(channel, _)| channel.unit.is_empty())
        {
            channel.unit.clone_from(&columns[*place].unit);
        }
        let mut unit = time.and_then(|place| unit_of_time(&columns[place]));
        if let Some(at) = picked.iter().position(|(channel, _)| is_clock(channel)) {
            let (clock, place) = picked.remove(at);
            (time, unit) = (
                Some(place),
                unit_of_time(&clock).or(unit_of_time(&columns[place])),
            );
        }
        if picked.is_empty() {
            return Err(fault!("device.only_time"));
        }

        let is_used = self.time.is_some() || !self.has_rate;
        Ok(Layout {
            picks: Picks::new(picked),
            time: time
                .filter(|_| is_used)
                .map(|place| (place, self.time_unit.or(unit))),
            is_expected,
            uses_header: header.len() == columns.len() && names_known_columns(header),
        })
    }

    fn chosen(
        &self,
        columns: &[Channel],
        places: &[usize],
        find: impl Fn(&str) -> Result<usize>,
    ) -> Result<(Vec<(Channel, usize)>, bool)> {
        let by_label = |choice: &ChannelChoice| {
            let name = fold_lookalikes(&choice.channel.as_ref()?.name);
            columns
                .iter()
                .position(|column| fold_lookalikes(&column.name) == name)
        };
        let is_whole = self.choices.len() == places.len();
        let by_position = self.choices.iter().all(|choice| choice.column.is_none());
        let found = match self.choices.iter().map(by_label).collect() {
            _ if !by_position => (self.choices.iter())
                .map(|choice| find(choice.column.as_deref().unwrap_or_default()))
                .collect::<Result<_>>()
                .map_err(|error| error.in_field("channels"))?,
            Some(labelled) => labelled,
            None if is_whole => places.to_vec(),
            None => {
                return Err(fault!(
                    "device.column_count",
                    found = places.len(),
                    named = self.choices.len()
                ));
            }
        };
        let picked = (self.choices.iter().zip(found))
            .filter_map(|(choice, place)| Some((choice.channel.clone()?, place)));
        Ok((picked.collect(), by_position && is_whole))
    }
}

/// A label of several words also answers to its last.
fn find_column(columns: &[Channel], wanted: &str) -> Result<usize> {
    find_channel(columns, wanted).or_else(|unknown| {
        let shortened = |column: &Channel| {
            Channel::new(
                column.name.rsplit(' ').next().unwrap_or_default(),
                &column.unit,
            )
        };
        find_channel(&columns.iter().map(shortened).collect::<Vec<_>>(), wanted)
            .map_err(|_| unknown)
    })
}

/// Milliseconds, a reading, then `kg` or `lbs`.
fn is_open_scale(shape: &Shape) -> bool {
    matches!(&shape.slots[..], [Slot::Number(time), Slot::Number(load), Slot::Unit(unit), ..]
        if time.is_empty() && load.is_empty() && [&b"kg"[..], b"lbs"].contains(&unit.as_slice()))
}

/// A temperature or a voltage printed beside a bare reading must not take its place.
fn is_load(unit: &str) -> bool {
    let others = ["°c", "°с", "%", "c", "deg", "v", "mv", "hz", "ms", "s"];
    names_unit(unit.as_bytes()) && !others.contains(&unit.to_lowercase().as_str())
}

/// The columns named as axes; failing that the one with a unit; failing that all, in order.
fn unaided(columns: &[Channel], places: &[usize]) -> Result<(Vec<(Channel, usize)>, bool)> {
    let of_axis = |axis: usize, place: usize| (Channel::new(AXES[axis].0, ""), place);
    let mut picked: Vec<_> = (0..AXES.len())
        .filter_map(|axis| {
            let place = places
                .iter()
                .find(|&&place| axis_of(&columns[place].name) == Some(axis))?;
            Some(of_axis(axis, *place))
        })
        .collect();
    if picked.is_empty() {
        let with_unit: Vec<usize> = places
            .iter()
            .copied()
            .filter(|&place| is_load(&columns[place].unit))
            .collect();
        let places = if with_unit.len() == 1 {
            &with_unit
        } else {
            places
        };
        if places.len() > AXES.len() {
            return Err(fault!("device.too_many_columns", found = places.len()));
        }
        picked.extend(
            places
                .iter()
                .enumerate()
                .map(|(axis, &place)| of_axis(axis, place)),
        );
    }
    let is_expected = picked.len() == AXES.len() && places.len() == AXES.len();
    Ok((picked, is_expected))
}
