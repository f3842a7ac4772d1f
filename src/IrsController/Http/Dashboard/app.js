// Ties the status, the buttons and the drawings together.
import { follow, send } from "./api.js";
import { BeamView } from "./beam-view.js";
import { saveTable, showCalibration } from "./calibration.js";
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
let status, pattern, refusal;
let frame = 0, errorTimer = 0;
let commands = Promise.resolve();

const grid = new Grid($("grid"), {
  onChoose(element) {
    show("cell", element === null || !pattern ? "Click an element to change its state." : `Element ${element}: row ${Math.floor(element / pattern.columns)}, column ${element % pattern.columns}.`);
    redraw();
  },
  onEdit: element => command(`dashboard/element/${element}`),
});

function showError(error) {
  refusal = error.message;
  clearTimeout(errorTimer);
  errorTimer = setTimeout(() => (refusal = null), ERROR_MS);
}

// Each waits for the one before, since two connections could overtake each other.
function command(route, body) {
  refusal = null;
  commands = commands.then(() => send("POST", route, body)).catch(showError);
}

function redraw() {
  frame ||= requestAnimationFrame(() => {
    frame = 0;
    if (!status) return;
    grid.draw(pattern, status.surface.pitch, status.awaitsPattern);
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
  document.querySelectorAll("nav button, main button").forEach(button => (button.disabled = true));
  linkHistory.add(null);
  redraw();
}

for (const route of ["hold", "resume", "train"]) $(route).onclick = () => command(`api/v1/${route}`);
$("calibrate").onclick = () => commands.then(() => send("POST", "dashboard/calibrate")).catch(showError);
$("save-table").onclick = () => saveTable().catch(showError);
$("steer").onsubmit = event => {
  event.preventDefault();
  const to = { azimuthDeg: $("azimuth").valueAsNumber, elevationDeg: $("elevation").valueAsNumber };
  const known = status.surface.wave;
  const azimuthDeg = $("from").valueAsNumber;
  command("api/v1/steer", { from: { ...((status.settings.link.transmitter || azimuthDeg === fromOf(status)) && known), azimuthDeg }, to });
};
$("login").onsubmit = event => {
  event.preventDefault();
  sessionStorage.token = $("token").value.trim();
  $("token").value = "";
  $("token-error").hidden = true;
};
addEventListener("resize", redraw);
new ResizeObserver(([{ target }]) => document.body.style.setProperty("--header-height", `${target.offsetHeight}px`)).observe(document.querySelector("header"));

const fromOf = ({ surface }) => Number((surface.wave?.azimuthDeg ?? 0).toFixed(2));

follow((data, confirmed) => {
  if (!status || fromOf(data) !== fromOf(status)) $("from").value = fromOf(data);
  if (JSON.stringify(data.surface.stateValues) !== JSON.stringify(status?.surface.stateValues)) drawLegend($("legend"), data.surface.stateValues);
  [status, pattern] = [data, confirmed];
  showConnection(false, false);
  showStatus(status);
  showFaults(status, refusal);
  showFigures(status);
  showTraining(status);
  showCalibration(status);
  linkHistory.add(linesOf(status));
  redraw();
}, (needsToken, tokenWasRefused) => showConnection(true, needsToken, tokenWasRefused));
