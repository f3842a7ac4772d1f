// Link quality over the last two minutes. Where it was not known, the line has a gap.
import { begin, colours, label, signed, stroke } from "./drawing.js";

const WINDOW_S = 120;

export class History {
  #points = [];
  unit = "";

  add(link) {
    const unit = link ? (link.powerDbm === null ? "spectral efficiency in bit/s/Hz" : "power in dBm") : this.unit;
    const seconds = performance.now() / 1000;
    this.#points = unit === this.unit ? this.#points.filter(point => point.seconds > seconds - WINDOW_S) : [];
    this.#points.push({ seconds, with: link?.powerDbm ?? link?.spectralEfficiency, without: link?.withoutSurface?.spectralEfficiency });
    this.unit = unit;
  }

  draw(canvas) {
    const { pen, width, height } = begin(canvas);
    const values = this.#points.flatMap(point => [point.with, point.without]).filter(Number.isFinite);
    if (!values.length) return label(pen, "No measurement yet", width / 2, height / 2);

    const [lowest, highest] = [Math.min(...values), Math.max(...values)];
    const step = [0.5, 1, 2, 5, 10, 20, 50, 100].find(candidate => 4 * candidate >= highest - lowest) ?? (highest - lowest) / 4;
    const [bottom, top] = [step * Math.floor(lowest / step - 0.1), step * Math.ceil(highest / step + 0.1)];
    const now = this.#points.at(-1).seconds;
    const span = [15, 30, 60].find(seconds => seconds >= now - this.#points[0].seconds) ?? WINDOW_S;
    const x = seconds => 44 + (width - 48) * (1 - (now - seconds) / span);
    const y = value => 28 + ((height - 52) * (top - value)) / (top - bottom);
    for (let value = bottom; value <= top; value += step) {
      stroke(pen, [[44, y(value)], [width, y(value)]], colours.line);
      label(pen, signed(value, step < 1 ? 1 : 0), 38, y(value), "right");
    }
    for (const third of [0, 1, 2, 3]) label(pen, third ? `−${(span * third) / 3} s` : "now", x(now - (span * third) / 3), height - 8, third ? "center" : "right");

    [["with", colours.accent, []], ["without", colours.warning, [5, 4]]].forEach(([key, colour, dashes], i) => {
      if (!this.#points.some(point => Number.isFinite(point[key]))) return;
      stroke(pen, this.#points.map(point => (Number.isFinite(point[key]) ? [x(point.seconds), y(point[key])] : null)), colour, 2, dashes);
      stroke(pen, [[44 + 120 * i, 9], [66 + 120 * i, 9]], colour, 2, dashes);
      label(pen, `${key} surface`, 72 + 120 * i, 9, "left", colours.text);
    });
  }
}
