// Draws the arrays of `__init__.py`. Whatever comes from the user is set as text, never as markup.
(() => {
  "use strict";
  const byId = (id) => document.getElementById(id);
  const data = JSON.parse(byId("data").textContent);
  const { colours } = data;
  const REACH = 9; // Pixels from the pointer.
  const LETTERS = "12px system-ui, sans-serif";
  const FEW_ROOTS = 12; // More get smaller marks, and none where their outlines show.
  const CHEAP = [250, 247, 232], DEAR = [201, 180, 147], BARRIER = [205, 214, 224];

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

  const amount = (value, of) => `${number(value)} ${data.units[of] ?? ""}`.trim();
  const capitalised = (text) => text[0].toUpperCase() + text.slice(1);
  const places = unpacked(data.places, Float32Array), points = unpacked(data.points, Float32Array);
  const starts = unpacked(data.starts, Uint32Array), sites = unpacked(data.sites, Uint32Array);
  const everyArc = Uint32Array.from({ length: starts.length - 1 }, (_, arc) => arc);

  const rings = {
    points: unpacked(data.outlines.points, Float32Array), starts: unpacked(data.outlines.starts, Uint32Array),
    owners: unpacked(data.outlines.owners, Uint32Array), closed: unpacked(data.outlines.closed, Uint8Array),
  };
  // For each node with an outline: its rings and lines, and the box around them.
  const outlined = new Map();
  rings.owners.forEach((node, ring) => {
    if (!outlined.has(node)) outlined.set(node, { parts: [], box: [Infinity, Infinity, -Infinity, -Infinity] });
    const { parts, box } = outlined.get(node);
    parts.push(ring);
    for (let i = 2 * rings.starts[ring]; i < 2 * rings.starts[ring + 1]; i++) {
      box[i % 2] = Math.min(box[i % 2], rings.points[i]);
      box[2 + (i % 2)] = Math.max(box[2 + (i % 2)], rings.points[i]);
    }
  });

  // A raster's costs, with a pixel for each cell.
  function painted({ shades, columns, rows }) {
    const canvas = Object.assign(element("canvas"), { width: columns.at(-1), height: rows.at(-1) });
    const image = new ImageData(canvas.width, canvas.height);
    const colours = Array.from({ length: 256 }, (_, shade) =>
      [...(shade ? CHEAP.map((low, at) => low + ((DEAR[at] - low) * (shade - 1)) / 254) : BARRIER), 255]);
    unpacked(shades, Uint8Array).forEach((shade, cell) => image.data.set(colours[shade], 4 * cell));
    canvas.getContext("2d").putImageData(image, 0, 0);
    return canvas;
  }
  const surface = data.surface && painted(data.surface);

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
    const reached = new Uint8Array(data.labels.length);
    // A page with warnings shows the input, and has no tree to leave a site out.
    for (const nodes of [heads, roots, data.warnings ? sites : []]) for (const node of nodes) reached[node] = 1;
    // Arcs of one width and colour are stroked together.
    const strokes = plan.palette.map(([colour, width, replaced]) => ({ colour, width, replaced, arcs: [] }));
    unpacked(plan.stroke, Uint16Array).forEach((stroke, at) => strokes[stroke].arcs.push(arcs[at]));
    const served = sites.filter((node) => reached[node]), left = sites.filter((node) => !reached[node]);
    return { ...plan, arcs, tails, heads, roots, reached, strokes, served, left, names: new Map() };
  }

  const map = L.map("map", {
    crs: data.geographic ? L.CRS.EPSG3857 : L.CRS.Simple,
    minZoom: data.geographic ? 0 : -2, maxZoom: data.geographic ? 22 : 16, zoomSnap: 0.25, fadeAnimation: false,
  });
  map.attributionControl.setPrefix("Leaflet");
  const located = (x, y) => map.unproject([x + data.origin[0], y + data.origin[1]], 0);
  const shown = Float32Array.from([...places, ...rings.points, ...data.borders.flat(2), ...(data.warnings ? points : [])]);
  const extent = [0, 1].map((axis) => shown.reduce((most, value, i) => (i % 2 === axis ? Math.max(most, value) : most), 0));
  const corner = [0, 1].map((axis) => shown.reduce((least, value, i) => (i % 2 === axis ? Math.min(least, value) : least), Infinity));
  // About how far apart the nodes lie. Marks shrink where they would hide each other.
  const spacing = Math.max(extent[0] - corner[0], extent[1] - corner[1]) / Math.sqrt(data.labels.length) || 1;
  let plan;

  // Each patch of the raster is stretched between its corners.
  function drawSurface(pen, left, top, scale) {
    const { columns, rows, corners } = data.surface;
    const corner = (row, column) => corners[row * columns.length + column].map((value, axis) => (value - [left, top][axis]) * scale);
    pen.imageSmoothingEnabled = false;
    for (let row = 0; row + 1 < rows.length; row++) {
      for (let column = 0; column + 1 < columns.length; column++) {
        const [x, y] = corner(row, column), across = corner(row, column + 1), down = corner(row + 1, column);
        const width = columns[column + 1] - columns[column], height = rows[row + 1] - rows[row];
        pen.save();
        pen.transform((across[0] - x) / width, (across[1] - y) / width, (down[0] - x) / height, (down[1] - y) / height, x, y);
        // A cell more hides the seam.
        pen.drawImage(surface, columns[column], rows[row], width + 1, height + 1, 0, 0, width + 1, height + 1);
        pen.restore();
      }
    }
  }

  // The names that fit at a scale without touching each other: the roots' first, then those of hubs and of sites.
  function names(pen, scale) {
    if (!plan.names.has(scale)) {
      const weight = new Float64Array(data.labels.length), placed = [], taken = new Set();
      for (const node of plan.tails) weight[node] += 1;
      for (const node of plan.served) weight[node] += 1.5;
      for (const node of [...plan.roots, ...[...plan.heads].sort((one, other) => weight[other] - weight[one])]) {
        const text = data.labels[node].length > 24 ? `${data.labels[node].slice(0, 23)}\u2026` : data.labels[node];
        const width = pen.measureText(text).width, x = places[2 * node] * scale, y = places[2 * node + 1] * scale;
        for (const [u, v] of [[x + 6, y - 3], [x - 6 - width, y - 3], [x + 6, y + 12], [x - 6 - width, y + 12]]) {
          const cells = [];
          for (let i = Math.floor(u / 4); i <= (u + width) / 4; i++) for (let j = Math.floor((v - 10) / 4); j <= v / 4; j++) cells.push(`${i},${j}`);
          if (cells.some((cell) => taken.has(cell))) continue;
          cells.forEach((cell) => taken.add(cell));
          placed.push({ text, u, v });
          break;
        }
      }
      plan.names.set(scale, placed);
    }
    return plan.names.get(scale);
  }

  const Drawing = L.GridLayer.extend({
    createTile({ x, y, z }) {
      const size = 512, canvas = element("canvas"), ratio = Math.max(1.5, window.devicePixelRatio);
      canvas.width = canvas.height = size * ratio;
      const pen = canvas.getContext("2d"), scale = 2 ** z, margin = 10 / scale;
      const left = (x * size) / scale - data.origin[0], top = (y * size) / scale - data.origin[1];
      const [a, b, c, d] = [left - margin, top - margin, left + size / scale + margin, top + size / scale + margin];
      const room = Math.min(1, Math.max(0.25, (spacing * scale) / 22));
      pen.scale(ratio, ratio);
      if (surface) drawSurface(pen, left, top, scale);
      for (const [areas, fillStyle] of [[data.borders, colours.site], [data.obstacles, colours.obstacle]]) {
        pen.beginPath();
        for (const ring of areas) ring.forEach(([u, v], at) => pen[at ? "lineTo" : "moveTo"]((u - left) * scale, (v - top) * scale));
        Object.assign(pen, { fillStyle, strokeStyle: colours.left_out, lineWidth: 1 }).fill("evenodd");
        pen.stroke();
      }
      if (room > 0.25) pen.lineCap = pen.lineJoin = "round";
      const stroke = ({ arcs, colour, width }) => {
        Object.assign(pen, { strokeStyle: colour, lineWidth: width * Math.max(room, 0.6) });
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
      // An outline of a few pixels would be lost, so its node is marked as a point is.
      const showsOutline = (node) => {
        const box = outlined.get(node)?.box;
        return box && Math.max(box[2] - box[0], box[3] - box[1]) * scale > 3;
      };
      const outline = (nodes, colour) => {
        Object.assign(pen, { fillStyle: `${colour}55`, strokeStyle: colour });
        for (const node of nodes.filter(showsOutline)) {
          const { parts, box } = outlined.get(node);
          if (box[0] > c || box[1] > d || box[2] < a || box[3] < b) continue;
          pen.beginPath();
          for (const ring of parts) {
            for (let i = rings.starts[ring]; i < rings.starts[ring + 1]; i++) {
              pen[i === rings.starts[ring] ? "moveTo" : "lineTo"]((rings.points[2 * i] - left) * scale, (rings.points[2 * i + 1] - top) * scale);
            }
          }
          pen.lineWidth = rings.closed[parts[0]] ? 0.8 : 2;
          if (rings.closed[parts[0]]) pen.fill("evenodd");
          pen.stroke();
        }
      };
      const mark = (nodes, colour, radius, square) => {
        Object.assign(pen, { fillStyle: colour, strokeStyle: "#fff", lineWidth: 1 });
        for (const node of nodes) {
          const u = places[2 * node], v = places[2 * node + 1];
          if (u < a || u > c || v < b || v > d || (!square && showsOutline(node))) continue;
          const across = (u - left) * scale, down = (v - top) * scale;
          if (square || radius < 1.5) {
            pen.fillRect(across - radius, down - radius, 2 * radius, 2 * radius);
            if (square) pen.strokeRect(across - radius, down - radius, 2 * radius, 2 * radius);
          } else {
            pen.beginPath(); pen.arc(across, down, radius, 0, 2 * Math.PI); pen.fill(); pen.stroke();
          }
        }
      };
      stroke({ arcs: everyArc, colour: data.warnings ? colours.left_out : colours.network, width: 2 });
      outline(plan.left, colours.left_out);
      outline(plan.served, colours.bound);
      outline(plan.roots, colours.ink);
      for (const each of plan.strokes.filter(({ replaced }) => replaced)) stroke({ ...each, colour: colours.halo, width: each.width + 7 });
      // The links of a hub would merge into a disc, and hide the names.
      for (const each of plan.strokes) stroke(data.named && !plan.bill.length ? { ...each, colour: `${each.colour}77`, width: 0.5 * each.width } : each);
      if (data.named) mark(plan.heads, colours.tree, 3.5 * room * Math.sqrt(room));
      mark(plan.left, colours.left_out, 4 * room * Math.sqrt(room));
      mark(plan.served, colours.bound, 4.5 * room * Math.sqrt(room));
      mark(plan.roots.length > FEW_ROOTS ? plan.roots.filter((root) => !showsOutline(root)) : plan.roots, colours.ink, plan.roots.length > FEW_ROOTS ? 4.5 : 7, true);
      Object.assign(pen, { strokeStyle: colours.doubt, lineWidth: 2 });
      for (const spot of data.spots) {
        pen.beginPath(); pen.arc((places[2 * spot] - left) * scale, (places[2 * spot + 1] - top) * scale, 8, 0, 2 * Math.PI); pen.stroke();
      }
      if (data.named) {
        Object.assign(pen, { font: LETTERS, fillStyle: colours.ink, strokeStyle: "#f6f7f8", lineWidth: 3, lineJoin: "round" });
        for (const { text, u, v } of names(pen, scale)) {
          for (const how of ["strokeText", "fillText"]) pen[how](text, u - left * scale, v - top * scale);
        }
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
    for (const nodes of [plan.roots, sites, data.named ? plan.heads : []]) {
      for (const node of nodes) {
        const u = places[2 * node] - x, v = places[2 * node + 1] - y;
        if (u * u + v * v < least * least) [best, least] = [node, Math.hypot(u, v)];
      }
    }
    if (best >= 0) {
      const state = plan.roots.includes(best) ? "source" : data.warnings ? data.noun : plan.reached[best] ? "reached" : "left out";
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
    const shades = `linear-gradient(to right, rgb(${CHEAP}), rgb(${DEAR}))`;
    const ground = !surface ? [] : [
      key(shades, 24, 12, 0, "Cost of a metre", data.surface.costs.map(number).join(" to ")),
      ...(atob(data.surface.shades).includes("\0") ? [key(`rgb(${BARRIER})`, 24, 12, 0, "No way through")] : []),
    ];
    if (data.warnings) {
      return [
        key(colours.ink, 13, 13, 0, "Source", number(plan.roots.length)),
        key(colours.bound, 10, 10, 5, noun, number(data.siteCount)),
        ...(surface ? ground : [key(colours.left_out, 24, 2, 1, "Network")]),
        key(colours.doubt, 12, 12, 6, "Doubtful spot", number(data.spots.length)),
      ];
    }
    const lines = plan.bill.length ? plan.works.filter((work) => work === "replaced").map(() => key(colours.halo, 24, 9, 4, "Replaced by a larger size"))
      : plan.works.length ? plan.works.map((work) => key(colours[work], 24, 4, 2, capitalised(work)))
      : [key(colours.tree, 24, 4, 2, `Link, wider with the ${plan.carries}`)];
    return [
      key(colours.ink, 13, 13, 0, plan.roots.length > 1 ? "Sources" : "Source", plan.roots.length > 1 ? number(plan.roots.length) : ""),
      ...(data.siteCount ? [key(colours.bound, 10, 10, 5, `${noun} reached`, number(plan.served.length))] : []),
      ...(missed ? [key(colours.left_out, 9, 9, 5, `${noun} left out`, number(missed))] : []),
      ...lines,
      ...ground,
      ...(data.borders.length ? [key(colours.site, 24, 12, 0, "Allowed area")] : []),
      ...(data.obstacles.length ? [key(colours.obstacle, 24, 12, 0, "Obstacle")] : []),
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
    byId("figures").replaceChildren(...plan.figures.map(([name, value]) => element("div", element("dt", name), element("dd", value))));
    byId("proof").textContent = plan.proof;
    byId("bill").hidden = byId("billed").hidden = !plan.bill.length;
    byId("bill").replaceChildren(...plan.bill.map((cells, row) => {
      const sample = element("span"), [colour, width] = plan.billed[row - 1] ?? [];
      if (colour) Object.assign(sample.style, { background: colour, height: `${width + 1}px`, borderRadius: "4px" });
      const line = element("tr", ...[sample, ...cells].map((cell) => element(row ? "td" : "th", cell)));
      return Object.assign(line, { className: row && !colour ? "all" : "" });
    }));
    if (data.budgets) {
      byId("budget").textContent = amount(data.budgets[chosen], "cost");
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
  if (data.inputs.length) {
    byId("inputs").hidden = false;
    byId("inputs").lastChild.append(...data.inputs.flatMap(([name, value]) => [element("dt", name), element("dd", value)]));
  }
  if (data.geographic) L.control.scale({ imperial: false }).addTo(map);
  if (data.geographic && data.tiles) {
    const link = (text, href) => (href ? Object.assign(element("a", text), { href, target: "_blank", rel: "noopener" }) : text);
    const attribution = element("span", ...data.tiles.credit.map((part) => link(...part))).innerHTML;
    const tiles = L.tileLayer(data.tiles.address, { attribution, maxNativeZoom: 19, maxZoom: 22, opacity: 0.55 });
    const [box, name, remark] = byId("base").children;
    name.textContent = data.tiles.osm ? "OpenStreetMap (online)" : "Base map (online)";
    // A page that is opened as a file sends no Referer, without which OpenStreetMap allows no use of its tiles.
    box.disabled = data.tiles.osm && !document.baseURI.startsWith("http");
    if (box.disabled) remark.textContent = "Its terms allow this only when a web server shows the page.";
    byId("base").hidden = false;
    box.onchange = () => (box.checked ? tiles.addTo(map) : tiles.remove());
  }
  show(last);
  map.fitBounds([located(...corner), located(...extent)], { padding: data.named ? [70, 30] : [30, 30], maxZoom: data.geographic ? 19 : 4 });
  drawing.addTo(map);
})();
