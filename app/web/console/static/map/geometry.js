// GeoJSON as lines of [longitude, latitude] that a flat map can draw.

const RADIAN = Math.PI / 180;
const STEP_RADIANS = 0.04;

/** Whether a shape can be drawn as it is, unlike text, a feature or a collection. */
export function isBare(shape) {
  return ["LineString", "Polygon", "MultiPolygon"].includes(shape?.type);
}

/** The bare geometry within a Feature or a collection of one. */
export function bareGeometry(shape) {
  const inner = shape?.geometry ?? shape?.features?.[0] ?? shape?.geometries?.[0];
  return inner ? bareGeometry(inner) : shape;
}

/** Every line and ring of a geometry. What is malformed has none: the service will say why. */
export function linesOf(geometry) {
  const isPoint = (point) => Number.isFinite(point?.[0]) && Math.abs(point[1]) <= 90;
  const lines = (list) => {
    if (!Array.isArray(list) || !list.length) return [];
    return list.every(isPoint) ? [list] : list.flatMap(lines);
  };
  return lines(geometry?.coordinates);
}

/** The same place, at the longitude nearest to `centre`. */
export function near([longitude, latitude], centre) {
  return [longitude - 360 * Math.round((longitude - centre) / 360), latitude];
}

/** A line that does not jump at the antimeridian, in the copy of the world nearest to `centre`. */
export function unbroken(line, centre) {
  const points = [];
  for (const point of line) points.push(near(point, points.at(-1)?.[0] ?? point[0]));
  const middle = (points[0][0] + points.at(-1)[0]) / 2;
  const shift = 360 * Math.round((centre - middle) / 360);
  return points.map(([longitude, latitude]) => [longitude + shift, latitude]);
}

/** A line with points added, so that each leg follows its great circle. */
export function curved(line) {
  return line.flatMap((point, n) => (n ? greatCircle(line[n - 1], point) : [point]));
}

function greatCircle(from, to) {
  const [a, b] = [from, to].map(([x, y]) => [
    Math.cos(y * RADIAN) * Math.cos(x * RADIAN),
    Math.cos(y * RADIAN) * Math.sin(x * RADIAN),
    Math.sin(y * RADIAN),
  ]);
  const angle = Math.acos(Math.min(a[0] * b[0] + a[1] * b[1] + a[2] * b[2], 1));
  const legs = Math.ceil(angle / STEP_RADIANS);
  return Array.from({ length: legs }, (_, n) => {
    const [wa, wb] = [legs - n - 1, n + 1].map((part) => Math.sin((angle * part) / legs));
    const [x, y, z] = a.map((value, axis) => wa * value + wb * b[axis]);
    return [Math.atan2(y, x) / RADIAN, Math.atan2(z, Math.hypot(x, y)) / RADIAN];
  });
}
