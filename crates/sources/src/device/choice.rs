//! The user's list of channels, and the columns of a device that it picks.

use crate::message::{Result, fold_lookalikes};
use crate::quantity::Unit;
use crate::trace::{AXES, Brackets, Channel, find_channel, name_and_unit};

/// A block has one overload bit for each.
pub const MAX_CHANNELS: usize = 64;

/// One entry of `--channels`.
#[derive(Debug, Clone, PartialEq)]
pub struct ChannelChoice {
    /// None passes a column over. The unit is empty unless the user gave one.
    pub channel: Option<Channel>,
    /// A number from 1, or a label.
    pub column: Option<String>,
}

impl ChannelChoice {
    pub fn parse_all(entries: &[String]) -> Result<Vec<Self>> {
        let choices: Vec<Self> = entries.iter().enumerate().map(Self::parse).collect();
        let names: Vec<&str> = (choices.iter())
            .filter_map(|choice| Some(choice.channel.as_ref()?.name.as_str()))
            .collect();
        let with_column = choices.iter().filter(|choice| choice.column.is_some());
        let repeated = || (0..names.len()).find(|&at| names[..at].contains(&names[at]));
        let error = if names.len() > MAX_CHANNELS {
            fault!("device.too_many_channels", most = MAX_CHANNELS)
        } else if names.contains(&"") || names.is_empty() && !choices.is_empty() {
            fault!("device.nameless_channel")
        } else if let Some(at) = repeated() {
            fault!("device.repeated_channel", name = names[at])
        } else if ![0, choices.len()].contains(&with_column.count()) {
            fault!("device.mixed_channels")
        } else {
            return Ok(choices);
        };
        Err(error.in_field("channels"))
    }

    fn parse((position, entry): (usize, &String)) -> Self {
        let (channel, column) = match (entry.trim(), entry.split_once('=')) {
            ("_" | "-", _) => (None, None),
            (_, Some((name, column))) => (Some(named(name)), Some(column.trim())),
            (number, None) if number.parse::<usize>().is_ok() => {
                let name = AXES.get(position).map_or(number, |(name, _)| name);
                (Some(named(name)), Some(number))
            }
            (name, None) => (Some(named(name)), None),
        };
        let column = column.map(str::to_owned);
        Self { channel, column }
    }
}

/// Reads `Py`, `Py[N]`, `Py(N)` or `time_ms`. An axis gets its usual spelling.
pub fn named(typed: &str) -> Channel {
    let typed = typed.trim();
    let (name, unit, rest) = name_and_unit(typed, Brackets::HoldUnit);
    let parted = (name != typed && rest.is_empty()).then_some((name, unit));
    let suffixed = || {
        let (name, unit) = typed.rsplit_once('_')?;
        Unit::parse(unit).filter(|_| axis(name).is_some() || is_time(name))?;
        Some((name, unit))
    };
    let (name, unit) = parted.or_else(suffixed).unwrap_or((typed, ""));
    let name = axis(name).map_or(name.trim(), |axis| AXES[axis].0);
    Channel::new(name, Unit::parse(unit).map_or(unit, |unit| unit.symbol()))
}

pub fn axis(name: &str) -> Option<usize> {
    let name = fold_lookalikes(name.trim());
    AXES.iter()
        .position(|(axis, _)| fold_lookalikes(axis) == name)
}

/// A capital T is left to temperature and torque.
pub fn is_time(name: &str) -> bool {
    let usual = ["time", "timestamp", "millis", "micros", "ms", "us", "время"];
    name == "t" || usual.contains(&name.to_lowercase().as_str())
}

/// Which of a device's values are kept, and as what.
#[derive(Debug, Clone, Default, PartialEq)]
pub struct Picks {
    pub channels: Vec<Channel>,
    /// For each channel, its place among the device's values.
    pub places: Vec<usize>,
}

impl Picks {
    /// Channels that are all axes are put in the order Px, Py, Pz, M.
    pub fn new(mut picked: Vec<(Channel, usize)>) -> Self {
        if picked
            .iter()
            .all(|(channel, _)| axis(&channel.name).is_some())
        {
            picked.sort_by_key(|(channel, _)| axis(&channel.name));
        }
        for (channel, _) in picked
            .iter_mut()
            .filter(|(channel, _)| channel.unit.is_empty())
        {
            channel.unit = Unit::Count.symbol().to_owned();
        }
        let (channels, places) = picked.into_iter().unzip();
        Self { channels, places }
    }

    /// For a device that knows which of its inputs is which axis: an axis is picked by its name.
    pub fn of_axes(entries: &[String]) -> Result<Self> {
        Self::of_inputs(&ChannelChoice::parse_all(entries)?, &Channel::raw_axes())
    }

    /// For a device whose inputs have only numbers.
    pub fn of_numbered(choices: &[ChannelChoice], inputs: usize) -> Result<Self> {
        let input = |number| Channel::new(format!("In{number}"), "");
        Self::of_inputs(choices, &(1..=inputs).map(input).collect::<Vec<_>>())
    }

    /// A name with no column takes the input of that name if all do, else the input in its place.
    /// With no choices, the first four inputs are the axes.
    fn of_inputs(choices: &[ChannelChoice], inputs: &[Channel]) -> Result<Self> {
        if choices.is_empty() {
            let axes = Channel::raw_axes().into_iter().zip(0..inputs.len());
            return Ok(Self::new(axes.collect()));
        }
        let is_input = |wanted: &Channel| inputs.iter().any(|input| input.name == wanted.name);
        let by_name = (choices.iter()).all(|choice| choice.channel.as_ref().is_some_and(is_input));
        let mut picked = Vec::new();
        for (choice, number) in choices.iter().zip(1..) {
            let Some(channel) = &choice.channel else {
                continue;
            };
            let column = choice.column.clone().unwrap_or_else(|| match by_name {
                true => channel.name.clone(),
                false => format!("{number}"),
            });
            let place =
                find_channel(inputs, &column).map_err(|error| error.in_field("channels"))?;
            picked.push((channel.clone(), place));
        }
        Ok(Self::new(picked))
    }

    /// Moves overload bits from the device's order to the channels'.
    pub fn overloads(&self, of_inputs: u64) -> u64 {
        let bit = |(channel, place): (usize, &usize)| (of_inputs >> place & 1) << channel;
        self.places.iter().enumerate().map(bit).sum()
    }
}
