//! Someone in front of the machine. They see QEMU's display, and touch its own input devices.

use crate::harness::*;
use morula_api::{Point, Rect, Size};
use morula_ui::{Canvas, Color, Font};
use qemu::{Config, Deadline};
use serde_json::{Value, json};
use std::io::{BufRead, BufReader, Write};
use std::os::unix::net::UnixStream;
use std::time::Duration;
use tempfile::TempDir;

/// Of the tablet's coordinates.
const RANGE: i32 = 32768;

/// Text as it is to look: in a font and a colour, and on a background.
#[derive(Clone, Copy, Debug)]
pub struct Text<'a>(pub &'a str, pub Font, pub Color, pub Color);

#[derive(PartialEq)]
pub struct Picture {
    pub size: Size,
    rgb: Vec<u8>,
}

impl Picture {
    pub fn at(&self, x: i32, y: i32) -> Color {
        let rgb = &self.rgb[3 * (y * self.size.width + x) as usize..];
        Color::rgb(u32::from_be_bytes([0, rgb[0], rgb[1], rgb[2]]))
    }

    /// The middle of the first place that has the text, pixel for pixel.
    pub fn find(&self, Text(text, font, color, background): Text) -> Option<Point> {
        let width = Canvas::new(&mut [], 1, font::glyph).text_width(text, font);
        let size = Size { width, height: font.line_height() };
        let mut pixels = vec![background.to_pixel(); size.area()];
        Canvas::new(&mut pixels, width, font::glyph).text(Point::default(), text, font, color);
        let ink = (0..).zip(pixels).filter(|&(_, pixel)| pixel != background.to_pixel());
        let ink: Vec<_> =
            ink.map(|(at, pixel)| (at % width, at / width, Color::from_pixel(pixel))).collect();

        let (dx, dy, first) = ink[ink.len() / 2];
        let first = &first.to_pixel().to_be_bytes()[1..];
        let mut candidates = (0..).zip(self.rgb.as_chunks::<3>().0).filter(|it| it.1 == first);
        candidates.find_map(|(at, _)| {
            let (left, top) = (at % self.size.width - dx, at / self.size.width - dy);
            let place = Rect::from(size).offset(left, top);
            let is_there = place.intersect(self.size.into()) == place
                && ink.iter().all(|&(x, y, color)| self.at(left + x, top + y) == color);
            is_there.then(|| place.center())
        })
    }
}

pub struct User {
    pub device: Device,
    /// QEMU's machine protocol.
    monitor: BufReader<UnixStream>,
    folder: TempDir,
}

impl User {
    pub fn boot(mut config: Config) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let socket = folder.path().join("qmp");
        config.extra.extend(["-qmp".into(), format!("unix:{},server,nowait", socket.display())]);
        let device = Device::boot(&config, image());
        let monitor = UnixStream::connect(socket).unwrap();
        monitor.set_read_timeout(Some(PATIENCE)).unwrap();
        let mut user = Self { device, monitor: BufReader::new(monitor), folder };
        user.ask("qmp_capabilities", json!({}));
        user
    }

    fn ask(&mut self, command: &str, arguments: Value) {
        let request = json!({ "execute": command, "arguments": arguments }).to_string() + "\n";
        self.monitor.get_ref().write_all(request.as_bytes()).unwrap();
        let mut lines = (&mut self.monitor).lines().map(Result::unwrap);
        let answer = lines.find(|it| it.starts_with("{\"return\"") || it.starts_with("{\"error\""));
        assert_eq!(answer.as_deref(), Some("{\"return\": {}}"), "{request}");
    }

    pub fn look(&mut self) -> Picture {
        let file = self.folder.path().join("screen.ppm");
        self.ask("screendump", json!({ "filename": file }));
        let ppm = std::fs::read(file).unwrap();
        let [_, size, _, rgb] = ppm.splitn(4, |&byte| byte == b'\n').collect::<Vec<_>>()[..] else {
            panic!("QEMU's picture is not a PPM");
        };
        let (width, height) = str::from_utf8(size).unwrap().split_once(' ').unwrap();
        let size = Size { width: width.parse().unwrap(), height: height.parse().unwrap() };
        Picture { size, rgb: rgb.into() }
    }

    /// Looks until `seen` finds something. If it never does, the last picture is kept.
    #[track_caller]
    pub fn watch<T>(&mut self, what: &str, seen: impl Fn(&Picture) -> Option<T>) -> T {
        let deadline = Deadline::after(PATIENCE);
        loop {
            if let Some(found) = seen(&self.look()) {
                return found;
            }
            self.folder.disable_cleanup(deadline.has_passed());
            assert!(!deadline.has_passed(), "{what} is not in {:?}", self.folder.path());
            std::thread::sleep(Duration::from_millis(50));
        }
    }

    #[track_caller]
    pub fn sees(&mut self, text: Text) -> Point {
        self.watch(&format!("{text:?}"), |picture| picture.find(text))
    }

    #[track_caller]
    pub fn sees_no(&mut self, text: Text) {
        self.watch(&format!("the end of {text:?}"), |it| it.find(text).is_none().then_some(()));
    }

    /// Moves the pointer, and sets its button.
    pub fn point(&mut self, at: Point, down: bool) {
        let qemu::Screen(width, height) = qemu::Screen::default();
        let axis = |axis, at: i32, side: u32| {
            let value = (2 * at + 1) * RANGE / (2 * side as i32);
            json!({ "type": "abs", "data": { "axis": axis, "value": value } })
        };
        let button = json!({ "type": "btn", "data": { "button": "left", "down": down } });
        let events = [axis("x", at.x, width), axis("y", at.y, height), button];
        self.ask("input-send-event", json!({ "events": events }));
    }

    pub fn tap(&mut self, at: Point) {
        self.point(at, true);
        self.point(at, false);
    }

    #[track_caller]
    pub fn tap_on(&mut self, text: Text) {
        let at = self.sees(text);
        self.tap(at);
    }

    /// Presses keys, by QEMU's names for them. Those that `-` joins are held together.
    pub fn press(&mut self, keys: &str) {
        for chord in keys.split(' ') {
            let event = |down| move |key| json!({ "type": "key", "data": { "down": down, "key": { "type": "qcode", "data": key } } });
            let events =
                chord.split('-').map(event(true)).chain(chord.split('-').map(event(false)));
            self.ask("input-send-event", json!({ "events": events.collect::<Vec<_>>() }));
        }
    }

    /// Sends a terminal's keys over the serial line.
    #[track_caller]
    pub fn press_on_terminal(&mut self, bytes: &str) {
        let output = self.device.run_on("keys", bytes.as_bytes());
        assert_eq!(output.status, 0, "{output:?}");
    }
}
