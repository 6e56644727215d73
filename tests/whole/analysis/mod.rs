//! `udm analyze` and `udm fit`, run as a user runs them.

mod fits;
mod reference;
mod scores;
mod traces;
