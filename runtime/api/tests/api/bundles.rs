use crate::sent;
use binder::{Binder, Error, Parcel, Reader};
use morula_api::{Bundle, ComponentName, Intent, IntentFlags, Uri, Value, action, category};
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::Index;

fn bundle_of(values: impl Strategy<Value = Value>) -> impl Strategy<Value = Bundle> {
    let fill = |bundle: Bundle, (key, value): (String, Value)| bundle.with(&key, value);
    vec(("[a-cé]{0,3}", values), 0..4)
        .prop_map(move |all| all.into_iter().fold(Bundle::new(), fill))
}

fn intent_with(extras: impl Strategy<Value = Bundle>) -> impl Strategy<Value = Intent> {
    let name =
        || proptest::sample::select(&[action::MAIN, category::HOME, category::DEFAULT, "a", ""]);
    (name(), vec(name(), 0..3), any::<u32>(), extras).prop_map(
        |(action, categories, flags, extras)| {
            let mut intent = categories.into_iter().fold(Intent::new(), Intent::with_category);
            *intent.extras_mut() = extras;
            let intent =
                intent.with_action(action).with_flags(IntentFlags::from_bits_retain(flags));
            if flags % 2 == 0 {
                intent
            } else {
                intent.with_data("s:x").with_type("a/b").with_package("p.q")
            }
        },
    )
}

fn value() -> impl Strategy<Value = Value> {
    let plain = prop_oneof![
        Just(Value::Null),
        any::<bool>().prop_map(Value::from),
        any::<i32>().prop_map(Value::from),
        any::<i64>().prop_map(Value::from),
        (-1e9..1e9f32).prop_map(Value::from),
        (-1e99..1e99f64).prop_map(Value::from),
        any::<String>().prop_map(Value::from),
        vec(any::<u8>(), 0..9).prop_map(Value::from),
        "[a:/]{0,5}".prop_map(|text| Uri::parse(&text).into()),
        "[a.]{1,5}".prop_map(|class| ComponentName::new("p.q", &class).into()),
    ];
    plain.prop_recursive(4, 24, 4, |inner| {
        prop_oneof![
            vec(inner.clone(), 0..4).prop_map(Value::from),
            bundle_of(inner.clone()).prop_map(Value::from),
            intent_with(bundle_of(inner)).prop_map(Value::from),
        ]
    })
}

proptest! {
    #![proptest_config(crate::seeded())]

    #[test]
    fn an_intent_arrives_as_it_was_sent_and_can_be_passed_on(intent in intent_with(bundle_of(value()))) {
        let received = sent(&intent)?;
        prop_assert_eq!(Parcel::of(&received)?, Parcel::of(&intent)?);
        prop_assert!(received == intent && received.filter_equals(&intent));
    }

    #[test]
    fn a_damaged_intent_is_refused_or_is_one_that_can_be_used(
        intent in intent_with(bundle_of(value())),
        damage in vec((any::<Index>(), prop_oneof![0..40u32, any::<u32>(), Just(u32::MAX)]), 1..4),
    ) {
        let mut words = Parcel::of(&intent)?.as_words().to_vec();
        for (place, word) in damage {
            *place.get_mut(&mut words) = word;
        }
        if let Ok(received) = Reader::new(&words).read::<Intent>() {
            prop_assert!(received.extras().check().is_ok() || received.extras().iter().count() == 0);
            prop_assert!(sent(&received)?.filter_equals(&received), "{received}");
        }
    }
}

#[test]
fn nesting_is_limited_on_both_sides() {
    let nested = |depth| (0..depth).fold(Bundle::new(), |inner, _| Bundle::new().with("k", inner));
    let deepest = nested(Bundle::MAX_DEPTH);
    assert_eq!(sent(&deepest), Ok(deepest.clone()));
    assert_eq!(sent(&nested(Bundle::MAX_DEPTH + 1)), Err(Error::TooDeep));
    assert_eq!(sent(&Bundle::new().with("k", sent(&deepest).unwrap())), Err(Error::TooDeep));

    // Lists in lists, as a sender that does not use this library could write them.
    const LIST: u32 = 12;
    let levels = 50_000;
    let mut words = vec![1, 4 * (3 + 2 * levels), 1, u32::from(b'k')];
    words.extend((0..levels).rev().flat_map(|inside| [LIST, 4 + 8 * inside]));
    assert_eq!(Reader::new(&words).read::<Bundle>().unwrap().check(), Err(Error::TooDeep));
}

#[test]
fn size_is_limited() {
    let of = |len| sent(&Bundle::new().with("k", vec![0u8; len]));
    assert!(of(Bundle::MAX_BYTES - 32).is_ok());
    assert!(matches!(of(Bundle::MAX_BYTES), Err(Error::TooLarge { .. })));
}

#[test]
fn objects_are_limited_on_both_sides() {
    let objects = |count| (0..count).map(|_| Binder::new(()));
    let of = |count| sent(&Bundle::new().with("k", objects(count).collect::<Value>()));
    assert!(of(Bundle::MAX_OBJECTS).is_ok());
    assert_eq!(of(Bundle::MAX_OBJECTS + 1), Err(Error::LimitReached));

    // As a sender that does not use this library could write them.
    let mut parcel = Parcel::new();
    parcel.write_u32(1);
    let too_many = |parcel: &mut Parcel| {
        objects(Bundle::MAX_OBJECTS + 1).try_for_each(|object| parcel.write(&object))
    };
    parcel.write_sized(too_many).unwrap();
    assert_eq!(parcel.reader().read::<Bundle>(), Err(Error::LimitReached));
}

#[test]
fn a_binder_survives_being_passed_on_unread() {
    let token = Binder::new(());
    let relayed = sent(&sent(&Bundle::new().with("token", token.clone())).unwrap()).unwrap();
    assert_eq!(relayed.get_binder("token"), Some(&token));
}

#[test]
fn a_change_to_a_clone_leaves_the_original() {
    let built = Bundle::new().with("a", 1).with("b", 2);
    for original in [sent(&built).unwrap(), built] {
        let mut clone = original.clone().with("a", "x");
        assert_eq!(clone.remove("b"), Some(2.into()));
        assert_eq!((original.get_int("a"), original.len()), (Some(1), 2));
        assert_eq!((clone.get_str("a"), clone.len()), (Some("x"), 1));
    }
}
