//! A canvas, and views that draw on it.
//!
//! A screen is a function from a state to a tree of [`View`]s. After each change the tree is made
//! and laid out anew, which gives a list of things to paint. Only those that differ from the last
//! list's are painted.
#![no_std]

extern crate alloc;

mod canvas;
mod color;
mod field;
mod fingerprint;
mod focus;
mod image;
mod layout;
mod measure;
mod scene;
#[allow(unsafe_code)]
mod surface;
mod text;
mod touch;
mod view;
mod window;

pub use canvas::Canvas;
pub use color::Color;
pub use image::Image;
pub use text::{Font, Symbol};
pub use view::View;
#[doc(hidden)]
pub use {surface::Surface, window::Parked, window::Window};

pub use embedded_graphics_core as embedded_graphics;
