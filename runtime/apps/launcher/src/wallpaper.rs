//! A morula: the ball of cells that a zygote becomes.

use morula_sdk::{Canvas, Color, Rect};

/// Back to front: the middle of each and its radius, in hundredths of the ball's, and its colour.
const CELLS: [(i32, i32, i32, usize); 12] = [
    (2, -64, 29, 1),
    (46, -46, 28, 0),
    (65, -2, 29, 1),
    (48, 44, 28, 0),
    (2, 65, 29, 1),
    (-44, 47, 28, 0),
    (-65, 2, 29, 1),
    (-46, -45, 28, 0),
    (-20, 27, 31, 1),
    (27, 19, 30, 0),
    (19, -26, 30, 1),
    (-24, -18, 34, 0),
];

pub fn draw(canvas: &mut Canvas) {
    let screen = canvas.bounds();
    let ball = screen.height().min(screen.width() / 2) * 11 / 20;
    let (middle_x, middle_y) = (screen.right - ball * 4 / 5, screen.bottom - ball * 2 / 5);
    let mut disc = |x: i32, y: i32, radius: i32, tint: Color| {
        let [x, y, radius] = [x, y, radius].map(|it| it * ball / 100);
        let square =
            Rect::new(middle_x + x - radius, middle_y + y - radius, 2 * radius, 2 * radius);
        canvas.fill_round(square, radius, tint.over(Color::BACKGROUND));
    };
    disc(0, 0, 102, Color::ACCENT.with_alpha(0x0C));
    for (index, (x, y, radius, color)) in (0..).zip(CELLS) {
        let (color, strength) = (Color::SERIES[color], if index < 8 { 0x22 } else { 0x3A });
        disc(x, y, radius, color.with_alpha(strength));
        disc(x - radius / 6, y - radius / 6, radius / 4, color.with_alpha(strength + 0x14));
    }
}
