//! The wire format, held against `rsbinder`'s implementation of it.

use binder::{Binder, Deserialize, Exception, Parcel, Parcelable, Reader, Serialize, Status};
use proptest::prelude::*;
use rsbinder::ExceptionCode;
use std::fmt::Debug;

/// Both write the same bytes, and we read the value back from theirs.
#[track_caller]
fn agree<T>(value: T)
where
    T: Serialize + Deserialize + rsbinder::Serialize + Debug,
{
    let theirs = rsbinder::to_bytes(&value).unwrap();
    assert_eq!(Parcel::of(&value).unwrap().as_bytes(), theirs, "{value:?}");
    let parcel = Parcel::from_bytes(&theirs);
    let mut reader = parcel.reader();
    assert_eq!(format!("{:?}", reader.read::<T>().unwrap()), format!("{value:?}"));
    assert!(reader.is_empty());
}

macro_rules! agreeing {
    ($($name:ident: $type:ty,)*) => {
        proptest! {
            #![proptest_config(crate::seeded(64))]
            $(
                #[test]
                fn $name(one: $type, many: Vec<$type>, nullable: Option<Vec<$type>>, fixed: [$type; 3]) {
                    agree(one);
                    agree(many);
                    agree(nullable);
                    agree(fixed);
                }
            )*
        }
    };
}

agreeing! {
    booleans: bool,
    bytes: i8,
    chars: u16,
    ints: i32,
    longs: i64,
    floats: f32,
    doubles: f64,
    strings: String,
    nullable_strings: Option<String>,
    nested_arrays: [i8; 5],
}

/// A structured parcelable, as each side's AIDL compiler writes one.
#[derive(Clone, Debug, Default)]
struct Node {
    id: i64,
    label: Option<String>,
    children: Vec<Node>,
}

impl Parcelable for Node {
    fn write_to(&self, parcel: &mut Parcel) -> binder::Result<()> {
        parcel.write_sized(|parcel| {
            parcel.write(&self.id)?;
            parcel.write(&self.label)?;
            parcel.write(&self.children)
        })
    }

    fn read_from(reader: &mut Reader) -> binder::Result<Self> {
        reader.read_sized(|it| Ok(Self { id: it.read()?, label: it.read()?, children: it.read()? }))
    }
}

binder::impl_parcelable!(Node);

impl rsbinder::Parcelable for Node {
    fn write_to_parcel(&self, parcel: &mut rsbinder::Parcel) -> rsbinder::Result<()> {
        parcel.sized_write(|parcel| {
            parcel.write(&self.id)?;
            parcel.write(&self.label)?;
            parcel.write(&self.children)
        })
    }

    fn read_from_parcel(&mut self, _: &mut rsbinder::Parcel) -> rsbinder::Result<()> {
        unreachable!("only what rsbinder writes is compared")
    }
}

rsbinder::impl_serialize_for_parcelable!(Node);

fn nodes() -> impl Strategy<Value = Node> {
    Just(Node::default()).prop_recursive(4, 20, 3, |child| {
        (any::<i64>(), any::<Option<String>>(), prop::collection::vec(child, 0..3))
            .prop_map(|(id, label, children)| Node { id, label, children })
    })
}

#[track_caller]
fn agree_on_status(ours: Status, theirs: rsbinder::Status) {
    let mut parcel = Parcel::new();
    parcel.write_exception(&ours).unwrap();
    assert_eq!(parcel.as_bytes(), rsbinder::to_bytes(&theirs).unwrap());
    assert_eq!(parcel.reader().read_exception(), Err(ours));
}

proptest! {
    #![proptest_config(crate::seeded(64))]

    #[test]
    fn ascii_strings(text in "[ -~]{0,200}") {
        agree(text);
    }

    /// AIDL's `byte` is signed, so by itself a `u8` travels as an `i8` does.
    #[test]
    fn unsigned_bytes(one: u8, many: Option<Vec<u8>>) {
        prop_assert_eq!(Parcel::of(&one), Parcel::of(&one.cast_signed()));
        agree(many);
    }

    #[test]
    fn parcelables(node in prop::option::of(nodes())) {
        agree(node);
    }

    #[test]
    fn status_replies(code: i32, message: String) {
        let theirs = rsbinder::Status::new_service_specific_error(code, Some(message.clone()));
        agree_on_status(Status::service_specific(code, &message), theirs);
        for (ours, theirs) in [
            (Exception::Security, ExceptionCode::Security),
            (Exception::BadParcelable, ExceptionCode::BadParcelable),
            (Exception::IllegalArgument, ExceptionCode::IllegalArgument),
            (Exception::NullPointer, ExceptionCode::NullPointer),
            (Exception::IllegalState, ExceptionCode::IllegalState),
            (Exception::NetworkMainThread, ExceptionCode::NetworkMainThread),
            (Exception::UnsupportedOperation, ExceptionCode::UnsupportedOperation),
            (Exception::Parcelable, ExceptionCode::Parcelable),
        ] {
            agree_on_status(Status::new(ours, &message), (theirs, message.as_str()).into());
        }
    }
}

#[test]
fn a_reply_that_succeeded() {
    let mut parcel = Parcel::new();
    parcel.write_no_exception();
    let theirs = rsbinder::Status::from(ExceptionCode::None);
    assert_eq!(parcel.as_bytes(), rsbinder::to_bytes(&theirs).unwrap());
}

#[test]
fn a_null_binder_is_a_flat_object_and_a_stability() {
    let parcel = Parcel::of(&None::<Binder>).unwrap();
    assert_eq!(parcel.as_words(), [0x7362_2a85, 0, 0, 0, 0, 0, 0]);
    assert_eq!(parcel.reader().read(), Ok(None::<Binder>));
}

#[test]
fn an_interface_token_ends_with_the_name_as_a_string() {
    const EVEN: binder::Descriptor = binder::descriptor!("a.IFoo");
    const ODD: binder::Descriptor = binder::descriptor!("a.IFooo");
    for (ours, other) in [(EVEN, ODD), (ODD, EVEN)] {
        let mut parcel = Parcel::new();
        parcel.write_interface_token(&ours);
        assert_eq!(&parcel.as_bytes()[8..12], b"TSYS");
        assert_eq!(parcel.as_bytes()[12..], rsbinder::to_bytes(ours.name()).unwrap());
        assert_eq!(parcel.reader().enforce_interface(&ours), Ok(()));
        assert_eq!(parcel.reader().enforce_interface(&other), Err(binder::Error::BadType));
    }
}
