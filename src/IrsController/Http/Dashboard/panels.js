// The parts of the page that are text. Everything is set as text, never as HTML: devices choose their own names.
import { signed } from "./drawing.js";
import { confirmation, receiverRows } from "./device-details.js";
import { hasEstimates, hasSounder, takesReadings } from "./link.js";

export const $ = id => document.getElementById(id);

export function show(id, text) {
  $(id).hidden = !text;
  if ($(id).textContent !== (text ?? "")) $(id).textContent = text ?? "";
}

const MODES = { Starting: "Waiting for the surface", Tracking: "Tracking estimates", Training: "Training", Watching: "Trained, watching the link", Manual: "Holding a manual pattern",
  Following: "Following the receiver", Playing: "Playing a list of patterns", Lent: "Lent to a client", Calibrating: "Calibrating", Idle: "Idle, keeping the pattern" };
export const figure = (value, unit, digits = 2) => (Number.isFinite(value) ? `${signed(value, digits)} ${unit}` : "–");
export const change = (value, unit) => `${value >= 0 ? "+" : ""}${figure(value, unit)}`;
export const duration = microseconds => (microseconds < 2000 ? figure(microseconds, "µs", 0) : figure(microseconds / 1000, "ms", 1));

export function showStatus(status) {
  const { surface, sounder } = status;
  const simulated = [surface.boards.some(board => board.simulated) && "surface", sounder.simulated && "sounder"].filter(Boolean);
  show("mode", MODES[status.mode] ?? status.mode);
  show("simulated", simulated.length ? `SIMULATED ${simulated.join(" and ")}` : null);
  show("settings-error", status.settingsError && `The last save of the settings was refused. ${status.settingsError}`);
  show("size", surface.elements && `${surface.elements} elements, ${surface.phaseBits} ${surface.phaseBits === 1 ? "bit" : "bits"}.`);
  $("hold").disabled = status.mode === "Manual" || !surface.confirmed;
  $("resume").disabled = !["Manual", "Playing", "Lent", "Calibrating"].includes(status.mode);
  $("train").disabled = !takesReadings(status) || status.mode === "Training";
  $("train").title = hasEstimates(status) ? "This sounder delivers whole estimates, so there is nothing to train." : "";
  document.body.classList.toggle("no-sounder", !hasSounder(status));
  $("steer").querySelector("button").disabled = !surface.confirmed && !status.awaitsPattern;
  showDevices(status);
}

function showDevices({ surface, sounder, recording, problems }) {
  const lastError = (error, isCurrent) => error && (isCurrent ? error : `Last error: ${error}`);
  const counts = [[sounder.rejectedEstimates, "rejected"], [sounder.droppedFrames, "dropped"]].filter(([count]) => count).map(pair => pair.join(" ")).join(", ");
  const rows = [
    ...surface.boards.map(board => [
      board.connected ? "working" : "failed", `${surface.boards.length > 1 ? `Board ${board.name}` : "Board"}: ${board.connected ? "connected" : "not connected"}`,
      board.identity ?? board.driver, confirmation(board), lastError(board.lastError, !board.connected)]),
    [sounder.state.toLowerCase(), `Sounder: ${sounder.state.toLowerCase()}`, sounder.identity, counts, lastError(sounder.lastError, sounder.state === "Failed"), sounder.delay?.summary, ...sounder.notes],
    ...receiverRows(sounder),
    ...(recording.active || recording.error ? [[recording.error ? "failed" : "working", `Recording: ${recording.error ? "stopped" : "on"}`, recording.error ?? recording.file]] : []),
    [problems.length ? "failed" : "working", problems.length ? "Daemon: not healthy" : "Daemon: healthy", ...problems],
  ];
  if ($("devices").dataset.shown === JSON.stringify(rows)) return;
  $("devices").dataset.shown = JSON.stringify(rows);
  const element = (tag, textContent) => Object.assign(document.createElement(tag), { textContent });
  $("devices").replaceChildren(...rows.map(([className, title, ...details]) => {
    const item = Object.assign(document.createElement("li"), { className });
    item.append(element("b", title), ...details.filter(Boolean).map(detail => element("small", detail)));
    return item;
  }));
}
