// The Calibrate button, and what the last calibration found.
import { takesReadings } from "./link.js";
import { $, show } from "./panels.js";

export function showCalibration(status) {
  const { calibration: { last }, mode, surface } = status;
  $("calibrate").disabled = !takesReadings(status) || !surface.confirmed || ["Calibrating", "Playing", "Lent"].includes(mode);
  $("calibrate").title = takesReadings(status) ? "Measure the instrument's delay and noise, and the board's states and wiring." : "";
  $("calibration").hidden = !last;
  if (!last || $("findings").dataset.shown === JSON.stringify(last)) return;
  $("findings").dataset.shown = JSON.stringify(last);
  $("findings").replaceChildren(...last.findings.map(textContent => Object.assign(document.createElement("li"), { textContent })));
  const hasSettings = Object.keys(last.settings).length > 0;
  show("calibration-readings", `${last.readings} readings`);
  show("paste-title", hasSettings ? "Add these keys to your settings:" : null);
  show("paste", hasSettings ? JSON.stringify(last.settings, null, 2) : null);
}
