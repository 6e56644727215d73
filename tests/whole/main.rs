//! Tests that run the built program as its users do. They share one binary, which links once.

mod analysis;
mod calc;
mod calibration;
mod files;
mod firmware;
mod installing;
mod instructor;
mod labs;
mod link;
mod recordings;
mod reports;
mod support;
mod web;
