// Shows the participants' layers on one canvas, with the controls for the time and the magnification.

const CANVAS_WIDTH = 1800;
const MIN_CANVAS_HEIGHT = 300;
const MAX_CANVAS_HEIGHT = 1100;
const MILLISECONDS_PER_FRAME = 100;

// The section "Fields" of a run's report.
class FieldViewer {
  // `fields` is the `Fields` of fields.rs.
  constructor(fields) {
    const draw = () => this.draw();
    this.cut = fields.cut;
    this.layers = fields.layers.map((layer) => new Layer(layer, draw));
    this.times = this.layers[0].frames.map((frame) => frame.time);
    this.timer = null;

    const last = this.times.length - 1;
    const disabled = last === 0;
    this.playButton = element("button", { disabled, onclick: () => this.togglePlaying() }, "play");
    this.slider = element("input", { type: "range", max: last, value: last, disabled, oninput: draw, ariaLabel: "time" });
    this.timeLabel = element("output");
    this.magnificationInput = element("input", { type: "number", min: 0, step: "any", value: 1 });
    this.magnificationInput.oninput = () => (this.camera.isFitted ? this.fitAndDraw() : this.draw());
    this.fixedRangeInput = element("input", { type: "checkbox", onchange: draw });

    const box = this.boundingBox();
    const aspectRatio = (box.top - box.bottom) / (box.right - box.left);
    const fittingHeight = aspectRatio * (CANVAS_WIDTH - 2 * CANVAS_MARGIN) + 2 * CANVAS_MARGIN;
    const height = Math.max(MIN_CANVAS_HEIGHT, Math.min(MAX_CANVAS_HEIGHT, fittingHeight));
    this.canvas = element("canvas", { width: CANVAS_WIDTH, height, className: "view" });
    this.canvas.ondblclick = () => this.fitAndDraw();
    this.camera = new Camera(this.canvas, draw);
    this.fitAndDraw();
  }

  // The factor on the displacement. While its input holds no number, the factor is 1.
  magnification() {
    const factor = this.magnificationInput.valueAsNumber;
    return Number.isFinite(factor) ? factor : 1;
  }

  // The box that holds the deformed meshes of all participants at all times.
  boundingBox() {
    const box = { left: Infinity, right: -Infinity, bottom: Infinity, top: -Infinity };
    for (const layer of this.layers) {
      for (const frame of layer.frames) {
        const points = layer.deformedPoints(frame, this.magnification());
        for (let i = 0; i < points.length; i += 2) {
          box.left = Math.min(box.left, points[i]);
          box.right = Math.max(box.right, points[i]);
          box.bottom = Math.min(box.bottom, points[i + 1]);
          box.top = Math.max(box.top, points[i + 1]);
        }
      }
    }
    return box;
  }

  fitAndDraw() {
    this.camera.fit(this.boundingBox());
    this.draw();
  }

  draw() {
    const time = this.times[this.slider.valueAsNumber];
    const image = new ImageData(this.canvas.width, this.canvas.height);
    const positionsOfLayers = [];
    this.timeLabel.textContent = `t = ${formatNumber(time, 6)}`;
    for (const layer of this.layers) {
      const frame = layer.nearestFrame(time);
      const positions = this.camera.toPixels(layer.deformedPoints(frame, this.magnification()));
      layer.fill(image, positions, frame, this.fixedRangeInput.checked);
      positionsOfLayers.push(positions);
      // The participants may have written their frames at different times.
      if (formatNumber(frame.time, 6) !== formatNumber(time, 6)) {
        this.timeLabel.textContent += ` (${layer.participant}: ${formatNumber(frame.time, 6)})`;
      }
    }
    const context = this.canvas.getContext("2d");
    context.putImageData(image, 0, 0);
    for (const [index, layer] of this.layers.entries()) {
      layer.strokeOutline(context, positionsOfLayers[index]);
    }
  }

  togglePlaying() {
    if (this.timer === null) {
      this.timer = setInterval(() => this.showNextFrame(), MILLISECONDS_PER_FRAME);
      this.playButton.textContent = "pause";
    } else {
      clearInterval(this.timer);
      this.timer = null;
      this.playButton.textContent = "play";
    }
  }

  showNextFrame() {
    this.slider.value = (this.slider.valueAsNumber + 1) % this.times.length;
    this.draw();
  }

  caption() {
    const sentences = [];
    if (this.cut) {
      const { normal, offset, axes, missedBodies } = this.cut;
      const plane = `${normal} = ${formatNumber(offset, 12)}`;
      sentences.push(`This is the cut at ${plane}, with ${axes[0]} to the right and ${axes[1]} upward.`);
      if (missedBodies > 0) {
        const missed = formatCount(missedBodies, "separate body", "separate bodies");
        sentences.push(`It misses ${missed}; open the .pvd files in ParaView to see everything.`);
      }
    }
    sentences.push("A vector field is shown by its magnitude.");
    sentences.push("Hold Ctrl and scroll to zoom, drag to move, and double-click to see the whole again.");
    return sentences.join(" ");
  }

  // The elements of the section, from top to bottom.
  elements() {
    const controls = [
      this.playButton,
      this.slider,
      this.timeLabel,
      element("label", {}, "displacement × ", this.magnificationInput),
      element("label", {}, this.fixedRangeInput, " one colour range for all times"),
    ];
    return [
      element("div", { className: "row" }, this.layers.map((layer) => layer.legend)),
      this.canvas,
      element("div", { className: "row" }, controls),
      note(this.caption()),
    ];
  }
}
