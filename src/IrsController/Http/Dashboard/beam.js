// The far field as a polar cut through its strongest lobe, and as a map of all directions.
import { begin, bitmap, colours, label, signed, stroke, viridis } from "./drawing.js";
import { STEPS } from "./farfield.js";

const PALETTE = Array.from({ length: 256 }, (_, i) => viridis(i / 255));
const share = (db, rangeDb) => Math.min(1, Math.max(0, 1 + db / rangeDb));

export function drawCut(canvas, beam) {
  const { pen, width, height } = begin(canvas);
  const radius = Math.min(width / 2 - 36, height - 44);
  const at = (degrees, part) => [width / 2 + part * radius * Math.sin((degrees * Math.PI) / 180), (height + radius) / 2 - part * radius * Math.cos((degrees * Math.PI) / 180)];
  const angles = Array.from({ length: STEPS }, (_, j) => j - 90);
  const rangeDb = beam?.rangeDb ?? 30;
  for (const db of [0, -rangeDb / 3, (-2 * rangeDb) / 3]) {
    stroke(pen, angles.map(degrees => at(degrees, share(db, rangeDb))), colours.line);
    label(pen, db ? signed(db) : "0 dB", at(90, share(db, rangeDb))[0], at(90, 0)[1] + 13);
  }
  for (let degrees = -90; degrees <= 90; degrees += 30) {
    stroke(pen, [at(degrees, 0), at(degrees, 1)], colours.line);
    label(pen, `${signed(degrees)}°`, ...at(degrees, 1 + 17 / radius));
  }
  if (!beam) return;

  const row = (90 - beam.lobes[0].elevationDeg) * STEPS;
  stroke(pen, [at(0, 0), ...angles.map((degrees, j) => at(degrees, share(beam.levels[row + j], rangeDb))), at(0, 0)], colours.accent, 2);
  pen.fillStyle = `${colours.accent}40`;
  pen.fill();
  stroke(pen, [at(0, 0), at(beam.incident.azimuthDeg, 1)], colours.warning, 1.5, [5, 4]);
  stroke(pen, [[0, 10], [22, 10]], colours.warning, 1.5, [5, 4]);
  label(pen, "incident", 28, 10, "left");
}

export function drawSky(canvas, beam) {
  const { pen, width, height } = begin(canvas);
  const side = Math.min(width - 62, height - 42);
  const left = (width - side + 46) / 2;
  if (beam) pen.drawImage(bitmap(STEPS, STEPS, STEPS * STEPS, k => PALETTE[Math.round(255 * share(beam.levels[k], beam.rangeDb))]), left, 6, side, side);
  for (const { azimuthDeg, elevationDeg } of beam?.lobes ?? []) {
    pen.beginPath();
    pen.arc(left + (side * (azimuthDeg + 90.5)) / STEPS, 6 + (side * (90.5 - elevationDeg)) / STEPS, 9, 0, 2 * Math.PI);
    Object.assign(pen, { strokeStyle: colours.text, lineWidth: 1 }).stroke();
  }
  for (const degrees of [-60, 0, 60]) {
    label(pen, `${signed(degrees)}°`, left + (side * (degrees + 90)) / 180, side + 18);
    label(pen, `${signed(degrees)}°`, left - 5, 6 + (side * (90 - degrees)) / 180, "right");
  }
  label(pen, "azimuth", left + side / 2, side + 34);
  pen.rotate(-Math.PI / 2);
  label(pen, "elevation", -6 - side / 2, left - 44);
}
