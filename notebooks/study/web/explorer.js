// The figure at the top of the article: f, its filled function P, and descents of P.
"use strict";
{
  const form = document.getElementById("explorer");
  const PROBLEMS = JSON.parse(document.getElementById("explorer-data").textContent);
  const FORMULAS = {
    1: ([x]) => Math.sin(x) + Math.sin(2 * x) - Math.cos(4 * x),
    3: ([x, y]) => 2 * x ** 2 - 1.05 * x ** 4 + x ** 6 / 6 - x * y + y ** 2,
  };
  const [INK, BLUE, RED, GREEN] = ["#222222", "#0072b2", "#d55e00", "#009e73"];
  const DELTA = 1e-3, LONGEST_STEP = 0.01, SHORTEST_STEP = 1e-9, MOST_STEPS = 200000;
  const MARGIN = 50; // pixels, for the widest label of a vertical axis
  const field = form.elements, canvases = form.querySelectorAll("canvas");
  const digits = (value) => value.toFixed(4).replace(/^-(?=[0.]+$)/, "").replace("-", "−");
  const place = (x) => (x.length > 1 ? `(${x.map(digits).join(", ")})` : digits(x[0]));

  // Eq. 6 and its descents, as the controls stand.
  function model() {
    const { box, minima, fmincon } = PROBLEMS[field.problem.value], f = FORMULAS[field.problem.value];
    const star = minima[field.minimum.value], level = f(star), sign = +field.term.value;
    const r = +(10 ** field.r.value).toPrecision(2), rho = +field.rho.value;
    const isLower = (x) => f(x) < level - 1e-12; // a minimum that ties with x* is not lower
    const P = (x) =>
      -x.reduce((sum, value, i) => sum + (value - star[i]) ** 2, 0) +
      sign * r * Math.atan(Math.min(f(x) - level, 0) ** rho);
    const angle = (field.angle.value * Math.PI) / 180;
    const ways = star.length > 1 ? [[Math.cos(angle), Math.sin(angle)]] : [[-1], [1]];
    // The paths of our fmincon were computed in Python.
    const leaps = field.steps.value === "free" && fmincon?.[[field.minimum.value, sign, r, rho].join(" ")];
    const paths = leaps
      ? leaps.map((path) => path.map((x) => [x]))
      : ways.map((way) => descend(P, star.map((v, i) => v + DELTA * way[i]), box));
    return { f, P, box, minima, star, r, rho, sign, isLower, paths, leaps };
  }

  // Steepest descent within the box. A step that would go up is halved.
  function descend(P, x, [low, high]) {
    const path = [x];
    for (let step = LONGEST_STEP; step > SHORTEST_STEP && path.length < MOST_STEPS; ) {
      const slopes = x.map((value, i) => {
        const slope = P(x.with(i, value + 1e-7)) - P(x.with(i, value - 1e-7));
        return value === (slope > 0 ? low : high) ? 0 : slope;
      });
      const scale = step / (Math.hypot(...slopes) || 1);
      const next = x.map((value, i) => Math.min(Math.max(value - scale * slopes[i], low), high));
      if (P(next) < P(x)) {
        path.push((x = next));
        step = Math.min(1.5 * step, LONGEST_STEP);
      } else step /= 2;
    }
    return path;
  }

  // Whether P has a local minimum strictly between two points of the line.
  function dipsBetween(P, from, to) {
    const heights = Array.from({ length: 4001 }, (_, k) => P([from + (k * (to - from)) / 4000]));
    return heights.some((height, k) => height < heights[k - 1] && height < heights[k + 1]);
  }

  function fate({ P, minima, star, isLower, leaps }, path) {
    const end = path.at(-1), between = (x) => (x[0] - star[0]) * (end[0] - x[0]) > 0;
    const crossed = leaps && minima.some((x) => isLower(x) && between(x));
    if (crossed && dipsBetween(P, star[0], end[0])) return `steps over the minimum of P`;
    if (crossed) return "crosses the lower region, where P has no minimum to stop it";
    return path.some(isLower) ? "enters the lower region but leaves it" : "meets nothing lower";
  }

  function ending(now) {
    const { P, box, isLower, paths } = now;
    const sentences = paths.map((path, i) => {
      const end = path.at(-1), where = `at ${place(end)}, where P = ${digits(P(end))}`;
      const which = paths.length > 1 ? `To the ${["left", "right"][i]}, a descent` : "The descent";
      if (path.length === MOST_STEPS) return `${which} is still creeping on ${where}.`;
      if (isLower(end)) return `${which} escapes: it ends in the lower region, ${where}.`;
      const onWall = end.some((value) => box.some((wall) => Math.abs(value - wall) < 0.01));
      return `${which} ${fate(now, path)}, and ends ${onWall ? "on a bound" : "short of the bounds"} ${where}.`;
    });
    return sentences.join(" ");
  }

  // Clears a canvas and draws its axes. Returns its pen, and a map from data to pixels.
  function frame(canvas, title, across, up) {
    const { clientWidth: width, clientHeight: height } = canvas, pen = canvas.getContext("2d");
    [canvas.width, canvas.height] = [width, height].map((size) => size * devicePixelRatio);
    pen.scale(devicePixelRatio, devicePixelRatio);
    const between = (v, [a, b], from, to) => from + ((v - a) / (b - a)) * (to - from);
    const ticks = ([a, b]) => {
      const power = 10 ** Math.floor(Math.log10((b - a) / 4));
      const gap = power * [1, 2, 5, 10].find((size) => (b - a) / (size * power) <= 6);
      return Array.from({ length: 7 }, (_, k) => (Math.ceil(a / gap) + k) * gap).filter((v) => v <= b);
    };
    const label = (v) => String(+v.toPrecision(3)).replace("-", "−");
    const write = (v, x, y) => pen.fillText(label(v), x, y);
    Object.assign(pen, { font: "12px system-ui, sans-serif", fillStyle: INK, lineJoin: "round" });
    const at = (x, y) => [between(x, across, MARGIN, width - 8), between(y, up, height - 20, 18)];
    pen.fillText(title, MARGIN, 12);
    pen.textAlign = "center";
    for (const x of ticks(across)) write(x, at(x, 0)[0], height - 4);
    pen.textAlign = "right";
    for (const y of ticks(up)) write(y, MARGIN - 6, at(0, y)[1] + 4);
    const [left, top] = at(across[0], up[1]), [right, bottom] = at(across[1], up[0]);
    const area = [left, top, right - left, bottom - top];
    pen.strokeStyle = "#bbbbbb";
    pen.strokeRect(...area);
    return { pen, at, area };
  }

  function stroke({ pen, at, area }, points, strokeStyle, lineWidth) {
    const inside = new Path2D();
    inside.rect(...area);
    pen.save();
    pen.clip(inside);
    Object.assign(pen, { strokeStyle, lineWidth }).beginPath();
    for (const point of points) pen.lineTo(...at(...point));
    pen.stroke();
    pen.restore();
  }

  function mark({ pen, at }, point, symbol, fillStyle) {
    const look = { font: "17px sans-serif", textAlign: "center", textBaseline: "middle" };
    Object.assign(pen, look, { fillStyle, strokeStyle: "white", lineWidth: 3 });
    pen.strokeText(symbol, ...at(...point));
    pen.fillText(symbol, ...at(...point));
  }

  function drawLine(canvas, title, h, { P, box, star, isLower }) {
    const grid = Array.from({ length: 1201 }, (_, k) => box[0] + (k * (box[1] - box[0])) / 1200);
    const values = grid.map((x) => h([x])), bowl = Math.max(...box.map((x) => (x - star[0]) ** 2));
    // A tall hill is cut off, or it would flatten the dip at its foot.
    const low = Math.min(...values), high = Math.min(Math.max(...values), h === P ? bowl : Infinity);
    const cut = high < Math.max(...values) ? ", cut off above" : "", margin = 0.1 * (high - low);
    const panel = frame(canvas, title + cut, box, [low - margin, high + margin]);
    const [, top, width, height] = panel.area;
    panel.pen.fillStyle = "#d6ebf8";
    for (const x of grid.filter((x) => isLower([x]))) {
      panel.pen.fillRect(panel.at(x, 0)[0] - 0.5, top, width / 1200 + 1, height);
    }
    stroke(panel, grid.map((x, k) => [x, values[k]]), h === P ? BLUE : INK, 1.8);
    return { ...panel, lift: (x) => [x[0], h(x)] };
  }

  function drawPlane(canvas, title, h, { box, isLower }) {
    const SIZE = 240, BANDS = 14, panel = frame(canvas, title, box, box);
    const along = (k) => box[0] + ((k + 0.5) * (box[1] - box[0])) / SIZE;
    const point = (_, k) => [along(k % SIZE), along(SIZE - 1 - Math.floor(k / SIZE))];
    const grid = Array.from({ length: SIZE ** 2 }, point), heights = grid.map((x) => Math.asinh(h(x)));
    const [low, high] = [Math.min, Math.max].map((pick) => heights.reduce((a, b) => pick(a, b)));
    const image = new ImageData(SIZE, SIZE), picture = new OffscreenCanvas(SIZE, SIZE);
    grid.forEach((x, k) => {
      const grey = 115 + (135 * Math.round((BANDS * (heights[k] - low)) / (high - low))) / BANDS;
      image.data.set(isLower(x) ? [grey - 100, grey - 20, grey + 70, 255] : [grey, grey, grey, 255], 4 * k);
    });
    picture.getContext("2d").putImageData(image, 0, 0);
    panel.pen.drawImage(picture, ...panel.area);
    return { ...panel, lift: (x) => x };
  }

  function show() {
    const now = (form.model = model()), plane = now.star.length > 1;
    const shown = { r: now.r, rho: now.rho, angle: `${field.angle.value}°` };
    for (const [name, text] of Object.entries(shown)) {
      field[`${name}Shown`].value = field[name].ariaValueText = text;
    }
    field.angle.parentElement.hidden = !plane;
    field.steps.disabled = plane;
    document.getElementById("only-short").hidden = !plane;
    field.ending.value = ending(now);
    form.querySelector(".panels").classList.toggle("plane", plane);
    [["The function f", now.f], ["Its filled function P", now.P]].forEach(([title, h], i) => {
      const panel = (plane ? drawPlane : drawLine)(canvases[i], title, h, now);
      for (const path of now.paths) {
        if (plane || h === now.P) stroke(panel, path.map(panel.lift), GREEN, now.leaps ? 1.5 : 3);
        if (now.leaps && h === now.P) for (const x of path) mark(panel, panel.lift(x), "•", GREEN);
        mark(panel, panel.lift(path.at(-1)), "◆", GREEN);
      }
      mark(panel, panel.lift(now.star), "★", RED);
      canvases[i].onclick = ({ offsetX, offsetY }) => {
        const pixels = now.minima.map((x) => panel.at(...panel.lift(x)));
        const gaps = pixels.map(([x, y]) => Math.hypot(x - offsetX, plane * (y - offsetY)));
        field.minimum.value = gaps.indexOf(Math.min(...gaps));
        show();
      };
    });
  }

  function chooseProblem() {
    const { minima, first, r } = PROBLEMS[field.problem.value];
    const name = (x) => place(x).replace(/\.\d+/g, (decimals) => (+decimals).toFixed(2).slice(1));
    field.minimum.replaceChildren(...minima.map((x, k) => new Option(name(x), k)));
    field.minimum.value = first;
    if (minima[0].length > 1) field.steps.value = "short";
    field.r.value = Math.log10(r);
  }

  form.oninput = ({ target }) => {
    if (target === field.problem) chooseProblem();
    show();
  };
  form.onsubmit = (event) => event.preventDefault();
  addEventListener("resize", show);
  chooseProblem();
  form.hidden = false;
  show();
  document.getElementById("explorer-still").hidden = true;
}
