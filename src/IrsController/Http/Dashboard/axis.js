// The vertical axis of a chart.
import { colours, label, signed, stroke } from "./drawing.js";

export const AXIS_WIDTH = 44;
const STEPS = [0.5, 1, 2, 5, 10, 20, 50, 100];

// Draws round values that span `values` between two heights, and returns the height of any value.
export function drawAxis(pen, values, width, topPx, bottomPx) {
  const lowest = values.reduce((a, b) => Math.min(a, b));
  const highest = values.reduce((a, b) => Math.max(a, b));
  const step = STEPS.find(candidate => 4 * candidate >= highest - lowest) ?? (highest - lowest) / 4;
  const bottom = step * Math.floor(lowest / step - 0.1);
  const top = step * Math.ceil(highest / step + 0.1);
  const y = value => topPx + ((bottomPx - topPx) * (top - value)) / (top - bottom);
  for (let value = bottom; value <= top; value += step) {
    stroke(pen, [[AXIS_WIDTH, y(value)], [width, y(value)]], colours.line);
    label(pen, signed(value, step < 1 ? 1 : 0), AXIS_WIDTH - 6, y(value), "right");
  }
  return y;
}
