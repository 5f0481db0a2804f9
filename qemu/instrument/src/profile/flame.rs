//! A profile as a flame graph: callers below, and each function as wide as its share.

use super::{Frame, Function, Place, Profile};
use crate::{grouped, percent};
use std::fmt::Write;

const WIDTH: f64 = 1400.0;
const ROW: usize = 16;
const HEADING: usize = 56;
/// Of the labels' font, in pixels.
const CHARACTER: f64 = 6.7;
/// Frames with less of the total than this are left out. Their callers still count them.
const SMALLEST: f64 = 1e-4;

impl Profile {
    /// An SVG. In a browser, a click on a frame zooms to it.
    pub fn flame_graph(&self) -> String {
        let smallest = (self.total() as f64 * SMALLEST).ceil() as u64;
        let height = HEADING + ROW * (1 + self.root.depth(smallest));
        let mut graph = Graph { svg: String::new(), total: self.total(), smallest };
        let all = Function { name: "all".into(), place: Place::Process, inlined: false };
        graph.draw(&all, &self.root, 0, height - ROW);
        format!(
            r##"<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 {WIDTH} {height}" font-family="monospace" font-size="11">
<rect width="100%" height="100%" fill="#fff"/>
<text x="8" y="22" font-size="16">{title}: {total} instructions</text>
<text x="8" y="42" fill="#555">Orange is the kernel, blue the system's code and green an app's; a paler frame is inlined. Click one to zoom.</text>
{frames}<script><![CDATA[
const width = {WIDTH}, character = {CHARACTER};
{script}]]></script>
</svg>
"##,
            title = escaped(&self.title),
            total = grouped(self.total()),
            frames = graph.svg,
            script = include_str!("zoom.js"),
        )
    }
}

impl Frame {
    fn depth(&self, smallest: u64) -> usize {
        let shown = self.callees.values().filter(|callee| callee.total >= smallest);
        shown.map(|callee| 1 + callee.depth(smallest)).max().unwrap_or(0)
    }
}

struct Graph {
    svg: String,
    total: u64,
    smallest: u64,
}

impl Graph {
    fn draw(&mut self, function: &Function, frame: &Frame, mut start: u64, y: usize) {
        let [x, width] =
            [start, frame.total].map(|count| percent(count, self.total) * WIDTH / 100.0);
        let fill = match (function.place, function.inlined) {
            (Place::Process, _) => "#d0d0d0",
            (Place::Kernel, false) => "#f5a962",
            (Place::Kernel, true) => "#fbd5b0",
            (Place::System, false) => "#8db8e8",
            (Place::System, true) => "#cadef5",
            (Place::App, false) => "#8fd18f",
            (Place::App, true) => "#cdeacd",
        };
        let room = ((width - 4.0) / CHARACTER).max(0.0) as usize;
        let label: String = function.name.chars().take(if room < 3 { 0 } else { room }).collect();
        let _ = writeln!(
            self.svg,
            r#"<g data-start="{start}" data-count="{count}"><title>{name} ({shown} instructions, {share:.2}%)</title><rect x="{x:.2}" y="{y}" width="{width:.2}" height="{height}" fill="{fill}"/><text x="{left:.2}" y="{base}">{label}</text></g>"#,
            count = frame.total,
            name = escaped(&function.name),
            shown = grouped(frame.total),
            share = percent(frame.total, self.total),
            height = ROW - 1,
            left = x + 2.0,
            base = y + 11,
            label = escaped(&label),
        );
        for (function, callee) in &frame.callees {
            if callee.total >= self.smallest {
                self.draw(function, callee, start, y - ROW);
            }
            start += callee.total;
        }
    }
}

fn escaped(text: &str) -> String {
    let text =
        text.replace(|c: char| c.is_control() || matches!(c, '\u{fffe}' | '\u{ffff}'), "\u{fffd}");
    text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_frame_is_as_wide_as_its_share_and_any_name_stays_text() {
        let function =
            |name: &str| Function { name: name.into(), place: Place::App, inlined: false };
        let (outer, inner, mut root) =
            (function("a"), function("<T as U>&]]>\0"), Frame::default());
        root.add(&[&outer], 3);
        root.add(&[&outer, &inner], 1);
        let svg = Profile { title: "</text>".into(), root }.flame_graph();
        let document = roxmltree::Document::parse(&svg).unwrap();
        let frame = document.descendants().rfind(|node| node.has_tag_name("g")).unwrap();
        let [title, rect, _] = frame.children().collect::<Vec<_>>()[..] else { panic!() };
        assert_eq!(title.text(), Some("<T as U>&]]>\u{fffd} (1 instructions, 25.00%)"));
        assert_eq!(rect.attribute("width"), Some("350.00"));
    }
}
