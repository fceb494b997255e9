import { rounded } from "./dom";
import type { FieldCut } from "./stored";

export function cutName(cut: FieldCut, index: number): string {
  return `${index + 1}: ${cut.quantity} across ${"xyz"[cut.axis]}, ${rounded(cut.frequency / 1e9)} GHz`;
}

const shades = 40, decibels = 40, width = 1000, height = 860;
const shade = (level: number): string => `hsl(${260 - 210 * level / shades} 85% ${12 + 55 * level / shades}%)`;

/** Plays the field's magnitude through its period, until the returned function is called. */
export function animateCut(canvas: HTMLCanvasElement, cut: FieldCut): () => void {
  const pen = Object.assign(canvas, { width, height }).getContext("2d")!, { r, i } = cut.values;
  // The plane's axes follow the normal in cyclic order; across y that would put z sideways.
  const order = cut.axis === 1 ? [1, 0] : [0, 1], [xs, ys] = order.map(side => cut.corners.values.filter((_, k) => k % 2 === side));
  const [[x0, x1], [y0, y1]] = [xs, ys].map(own => [own.reduce((a, b) => Math.min(a, b)), own.reduce((a, b) => Math.max(a, b))]);
  const scale = Math.min((width - 40) / (x1 - x0), (height - 120) / (y1 - y0));
  let corner = 0;
  const outlines = cut.corner_counts.values.map(count => {
    const path = new Path2D();
    for (const end = corner + count; corner < end; ++corner) {
      path.lineTo(width / 2 + (xs[corner] - (x0 + x1) / 2) * scale, height / 2 - 40 - (ys[corner] - (y0 + y1) / 2) * scale);
    }
    return path;
  });
  const magnitude = (cell: number, phase: number): number =>
    Math.hypot(...[0, 1, 2].map(k => r[3 * cell + k] * Math.cos(phase) - i[3 * cell + k] * Math.sin(phase)));
  const peak = outlines.reduce((most, _, cell) => Math.max(most, Math.hypot(magnitude(cell, 0), magnitude(cell, Math.PI / 2))), 1e-300);
  const [across, up] = order.map(side => "xyz"[(cut.axis + 1 + side) % 3]);
  let degrees = 0;
  const frame = (): void => {
    if (!canvas.offsetParent) return;
    pen.clearRect(0, 0, width, height);
    outlines.forEach((outline, cell) => {
      const level = 1 + 20 * Math.log10(magnitude(cell, degrees * Math.PI / 180) / peak) / decibels;
      pen.fillStyle = pen.strokeStyle = shade(Math.max(0, Math.round(shades * level)));
      pen.fill(outline);
      pen.stroke(outline);
    });
    for (let level = 0; level <= shades; ++level) Object.assign(pen, { fillStyle: shade(level) }).fillRect(110 + 8 * level, height - 76, 8, 22);
    Object.assign(pen, { fillStyle: "#1d2733", font: "20px sans-serif" }).fillText(`-${decibels} dB`, 30, height - 58);
    pen.fillText(`0 dB = ${rounded(peak, 3)} ${cut.quantity === "E" ? "V/m" : "A/m"}`, 450, height - 58);
    pen.fillText(`${across} across, ${rounded((x1 - x0) * 1e3)} mm; ${up} up, ${rounded((y1 - y0) * 1e3)} mm; phase ${degrees}°`, 30, height - 20);
    degrees = (degrees + 10) % 360;
  };
  frame();
  const timer = setInterval(frame, 120);
  return () => clearInterval(timer);
}
