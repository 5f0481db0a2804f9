//! Icons: Android's vector drawables, drawn once, when an app is packed.

use morula_api::ICON_SIDE;
use morula_ui::Color;
use roxmltree::Node;
use zeno::{Angle, Cap, Fill, Join, Mask, Stroke, Style, Transform};

use crate::source::Source;
use crate::{Problem, Result};

const ANDROID: &str = "http://schemas.android.com/apk/res/android";
const MAX_DEPTH: usize = 32;
/// No number in an icon is further from zero.
const MAX_NUMBER: f32 = 10_000.0;

struct Drawing<'a> {
    source: &'a Source,
    pixels: Vec<Color>,
}

/// Rows of pixels, as a surface has them.
pub(crate) fn draw(source: &Source) -> Result<Vec<u8>> {
    let document = source.parse()?;
    let root = document.root_element();
    let mut drawing =
        Drawing { source, pixels: vec![Color::TRANSPARENT; usize::from(ICON_SIDE).pow(2)] };
    if !root.has_tag_name("vector") {
        return Err(drawing.problem(root, "an icon is a <vector>"));
    }
    let (width, height) =
        (drawing.number(root, "viewportWidth", 0.0)?, drawing.number(root, "viewportHeight", 0.0)?);
    if width.min(height) < 1.0 {
        return Err(
            drawing.problem(root, "android:viewportWidth and viewportHeight must be at least 1")
        );
    }
    let (side, scale) = (f32::from(ICON_SIDE), f32::from(ICON_SIDE) / width.max(height));
    let centered = Transform::scale(scale, scale)
        .then_translate((side - width * scale) / 2.0, (side - height * scale) / 2.0);
    drawing.children(root, centered)?;
    Ok(drawing.pixels.iter().flat_map(|color| color.to_pixel().to_le_bytes()).collect())
}

impl Drawing<'_> {
    fn children(&mut self, parent: Node, transform: Transform) -> Result<()> {
        if parent.ancestors().count() > MAX_DEPTH {
            return Err(self.problem(parent, &format!("groups nest at most {MAX_DEPTH} deep")));
        }
        parent.children().filter(Node::is_element).try_for_each(|node| {
            match node.tag_name().name() {
                "group" => self.children(node, self.placement(node)?.then(&transform)),
                "path" => self.path(node, transform),
                other => {
                    Err(self
                        .problem(node, &format!("an icon has groups and paths, but no <{other}>")))
                }
            }
        })
    }

    fn placement(&self, group: Node) -> Result<Transform> {
        let number = |name, default| self.number(group, name, default);
        let (x, y) = (number("pivotX", 0.0)?, number("pivotY", 0.0)?);
        Ok(Transform::translation(-x, -y)
            .then_scale(number("scaleX", 1.0)?, number("scaleY", 1.0)?)
            .then_rotate(Angle::from_degrees(number("rotation", 0.0)?))
            .then_translate(x + number("translateX", 0.0)?, y + number("translateY", 0.0)?))
    }

    fn path(&mut self, node: Node, transform: Transform) -> Result<()> {
        let text = |name| node.attribute((ANDROID, name));
        let data = text("pathData").unwrap_or("");
        let is_tame = |it: zeno::Point| it.x.abs().max(it.y.abs()) <= MAX_NUMBER;
        let bounds = zeno::bounds(data, Fill::NonZero, Some(transform));
        if zeno::validate_svg(data).is_err() || !is_tame(bounds.min) || !is_tame(bounds.max) {
            return Err(self.problem(node, "android:pathData is not a path that fits an icon"));
        }
        if let Some(child) = node.children().find(Node::is_element) {
            return Err(self.problem(child, "an icon's colours are plain"));
        }
        let fill = if text("fillType") == Some("evenOdd") { Fill::EvenOdd } else { Fill::NonZero };
        let mut stroke = Stroke::new(self.number(node, "strokeWidth", 0.0)?.max(0.0));
        stroke.cap(match text("strokeLineCap") {
            Some("round") => Cap::Round,
            Some("square") => Cap::Square,
            _ => Cap::Butt,
        });
        stroke.join(match text("strokeLineJoin") {
            Some("round") => Join::Round,
            Some("bevel") => Join::Bevel,
            _ => Join::Miter,
        });

        let parts = [
            (Style::from(fill), "fillColor", "fillAlpha"),
            (stroke.into(), "strokeColor", "strokeAlpha"),
        ];
        for (style, name, alpha) in parts {
            let Some(value) = text(name) else { continue };
            let malformed = || {
                self.problem(
                    node,
                    &format!("android:{name} is {value:?}, not #RRGGBB or #AARRGGBB"),
                )
            };
            let color = color(value.trim()).ok_or_else(malformed)?;
            let color = color.with_alpha((255.0 * self.number(node, alpha, 1.0)?).round() as u8);
            let side = ICON_SIDE.into();
            let (coverage, _) =
                Mask::new(data).style(style).transform(Some(transform)).size(side, side).render();
            for (pixel, amount) in self.pixels.iter_mut().zip(coverage) {
                *pixel = color.with_alpha(amount).over(*pixel);
            }
        }
        Ok(())
    }

    fn number(&self, node: Node, name: &str, default: f32) -> Result<f32> {
        let Some(text) = node.attribute((ANDROID, name)) else { return Ok(default) };
        let number = text.trim().parse().ok().filter(|it: &f32| it.abs() <= MAX_NUMBER);
        number.ok_or_else(|| {
            self.problem(
                node,
                &format!("android:{name} is {text:?}, not a number up to {MAX_NUMBER}"),
            )
        })
    }

    fn problem(&self, node: Node, cause: &str) -> Problem {
        self.source.problem(node.range().start, cause)
    }
}

fn color(text: &str) -> Option<Color> {
    let digits = match text {
        "@android:color/white" => "FFF",
        "@android:color/black" => "000",
        "@android:color/transparent" => "0000",
        _ => text.strip_prefix('#')?,
    };
    let copies = if digits.len() <= 4 { 2 } else { 1 };
    let digits: String =
        digits.chars().flat_map(|digit| std::iter::repeat_n(digit, copies)).collect();
    let value = u32::from_str_radix(&digits, 16).ok()?;
    match digits.len() {
        6 => Some(Color::rgb(value)),
        8 => Some(Color::rgb(value).with_alpha((value >> 24) as u8)),
        _ => None,
    }
}
