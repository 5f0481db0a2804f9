//! Shapes and text.

use morula_api::{Point, Rect};
use morula_ui::embedded_graphics::prelude::{self as graphics, DrawTarget};
use morula_ui::{Canvas, Color, Font, Image};
use proptest::prelude::*;
use std::collections::BTreeSet;

const SIDE: i32 = 64;
const WHITE: Color = Color::rgb(0xFF_FFFF);
const TEXT_FONTS: [Font; 4] = [Font::Body, Font::Caption, Font::Strong, Font::Title];

fn picture(draw: impl FnOnce(&mut Canvas)) -> Vec<u32> {
    let mut pixels = vec![0; (SIDE * SIDE) as usize];
    draw(&mut Canvas::new(&mut pixels, SIDE, font::glyph));
    pixels
}

fn written(text: &str, font: Font) -> Vec<u32> {
    picture(|canvas| _ = canvas.text(Point { x: 4, y: 4 }, text, font, WHITE))
}

#[test]
fn text_is_proportional_and_anti_aliased() {
    picture(|it| assert!(2 * it.text_width("iii", Font::Body) < it.text_width("mmm", Font::Body)));
    assert!(BTreeSet::from_iter(written("Oval", Font::Body)).len() > 32);
}

#[test]
fn accented_latin_has_glyphs_and_what_is_missing_is_a_box() {
    for font in TEXT_FONTS {
        let missing = written("漢", font);
        assert!(missing.iter().any(|&pixel| pixel != 0));
        assert_eq!(written("🙂", font), missing);
        for letter in ('\u{C0}'..='\u{17F}').chain(['ș', 'ệ', '€', '’']) {
            assert_ne!(written(&letter.to_string(), font), missing, "{letter} in {font:?}");
        }
    }
}

#[test]
fn a_disc_has_the_area_of_one() {
    let disc = picture(|canvas| canvas.fill_round(Rect::new(2, 2, 60, 60), 1000, WHITE));
    let area = disc.iter().map(|pixel| f64::from(pixel >> 24) / 255.0).sum::<f64>();
    assert!((area - std::f64::consts::PI * 900.0).abs() < 4.0, "{area}");
}

#[test]
fn embedded_graphics_draws_in_the_coordinates_of_a_part() {
    let dots = [(1, 2), (-1, 0), (8, 0)].map(|(x, y)| graphics::Point::new(x, y));
    let dots = dots.map(|at| graphics::Pixel(at, WHITE.into()));
    assert_eq!(
        picture(|canvas| canvas.part(Rect::new(10, 20, 8, 8)).draw_iter(dots).unwrap()),
        picture(|canvas| canvas.fill(Rect::new(11, 22, 1, 1), WHITE)),
    );
}

fn coordinate() -> impl Strategy<Value = i32> {
    prop_oneof![8 => -20..SIDE + 20, 1 => any::<i32>(), 1 => Just(i32::MAX), 1 => Just(i32::MIN)]
}

fn rect() -> impl Strategy<Value = Rect> {
    prop::array::uniform4(coordinate()).prop_map(|[left, top, right, bottom]| Rect {
        left,
        top,
        right,
        bottom,
    })
}

proptest! {
    #![proptest_config(crate::seeded(512))]

    #[test]
    fn a_clip_only_cuts_off_what_is_drawn_whatever_the_numbers(
        shape in rect(), clip in rect(), radius in coordinate(), thickness in coordinate(),
    ) {
        let draw = |canvas: &mut Canvas| {
            let at = Point { x: shape.left, y: shape.top };
            canvas.fill_round(shape, radius, Color::ACCENT.with_alpha(0x80));
            canvas.outline(shape, radius, thickness, Color::ERROR);
            canvas.text(at, "jÅ", Font::Title, WHITE);
            canvas.image(at, &Image::new(2, Color::SERIES));
        };
        let mut expected = picture(draw);
        for (index, pixel) in (0..).zip(&mut expected) {
            *pixel *= u32::from(clip.contains(Point { x: index % SIDE, y: index / SIDE }));
        }
        prop_assert!(picture(|canvas| draw(&mut canvas.clipped(clip))) == expected);
    }
}
