//! Parcels that no writer would make.

use binder::{Binder, Deserialize, Error, MAX_NESTING, Parcel, Parcelable, Reader, Result};
use binder::{Serialize, SharedMemory};
use proptest::prelude::*;
use std::collections::BTreeMap;

/// Words that are mostly plausible as lengths, so that a reader gets somewhere.
fn words() -> impl Strategy<Value = Vec<u32>> {
    let edges = prop::sample::select(vec![u32::MAX, i32::MAX as u32, 1 << 31, 0xd800, 0x7362_2a85]);
    let word = prop_oneof![8 => 0..6u32, 2 => 0..64u32, 1 => edges, 1 => any::<u32>()];
    prop::collection::vec(word, 0..40)
}

/// Whatever is accepted is a value that survives a round trip.
fn read<T: Serialize + Deserialize + PartialEq>(words: &[u32]) {
    if let Ok(value) = Reader::new(words).read::<T>() {
        assert!(Parcel::of(&value).unwrap().reader().read() == Ok(value));
    }
}

#[derive(Debug, PartialEq)]
struct Chain(Option<Box<Chain>>);

impl Parcelable for Chain {
    fn write_to(&self, parcel: &mut Parcel) -> Result<()> {
        parcel.write(&self.0)
    }

    fn read_from(reader: &mut Reader) -> Result<Self> {
        reader.read().map(Self)
    }
}

binder::impl_parcelable!(Chain);

proptest! {
    #![proptest_config(crate::seeded(4000))]

    #[test]
    fn any_words_give_a_value_or_an_error(words in words()) {
        read::<Option<String>>(&words);
        read::<Vec<u8>>(&words);
        read::<Vec<i64>>(&words);
        read::<Vec<Option<Vec<String>>>>(&words);
        read::<[[u16; 2]; 1]>(&words);
        read::<BTreeMap<String, Vec<bool>>>(&words);
        read::<Vec<Chain>>(&words);
        let reader = || Reader::new(&words);
        let _ = reader().read_nullable_str8();
        let _ = reader().read_exception();
        let _ = reader().read_out_array::<i64>();
        let _ = reader().read_sized(|fields| fields.read::<Vec<i32>>());
        prop_assert!(reader().read::<Binder>().is_err() && reader().read::<SharedMemory>().is_err());
    }

    #[test]
    fn a_parcel_that_is_cut_short_is_refused(value: (Vec<u8>, String), cut: prop::sample::Index) {
        let parcel = Parcel::of(&BTreeMap::from([value])).unwrap();
        let words = &parcel.as_words()[..cut.index(parcel.as_words().len())];
        let read = Reader::new(words).read::<BTreeMap<Vec<u8>, String>>();
        prop_assert_eq!(read, Err(Error::NotEnoughData));
    }
}

#[test]
fn nesting_stops_at_its_limit() {
    let chain = |depth| Reader::new(&[vec![1; depth], vec![0]].concat()).read::<Chain>().map(drop);
    assert_eq!(chain(MAX_NESTING as usize), Ok(()));
    assert_eq!(chain(MAX_NESTING as usize + 1), Err(Error::TooDeep));
    assert_eq!(chain(1 << 20), Err(Error::TooDeep));
}

#[test]
fn a_claimed_length_gets_no_memory() {
    let claim = || Reader::new(&[i32::MAX as u32, 0]);
    assert_eq!(claim().read::<Vec<String>>(), Err(Error::NotEnoughData));
    assert_eq!(claim().read::<Vec<i64>>(), Err(Error::NotEnoughData));
    assert!(matches!(claim().read_out_array::<i64>(), Err(Error::TooLarge { .. })));
}

#[test]
fn the_bytes_of_an_object_are_not_an_object() {
    let real = Parcel::of(&Binder::new(())).unwrap();
    assert!(real.reader().read::<Binder>().is_ok());
    assert_eq!(Parcel::from_bytes(real.as_bytes()).reader().read::<Binder>(), Err(Error::BadType));
}
