//! Sets of pages, against a model.

use boards::{PAGE_SIZE, Region, Regions, TooManyRegions};
use proptest::prelude::*;
use proptest::test_runner::RngSeed;

const PAGES: u64 = 48;

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(1), ..Default::default() })]

    #[test]
    fn a_page_is_in_if_it_was_added_whole_and_not_touched_since(
        steps in prop::collection::vec((any::<bool>(), 0..PAGES * 3, 0..PAGES), 0..24)
    ) {
        let (mut set, mut model) = (Regions::default(), [false; PAGES as usize]);
        let page = |index| Region::new(index * PAGE_SIZE, PAGE_SIZE);
        for (add, start, size) in steps {
            let region = Region::new(start * PAGE_SIZE / 4, size * PAGE_SIZE / 4);
            if add { set.add(region)? } else { set.subtract(region)? }
            for (is_in, page) in model.iter_mut().zip((0..).map(page)) {
                *is_in |= add && region.start <= page.start && page.end <= region.end;
                *is_in &= add || !region.overlaps(page);
                prop_assert_eq!(set.iter().any(|piece| piece.overlaps(page)), *is_in);
            }
            prop_assert!(set.windows(2).all(|pair| pair[0].end < pair[1].start));
        }
    }
}

#[test]
fn a_full_set_stays_as_it_was() {
    let mut set = Regions::default();
    (0..32).for_each(|index| set.add(Region::new(index << 20, 3 * PAGE_SIZE)).unwrap());
    let before = set.clone();
    assert_eq!(set.add(Region::new(1 << 30, PAGE_SIZE)), Err(TooManyRegions));
    assert_eq!(set.subtract(Region::new(PAGE_SIZE, 1)), Err(TooManyRegions));
    assert_eq!(set, before);
}
