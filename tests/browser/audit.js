// What test_pages.py asks of a page. Each function returns a list of faults.
window.audit = (() => {
  const COLOUR_RULES = ["color-contrast", "link-in-text-block"]; // all that dark mode can change
  const main = document.querySelector("article, .bd-search-container");
  const all = (selector) => [...main.querySelectorAll(selector)];
  const name = (fault) => (element) => `${fault}: ${element.outerHTML.slice(0, 150)}`;
  const pause = (milliseconds) => new Promise((done) => setTimeout(done, milliseconds));

  // What is folded must be as sound as the rest.
  async function unfold() {
    for (const fold of all("details")) fold.open = true;
    for (const button of all(".toggle-button-hidden")) button.click();
    await document.fonts.ready;
    dispatchEvent(new Event("resize")); // the theme then gives tab stops to boxes that scroll
    await pause(400);
  }

  function content() {
    const hasRawMaths = (p) =>
      [...p.childNodes].some((node) => node.nodeType === Node.TEXT_NODE && node.data.includes("$"));
    const { scrollWidth, clientWidth } = document.documentElement;
    return [
      ...all(".math:not(:has(mjx-container))").map(name("not typeset")),
      // MathJax shows an unknown command in red, and not as an error.
      ...all("mjx-merror, mjx-mtext[style*='red']").map(name("MathJax error")),
      ...all("p").filter(hasRawMaths).map(name("stray dollar")),
      ...[...document.images].filter((image) => !image.naturalWidth).map(name("broken image")),
      ...(scrollWidth > clientWidth ? [`scrolls sideways: ${scrollWidth} px`] : []),
    ];
  }

  // On a dark page a figure needs its own opaque light ground, some ink, and no dimming.
  function figures() {
    const canvas = new OffscreenCanvas(200, 100).getContext("2d", { willReadFrequently: true });
    const isLegible = (image) => {
      canvas.clearRect(0, 0, 200, 100);
      canvas.drawImage(image, 0, 0, 200, 100);
      const { data } = canvas.getImageData(0, 0, 200, 100);
      const greens = data.filter((_, i) => i % 4 === 1);
      const isOpaque = data.every((value, i) => i % 4 < 3 || value === 255);
      const { filter, opacity } = getComputedStyle(image);
      const hasContrast = Math.max(...greens) - Math.min(...greens) > 128;
      return isOpaque && hasContrast && filter === "none" && opacity === "1";
    };
    const shown = all("img:not([hidden])").filter((image) => image.naturalWidth);
    return shown.filter((image) => !isLegible(image)).map(name("illegible figure"));
  }

  // axe takes seconds over a chapter's thousands of glyphs and tokens, which are all alike. This
  // leaves it each formula's box, at its size, and one token of each kind in each kind of block.
  function thin() {
    const formulas = all("mjx-container > mjx-math");
    const sizes = formulas.map((formula) => formula.getBoundingClientRect());
    const kind = (token) =>
      `${token.closest("details, .admonition, .cell > div, section").className} ${token.className}`;
    const kept = new Set(oneOfEach(all("pre span"), kind));
    formulas.forEach((formula, i) => {
      formula.replaceChildren();
      formula.style.cssText = `width: ${sizes[i].width}px; height: ${sizes[i].height}px`;
    });
    for (const spoken of all("mjx-assistive-mml")) spoken.remove();
    for (const token of all("pre span")) kept.has(token) || token.replaceWith(...token.childNodes);
    for (const block of all("pre")) block.normalize();
  }

  // axe passes over what is out of sight, so a sample must be in sight if any of its kind is.
  function oneOfEach(elements, kind) {
    const inSight = (e) => e.checkVisibility() && e.getBoundingClientRect().right < innerWidth - 40;
    const ranked = [...elements.filter((e) => !inSight(e)), ...elements.filter(inSight)];
    return [...new Map(ranked.map((element) => [kind(element), element])).values()];
  }

  // Contrast is the slowest rule, and is the same for all text of one colour, size and ground.
  function contrast() {
    for (const animation of document.getAnimations()) animation.finish();
    const hasText = (e) => [...e.childNodes].some((n) => n.nodeName === "#text" && n.data.trim());
    const look = (element) => {
      const { color, fontSize, fontWeight } = getComputedStyle(element);
      const layers = new Set([color, fontSize, fontWeight]);
      for (let layer = element; layer !== main; layer = layer.parentElement) {
        const { backgroundColor, opacity } = getComputedStyle(layer);
        layers.add(`${backgroundColor} ${opacity}`);
      }
      return [...layers].join();
    };
    const samples = oneOfEach(all("*").filter(hasText), look);
    return violations([...samples, ...all("a")], { runOnly: COLOUR_RULES });
  }

  function otherRules() {
    const rules = Object.fromEntries(COLOUR_RULES.map((rule) => [rule, { enabled: false }]));
    return violations(main, { rules });
  }

  async function violations(elements, choice) {
    // Preloading serves rules about audio and rotation, and asks for style sheets in wrong places.
    const options = { ...choice, preload: false, resultTypes: ["violations"] };
    return (await axe.run(elements, options)).violations
      .filter(({ impact }) => impact === "serious" || impact === "critical")
      .flatMap(({ id, nodes }) =>
        nodes.map((node) => `${id}: ${node.html.slice(0, 150)} ${node.failureSummary}`),
      );
  }

  return { unfold, content, figures, thin, contrast, otherRules };
})();
