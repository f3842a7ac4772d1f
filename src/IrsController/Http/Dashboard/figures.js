// The headline figures, and one for each receiver.
import { ageOf, hasEstimates, levelOf, minimises, readingUnit, receiverColour, shownLink, unitOf } from "./link.js";
import { $, change, duration, figure, show } from "./panels.js";

const OBJECTIVES = { Minimise: "Minimise: lower is better", MaxMin: "MaxMin: raising the weakest" };
const RATE = "bit/s/Hz";

// The default watch reads once a second.
const NOW_S = 2;

const list = (...parts) => parts.filter(Boolean).join(", ");
const gain = figures => Number.isFinite(figures?.gainDb) && `gain ${figure(figures.gainDb, "dB")}`;
const difference = (now, before, unit) =>
  (Number.isFinite(now) && Number.isFinite(before) ? change(now - before, unit) : "–");

function tile(id, title, value, note) {
  show(`${id}-title`, title);
  show(id, value);
  $(`${id}-note`).textContent = note || "";
}

export function showFigures(status) {
  const link = shownLink(status);
  const several = (link?.receivers ?? status.sounder.receivers).length > 1;
  const weighted = several ? "Maximise: the weighted sum of rates" : null;
  show("objective", OBJECTIVES[status.settings.solver.objective] ?? weighted);
  (hasEstimates(status) ? showEstimated : showMeasured)(status, link, several);
  showReceivers(status, link);
}

function showEstimated(status, link, several) {
  const without = link?.withoutSurface;
  const source = link && list(link.measured ? "measured" : "from the estimate", several && "all antennas as one link", age(status, link));
  if (minimises(status)) {
    tile("with", "With surface", figure(link?.gainDb, "dB"), link && list("gain", source));
    tile("without", "Without surface", figure(without?.gainDb, "dB"), without && "gain");
    tile("improvement", "Change", difference(link?.gainDb, without?.gainDb, "dB"), "lower is better");
  } else {
    const rateChange = difference(link?.spectralEfficiency, without?.spectralEfficiency, RATE);
    const gainChange = gain(link) && gain(without) && `${difference(link.gainDb, without.gainDb, "dB")} of gain`;
    tile("with", "With surface", figure(link?.spectralEfficiency, RATE), list(gain(link), source));
    tile("without", "Without surface", figure(without?.spectralEfficiency, RATE), gain(without));
    tile("improvement", several ? "Change" : "Improvement", rateChange, gainChange);
  }

  const { cycles, algorithm, solveMicroseconds, latencyMicroseconds } = status;
  const note = cycles && list(algorithm, `cycle ${cycles}`, `confirmed in ${duration(latencyMicroseconds)}`);
  tile("solve", "Solve time", cycles ? duration(solveMicroseconds) : "–", note);
}

function showMeasured(status, link, several) {
  const { last, progress, levels } = status.training;
  const unit = readingUnit(status);
  const summed = several && "sum of the receivers";
  const title = `Measured ${unit === "dBm" ? "power" : "gain"}`;
  if (!unit) {
    tile("with", "Measured level", "–", "dBm and dB cannot be added: see each receiver");
  } else if (!link && progress && status.healthy && status.ageSeconds < NOW_S) {
    const probeDb = levels?.levelsDb.at(-1);
    tile("with", title, figure(probeDb, unit), Number.isFinite(probeDb) && list(summed, "a training probe"));
  } else {
    const probes = status.mode === "Following" && "the last reading, probes included";
    tile("with", title, figure(levelOf(link), unit), link ? list(summed, probes, age(status, link)) : "not measured now");
  }

  const before = unit && last;
  const earlier = before && list(summed, "under the earlier pattern");
  tile("without", "Before training", figure(before?.earlierDb, before?.unit), earlier);
  const plain = !minimises(status) && !several;
  const verdict = minimises(status) ? "lower is better" : several && "of the sum, which is not the objective";
  tile("improvement", plain ? "Improvement" : "Change", difference(levelOf(link), before?.earlierDb, "dB"), verdict);
  const method = last && list(`method ${status.algorithm ?? last.method}`, `${last.readings} readings`);
  tile("solve", "Expected shortfall", figure(last?.expectedShortfallDb, "dB"), method);
}

function age(status, link) {
  const seconds = ageOf(status, link);
  if (seconds < NOW_S) return "just now";
  if (seconds < 120) return `${Math.floor(seconds)} s ago`;
  return seconds < 7200 ? `${Math.floor(seconds / 60)} min ago` : `${Math.floor(seconds / 3600)} h ago`;
}

function showReceivers(status, link) {
  const devices = status.sounder.receivers;
  const names = (devices.length ? devices : link?.receivers ?? []).map(each => each.name);
  const tiles = $("receivers");
  tiles.hidden = !names.length;
  while (tiles.children.length > names.length) tiles.lastChild.remove();
  while (tiles.children.length < names.length) tiles.append($("receiver").content.firstElementChild.cloneNode(true));
  names.forEach((name, i) => {
    const figures = link?.receivers?.find(each => each.name === name);
    const weight = devices[i]?.weight ?? status.settings.sounder.weights?.[i] ?? 1;
    const weighs = weight !== 1 && `weight ${figure(weight, "", Number.isInteger(weight) ? 0 : 2).trim()}`;
    const rate = hasEstimates(status) && figures && figure(figures.spectralEfficiency, RATE);
    const suppressed = minimises(status) || (weight < 0 && status.settings.solver.objective === "Maximise");
    const [title, value, note] = tiles.children[i].children;
    tiles.children[i].style.borderLeftColor = receiverColour(i);
    setText(title, name);
    setText(value, figure(levelOf(figures), unitOf(figures)));
    const failing = devices[i]?.state === "Failed" && "failing";
    setText(note, list(failing, rate, weighs, suppressed && "lower is better", figures && age(status, link)));
  });
}

// Text that is set again loses the user's selection.
function setText(element, text) {
  if (element.textContent !== text) element.textContent = text;
}
