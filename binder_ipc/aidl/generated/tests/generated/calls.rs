use aidl_generated::Point;
use aidl_generated::test::i_everything::{self, IListener};
use aidl_generated::test::versions::{Either, Generic, Marked, Old, Pair};
use aidl_generated::test::{Color, ICoded, IEverything, Settings, Shape, shape};
use binder::aidl::{Untyped, UntypedMap};
use binder::{Binder, Error, Interface, Object, Parcel, Reader, Status, Strong};
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::sync::{Arc, Mutex};

type Result<T> = std::result::Result<T, Status>;

#[derive(Default)]
struct Service(Mutex<Vec<String>>);

impl IListener for Service {
    fn heard(&self, what: &str) -> Result<()> {
        self.0.lock().unwrap().push(what.into());
        Ok(())
    }
}

impl IEverything for Service {
    fn scalars(
        &self,
        z: bool,
        b: i8,
        c: u16,
        i: i32,
        j: i64,
        f: f32,
        d: f64,
        color: Color,
    ) -> Result<String> {
        Ok(format!("{:?}", (z, b, c, i, j, f, d, color)))
    }

    fn reverse(
        &self,
        input: &[u8],
        lengths: &mut Vec<i32>,
        log: &mut Vec<String>,
    ) -> Result<Vec<u8>> {
        log.push(format!("{lengths:?}"));
        lengths.fill(input.len() as i32);
        Ok(input.iter().rev().copied().collect())
    }

    fn nulls(
        &self,
        text: Option<&str>,
        numbers: Option<&[i32]>,
        slots: &mut Option<Vec<i64>>,
    ) -> Result<Option<Vec<Option<String>>>> {
        slots.iter_mut().for_each(|slots| slots.fill(-1));
        Ok(numbers.map(|numbers| vec![text.map(String::from); numbers.len()]))
    }

    fn settings(&self, settings: &Settings, fresh: &mut Settings) -> Result<Settings> {
        fresh.level += 1;
        Ok(settings.clone())
    }

    fn colors(
        &self,
        colors: &[Color],
        square: &mut [[i32; 2]; 2],
        pair: &mut [String; 2],
    ) -> Result<Vec<Color>> {
        square.reverse();
        pair[1].push('b');
        Ok(colors.to_vec())
    }

    fn binders(
        &self,
        token: &Binder,
        copies: &mut Vec<Option<Binder>>,
        point: &mut Option<Point>,
        uri: &Point,
    ) -> Result<()> {
        (copies[0], *point) = (Some(token.clone()), Some(uri.clone()));
        Ok(())
    }

    fn tell(
        &self,
        listener: &Strong<dyn IListener>,
        what: &str,
    ) -> Result<Option<Strong<dyn IListener>>> {
        listener.heard(what)?;
        Ok((!what.is_empty()).then(|| listener.clone()))
    }

    fn ragged(&self, rows: &[Vec<u8>], pairs: &mut Vec<[i32; 2]>) -> Result<Vec<Vec<i32>>> {
        pairs[0][1] = 9;
        Ok(rows.iter().map(|row| row.iter().map(|&byte| byte.into()).collect()).collect())
    }

    fn tags(&self, shapes: &[Shape]) -> Result<Vec<shape::Tag>> {
        Ok(shapes.iter().map(Shape::tag).collect())
    }

    fn generic(&self, value: &Generic) -> Result<Generic> {
        Ok(value.clone())
    }

    fn untyped(
        &self,
        list: &[Untyped],
        points: &mut BTreeMap<String, Point>,
    ) -> Result<UntypedMap> {
        points.values_mut().for_each(|point| point.0 += 1);
        Ok(UntypedMap(vec![(Untyped::Null, Untyped::List(list.to_vec()))]))
    }

    fn refuse(&self, code: i32) -> Result<()> {
        Err(Status::service_specific(code, "no"))
    }

    fn note(&self, what: &str) -> Result<()> {
        self.heard(what)?;
        self.refuse(0)
    }
}

fn service() -> Strong<dyn IEverything> {
    Strong::new(Arc::new(Service::default()))
}

#[test]
fn scalars_arrive_unchanged() {
    let seen = service().scalars(true, -3, 0xffff, i32::MIN, -1 << 40, 0.5, -0.1, Color::BLUE);
    assert_eq!(seen.unwrap(), "(true, -3, 65535, -2147483648, -1099511627776, 0.5, -0.1, BLUE)");
}

#[test]
fn an_out_array_sends_its_length_alone_and_an_inout_one_its_contents() {
    let (mut lengths, mut log) = (vec![7, 7], vec!["first".to_owned()]);
    assert_eq!(service().reverse(&[1, 2, 3], &mut lengths, &mut log), Ok(vec![3, 2, 1]));
    assert_eq!((lengths, log), (vec![3, 3], vec!["first".to_owned(), "[0, 0]".to_owned()]));
}

#[test]
fn null_and_empty_stay_apart() {
    let (mut none, mut some) = (None, Some(vec![0]));
    assert_eq!(service().nulls(Some(""), None, &mut none), Ok(None));
    assert_eq!(service().nulls(None, Some(&[1]), &mut some), Ok(Some(vec![None])));
    assert_eq!(service().nulls(Some(""), Some(&[1]), &mut none), Ok(Some(vec![Some("".into())])));
    assert_eq!((none, some), (None, Some(vec![-1])));
}

#[test]
fn parcelables_go_there_and_back() {
    let sent = Settings {
        index: [("key".into(), vec!["𝄞".into()])].into(),
        shape: Shape::Group(vec![Shape::Inverse(Box::new(Shape::Label("x".into())))]),
        token: Some(Binder::new(())),
        fallback: Some(Box::default()),
        ..Settings::default()
    };
    let mut fresh = sent.clone();
    assert_eq!(service().settings(&sent, &mut fresh).as_ref(), Ok(&sent));
    assert_eq!(fresh, Settings { level: -1, ..Settings::default() });
    let tags = service().tags(&[sent.shape, Shape::Corner(None)]);
    assert_eq!(tags, Ok(vec![shape::Tag::GROUP, shape::Tag::CORNER]));

    let generic = Generic {
        pair: Pair { first: 1, rest: vec![Old { id: 2 }] },
        either: Either::Right(Point(3, 4)),
        marked: Marked { value: 5, _parameters: PhantomData },
    };
    assert_eq!(service().generic(&generic), Ok(generic));
}

#[test]
fn arrays_may_be_fixed_and_nested() {
    let (mut square, mut pair) = ([[1, 2], [3, 4]], ["x".to_owned(), "y".to_owned()]);
    assert_eq!(service().colors(&[Color(9)], &mut square, &mut pair), Ok(vec![Color(9)]));
    assert_eq!((square, pair), ([[3, 4], [1, 2]], ["".to_owned(), "b".to_owned()]));
    let mut pairs = vec![[1, 1]];
    assert_eq!(service().ragged(&[vec![], vec![1, 2]], &mut pairs), Ok(vec![vec![], vec![1, 2]]));
    assert_eq!(pairs, [[0, 9]]);
}

#[test]
fn maps_and_untyped_lists_go_there_and_back() {
    let list = vec![Untyped::Long(1), Untyped::List(vec![Untyped::String("a".into())])];
    let mut points = BTreeMap::from([("p".to_owned(), Point(1, 1))]);
    let map = service().untyped(&list, &mut points).unwrap();
    assert_eq!((map.0, &points["p"]), (vec![(Untyped::Null, Untyped::List(list))], &Point(2, 1)));
}

#[test]
fn binders_keep_their_identity() {
    let (token, mut copies, mut point) = (Binder::new(()), vec![None; 2], None);
    service().binders(&token, &mut copies, &mut point, &Point(1, 2)).unwrap();
    assert_eq!((copies, point), (vec![Some(token), None], Some(Point(1, 2))));

    let ear = Arc::new(Service::default());
    let listener = Strong::<dyn IListener>::new(ear.clone());
    assert_eq!(service().tell(&listener, ""), Ok(None));
    assert_eq!(service().tell(&listener, "hello"), Ok(Some(listener)));
    assert_eq!(*ear.0.lock().unwrap(), ["", "hello"]);
}

#[test]
fn a_refusal_reaches_the_caller_unless_the_call_is_oneway() {
    assert_eq!(service().refuse(i_everything::REFUSED), Err(Status::service_specific(7, "no")));
    assert_eq!(service().note("unheard"), Ok(()));
}

#[test]
fn a_stub_refuses_what_is_not_its_own() {
    let binder = Binder::from(service());
    let other = Strong::<dyn ICoded>::from_binder(binder.clone());
    assert_eq!(other.poke().unwrap_err().error(), Some(Error::BadType));

    let mut token = Parcel::new();
    token.write_interface_token(&<dyn IEverything>::DESCRIPTOR);
    assert_eq!(binder.transact(999, &token).unwrap_err(), Error::UnknownTransaction);
    let without_argument = binder.transact(i_everything::TRANSACTION_REFUSE, &token);
    assert_eq!(without_argument.unwrap_err(), Error::NotEnoughData);
    assert_eq!(binder.descriptor().unwrap(), "test.IEverything");
}

#[test]
fn a_call_has_androids_wire_format() {
    struct ByHand;

    impl Object for ByHand {
        fn on_transact(
            &self,
            code: u32,
            data: &mut Reader,
            reply: &mut Parcel,
        ) -> binder::Result<()> {
            data.enforce_interface(&binder::descriptor!("x.IY"))?;
            assert_eq!((code, data.rest()), (42, &[8, 1, 5, 2, 0][..]));
            reply.write_words(&[0, 11, 2, 20, 30]);
            Ok(())
        }
    }

    let (coded, mut slots) = (Strong::<dyn ICoded>::from_binder(Binder::new(ByHand)), vec![0; 2]);
    assert_eq!(coded.add(8, &[Color::GREEN], &mut slots, None), Ok(11));
    assert_eq!(slots, [20, 30]);
}
