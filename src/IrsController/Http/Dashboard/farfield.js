// The array factor of a pattern, on a grid of whole degrees. Azimuth is to the right and elevation upwards, seen from the front.
import { powersByDegree } from "./spectrum.js";

export const STEPS = 181;
const TWIN_DB = 0.3;
const RADIANS = Math.PI / 180;

const direction = (azimuthDeg, elevationDeg) => [Math.sin(azimuthDeg * RADIANS) * Math.cos(elevationDeg * RADIANS), Math.sin(elevationDeg * RADIANS)];

// Returns dB below a perfect surface of this size, indexed [90 - elevation][90 + azimuth].
export function farField({ states, columns, elements }, { stateValues, pitch }, incident, frequencyHz) {
  const rows = Math.ceil(elements / columns);
  const place = m => [((m % columns) - (columns - 1) / 2) * pitch.columnWavelengths, ((rows - 1) / 2 - Math.floor(m / columns)) * pitch.rowWavelengths];
  const [right, up] = direction(incident.azimuthDeg, incident.elevationDeg);
  const range = incident.distanceM && (incident.distanceM * frequencyHz) / 299792458;
  const [re, im] = [new Float64Array(rows * columns), new Float64Array(rows * columns)];
  states.forEach((state, m) => {
    const [x, y] = place(m);
    const nearer = x * right + y * up;
    const shortening = range ? range - Math.sqrt(range * range - 2 * range * nearer + x * x + y * y) : nearer;
    const phase = stateValues[state].phaseDeg * RADIANS + 2 * Math.PI * shortening;
    re[m] = stateValues[state].magnitude * Math.cos(phase);
    im[m] = stateValues[state].magnitude * Math.sin(phase);
  });

  const powers = powersByDegree(re, im, columns, rows, pitch);
  return powers.map(power => 10 * Math.log10(power / (elements * elements) + 1e-12));
}

// The strongest lobe and any as strong, nearest the normal first. One bit always gives such a twin.
export function strongestLobes(levels) {
  const top = levels.reduce((a, b) => Math.max(a, b));
  const lobes = [];
  levels.forEach((db, k) => {
    if (db >= top - TWIN_DB && [-1, 1, -STEPS, STEPS, -STEPS - 1, -STEPS + 1, STEPS - 1, STEPS + 1].every(step => !(levels[k + step] > db))) {
      lobes.push({ azimuthDeg: (k % STEPS) - 90, elevationDeg: 90 - Math.floor(k / STEPS), db });
    }
  });
  const offNormal = lobe => Math.hypot(lobe.azimuthDeg, lobe.elevationDeg);
  return lobes.sort((a, b) => offNormal(a) - offNormal(b) || b.azimuthDeg - a.azimuthDeg).slice(0, 2);
}
