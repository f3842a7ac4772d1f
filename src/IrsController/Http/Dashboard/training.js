// A training's progress, the level of each reading, and its report.
import { AXIS_WIDTH, drawAxis } from "./axis.js";
import { begin, colours, label, stroke } from "./drawing.js";
import { minimises, QUANTITIES, readingUnit, takesReadings } from "./link.js";
import { $, show } from "./panels.js";

export function showTraining(status) {
  const { progress, last, lastError, levels } = status.training;
  $("training").hidden = !takesReadings(status);
  const running = progress ?? status.calibration.progress;
  $("running").hidden = !running;
  if (running) {
    Object.assign($("progress"), { max: Math.max(1, running.plannedReadings), value: running.readings });
    show("progress-note", describeProgress(running));
  }

  const which = levels?.stride > 1 ? `one reading in ${levels.stride}` : "each reading";
  const summed = status.sounder.receivers.length > 1 ? "summed " : "";
  const quantity = QUANTITIES[readingUnit(status)] ?? "level";
  show("levels-unit", `${summed}${quantity}, ${which}${minimises(status) ? "; lower is better" : ""}`);
  show("training-note", progress ? null : lastError ?? last?.summary);
}

function describeProgress({ readings, plannedReadings, secondsLeft, computing, checkingDelay }) {
  if (checkingDelay) return "Measuring the instrument's delay";
  if (computing) return `Computing, after ${readings} readings of at most ${plannedReadings}`;
  const left = secondsLeft === null ? "" : `, about ${Math.ceil(secondsLeft)} s left`;
  return `Reading ${readings} of at most ${plannedReadings}${left}`;
}

export function drawLevels({ progress, last, lastError, levels }) {
  if ($("training").hidden) return;
  const { pen, width, height } = begin($("levels"));
  const values = levels?.levelsDb.filter(Number.isFinite) ?? [];
  if (!values.length) {
    label(pen, "No training readings yet", width / 2, height / 2);
    return;
  }

  // The levels of an abandoned or failed training do not belong to the last report.
  const spanned = levels.levelsDb.length * levels.stride;
  const reported = !progress && !lastError && last && Math.abs(spanned - last.readings) < levels.stride;
  const resultDb = reported ? last.measuredDb : null;
  const y = drawAxis(pen, [...values, resultDb].filter(Number.isFinite), width, 8, height - 24);
  const count = reported ? last.readings : Math.max(16, spanned);
  const x = reading => AXIS_WIDTH + ((width - AXIS_WIDTH - 4) * reading) / count;
  label(pen, "0", x(0), height - 8);
  label(pen, "reading", x(count / 2), height - 8);
  label(pen, count, width, height - 8, "right");

  pen.fillStyle = colours.accent;
  levels.levelsDb.forEach((db, i) => {
    if (db !== null) pen.fillRect(x(i * levels.stride + 1) - 1.5, y(db) - 1.5, 3, 3);
  });
  if (Number.isFinite(resultDb)) {
    stroke(pen, [[AXIS_WIDTH, y(resultDb)], [width, y(resultDb)]], colours.warning, 1.5, [5, 4]);
    label(pen, "result", AXIS_WIDTH + 4, y(resultDb) + (y(resultDb) < 24 ? 10 : -9), "left", colours.warning);
  }
}
