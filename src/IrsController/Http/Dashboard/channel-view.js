// The card of the learnt or estimated channel. The daemon reduces it to two numbers an element.
import { headers } from "./api.js";
import { drawMagnitude, drawPhase } from "./channel-maps.js";
import { signed } from "./drawing.js";
import { hasEstimates, hasSounder } from "./link.js";
import { $, figure, show } from "./panels.js";

// Estimates may come many times a second, and reducing a large one is work for the daemon's machine.
const MIN_INTERVAL_MS = 1000;
const BUSY_SHARE = 0.1;
const TIMEOUT_MS = 30000;
const NAMED_SUSPECTS = 12;

export class ChannelView {
  #onReady;
  #picture = null;
  #fetched = null;
  #dueAt = 0;
  #drawn = {};
  #layout = null;

  constructor(onReady) {
    this.#onReady = onReady;
    $("channel-receiver").onchange = onReady;
    for (const canvas of [$("magnitude"), $("phase")]) {
      canvas.onpointermove = event => this.#point(this.#layout?.elementAt(event.offsetX, event.offsetY) ?? null);
      canvas.onpointerleave = () => this.#point(null);
    }
  }

  draw(status) {
    const { surface, channelTime, training } = status;
    const wanted = `${channelTime} ${$("channel-receiver").value}`;
    if (!channelTime) {
      this.#picture = null;
      this.#fetched = null;
    } else if (wanted !== this.#fetched && performance.now() >= this.#dueAt) {
      this.#fetch(wanted);
    }

    const picture = this.#picture?.phaseDeg.length === surface.elements ? this.#picture : null;
    const suspects = (!hasEstimates(status) && training.last?.suspectElements) || [];
    show("channel-title", hasEstimates(status) ? "Estimated channel" : "Learnt channel");
    show("channel-time", picture && `at ${new Date(picture.time).toLocaleTimeString()}`);
    show("channel-none", picture ? null : whyNone(status));
    show("channel-note", picture && describe(picture, surface, suspects));
    $("maps").hidden = !picture;
    $("channel-receiver").hidden = !picture?.receiver;

    const { clientWidth, clientHeight } = $("phase");
    const geometry = JSON.stringify([clientWidth, clientHeight, surface.columns, surface.pitch, suspects]);
    if (!picture || (picture === this.#drawn.picture && geometry === this.#drawn.geometry)) return;
    this.#drawn = { picture, geometry };
    drawMagnitude($("magnitude"), picture, surface, suspects);
    this.#layout = drawPhase($("phase"), picture, surface, suspects);
  }

  async #fetch(wanted) {
    const started = performance.now();
    this.#dueAt = Infinity;
    try {
      const query = new URLSearchParams({ receiver: $("channel-receiver").value });
      const signal = AbortSignal.timeout(TIMEOUT_MS);
      const response = await fetch(`dashboard/channel?${query}`, { headers: headers(), signal });
      this.#picture = response.status === 200 ? await response.json() : null;
    } catch {
      // The banner tells of a lost daemon. This asks again.
      this.#picture = null;
    }
    this.#fetched = this.#picture && wanted;
    this.#dueAt = started + Math.max(MIN_INTERVAL_MS, (performance.now() - started) / BUSY_SHARE);
    if (this.#picture) listReceivers(this.#picture);
    this.#onReady();
  }

  #point(element) {
    const picture = this.#picture;
    if (element === null || !picture) {
      show("channel-cell", null);
      return;
    }
    const magnitude = figure(picture.magnitudeDb[element], picture.fromPowers ? "dBm" : "dB", 1);
    show("channel-cell", `element ${element}: ${magnitude}, ${signed(picture.phaseDeg[element] ?? 0)}°`);
  }
}

function listReceivers({ receivers, receiver }) {
  const select = $("channel-receiver");
  if (JSON.stringify([...select.options].map(option => option.value)) === JSON.stringify(receivers)) return;
  select.replaceChildren(...receivers.map(name => new Option(name, name, false, name === receiver)));
}

function whyNone(status) {
  if (status.channelTime) return "Loading…";
  if (!hasSounder(status)) return "Sounder:Driver is None, so nothing is measured. Click an element, or steer the beam.";
  if (hasEstimates(status)) return "No estimate has arrived yet.";
  if (status.training.progress) return "It appears when the training ends.";
  return "No channel is known. A training learns one, if one explains its readings.";
}

function describe({ shape, phaseOf, fromPowers, receiver }, { phaseBits }, suspects) {
  const sentences = [`The path through each element${receiver ? ` to ${receiver}` : ""}, seen from the front.`];
  const { subcarriers, rxAntennas, txAntennas } = shape;
  const axes = [
    subcarriers > 1 && [`${subcarriers} subcarriers`, `subcarrier ${phaseOf.subcarrier}`],
    rxAntennas * txAntennas > 1 && [`${rxAntennas} × ${txAntennas} antennas`, `rx ${phaseOf.rx}, tx ${phaseOf.tx}`],
  ].filter(Boolean);
  if (axes.length) {
    sentences.push(`The magnitude is the RMS over ${axes.map(([all]) => all).join(" and ")};`);
    sentences.push(`the phase is that of the strongest (${axes.map(([, one]) => one).join(", ")}, from 0).`);
  }
  if (fromPowers) {
    const sign = phaseBits === 1 ? ", nor with one bit the sign of all phases" : "";
    sentences.push(`Power readings cannot determine the common phase${sign}.`);
  }
  if (suspects.length) {
    const more = suspects.length > NAMED_SUSPECTS ? ` and ${suspects.length - NAMED_SUSPECTS} more` : "";
    sentences.push(`Crosses mark elements that seem dead: ${suspects.slice(0, NAMED_SUSPECTS).join(", ")}${more}.`);
  }
  return sentences.join(" ");
}
