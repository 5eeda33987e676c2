// Work that BokehJS repeats on every frame and that a board's charts do not need. Each shortcut
// shadows a method on one view, so a release that renames the method only loses the speed.

function takeShortcuts(plot) {
  measureAxesOnlyWhenMoved(plot);
  const fixed = [plot.model.x_range, plot.model.y_range].every((range) => range.type === "Range1d");
  for (const renderer of plot.model.renderers) {
    const view = plot.views.get_one(renderer);
    view.update_position = () => {}; // it rewrites a style sheet for an element that stays empty
    if (renderer.glyph.type === "Image") lookColorsUp(view.glyph);
    // A line's spatial index serves only to fit the ranges.
    if (renderer.glyph.type === "Line" && fixed) view.glyph.index_data = () => {};
  }
}

function measureAxesOnlyWhenMoved(plot) {
  const measure = plot._invalidate_layout_if_needed;
  let measured;
  plot._invalidate_layout_if_needed = () => {
    const { x_range: x, y_range: y } = plot.model;
    const ranges = [x.start, x.end, y.start, y.end].join();
    if (ranges !== measured) measure.call(plot);
    measured = ranges;
  };
}

/** A pixel is one of 256 indices, so the color mapper is asked once for each. */
function lookColorsUp(image) {
  const indices = Uint8Array.from({ length: 256 }, (_, index) => index);
  const colors = new Uint32Array(image.model.color_mapper.rgba_mapper.v_compute(indices).buffer);
  image._flat_img_to_buf8 = (pixels) => {
    const colored = new Uint32Array(pixels.length);
    for (let i = 0; i < colored.length; i++) colored[i] = colors[pixels[i]];
    return new Uint8ClampedArray(colored.buffer);
  };
}
