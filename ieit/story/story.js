// Shows the frame that a control asks for. Every frame was computed and drawn in Python.

const PLAY_MS = 2800;

/** Make the children of `old` like those of `fresh`, in place, so that CSS can animate them. */
function morph(old, fresh) {
  while (old.childNodes.length > fresh.childNodes.length) old.lastChild.remove();
  [...fresh.childNodes].forEach((next, place) => {
    const node = old.childNodes[place];
    if (!node) return old.append(next);
    if (node.nodeName !== next.nodeName) return node.replaceWith(next);
    if (node instanceof Text) return (node.data = next.data);
    for (const { name } of [...node.attributes]) if (!next.hasAttribute(name)) node.removeAttribute(name);
    for (const { name, value } of next.attributes) node.setAttribute(name, value);
    morph(node, next);
  });
}

function show(scene, frame) {
  for (const part of scene.querySelectorAll("[data-part]")) {
    const html = frame[part.dataset.part];
    part.classList.toggle("held", html === undefined);
    if (html === undefined) continue;
    morph(part, Object.assign(document.createElement("template"), { innerHTML: html }).content);
  }
}

for (const scene of document.querySelectorAll(".scene")) {
  const frames = JSON.parse(scene.querySelector("script").textContent);
  const [slider, buttons] = [scene.querySelector("input"), scene.querySelectorAll("button")];
  let current = [...buttons].findIndex((button) => button.matches("[aria-pressed=true]"));
  const choose = (place) => {
    current = place;
    show(scene, frames[place]);
    buttons.forEach((button, at) => (button.ariaPressed = at === place));
    if (slider) slider.ariaValueText = frames[place].value;
  };
  slider?.addEventListener("input", () => choose(slider.valueAsNumber));
  buttons.forEach((button, place) => button.addEventListener("click", () => choose(place)));

  if ("plays" in scene.dataset && !matchMedia("(prefers-reduced-motion: reduce)").matches) {
    const timer = setInterval(() => choose((current + 1) % frames.length), PLAY_MS);
    for (const kind of ["click", "focusin"]) scene.addEventListener(kind, () => clearInterval(timer));
  }
}
