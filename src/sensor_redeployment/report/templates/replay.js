// Sets up the maps, and the slider that replays first the move and then the rounds of traffic.

const [before, after] = [layoutOf(scene.before), layoutOf(scene.after)];
const charges = unpack(scene.charges, Uint8Array);
const element = (id) => document.getElementById(id);
const slider = element("time");
const moveShare = tracks.duration === 0 ? 0 : after.rounds === 0 ? 1 : 0.4; // of the slider
const PLAY_SECONDS = 10;

function positionsAt(time) {
  const positions = new Float32Array(2 * count);
  const { offsets, times, points } = tracks;
  for (let sensor = 0; sensor < count; sensor++) {
    let next = offsets[sensor];
    while (next < offsets[sensor + 1] - 1 && times[next] < time) next++;
    const last = Math.max(offsets[sensor], next - 1);
    const span = times[next] - times[last];
    const share = span > 0 ? Math.min(1, (time - times[last]) / span) : 1;
    for (const axis of [0, 1]) {
      const from = points[2 * last + axis];
      positions[2 * sensor + axis] = from + share * (points[2 * next + axis] - from);
    }
  }
  return positions;
}

/** Return the battery percentages at a share of the network's life. */
function chargeAt(share) {
  const place = share * (charges.length / count - 1);
  const [earlier, later] = [Math.floor(place) * count, Math.ceil(place) * count];
  return new Uint8Array(count).map((_, sensor) => {
    const from = charges[earlier + sensor];
    return Math.round(from + (place % 1) * (charges[later + sensor] - from));
  });
}

function showMove(share) {
  const time = share * tracks.duration;
  const charge = chargeAt(0).map((left) => Math.round(100 + share * (left - 100)));
  const cutOff = new Uint8Array(count);
  replay.layout = { ...after, positions: positionsAt(time), charge, cutOff, moving: true };
  return `Moving: ${time.toFixed(1)} of ${tracks.duration.toFixed(1)} ${tracks.unit}`;
}

function showTraffic(share) {
  replay.layout = { ...after, charge: chargeAt(share) };
  const [now, end] = [Math.round(share * after.rounds), after.rounds];
  return `Round ${now.toLocaleString("en")} of ${end.toLocaleString("en")}`;
}

function showMoment() {
  const share = slider.valueAsNumber;
  const moving = share < moveShare || moveShare === 1;
  const life = moving ? 0 : (share - moveShare) / (1 - moveShare);
  const moment = moving ? showMove(share / moveShare) : showTraffic(life);
  element("moment").textContent = moment;
  slider.setAttribute("aria-valuetext", moment);
  element("replay").style.setProperty("--cursor", `${100 * life}%`);
  replay.layers.paths = moving;
  replay.draw();
}

let frameRequest = null;

function pause() {
  cancelAnimationFrame(frameRequest);
  frameRequest = null;
  element("play").textContent = "Play";
}

function play() {
  const from = slider.valueAsNumber < 1 ? slider.valueAsNumber : 0;
  const began = performance.now();
  const frame = () => {
    slider.value = from + (performance.now() - began) / (1000 * PLAY_SECONDS);
    showMoment();
    if (slider.valueAsNumber < 1) frameRequest = requestAnimationFrame(frame);
    else pause();
  };
  element("play").textContent = "Pause";
  frame();
}

const heaviest = (layout) => layout.load.reduce((most, load) => Math.max(most, load), 0);
const fullLoad = Math.max(heaviest(before), heaviest(after)) || 1;
const replay = new FieldMap(element("replay-map"), after, { disks: true });
const maps = [
  new FieldMap(element("map-before"), before, { disks: true }),
  new FieldMap(element("map-after"), after, { disks: true }),
  new FieldMap(element("routes-before"), before, { fullLoad }),
  new FieldMap(element("routes-after"), after, { fullLoad }),
];

let drawnWidth = null;

function drawAll() {
  drawnWidth = window.innerWidth;
  maps.forEach((map) => map.draw());
  showMoment();
}

slider.addEventListener("input", () => {
  pause();
  showMoment();
});
element("play").addEventListener("click", () => (frameRequest === null ? play() : pause()));
window.addEventListener("resize", () => window.innerWidth !== drawnWidth && drawAll());
importance.onload = drawAll;
if (scene.field.importance) importance.src = scene.field.importance;
else drawAll();
