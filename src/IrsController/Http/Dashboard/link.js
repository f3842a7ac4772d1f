// What the status says of the link. With readings that is a level: a rate would rest on assumed powers.
import { colours } from "./drawing.js";

// Okabe and Ito's colours, which differ under every kind of colour blindness.
const RECEIVER_COLOURS = ["#56b4e9", "#e69f00", "#009e73", "#cc79a7", "#f0e442", "#d55e00", "#0072b2", "#e8edf4"];

export const QUANTITIES = { dBm: "power in dBm", dB: "gain in dB" };

export const receiverColour = index => RECEIVER_COLOURS[index % RECEIVER_COLOURS.length];
export const hasEstimates = status => status.sounder.measures === "Channel";
export const hasSounder = status => status.sounder.state !== "Absent";
export const takesReadings = status => hasSounder(status) && !hasEstimates(status);
export const minimises = status => status.settings.solver.objective === "Minimise";
export const levelOf = figures => figures?.powerDbm ?? figures?.gainDb;
export const unitOf = figures => (Number.isFinite(figures?.powerDbm) ? "dBm" : "dB");

// Null where some receivers measure powers and others gains.
export function readingUnit({ sounder }) {
  const kinds = new Set((sounder.receivers.length ? sounder.receivers : [sounder]).map(each => each.measures));
  if (kinds.size > 1) return null;
  return kinds.has("Power") ? "dBm" : "dB";
}

export const ageOf = (status, link) => (Date.parse(status.time) - Date.parse(link.time)) / 1000 + status.ageSeconds;

// While it follows, the pattern changes with every probe, so the link under the present one is seldom known.
export function shownLink({ link, lastReading, mode, surface, sounder }) {
  const probing = mode === "Following" && surface.confirmed && sounder.state !== "Failed";
  return link ?? (probing ? lastReading : null) ?? null;
}

// The history's unit and its lines, with their time and age. Null while the link is not known.
export function linesOf(status) {
  const link = shownLink(status);
  if (!link || status.sounder.state === "Failed" || status.loopIsStuck) return null;
  const when = { time: link.time, age: ageOf(status, link) };
  const rates = hasEstimates(status) && !minimises(status);
  const valueOf = figures => (rates ? figures?.spectralEfficiency : levelOf(figures));
  const unitNames = (link.receivers ?? [link]).map(each => QUANTITIES[unitOf(each)]);
  const unit = rates ? "spectral efficiency in bit/s/Hz" : [...new Set(unitNames)].join(", ");
  const line = (name, figures, colour, dashes) => ({ name, value: valueOf(figures), colour, dashes });
  if (link.receivers) return { ...when, unit, lines: link.receivers.map((each, i) => line(each.name, each, receiverColour(i))) };
  if (!hasEstimates(status)) return { ...when, unit, lines: [line("measured", link, colours.accent)] };
  const without = line("without surface", link.withoutSurface, colours.warning, [5, 4]);
  return { ...when, unit, lines: [line("with surface", link, colours.accent), without] };
}
