// Ties the event stream, the buttons and the drawings together.
import { follow, send } from "./api.js";
import { drawCut, drawSky } from "./beam.js";
import { signed } from "./drawing.js";
import { farField, strongestLobes } from "./farfield.js";
import { drawLegend, Grid } from "./grid.js";
import { History } from "./history.js";
import { $, show, showStatus } from "./panels.js";

// The far field may take this share of the time, so a large surface or a slow phone stays responsive.
const BEAM_SHARE = 0.1;
const ERROR_MS = 8000;

const linkHistory = new History();
let status, pattern, nextPattern, beam;
let beamDueAt = 0, beamInputs = {}, frame = 0, errorTimer = 0;
let edits = Promise.resolve(), editsWaiting = 0;

const grid = new Grid($("grid"), {
  onChoose(element) {
    show("cell", element === null || !pattern ? "Click an element to change its state." : `Element ${element}: row ${Math.floor(element / pattern.columns)}, column ${element % pattern.columns}.`);
    redraw();
  },
  // Quick clicks wait for each other, and each builds on the pattern that the one before had confirmed.
  onEdit(element) {
    const shown = editsWaiting++ ? null : pattern;
    edits = edits.then(before => {
      const { states, phaseBits } = shown ?? before ?? pattern;
      return send("PUT", "pattern", { phaseBits, states: states.with(element, (states[element] + 1) % (1 << phaseBits)) });
    }).catch(showError).finally(() => setTimeout(() => editsWaiting--, 300));
  },
});

function showError(error) {
  show("error", error.message);
  clearTimeout(errorTimer);
  errorTimer = setTimeout(() => show("error", null), ERROR_MS);
}

function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    if (!status) return;
    grid.draw(pattern, status.surface.pitch);
    linkHistory.draw($("history"));
    show("link-unit", linkHistory.unit);
    updateBeam();
  });
}

function updateBeam() {
  const { surface, settings } = status;
  const incident = surface.incident ?? { azimuthDeg: 0, elevationDeg: 0 };
  const geometry = JSON.stringify([surface.stateValues, surface.pitch, incident, $("cut").clientWidth]);
  if ((pattern === beamInputs.pattern && geometry === beamInputs.geometry) || (pattern && performance.now() < beamDueAt)) return;

  const started = performance.now();
  beamInputs = { pattern, geometry };
  const levels = pattern && surface.pitch && farField(pattern, surface, incident, settings.link.frequencyHz);
  beam = levels && { levels, incident, lobes: strongestLobes(levels) };
  drawLegend($("legend"), surface.stateValues);
  drawCut($("cut"), beam);
  drawSky($("sky"), beam);
  show("peak", beam && `strongest at ${beam.lobes.map(lobe => `azimuth ${signed(lobe.azimuthDeg)}°, elevation ${signed(lobe.elevationDeg)}°`).join(" and ")}`);
  show("beam-note", surface.pitch
    ? `Computed, not measured: ${surface.pitch.columnWavelengths.toFixed(2)} × ${surface.pitch.rowWavelengths.toFixed(2)} λ pitch, `
      + `wave ${surface.incident ? "from" : "assumed from"} ${signed(incident.azimuthDeg)}°, ${signed(incident.elevationDeg)}°. Positive is right and up.`
    : "Set Link:FrequencyHz to see the beam.");
  beamDueAt = started + (performance.now() - started) / BEAM_SHARE;
}

function showConnection(lost, needsToken) {
  document.body.classList.toggle("lost", lost);
  $("lost").hidden = !lost || needsToken;
  $("login").hidden = !needsToken;
  if (!lost) return;
  show("mode", "Not connected");
  document.querySelectorAll("nav button, #steer button").forEach(button => (button.disabled = true));
  linkHistory.add(null);
}

for (const route of ["hold", "resume", "train"]) $(route).onclick = () => send("POST", route).catch(showError);
$("steer").onsubmit = event => {
  event.preventDefault();
  const to = { azimuthDeg: $("azimuth").valueAsNumber, elevationDeg: $("elevation").valueAsNumber };
  send("POST", "steer", { from: { azimuthDeg: $("from").valueAsNumber }, to }).catch(showError);
};
$("login").onsubmit = event => {
  event.preventDefault();
  sessionStorage.token = $("token").value.trim();
  $("token").value = "";
};
addEventListener("resize", redraw);

follow((name, data) => {
  // A pattern takes effect with the status that follows it, so the two always belong together.
  if (name === "pattern") return void (nextPattern = data);
  if (data.surface.incident?.azimuthDeg !== status?.surface.incident?.azimuthDeg) $("from").value = data.surface.incident?.azimuthDeg ?? 0;
  [status, pattern] = [data, nextPattern];
  showConnection(false, false);
  showStatus(status);
  linkHistory.add(status.link);
  redraw();
}, needsToken => showConnection(true, needsToken));
