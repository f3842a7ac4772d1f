// Link quality over the last two minutes. Where it was not known, the line has a gap.
import { drawAxis } from "./axis.js";
import { begin, colours, label, stroke } from "./drawing.js";

const WINDOW_S = 120;

export class History {
  #points = [];
  #lines = [];
  unit = "";

  add(link) {
    const { unit, lines } = link ?? { unit: this.unit, lines: this.#lines };
    const same = unit === this.unit && `${lines.map(line => line.name)}` === `${this.#lines.map(line => line.name)}`;
    const seconds = performance.now() / 1000;
    this.#points = same ? this.#points.filter(point => point.seconds > seconds - WINDOW_S) : [];
    this.#points.push({ seconds, values: link?.lines.map(line => line.value) ?? [] });
    this.#lines = lines;
    this.unit = unit;
  }

  draw(canvas) {
    const { pen, width, height } = begin(canvas);
    const values = this.#points.flatMap(point => point.values).filter(Number.isFinite);
    if (!values.length) return label(pen, "No measurement yet", width / 2, height / 2);

    const now = this.#points.at(-1).seconds;
    const span = [15, 30, 60].find(seconds => seconds >= now - this.#points[0].seconds) ?? WINDOW_S;
    const x = seconds => 44 + (width - 48) * (1 - (now - seconds) / span);
    const y = drawAxis(pen, values, width, 28, height - 24);
    for (const third of [0, 1, 2, 3]) label(pen, third ? `−${(span * third) / 3} s` : "now", x(now - (span * third) / 3), height - 8, third ? "center" : "right");

    let left = 44;
    this.#lines.forEach(({ name, colour, dashes }, i) => {
      if (!this.#points.some(point => Number.isFinite(point.values[i]))) return;
      const places = this.#points.map(({ seconds, values }) => (Number.isFinite(values[i]) ? [x(seconds), y(values[i])] : null));
      stroke(pen, places, colour, 2, dashes);
      stroke(pen, [[left, 9], [left + 16, 9]], colour, 2, dashes);
      label(pen, name, left + 20, 9, "left", colours.text);
      left += 30 + pen.measureText(name).width;
    });
  }
}
