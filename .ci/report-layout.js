// Measures each of `reports` (base64) in the browser, and writes what is wrong into #verdict. See .ci/report.
const faults = [];
let charts = 0;

const overlap = (a, b) => Math.min(a.right, b.right) - Math.max(a.left, b.left) > 1 && Math.min(a.bottom, b.bottom) - Math.max(a.top, b.top) > 2;
const within = (a, b) => a.left >= b.left - 1 && a.right <= b.right + 1 && a.top >= b.top - 1 && a.bottom <= b.bottom + 1;
const isData = shape => /#0072B2|#009E73|#D55E00|#1A1A1A/i.test(`${shape.getAttribute("fill")} ${shape.getAttribute("stroke")}`);

function measure(page, fault) {
  if (page.documentElement.scrollWidth > page.documentElement.clientWidth) fault("the page scrolls sideways");
  if (!page.querySelector(".finding")) fault("there is no finding");
  if (page.querySelector("script, [src], [onclick], [href]:not([href^='#'])")) fault("the page runs or fetches something");

  for (const figure of page.querySelectorAll("figure")) {
    const shown = [...figure.querySelectorAll("svg")].filter(svg => svg.getBoundingClientRect().width > 0);
    if (shown.length === 0) fault(`${figure.id} shows nothing`);
    for (const svg of shown) {
      charts++;
      const frame = svg.getBoundingClientRect();
      const labels = [...svg.querySelectorAll("text")].map(text => ({ text: text.textContent, box: text.getBoundingClientRect() }));

      // Shapes above the top of the upright axis are the legend's.
      const top = Math.min(...[...svg.querySelectorAll("path[stroke='#707070']")].map(axis => axis.getBoundingClientRect())
        .filter(box => box.height > 30).map(box => box.top));
      const marks = [...svg.querySelectorAll("path, ellipse, rect")].filter(shape => isData(shape) && shape.getBoundingClientRect().bottom > top);
      if (marks.length === 0 || labels.length < 3) fault(`${figure.id} has an empty chart`);
      labels.forEach((label, i) => {
        if (!within(label.box, frame)) fault(`${figure.id} clips "${label.text}"`);
        if (Math.min(label.box.width, label.box.height) < 10 && label.text.length > 3) fault(`${figure.id} shrinks "${label.text}"`);
        labels.slice(0, i).filter(other => overlap(label.box, other.box))
          .forEach(other => fault(`${figure.id} has "${label.text}" on "${other.text}"`));
      });
    }
  }
}

const frames = reports.flatMap((report, index) => [1200, 360].map(width => {
  const frame = document.createElement("iframe");
  frame.style = `width: ${width}px; height: 800px; border: 0`;
  frame.srcdoc = new TextDecoder().decode(Uint8Array.from(atob(report), letter => letter.charCodeAt(0)));
  document.body.append(frame);
  return () => measure(frame.contentDocument, text => faults.push(`report ${index + 1} at ${width} px: ${text}`));
}));

addEventListener("load", () => {
  frames.forEach(check => check());
  document.getElementById("verdict").textContent = [...faults, `${faults.length} faults in ${charts} charts`].join("\n");
});
