// The surface as a grid of states. It shows confirmed patterns only, so a click takes effect once the board has answered.
import { begin, colours, label, signed, viridis } from "./drawing.js";
import { Layout } from "./layout.js";

const LEGEND_ENTRIES = 8;

const stateColour = (state, count) => viridis(0.14 + (0.86 * state) / (count - 1));

export function drawLegend(list, stateValues) {
  const step = Math.max(1, stateValues.length / LEGEND_ENTRIES);
  list.replaceChildren(...stateValues.flatMap(({ phaseDeg }, state) => {
    if (state % step) return [];
    const [item, swatch] = [document.createElement("li"), document.createElement("i")];
    swatch.style.background = `rgb(${stateColour(state, stateValues.length)})`;
    item.append(swatch, `${state}: ${signed((Math.round(phaseDeg) + 360) % 360)}°`);
    return [item];
  }));
}

export class Grid {
  #canvas;
  #layout;
  #chosen = null;

  constructor(canvas, { onChoose, onEdit }) {
    this.#canvas = canvas;
    const choose = element => onChoose((this.#chosen = element));
    canvas.onpointermove = event => this.#elementAt(event) !== this.#chosen && choose(this.#elementAt(event));
    canvas.onpointerleave = () => choose(null);
    canvas.onclick = event => this.#elementAt(event) !== null && onEdit(this.#elementAt(event));
    canvas.onkeydown = event => {
      const step = { ArrowLeft: -1, ArrowRight: 1, ArrowUp: -this.#layout?.columns, ArrowDown: this.#layout?.columns }[event.key];
      if (event.key === "Enter" && this.#chosen !== null) onEdit(this.#chosen);
      if (!step || !this.#layout) return;
      event.preventDefault();
      choose(this.#chosen === null ? 0 : Math.min(this.#layout.elements - 1, Math.max(0, this.#chosen + step)));
    };
  }

  draw(pattern, pitch, awaitsPattern) {
    const { pen, width, height } = begin(this.#canvas);
    if (!pattern) {
      this.#layout = null;
      label(pen, awaitsPattern ? "No pattern has been set yet. Steer a beam." : "The surface has no confirmed pattern", width / 2, height / 2, "center", awaitsPattern ? colours.dim : colours.fault);
      return;
    }

    const { elements, states } = pattern;
    this.#layout = new Layout(pattern, pitch, width, height);
    const { cellWidth, cellHeight } = this.#layout;
    const corner = element => this.#layout.corner(element);

    const palette = Array.from({ length: 1 << pattern.phaseBits }, (_, state) => stateColour(state, 1 << pattern.phaseBits));
    this.#layout.paint(pen, element => palette[states[element]]);
    this.#layout.rule(pen, colours.card);

    const cell = Math.min(cellWidth, cellHeight);
    for (let element = 0; cell >= 34 && element < elements; element++) {
      const [x, y] = corner(element);
      label(pen, states[element], x + cellWidth / 2, y + cellHeight / 2, "center", states[element] < palette.length / 2 ? "#fff" : "#000");
    }
    if (this.#chosen !== null && this.#chosen < elements) {
      Object.assign(pen, { strokeStyle: "#fff", lineWidth: 2 });
      pen.strokeRect(...corner(this.#chosen), cellWidth, cellHeight);
    }
  }

  get note() {
    return this.#layout?.note;
  }

  #elementAt({ offsetX, offsetY }) {
    return this.#layout?.elementAt(offsetX, offsetY) ?? null;
  }
}
