//! The compositor, against one that works out each pixel by itself.

use display::{Frame, Pixels};
use morula_api::{Point, Rect, Size};
use morula_ui::Color;
use proptest::prelude::*;
use proptest::test_runner::RngSeed;
use windows::Layer;

const SIZE: Size = Size { width: 24, height: 16 };
/// An odd pitch, as the Pi's firmware may give.
const STRIDE: usize = 27;
const UNTOUCHED: u32 = 0x1234_5678;

#[derive(Clone, Debug)]
struct Surface(Vec<u32>);

impl Pixels for Surface {
    fn copy(&self, index: usize, into: &mut [u32]) {
        into.copy_from_slice(&self.0[index..][..into.len()]);
    }
}

fn rect() -> impl Strategy<Value = Rect> {
    (-4..24, -4..16, 0..32, 0..24).prop_map(|(x, y, width, height)| Rect::new(x, y, width, height))
}

fn layer() -> impl Strategy<Value = Layer<Surface>> {
    (rect(), any::<[bool; 2]>(), any::<u32>()).prop_map(|(bounds, [opaque, plain], seed)| {
        let color = |index: usize| {
            let bits = seed.wrapping_mul(index as u32 / 2 * 2 + 1);
            Color::rgb(bits).with_alpha(if opaque { 0xFF } else { (bits >> 24).min(0xFE) as u8 })
        };
        let pixels = (0..bounds.size().area()).map(|index| color(index).to_pixel());
        Layer {
            id: 0,
            bounds,
            surface: (!plain).then(|| Surface(pixels.collect())),
            color: color(0),
        }
    })
}

fn seen(layers: &[Layer<Surface>], at: Point) -> Color {
    layers.iter().filter(|it| it.bounds.contains(at)).fold(Color::rgb(0), |below, layer| {
        let Rect { left, top, .. } = layer.bounds;
        let index = ((at.y - top) * layer.bounds.width() + at.x - left) as usize;
        layer.surface.as_ref().map_or(layer.color, |it| Color::from_pixel(it.0[index])).over(below)
    })
}

proptest! {
    #![proptest_config(ProptestConfig { rng_seed: RngSeed::Fixed(7), ..Default::default() })]

    #[test]
    fn the_damage_shows_the_layers_and_nothing_else_is_written(
        layers in prop::collection::vec(layer(), 0..5), damage in rect(), red_first: bool,
    ) {
        let mut pixels = vec![UNTOUCHED; STRIDE * SIZE.height as usize];
        Frame::new(&mut pixels, SIZE, STRIDE, red_first).compose(&layers, damage);
        for (index, &pixel) in pixels.iter().enumerate() {
            let at = Point { x: (index % STRIDE) as i32, y: (index / STRIDE) as i32 };
            let [alpha, red, green, blue] = seen(&layers, at).to_pixel().to_be_bytes();
            let expected = match (damage.intersect(SIZE.into()).contains(at), red_first) {
                (false, _) => UNTOUCHED,
                (true, false) => u32::from_be_bytes([alpha, red, green, blue]),
                (true, true) => u32::from_be_bytes([alpha, blue, green, red]),
            };
            prop_assert_eq!(pixel, expected, "at {:?}", at);
        }
    }
}

#[test]
fn a_png_has_the_screens_colours_in_either_order_of_bytes() {
    let size = Size { width: 1, height: 2 };
    for (red_first, mut pixels) in
        [(false, [0xFF10_2030, 0, 0xFF11_2201, 0]), (true, [0xFF30_2010, 0, 0xFF01_2211, 0])]
    {
        let png = Frame::new(&mut pixels, size, 2, red_first).to_png();
        assert_eq!(
            png[..29],
            *b"\x89PNG\r\n\x1A\n\0\0\0\x0DIHDR\0\0\0\x01\0\0\0\x02\x08\x02\0\0\0"
        );
        assert!(png.ends_with(b"\0\0\0\0IEND\xAE\x42\x60\x82"));
        let rows = miniz_oxide::inflate::decompress_to_vec_zlib(&png[41..png.len() - 16]).unwrap();
        assert_eq!(rows, [2, 0x10, 0x20, 0x30, 2, 0x01, 0x02, 0xD1]);
    }
}
