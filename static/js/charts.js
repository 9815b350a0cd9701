// Draws each {% chart %} on the page, and each one that htmx brings in later.
(() => {
  const config = {
    displaylogo: false,
    showSendToCloud: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
  };
  const started = new WeakSet();

  // A plot follows its box, which also changes when a closed <details> opens.
  const boxes = new ResizeObserver((entries) => {
    for (const { target, contentRect } of entries) {
      if (!contentRect.width) continue;
      if (target.data) {
        Plotly.Plots.resize(target);
      } else {
        const figure = JSON.parse(target.parentElement.querySelector("script").textContent);
        Plotly.newPlot(target, figure.data, figure.layout, config);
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
