// Link quality over the last two minutes. Each measurement is a dot at its own time. Where the link was not known, the line has a gap.
import { drawAxis } from "./axis.js";
import { begin, colours, label, stroke } from "./drawing.js";

const WINDOW_S = 120;

export class History {
  #points = [];
  #lines = [];
  #time;
  unit = "";

  add(link) {
    const { unit, lines } = link ?? { unit: this.unit, lines: this.#lines };
    const same = unit === this.unit && `${lines.map(line => line.name)}` === `${this.#lines.map(line => line.name)}`;
    const seconds = performance.now() / 1000;
    this.#points = same ? this.#points.filter(point => point.seconds > seconds - WINDOW_S) : [];
    if (!link && this.#points.at(-1)?.values.length) this.#points.push({ seconds, values: [] });
    if (link && (link.time !== this.#time || !same) && link.age < WINDOW_S) this.#points.push({ seconds: seconds - link.age, values: lines.map(line => line.value) });
    this.#time = link?.time ?? this.#time;
    this.#lines = lines;
    this.unit = unit;
  }

  draw(canvas) {
    const { pen, width, height } = begin(canvas);
    const values = this.#points.flatMap(point => point.values).filter(Number.isFinite);
    if (!values.length) return label(pen, "No measurement in the last two minutes", width / 2, height / 2);

    const now = performance.now() / 1000;
    const span = [15, 30, 60].find(seconds => seconds >= now - this.#points[0].seconds) ?? WINDOW_S;
    const x = seconds => 44 + (width - 48) * (1 - (now - seconds) / span);
    const y = drawAxis(pen, values, width, 28, height - 24);
    for (const third of [0, 1, 2, 3]) label(pen, third ? `−${(span * third) / 3} s` : "now", x(now - (span * third) / 3), height - 8, third ? "center" : "right");

    let left = 44;
    this.#lines.forEach(({ name, colour, dashes }, i) => {
      if (!this.#points.some(point => Number.isFinite(point.values[i]))) return;
      const places = this.#points.map(({ seconds, values }) => (Number.isFinite(values[i]) ? [x(seconds), y(values[i])] : null));
      stroke(pen, places, colour, 2, dashes);
      pen.fillStyle = colour;
      places.forEach((place, k) => place && !(dashes && places[k - 1]) && pen.fillRect(place[0] - 1.5, place[1] - 1.5, 3, 3));
      stroke(pen, [[left, 9], [left + 16, 9]], colour, 2, dashes);
      label(pen, name, left + 20, 9, "left", colours.text);
      left += 30 + pen.measureText(name).width;
    });
  }
}
