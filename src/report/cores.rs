//! How many threads a long job is shared among.

pub fn cores() -> usize {
    std::thread::available_parallelism().map_or(1, usize::from)
}
