//! Figures are decoded again, and their pixels measured.

use std::f64::consts::{PI, TAU};
use std::io::Cursor;
use std::time::Duration;

use eulerstab_plot::{Chart, Error, Figure, Map, Movie, Panels, Surface};
use ndarray::{Array2, s};

type Rgb = [u8; 3];

fn pixels(figure: &impl Figure) -> Array2<Rgb> {
    let mut decoder = png::Decoder::new(Cursor::new(figure.png().unwrap()));
    decoder.set_transformations(png::Transformations::EXPAND);
    let mut reader = decoder.read_info().unwrap();
    let mut bytes = vec![0; reader.output_buffer_size().unwrap()];
    let frame = reader.next_frame(&mut bytes).unwrap();
    let shape = (frame.height as usize, frame.width as usize);
    Array2::from_shape_vec(shape, bytes.as_chunks().0.to_vec()).unwrap()
}

/// The left, top, width and height of the box around the pixels that pass `test`.
fn extent(image: &Array2<Rgb>, test: fn(Rgb) -> bool) -> [usize; 4] {
    let found = image.indexed_iter().filter(|&(_, &pixel)| test(pixel));
    let (rows, columns): (Vec<usize>, Vec<usize>) = found.map(|(index, _)| index).unzip();
    let [x, y] = [columns, rows].map(|v| [*v.iter().min().unwrap(), *v.iter().max().unwrap()]);
    [x[0], y[0], x[1] - x[0] + 1, y[1] - y[0] + 1]
}

fn is_red([red, _, blue]: Rgb) -> bool {
    i32::from(red) - i32::from(blue) > 30
}

fn is_blue([red, green, blue]: Rgb) -> bool {
    is_red([blue, green, red])
}

fn sampled(n: usize, f: impl Fn(f64, f64) -> f64) -> Array2<f64> {
    Array2::from_shape_fn((n, n), |(j, i)| f(TAU * i as f64 / n as f64, TAU * j as f64 / n as f64))
}

/// The pixels of a map, left of its colour bar.
fn without_bar(map: &Map) -> Array2<Rgb> {
    pixels(map).slice_move(s![.., ..-140])
}

#[test]
fn a_box_keeps_its_shape() {
    let ones = Array2::ones((4, 4));
    for (size, aspect) in [([TAU, TAU], 1.0), ([6.0 * PI, TAU], 3.0), ([1.0, 2.0], 0.5)] {
        let [.., width, height] = extent(&without_bar(&Map::field(ones.view(), size)), is_red);
        assert!((width as f64 / height as f64 / aspect - 1.0).abs() < 0.01);
    }
}

#[test]
fn positive_is_red_and_y_points_up() {
    let bump = |x: f64, y: f64| (-4.0 * (x * x + y * y)).exp();
    let values = sampled(64, |x, y| bump(x - 5.0, y - 4.0) - bump(x - 1.5, y - 1.5));
    let image = without_bar(&Map::field(values.view(), [TAU; 2]));
    let centre = |[x, y, w, h]: [usize; 4]| [2 * x + w, 2 * y + h].map(|twice| twice as f64 / 2.0);
    let (red, blue) = (centre(extent(&image, is_red)), centre(extent(&image, is_blue)));
    let (right, up) = (red[0] - blue[0], blue[1] - red[1]);
    assert!(right > 0.0 && (right / up - 3.5 / 2.5).abs() < 0.03, "{red:?} {blue:?}");
}

#[test]
fn a_pattern_finer_than_the_pixels_averages_out() {
    // Near one period for each pixel, where point sampling would show broad stripes.
    let stripes = Array2::from_shape_fn((2, 2000), |(_, i)| (TAU * 0.225 * i as f64).cos());
    let map = Map::field(stripes.view(), [TAU; 2]);
    assert!(!without_bar(&map).iter().any(|&pixel| is_red(pixel) || is_blue(pixel)));
    assert!(without_bar(&map.window(-0.1..=0.1, -0.1..=0.1)).iter().any(|&pixel| is_red(pixel)));
}

#[test]
fn a_contour_lies_at_its_level() {
    let cone = sampled(128, |x, y| (x - PI).hypot(y - PI));
    let map = Map::field(cone.view(), [TAU; 2]);
    let (plain, drawn) = (without_bar(&map), without_bar(&map.clone().contours_at([PI / 2.0])));
    let darkened = |index| [u8::from(plain[index][0].abs_diff(drawn[index][0]) > 40); 3];
    let ring = extent(&Array2::from_shape_fn(plain.dim(), darkened), |pixel: Rgb| pixel[0] == 1);
    let side = extent(&plain, is_red)[2];
    assert!(ring[2].abs_diff(side / 2) <= 3 && ring[3].abs_diff(side / 2) <= 3, "{ring:?} {side}");
}

#[test]
fn axes_place_points_where_they_belong() {
    let angles = (0..=100).map(|n| TAU * f64::from(n) / 100.0);
    let ellipse =
        Chart::new().line("", angles.clone().map(|t| 2.0 * t.cos()), angles.map(f64::sin));
    let [.., width, height] = extent(&pixels(&ellipse.equal_aspect()), is_blue);
    assert!(width.abs_diff(2 * height) <= 5);

    let top = |y: f64| {
        let chart = Chart::new().points("", [0.0], [y]).log_y().y_range(0.1..=1000.0);
        extent(&pixels(&chart), is_blue)[1]
    };
    assert!(top(100.0) < top(10.0) && (top(1.0) + top(100.0)).abs_diff(2 * top(10.0)) <= 2);
}

#[test]
fn greek_and_raised_characters_have_their_own_glyphs() {
    let titled = |title: &str| Chart::new().title(title).png().unwrap();
    let mut images = Vec::from(["λ", "π", "ω", "⁻", "₂", "\u{10ffff}", ""].map(titled));
    images.sort();
    images.dedup();
    assert_eq!(images.len(), 7);
    assert_eq!(titled("$\\lambda^2$"), titled("λ²"));
}

#[test]
fn degenerate_data_still_give_a_picture() {
    let (nan, inf) = (f64::NAN, f64::INFINITY);
    let cases: [&[f64]; 6] =
        [&[], &[nan, nan], &[0.0, 0.0], &[inf, -1.0], &[1e308, -1e308], &[5e-324, 1e299]];
    for values in cases {
        let [first, last] = [values.first(), values.last()].map(|end| *end.unwrap_or(&1.0));
        let array = Array2::from_shape_vec((1, values.len()), values.to_vec()).unwrap();
        let chart = Chart::new().marked_line("a", values, values).horizontal("b", first);
        let panels = Panels::new(3)
            .with(chart.clone().equal_aspect().pi_x())
            .with(chart.log_x().log_y().y_range(first..=last).dashed("", [1e-9, 1e9], [1e9, 1e-9]))
            .with(Map::field(array.view(), [first, last]).contours(3).markers("c", [[first, last]]))
            .with(Map::grid(array.view(), first..=last, 0.0..=1.0).log_colours())
            .with(Surface::new(array.view(), [last, 1.0]));
        assert!(pixels(&panels).iter().any(|pixel| pixel[0] < 100));
    }
    assert!(Panels::new(0).png().is_ok());
    let tall = (0..50).fold(Panels::new(1), |panels, _| panels.with(Chart::new()));
    assert!(matches!(tall.png(), Err(Error::TooLarge(_))));
}

#[test]
fn a_movie_holds_its_frames() {
    let mut movie = Movie::new(Duration::from_millis(80));
    for value in [1.0, -1.0] {
        movie.push(&Map::field(Array2::from_elem((2, 2), value).view(), [TAU; 2])).unwrap();
    }
    let mut options = gif::DecodeOptions::new();
    options.set_color_output(gif::ColorOutput::RGBA);
    let mut decoder = options.read_info(Cursor::new(movie.gif().unwrap())).unwrap();
    for test in [is_red, is_blue] {
        let frame = decoder.read_next_frame().unwrap().unwrap();
        let [red, green, blue, _] =
            frame.buffer.as_chunks().0[200 * usize::from(frame.width) + 200];
        assert!(test([red, green, blue]) && frame.delay == 8);
    }
    assert!(decoder.read_next_frame().unwrap().is_none());
    assert_eq!(Movie::new(Duration::ZERO).gif(), Err(Error::NoFrames));
}
