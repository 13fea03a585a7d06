// Shows the surface of a 3D participant, which the user can turn.

const SURFACE_WIDTH = 1400;
const SURFACE_HEIGHT = 900;
const RADIANS_PER_PIXEL = 0.008;
// A triangle that is seen edge-on keeps this fraction of its brightness.
const AMBIENT_LIGHT = 0.45;
// The first of these fields that a surface has, and that is not constant there, is shown at first.
const PREFERRED_FIELDS = ["tawss", "wall_shear_stress", "von_mises"];

// One participant's surface, from a `Surface` of surface.rs.
class Surface {
  constructor(data) {
    this.participant = data.participant;
    this.time = data.time;
    this.fields = data.fields;
    this.colours = data.participant === "solid" ? SOLID_COLOURS : FLUID_COLOURS;
    this.points = decodeArray(data.points, Float32Array);
    this.triangles = decodeArray(data.triangles, Uint16Array);
  }

  // The coordinates of the points along each of the three `axes`.
  seenAlong(axes) {
    const seen = new Float64Array(this.points.length);
    for (let i = 0; i < seen.length; i += 3) {
      for (const [k, [x, y, z]] of axes.entries()) {
        seen[i + k] = x * this.points[i] + y * this.points[i + 1] + z * this.points[i + 2];
      }
    }
    return seen;
  }

  // The triangles that face the viewer, from the back to the front, and the brightness of each.
  visibleTriangles(seen) {
    const visible = [];
    for (let i = 0; i < this.triangles.length; i += 3) {
      const [a, b, c] = this.triangles.subarray(i, i + 3);
      const [u, v] = [b, c].map((end) => [0, 1, 2].map((k) => seen[3 * end + k] - seen[3 * a + k]));
      const normal = [u[1] * v[2] - u[2] * v[1], u[2] * v[0] - u[0] * v[2], u[0] * v[1] - u[1] * v[0]];
      if (normal[2] > 0) {
        const brightness = AMBIENT_LIGHT + ((1 - AMBIENT_LIGHT) * normal[2]) / Math.hypot(...normal);
        visible.push({ corners: [a, b, c], brightness, depth: seen[3 * a + 2] + seen[3 * b + 2] + seen[3 * c + 2] });
      }
    }
    visible.sort((first, second) => first.depth - second.depth);
    return {
      triangles: Uint16Array.from(visible.flatMap((triangle) => triangle.corners)),
      brightness: visible.map((triangle) => triangle.brightness),
    };
  }
}

// The section "Surface" of a run's report.
class SurfaceViewer {
  // `surfaces` is the list of that name in fields.rs.
  constructor(surfaces) {
    const choices = surfaces.map((data) => new Surface(data)).flatMap((surface) => surface.fields.map((field) => ({ surface, field })));
    const options = choices.map(({ surface, field }) => element("option", {}, `${surface.participant}: ${field.name}`));
    const varies = (name) => choices.findIndex(({ field }) => field.name === name && field.high > field.low);
    this.choices = choices;
    this.menu = element("select", { onchange: () => this.draw(), ariaLabel: "field on the surface" }, options);
    this.menu.selectedIndex = PREFERRED_FIELDS.map(varies).find((index) => index >= 0) ?? 0;

    this.lowLabel = element("span");
    this.highLabel = element("span");
    this.bar = element("canvas", { width: 256, height: 1, className: "colour-bar" });
    this.summary = element("span", { className: "faint" });
    this.canvas = element("canvas", { width: SURFACE_WIDTH, height: SURFACE_HEIGHT, className: "view surface" });
    this.camera = new Camera(this.canvas, () => this.draw());
    this.canvas.onpointermove = (event) => this.drag(event);
    this.canvas.ondblclick = () => this.resetView();
    this.resetView();
  }

  // Looks from a little above and aside at the two axes along which the surface is largest.
  resetView() {
    const { surface } = this.choices[this.menu.selectedIndex];
    const reach = (points, k) => points.reduce((most, x, i) => (i % 3 === k ? Math.max(most, Math.abs(x)) : most), 0);
    const [first, second] = [0, 1, 2].sort((a, b) => reach(surface.points, b) - reach(surface.points, a));
    const unit = (axis, sign = 1) => [0, 1, 2].map((k) => (k === axis ? sign : 0));
    // The axes point to the right, upward and toward the viewer.
    this.axes = [unit(first), unit(second), unit(3 - first - second, second === (first + 1) % 3 ? 1 : -1)];
    this.turn(0, 0.3);
    this.turn(1, -0.3);
    const seen = surface.seenAlong(this.axes);
    this.camera.fit({ left: -reach(seen, 0), right: reach(seen, 0), bottom: -reach(seen, 1), top: reach(seen, 1) });
    this.draw();
  }

  // Turns the near side of the surface by `angle` toward the screen's axis with this `index`.
  turn(index, angle) {
    const [along, toward] = [this.axes[index], this.axes[2]];
    this.axes[index] = along.map((x, k) => Math.cos(angle) * x + Math.sin(angle) * toward[k]);
    this.axes[2] = toward.map((x, k) => Math.cos(angle) * x - Math.sin(angle) * along[k]);
  }

  drag(event) {
    if (!event.buttons) {
      return;
    }
    if (event.shiftKey) {
      this.camera.pan(event.movementX, event.movementY);
    } else {
      this.turn(0, event.movementX * RADIANS_PER_PIXEL);
      this.turn(1, -event.movementY * RADIANS_PER_PIXEL);
    }
    this.draw();
  }

  draw() {
    const { surface, field } = this.choices[this.menu.selectedIndex];
    const seen = surface.seenAlong(this.axes);
    const { triangles, brightness } = surface.visibleTriangles(seen);
    const positions = this.camera.toPixels(seen.filter((_, i) => i % 3 !== 2));
    const image = new ImageData(this.canvas.width, this.canvas.height);
    fillTriangles(image, triangles, positions, decodeArray(field.levels, Uint8Array), surface.colours, brightness);
    this.canvas.getContext("2d").putImageData(image, 0, 0);
    this.bar.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(surface.colours.buffer), 256), 0, 0);
    [this.lowLabel.textContent, this.highLabel.textContent] = formatRange(field.low, field.high);
    this.summary.textContent = `largest ${formatNumber(field.largest, 3)}, at t = ${formatNumber(surface.time, 6)}`;
  }

  // The elements of the section, from top to bottom.
  elements() {
    const scale = element("span", { className: "scale" }, this.lowLabel, this.bar, this.highLabel);
    const sentences = ["This is the last frame. The highest 1 % of the values share the last colour."];
    if (this.choices.some(({ field }) => field.name === "tawss")) {
      sentences.push("The fields tawss, osi and rrt are those of the last whole beat, and are zero off the wall.");
    }
    sentences.push("Drag to turn, hold Shift and drag to move, hold Ctrl and scroll to zoom, and double-click to go back.");
    return [element("div", { className: "row" }, this.menu, scale, this.summary), this.canvas, note(sentences.join(" "))];
  }
}
