//! A process's own objects, and the counts that keep them.

use binder::{Binder, Error, FIRST_CALL, Object, Parcel, Reader, Result};
use std::sync::Arc;

/// Fails each call with its error. The `Arc`'s count shows whether it has been dropped.
struct Failing(Arc<Error>);

impl Object for Failing {
    fn on_transact(&self, _: u32, _: &mut Reader, reply: &mut Parcel) -> Result<()> {
        reply.write_i32(1);
        Err(*self.0)
    }
}

#[test]
fn parcels_keep_their_objects_and_weak_references_do_not() {
    let witness = Arc::new(Error::Failed);
    let object = Binder::new(Failing(witness.clone()));
    let (weak, first) = (object.downgrade(), Parcel::of(&[&object, &object]).unwrap());
    let mut second = Parcel::of(&7).unwrap();
    second.append(&mut first.clone().reader(), first.size()).unwrap();
    drop((object, first));

    let mut reader = second.reader();
    assert_eq!(reader.read(), Ok(7));
    assert_eq!(reader.read(), Ok([(); 2].map(|()| weak.upgrade().unwrap())));
    second.clear();
    assert_eq!((weak.upgrade(), Arc::strong_count(&witness)), (None, 1));
}

#[test]
fn half_an_object_is_not_appended_as_one() {
    let (whole, mut half) = (Parcel::of(&Binder::new(())).unwrap(), Parcel::new());
    half.append(&mut whole.reader(), 12).unwrap();
    assert!(!half.has_objects());
}

#[test]
fn an_objects_error_reaches_its_caller_but_anothers_death_is_not_its_own() {
    let call = |error| Binder::new(Failing(Arc::new(error))).transact(FIRST_CALL, &Parcel::new());
    assert_eq!(call(Error::BadValue).err(), Some(Error::BadValue));
    assert_eq!(call(Error::DeadObject).err(), Some(Error::Failed));
}
