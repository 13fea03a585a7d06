// The deformed fields, on a canvas.

const VIRIDIS = [[68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140], [40, 174, 128],
  [94, 201, 98], [173, 220, 48], [253, 231, 37]];
// The solid has colours of its own, so that it stands out against the fluid.
const EMBER = [[120, 40, 30], [200, 60, 40], [245, 130, 60], [253, 205, 150], [255, 245, 230]];
const palette = (stops) => Uint32Array.from({ length: 256 }, (_, level) => {
  const place = (level / 256) * (stops.length - 1), below = Math.floor(place), share = place - below;
  const [r, g, b] = stops[below].map((low, k) => Math.round(low + share * (stops[below + 1][k] - low)));
  return 0xff000000 | (b << 16) | (g << 8) | r;
});
const GREY = 0xff9c948c;

// Fills one triangle of pixel positions `xy`, with `levels` interpolated between its corners.
function fillTriangle(pixels, width, height, xy, levels, colours, a, b, c) {
  const [ax, ay, bx, by, cx, cy] = [xy[2 * a], xy[2 * a + 1], xy[2 * b], xy[2 * b + 1], xy[2 * c], xy[2 * c + 1]];
  const area = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
  const [left, right] = [Math.max(0, Math.ceil(Math.min(ax, bx, cx))), Math.min(width - 1, Math.max(ax, bx, cx))];
  const [top, bottom] = [Math.max(0, Math.ceil(Math.min(ay, by, cy))), Math.min(height - 1, Math.max(ay, by, cy))];
  for (let y = top; y <= bottom; y++) {
    for (let x = left; x <= right; x++) {
      const u = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / area;
      const v = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / area;
      if (u >= -1e-6 && v >= -1e-6 && u + v <= 1 + 1e-6) {
        const level = levels && (1 - u - v) * levels[a] + u * levels[b] + v * levels[c];
        pixels[y * width + x] = levels ? colours[Math.max(0, Math.min(255, level | 0))] : GREY;
      }
    }
  }
}

// One side's picture, with the choice of its field and its colour bar.
class Layer {
  constructor(picture, redraw) {
    Object.assign(this, picture);
    this.colours = palette(this.side === "solid" ? EMBER : VIRIDIS);
    this.points = unpack(picture.points, Float32Array);
    this.triangles = unpack(picture.triangles, Uint16Array);
    const names = this.frames[0].fields.map((field) => field.name);
    this.choice = element("select", { onchange: redraw }, [...names, "none"].map((name) => element("option", {}, name)));
    this.choice.value = names.includes("von_mises") ? "von_mises" : names[0];
    this.ends = [element("span"), element("span")];
    const ramp = element("canvas", { width: 256, height: 1, className: "ramp" });
    ramp.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(this.colours.buffer), 256), 0, 0);
    this.legend = element("label", {}, `${this.side} `, this.choice, " ", this.ends[0], ramp, this.ends[1]);
  }

  draw(image, time, place, magnification, hasOneScale) {
    const frame = this.frames.reduce((a, b) => (Math.abs(b.time - time) < Math.abs(a.time - time) ? b : a));
    const moves = unpack(frame.moves, Int16Array);
    const xy = Float64Array.from(this.points, (x, i) => place(x + magnification * frame.unit * moves[i], i % 2));
    const chosen = (frame) => frame.fields.find((field) => field.name === this.choice.value);
    const field = chosen(frame), all = (hasOneScale ? this.frames : [frame]).map(chosen).filter(Boolean);
    const [low, high] = [Math.min(...all.map((f) => f.low)), Math.max(...all.map((f) => f.high))];
    [low, high].forEach((end, k) => (this.ends[k].textContent = field ? number(end, 3) : ""));
    const levels = field && Float32Array.from(unpack(field.levels, Uint8Array),
      (level) => (255 * (field.low - low) + level * (field.high - field.low)) / (high - low || 1));
    const pixels = new Uint32Array(image.data.buffer), corners = this.triangles;
    for (let i = 0; i < corners.length; i += 3) {
      fillTriangle(pixels, image.width, image.height, xy, levels, this.colours, corners[i], corners[i + 1], corners[i + 2]);
    }
  }
}

// Lets the wheel zoom and the pointer drag `view`, which is the centre and the scale of the picture on `canvas`.
function navigate(canvas, view, redraw) {
  const home = { ...view }, perPixel = () => canvas.width / canvas.clientWidth / view.scale;
  canvas.onwheel = (event) => {
    event.preventDefault();
    const zoom = Math.exp(-Math.sign(event.deltaY) * 0.2), shift = perPixel() * (1 - 1 / zoom);
    view.x += (event.offsetX - canvas.clientWidth / 2) * shift;
    view.y -= (event.offsetY - canvas.clientHeight / 2) * shift;
    view.scale *= zoom;
    redraw();
  };
  canvas.onpointermove = (event) => {
    if (!event.buttons) return;
    view.x -= event.movementX * perPixel();
    view.y += event.movementY * perPixel();
    redraw();
  };
  canvas.ondblclick = () => redraw(Object.assign(view, home));
}

function viewer(pictures) {
  const layers = pictures.map((picture) => new Layer(picture, redraw));
  const span = [0, 1].map((k) => extremes(layers.flatMap((layer) => [...layer.points.filter((_, i) => i % 2 === k)])));
  const [wide, tall] = span.map(([low, high]) => high - low);
  const canvas = element("canvas", { width: 1800, height: Math.min(1100, 160 + (1700 * tall) / wide), className: "view" });
  const scale = Math.min((canvas.width - 100) / wide, (canvas.height - 100) / tall);
  const view = { x: span[0][0] + wide / 2, y: span[1][0] + tall / 2, scale };
  const times = layers[0].frames.map((frame) => frame.time), last = times.length - 1;
  const slider = element("input", { type: "range", max: last, value: last, oninput: redraw, ariaLabel: "time" });
  const factor = element("input", { type: "number", min: 0, step: "any", value: 1, oninput: redraw });
  const [oneScale, clock] = [element("input", { type: "checkbox", onchange: redraw }), element("output")];
  const play = element("button", {}, "play");
  let timer = null;
  play.onclick = () => {
    timer = timer ? clearInterval(timer) : setInterval(() => redraw((slider.value = (+slider.value + 1) % times.length)), 100);
    play.textContent = timer ? "pause" : "play";
  };
  function redraw() {
    const image = new ImageData(canvas.width, canvas.height), time = times[slider.value];
    const place = (x, k) => (k ? canvas.height / 2 - (x - view.y) * view.scale : canvas.width / 2 + (x - view.x) * view.scale);
    layers.forEach((layer) => layer.draw(image, time, place, +factor.value, oneScale.checked));
    canvas.getContext("2d").putImageData(image, 0, 0);
    clock.textContent = `t = ${number(time, 6)}`;
  }
  navigate(canvas, view, redraw);
  redraw();
  const cut = layers[0].cut ? `This is the cut at ${layers[0].cut}. ` : "";
  return [
    element("div", { className: "row" }, layers.map((layer) => layer.legend)),
    canvas,
    element("div", { className: "row" }, play, slider, clock, element("label", {}, "displacement × ", factor),
      element("label", {}, oneScale, " one scale for all times")),
    element("div", { className: "faint" }, `${cut}Vectors show their length. Scroll to zoom, drag to move, and double-click to go back.`),
  ];
}
