use aidl_generated::Point;
use aidl_generated::test::versions::{New, Old, WithBinder};
use aidl_generated::test::{Color, Settings, Shape, settings};
use binder::{Deserialize, Error, Parcel, Result, Serialize};

pub fn convert<T: Deserialize>(value: &impl Serialize) -> Result<T> {
    Parcel::of(value)?.reader().read()
}

fn words(value: &impl Serialize) -> Vec<u32> {
    Parcel::of(value).unwrap().as_words().to_vec()
}

#[test]
fn fields_start_with_their_defaults() {
    let value = Settings::default();
    assert_eq!((value.on, value.level, value.initial), (true, -2, 10));
    assert_eq!((value.big, value.ratio, value.third), ((1 << 40) + 1, 0.1, 1.0 / 3.0));
    assert_eq!(value.name, "$Vec \"says\"\ngrüßé {");
    assert_eq!((value.color, value.size), (Color(6), settings::Size(0)));
    assert_eq!((value.bytes, value.grid), (vec![1, 255], [[1, 2, 3], [4, 5, 6]]));
    assert_eq!((value.shape, value.fallback), (Shape::Radius(3), None));
}

#[test]
fn values_have_androids_wire_format() {
    assert_eq!(words(&Old { id: 7 }), [1, 8, 7]);
    assert_eq!(words(&Shape::Corner(Some(Point(4, 5)))), [1, 2, 1, 4, 5]);
    assert_eq!(words(&Color::BLACK), [u32::MAX]);
    assert_eq!(words(&vec![Color::GREEN, Color::BLUE]), [2, 0x0605]);
    assert_eq!(words(&vec![settings::Size::LARGE]), [1, 1, 1 << 8]);
}

#[test]
fn old_and_new_versions_of_a_parcelable_read_each_other() {
    let new = New { id: 1, name: "one".into(), parent: Some(Old { id: 0 }) };
    assert_eq!(convert(&vec![new.clone(), new]), Ok(vec![Old { id: 1 }, Old { id: 1 }]));
    assert_eq!(convert(&Old { id: 2 }), Ok(New { id: 2, name: "unnamed".into(), parent: None }));
    assert_eq!(convert::<WithBinder>(&Old { id: 2 }), Err(Error::NotEnoughData));
}

#[test]
fn an_unknown_enumerator_is_kept_and_an_unknown_tag_refused() {
    assert_eq!(format!("{:?}", convert::<Vec<Color>>(&vec![5i8, 9]).unwrap()), "[GREEN, Color(9)]");
    assert_eq!(convert::<Shape>(&Point(5, 0)), Err(Error::BadValue));
}

#[test]
fn a_holder_gives_back_only_the_type_put_in() {
    let mut value = Settings::default();
    value.extension.set(&Old { id: 3 }).unwrap();
    let holder = convert::<Settings>(&value).unwrap().extension;
    assert_eq!((holder.get(), holder.get::<New>()), (Ok(Some(Old { id: 3 })), Ok(None)));
}

#[test]
fn a_recursive_value_cannot_overflow_the_readers_stack() {
    let inverse_after_inverse = [1, 4].repeat(100_000);
    assert_eq!(binder::Reader::new(&inverse_after_inverse).read::<Shape>(), Err(Error::TooDeep));
}

#[test]
fn every_truncation_of_a_value_is_an_error() {
    let whole = words(&Settings::default());
    for length in 0..whole.len() {
        assert!(binder::Reader::new(&whole[..length]).read::<Settings>().is_err());
    }
}
