// Plays the tracked frames from sheets of JPEG tiles, and draws each frame's outline over them.
(() => {
  const started = new WeakSet();
  const CANVAS_PX = 900;

  function start(player) {
    const clip = JSON.parse(player.querySelector("script").textContent);
    const [canvas, button, slider, speed, outlined, status] = [
      "canvas", "button", "[type=range]", "select", "[type=checkbox]", "[data-status]",
    ].map((selector) => player.querySelector(selector));
    const zoom = CANVAS_PX / Math.max(clip.width, clip.height);
    Object.assign(canvas, { width: zoom * clip.width, height: zoom * clip.height });
    const pen = canvas.getContext("2d");
    const sheets = new Map();
    let playing = null;

    function sheet(number) {
      if (!sheets.has(number)) {
        const get = async (address) => {
          const response = await fetch(`${address}?sheet=${number}`, { redirect: "error" });
          if (!response.ok) throw new Error(response.statusText);
          return response;
        };
        sheets.set(number, Promise.all([
          get(clip.images).then((response) => response.blob()).then((blob) => createImageBitmap(blob)),
          get(clip.outlines).then((response) => response.json()),
        ]).catch(() => void sheets.delete(number)));
      }
      return sheets.get(number);
    }

    async function show(frame) {
      slider.value = frame;
      const [number, tile] = [Math.floor(frame / clip.frames_a_sheet), frame % clip.frames_a_sheet];
      const next = (number + 1) % Math.ceil(clip.frames / clip.frames_a_sheet);
      for (const kept of sheets.keys()) if (Math.abs(kept - number) > 1 && kept !== next) sheets.delete(kept);
      const [loaded] = [await sheet(number), sheet(next)];
      if (slider.valueAsNumber !== frame) return;
      if (!loaded) {
        play(false);
        status.textContent = "The frames could not be loaded. Reload the page.";
        return;
      }
      const [image, outlines] = loaded;
      const corner = [(tile % clip.columns) * clip.width, Math.floor(tile / clip.columns) * clip.height];
      pen.drawImage(image, ...corner, clip.width, clip.height, 0, 0, canvas.width, canvas.height);
      if (outlined.checked) outlines[tile]?.forEach(trace);
      status.textContent = slider.ariaValueText =
        `Frame ${frame}, ${(frame / clip.rate_hz).toFixed(2)} s${outlines[tile] ? "" : ", not tracked"}`;
    }

    function trace(curve) {
      Object.assign(pen, { strokeStyle: "#ffd23f", lineWidth: 3, lineJoin: "round" });
      pen.beginPath();
      for (const [x, y] of curve) pen.lineTo(zoom * x, zoom * y);
      if (clip.closed) pen.closePath();
      pen.stroke();
    }

    async function play(wanted) {
      const run = (playing = wanted ? {} : null);
      button.textContent = wanted ? "Pause" : "Play";
      let [position, before] = [slider.valueAsNumber, performance.now()];
      while (run && playing === run && player.isConnected) {
        await new Promise(requestAnimationFrame);
        const now = performance.now();
        // A wait for the network pauses the clip, and skips nothing.
        position = (position + (Math.min(now - before, 100) / 1000) * clip.rate_hz * speed.value) % clip.frames;
        before = now;
        if (playing === run && Math.floor(position) !== slider.valueAsNumber) await show(Math.floor(position));
      }
    }

    function seek(frame) {
      play(false);
      show(frame);
    }

    button.addEventListener("click", () => play(!playing));
    slider.addEventListener("input", () => seek(slider.valueAsNumber));
    outlined.addEventListener("change", () => show(slider.valueAsNumber));
    document.querySelector("[data-seek]")?.addEventListener("click", ({ target }) => seek(Number(target.dataset.seek)));
    show(0);
  }

  function startAll() {
    for (const player of document.querySelectorAll("[data-player]")) {
      if (!started.has(player)) start(player);
      started.add(player);
    }
  }

  document.addEventListener("htmx:load", startAll);
  startAll();
})();
