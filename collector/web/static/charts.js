// Draws each element that has a data-chart, as collector/render/charts/chart.py describes it. uPlot sets labels as text.
const DASHES = [[], [7, 4], [2, 3], [9, 3, 2, 3], [14, 4], [4, 6]];
const LEGEND_DASHES = ["solid", "dashed", "dotted", "dashed", "dashed", "dotted"];
const FONT = "12px -apple-system, 'Segoe UI', Roboto, 'Liberation Sans', Arial, sans-serif";
const TIME_TICKS = [
  [86400, "{MM}-{DD}", "\n{YYYY}", null, null, null, null, null, 1],
  [60, "{HH}:{mm}", "\n{YYYY}-{MM}-{DD} UTC", null, "\n{MM}-{DD}", null, null, null, 1],
  [0.001, "{HH}:{mm}:{ss}", "\n{YYYY}-{MM}-{DD} UTC", null, "\n{MM}-{DD}", null, null, null, 1],
];
const plots = new Map();
const colour = (name) => getComputedStyle(document.documentElement).getPropertyValue(`--${name}`).trim();
const resizer = new ResizeObserver((entries) => {
  for (const { target } of entries) {
    const plot = plots.get(target)?.plot;
    if (plot && plot.width !== target.clientWidth) plot.setSize({ width: target.clientWidth, height: plot.height });
  }
});

export function drawCharts() {
  for (const element of plots.keys()) {
    if (!element.isConnected || !element.dataset.chart) forget(element);
  }
  for (const element of document.querySelectorAll("[data-chart]")) {
    const chart = JSON.parse(element.dataset.chart);
    const data = [chart.x, ...chart.lines.map((line) => line.y)];
    const shape = JSON.stringify([chart.title, chart.marks, chart.lines.map((line) => [line.label, line.style])]);
    const known = plots.get(element);
    if (known?.title === chart.title && isZoomed(known.plot)) continue; // Someone is looking closely; a double click lets go.
    if (known?.shape === shape) {
      known.plot.setData(data);
    } else {
      forget(element);
      plots.set(element, { title: chart.title, shape, plot: new uPlot(options(chart, element), data, element) });
      resizer.observe(element);
    }
  }
}

function forget(element) {
  plots.get(element)?.plot.destroy();
  plots.delete(element);
  resizer.unobserve(element);
}

function options(chart, element) {
  const axis = { font: FONT, labelFont: FONT, stroke: colour("quiet"), ticks: { show: false }, grid: { stroke: colour("grid"), width: 1 } };
  const logTicks = { splits: (_, __, low, high) => logSplits(low, high), filter: (_, ticks) => ticks };
  const lengths = { time: false, distr: 3, range: (_, low, high) => [low / 1.08, high * 1.08] };
  const xValue = chart.x_label ? (_, x) => (x == null ? "" : `${x} ${chart.x_label}`) : "{YYYY}-{MM}-{DD} {HH}:{mm}:{ss}";
  return {
    width: element.clientWidth,
    height: element.closest(".tall") ? 360 : 230,
    padding: [chart.marks.length ? 20 : 10, 24, 0, 0],
    pxAlign: false,
    tzDate: (seconds) => uPlot.tzDate(new Date(1000 * seconds), "Etc/UTC"),
    scales: {
      x: chart.x_label ? lengths : { range: (plot, low, high) => timeRange(plot, chart, low, high) },
      y: { distr: chart.log_y ? 3 : 1, range: (_, low, high) => valueRange(chart, low, high) },
    },
    axes: [
      chart.x_label ? { ...axis, ...logTicks, size: 26, label: chart.x_label, labelSize: 16 } : { ...axis, space: 90, size: 42, values: TIME_TICKS },
      { ...axis, ...(chart.log_y && logTicks), size: 42, label: chart.unit, labelSize: 16 },
    ],
    series: [{ label: chart.x_label ? "Length" : "UTC", value: xValue }, ...chart.lines.map((line) => series(line, chart))],
    legend: { markers: { dash: (_, n) => (chart.lines[n - 1].style === "line" ? LEGEND_DASHES[chart.lines[n - 1].pen % 6] : "solid") } },
    cursor: { y: false },
    hooks: { draw: [(plot) => drawMarks(plot, chart.marks)] },
  };
}

function logSplits(low, high) {
  const steps = high / low > 1000 ? [1] : high / low > 8 ? [1, 2, 5] : [1, 1.5, 2, 3, 4, 5, 7];
  const all = [-2, -1, 0, 1, 2, 3, 4].flatMap((power) => steps.map((step) => Number(`${step}e${power}`)));
  return all.filter((tick) => tick >= low && tick <= high);
}

function series(line, chart) {
  const pen = colour(`pen-${line.pen % 6}`);
  const grey = colour("pen-5");
  const noLine = { paths: () => null };
  const lone = { size: 4, width: 0, fill: pen, show: false, filter: lonePoints };
  const styles = {
    line: { stroke: pen, width: 1.5, dash: DASHES[line.pen % 6].map((px) => px * devicePixelRatio), points: lone },
    bold: { stroke: pen, width: 2.6, points: { ...lone, size: 6 } },
    faint: { stroke: `${grey}38`, width: 1, points: { show: false } },
    dots: { ...noLine, stroke: pen, points: { show: true, size: 6, width: 0, fill: `${pen}b0` } },
    rings: { ...noLine, stroke: grey, points: { show: true, size: 5, width: 1, stroke: `${grey}55`, fill: "transparent" } },
  };
  const value = (_, y) => (y == null ? "–" : `${Number(y.toFixed(1))}${chart.log_y ? "" : ` ${chart.unit}`}`);
  return { label: line.label || " ", class: line.style, value, ...styles[line.style] };
}

// A reading with no neighbor would otherwise leave no ink.
function lonePoints(plot, number) {
  const y = plot.data[number];
  const lone = y.flatMap((value, n) => (value != null && y[n - 1] == null && y[n + 1] == null ? [n] : []));
  return lone.length ? lone : null;
}

function isZoomed(plot) {
  const x = plot.data[0];
  return plot.scales.x.min > x[0] || plot.scales.x.max < x.at(-1);
}

function timeRange(plot, chart, low, high) {
  const x = plot.data[0];
  if (x.length === 1) return [x[0] - 300, x[0] + 300];
  const whole = low <= x[0] && high >= x.at(-1);
  return whole ? [low, Math.max(high, ...chart.marks.map(([time]) => time))] : [low, high];
}

function valueRange(chart, low, high) {
  if (low == null) return [1, 10];
  if (chart.log_y) return [low / 2, high * 2];
  const spare = Math.max((chart.least_span - (high - low)) / 2, 0.08 * (high - low));
  return [chart.unit === "links" ? 0 : low - spare, high + spare];
}

function drawMarks(plot, marks) {
  const { ctx, bbox } = plot;
  const px = devicePixelRatio;
  let takenTo = -Infinity;
  ctx.save();
  Object.assign(ctx, { font: FONT.replace("12", 12 * px), textBaseline: "bottom", textAlign: "left", lineWidth: px });
  ctx.fillStyle = ctx.strokeStyle = colour("text");
  for (const [time, label] of marks) {
    const x = Math.round(plot.valToPos(time, "x", true)) + 0.5;
    if (x < bbox.left || x > bbox.left + bbox.width + 1) continue;
    ctx.setLineDash(label === "Onset" ? [] : [2 * px, 3 * px]);
    ctx.beginPath();
    ctx.moveTo(x, bbox.top - 4 * px);
    ctx.lineTo(x, bbox.top + bbox.height);
    ctx.stroke();
    const width = ctx.measureText(label).width;
    const left = Math.max(Math.min(label === "Onset" ? x - width : x - width / 2, ctx.canvas.width - width), takenTo);
    if (left <= x + width / 2 && left + width <= ctx.canvas.width + 1) {
      ctx.fillText(label, left, bbox.top - 5 * px);
      takenTo = left + width + 6 * px;
    }
  }
  ctx.restore();
}

addEventListener("themechange", () => {
  [...plots.keys()].forEach(forget);
  drawCharts();
});
