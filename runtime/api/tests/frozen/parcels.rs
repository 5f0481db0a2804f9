//! Parcels as built packages write them, of the types whose encoding is written by hand.

use crate::Facts;
use binder::{Deserialize, Parcel, Reader, Serialize};
use morula_api::*;

struct Samples<'a> {
    promised: &'a Facts,
    facts: Facts,
}

impl Samples<'_> {
    /// The words that were promised stand for as long as they are read as `value`.
    fn add<T: Serialize + Deserialize + PartialEq>(&mut self, name: &str, value: T) {
        let subject = format!("parcel {name}");
        let still_reads = |hex: &&String| {
            let words = hex.split(' ').map(|word| u32::from_str_radix(word, 16).unwrap());
            Reader::new(&Vec::from_iter(words)).read::<T>().is_ok_and(|read| read == value)
        };
        let fact = self.promised.get(&subject).filter(still_reads).cloned().unwrap_or_else(|| {
            let parcel = Parcel::of(&value).unwrap();
            Vec::from_iter(parcel.as_words().iter().map(|word| format!("{word:x}"))).join(" ")
        });
        self.facts.insert(subject, fact);
    }
}

pub fn facts(promised: &Facts) -> Facts {
    let mut samples = Samples { promised, facts: Facts::new() };
    let (uri, component) = (Uri::parse("s://h/p"), ComponentName::new("p.q", ".C"));
    let values: [Value; 13] = [
        Value::Null,
        true.into(),
        (-1i32).into(),
        (-2i64).into(),
        0.5f32.into(),
        0.25f64.into(),
        "é".into(),
        vec![1u8, 2, 3].into(),
        uri.clone().into(),
        component.clone().into(),
        Intent::new().into(),
        Bundle::new().with("k", 1).into(),
        vec![Value::Null, 1.into()].into(),
    ];
    samples.add("Bundle", Bundle::new().with("all", Vec::from(values)));
    samples.add("Intent home", Intent::home());
    samples.add("Intent launcher", Intent::launcher().with_category(category::DEFAULT));
    let intent = Intent::explicit(component).with_action("a").with_category("c").with_data(uri);
    let intent = intent.with_type("t/u").with_identifier("i").with_package("p.q");
    samples.add("Intent", intent.with_flags(IntentFlags::NEW_TASK).with_extra("k", 1));

    let filter = IntentFilter::new().with_priority(2).with_action("a").with_category("c");
    let filter = filter.with_type("t/*").with_scheme("s").with_authority("h", Some(3));
    samples.add("IntentFilter", filter);
    let row = ContentValues::new().with("i", 1).with("r", 0.5).with("t", "é");
    samples.add("ContentValues", row.with("b", &[1u8][..]).with("n", Field::Null));
    let query = Query::all().with_projection(["i"]).with_sort_order("t");
    samples.add("Query", query.with_selection(Selection::new("i = ?").with_argument(1)));
    samples.facts
}
