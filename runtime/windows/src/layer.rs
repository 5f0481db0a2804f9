//! What the compositor is given.

use binder::{Parcel, Reader, SharedMemory};
use morula_api::{Rect, Size};
use morula_ui::{Color, Surface};

/// Pixels that the window manager can draw in and the compositor can read.
pub trait Buffer: Sized {
    /// What the compositor is given, and what an app gives.
    type Shared: Clone;

    /// `None` if memory is short.
    fn new(size: Size) -> Option<Self>;
    /// Its rows, one after another.
    fn pixels(&mut self) -> &mut [u32];
    /// For the compositor.
    fn shared(&self) -> Self::Shared;
    /// How many pixels something shared has.
    fn len(shared: &Self::Shared) -> usize;
}

impl Buffer for Surface {
    type Shared = SharedMemory;

    fn new(size: Size) -> Option<Self> {
        Surface::new(size).ok()
    }

    fn pixels(&mut self) -> &mut [u32] {
        Surface::pixels(self)
    }

    fn shared(&self) -> SharedMemory {
        self.memory().clone()
    }

    fn len(shared: &SharedMemory) -> usize {
        shared.size() / 4
    }
}

/// A rectangle of the screen.
#[derive(Clone, Debug, PartialEq)]
pub struct Layer<S> {
    /// The same for as long as all the other fields are.
    pub id: u64,
    /// Where it is.
    pub bounds: Rect,
    /// Its rows of pixels.
    pub surface: Option<S>,
    /// What it is without a surface. With one, says whether that is opaque or is blended.
    pub color: Color,
}

/// A layer as it travels in a parcel.
pub type SharedLayer = Layer<SharedMemory>;

#[derive(Default)]
pub(crate) struct Ids(u64);

impl Ids {
    pub fn layer<S>(&mut self, bounds: Rect, surface: Option<S>, color: Color) -> Layer<S> {
        self.0 += 1;
        Layer { id: self.0, bounds, surface, color }
    }
}

impl binder::Parcelable for Layer<SharedMemory> {
    fn write_to(&self, parcel: &mut Parcel) -> binder::Result<()> {
        parcel.write(&self.id)?;
        parcel.write(&self.bounds)?;
        parcel.write(&self.surface)?;
        parcel.write(&self.color.to_pixel())
    }

    fn read_from(reader: &mut Reader) -> binder::Result<Self> {
        let (id, bounds, surface) = (reader.read()?, reader.read()?, reader.read()?);
        Ok(Self { id, bounds, surface, color: Color::from_pixel(reader.read()?) })
    }
}

binder::impl_parcelable!(Layer<SharedMemory>);
