//! Rasterises a canvas to an image with a palette, which keeps files small and suits GIF too.

use std::collections::BTreeMap;
use std::io::Cursor;

use kuva::backend::raster::RasterBackend;

use crate::canvas::Canvas;
use crate::colour::{Rgb, WHITE};
use crate::error::{Error, encoding_error};

const MAX_SIDE: usize = 6000;
const PALETTE: usize = 256;

pub(crate) struct Image {
    pub(crate) size: [u16; 2],
    pub(crate) palette: Vec<Rgb>,
    pub(crate) indices: Vec<u8>,
}

impl Image {
    pub(crate) fn render(size: [f64; 2], draw: impl FnOnce(&mut Canvas)) -> Result<Self, Error> {
        let size = size.map(|side| side.ceil() as usize);
        if size.iter().any(|&side| side > MAX_SIDE) {
            return Err(Error::TooLarge(size));
        }
        let mut canvas = Canvas::new(size.map(|side| side as f64));
        draw(&mut canvas);
        let (palette, indices) = quantise(&rasterise(&canvas, size[0])?);
        Ok(Self { size: size.map(|side| side as u16), palette, indices })
    }

    pub(crate) fn png(&self) -> Result<Vec<u8>, Error> {
        let mut bytes = Vec::new();
        let mut encoder = png::Encoder::new(&mut bytes, self.size[0].into(), self.size[1].into());
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(self.palette.as_flattened());
        encoder.set_filter(png::Filter::NoFilter);
        let mut writer = encoder.write_header().map_err(encoding_error)?;
        writer
            .write_image_data(&self.indices)
            .and_then(|()| writer.finish())
            .map_err(encoding_error)?;
        Ok(bytes)
    }
}

/// Draws at twice the size and averages, which smooths every edge. kuva hands out only PNG.
fn rasterise(canvas: &Canvas, width: usize) -> Result<Vec<Rgb>, Error> {
    let png =
        RasterBackend::new().with_scale(2.0).render_scene(&canvas.0).map_err(encoding_error)?;
    let mut reader = png::Decoder::new(Cursor::new(png)).read_info().map_err(encoding_error)?;
    let mut rgba = vec![0; reader.output_buffer_size().unwrap_or(0)];
    reader.next_frame(&mut rgba).map_err(encoding_error)?;
    let row_pairs = rgba.as_chunks::<4>().0.chunks_exact(4 * width);
    let mean = |rows: &[[u8; 4]], i: usize| {
        let block = [2 * i, 2 * i + 1, 2 * (width + i), 2 * (width + i) + 1].map(|n| rows[n]);
        [0, 1, 2].map(|k| (block.iter().map(|pixel| u16::from(pixel[k])).sum::<u16>() / 4) as u8)
    };
    Ok(row_pairs.flat_map(|rows| (0..width).map(move |i| mean(rows, i))).collect())
}

/// Adds to the palette, again and again, the colour whose pixels are worst served by it.
fn quantise(pixels: &[Rgb]) -> (Vec<Rgb>, Vec<u8>) {
    struct Colour {
        rgb: Rgb,
        count: u64,
        nearest: u8,
        distance: u64,
    }
    let runs = || pixels.chunk_by(PartialEq::eq);
    let mut counts = BTreeMap::new();
    runs().for_each(|run| *counts.entry(run[0]).or_insert(0) += run.len() as u64);
    let unserved = |(rgb, count)| Colour { rgb, count, nearest: 0, distance: u64::MAX };
    let mut colours: Vec<Colour> = counts.into_iter().map(unserved).collect();

    let mut palette = Vec::new();
    let mut next = Some(WHITE);
    while let Some(entry) = next.filter(|_| palette.len() < PALETTE) {
        for colour in &mut colours {
            let distance = (0..3).map(|k| u64::from(colour.rgb[k].abs_diff(entry[k])).pow(2)).sum();
            if distance < colour.distance {
                (colour.nearest, colour.distance) = (palette.len() as u8, distance);
            }
        }
        palette.push(entry);
        let worst = colours.iter().max_by_key(|colour| colour.count * colour.distance);
        next = worst.filter(|colour| colour.distance > 0).map(|colour| colour.rgb);
    }
    let index = |rgb: Rgb| colours[colours.partition_point(|colour| colour.rgb < rgb)].nearest;
    (palette, runs().flat_map(|run| std::iter::repeat_n(index(run[0]), run.len())).collect())
}
