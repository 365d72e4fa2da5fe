// Draws the arrays of `__init__.py`. Whatever comes from the user is set as text, never as markup.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const { colours } = data;
  const REACH = 9; // Pixels from the pointer.
  const WIDTHS = [1.4, 2, 2.8, 3.6, 4.6, 5.6];

  function unpacked(text, Kind) {
    const raw = atob(text), bytes = new Uint8Array(raw.length);
    for (let i = 0; i < raw.length; i++) bytes[i] = raw.charCodeAt(i);
    return new Kind(bytes.buffer);
  }

  function element(tag, ...children) {
    const made = document.createElement(tag);
    made.append(...children);
    return made;
  }

  function number(value) {
    if (value === null) return "unlimited";
    return value.toLocaleString("en", Math.abs(value) >= 1000 ? { maximumFractionDigits: 0 } : { maximumSignificantDigits: 4 });
  }

  const distance = (value) => number(value) + (data.metres ? " m" : "");
  const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
  const places = unpacked(data.places, Float32Array), points = unpacked(data.points, Float32Array);
  const starts = unpacked(data.starts, Uint32Array), sites = unpacked(data.sites, Uint32Array);
  const everyArc = Uint32Array.from({ length: starts.length - 1 }, (_, arc) => arc);

  // Each arc's left, top, right and bottom.
  const boxes = new Float32Array(4 * everyArc.length);
  for (const arc of everyArc) {
    let left = Infinity, top = Infinity, right = -Infinity, bottom = -Infinity;
    for (let i = 2 * starts[arc]; i < 2 * starts[arc + 1]; i += 2) {
      left = Math.min(left, points[i]); right = Math.max(right, points[i]);
      top = Math.min(top, points[i + 1]); bottom = Math.max(bottom, points[i + 1]);
    }
    boxes.set([left, top, right, bottom], 4 * arc);
  }
  const meets = (arc, left, top, right, bottom) =>
    boxes[4 * arc] <= right && boxes[4 * arc + 1] <= bottom && boxes[4 * arc + 2] >= left && boxes[4 * arc + 3] >= top;

  function opened(plan) {
    const [arcs, tails, heads, roots] = ["arcs", "tails", "heads", "roots"].map((name) => unpacked(plan[name], Uint32Array));
    const beyond = unpacked(plan.beyond, Float64Array), colour = unpacked(plan.colour, Uint8Array);
    const most = beyond.reduce((a, b) => Math.max(a, b), 0), reached = new Uint8Array(data.labels.length);
    // A page with warnings shows the input, and has no tree to leave a site out.
    for (const nodes of [heads, roots, data.warnings ? sites : []]) for (const node of nodes) reached[node] = 1;
    // Arcs of one width and colour are stroked together.
    const strokes = WIDTHS.flatMap((width) => plan.palette.map((colour) => ({ width, colour, arcs: [] })));
    arcs.forEach((arc, at) => {
      const width = Math.round((WIDTHS.length - 1) * Math.sqrt(beyond[at] / (most || 1)));
      strokes[width * plan.palette.length + colour[at]].arcs.push(arc);
    });
    const served = sites.filter((node) => reached[node]), left = sites.filter((node) => !reached[node]);
    return { ...plan, arcs, tails, heads, roots, beyond, most, reached, strokes, served, left };
  }

  const map = L.map("map", {
    crs: data.geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
    minZoom: data.geographic ? 0 : -2, maxZoom: data.geographic ? 22 : 16, zoomSnap: 0.25, fadeAnimation: false,
  });
  map.attributionControl.setPrefix("Leaflet");
  const located = (x, y) => map.unproject([x + data.origin[0], y + data.origin[1]], 0);
  const shown = data.warnings ? Float32Array.from([...places, ...points]) : places;
  const extent = [0, 1].map((axis) => shown.reduce((most, value, i) => (i % 2 === axis ? Math.max(most, value) : most), 0));
  const corner = [0, 1].map((axis) => shown.reduce((least, value, i) => (i % 2 === axis ? Math.min(least, value) : least), Infinity));
  // About how far apart the nodes lie. Marks shrink where they would hide each other.
  const spacing = Math.max(extent[0] - corner[0], extent[1] - corner[1]) / Math.sqrt(data.labels.length) || 1;
  let plan;

  const Drawing = L.GridLayer.extend({
    createTile({ x, y, z }) {
      const size = 512, canvas = element("canvas"), ratio = Math.max(1.5, window.devicePixelRatio);
      canvas.width = canvas.height = size * ratio;
      const pen = canvas.getContext("2d"), scale = 2 ** z, margin = 10 / scale;
      const left = (x * size) / scale - data.origin[0], top = (y * size) / scale - data.origin[1];
      const [a, b, c, d] = [left - margin, top - margin, left + size / scale + margin, top + size / scale + margin];
      const room = Math.min(1, Math.max(0.25, (spacing * scale) / 22));
      pen.scale(ratio, ratio);
      if (room > 0.25) pen.lineCap = pen.lineJoin = "round";
      const stroke = ({ arcs, colour, width }) => {
        Object.assign(pen, { strokeStyle: colour, lineWidth: width * room });
        for (let first = 0; first < arcs.length; first += 500) {
          pen.beginPath();
          for (const arc of arcs.slice(first, first + 500)) {
            if (!meets(arc, a, b, c, d)) continue;
            for (let i = starts[arc]; i < starts[arc + 1]; i++) {
              pen[i === starts[arc] ? "moveTo" : "lineTo"]((points[2 * i] - left) * scale, (points[2 * i + 1] - top) * scale);
            }
          }
          pen.stroke();
        }
      };
      const mark = (nodes, colour, radius, square) => {
        Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1 });
        for (const node of nodes) {
          const u = places[2 * node], v = places[2 * node + 1];
          if (u < a || u > c || v < b || v > d) continue;
          const across = (u - left) * scale, down = (v - top) * scale;
          if (square || radius < 1.5) {
            pen.fillRect(across - radius, down - radius, 2 * radius, 2 * radius);
            if (square) pen.strokeRect(across - radius, down - radius, 2 * radius, 2 * radius);
          } else {
            pen.beginPath(); pen.arc(across, down, radius, 0, 2 * Math.PI); pen.fill(); pen.stroke();
          }
        }
      };
      [{ arcs: everyArc, colour: data.warnings ? colours.left_out : colours.network, width: 2 }, ...plan.strokes].forEach(stroke);
      mark(plan.left, colours.left_out, 4 * room * Math.sqrt(room));
      mark(plan.served, colours.bound, 4.5 * room * Math.sqrt(room));
      mark(plan.roots, colours.ink, 7, true);
      Object.assign(pen, { strokeStyle: colours.doubt, lineWidth: 2 });
      for (const spot of data.spots) {
        pen.beginPath(); pen.arc((places[2 * spot] - left) * scale, (places[2 * spot + 1] - top) * scale, 8, 0, 2 * Math.PI); pen.stroke();
      }
      return canvas;
    },
  });
  const drawing = new Drawing({ tileSize: 512, minZoom: -2, maxZoom: 22, zIndex: 2, updateWhenZooming: false });

  function card(title, rows) {
    const cells = rows.filter((row) => row[1] !== null && row[1] !== title).map(([name, value]) =>
      element("tr", element("td", name), element("td", typeof value === "number" ? number(value) : value)));
    return element("div", element("b", title), element("table", ...cells));
  }

  function gap(arc, x, y) {
    let least = Infinity;
    for (let i = 2 * starts[arc]; i + 2 < 2 * starts[arc + 1]; i += 2) {
      const u = x - points[i], v = y - points[i + 1], du = points[i + 2] - points[i], dv = points[i + 3] - points[i + 1];
      const share = Math.max(0, Math.min(1, (u * du + v * dv) / (du * du + dv * dv) || 0));
      least = Math.min(least, Math.hypot(u - share * du, v - share * dv));
    }
    return least;
  }

  // The nearest site or root within reach, or else the nearest arc of the tree.
  function described(x, y, reach) {
    const row = (details, at) => details.map(([name, cells]) => [name, cells[at]]);
    const doubts = data.spots.filter((spot) => Math.hypot(places[2 * spot] - x, places[2 * spot + 1] - y) < reach);
    if (doubts.length) return element("div", ...doubts.slice(0, 5).map((spot) => element("div", data.labels[spot])));
    let best = -1, least = 0.7 * reach;
    for (const nodes of [plan.roots, sites]) {
      for (const node of nodes) {
        const u = places[2 * node] - x, v = places[2 * node + 1] - y;
        if (u * u + v * v < least * least) [best, least] = [node, Math.hypot(u, v)];
      }
    }
    if (best >= 0) {
      const state = plan.roots.includes(best) ? "root" : data.warnings ? data.noun : plan.reached[best] ? "reached" : "left out";
      return card(data.labels[best], [["status", state], ...row(data.nodeDetails, best)]);
    }
    least = reach;
    plan.arcs.forEach((arc, at) => {
      if (meets(arc, x - reach, y - reach, x + reach, y + reach) && gap(arc, x, y) < least) [best, least] = [at, gap(arc, x, y)];
    });
    if (best < 0) return null;
    const title = `${data.labels[plan.tails[best]]} \u2192 ${data.labels[plan.heads[best]]}`;
    return card(title, [...row(plan.details, best), ...row(data.arcDetails, plan.arcs[best])]);
  }

  const tooltip = L.tooltip({ direction: "auto", offset: [12, 0], opacity: 1 });
  map.on("mousemove click", ({ latlng }) => {
    const { x, y } = map.project(latlng, 0);
    const content = described(x - data.origin[0], y - data.origin[1], REACH / 2 ** map.getZoom());
    if (content) tooltip.setLatLng(latlng).setContent(content).addTo(map);
    else tooltip.remove();
  });
  map.on("mouseout", () => tooltip.remove());

  function legend() {
    const key = (colour, width, height, round, name, note = "") => {
      const sample = element("span");
      Object.assign(sample.style, { background: colour, width: `${width}px`, height: `${height}px`, borderRadius: `${round}px` });
      return element("li", element("i", sample), element("span", name), element("small", note));
    };
    const noun = capitalised(data.noun), missed = data.siteCount - plan.served.length;
    const lines = plan.cables.map((row) => key(row.colour, 24, 4, 2, row.cable, distance(row.length)));
    if (data.warnings) {
      return [
        key(colours.ink, 13, 13, 0, "Root", number(plan.roots.length)),
        key(colours.bound, 10, 10, 5, noun, number(data.siteCount)),
        key(colours.left_out, 24, 2, 1, "Network"),
        key(colours.doubt, 12, 12, 6, "Doubtful spot", number(data.spots.length)),
      ];
    }
    return [
      key(colours.ink, 13, 13, 0, plan.roots.length > 1 ? "Roots" : "Root", plan.roots.length > 1 ? number(plan.roots.length) : ""),
      ...(data.siteCount ? [key(colours.bound, 10, 10, 5, `${noun} reached`, number(plan.served.length))] : []),
      ...(missed ? [key(colours.left_out, 9, 9, 5, `${noun} left out`, number(missed))] : []),
      ...(lines.length ? lines : [key(colours.tree, 24, 4, 2, `Tree, wider with the ${plan.carries}`)]),
      ...(everyArc.length > plan.arcs.length ? [key(colours.network, 24, 2, 1, "Network not used")] : []),
    ];
  }

  function curve(chosen) {
    const shape = (tag, attributes, text = "") => {
      const made = document.createElementNS(byId("curve").namespaceURI, tag);
      for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
      made.textContent = text;
      return made;
    };
    const budgets = data.budgets.map((budget, at) => budget ?? Math.max(data.plans[at].cost, ...data.budgets));
    const widest = Math.max(...budgets) || 1, highest = Math.max(...data.plans.map((each) => each.bound ?? each.objective)) || 1;
    const place = (at, value) => [6 + (268 * budgets[at]) / widest, 132 - (112 * Math.max(0, value ?? highest)) / highest];
    const line = (name, style) =>
      shape("polyline", { points: data.plans.map((each, at) => place(at, each[name])).join(" "), fill: "none", ...style });
    const [cx, cy] = place(chosen, plan.objective);
    return [
      shape("path", { d: "M6 18V132H276", fill: "none", stroke: colours.network }),
      line("bound", { stroke: colours.bound, "stroke-dasharray": "3 3" }),
      line("objective", { stroke: colours.tree, "stroke-width": 2 }),
      shape("circle", { cx, cy, r: 5, fill: colours.tree, stroke: "#fff" }),
      shape("text", { x: 4, y: 11 }, `Reward, to ${number(highest)}; dashed: its bound`),
      shape("text", { x: 276, y: 146, "text-anchor": "end" }, `Budget, to ${number(widest)}`),
    ];
  }

  function show(chosen) {
    plan = opened(data.plans[chosen]);
    byId("legend").replaceChildren(...legend());
    if (data.warnings) {
      byId("proof").replaceChildren(...(data.warnings.length ? data.warnings : ["No warnings."]).map((text) => element("span", text)));
      return;
    }
    const percent = `${(100 * plan.gap).toFixed(2)}%`;
    const figures = [
      [plan.maximizes ? "Reward" : "Objective", number(plan.objective)],
      ...(number(plan.cost) === number(plan.objective) ? [] : [["Cost", number(plan.cost)]]),
      ...(plan.length === null ? [] : [["Length", distance(plan.length)]]),
      [plan.maximizes ? "Upper bound" : "Lower bound", number(plan.bound)],
      ["Gap", percent],
    ];
    byId("figures").replaceChildren(...figures.map(([name, value]) => element("div", element("dt", name), element("dd", value))));
    byId("proof").textContent = plan.status === "optimal"
      ? "Proven optimal: no plan on this network is better."
      : `Proven within ${percent} of the best plan on this network.`;
    if (data.budgets) {
      byId("budget").textContent = number(data.budgets[chosen]);
      byId("curve").replaceChildren(...curve(chosen));
    }
    tooltip.remove();
    // Leaflet's own `redraw` asks for tiles at a fractional zoom.
    if (map.hasLayer(drawing)) drawing.remove().addTo(map);
  }

  byId("problem").textContent = data.problem;
  const last = data.plans.length - 1;
  if (data.budgets) {
    byId("sweep").hidden = false;
    Object.assign(byId("slider"), { max: last, value: last, oninput: ({ target }) => show(Number(target.value)) });
  }
  if (data.geographic) {
    const tiles = L.tileLayer("https://tile.openstreetmap.org/{z}/{x}/{y}.png", {
      attribution: "\u00a9 OpenStreetMap contributors", maxNativeZoom: 19, maxZoom: 22, opacity: 0.55,
    });
    byId("base").hidden = false;
    byId("base").onchange = ({ target }) => (target.checked ? tiles.addTo(map) : tiles.remove());
    L.control.scale({ imperial: false }).addTo(map);
  }
  show(last);
  map.fitBounds([located(...corner), located(...extent)], { padding: [30, 30], maxZoom: data.geographic ? 19 : 4 });
  drawing.addTo(map);
})();
