// Explains a term on hover, tap or focus: one bubble for the whole page.

if (!globalThis.ieitTip) {
  const tip = (globalThis.ieitTip = Object.assign(document.createElement("div"), { className: "ieit-tip", role: "tooltip" }));

  /** A control's label cannot carry its meaning, so it is looked up. A symbol comes last in it. */
  const meaningOf = ({ dataset, textContent }) => {
    const label = textContent.toLowerCase();
    return dataset.tip ?? tip.terms?.[label] ?? tip.terms?.[label.split(" ").at(-1)];
  };

  const follow = ({ target }) => {
    const term = target.closest?.(".ieit-panel [data-tip], .ieit-term :is(.widget-label, span)");
    const meaning = term && meaningOf(term);
    if (!meaning) return tip.remove();
    term.removeAttribute("title");
    tip.textContent = meaning;
    document.body.append(tip);
    const [{ left, top, bottom }, { width, height }] = [term, tip].map((each) => each.getBoundingClientRect());
    tip.style.left = `${Math.max(8, Math.min(left, innerWidth - width - 8))}px`;
    tip.style.top = `${bottom + height + 12 < innerHeight ? bottom + 6 : top - height - 6}px`;
  };
  for (const type of ["pointerover", "focusin"]) addEventListener(type, follow, true);
  for (const type of ["scroll", "keydown"]) addEventListener(type, () => tip.remove(), true);
}
