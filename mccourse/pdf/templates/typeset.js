// Only what Sphinx marked as mathematics is typeset, so a dollar or a backslash in code is safe.
window.MathJax = {
  startup: { elements: [".math"] },
  options: { enableAssistiveMml: false, enableMenu: false },
  chtml: { matchFontHeight: false },
};

const SMALLEST_SCALE = 0.6; // any smaller could not be read
const all = (selector) => [...document.querySelectorAll(selector)];

// Returns a list of what could not be printed whole.
async function typeset() {
  if (!MathJax.startup.promise) return ["MathJax did not load"];
  await MathJax.startup.promise;
  document.body.getBoundingClientRect(); // the fonts are not asked for until there is a layout
  await document.fonts.ready;
  shrinkToFit(all("div.math, table"));

  const anchorOf = (link) => document.getElementById(link.getAttribute("href").slice(1));
  const edge = document.body.getBoundingClientRect().right + 1;
  const boxes = "div.math mjx-math, span.math, table, pre, img, code, a, dt";
  const faults = {
    "a picture did not load": all("img").filter((image) => !image.naturalWidth),
    "a formula has an error": all("mjx-merror, mjx-mtext[style*='red']"),
    "a link leads nowhere": all("a[href^='#']").filter((link) => !anchorOf(link)),
    "too wide for the paper": all(boxes).filter((box) => box.getBoundingClientRect().right > edge),
  };
  return Object.entries(faults).flatMap(([fault, found]) => found.map((e) => describe(e, fault)));
}

function shrinkToFit(boxes) {
  // All are measured before any is changed, or each change would lay out the whole book again.
  const scales = boxes.map((box) => {
    const content = box.querySelector(":scope > mjx-container > mjx-math") ?? box;
    const room = box.matches("table") ? box.parentElement : box;
    return room.clientWidth / content.getBoundingClientRect().width;
  });
  boxes.forEach((box, i) => {
    if (scales[i] < 0.999) box.style.zoom = Math.max(SMALLEST_SCALE, 0.98 * scales[i]);
  });
}

function describe(element, fault) {
  const formula = element.closest(".math");
  const source = formula && MathJax.startup.document.getMathItemsWithin(formula)[0]?.math;
  const text = (source || element.alt || element.textContent).trim().slice(0, 60);
  return `${element.closest("article")?.dataset.path ?? "contents"}: ${fault}: ${text}`;
}

function fillInPages(pages) {
  for (const folio of all(".folio")) {
    folio.textContent = pages[folio.parentElement.getAttribute("href").slice(1)] ?? "";
  }
}
