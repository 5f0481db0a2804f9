//! Colours, and the system's palette.

/// A colour with its opacity.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Color(u32);

impl Color {
    /// No colour at all.
    pub const TRANSPARENT: Self = Self(0);
    /// Behind everything in a window.
    pub const BACKGROUND: Self = Self::rgb(0x17_141D);
    /// A card or a field.
    pub const SURFACE: Self = Self::rgb(0x24_202E);
    /// Something that lies on a card.
    pub const RAISED: Self = Self::rgb(0x36_3044);
    /// Borders and dividers.
    pub const OUTLINE: Self = Self::rgb(0x4E_4660);
    /// Text.
    pub const TEXT: Self = Self::rgb(0xEE_EAF5);
    /// Text that matters less.
    pub const MUTED: Self = Self::rgb(0xA8_A0B8);
    /// What has the focus, or is the thing to do next.
    pub const ACCENT: Self = Self::rgb(0xC6_A4FF);
    /// Text on the accent, or on one of the [`SERIES`](Self::SERIES).
    pub const ON_ACCENT: Self = Self::rgb(0x22_1040);
    /// Something has gone wrong.
    pub const ERROR: Self = Self::rgb(0xFF_9A92);
    /// Dims what lies behind a dialog.
    pub const SCRIM: Self = Self::rgb(0).with_alpha(0xA0);
    /// For icons and charts: colours that go together and can be told apart.
    pub const SERIES: [Self; 6] = [
        Self::ACCENT,
        Self::rgb(0x8C_C4FF),
        Self::rgb(0x7F_DCC0),
        Self::rgb(0xF5_D27A),
        Self::rgb(0xFF_AE85),
        Self::rgb(0xFF_9CC4),
    ];

    /// An opaque colour, from `0xRRGGBB`.
    pub const fn rgb(hex: u32) -> Self {
        Self(0xFF00_0000 | hex)
    }

    /// This colour with its opacity scaled by `alpha`, out of 255.
    #[inline]
    pub const fn with_alpha(self, alpha: u8) -> Self {
        Self(scale(self.0, alpha as u32))
    }

    /// As a surface holds it: `0xAARRGGBB`, with red, green and blue multiplied by the alpha.
    #[inline]
    pub const fn to_pixel(self) -> u32 {
        self.0
    }

    /// The inverse of [`to_pixel`](Self::to_pixel).
    #[inline]
    pub const fn from_pixel(pixel: u32) -> Self {
        Self(pixel)
    }

    /// Whether nothing shows through it.
    #[inline]
    pub const fn is_opaque(self) -> bool {
        self.0 >> 24 == 0xFF
    }

    /// What is seen when it lies over `below`.
    #[inline]
    pub const fn over(self, below: Self) -> Self {
        Self(self.0.wrapping_add(scale(below.0, 0xFF - (self.0 >> 24))))
    }

    /// Makes every pixel of `row` this colour.
    #[doc(hidden)]
    pub fn fill(self, row: &mut [u32]) {
        // The target forbids unaligned access, so the compiler widens no store by itself.
        let wide = u128::from(self.0) * 0x1_0000_0001_0000_0001_0000_0001;
        let (head, middle, tail) = bytemuck::pod_align_to_mut::<u32, u128>(row);
        let (blocks, rest) = middle.as_chunks_mut::<8>();
        head.fill(self.0);
        blocks.iter_mut().for_each(|block| *block = [wide; 8]);
        rest.fill(wide);
        tail.fill(self.0);
    }
}

/// Each byte times `factor` / 255, rounded. The bytes are spread out so that one product does all.
#[inline]
const fn scale(pixel: u32, factor: u32) -> u32 {
    const LANES: u64 = 0x00FF_00FF_00FF_00FF;
    let lanes =
        ((pixel as u64 | (pixel as u64) << 24) & LANES) * factor as u64 + 0x0080_0080_0080_0080;
    let lanes = (lanes + (lanes >> 8 & LANES)) >> 8 & LANES;
    (lanes | lanes >> 24) as u32
}
