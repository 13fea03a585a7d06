// Maps the coordinates of the meshes to the pixels of a canvas, and lets the user zoom and pan.

// A fitted picture leaves this many pixels free at each edge of the canvas.
const CANVAS_MARGIN = 40;

// The part of the plane that a canvas shows. The FieldViewer owns the camera.
class Camera {
  // `onChange` is called when the user has zoomed or panned.
  constructor(canvas, onChange) {
    this.canvas = canvas;
    canvas.onwheel = (event) => {
      // The wheel alone scrolls the page. A pinch on a touchpad arrives as the wheel with Ctrl.
      if (event.ctrlKey || event.metaKey) {
        event.preventDefault();
        this.zoom(event);
        onChange();
      }
    };
    canvas.onpointermove = (event) => {
      if (event.buttons) {
        this.pan(event.movementX, event.movementY);
        onChange();
      }
    };
  }

  // Shows all of `box`, which has the coordinates `left`, `right`, `bottom` and `top`.
  fit(box) {
    this.centreX = (box.left + box.right) / 2;
    this.centreY = (box.bottom + box.top) / 2;
    const scaleToFitWidth = (this.canvas.width - 2 * CANVAS_MARGIN) / (box.right - box.left);
    const scaleToFitHeight = (this.canvas.height - 2 * CANVAS_MARGIN) / (box.top - box.bottom);
    this.pixelsPerLength = Math.min(scaleToFitWidth, scaleToFitHeight);
    this.isFitted = true;
  }

  // Moves the picture to the right and downward by the given numbers of CSS pixels.
  pan(right, down) {
    const lengthPerCssPixel = this.canvas.width / this.canvas.clientWidth / this.pixelsPerLength;
    this.centreX -= right * lengthPerCssPixel;
    this.centreY += down * lengthPerCssPixel;
    this.isFitted = false;
  }

  // Zooms by one step of the wheel, and keeps the point under the pointer where it is.
  zoom(event) {
    const right = event.offsetX - this.canvas.clientWidth / 2;
    const down = event.offsetY - this.canvas.clientHeight / 2;
    this.pan(-right, -down);
    this.pixelsPerLength *= Math.exp(-0.2 * Math.sign(event.deltaY));
    this.pan(right, down);
  }

  // The pixel coordinates of `points`, which holds two coordinates for each point.
  toPixels(points) {
    const pixels = new Float64Array(points.length);
    for (let i = 0; i < points.length; i += 2) {
      pixels[i] = this.canvas.width / 2 + (points[i] - this.centreX) * this.pixelsPerLength;
      pixels[i + 1] = this.canvas.height / 2 - (points[i + 1] - this.centreY) * this.pixelsPerLength;
    }
    return pixels;
  }
}
