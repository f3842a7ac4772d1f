// What the canvases share.
const style = getComputedStyle(document.documentElement);
export const colours = Object.fromEntries(["card", "line", "text", "dim", "accent", "warning", "fault"].map(name => [name, style.getPropertyValue(`--${name}`)]));

// Viridis: its lightness rises steadily, so it reads under every kind of colour blindness.
const VIRIDIS = [[68, 1, 84], [71, 44, 122], [59, 81, 139], [44, 113, 142], [33, 144, 141], [39, 173, 129], [92, 200, 99], [170, 220, 50], [253, 231, 37]];

export function viridis(share) {
  const place = Math.min(1, Math.max(0, share)) * (VIRIDIS.length - 1);
  const index = Math.min(VIRIDIS.length - 2, Math.floor(place));
  return VIRIDIS[index].map((low, part) => Math.round(low + (VIRIDIS[index + 1][part] - low) * (place - index)));
}

// Clears a canvas and sizes it to the screen's own pixels.
export function begin(canvas) {
  const { clientWidth: width, clientHeight: height } = canvas;
  canvas.width = Math.round(width * devicePixelRatio);
  canvas.height = Math.round(height * devicePixelRatio);
  const pen = canvas.getContext("2d");
  pen.scale(devicePixelRatio, devicePixelRatio);
  Object.assign(pen, { font: "12px system-ui, sans-serif", textBaseline: "middle", lineJoin: "round" });
  return { pen, width, height };
}

export function label(pen, text, x, y, align = "center", colour = colours.dim) {
  Object.assign(pen, { fillStyle: colour, textAlign: align });
  pen.fillText(text, x, y);
}

// A null point breaks the line.
export function stroke(pen, points, colour, width = 1, dashes = []) {
  pen.beginPath();
  points.forEach((point, i) => point && (points[i - 1] ? pen.lineTo(...point) : pen.moveTo(...point)));
  Object.assign(pen, { strokeStyle: colour, lineWidth: width });
  pen.setLineDash(dashes);
  pen.stroke();
  pen.setLineDash([]);
}

// One pixel per value, to be drawn scaled: far quicker than a rectangle each.
export function bitmap(width, height, count, colourAt) {
  const image = new ImageData(width, height);
  for (let i = 0; i < count; i++) {
    image.data.set(colourAt(i), 4 * i);
    image.data[4 * i + 3] = 255;
  }
  const canvas = Object.assign(document.createElement("canvas"), { width, height });
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}

export const signed = (value, digits = 0) => value.toFixed(digits).replace(/^-(?=[0.]*$)/, "").replace("-", "−");
