//! Draws the speed ratios as bars on a logarithmic axis, in SVG.

use super::Comparison;

const WIDTH: f64 = 760.0;
const LEFT: f64 = 190.0;
const RIGHT: f64 = WIDTH - 50.0;
const TOP: f64 = 74.0;
const ROW: f64 = 22.0;
const BAR_COLOUR: &str = "#2a78b8";
const MARK_COLOUR: &str = "#e8801a";

pub fn draw(comparisons: &[Comparison], summary: &str) -> String {
    let mut rows: Vec<_> = comparisons.iter().collect();
    rows.sort_by(|a, b| b.ratio().total_cmp(&a.ratio()));
    // The axis runs between powers of two, and always holds 1 and 2.
    let octaves = || rows.iter().flat_map(|row| [row.ratio().log2(), row.tuned_ratio().log2()]);
    let (low, high) = (octaves().fold(0.0, f64::min).floor(), octaves().fold(1.0, f64::max).ceil());
    let x = |ratio: f64| LEFT + (RIGHT - LEFT) * (ratio.log2() - low) / (high - low);
    let bottom = TOP + ROW * rows.len() as f64;

    let mut parts = vec![
        rectangle(0.0, 0.0, WIDTH, bottom + 50.0, "white"),
        format!(
            r#"<g font-size="15" font-weight="bold">{}</g>"#,
            text(16.0, 26.0, "start", summary)
        ),
        rectangle(LEFT, 44.0, 18.0, 12.0, BAR_COLOUR),
        text(LEFT + 24.0, 54.0, "start", "the same program"),
        rectangle(LEFT + 160.0, 42.0, 3.0, 16.0, MARK_COLOUR),
        text(LEFT + 170.0, 54.0, "start", "against SUNDIALS with fused operations and LAPACK"),
        text((LEFT + RIGHT) / 2.0, bottom + 38.0, "middle", "SUNDIALS' time over Gnomon's"),
    ];
    for ratio in (low as i32..=high as i32).map(|octave| 2f64.powi(octave)) {
        let colour = if ratio == 1.0 { "#444" } else { "#ddd" };
        parts.push(rectangle(x(ratio) - 0.5, TOP - 4.0, 1.0, bottom - TOP + 6.0, colour));
        parts.push(text(x(ratio), bottom + 18.0, "middle", &format!("{ratio}×")));
    }
    for (position, row) in rows.iter().enumerate() {
        let y = TOP + ROW * position as f64;
        let (start, end) = (x(row.ratio().min(1.0)), x(row.ratio().max(1.0)));
        parts.push(text(LEFT - 8.0, y + 14.0, "end", &row.name));
        parts.push(rectangle(start, y + 3.0, end - start, ROW - 8.0, BAR_COLOUR));
        parts.push(rectangle(x(row.tuned_ratio()) - 1.5, y + 1.0, 3.0, ROW - 4.0, MARK_COLOUR));
        parts.push(text(end + 6.0, y + 14.0, "start", &format!("{:.1}×", row.ratio())));
    }
    let size = format!(r#"width="{WIDTH}" height="{}""#, bottom + 50.0);
    let font = r#"font-family="sans-serif" font-size="12""#;
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" {size} {font}>\n{}\n</svg>\n",
        parts.join("\n")
    )
}

fn rectangle(x: f64, y: f64, width: f64, height: f64, colour: &str) -> String {
    format!(r#"<rect x="{x:.1}" y="{y}" width="{width:.1}" height="{height}" fill="{colour}"/>"#)
}

fn text(x: f64, y: f64, anchor: &str, words: &str) -> String {
    let words = words.replace('&', "&amp;").replace('<', "&lt;");
    format!(r#"<text x="{x:.1}" y="{y}" text-anchor="{anchor}">{words}</text>"#)
}
