//! The booted system. Each module tests one subject through [`harness`].
//!
//! `MORULA_BOARD=raspi3b` runs them on the Pi instead of on virt.

mod harness;

mod activities;
mod adb;
mod apps;
mod binder;
mod coldstart;
mod command;
mod components;
mod faults;
mod kernel;
mod launch;
mod packages;
mod pi;
mod processes;
mod release;
mod screen;
mod shell;
mod storage;
