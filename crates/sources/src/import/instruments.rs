//! What instruments' programs say above their tables.

use super::cell::{CellKind, classify};
use super::grid::Grid;
use super::layout::{Header, Region};
use super::stamps::ticks_of;
use super::table::Table;
use crate::quantity::Unit;
use crate::trace::is_unit;

/// The rows above a table, nearest first, as words.
#[derive(Default)]
pub struct Preamble(Vec<(usize, Vec<String>)>);

impl Preamble {
    pub fn above(grid: &Grid, region: &Region) -> Self {
        let rows = (0..region.span().start).rev().take(200);
        Self(rows.map(|row| (row, grid.texts(row))).collect())
    }

    /// The cells of the row whose first cell is `key`, that one included.
    fn row(&self, key: &str) -> Option<&[String]> {
        let mut rows = self.0.iter().map(|(_, cells)| &cells[..]);
        rows.find(|cells| cells.first().is_some_and(|first| first == key))
    }

    fn lines(&self) -> impl Iterator<Item = String> {
        self.0
            .iter()
            .map(|(_, cells)| cells.join(" ").trim().to_owned())
    }

    /// The header of an instrument whose layout the general rules would misread.
    pub fn header(&self, region: &Region) -> Option<Header> {
        let of_scope = || Some(self.oscilloscope()?.0);
        (self.lcard_header(region).or_else(of_scope)).or_else(|| self.campbell_header())
    }

    /// Campbell's loggers write their own line, the names, the units, and how each was averaged.
    fn campbell_header(&self) -> Option<Header> {
        let [.., (_, units), (row, names), (_, logger)] = &self.0[..] else {
            return None;
        };
        (logger.first()? == "TOA5").then(|| Header {
            names: names.clone(),
            units: units.clone(),
            row: *row,
        })
    }

    /// Rigol's oscilloscopes number the rows, and put the time's start and increment after the
    /// channels' names and units.
    fn oscilloscope(&self) -> Option<(Header, f64, f64)> {
        let [(_, units), (row, names), ..] = &self.0[..] else {
            return None;
        };
        let at = names.windows(2).position(|pair| {
            pair[0].eq_ignore_ascii_case("start") && pair[1].eq_ignore_ascii_case("increment")
        })?;
        let number = |at: usize| Some(classify(units.get(at)?).1).filter(|it| it.is_finite());
        let (start, increment) = (number(at)?, number(at + 1)?);
        let mut header = Header {
            names: names[..at].to_vec(),
            units: units[..at].to_vec(),
            row: *row,
        };
        Unit::Second.symbol().clone_into(header.units.first_mut()?);
        Some((header, start, increment))
    }

    /// L-Card's LGraph names the channels but not the time, whose unit has a line of its own.
    fn lcard_header(&self, region: &Region) -> Option<Header> {
        let scale = self.lines().find_map(|line| {
            let (key, value) = line.split_once(':')?;
            key.starts_with("Time markers scale")
                .then(|| value.trim().to_owned())
        })?;
        let (row, cells) = self.0.first()?;
        let mut names: Vec<String> = Vec::new();
        for word in cells.join(" ").split_whitespace() {
            match names.last_mut() {
                Some(name) if !name.ends_with(|sign: char| sign.is_ascii_digit()) => {
                    *name += &format!(" {word}")
                }
                _ => names.push(word.to_owned()),
            }
        }
        if names.len() != region.width {
            names.resize(region.width - 1, String::new());
            names.insert(0, format!("Time [{scale}]"));
        }
        Some(Header {
            names,
            units: Vec::new(),
            row: *row,
        })
    }

    /// The sampling rate, from a line such as `Sampling rate [Hz]: 1000` or `Частота, кГц; 2`.
    /// It is in doubt if its mark may group thousands, as in `10,000 Hz`.
    fn rate_hz(&self) -> Option<(f64, bool)> {
        const KEYS: [&str; 8] = [
            "sampling rate",
            "sample rate",
            "samplerate",
            "input rate",
            "scan rate",
            "sampling freq",
            "частота дискр",
            "частота опроса",
        ];
        self.lines().find_map(|line| {
            let line = line.to_lowercase();
            let (_, rest) = KEYS.iter().find_map(|key| line.split_once(key))?;
            let from_digit = &rest[rest.find(|sign: char| sign.is_ascii_digit())?..];
            let (kind, rate) =
                classify(from_digit.trim_end_matches(|sign: char| !sign.is_ascii_digit()));
            let scale = if ["khz", "кгц", "ks/s"]
                .iter()
                .any(|kilo| line.contains(kilo))
            {
                1e3
            } else {
                1.0
            };
            let is_doubtful =
                scale == 1.0 && matches!(kind, CellKind::CommaOrGroup | CellKind::PointOrGroup);
            (kind.is_number() && rate > 0.0).then_some((rate * scale, is_doubtful))
        })
    }

    /// The time between rows, from a line such as `Sample interval (ms): 2`.
    fn interval_s(&self) -> Option<f64> {
        const KEYS: [&str; 10] = [
            "dt ",
            "time step",
            "шаг дискретизации",
            "sample interval",
            "sampling interval",
            "sampling period",
            "increment",
            "delta t ",
            "шаг по времени",
            "период опроса",
        ];
        self.lines().find_map(|line| {
            let line = line.to_lowercase();
            let rest = KEYS.iter().find_map(|key| line.strip_prefix(key))?;
            let words = rest.split([' ', ':', '=', '(', ')', '[', ']']);
            let words = words
                .map(|it| it.trim_matches(','))
                .filter(|it| !it.is_empty());
            let (numbers, units): (Vec<_>, Vec<_>) =
                words.partition(|it| classify(it).0.is_number());
            let ticks_per_s = units.first().map_or(Some(1.0), |unit| ticks_of(unit))?;
            Some(classify(numbers.first()?).1 / ticks_per_s).filter(|it| (1e-12..1e9).contains(it))
        })
    }

    pub fn apply(&self, table: &mut Table) {
        table.rate_hz = (self.rate_hz()).or_else(|| Some((1.0 / self.interval_s()?, false)));
        if let (Some((_, start, increment)), Some(time)) =
            (self.oscilloscope(), table.columns.first_mut())
        {
            time.numbers
                .iter_mut()
                .for_each(|row| *row = start + *row * increment);
        }
        if self.row("***End_of_Header***").is_some() {
            self.apply_labview(table);
        }
        // TenzoDin's `time_tick_ms` holds seconds, whatever its name says.
        if let [time, first, ..] = &mut table.channels[..]
            && time.name == "time_tick_ms"
            && first.name.contains("_ADC_")
        {
            time.unit = Unit::Second.symbol().to_owned();
            for channel in table
                .channels
                .iter_mut()
                .filter(|channel| channel.name.contains("_ADC_"))
            {
                channel.unit = Unit::Count.symbol().to_owned();
            }
        }
    }

    /// LabVIEW keeps each channel's unit and time step above it, and may leave the time out.
    fn apply_labview(&self, table: &mut Table) {
        let cell = |key: &str, column: usize| self.row(key)?.get(column);
        let number = |key: &str| Some(classify(cell(key, 1)?).1).filter(|value| value.is_finite());
        for (index, channel) in table.channels.iter_mut().enumerate() {
            if channel.name == "X_Value" {
                let is_time =
                    cell("X_Dimension", index + 1).is_none_or(|dimension| dimension == "Time");
                channel.unit = if is_time { Unit::Second.symbol() } else { "" }.to_owned();
            } else if let Some(unit) =
                cell("Y_Unit_Label", index).filter(|_| channel.unit.is_empty())
            {
                let known = Unit::parse(unit).filter(|_| is_unit(unit));
                channel.unit = known
                    .map_or(unit.as_str(), |known| known.symbol())
                    .to_owned();
            }
        }
        if let (Some(time), Some(step)) = (table.columns.first(), number("Delta_X"))
            && !time.is_numeric()
        {
            table.findings.counted = Some((number("X0").unwrap_or(0.0), step));
            table.move_down(0, 0);
        }
    }
}
