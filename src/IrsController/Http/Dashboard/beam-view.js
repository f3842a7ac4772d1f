// The far-field card.
import { drawCut, drawSky } from "./beam.js";
import { signed } from "./drawing.js";
import { $, show } from "./panels.js";

// The far field may take this share of the time, so that a slow phone stays cool.
const BUSY_SHARE = 0.25;

export class BeamView {
  #worker = new Worker(new URL("beam-worker.js", import.meta.url), { type: "module" });
  #asked = {};
  #askedAt = 0;
  #dueAt = 0;
  #beam = null;
  #drawn = {};

  constructor(onReady) {
    this.#worker.onmessage = ({ data }) => {
      this.#dueAt = this.#askedAt + (performance.now() - this.#askedAt) / BUSY_SHARE;
      this.#beam = data;
      onReady();
    };
  }

  draw({ surface, settings }, pattern) {
    if (pattern && surface.pitch) {
      this.#ask(pattern, surface, settings.link.frequencyHz);
    } else {
      this.#beam = null;
      this.#asked = {};
    }

    const beam = this.#beam;
    const width = $("cut").clientWidth;
    show("beam-note", surface.pitch ? describe(surface, beam) : "Set Link:FrequencyHz to see the beam.");
    const direction = surface.wave ? `strongest at ${beam?.lobes.map(bearing).join(" and ")}` : "set Link:Transmitter to see where it points";
    show("peak", beam && direction);
    if (beam === this.#drawn.beam && width === this.#drawn.width) return;
    this.#drawn = { beam, width };
    drawCut($("cut"), beam);
    drawSky($("sky"), beam);
  }

  #ask(pattern, { stateValues, pitch, wave }, frequencyHz) {
    const job = { surface: { stateValues, pitch }, incident: wave ?? NORMAL, frequencyHz };
    const geometry = JSON.stringify(job);
    const unchanged = pattern === this.#asked.pattern && geometry === this.#asked.geometry;
    if (unchanged || performance.now() < this.#dueAt || stateValues.length !== 1 << pattern.phaseBits) return;
    this.#asked = { pattern, geometry };
    this.#askedAt = performance.now();
    this.#dueAt = Infinity;
    this.#worker.postMessage({ ...job, pattern });
  }
}

const NORMAL = { azimuthDeg: 0, elevationDeg: 0 };

const bearing = lobe => `azimuth ${signed(lobe.azimuthDeg)}°, elevation ${signed(lobe.elevationDeg)}°`;

function describe({ pitch, wave: incident }, beam) {
  const { azimuthDeg, elevationDeg } = incident ?? NORMAL;
  const spacing = `${pitch.columnWavelengths.toFixed(2)} × ${pitch.rowWavelengths.toFixed(2)} λ pitch`;
  const wave = `wave ${incident ? "from" : "assumed from"} ${signed(azimuthDeg)}°, ${signed(elevationDeg)}°`;
  const scale = beam ? ` 0 dB is the peak, ${signed(-beam.peakDb, 1)} dB below a perfect surface's.` : "";
  return `Computed, not measured: ${spacing}, ${wave}. Positive is right and up.${scale}`;
}
