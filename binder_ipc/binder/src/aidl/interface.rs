//! Binders whose interface is known.

use crate::{
    Binder, Descriptor, Deserialize, Error, LAST_CALL, Nullable, Object, Parcel, Reader, Result,
    Serialize,
};
use alloc::sync::Arc;
use core::{fmt, hash, marker::PhantomData, ops::Deref};

/// An AIDL interface. The compiler implements this for `dyn IFoo`.
pub trait Interface: Send + Sync + 'static {
    /// Its name, and the token that starts its calls.
    const DESCRIPTOR: Descriptor;

    /// Decodes a call, runs it on `service` and encodes the reply. [`Strong::new`] sees to this; a
    /// service that implements [`Object`] itself, to answer `dump` too, calls it from there.
    #[inline]
    fn dispatch(service: &Self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        if code > LAST_CALL {
            return Err(Error::UnknownTransaction);
        }
        data.enforce_interface(&Self::DESCRIPTOR)?;
        Self::serve(service, code, data, reply)
    }

    /// The stub, for a call whose token has been read.
    #[doc(hidden)]
    fn serve(service: &Self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()>;

    /// The handle as an implementation that makes calls.
    #[doc(hidden)]
    fn proxy(handle: &Strong<Self>) -> &Self;
}

/// A reference to an object that implements an interface, as in `Strong<dyn IFoo>`. It has the
/// interface's methods, and they behave the same whether the object is in this process or another.
pub struct Strong<I: ?Sized> {
    binder: Binder,
    interface: PhantomData<I>,
}

impl<I: Interface + ?Sized> Strong<I> {
    /// Makes `service` callable.
    pub fn new(service: Arc<I>) -> Self {
        Self::from_binder(Binder::new(Stub(service)))
    }

    /// Android's `asInterface`. It asks nothing: if the object has another interface, calls fail
    /// with [`Error::BadType`].
    pub const fn from_binder(binder: Binder) -> Self {
        Self { binder, interface: PhantomData }
    }

    /// The object, to compare it, pass it on or link to its death.
    pub const fn as_binder(&self) -> &Binder {
        &self.binder
    }
}

struct Stub<I: ?Sized>(Arc<I>);

impl<I: Interface + ?Sized> Object for Stub<I> {
    fn descriptor(&self) -> &str {
        I::DESCRIPTOR.name()
    }

    fn on_transact(&self, code: u32, data: &mut Reader, reply: &mut Parcel) -> Result<()> {
        I::dispatch(&self.0, code, data, reply)
    }
}

impl<I: Interface + ?Sized> Deref for Strong<I> {
    type Target = I;

    #[inline]
    fn deref(&self) -> &I {
        I::proxy(self)
    }
}

impl<I: ?Sized> From<Strong<I>> for Binder {
    fn from(handle: Strong<I>) -> Self {
        handle.binder
    }
}

impl<I: Interface + ?Sized> Clone for Strong<I> {
    fn clone(&self) -> Self {
        Self::from_binder(self.binder.clone())
    }
}

impl<I: ?Sized> PartialEq for Strong<I> {
    fn eq(&self, other: &Self) -> bool {
        self.binder == other.binder
    }
}

impl<I: ?Sized> Eq for Strong<I> {}

impl<I: ?Sized> hash::Hash for Strong<I> {
    fn hash<H: hash::Hasher>(&self, state: &mut H) {
        self.binder.hash(state);
    }
}

impl<I: Interface + ?Sized> fmt::Debug for Strong<I> {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        f.debug_tuple(I::DESCRIPTOR.name()).field(&self.binder).finish()
    }
}

impl<I: ?Sized> Serialize for Strong<I> {
    #[inline]
    fn serialize(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.binder)
    }
}

impl<I: Interface + ?Sized> Deserialize for Strong<I> {
    #[inline]
    fn deserialize(reader: &mut Reader) -> Result<Self> {
        reader.read().map(Self::from_binder)
    }
}

impl<I: ?Sized> Nullable for Strong<I> {
    fn write_null(parcel: &mut Parcel) {
        Binder::write_null(parcel);
    }

    fn skip_null(reader: &mut Reader) -> bool {
        Binder::skip_null(reader)
    }
}
