// Ties the event stream, the buttons and the drawings together.
import { follow, send } from "./api.js";
import { BeamView } from "./beam-view.js";
import { showCalibration } from "./calibration.js";
import { ChannelView } from "./channel-view.js";
import { showFaults } from "./faults.js";
import { showFigures } from "./figures.js";
import { drawLegend, Grid } from "./grid.js";
import { History } from "./history.js";
import { linesOf } from "./link.js";
import { $, show, showStatus } from "./panels.js";
import { drawLevels, showTraining } from "./training.js";

const ERROR_MS = 8000;

const linkHistory = new History();
const beamView = new BeamView(redraw);
const channelView = new ChannelView(redraw);
let status, pattern, nextPattern;
let frame = 0, errorTimer = 0;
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
    show("folded", grid.note);
    linkHistory.draw($("history"));
    show("link-unit", linkHistory.unit);
    drawLevels(status.training);
    channelView.draw(status);
    beamView.draw(status, pattern);
  });
}

function showConnection(lost, needsToken, tokenWasRefused) {
  document.body.classList.toggle("lost", lost);
  $("lost").hidden = !lost || needsToken;
  $("login").hidden = !needsToken;
  $("token-error").hidden = !tokenWasRefused;
  if (!lost) return;
  show("mode", "Not connected");
  document.querySelectorAll("nav button, #steer button").forEach(button => (button.disabled = true));
  linkHistory.add(null);
}

for (const route of ["hold", "resume", "train", "calibrate"]) $(route).onclick = () => send("POST", route).catch(showError);
$("steer").onsubmit = event => {
  event.preventDefault();
  const to = { azimuthDeg: $("azimuth").valueAsNumber, elevationDeg: $("elevation").valueAsNumber };
  send("POST", "steer", { from: { ...(status.settings.link.transmitter && status.surface.incident), azimuthDeg: $("from").valueAsNumber }, to }).catch(showError);
};
$("login").onsubmit = event => {
  event.preventDefault();
  sessionStorage.token = $("token").value.trim();
  $("token").value = "";
  $("token-error").hidden = true;
};
addEventListener("resize", redraw);

follow((name, data) => {
  // A pattern takes effect with the status that follows it, so the two always belong together.
  if (name === "pattern") return void (nextPattern = data);
  if (data.surface.incident?.azimuthDeg !== status?.surface.incident?.azimuthDeg) $("from").value = data.surface.incident?.azimuthDeg ?? 0;
  if (JSON.stringify(data.surface.stateValues) !== JSON.stringify(status?.surface.stateValues)) drawLegend($("legend"), data.surface.stateValues);
  [status, pattern] = [data, nextPattern];
  showConnection(false, false);
  showStatus(status);
  showFaults(status);
  showFigures(status);
  showTraining(status);
  showCalibration(status);
  linkHistory.add(linesOf(status));
  redraw();
}, (needsToken, tokenWasRefused) => showConnection(true, needsToken, tokenWasRefused));
