// Draws one participant's deformed fields, as fields.rs has sampled them.

const FLUID_COLOURS = colourMap([
  [68, 1, 84], [71, 45, 123], [59, 82, 139], [44, 114, 142], [33, 145, 140],
  [40, 174, 128], [94, 201, 98], [173, 220, 48], [253, 231, 37],
]);
// The solid has colours of its own, so that it stands out against the fluid.
const SOLID_COLOURS = colourMap([[120, 40, 30], [200, 60, 40], [245, 130, 60], [253, 205, 150], [255, 245, 230]]);
const SOLID_OUTLINE_COLOUR = "#e8702a";
// A participant is grey when no field is chosen for it.
const NO_FIELD_COLOURS = colourMap([[140, 148, 156], [140, 148, 156]]);

// One participant's part of the picture, with its menu of fields and its colour bar. The FieldViewer owns the layers.
class Layer {
  // `data` is a `Layer` of fields.rs. `onChange` is called when the user chooses another field.
  constructor(data, onChange) {
    this.participant = data.participant;
    this.isSolid = data.participant === "solid";
    this.colours = this.isSolid ? SOLID_COLOURS : FLUID_COLOURS;
    this.points = decodeArray(data.points, Float32Array);
    this.triangles = decodeArray(data.triangles, Uint16Array);
    this.outline = decodeArray(data.outline, Uint16Array);
    this.frames = data.frames.map((frame) => ({ ...frame, displacements: decodeArray(frame.displacements, Int16Array) }));

    const names = this.frames[0].fields.map((field) => field.name);
    const options = [...names, "none"].map((name) => element("option", {}, name));
    this.menu = element("select", { onchange: onChange }, options);
    this.menu.value = names.includes("von_mises") ? "von_mises" : names[0];
    this.lowLabel = element("span");
    this.highLabel = element("span");
    const bar = element("canvas", { width: 256, height: 1, className: "colour-bar" });
    bar.getContext("2d").putImageData(new ImageData(new Uint8ClampedArray(this.colours.buffer), 256), 0, 0);
    this.scale = element("span", { className: "scale" }, this.lowLabel, bar, this.highLabel);
    this.legend = element("label", {}, `${this.participant} `, this.menu, " ", this.scale);
  }

  nearestFrame(time) {
    let nearest = this.frames[0];
    for (const frame of this.frames) {
      if (Math.abs(frame.time - time) < Math.abs(nearest.time - time)) {
        nearest = frame;
      }
    }
    return nearest;
  }

  // The two coordinates of each point in `frame`, with the displacement multiplied by `magnification`.
  deformedPoints(frame, magnification) {
    const factor = magnification * frame.displacementUnit;
    const deformed = new Float64Array(this.points);
    for (let i = 0; i < deformed.length; i++) {
      deformed[i] += factor * frame.displacements[i];
    }
    return deformed;
  }

  // The field of `frame` that the menu names. It is undefined if the menu says "none".
  chosenField(frame) {
    return frame.fields.find((field) => field.name === this.menu.value);
  }

  // Fills the triangles at the pixel `positions` with the chosen field of `frame`, and labels the colour bar.
  // With `hasFixedRange`, the colours span the values of all frames.
  fill(image, positions, frame, hasFixedRange) {
    const field = this.chosenField(frame);
    this.scale.hidden = !field;
    if (!field) {
      fillTriangles(image, this.triangles, positions, new Uint8Array(positions.length / 2), NO_FIELD_COLOURS);
      return;
    }
    const fieldsInRange = hasFixedRange ? this.frames.map((other) => this.chosenField(other) ?? field) : [field];
    const low = Math.min(...fieldsInRange.map((other) => other.low));
    const high = Math.max(...fieldsInRange.map((other) => other.high));
    [this.lowLabel.textContent, this.highLabel.textContent] = formatRange(low, high);
    const levels = Float32Array.from(decodeArray(field.levels, Uint8Array), (storedLevel) => {
      const value = field.low + (storedLevel / 255) * (field.high - field.low);
      return high > low ? (255 * (value - low)) / (high - low) : 0;
    });
    fillTriangles(image, this.triangles, positions, levels, this.colours);
  }

  // Draws a line around the solid, so that it shows even where it is thinner than a pixel.
  strokeOutline(context, positions) {
    if (!this.isSolid) {
      return;
    }
    context.beginPath();
    for (let i = 0; i < this.outline.length; i += 2) {
      const [start, end] = this.outline.subarray(i, i + 2);
      context.moveTo(positions[2 * start], positions[2 * start + 1]);
      context.lineTo(positions[2 * end], positions[2 * end + 1]);
    }
    context.strokeStyle = SOLID_OUTLINE_COLOUR;
    context.lineWidth = 1.5;
    context.stroke();
  }
}
