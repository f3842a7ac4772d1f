// The Calibrate button, and what the last calibration found that is still to be done.
import { send } from "./api.js";
import { takesReadings } from "./link.js";
import { $, show } from "./panels.js";

// A saved table is rounded to a tenth of a degree and a hundredth of a dB.
const SAME_DEG = 0.5;
const SAME_RATIO = 0.01;

let tableName;

export function showCalibration(status) {
  const { calibration: { last, lastError }, mode, surface, benchFault } = status;
  $("calibrate").disabled = !takesReadings(status) || !surface.confirmed || ["Calibrating", "Playing", "Lent"].includes(mode);
  $("calibrate").title = takesReadings(status) ? "Measure the instrument's delay and noise, and the board's states and wiring." : "";
  const isOutdated = (last?.fault && !benchFault) || (last?.states && last.states.length !== surface.stateValues.length);
  const report = isOutdated ? null : last;
  $("calibration").hidden = !report && !lastError;

  const mended = report?.mendable.filter(flaw => isMended(flaw, report, status)) ?? [];
  const findings = report?.findings.filter((_, i) => !mended.some(flaw => flaw.finding === i)) ?? [];
  if ($("findings").dataset.shown !== JSON.stringify(findings)) {
    $("findings").dataset.shown = JSON.stringify(findings);
    $("findings").replaceChildren(...findings.map(textContent => Object.assign(document.createElement("li"), { textContent })));
  }

  const needsTable = report?.statesDiffer && report.states && !mended.some(flaw => !flaw.elementOrders);
  tableName = needsTable && nameOf(report);
  const keys = keysToAdd(report?.settings ?? {}, status.settings);
  if (needsTable) keys.Surface = { ...keys.Surface, Calibration: tableName };
  const hasKeys = Object.keys(keys).length > 0;
  const hadAdvice = mended.length > 0 || Object.keys(report?.settings ?? {}).length > 0;
  const advice = needsTable ? "Save the table of states into the folder of your settings file. Then add these keys:" : "Add these keys to your settings:";
  const check = mended.length ? " Steer a beam to see that it goes to the right side." : "";
  show("calibration-readings", report && `${report.readings} readings`);
  show("paste-title", hasKeys ? advice : hadAdvice ? `Your settings have every key that it advised.${check}` : null);
  show("paste", hasKeys ? JSON.stringify(keys, null, 2) : null);
  Object.assign($("save-table"), { hidden: !needsTable, disabled: false });
}

export async function saveTable() {
  const download = tableName;
  const href = `data:text/csv,${encodeURIComponent(await send("GET", "dashboard/table"))}`;
  Object.assign(document.createElement("a"), { href, download }).click();
}

// Each table has a name of its own, or the browser would rename it and the key would name an older one.
const nameOf = ({ time }) => `states-${time.slice(0, 19).replace(/\D/g, "")}.csv`;

function isMended({ elementOrders }, { states }, { settings, surface: { stateValues } }) {
  if (elementOrders) return elementOrders.some(order => isSet(settings.surface.elementOrder, order));
  return states.every(({ magnitude, phaseDeg }, i) => {
    const turns = (phaseDeg - states[0].phaseDeg - stateValues[i].phaseDeg + stateValues[0].phaseDeg) / 360;
    const ratio = (magnitude / states[0].magnitude) * (stateValues[0].magnitude / stateValues[i].magnitude);
    return 360 * Math.abs(turns - Math.round(turns)) < SAME_DEG && Math.abs(ratio - 1) < SAME_RATIO;
  });
}

// The only number that is advised is a wait, where a longer one does as well.
const isSet = (now, advised) => (typeof advised === "number" ? now >= advised : now?.toLowerCase() === advised.toLowerCase());

function keysToAdd(advised, settings) {
  const camel = name => name[0].toLowerCase() + name.slice(1);
  const keys = {};
  for (const [section, values] of Object.entries(advised)) {
    for (const [key, value] of Object.entries(values)) {
      if (!isSet(settings[camel(section)][camel(key)], value)) keys[section] = { ...keys[section], [key]: value };
    }
  }
  return keys;
}
