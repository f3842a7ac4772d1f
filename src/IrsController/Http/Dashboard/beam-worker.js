// Works out the beam away from the page's thread, which a large panel would hold up for many frames.
import { farField, STEPS, strongestLobes } from "./farfield.js";

// A large panel's side lobes lie further below its main lobe.
const rangeDb = elements => (elements > 1024 ? 45 : 30);

self.onmessage = ({ data: { pattern, surface, incident, frequencyHz } }) => {
  const belowPerfect = farField(pattern, surface, incident, frequencyHz);
  const peakDb = belowPerfect.reduce((a, b) => Math.max(a, b));
  const levels = belowPerfect.map(db => db - peakDb);

  // A single row sends a cone, which is named by where it meets the horizon; a single column likewise.
  const isRow = pattern.columns >= pattern.elements;
  const isColumn = pattern.columns === 1;
  const searched = levels.map((db, k) =>
    (isRow && Math.floor(k / STEPS) !== 90) || (isColumn && k % STEPS !== 90) ? -Infinity : db);
  self.postMessage({ levels, peakDb, incident, rangeDb: rangeDb(pattern.elements), lobes: strongestLobes(searched) });
};
