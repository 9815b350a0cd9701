// Draws each {% chart %} on the page, and each one that htmx brings in later.
(() => {
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  const started = new WeakSet();

  // A point's customdata is the address of its readings. Only roles that may see them are given one.
  function followPoints(plot) {
    const address = ({ points }) => points.find((point) => typeof point.customdata === "string")?.customdata;
    plot.on("plotly_hover", (hover) => plot.classList.toggle("on-link", Boolean(address(hover))));
    plot.on("plotly_unhover", () => plot.classList.remove("on-link"));
    plot.on("plotly_click", (click) => {
      if (!address(click)) return;
      if (click.event.ctrlKey || click.event.metaKey) window.open(address(click));
      else window.location.assign(address(click));
    });
  }

  // A plot follows its box, which also changes when a closed <details> opens.
  const boxes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      if (!contentRect.width) continue;
      if (target.data) {
        Plotly.Plots.resize(target);
      } else {
        const figure = JSON.parse(target.parentElement.querySelector("script").textContent);
        Plotly.newPlot(target, figure.data, figure.layout, config).then(followPoints);
      }
    }
  });

  function drawAll() {
    for (const plot of document.querySelectorAll("[data-chart] > .chart")) {
      if (!started.has(plot)) boxes.observe(plot);
      started.add(plot);
    }
  }

  document.addEventListener("htmx:load", drawAll);
  document.addEventListener("htmx:beforeCleanupElement", ({ target }) => {
    if (!started.has(target)) return;
    boxes.unobserve(target);
    Plotly.purge(target);
  });
  drawAll();
})();
