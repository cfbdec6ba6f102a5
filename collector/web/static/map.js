// Pans and zooms a map by resizing its canvas, so that marks keep their size and more names find room.
const WIDEST_PX = 9000;
const maps = new WeakMap();

export function attachMaps() {
  for (const viewport of document.querySelectorAll(".viewport")) {
    if (!maps.has(viewport)) maps.set(viewport, { zoom: attach(viewport) });
    const map = maps.get(viewport);
    const kept = map.sheet === viewport.dataset.sheet ? d3.zoomTransform(viewport) : d3.zoomIdentity;
    map.sheet = viewport.dataset.sheet;
    d3.select(viewport).call(map.zoom.transform, kept);
  }
}

function attach(viewport) {
  const zoomed = () => d3.zoomTransform(viewport).k > 1;
  const zoom = d3.zoom()
    // The wheel, and one finger on a whole map, still scroll the page.
    .filter((event) => {
      if (event.type === "wheel") return event.ctrlKey || event.metaKey;
      return event.type === "touchstart" ? zoomed() || event.touches.length > 1 : !event.button;
    })
    .wheelDelta((event) => -Math.sign(event.deltaY) * Math.min(Math.abs(event.deltaY) / 50, 0.4))
    .on("zoom", ({ transform: { x, y, k } }) => {
      const size = `${100 * k}%`;
      Object.assign(viewport.firstElementChild.style, { left: `${x}px`, top: `${y}px`, width: size, height: size });
      viewport.classList.toggle("zoomed", k > 1);
      viewport.style.touchAction = k > 1 ? "none" : "pan-y";
    });
  new ResizeObserver(() => {
    const { clientWidth: width, clientHeight: height } = viewport;
    if (!width) return;
    zoom.scaleExtent([1, WIDEST_PX / width]).translateExtent([[0, 0], [width, height]]);
    d3.select(viewport).call(zoom.scaleBy, 1);
  }).observe(viewport);
  d3.select(viewport).call(zoom);
  return zoom;
}

document.addEventListener("click", ({ target }) => {
  if (!target.matches("button[data-zoom]")) return;
  const viewport = target.closest(".map").querySelector(".viewport");
  const box = viewport.getBoundingClientRect();
  const ringed = viewport.querySelector(".ringed .halo")?.getBoundingClientRect();
  const [x, y] = ringed ? [ringed.x + ringed.width / 2 - box.x, ringed.y + ringed.height / 2 - box.y] : [-1, -1];
  const inSight = x >= 0 && y >= 0 && x <= box.width && y <= box.height;
  d3.select(viewport).call(maps.get(viewport).zoom.scaleBy, Number(target.dataset.zoom), inSight ? [x, y] : undefined);
});
