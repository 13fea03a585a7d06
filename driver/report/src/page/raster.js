// Fills triangles with interpolated colours, which a canvas cannot do by itself.

// A pixel whose barycentric coordinates are negative by less than this belongs to the triangle, so that no seams show.
const EDGE_TOLERANCE = 1e-6;

// The 256 pixel values that run evenly through the colours `stops`, each of which is [red, green, blue].
function colourMap(stops) {
  const colours = new Uint32Array(256);
  for (let level = 0; level < 256; level++) {
    const position = (level / 256) * (stops.length - 1);
    const below = Math.floor(position);
    const fraction = position - below;
    const [red, green, blue] = stops[below].map((low, k) => Math.round(low + fraction * (stops[below + 1][k] - low)));
    colours[level] = 0xff000000 | (blue << 16) | (green << 8) | red;
  }
  return colours;
}

// The pixel value `colour`, multiplied by `shade / 256`. Red and blue are far enough apart to be multiplied together.
function darkened(colour, shade) {
  return 0xff000000 | ((((colour & 0xff00ff) * shade) >>> 8) & 0xff00ff) | ((((colour & 0xff00) * shade) >>> 8) & 0xff00);
}

// Draws `triangles`, three indices each, into the ImageData `image`. For each point, `positions` holds two pixel
// coordinates, and `levels` an index into `colours`. `brightness` may hold a factor on the colours for each triangle.
function fillTriangles(image, triangles, positions, levels, colours, brightness = []) {
  const { width, height } = image;
  const pixels = new Uint32Array(image.data.buffer);
  for (let i = 0; i < triangles.length; i += 3) {
    const [a, b, c] = triangles.subarray(i, i + 3);
    const [ax, ay] = positions.subarray(2 * a, 2 * a + 2);
    const [bx, by] = positions.subarray(2 * b, 2 * b + 2);
    const [cx, cy] = positions.subarray(2 * c, 2 * c + 2);
    const shade = Math.round(256 * (brightness[i / 3] ?? 1));
    const twiceArea = (bx - ax) * (cy - ay) - (cx - ax) * (by - ay);
    const left = Math.max(0, Math.ceil(Math.min(ax, bx, cx)));
    const right = Math.min(width - 1, Math.max(ax, bx, cx));
    const top = Math.max(0, Math.ceil(Math.min(ay, by, cy)));
    const bottom = Math.min(height - 1, Math.max(ay, by, cy));
    for (let y = top; y <= bottom; y++) {
      for (let x = left; x <= right; x++) {
        const weightB = ((x - ax) * (cy - ay) - (cx - ax) * (y - ay)) / twiceArea;
        const weightC = ((bx - ax) * (y - ay) - (x - ax) * (by - ay)) / twiceArea;
        const weightA = 1 - weightB - weightC;
        if (Math.min(weightA, weightB, weightC) >= -EDGE_TOLERANCE) {
          const level = weightA * levels[a] + weightB * levels[b] + weightC * levels[c];
          pixels[y * width + x] = darkened(colours[Math.max(0, Math.min(255, Math.floor(level)))], shade);
        }
      }
    }
  }
}
