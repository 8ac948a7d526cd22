// Draws the field and a layout of sensors on a canvas. `scene` comes from report/scene.py.

function unpack(text, Type = Float32Array) {
  const characters = atob(text);
  const bytes = new Uint8Array(characters.length);
  for (let i = 0; i < bytes.length; i++) bytes[i] = characters.charCodeAt(i);
  return new Type(bytes.buffer);
}

function trace(path, points, from = 0, to = points.length / 2) {
  path.moveTo(points[2 * from], points[2 * from + 1]);
  for (let i = from + 1; i < to; i++) path.lineTo(points[2 * i], points[2 * i + 1]);
  return path;
}

/** Return a colour for each whole percentage of a battery. */
function batteryColours(stops) {
  const channels = stops.map((hex) => [1, 3, 5].map((at) => parseInt(hex.slice(at, at + 2), 16)));
  return Array.from({ length: 101 }, (_, percent) => {
    const place = (percent / 100) * (stops.length - 1);
    const [low, high] = [channels[Math.floor(place)], channels[Math.ceil(place)]];
    return `rgb(${low.map((value, i) => Math.round(value + (place % 1) * (high[i] - value)))})`;
  });
}

const scene = JSON.parse(document.getElementById("scene").textContent);
const colours = { ...scene.colours, battery: batteryColours(scene.colours.battery) };
const count = scene.ids.length;
const mobile = unpack(scene.mobile, Uint8Array);
const range = unpack(scene.range);
const [outline, region, low] = ["outline", "region", "low"].map((name) =>
  scene.field[name].reduce((path, ring) => trace(path, unpack(ring)), new Path2D()),
);
const importance = new Image();
const tracks = {
  ...scene.tracks,
  offsets: unpack(scene.tracks.offsets, Uint32Array),
  times: unpack(scene.tracks.times),
  points: unpack(scene.tracks.points),
};

function footprintsOf(packed) {
  const corners = unpack(packed.corners);
  const firsts = unpack(packed.firsts, Uint32Array);
  return Array.from({ length: count }, (_, sensor) =>
    trace(new Path2D(), corners.subarray(2 * firsts[sensor], 2 * firsts[sensor + 1])),
  );
}

function layoutOf(packed) {
  return {
    ...packed,
    positions: unpack(packed.positions),
    charge: unpack(packed.charge, Uint8Array),
    cutOff: unpack(packed.cutOff, Uint8Array),
    links: unpack(packed.links),
    load: unpack(packed.load),
    footprints: packed.footprints && footprintsOf(packed.footprints),
  };
}

class FieldMap {
  static MARGIN = 10; // px around the field
  static FOOT = 20; // px under it, for the scale bar

  /** `layers` may hold `disks`, `paths`, and `fullLoad`: the load of the widest route. */
  constructor(canvas, layout, layers) {
    Object.assign(this, { canvas, layout, layers, pen: canvas.getContext("2d") });
    for (const type of ["pointermove", "pointerdown"]) {
      canvas.addEventListener(type, (event) => this.describe(event));
    }
  }

  draw() {
    const { layers } = this;
    this.fit();
    this.fill(region, colours.ground);
    if (layers.disks) this.drawDisks();
    this.drawImportance();
    this.drawCoronas();
    const beyond = new Path2D(outline); // painted over, which is far quicker than clipping
    const far = (this.canvas.width + this.canvas.height + 2000) * this.pixel;
    beyond.rect(-far, -far, 2 * far, 2 * far);
    this.fill(beyond, colours.ground);
    const walls = new Path2D(outline);
    walls.addPath(region);
    this.fill(walls, colours.obstacle);
    this.fill(low, colours.low);
    this.stroke(outline, colours.faint, 1.2);
    if (layers.paths) this.drawPaths();
    if (layers.fullLoad) this.drawRoutes();
    if (!layers.fullLoad || count <= 5000) this.drawSensors();
    for (const sink of scene.sinks) this.drawSink(sink);
    this.drawScale();
  }

  /** Size the canvas, and let the pen work in metres with north up. */
  fit() {
    const { MARGIN, FOOT } = FieldMap;
    const [wide, high] = scene.field.size;
    const width = Math.max(this.canvas.clientWidth, 100);
    const scale = Math.min((width - 2 * MARGIN) / wide, Math.min(1.3 * width, 600) / high);
    const density = window.devicePixelRatio;
    this.pixel = 1 / scale;
    this.corner = [(width - wide * scale) / 2, MARGIN + high * scale];
    this.canvas.width = width * density;
    this.canvas.height = (this.corner[1] + MARGIN + FOOT) * density;
    this.pen.scale(density, density);
    this.pen.transform(scale, 0, 0, -scale, ...this.corner);
    this.pen.lineCap = this.pen.lineJoin = "round";
    const roomy = 0.2 * Math.sqrt(scene.field.area / count);
    this.dot = Math.max(scene.bodyRadius, Math.min(roomy, 6 * this.pixel), 0.8 * this.pixel);
    if (this.layers.fullLoad) this.dot *= 0.6;
  }

  fill(path, colour) {
    this.pen.fillStyle = colour;
    this.pen.fill(path, "evenodd");
  }

  stroke(path, colour, pixels, dashes = []) {
    this.pen.strokeStyle = colour;
    this.pen.lineWidth = pixels * this.pixel;
    this.pen.setLineDash(dashes.map((length) => length * this.pixel));
    this.pen.stroke(path);
  }

  /** Fill a sensor or its disk. Specks are plain squares, which are much quicker. */
  spot(sensor, radius, square = false, rim = 0) {
    const { pen } = this;
    const [x, y] = [this.layout.positions[2 * sensor], this.layout.positions[2 * sensor + 1]];
    const half = 0.89 * radius; // of the square with the disk's area
    if (!rim && radius < 3 * this.pixel && count > 2000) {
      pen.fillRect(x - half, y - half, 2 * half, 2 * half);
      return;
    }
    pen.beginPath();
    if (square) pen.rect(x - half, y - half, 2 * half, 2 * half);
    else pen.arc(x, y, radius, 0, 2 * Math.PI);
    pen.fill();
    if (rim) {
      pen.lineWidth = rim;
      pen.stroke();
    }
  }

  /** Shade what is seen. Footprints that walls cut are known only where the sensors stand. */
  drawDisks() {
    const { footprints, moving } = this.layout;
    if (footprints && moving) return;
    for (const cutOff of [1, 0]) {
      this.pen.fillStyle = cutOff ? colours.unheard : colours.covered;
      for (let sensor = 0; sensor < count; sensor++) {
        if (this.layout.cutOff[sensor] !== cutOff) continue;
        if (footprints) this.pen.fill(footprints[sensor]);
        else this.spot(sensor, range[sensor]);
      }
    }
  }

  drawImportance() {
    if (importance.naturalWidth) {
      const [west, south, east, north] = scene.field.importanceBox;
      this.pen.save();
      this.pen.scale(1, -1);
      this.pen.drawImage(importance, west, -north, east - west, north - south);
      this.pen.restore();
    }
    const marks = trace(new Path2D(), unpack(scene.field.barrier));
    const targets = unpack(scene.field.targets);
    const arm = 7 * this.pixel;
    for (let i = 0; i < targets.length; i += 2) {
      const [x, y] = targets.subarray(i, i + 2);
      trace(trace(marks, [x - arm, y, x + arm, y]), [x, y - arm, x, y + arm]);
    }
    this.stroke(marks, colours.importance, 2);
  }

  drawCoronas() {
    const { coronas, coronaWidth } = this.layout;
    if (coronaWidth < 10 * this.pixel) return;
    const borders = new Path2D();
    for (const sink of scene.sinks) {
      for (let corona = 1; corona < coronas; corona++) {
        // Of each circle, keep the part to which no other sink is nearer.
        const radius = corona * coronaWidth;
        let drawing = false;
        for (let step = 0; step <= 180; step++) {
          const angle = (step * Math.PI) / 90;
          const [x, y] = [sink[0] + radius * Math.cos(angle), sink[1] + radius * Math.sin(angle)];
          const own = scene.sinks.every(([sx, sy]) => Math.hypot(x - sx, y - sy) > 0.999 * radius);
          if (own) borders[drawing ? "lineTo" : "moveTo"](x, y);
          drawing = own;
        }
      }
    }
    this.stroke(borders, `${colours.faint}99`, 0.8, [3, 4]);
  }

  drawPaths() {
    const paths = new Path2D();
    for (let sensor = 0; sensor < count; sensor += Math.ceil(count / 2000)) {
      trace(paths, tracks.points, tracks.offsets[sensor], tracks.offsets[sensor + 1]);
    }
    this.stroke(paths, `${colours.faint}${count > 200 ? "44" : "99"}`, count > 200 ? 0.6 : 1);
  }

  drawRoutes() {
    const { pen } = this;
    const { links, load } = this.layout;
    const widest = Math.min(7 * this.pixel, Math.max(2.2 * this.dot, 4 * this.pixel));
    pen.setLineDash([]);
    pen.strokeStyle = `${colours.route}88`;
    load.forEach((messages, link) => {
      pen.lineWidth = widest * Math.max(0.06, Math.sqrt(messages / this.layers.fullLoad));
      pen.beginPath();
      trace(pen, links.subarray(4 * link, 4 * link + 4));
      pen.stroke();
    });
  }

  /** Draw the fullest first, and the nearly empty large enough to be found in any crowd. */
  drawSensors() {
    const { pen, dot, pixel } = this;
    const { charge, cutOff } = this.layout;
    pen.setLineDash([]);
    pen.strokeStyle = colours.ink;
    const rim = dot > 2 * pixel ? pixel / 2 : 0;
    const byCharge = colours.battery.map(() => []);
    charge.forEach((left, sensor) => byCharge[left].push(sensor));
    for (let left = 100; left >= 0; left--) {
      pen.fillStyle = this.layers.fullLoad ? colours.ink : colours.battery[left];
      const radius = left < 10 && !this.layers.fullLoad ? Math.max(dot, 2 * pixel) : dot;
      for (const sensor of byCharge[left]) {
        if (!cutOff[sensor]) this.spot(sensor, radius, !mobile[sensor], rim);
      }
    }
    pen.fillStyle = colours.ground;
    cutOff.forEach((cut, sensor) => cut && this.spot(sensor, dot, !mobile[sensor], dot / 3));
  }

  drawSink([x, y]) {
    const size = 8 * this.pixel;
    const sink = trace(new Path2D(), [x - size, y, x, y + size, x + size, y, x, y - size]);
    sink.closePath();
    this.fill(sink, colours.ink);
    this.stroke(sink, colours.ground, 1.5);
  }

  drawScale() {
    const power = 10 ** Math.floor(Math.log10(70 * this.pixel));
    const metres = power * ([5, 2].find((step) => step * power <= 70 * this.pixel) ?? 1);
    const y = -19 * this.pixel;
    this.stroke(trace(new Path2D(), [0, y, metres, y]), colours.faint, 2);
    this.pen.scale(this.pixel, -this.pixel);
    this.pen.font = "12px system-ui, sans-serif";
    this.pen.fillStyle = colours.faint;
    this.pen.fillText(`${+metres.toPrecision(1)} m`, metres / this.pixel + 6, 23);
  }

  /** Name the sensor nearest to the pointer, under the map. */
  describe(event) {
    const { positions, charge, cutOff } = this.layout;
    const x = (event.offsetX - this.corner[0]) * this.pixel;
    const y = (this.corner[1] - event.offsetY) * this.pixel;
    const gap = (sensor) => Math.hypot(positions[2 * sensor] - x, positions[2 * sensor + 1] - y);
    let nearest = 0;
    for (let sensor = 1; sensor < count; sensor++) if (gap(sensor) < gap(nearest)) nearest = sensor;
    const place = scene.origin.map((low, axis) => (low + positions[2 * nearest + axis]).toFixed(2));
    this.canvas.nextElementSibling.textContent =
      `${scene.ids[nearest]} at (${place.join(", ")}): ${charge[nearest]}% left` +
      (cutOff[nearest] ? ", cut off" : "");
  }
}
