// The theme leaves the book's title outside every landmark that a screen reader can jump to.
document.addEventListener("DOMContentLoaded", () => {
  const title = document.querySelector(".navbar-brand")?.parentElement;
  title?.setAttribute("role", "navigation");
  title?.setAttribute("aria-label", "Front page");
});

// Give each picture a button that enlarges it. The style sheet shows it on a phone only.
document.addEventListener("DOMContentLoaded", () => {
  for (const image of document.querySelectorAll(".epilab-figure > img")) {
    const box = Object.assign(document.createElement("div"), { className: "picture" });
    const button = Object.assign(document.createElement("button"), {
      className: "enlarge",
      textContent: "Enlarge",
    });
    button.addEventListener("click", () => {
      button.textContent = box.classList.toggle("enlarged") ? "Fit to the page" : "Enlarge";
    });
    image.replaceWith(box, button);
    box.append(image);
  }
});

// Let wide formulas scroll, and let the keyboard reach everything that scrolls.
window.addEventListener("load", async () => {
  const article = document.querySelector(".bd-article");
  if (!article) return;
  await window.MathJax?.startup?.promise;

  function update() {
    // MathJax cannot break a formula within a line, so one that is too long gets its own.
    const width = (element) => element.getBoundingClientRect().width;
    const punctuation = 12; // pixels
    const inline = [...article.querySelectorAll("span.math:not(table *)")];
    const tooWide = inline.map((math) => {
      const formula = math.querySelector("mjx-math");
      const room = width(math.closest("p, li, dt, dd, div")) - punctuation;
      return formula !== null && width(formula) > room;
    });
    inline.forEach((math, index) => math.classList.toggle("too-wide", tooWide[index]));

    const boxes = article.querySelectorAll(
      "pre, div.math, .too-wide, .text_html, .text_html div, .pst-scrollable-table-container",
    );
    const scrolling = [...boxes].filter((box) => box.scrollWidth > box.clientWidth + 1);
    for (const box of scrolling) box.tabIndex = 0;
  }

  new ResizeObserver(() => requestAnimationFrame(update)).observe(article);
});
