//! Rows of sums and means under a table, which are not its points.

use super::table::{Column, Table};

pub fn is_label(label: &str) -> bool {
    const WORDS: &str = "total totals sum mean average avg min max minimum maximum median std sd \
        stdev итог итого всего сумма σ ср сред средн среднее мин макс минимум максимум медиана ско";
    // Alone, `Средняя` or `Standard` may be the name of a specimen.
    const PHRASES: [&str; 6] = [
        "средние знач",
        "средняя велич",
        "в среднем",
        "станд. откл",
        "стандартное откл",
        "standard dev",
    ];
    let label = label[..label.floor_char_boundary(40)].to_lowercase();
    let first = label.split([' ', ':', '.', ',']).next().unwrap_or_default();
    WORDS.split(' ').any(|word| word == first) || PHRASES.iter().any(|it| label.starts_with(it))
}

/// The line of a short table's last row, if it holds the mean or the sum of every column above it,
/// or a remark beside it says so.
pub fn unlabelled(table: &Table) -> Option<u32> {
    let line = *table
        .lines
        .last()
        .filter(|_| (5..=200).contains(&table.lines.len()))?;
    let is_remarked = |column: &Column| {
        let first = column.words().next();
        first.is_some_and(|(row, word)| table.lines[row] == line && is_label(word))
    };
    if table.columns.iter().any(is_remarked) {
        return Some(line);
    }
    let mut matching = 0;
    for column in &table.columns {
        let (last, above) = column.numbers.split_last()?;
        let sum: f64 = above.iter().sum();
        let mean = sum / above.len() as f64;
        let spread = above.iter().map(|it| (it - mean).abs()).fold(0.0, f64::max);
        if last.is_nan() || sum.is_nan() || spread <= 1e-9 * mean.abs() {
            continue;
        }
        // The row is rounded for show: to its last decimal, or within a hundredth of the spread.
        let decimals = last.to_string().split_once('.').map(|it| it.1.len() as i32);
        let rounding = decimals.map_or(0.0, |decimals| 0.5 / 10f64.powi(decimals));
        if (last - mean).abs().min((last - sum).abs()) > rounding.max(0.01 * spread) {
            return None;
        }
        matching += 1;
    }
    (matching >= 2).then_some(line)
}
