// The magnitude and the phase of each element's path, as two maps of the panel.
import { begin, bitmap, colours, label, signed, viridis } from "./drawing.js";
import { Layout } from "./layout.js";

const SCALE_PX = 34;
const MIN_RANGE_DB = 6;
const MAX_RANGE_DB = 30;
const NO_PATH = [0, 0, 0];

// A cycle from dark through blue, light and orange back to dark, so that −180° meets 180°.
const CYCLE = [[40, 24, 56], [58, 110, 200], [232, 232, 232], [214, 110, 40], [40, 24, 56]];

function cyclic(share) {
  const place = share * (CYCLE.length - 1);
  const index = Math.min(CYCLE.length - 2, Math.floor(place));
  return CYCLE[index].map((low, part) => Math.round(low + (CYCLE[index + 1][part] - low) * (place - index)));
}

const paletteOf = colourAt => Array.from({ length: 256 }, (_, i) => colourAt(i / 255));
const MAGNITUDES = paletteOf(viridis);
const PHASES = paletteOf(cyclic);

// Each returns its layout.
export function drawMagnitude(canvas, { magnitudeDb, fromPowers }, surface, suspects) {
  const known = magnitudeDb.filter(Number.isFinite);
  const high = Math.ceil(known.reduce((a, b) => Math.max(a, b), known[0] ?? 0));
  const weakest = Math.floor(known.reduce((a, b) => Math.min(a, b), high));
  const low = Math.max(high - MAX_RANGE_DB, Math.min(high - MIN_RANGE_DB, weakest));
  const scale = { name: "magnitude", low, high, unit: fromPowers ? " dBm" : " dB", palette: MAGNITUDES };
  return drawMap(canvas, magnitudeDb, scale, surface, suspects);
}

export function drawPhase(canvas, { magnitudeDb, phaseDeg }, surface, suspects) {
  const phases = phaseDeg.map((degrees, element) => (magnitudeDb[element] === null ? null : degrees));
  const scale = { name: "phase", low: -180, high: 180, unit: "°", palette: PHASES };
  return drawMap(canvas, phases, scale, surface, suspects);
}

function drawMap(canvas, values, { name, low, high, unit, palette }, surface, suspects) {
  const { pen, width, height } = begin(canvas);
  const layout = new Layout(surface, surface.pitch, width, height - SCALE_PX);
  const colourOf = value => palette[Math.round(255 * Math.max(0, (value - low) / (high - low)))];
  layout.paint(pen, element => (values[element] === null ? NO_PATH : colourOf(values[element])));
  cross(pen, layout, suspects);

  const scaleWidth = Math.min(width, Math.max(200, width - 2 * layout.left));
  const left = (width - scaleWidth) / 2;
  const top = height - layout.top - SCALE_PX + 8;
  pen.drawImage(bitmap(palette.length, 1, palette.length, i => palette[i]), left, top, scaleWidth, 8);
  const roomy = scaleWidth >= 200;
  label(pen, signed(low) + (roomy ? unit : ""), left, top + 18, "left");
  label(pen, name, width / 2 - (roomy ? 0 : 3 * unit.length), top + 18, "center", colours.text);
  label(pen, signed(high) + unit, left + scaleWidth, top + 18, "right");
  return layout;
}

function cross(pen, layout, elements) {
  const arm = Math.max(3, 0.35 * Math.min(layout.cellWidth, layout.cellHeight));
  pen.beginPath();
  for (const element of elements) {
    const [left, top] = layout.corner(element);
    for (const side of [-arm, arm]) {
      pen.moveTo(left + layout.cellWidth / 2 - arm, top + layout.cellHeight / 2 - side);
      pen.lineTo(left + layout.cellWidth / 2 + arm, top + layout.cellHeight / 2 + side);
    }
  }
  Object.assign(pen, { strokeStyle: "#fff", lineWidth: 4 }).stroke();
  Object.assign(pen, { strokeStyle: "#e00000", lineWidth: 2 }).stroke();
}
